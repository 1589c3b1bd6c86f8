//! Collects shapes, and compiles them for tracing.

mod mesh;

use std::collections::HashMap;

use evenlight_io::{Error, Result};
use evenlight_scene::description::Shape;
use evenlight_simd::Slab;

use super::{
    Bounds, FaceRow, Geometry, NONE, Patch, SurfaceIds, UvMap,
    bvh::{Bvh, Contents},
    flat_list::{FlatList, Layout},
    flat_mesh::FlatMesh,
    instance::Instance,
    pair,
    shape::{self, Analytic, Built, NewFace, Placement},
    triangle::{MeshVertex, Meshes, Triangle},
};
use crate::texture::AttributesBuilder;

/// The most shapes that are tested one by one. Each costs about 1/100 of a traversal of the BVH.
const MAX_LISTED: usize = 48;

/// A face of an analytic shape, or a part of an emitting mesh, as it is added.
#[derive(Clone, Copy)]
pub(crate) struct NewPatch<'a> {
    pub patch: Patch,
    /// The number of its surface, or of the first of its two.
    pub surface: u32,
    pub uv_map: &'a dyn Fn() -> UvMap,
}

#[derive(Default)]
pub(crate) struct GeometryBuilder {
    shapes: Vec<(Analytic, Bounds)>,
    faces: Slab<FaceRow>,
    /// There is none if no material asks for the uv of a face.
    uv_maps: Option<Slab<UvMap>>,
    vertices: Slab<MeshVertex>,
    has_attributes: bool,
    attributes: AttributesBuilder,
    /// The triangles of the meshes that are instanced come first, and `prototype_ends` divides them.
    triangles: Slab<Triangle>,
    prototype_ends: Vec<usize>,
    /// The instanced meshes, by their addresses.
    prototypes: HashMap<usize, mesh::Prototype>,
    instances: Vec<Instance>,
    /// The bounds of the vertices that are not instanced, if there are any.
    mesh_bounds: Option<Bounds>,
    /// The bounds of each instance.
    placed: Vec<Bounds>,
    surface_ids: Vec<SurfaceIds>,
}

impl GeometryBuilder {
    /// Adds a shape, and returns its bounds. `light_of` returns the light that each patch of it becomes, or [`NONE`].
    pub fn add(&mut self, shape: &Shape, mut light_of: impl FnMut(NewPatch) -> u32) -> Result<Bounds> {
        let material = shape.material as u32;
        if let Some(mesh) = shape.geometry.as_mesh() {
            return Ok(self.add_mesh(shape, mesh, &mut light_of));
        }
        let placement = Placement { to_world: shape.to_world, outward: if shape.flipped { -1.0 } else { 1.0 } };
        let Built { shape: mut analytic, bounds, faces } =
            shape::build(&shape.geometry, &placement).expect("it is no mesh");
        analytic.first_face = self.faces.len() as u32;
        self.shapes.push((analytic, bounds));
        for NewFace { kind, params, uv_map, patch } in faces {
            if patch.is_none() && shape.emits() {
                return Err(Error::new(format!("a shape of the kind {:?} cannot emit", shape.geometry)));
            }
            let surface = self.faces.len() as u32;
            let light = patch.map_or(NONE, |patch| light_of(NewPatch { patch, surface, uv_map: &|| uv_map }));
            self.faces.grow(1)[0] = FaceRow { ids: SurfaceIds { material, light }, kind: kind as u32, params };
            self.uv_maps.iter_mut().for_each(|uv_maps| uv_maps.grow(1)[0] = uv_map);
        }
        Ok(bounds)
    }

    /// Returns the bounds of all the shapes.
    pub fn bounds(&self) -> Bounds {
        let shapes = self.shapes.iter().map(|(_, bounds)| bounds);
        shapes.chain(&self.placed).chain(&self.mesh_bounds).copied().fold(Bounds::EMPTY, Bounds::union)
    }

    /// `surfaces` is what [`bounds`](Self::bounds) gave. `lights` is `None` if any is infinitely far away, or if a
    /// shadow ray may start off the surfaces.
    pub fn finish(mut self, surfaces: Bounds, lights: Option<Bounds>, has_environment: bool) -> Geometry {
        let flat_list = self.take_flat_list();
        let emits = |shape: &Analytic| self.faces[shape.first_face as usize].ids.light != NONE;
        let others_emit =
            self.shapes.iter().any(|(it, _)| emits(it)) || self.surface_ids.iter().any(|it| it.light != NONE);
        let layout = Layout { surfaces, lights, only_listed_emit: !others_emit && !has_environment };
        let flat_list =
            FlatList::new(flat_list.into_iter().map(|(it, bounds)| (it, bounds, emits(&it))).collect(), &layout);
        let first_placed = self.prototype_ends.last().map_or(0, |&end| end);
        let meshes = Meshes {
            triangles: self.triangles.into(),
            first_placed_triangle: first_placed as u32,
            vertices: self.vertices.into(),
            has_attributes: self.has_attributes,
            attributes: self.attributes.finish(),
            surface_ids: self.surface_ids.into(),
            instances: self.instances.into(),
        };
        let mut pairs = pair::pair_up(&meshes, first_placed..meshes.triangles.len());
        let flat_mesh = FlatMesh::new(&meshes, &pairs).inspect(|_| pairs.clear()).unwrap_or_default();
        let flat_occluders = flat_mesh.without(|height, width| layout.is_wall(height, width));
        let (prototype_ends, shapes, instance_bounds) = (&self.prototype_ends, self.shapes, self.placed);
        let bvh = Bvh::build(Contents { meshes: &meshes, pairs, prototype_ends, shapes, instance_bounds });
        let (faces, uv_maps) = (self.faces.into(), self.uv_maps.unwrap_or_default().into());
        Geometry { flat_list, flat_mesh, flat_occluders, bvh, faces, uv_maps, meshes, origin: Default::default() }
    }

    /// Removes the shapes that are better off outside the BVH: all if they are few, or else the very large.
    fn take_flat_list(&mut self) -> Vec<(Analytic, Bounds)> {
        let mut count = self.shapes.len();
        if count > MAX_LISTED {
            let all = self.shapes.iter().fold(Bounds::EMPTY, |all, (_, bounds)| all.union(*bounds));
            // The small ones count as equal, which makes the sort quick.
            let least = all.area() / 16.0;
            self.shapes.sort_by(|a, b| b.1.area().max(least).total_cmp(&a.1.area().max(least)));
            count = self.shapes.partition_point(|(_, bounds)| bounds.area() > least).min(MAX_LISTED);
        }
        self.shapes.drain(..count).collect()
    }
}
