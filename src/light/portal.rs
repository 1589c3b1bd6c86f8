//! An opening through which alone the environment is seen.

use evenlight_simd::{Mask, Record, Simd, Vector, simd};
use glam::{DMat3, DVec3, Vec3};

pub(crate) struct Portal {
    corner: Vec3,
    /// The gradients of the coordinates along its two edges, and of one that rises towards the outside.
    gradients: [Vec3; 3],
}

impl Portal {
    /// The cross product of the edges points outside.
    pub(super) fn new(corner: DVec3, edge_u: DVec3, edge_v: DVec3) -> Self {
        let inverse = DMat3::from_cols(edge_u, edge_v, edge_u.cross(edge_v).normalize()).inverse();
        Self { corner: corner.as_vec3(), gradients: [0, 1, 2].map(|axis| inverse.row(axis).as_vec3()) }
    }

    /// Returns the rays that leave through it.
    #[simd]
    #[inline(never)]
    pub fn lets_out<S: Simd>(&self, simd: S, origin: Vector<S>, direction: Vector<S>) -> Mask<S> {
        let ([along_u, along_v, outward], offset) = (&self.gradients, origin - self.corner.splat(simd));
        let (depth, rise) = (-offset.dot(outward.splat(simd)), direction.dot(outward.splat(simd)));
        let point = direction.mul_add(depth / rise, offset);
        let (u, v) = (point.dot(along_u.splat(simd)), point.dot(along_v.splat(simd)));
        depth.gt(0.0) & rise.gt(0.0) & u.min(v).ge(0.0) & u.max(v).le(1.0)
    }
}
