//! Shapes, and the rays that meet them.

mod bounds;
mod build;
mod chart;
mod cuboid;
mod cylinder;
mod instance;
mod primitive;
mod quad;
mod sphere;
mod surface;
#[cfg(test)]
mod tests;
mod tree;
mod triangle;

pub(crate) use bounds::Bounds;
pub(crate) use build::{GeometryBuilder, Patch};
pub(crate) use chart::{Chart, Unwrapped};
pub(crate) use cylinder::error as round_error;
pub(crate) use sphere::{Approach, Sphere};
pub(crate) use surface::{Look, Surfaces};
pub(crate) use tree::Traversal;

use self::{primitive::Primitive, surface::Face, tree::Tree, triangle::Meshes};
use crate::simd::{Int, Queue, Simd, Table, Vector, field, record, simd};

/// Stands for no surface and no light.
pub(crate) const NONE: u32 = u32::MAX;
/// Surface numbers below this are faces of primitives, and the others are triangles in the tree.
const FIRST_TRIANGLE: u32 = 1 << 31;
/// Bounds the rounding of the few operations between a shape's coordinates and a point on it, relative to them.
pub(crate) const ROUNDING: f32 = 4.0 * f32::EPSILON;

record! {
    struct Ray, Rays {
        origin: Vector,
        /// Of unit length.
        direction: Vector,
        /// How far to look. Tracing lowers it to the distance of the hit.
        reach: Float,
        /// The surface that the ray leaves.
        source: Int,
        /// [`NONE`], until tracing finds a surface.
        hit: Int,
        /// If the source or, after tracing, the hit is part of an instance: which one.
        instance: Int,
    }
}

impl<S: Simd> Rays<S> {
    #[inline(always)]
    pub fn leaving([source, instance]: [Int<S>; 2], origin: Vector<S>, direction: Vector<S>) -> Self {
        Self {
            origin,
            direction,
            reach: origin.x.constant(f32::INFINITY),
            source,
            hit: source.constant(NONE),
            instance,
        }
    }

    /// Rays that start on no surface.
    #[inline(always)]
    pub fn from_afar(origin: Vector<S>, direction: Vector<S>) -> Self {
        Self::leaving([Int::splat(origin.x.simd(), NONE); 2], origin, direction)
    }
}

pub(crate) struct Geometry {
    /// Tested against all lanes at once, which beats a tree for a few shapes and for those that most rays pass.
    loose: Vec<Primitive>,
    tree: Option<Tree>,
    faces: Table<Face>,
    /// Of each face.
    charts: Table<Chart>,
    meshes: Meshes,
}

impl Geometry {
    /// Finds each ray's nearest surface.
    #[inline(always)]
    pub fn find_nearest<S: Simd>(&self, simd: S, rays: &mut Queue<Ray>, traversal: &mut Traversal) {
        intersect_all(simd, &self.loose, rays);
        if let Some(tree) = &self.tree {
            tree.trace::<S, false>(simd, rays, traversal);
        }
    }

    /// Finds some surface within each ray's reach, if there is one.
    #[inline(always)]
    pub fn find_any<S: Simd>(&self, simd: S, rays: &mut Queue<Ray>, traversal: &mut Traversal) {
        intersect_all(simd, &self.loose, rays);
        if let Some(tree) = &self.tree {
            tree.trace::<S, true>(simd, rays, traversal);
        }
    }
}

#[simd]
fn intersect_all<S: Simd>(simd: S, primitives: &[Primitive], queue: &mut Queue<Ray>) {
    for start in queue.groups(simd) {
        let mut rays = queue.load(simd, start);
        for primitive in primitives {
            primitive.intersect(&mut rays);
        }
        queue.store_field(start, field!(Ray.reach), rays.reach);
        queue.store_field(start, field!(Ray.hit), rays.hit);
    }
}
