//! Mesh files, with Mitsuba's conventions for their normals and uvs.

use std::{
    collections::{BTreeSet, HashMap},
    path::{Path, PathBuf},
    sync::Arc,
};

use evenlight_io::{Error, Result, paths};
use glam::Vec3;

use super::{plugin::Plugin, serialized, texture::attribute_name};
use crate::{
    asset_cache::AssetCache,
    asset_format,
    description::{Attribute, Mesh},
    mesh::{SharedMesh, Smoothing, normals, parts},
    ply,
};

/// A mesh, adapted to Mitsuba's conventions.
#[derive(Clone)]
pub(super) struct MeshFile {
    pub shared: SharedMesh,
    /// Whether the file's normals, and not the winding, say which side is the front.
    pub has_own_normals: bool,
    /// The triangles whose last two corners were swapped, if there are no uvs.
    pub rewound: Arc<[usize]>,
}

/// A file, with the options that change its mesh.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Request {
    path: PathBuf,
    /// The plugin, which decides the format.
    kind: String,
    /// The index of the mesh in a `serialized` file.
    part: Option<u32>,
    flat: bool,
    flip_v: bool,
    /// The bits of the angle in degrees past which an edge is a crease, if the normals are to be computed so.
    crease: Option<u64>,
    attributes: Vec<String>,
}

/// The attribute that Mitsuba 0.6's `vertexcolors` reads: unlike Mitsuba 3, it decodes bytes as sRGB.
pub(super) const DECODED_COLORS: &str = "vertex colours";

/// Returns the attributes that a shape's textures read, in order.
pub(super) fn attributes_of(shape: &Plugin) -> Vec<String> {
    let textures = shape.textures_within();
    let readers = textures.iter().filter(|texture| ["mesh_attribute", "vertexcolors"].contains(&texture.kind()));
    Vec::from_iter(BTreeSet::from_iter(readers.filter_map(|texture| attribute_name(texture).ok().map(String::from))))
}

/// The cache of a scene's meshes, with the warnings from reading them.
#[derive(Default)]
pub(super) struct MeshFiles {
    known: HashMap<Request, Result<MeshFile>>,
    /// Meshes that were read before anything asked for them, with their warnings.
    pub early: HashMap<Request, (MeshFile, Vec<String>)>,
    pub warnings: Vec<String>,
}

impl MeshFiles {
    pub fn get(&mut self, shape: &Plugin) -> Result<MeshFile> {
        let (request, path) = Request::of(shape)?;
        if let Some(known) = self.known.get(&request) {
            return known.clone();
        }
        let place = &shape.required("filename")?.entry.place;
        let read = || request.read(&path, |cause| place.error(cause));
        let file = self.early.remove(&request).map_or_else(read, Ok).map(|(file, warnings)| {
            self.warnings.extend(warnings);
            file
        });
        self.known.insert(request, file.clone());
        file
    }
}

impl Request {
    /// Also returns the path as the scene gives it.
    pub fn of(shape: &Plugin) -> Result<(Self, PathBuf)> {
        let (path, is_serialized) = (shape.required("filename")?.file()?, shape.kind() == "serialized");
        let request = Self {
            path: paths::canonical(&path),
            kind: shape.kind().into(),
            part: is_serialized.then(|| shape.count("shape_index", 0, 0..=u32::MAX)).transpose()?,
            flat: shape.boolean("face_normals", false)?,
            flip_v: !is_serialized && shape.boolean("flip_tex_coords", shape.kind() == "obj")?,
            crease: shape.get("max_smooth_angle").map(|angle| angle.number(0.0..=180.0)).transpose()?.map(f64::to_bits),
            attributes: attributes_of(shape),
        };
        if shape.is_old() {
            // The file's own materials are used only where the shape has no BSDF, which then is grey here.
            if shape.boolean("load_materials", false)? && shape.child("bsdf")?.is_none() {
                shape.warn("is rendered without the materials of its file");
            }
            shape.ignore(&["collapse", "srgb"]);
        }
        Ok((request, path))
    }

    /// Returns the mesh and the warnings. `blame` locates a fault in the scene file.
    pub fn read(&self, path: &Path, blame: impl Fn(String) -> Error) -> Result<(MeshFile, Vec<String>)> {
        let (mesh, warnings) = match self.part {
            Some(part) => (
                serialized::read(path, part).map_err(|cause| blame(format!("{}: {cause}", path.display())))?,
                Vec::new(),
            ),
            None if self.kind == "ply" && !self.attributes.is_empty() => {
                let mut warnings = Vec::new();
                let shapes = ply::read_with(path, Smoothing::FromFile, None, &self.attributes, &mut warnings)?.shapes;
                let attributes = shapes[0].geometry.as_mesh().map(|mesh| mesh.attributes.clone()).unwrap_or_default();
                (Mesh { attributes, ..parts::join(&shapes) }, warnings)
            }
            None => {
                let mut assets = AssetCache::new(Path::new(""));
                let is_gltf = paths::extension(path) == "gltf";
                let stated = if is_gltf { "gltf" } else { &self.kind };
                let by_name = || asset_format::reader(path).filter(|_| self.kind == "ply");
                assets.format = asset_format::recognized(path).or_else(by_name).or_else(|| asset_format::named(stated));
                let shared = assets.mesh(&path.to_string_lossy(), Smoothing::FromFile, blame)?;
                let warnings = assets.into_warnings();
                (Arc::unwrap_or_clone(shared.mesh), warnings)
            }
        };
        Ok((adapt(mesh, self), warnings))
    }
}

fn adapt(mut mesh: Mesh, request: &Request) -> MeshFile {
    let colors = std::mem::take(&mut mesh.colors);
    for name in [DECODED_COLORS, "vertex_color"] {
        let is_missing =
            request.attributes.iter().any(|it| it == name) && mesh.attributes.iter().all(|it| it.name != name);
        if is_missing && !colors.is_empty() {
            mesh.attributes.push(Attribute { name: name.into(), values: colors.clone() });
        }
    }
    if let Some(bits) = request.crease.filter(|_| !request.flat) {
        mesh = normals::creased(&mesh, f64::from_bits(bits).to_radians());
    }
    let has_own_normals = !request.flat && !mesh.normals.is_empty();
    let mut rewound = Vec::new();
    if has_own_normals {
        rewound = wind_along_normals(&mut mesh);
    } else if request.flat {
        mesh.normals = Vec::new();
    } else {
        normals::fill_missing(&mut mesh, |_| true);
    }
    if request.flip_v {
        mesh.uvs.iter_mut().for_each(|uv| uv.y = 1.0 - uv.y);
    }
    let rewound = if mesh.uvs.is_empty() { rewound.into() } else { Arc::default() };
    MeshFile { shared: mesh.into(), has_own_normals, rewound }
}

/// Turns each triangle to face along its normals. Mitsuba takes the front from the shading normal, and we from the
/// winding. Returns the numbers of those that it turned.
fn wind_along_normals(mesh: &mut Mesh) -> Vec<usize> {
    let mut turned = Vec::new();
    for (number, triangle) in mesh.triangles.iter_mut().enumerate() {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3());
        let normal: Vec3 = triangle.iter().map(|&vertex| mesh.normals[vertex as usize]).sum();
        if (b - a).cross(c - a).dot(normal.as_dvec3()) < 0.0 {
            triangle.swap(1, 2);
            turned.push(number);
        }
    }
    turned
}
