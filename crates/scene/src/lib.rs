//! Scene files, read into a checked [`Description`]. Each format has a module, and the others are shared among them.
//!
//! This crate is a part of `evenlight`, and promises no stable interface of its own.

mod asset;
mod asset_cache;
mod asset_format;
mod bitmap;
pub mod description;
mod filter;
mod fingerprint;
mod gltf;
mod gzip;
pub mod limits;
mod mesh;
mod mitsuba;
mod obj;
mod pbrt;
mod placement;
mod ply;
mod settings;
mod sky;
mod spectrum;
mod stage;
mod stl;
mod substances;
#[cfg(test)]
mod tests;
pub mod toml;
mod vol;

use std::{collections::HashSet, path::Path};

use evenlight_io::{Error, ErrorKind, Result, paths, text::Source};

use self::{bitmap::Bitmaps, mesh::Smoothing};
use crate::description::Description;

pub use self::{
    filter::{Filter, Profile},
    mesh::{closure::enclosed_volume, normals::are_curved},
    settings::{
        Guiding, GuidingCase, Heuristic, HeuristicCase, LightChoice, LightChoiceCase, Settings, Strategy, StrategyCase,
    },
    stage::{Staged, Staging, Up, UpCase},
};

/// Reads a scene or a model file, and the files that it names. Its extension chooses the reader.
pub fn load(path: &Path) -> Result<Description> {
    load_with(path, &[])
}

fn load_model(path: &Path, read: asset_format::Reader, staging: &Staging) -> Result<(Description, Staged)> {
    let (mut bitmaps, mut warnings) = (Bitmaps::default(), Vec::new());
    let smoothing = if paths::extension(path) == "obj" { Smoothing::Groups } else { Smoothing::FromFile };
    let asset = read(path, smoothing, Some(&mut bitmaps), &mut warnings)?;
    stage::stage((path, smoothing), asset, staging, [warnings, bitmaps.warnings].concat())
}

fn load_toml(path: &Path) -> Result<Description> {
    let is_toml = paths::extension(path) == "toml";
    let source = Source::read(path, limits::MAX_SCENE_BYTES);
    // A TOML scene may have any name.
    if !is_toml
        && path.is_file()
        && source.as_ref().map_or_else(|it| it.kind() != ErrorKind::Io, |it| !toml::is_scene(it))
    {
        let models = asset_format::NAMES;
        let scenes = "a TOML scene (.toml), a Mitsuba scene (.xml), a pbrt scene (.pbrt)";
        let cause = format!("unknown format: name {scenes}, or an {models} model");
        return Err(Error::in_file(path, cause));
    }
    toml::read(&source?, paths::folder_of(path))
}

/// Reads a file as [`load`] does, and a Mitsuba scene with `definitions` as the values of its `$name`s.
pub fn load_with(path: &Path, definitions: &[(&str, &str)]) -> Result<Description> {
    load_staged(path, definitions, &Staging::default()).map(|(description, _)| description)
}

/// Does the same, and sets up a bare model as `staging` says. Only a model has the second result.
pub fn load_staged(
    path: &Path,
    definitions: &[(&str, &str)],
    staging: &Staging,
) -> Result<(Description, Option<Staged>)> {
    let refusal = |cause: &str| Err(Error::in_file(path, cause).with_kind(ErrorKind::InvalidArgument));
    let (extension, is_pbrt) = (paths::extension(path), gzip::inner_extension(path) == "pbrt");
    if extension != "xml" && !definitions.is_empty() {
        return refusal("only a Mitsuba scene (.xml) has parameters to define");
    }
    staging.check()?;
    let is_scene = is_pbrt || ["xml", "toml"].contains(&extension.as_str());
    let reader = asset_format::reader(path).or_else(|| (!is_scene).then(|| asset_format::recognized(path))?);
    let (description, staged) = paths::listing_once(|| match reader {
        Some(read) => load_model(path, read, staging).map(|(description, staged)| (description, Some(staged))),
        None if *staging != Staging::default() && path.is_file() => refusal(
            "it is a scene with its own set-up; only a bare model takes `up`, `orbit`, `camera`, `env` and `floor`",
        ),
        None if is_pbrt => Ok((pbrt::read(path)?, None)),
        None if extension == "xml" => Ok((mitsuba::read(path, definitions)?, None)),
        None => Ok((load_toml(path)?, None)),
    })?;
    Ok((within_limits(description, path)?, staged))
}

/// Reads a TOML scene whose paths are relative to `folder`.
pub fn from_toml(text: &str, folder: &Path) -> Result<Description> {
    let source = Source::from_text(Path::new("<scene>"), text, limits::MAX_SCENE_BYTES)?;
    paths::listing_once(|| toml::read(&source, folder)).and_then(|it| within_limits(it, &source.path))
}

fn within_limits(mut description: Description, path: &Path) -> Result<Description> {
    let (faces, most) = (description.shapes.iter().map(|it| it.geometry.faces()).sum::<usize>(), limits::MAX_FACES);
    if faces > most {
        let cause = format!("the scene's boxes and other shapes have {faces} faces, over the limit of {most}");
        return Err(Error::in_file(path, cause + "; a mesh can hold more"));
    }
    let meshes = description.shapes.iter().filter_map(|shape| shape.geometry.as_mesh());
    let names: HashSet<_> = meshes.flat_map(|mesh| &mesh.attributes).map(|attribute| &attribute.name).collect();
    if names.len() > limits::MAX_ATTRIBUTES {
        let cause = format!("textures read {} attributes, over the limit of {}", names.len(), limits::MAX_ATTRIBUTES);
        return Err(Error::in_file(path, cause));
    }
    description.shapes.shrink_to_fit();
    Ok(description)
}
