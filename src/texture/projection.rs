//! Texture coordinates that come from a point's place in the world, as pbrt's mappings make them.

use std::f32::consts::{FRAC_1_PI, TAU};

use evenlight_scene::description::Projector;
use evenlight_simd::{Record, Simd, Vector, math};
use glam::{DAffine3, DVec3};

use super::{TexturePoint, Uv};

/// Points in a projector's own space.
pub(super) struct Projection<'a, S: Simd> {
    projector: Projector,
    transform: &'a DAffine3,
    point: Vector<S>,
}

impl<'a, S: Simd> Projection<'a, S> {
    #[inline(always)]
    pub fn new(projector: Projector, transform: &'a DAffine3, at: &TexturePoint<S>) -> Self {
        let shift = transform.transform_point3(*at.origin).as_vec3().splat(at.position.x.simd());
        Self { projector, transform, point: turn(transform, at.position) + shift }
    }

    #[inline(always)]
    pub fn uv(&self) -> Uv<S> {
        let Vector { x, y, z } = self.point;
        match self.projector {
            Projector::Planar => [x, y],
            Projector::Cylindrical => [math::atan2(y, x).mul_add(1.0 / TAU, 0.5), z],
            Projector::Spherical => {
                let turns = math::atan2(y, x) * (1.0 / TAU);
                [math::atan2(x.mul_add(x, y.square()).sqrt(), z) * FRAC_1_PI, turns - turns.floor()]
            }
        }
    }

    /// Returns the derivative of that along a vector of the world.
    #[inline(always)]
    pub fn rate(&self, world: Vector<S>) -> Uv<S> {
        let (Vector { x, y, z }, step) = (self.point, turn(self.transform, world));
        let radius_2 = x.mul_add(x, y.square()).max(1e-30);
        let around = (x * step.y - y * step.x) / radius_2 * (1.0 / TAU);
        match self.projector {
            Projector::Planar => [step.x, step.y],
            Projector::Cylindrical => [around, step.z],
            Projector::Spherical => {
                let down = (z * x.mul_add(step.x, y * step.y) - radius_2 * step.z) / radius_2.sqrt();
                [down / z.mul_add(z, radius_2) * FRAC_1_PI, around]
            }
        }
    }
}

#[inline(always)]
fn turn<S: Simd>(transform: &DAffine3, vector: Vector<S>) -> Vector<S> {
    let (simd, rows) = (vector.x.simd(), [0, 1, 2].map(|axis| DVec3::as_vec3(transform.matrix3.row(axis))));
    Vector::new(vector.dot(rows[0].splat(simd)), vector.dot(rows[1].splat(simd)), vector.dot(rows[2].splat(simd)))
}
