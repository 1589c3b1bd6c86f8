//! MTL, the material libraries of OBJ. What is wrong in one is a warning, since the geometry still stands.

mod definition;
mod map;
mod surface;
mod textures;

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    iter,
    path::Path,
};

use evenlight_io::{Result, paths, text::Source};

use self::{
    definition::{Definition, Slot},
    map::Map,
    textures::Textures,
};
use super::statements::{Statement, normalise, statements};
use crate::{asset::Surface, bitmap::Bitmaps, limits::MAX_SCENE_BYTES};

/// The most warnings for one library.
const MAX_WARNINGS: usize = 32;

/// Fills each empty place in `surfaces` for whose name in `names` the library has a material.
pub(super) fn read(
    path: &Path,
    names: &[&str],
    surfaces: &mut [Option<Surface>],
    bitmaps: &mut Bitmaps,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let mut source = Source::read(path, MAX_SCENE_BYTES)?;
    source.text = normalise(source.text);
    let (mut causes, mut seen) = (Vec::new(), HashSet::new());
    let mut warn = |at: &str, cause: String| {
        if seen.len() < MAX_WARNINGS && seen.insert(cause.clone()) {
            causes.push((source.offset_of(at), cause));
        }
    };
    let definitions = parse(&source.text, &names.iter().map(|name| loosely(name)).collect(), &mut warn);
    // Reversed, so that the first of a name stays.
    let exact: HashMap<_, _> = definitions.iter().rev().map(|entry| (entry.0, entry)).collect();
    let loose: HashMap<_, _> = definitions.iter().rev().map(|entry| (loosely(entry.0), entry)).collect();

    let mut textures = Textures { folder: paths::folder_of(path), bitmaps, known: HashMap::new() };
    for (name, place) in names.iter().zip(surfaces).filter(|(_, place)| place.is_none()) {
        let Some((_, definition)) = exact.get(name).or_else(|| loose.get(&loosely(name))) else { continue };
        let (mut maps, mut perturbation) = (BTreeMap::new(), None);
        for (&slot, arguments) in &definition.maps {
            let map = Map::parse(arguments);
            match textures.read(slot, &map) {
                Ok(texture) if matches!(slot, Slot::Bump | Slot::Normal) => {
                    perturbation = Some(textures::normal_map(texture, &map))
                }
                Ok(texture) => _ = maps.insert(slot, texture),
                Err(cause) => warn(arguments, format!("the texture is left out: {cause}")),
            }
        }
        *place = Some(surface::surface(definition, &maps, perturbation));
    }
    warnings.extend(source.warnings(causes));
    Ok(())
}

/// Folds a material's name for a loose match, since exporters do not always spell it alike in both files.
fn loosely(name: &str) -> String {
    name.trim_matches('"').split_ascii_whitespace().collect::<Vec<_>>().join("_").to_lowercase()
}

/// Returns the materials whose loose names are `wanted`, in the order of the file.
fn parse<'a>(
    text: &'a str,
    wanted: &HashSet<String>,
    warn: &mut impl FnMut(&str, String),
) -> Vec<(&'a str, Definition<'a>)> {
    let is_from_blender = text.trim_start_matches(['#', ' ', '\t', '\n']).starts_with("Blender");
    let is_start = |statement: &Statement| statement.word.eq_ignore_ascii_case("newmtl");
    let (mut statements, mut definitions) = (statements(text).peekable(), Vec::new());
    while let Some(start) = statements.find(is_start) {
        let name = start.arguments.trim_ascii();
        if wanted.contains(&loosely(name)) {
            let body = iter::from_fn(|| statements.next_if(|statement| !is_start(statement)));
            definitions.push((name, Definition::read(body, is_from_blender, warn)));
        }
    }
    definitions
}
