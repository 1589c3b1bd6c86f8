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
    if let extension @ "xml" = paths::extension(path).as_str() {
        return Err(Error::in_file(
            path,
            format!("a .{extension} file is not supported as a scene; give a TOML scene"),
        ));
    }
    toml::read(&Source::read(path, limits::MAX_SCENE_BYTES)?, paths::folder_of(path))
}

/// Reads a TOML scene whose paths are relative to `folder`.
pub(crate) fn from_toml(text: &str, folder: &Path) -> Result<Description> {
    toml::read(&Source::from_text(Path::new("<scene>"), text, limits::MAX_SCENE_BYTES)?, folder)
}
