//! From files to a checked [`Description`]. Each format has a module; the rest is shared among them.

mod asset;
mod bitmap;
mod limits;
mod mesh;
mod names;
mod obj;
mod paths;
mod placement;
pub(crate) mod points;
pub(crate) mod sampler;
mod substances;
#[cfg(test)]
mod tests;
mod text;
mod toml;

use std::path::Path;

use self::text::Source;
use crate::{Error, Result, scene::description::Description};

/// Reads a scene file and the files that it names.
pub(crate) fn load(path: &Path) -> Result<Description> {
    if let extension @ ("xml" | "obj" | "ply" | "gltf" | "glb") = paths::extension(path).as_str() {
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
