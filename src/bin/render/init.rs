//! `render init`: writes out the scenes that are compiled into the program.

use std::path::PathBuf;

use crate::{Result, console, interrupt};

const SCENES: [(&str, &str); 2] = [
    ("cornell.toml", include_str!("../../../scenes/cornell.toml")),
    ("veach_mis.toml", include_str!("../../../scenes/veach_mis.toml")),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to make the `scenes` folder [default: here]
    dir: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result {
    let folder = arguments.dir.clone().unwrap_or_default().join("scenes");
    for (name, text) in SCENES {
        let path = folder.join(name);
        if interrupt::deferred(|| evenlight::output::write_new(&path, text.as_bytes()))? {
            console::result_path(&path)?;
        } else {
            console::note(format_args!("{} exists, and is left as it is", path.display()));
        }
    }
    Ok(())
}
