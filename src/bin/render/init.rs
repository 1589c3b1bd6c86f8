//! `render init`: writes out the scenes that are compiled into the program.

use std::path::PathBuf;

use super::{Result, console, interrupt};

macro_rules! embedded {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_bytes!(concat!("../../../scenes/", $name)))),*]
    };
}

const SCENES: &[(&str, &[u8])] =
    embedded!["cornell.toml", "veach_mis.toml", "still_life.toml", "pawns.toml", "window.toml"];
const ASSETS: &[(&str, &[u8])] = embedded![
    "assets/cloth.ply",
    "assets/goblet.ply",
    "assets/vase.ply",
    "assets/wine.ply",
    "assets/dents.jpg",
    "assets/evening.hdr",
    "assets/knot.obj",
    "assets/marble.jpg",
    "assets/pawn.obj",
    "assets/studio.hdr",
    "assets/wood.jpg",
];
const PROBLEMS: &[(&str, &[u8])] =
    embedded!["walk/ball.toml", "walk/disk.toml", "walk/dumbbell.toml", "walk/gasket.toml", "walk/pacman.toml"];

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to make the `scenes` folder [default: here]
    dir: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result {
    let folder = arguments.dir.clone().unwrap_or_default().join("scenes");
    // Only scenes are printed, so that each line of output can be rendered.
    for (name, bytes) in ASSETS.iter().chain(PROBLEMS) {
        interrupt::deferred(|| evenlight::output::write_new(&folder.join(name), bytes))?;
    }
    for (name, bytes) in SCENES {
        let path = folder.join(name);
        if interrupt::deferred(|| evenlight::output::write_new(&path, bytes))? {
            console::result_path(&path)?;
        } else {
            console::note(format_args!("{} exists, and is left as it is", path.display()));
        }
    }
    Ok(())
}
