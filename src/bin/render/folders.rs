//! Finds the scenes in a folder.

use std::{
    fs,
    path::{Path, PathBuf},
};

use evenlight::Error;
use evenlight_io::paths;

use super::{Result, options};

/// Bare meshes are left out, since beside scenes they are their parts.
const KINDS: [&str; 5] = ["toml", "xml", "pbrt", "gltf", "glb"];

/// Returns the scenes in a folder, and those in its subfolders whose names start with `scene`, in order.
pub fn scenes_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let is_main = |path: &PathBuf| options::stem(path).to_string_lossy().to_lowercase().starts_with("scene");
    let mut scenes = Vec::new();
    for path in entries(folder)? {
        scenes.extend(if path.is_dir() { entries(&path)?.into_iter().filter(is_main).collect() } else { vec![path] });
    }
    scenes.retain(|path| {
        let kind = paths::extension(path);
        path.is_file()
            && (KINDS.contains(&kind.as_str()) || kind == "gz" && paths::extension(&path.with_extension("")) == "pbrt")
    });
    if scenes.is_empty() {
        return Err(
            Error::in_file(folder, format!("it has no scenes, whose names end in .{}", KINDS.join(", ."))).into()
        );
    }
    Ok(scenes)
}

/// Leaves out hidden files.
fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = fs::read_dir(folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listed.map_err(|cause| Error::unreadable(folder, cause))?;
    paths.retain(|path| !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")));
    paths.sort();
    Ok(paths)
}
