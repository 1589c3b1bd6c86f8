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

/// Returns what a report calls each file. One that was found in a subfolder of those `given` takes that folder's name.
pub fn names(files: &[PathBuf], given: &[PathBuf]) -> Vec<String> {
    let name = |file: &PathBuf| {
        let folder = file.parent().filter(|&folder| !given.iter().any(|it| it == file || it == folder));
        let own = folder.and_then(Path::file_name).map(|it| it.to_string_lossy().into_owned());
        own.unwrap_or_else(|| options::short_name(file, files))
    };
    let short = Vec::from_iter(files.iter().map(name));
    let is_unique = |name: &String| short.iter().filter(|&other| other == name).count() == 1;
    let distinct =
        |(name, file): (&String, &PathBuf)| if is_unique(name) { name.clone() } else { file.display().to_string() };
    short.iter().zip(files).map(distinct).collect()
}
