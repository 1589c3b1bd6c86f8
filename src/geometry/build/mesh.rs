//! Adds meshes, as triangles in the world or as instances.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use evenlight_io::{Error, Result};
use evenlight_scene::{
    description::{Geometry, Mesh, Shape},
    limits::MAX_TRIANGLES,
};
use evenlight_simd::Slab;
use glam::{DAffine3, DVec3, Vec2, Vec3};
use rayon::prelude::*;

use super::{GeometryBuilder, NewPatch};
use crate::geometry::{
    Bounds, FIRST_TRIANGLE, NONE, Parallelogram, Patch, ROUNDING, SurfaceIds, UvMap,
    instance::Instance,
    triangle::{MeshVertex, NO_UV, PLAIN_UVS, Triangle},
};

/// Copies trace faster than instances, so a mesh is instanced only if that saves more triangles than this.
const LEAST_SAVING: usize = 1 << 17;

/// A thread takes at least this many vertices or triangles.
const RUN: usize = 1 << 12;

/// Returns the mesh of a shape that may be an instance. An emitter may not, since each of its triangles is a light.
fn shareable(shape: &Shape) -> Option<&Arc<Mesh>> {
    match &shape.geometry {
        Geometry::Mesh(mesh) if !shape.emits() && mesh.triangles.len() > 2 => Some(mesh),
        _ => None,
    }
}

/// A mesh that is stored once, about its own centre.
#[derive(Clone, Copy)]
pub(super) struct Prototype {
    number: u32,
    center: DVec3,
    half_size: DVec3,
}

impl GeometryBuilder {
    /// Stores the meshes that are worth instancing among `shapes`, which must then be added one by one. Without
    /// `needs_uvs`, no hit on a face may be asked for its uv.
    pub fn new(shapes: &[Shape], needs_uvs: bool) -> Result<Self> {
        let (mut analytic, mut faces, mut all) = (0, 0, Vec::new());
        for shape in shapes {
            match shape.geometry {
                Geometry::Mesh(_) => all.push(shape),
                _ => (analytic, faces) = (analytic + 1, faces + shape.geometry.faces()),
            }
        }
        let meshes = all.iter().copied();
        let mut uses: HashMap<*const Mesh, usize> = HashMap::new();
        meshes.clone().filter_map(shareable).for_each(|mesh| *uses.entry(Arc::as_ptr(mesh)).or_default() += 1);
        let saving =
            |mesh: &Arc<Mesh>, uses: usize| Some((uses - 1) * mesh.triangles.len()).filter(|&it| it > LEAST_SAVING);
        let shared = meshes.clone().filter_map(shareable);
        let shared: Vec<_> =
            shared.filter_map(|mesh| Some((mesh, saving(mesh, uses.remove(&Arc::as_ptr(mesh))?)?))).collect();

        let size = |shape: &Shape| shape.geometry.as_mesh().map_or(0, |mesh| mesh.triangles.len());
        let count = 12 * analytic + meshes.clone().map(size).sum::<usize>()
            - shared.iter().map(|(_, saving)| saving).sum::<usize>();
        if count > MAX_TRIANGLES {
            return Err(Error::new(format!("the scene has {count} triangles, over the limit of {MAX_TRIANGLES}")));
        }
        let vertices = |mesh: &Arc<Mesh>| mesh.positions.len();
        let is_shared: HashSet<_> = shared.iter().map(|(mesh, _)| Arc::as_ptr(mesh)).collect();
        let copied = meshes.filter(|it| !shareable(it).is_some_and(|mesh| is_shared.contains(&Arc::as_ptr(mesh))));
        let stored = copied.filter_map(|shape| shape.geometry.as_mesh()).chain(shared.iter().map(|&(mesh, _)| mesh));
        let mut builder = Self {
            shapes: Vec::with_capacity(analytic),
            faces: Slab::with_capacity(faces),
            uv_maps: needs_uvs.then(|| Slab::with_capacity(faces)),
            vertices: Slab::with_capacity(stored.clone().map(vertices).sum()),
            triangles: Slab::with_capacity(stored.map(|mesh| mesh.triangles.len()).sum()),
            ..Self::default()
        };
        shared.into_iter().for_each(|(mesh, _)| builder.add_prototype(mesh));
        Ok(builder)
    }

    fn add_prototype(&mut self, mesh: &Arc<Mesh>) {
        let bounds = Bounds::around(mesh.positions.iter().copied());
        let (center, half_size) = (bounds.min.as_dvec3().midpoint(bounds.max.into()), bounds.size().as_dvec3() / 2.0);
        let first = self.triangles.len();
        self.add_triangles(mesh, &DAffine3::from_translation(-center), false, 0);
        if self.triangles.len() > first {
            let number = self.prototype_ends.len() as u32;
            self.prototypes.insert(Arc::as_ptr(mesh).addr(), Prototype { number, center, half_size });
            self.prototype_ends.push(self.triangles.len());
        }
    }

    pub(super) fn add_mesh(&mut self, shape: &Shape, mesh: &Mesh, mut light_of: impl FnMut(NewPatch) -> u32) -> Bounds {
        let (material, first) = (shape.material as u32, self.triangles.len());
        let prototype = shareable(shape).and_then(|mesh| self.prototypes.get(&Arc::as_ptr(mesh).addr()));
        if let Some(&Prototype { number, center, half_size }) = prototype {
            let to_world = shape.to_world * DAffine3::from_translation(center);
            self.instances.push(Instance::new(number, &to_world, material, shape.flipped));
            return *self.placed.push_mut(Bounds::of_transformed(half_size, &to_world));
        }
        let bounds = self.add_triangles(mesh, &shape.to_world, shape.flipped, material);
        self.mesh_bounds = Some(self.mesh_bounds.map_or(bounds, |others| others.union(bounds)));
        if !shape.emits() {
            return bounds;
        }
        let vertices_of = |it: &Triangle| [it.a, it.b, it.c].map(|vertex| self.vertices[vertex as usize]);
        let corners_of = |it: &Triangle| vertices_of(it).map(|vertex| vertex.position);
        let mut triangles = self.triangles[first..].iter_mut().zip(FIRST_TRIANGLE + first as u32..).peekable();
        while let Some((triangle, surface)) = triangles.next() {
            let (corners, vertices) = (corners_of(triangle), vertices_of(triangle));
            // One light is cheaper to pick than two, and its samples are better stratified.
            let next = triangles.peek().filter(|_| shape.emission.texture.is_none() && !shape.smooth_emission);
            let whole = next.and_then(|next| parallelogram(corners, corners_of(next.0)));
            let uvs = if mesh.uvs.is_empty() { PLAIN_UVS } else { vertices.map(|it| Vec2::new(it.u, it.v)) };
            let normals = vertices.map(|vertex| vertex.normal);
            let patch = match whole {
                Some(whole) => Patch::Parallelogram(whole),
                None if shape.smooth_emission && !normals.contains(&Vec3::ZERO) => {
                    Patch::SmoothTriangle { corners, normals }
                }
                None => Patch::Triangle(corners),
            };
            let light = light_of(NewPatch { patch, surface, uv_map: &|| UvMap::of_triangle(corners, uvs) });
            let members = [triangle].into_iter().chain(triangles.next_if(|_| whole.is_some()).map(|next| next.0));
            members.for_each(|member| member.ids = self.surface_ids.len() as u32);
            self.surface_ids.push(SurfaceIds { material, light });
        }
        bounds
    }

    /// Returns the bounds of the vertices.
    fn add_triangles(&mut self, mesh: &Mesh, to_world: &DAffine3, flipped: bool, material: u32) -> Bounds {
        let first = self.vertices.len();
        self.has_attributes |= !mesh.normals.is_empty() || !mesh.uvs.is_empty();
        self.attributes.add(first, mesh);
        let to_world_normals = to_world.matrix3.inverse().transpose() * if flipped { -1.0 } else { 1.0 };
        let turn = |normal: &Vec3| (to_world_normals * normal.as_dvec3()).normalize_or_zero().as_vec3();
        let place = |(at, vertex): (usize, &mut MeshVertex)| {
            let position = to_world.transform_point3(mesh.positions[at].as_dvec3()).as_vec3();
            let (normal, uv) = (mesh.normals.get(at).map_or(Vec3::ZERO, turn), *mesh.uvs.get(at).unwrap_or(&NO_UV));
            *vertex = MeshVertex { position, u: uv.x, normal, v: uv.y };
            Bounds { min: position, max: position }
        };
        let vertices = self.vertices.grow(mesh.positions.len());
        let bounds =
            vertices.par_iter_mut().with_min_len(RUN).enumerate().map(place).reduce(|| Bounds::EMPTY, Bounds::union);

        let ids = SurfaceIds { material, light: NONE };
        if self.surface_ids.last() != Some(&ids) {
            self.surface_ids.push(ids);
        }
        let (ids, reversed) = (self.surface_ids.len() as u32 - 1, (to_world.matrix3.determinant() < 0.0) != flipped);
        let orient = |&[a, b, c]: &[u32; 3]| {
            let corners = [&vertices[a as usize], &vertices[b as usize], &vertices[c as usize]];
            let perpendicular = perpendicular([corners[0].position, corners[1].position, corners[2].position])?;
            // Vertex normals, where there are any, say which side is the front.
            let outward: Vec3 = corners.iter().map(|corner| corner.normal).sum();
            let is_reversed = if outward == Vec3::ZERO { reversed } else { outward.dot(perpendicular) < 0.0 };
            let (first, (b, c)) = (first as u32, if is_reversed { (c, b) } else { (b, c) });
            Some(Triangle { a: first + a, b: first + b, c: first + c, ids })
        };
        let (start, thin) = (self.triangles.len(), Triangle { ids: NONE, ..Triangle::default() });
        let triangles = self.triangles.grow(mesh.triangles.len());
        triangles.par_iter_mut().zip(&mesh.triangles).with_min_len(RUN).for_each(|(triangle, corners)| {
            *triangle = orient(corners).unwrap_or(thin);
        });
        let mut kept = 0;
        for at in 0..triangles.len() {
            triangles[kept] = triangles[at];
            kept += usize::from(triangles[at].ids != NONE);
        }
        self.triangles.truncate(start + kept);
        bounds
    }
}

/// Returns the parallelogram that two triangles of the same winding make to within rounding, if they do.
fn parallelogram(first: [Vec3; 3], second: [Vec3; 3]) -> Option<Parallelogram> {
    let turned = |corners: [Vec3; 3], by: usize| [0, 1, 2].map(|at| corners[(at + by) % 3].as_dvec3());
    let mut turns = (0..9).map(|at| (turned(first, at / 3), turned(second, at % 3)));
    let ([a, b, c], [d, ..]) = turns.find(|([_, b, c], [_, other_c, other_b])| b == other_b && c == other_c)?;
    let (normal, gap) = ((b - a).cross(c - a), (d - c) - (b - a));
    let (longest, unit) = (a.distance(b).max(a.distance(c)), normal.normalize());
    let is_flat = gap.dot(unit).abs() <= f64::from(ROUNDING / 2.0) * (unit.abs().dot(a.abs()) + longest / 2.0);
    let is_parallel = gap.length() <= 1e-5 * normal.length() / longest;
    (is_flat && is_parallel).then(|| Parallelogram::new(b.midpoint(c), (b - a) / 2.0, (c - a) / 2.0, -normal))
}

/// Returns a vector on the front side, unless the triangle is too thin for single precision to tell which side that is.
fn perpendicular([a, b, c]: [Vec3; 3]) -> Option<Vec3> {
    let (edge_b, edge_c) = (b - a, c - a);
    let scale = edge_b.abs().max(edge_c.abs()).max_element().recip();
    let (edge_b, edge_c) = (edge_b * scale, edge_c * scale);
    let perpendicular = edge_b.cross(edge_c);
    let [u, v] = [edge_b.abs(), edge_c.abs()];
    let rounding = f32::EPSILON * (Vec3::new(u.y, u.z, u.x) * Vec3::new(v.z, v.x, v.y) + 1e-10);
    perpendicular.abs().cmpgt(rounding * 2.0).any().then_some(perpendicular)
}

#[test]
fn only_a_flat_parallelogram_of_one_winding_is_one_light() {
    let (a, b, c) = (Vec3::new(1.0, 2.0, 3.0), Vec3::new(3.0, 2.5, 3.0), Vec3::new(1.5, 2.0, 1.0));
    let d = b + c - a;
    for second in [[d, c, b], [c, b, d], [b, d, c]] {
        let whole = parallelogram([c, a, b], second).unwrap();
        let normal = (b - a).cross(c - a).as_dvec3();
        assert!(whole.center == a.midpoint(d).as_dvec3() && whole.normal.distance(normal.normalize()) < 1e-12);
        assert!((4.0 * whole.axis_u.cross(whole.axis_v).length() - normal.length()).abs() < 1e-12);
    }
    for second in [[d, b, c], [a, c, b], [d + Vec3::Y * 1e-5, c, b], [d.lerp(c, 1e-3), c, b]] {
        assert!(parallelogram([a, b, c], second).is_none(), "{second:?}");
    }
}
