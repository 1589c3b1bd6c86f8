//! The flags that set up a bare model.

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
};

use evenlight::{Error, ErrorKind, output};
use evenlight_io::paths;
use evenlight_scene::{Staging, Up};

use super::{Result, outputs};

#[derive(clap::Args)]
#[command(next_help_heading = "Bare models")]
pub struct Arguments {
    /// The model's axis that points up [default: y]
    #[arg(long, value_name = "x|y|z")]
    up: Option<Up>,
    /// Look from these degrees to the right of the front and above it, such as -40,15 [default: the file's camera, or 30,20]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", allow_hyphen_values = true, value_parser = parse_orbit)]
    orbit: Option<[f64; 2]>,
    /// Use the file's camera of this name, or of this number from 0 [default: its first]
    #[arg(long, value_name = "NAME", conflicts_with = "orbit")]
    camera: Option<String>,
    /// Light the model with this latitude-longitude map, in place of the default lights
    #[arg(long, value_name = "FILE")]
    env: Option<PathBuf>,
    /// Stand the model on a grey floor
    #[arg(long)]
    floor: bool,
    /// Also write a scene that gives the same picture, to edit by hand
    #[arg(long, value_name = "FILE.toml")]
    pub save_scene: Option<PathBuf>,
}

fn parse_orbit(text: &str) -> std::result::Result<[f64; 2], &'static str> {
    let angles = text.split_once(',').and_then(|(a, b)| Some([a.trim().parse().ok()?, b.trim().parse().ok()?]));
    angles.ok_or("expected an azimuth and an elevation in degrees, such as -40,15")
}

impl Arguments {
    pub fn staging(&self) -> Staging {
        let Self { up, orbit, floor, .. } = *self;
        Staging { up, orbit, floor, environment: self.env.clone(), camera: self.camera.clone() }
    }

    /// Returns the same as flags for another run of the program in this folder.
    pub fn flags(&self) -> Vec<OsString> {
        let texts = [
            self.up.map(|axis| format!("--up={axis}")),
            self.orbit.map(|[azimuth, elevation]| format!("--orbit={azimuth},{elevation}")),
            self.camera.as_ref().map(|name| format!("--camera={name}")),
            self.floor.then(|| "--floor".to_owned()),
        ];
        let env = self.env.as_ref().map(|file| OsString::from_iter(["--env=".as_ref(), file.as_os_str()]));
        texts.into_iter().flatten().map(OsString::from).chain(env).collect()
    }

    /// Fails if the scene cannot be saved, or if one of the `images` would replace the environment map.
    pub fn check(&self, model: &Path, images: &[PathBuf]) -> Result {
        outputs::refuse_to_replace(images, self.env.as_slice(), "the environment map")?;
        let Some(path) = &self.save_scene else { return Ok(()) };
        outputs::refuse_to_replace(self.save_scene.as_slice(), &[model.to_owned()], "the scene")?;
        if paths::extension(path) != "toml" {
            let refusal = Error::in_file(path, "the name of a scene to save must end in .toml");
            return Err(refusal.with_kind(ErrorKind::InvalidArgument).into());
        }
        Ok(output::check(path)?)
    }
}
