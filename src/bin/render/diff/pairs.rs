//! Pairs the images of two folders by name.

use std::{
    collections::{BTreeSet, HashMap},
    path::{Path, PathBuf},
};

use evenlight_image::EXTENSIONS;
use evenlight_io::paths;
use walkdir::{DirEntry, WalkDir};

use super::super::{Result, outputs};

/// The endings of the files that a failed `diff::assert_matches` and an interrupted render leave behind.
const LEFTOVERS: [&str; 4] = [".actual.exr", ".diff.png", ".partial.exr", ".partial.png"];

/// The paths of an image and its reference, either of which may be missing.
pub struct Pair {
    pub name: PathBuf,
    pub image: PathBuf,
    pub reference: PathBuf,
}

/// Returns the pairs in the order of their names. A name matches in any letter case, where that is unambiguous.
pub fn of_folders([folder, references]: [&Path; 2], heat_maps: Option<&Path>) -> Result<Vec<Pair>> {
    let images = names(folder, [Some(references), heat_maps])?;
    let known = if references.exists() { names(references, [Some(folder), heat_maps])? } else { BTreeSet::new() };
    let fold = |name: &Path| name.to_string_lossy().to_lowercase();
    let mut spare: HashMap<String, Vec<&PathBuf>> = HashMap::new();
    known.difference(&images).for_each(|name| spare.entry(fold(name)).or_default().push(name));
    let pair = |name: &PathBuf, theirs: &PathBuf| Pair {
        name: name.clone(),
        image: folder.join(name),
        reference: references.join(theirs),
    };
    let mut pairs = Vec::new();
    for name in &images {
        let alike = spare.get_mut(&fold(name)).filter(|alike| alike.len() == 1 && !known.contains(name));
        pairs.push(pair(name, alike.and_then(Vec::pop).unwrap_or(name)));
    }
    pairs.extend(spare.into_values().flatten().map(|name| pair(name, name)));
    if pairs.is_empty() {
        return Err(format!("there are no images in {} or {}", folder.display(), references.display()).into());
    }
    pairs.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(pairs)
}

/// Lists the images in a folder and below it, but not in hidden folders or in the `others`.
fn names(folder: &Path, others: [Option<&Path>; 2]) -> Result<BTreeSet<PathBuf>> {
    let is_wanted = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if entry.file_type().is_dir() {
            return !name.starts_with('.')
                && !others.iter().flatten().any(|it| outputs::is_same_file(it, entry.path()));
        }
        let is_image = EXTENSIONS.contains(&paths::extension(entry.path()).as_str());
        is_image && !name.starts_with('.') && !LEFTOVERS.iter().any(|ending| name.ends_with(ending))
    };
    let mut names = BTreeSet::new();
    for entry in WalkDir::new(folder).min_depth(1).follow_links(true).into_iter().filter_entry(is_wanted) {
        let entry = entry.map_err(|cause| format!("{} cannot be listed: {cause}", folder.display()))?;
        if entry.file_type().is_file() {
            names.insert(entry.path().strip_prefix(folder)?.to_owned());
        }
    }
    Ok(names)
}
