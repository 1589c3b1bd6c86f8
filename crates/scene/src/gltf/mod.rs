//! glTF 2.0, as JSON or GLB.
//!
//! The `gltf` crate parses. Its importer and validator panic on some files and refuse others that are sound, so
//! each index and count is checked here, where it is used.

mod accessor;
mod document;
mod draco;
mod geometry;
mod layers;
mod material;
mod meshopt;
mod nodes;
mod pose;
mod staging;
#[cfg(test)]
mod tests;
mod texture;

use std::{collections::HashMap, path::Path, sync::Arc};

use evenlight_io::{Error, Result, names::quoted};
use glam::DAffine3;
use gltf::json::{Node, mesh::Semantic, validation::Checked::Valid};

use self::{
    document::{Document, item},
    material::{MeshTraits, Surface},
    pose::Pose,
    texture::Textures,
};
use super::{
    asset::Asset,
    bitmap::Bitmaps,
    mesh::{SharedMesh, Smoothing, closure::enclosed_volume},
    placement,
};
use crate::{
    description::{Geometry, Mesh, Model, Shape},
    limits::{MAX_SHAPES, MAX_TRIANGLES},
};

/// A result whose error is a cause that lacks only the file's name.
type Outcome<T> = std::result::Result<T, String>;

/// Reads a glTF or GLB file. Without `bitmaps`, no texture is read.
pub(super) fn read(
    path: &Path,
    smoothing: Smoothing,
    bitmaps: Option<&mut Bitmaps>,
    warnings: &mut Vec<String>,
) -> Result<Asset> {
    let document = Document::open(path)?;
    let builder = Builder {
        document: &document,
        smoothing,
        textures: Textures::new(&document, bitmaps),
        asset: Asset::default(),
        surfaces: HashMap::new(),
        places: HashMap::new(),
        meshes: HashMap::new(),
        triangles: 0,
    };
    let asset = builder.build().map_err(|cause| Error::in_file(path, cause))?;
    warnings.extend(document.into_warnings().into_iter().map(|cause| Error::in_file(path, cause).to_string()));
    Ok(asset)
}

/// The state of one file's conversion to an [`Asset`].
struct Builder<'a> {
    document: &'a Document,
    smoothing: Smoothing,
    textures: Textures<'a>,
    asset: Asset,
    /// The materials read so far, by their index in the file and the traits of the mesh.
    surfaces: HashMap<(Option<usize>, MeshTraits), Arc<Surface>>,
    /// The indices in the asset of those that are in use.
    places: HashMap<(Option<usize>, MeshTraits), usize>,
    meshes: HashMap<PosedMesh, Arc<[Part]>>,
    /// The number of triangles so far, counting a shared mesh once.
    triangles: usize,
}

/// The key of a posed mesh: its index in the file, its skin, and the bits of its morph weights.
type PosedMesh = (usize, Option<usize>, Vec<u32>);
/// A primitive's geometry and material.
type Part = (SharedMesh, MaterialBinding);

/// An index into the asset's materials, with all that goes with it.
type MaterialBinding = (usize, Arc<Surface>);

impl Builder<'_> {
    fn build(mut self) -> Outcome<Asset> {
        let document = self.document;
        let placed = nodes::of_scene(&document.root)?;
        let joints = nodes::joint_transforms(&document.root)?;
        for placed in &placed {
            self.add_node(placed, &joints).map_err(|cause| format!("node {}: {cause}", placed.index))?;
        }
        if self.asset.shapes.is_empty() {
            return Err("the scene has no triangles; points and lines have no surface to render".into());
        }
        staging::warn_of_glare(document, &self.asset);
        Ok(self.asset)
    }

    fn add_node(&mut self, placed: &nodes::Placed, joints: &[Option<DAffine3>]) -> Outcome<()> {
        let (node, first) = (&self.document.root.nodes[placed.index], self.asset.shapes.len());
        if placed.is_visible {
            self.add_mesh(node, placed.to_world, joints)?;
            staging::add_light(self.document, node, placed.to_world, &mut self.asset)?;
        }
        let name = || format!("node {}", node.name.as_deref().map_or(placed.index.to_string(), quoted));
        let lamps = (first..self.asset.shapes.len()).filter(|&shape| self.asset.shapes[shape].emits());
        self.asset.lamp_names.extend(lamps.map(|shape| (shape, name())));
        staging::add_camera(self.document, node, placed.to_world, &mut self.asset)
    }

    fn add_mesh(&mut self, node: &Node, to_world: DAffine3, joints: &[Option<DAffine3>]) -> Outcome<()> {
        let Some(index) = node.mesh.map(|mesh| mesh.value()) else { return Ok(()) };
        let mesh = item(&self.document.root.meshes, index, "mesh")?;
        let weights = node.weights.as_deref().or(mesh.weights.as_deref()).unwrap_or_default();
        let has_joints = mesh.primitives.iter().any(|it| it.attributes.contains_key(&Valid(Semantic::Joints(0))));
        let skin = node.skin.filter(|_| has_joints).map(|skin| skin.value());
        let key = (index, skin, weights.iter().map(|weight| weight.to_bits()).collect());
        if !self.meshes.contains_key(&key) {
            let pose = Pose::new(self.document, weights, skin, joints)?;
            let parts = self.parts(mesh, &pose).map_err(|cause| format!("mesh {index}: {cause}"))?;
            self.meshes.insert(key.clone(), parts.into());
        }
        let parts = self.meshes[&key].clone();
        // Joints alone place a skinned mesh.
        let to_world = if skin.is_some() { DAffine3::IDENTITY } else { to_world };
        for instance in nodes::instances(self.document, node)? {
            parts.iter().try_for_each(|(shared, binding)| self.place(shared.clone(), binding, to_world * instance))?;
        }
        Ok(())
    }

    fn parts(&mut self, mesh: &gltf::json::Mesh, pose: &Pose) -> Outcome<Vec<Part>> {
        let mut parts = Vec::new();
        for primitive in &mesh.primitives {
            let has_colors = primitive.attributes.contains_key(&Valid(Semantic::Colors(0)));
            let (index, mut traits) =
                (primitive.material.map(|it| it.value()), MeshTraits { has_colors, ..Default::default() });
            let surface = self.surface(index, traits)?;
            let needs = (surface.uv_set, surface.has_alpha);
            let Some(mesh) = geometry::read(self.document, primitive, needs, pose, self.smoothing)? else { continue };
            let is_pane = matches!(&surface.material.model, Model::MetallicRoughness(it) if it.is_glassy());
            traits.is_closed = is_pane && surface.material.boundary.is_none() && enclosed_volume(&mesh).is_some();
            traits.has_alpha = !mesh.attributes.is_empty();
            let surface = self.surface(index, traits)?;
            let place = *self.places.entry((index, traits)).or_insert_with(|| {
                self.asset.materials.push(surface.material.clone());
                self.asset.materials.len() - 1
            });
            parts.push((self.share(mesh)?, (place, surface)));
        }
        Ok(parts)
    }

    /// Reads a material, unless that was done before.
    fn surface(&mut self, index: Option<usize>, traits: MeshTraits) -> Outcome<Arc<Surface>> {
        if !self.surfaces.contains_key(&(index, traits)) {
            let surface = material::read(self.document, &mut self.textures, index, traits)?;
            self.surfaces.insert((index, traits), surface.into());
        }
        Ok(self.surfaces[&(index, traits)].clone())
    }

    /// Counts a mesh against the limit, and makes it shareable.
    fn share(&mut self, mesh: Mesh) -> Outcome<SharedMesh> {
        self.triangles += mesh.triangles.len();
        if self.triangles > MAX_TRIANGLES {
            return Err(format!("the file is over the limit of {MAX_TRIANGLES} triangles"));
        }
        Ok(mesh.into())
    }

    /// Adds an instance of a primitive to the asset.
    fn place(&mut self, mut shared: SharedMesh, binding: &MaterialBinding, mut to_world: DAffine3) -> Outcome<()> {
        if self.asset.shapes.len() == MAX_SHAPES {
            return Err(format!("the file is over the limit of {MAX_SHAPES} placed primitives"));
        }
        let check = |it: &SharedMesh, to_world| placement::check(&Geometry::Mesh(it.mesh.clone()), it.extent, to_world);
        if check(&shared, to_world).is_err() {
            // A scale of zero is how animators hide a part, and on one axis how they flatten it.
            if to_world.matrix3 == glam::DMat3::ZERO {
                return Ok(());
            }
            shared = self.share(geometry::flattened(&shared.mesh, to_world)?)?;
            to_world = DAffine3::IDENTITY;
            check(&shared, to_world)?;
        }
        let shape = Shape::new(Geometry::Mesh(shared.mesh), to_world, binding.0, binding.1.emission.clone());
        self.asset.shapes.push(Shape { two_sided_emission: shape.emits() && binding.1.is_double_sided, ..shape });
        Ok(())
    }
}
