//! What every mesh format shares: polygons, normals, and one copy of each file's geometry.

pub(super) mod normals;
pub(super) mod polygon;

use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
    sync::Arc,
};

use glam::Vec3;

use super::{names::quoted, obj, paths, placement::Extent};
use crate::{Error, Result, scene::description::Mesh};

/// Where a mesh's shading normals come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Smoothing {
    /// Flat everywhere.
    Flat,
    /// The file's normals, and flat where it has none.
    FromFile,
    /// The file's normals, and computed where it has none.
    Smooth,
    /// The file's normals, and computed within each of its smoothing groups where it has none.
    Groups,
}

#[derive(Clone)]
pub(super) struct SharedMesh {
    pub mesh: Arc<Mesh>,
    pub extent: Extent,
}

/// The meshes that one scene file names.
pub(super) struct Meshes<'a> {
    folder: &'a Path,
    /// Spares a search of the disk for each shape.
    by_name: HashMap<(String, Smoothing), SharedMesh>,
    by_file: HashMap<(PathBuf, Smoothing), SharedMesh>,
    warnings: Vec<String>,
}

impl<'a> Meshes<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, by_name: HashMap::new(), by_file: HashMap::new(), warnings: Vec::new() }
    }

    /// `blame` places a fault of the name itself in the file that gave it.
    pub fn get(&mut self, name: &str, smoothing: Smoothing, blame: impl Fn(String) -> Error) -> Result<SharedMesh> {
        let name_key = (name.to_owned(), smoothing);
        if let Some(shared) = self.by_name.get(&name_key) {
            return Ok(shared.clone());
        }
        let read = match paths::extension(Path::new(name.trim())).as_str() {
            "obj" => obj::read,
            _ => return Err(blame(format!("{} is not supported: a mesh must be an .obj file", quoted(name)))),
        };
        let path = paths::resolve(self.folder, name).map_err(&blame)?;
        if !path.is_file() {
            return Err(blame(format!("{} is not a regular file", quoted(name))));
        }
        let file_key = (path.canonicalize().unwrap_or_else(|_| path.clone()), smoothing);
        let shared = match self.by_file.get(&file_key) {
            Some(shared) => shared.clone(),
            None => {
                let mesh = read(&path, smoothing, &mut self.warnings)?;
                SharedMesh { extent: extent_of(&mesh), mesh: Arc::new(mesh) }
            }
        };
        self.by_file.insert(file_key, shared.clone());
        self.by_name.insert(name_key, shared.clone());
        Ok(shared)
    }

    /// Each once, though a file may be read for several kinds of smoothing.
    pub fn into_warnings(mut self) -> Vec<String> {
        let mut seen = HashSet::new();
        self.warnings.retain(|warning| seen.insert(warning.clone()));
        self.warnings
    }
}

fn extent_of(mesh: &Mesh) -> Extent {
    let widen = |(low, high): (Vec3, Vec3), &position| (low.min(position), high.max(position));
    let (low, high) = mesh.positions.iter().fold((Vec3::MAX, Vec3::MIN), widen);
    let (low, high) = (low.as_dvec3(), high.as_dvec3());
    Extent { center: (low + high) / 2.0, half_size: (high - low) / 2.0 }
}
