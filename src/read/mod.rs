//! From files to a checked [`Description`]. Each format has a module; the rest is shared among them.

mod asset;
mod bitmap;
mod gltf;
mod limits;
mod mesh;
mod names;
mod obj;
mod paths;
mod placement;
mod ply;
pub(crate) mod points;
pub(crate) mod sampler;
mod stage;
mod substances;
#[cfg(test)]
mod tests;
mod text;
mod toml;
pub(crate) mod walk;
pub(crate) mod xml;

use std::path::Path;

use self::{bitmap::Bitmaps, mesh::Smoothing, text::Source};
use crate::{Error, Result, scene::description::Description};

/// Reads a scene file and the files that it names.
pub(crate) fn load(path: &Path) -> Result<Description> {
    if let Some(read) = asset::reader(path) {
        let (mut bitmaps, mut warnings) = (Bitmaps::default(), Vec::new());
        let smoothing = if paths::extension(path) == "obj" { Smoothing::Groups } else { Smoothing::FromFile };
        let asset = read(path, smoothing, Some(&mut bitmaps), &mut warnings)?;
        return stage::stage(path, asset, [warnings, bitmaps.warnings].concat());
    }
    toml::read(&Source::read(path, limits::MAX_SCENE_BYTES)?, paths::folder_of(path))
}

/// As [`load`], with values for the `$name`s of a Mitsuba scene.
pub(crate) fn load_with(path: &Path, definitions: &[(&str, &str)]) -> Result<Description> {
    match (paths::extension(path).as_str(), definitions) {
        ("xml", _) => xml::read(path, definitions),
        (_, []) => load(path),
        _ => Err(Error::in_file(path, "only a Mitsuba scene (.xml) has parameters to define")),
    }
}

/// Reads a TOML scene whose paths are relative to `folder`.
pub(crate) fn from_toml(text: &str, folder: &Path) -> Result<Description> {
    toml::read(&Source::from_text(Path::new("<scene>"), text, limits::MAX_SCENE_BYTES)?, folder)
}
