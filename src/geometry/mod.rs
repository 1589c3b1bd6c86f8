//! Shapes, and the rays that meet them.

mod bounds;
mod build;
mod bvh;
mod flat_list;
mod flat_mesh;
mod instance;
mod pair;
mod patch;
mod ray;
mod shape;
mod surface;
#[cfg(test)]
mod tests;
mod triangle;
mod uv_map;

use evenlight_simd::{Mask, Queue, Record, Simd, Table};

pub(crate) use self::{
    bounds::{Bounds, Cover, safe_inverse, span},
    build::{GeometryBuilder, NewPatch},
    bvh::Traversal,
    patch::Probe,
    ray::{NONE, Ray, Rays},
    shape::{Approach, Parallelogram, Patch, Sphere, round_error},
    surface::{Surface, Surfaces},
    uv_map::{UvMap, UvPoint},
};
use self::{
    bvh::Bvh,
    flat_list::{FlatList, intersect_all, intersect_others},
    flat_mesh::FlatMesh,
    surface::{FaceRow, SurfaceIds},
    triangle::Meshes,
};

/// Surface numbers below this are faces of analytic shapes, and the others are triangles.
const FIRST_TRIANGLE: u32 = 1 << 31;
/// Bounds the rounding of the few operations between a shape's coordinates and a point on it, relative to them.
pub(crate) const ROUNDING: f32 = 4.0 * f32::EPSILON;

pub(crate) struct Geometry {
    flat_list: FlatList,
    /// The triangles, if they are few enough to stay out of the BVH, and those of them that can cast shadows.
    flat_mesh: FlatMesh,
    flat_occluders: FlatMesh,
    bvh: Option<Bvh>,
    faces: Table<FaceRow>,
    /// The uv map of each face.
    uv_maps: Table<UvMap>,
    meshes: Meshes,
    /// The point of the description's space that is the origin here.
    pub origin: glam::DVec3,
}

impl Geometry {
    pub fn has_bvh(&self) -> bool {
        self.bvh.is_some()
    }

    /// Finds each ray's nearest surface.
    pub fn intersect<S: Simd>(&self, simd: S, rays: &mut Queue<Ray>, traversal: &mut Traversal) {
        intersect_all(simd, &self.flat_list.all, rays);
        self.flat_mesh.intersect::<S, false>(simd, rays);
        self.bvh.iter().for_each(|bvh| bvh.trace::<S, false>(simd, &self.meshes.instances, rays, false, traversal));
    }

    /// Does the same, and faster, for rays that are much alike.
    pub fn intersect_coherent<S: Simd>(&self, simd: S, rays: &mut Queue<Ray>, traversal: &mut Traversal) {
        self.flat_list.intersect_coherent(simd, rays, &mut traversal.candidates);
        self.flat_mesh.intersect::<S, false>(simd, rays);
        self.bvh.iter().for_each(|bvh| bvh.trace::<S, false>(simd, &self.meshes.instances, rays, true, traversal));
    }

    /// Finds each ray's nearest surface other than its source, even where it starts before that one.
    pub fn intersect_others<S: Simd>(&self, simd: S, rays: &mut Queue<Ray>, traversal: &mut Traversal) {
        intersect_others(simd, &self.flat_list.all, rays);
        self.flat_mesh.intersect::<S, false>(simd, rays);
        traversal.skip_sources(true);
        self.bvh.iter().for_each(|bvh| bvh.trace::<S, false>(simd, &self.meshes.instances, rays, false, traversal));
        traversal.skip_sources(false);
    }

    /// Sets the `hit` of each shadow ray that meets any surface before `t_max`. The rays must run from surfaces to
    /// lights.
    pub fn occluded<S: Simd>(&self, simd: S, rays: &mut Queue<Ray>, traversal: &mut Traversal) {
        intersect_all(simd, &self.flat_list.occluders, rays);
        self.flat_occluders.intersect::<S, true>(simd, rays);
        self.bvh.iter().for_each(|bvh| bvh.trace::<S, true>(simd, &self.meshes.instances, rays, false, traversal));
    }

    /// Returns the lanes that may hit a light. It may include some that do not.
    #[inline(always)]
    pub fn may_meet_light<S: Simd>(&self, rays: &Rays<S>) -> Mask<S> {
        let simd = rays.t_max.simd();
        let Some(spheres) = &self.flat_list.emitters else { return Mask::splat(simd, true) };
        let mut aimed = Mask::splat(simd, false);
        for Sphere { center, radius } in spheres {
            let approach = Approach::new(center.splat(simd) - rays.origin, rays.direction, radius.splat(simd));
            // This leaves room for the rounding of a long ray.
            let near = (approach.distance * 1e-4).square().ge(-approach.half_chord_squared);
            aimed = aimed | (near & approach.distance.gt(-radius));
        }
        aimed
    }
}
