//! Transformed cubes, intersected as three slabs: cheaper than six quads, and watertight.

use glam::DAffine3;

use super::{
    Rays,
    primitive::{Coordinate, Crossing},
    quad::Parallelogram,
};
use crate::simd::{Float, Int, Simd};

#[derive(Clone, Copy, Debug)]
pub(super) struct Cuboid {
    axes: [Coordinate; 3],
}

/// The faces at −x, +x, −y, +y, −z and +z, each with its distance from the centre.
pub(super) fn sides(to_world: &DAffine3) -> [(Parallelogram, f64); 6] {
    std::array::from_fn(|side| {
        let axis = |step: usize| to_world.matrix3.col((side / 2 + step) % 3);
        let outward = if side % 2 == 0 { -axis(0) } else { axis(0) };
        let face = Parallelogram::new(to_world.translation + outward, axis(1), axis(2), -outward);
        (face, face.normal.dot(outward))
    })
}

/// Where rays enter and leave one slab. The three lowest bits of each distance hold the side's number, so that
/// it comes through the minimum and maximum for free.
#[inline(always)]
fn slab<S: Simd>(axis: &Coordinate, first_side: u32, rays: &Rays<S>) -> (Float<S>, Float<S>) {
    let (start, rate) = axis.along(rays);
    let inverse = rate.abs().max(1e-20).recip().copysign(rate);
    let low = ((((-1.0 - start) * inverse).to_bits() & !7) | first_side).as_float();
    let high = ((((1.0 - start) * inverse).to_bits() & !7) | (first_side + 1)).as_float();
    (low.min(high), low.max(high))
}

impl Cuboid {
    pub fn new(to_world: &DAffine3) -> Self {
        let to_local = to_world.matrix3.inverse();
        Self { axes: [0, 1, 2].map(|axis| Coordinate::new(to_local.row(axis), to_world.translation)) }
    }

    /// Also gives the number of the side, in the order of [`sides`].
    #[inline(always)]
    pub fn cross<S: Simd>(&self, rays: &Rays<S>) -> (Crossing<S>, Int<S>) {
        let [x, y, z] = &self.axes;
        let (x, y, z) = (slab(x, 0, rays), slab(y, 2, rays), slab(z, 4, rays));
        let (entry, exit) = (x.0.max(y.0).max(z.0), x.1.min(y.1).min(z.1));
        let distance = entry.or_else(entry.gt(f32::MIN_POSITIVE), exit);
        // A very thin box may seem to be left a few bits before it is entered.
        let found = entry.le(exit * (1.0 + 16.0 * f32::EPSILON)) & exit.gt(f32::MIN_POSITIVE);
        (Crossing { found, distance }, distance.to_bits() & 7)
    }
}
