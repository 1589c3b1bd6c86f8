//! A cell's distribution of directions: a mixture of round lobes, each of which aims at a point.
//!
//! With t as one minus the cosine to its axis, a lobe's pdf goes as (1 + sharpness × t)⁻⁵. That is Student's
//! distribution on the sphere. It needs no exponential, and its tails forgive a lobe that was fitted too tightly.

use std::f32::consts::TAU;

use bytemuck::{Pod, Zeroable};
use evenlight_simd::{Float, Frame, Int, Simd, Vector, lane_count, prefetch_row, simd};
use fearless_simd::{f32x8, prelude::*};
use glam::Vec3;

use crate::warp::{self, Samples};

pub(super) const LOBES: usize = 8;
/// The exponent of the falloff, less 1. Two square roots invert it.
pub(super) const TAIL: f32 = 4.0;
/// The bounds on the sharpness. The tightest lobe is about a degree wide.
pub(super) const SHARPNESS: [f32; 2] = [0.1, 5e3];

/// The parameters of a mixture, as they are stored.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Lobes {
    /// The sums of the weights up to each lobe, itself included.
    pub cdf: [f32; LOBES],
    /// The unit axes as `center` sees them, by coordinate.
    pub axes: [[f32; LOBES]; 3],
    /// One over the distance from `center` to the point that each lobe aims at.
    pub nearness: [f32; LOBES],
    pub sharpness: [f32; LOBES],
    pub center: Vec3,
}

impl Lobes {
    pub fn axis(&self, lobe: usize) -> Vec3 {
        self.axes.map(|coordinate| coordinate[lobe]).into()
    }

    pub fn set_axis(&mut self, lobe: usize, aim: Vec3) {
        [self.axes[0][lobe], self.axes[1][lobe], self.axes[2][lobe]] = aim.normalize_or(Vec3::Z).to_array();
    }

    pub fn weights(&self) -> [f32; LOBES] {
        std::array::from_fn(|lobe| self.cdf[lobe] - if lobe > 0 { self.cdf[lobe - 1] } else { 0.0 })
    }

    /// The weights need not add up to 1.
    pub fn set_weights(&mut self, weights: [f32; LOBES]) {
        let mut sum = 0.0;
        let sums = weights.map(|weight| {
            sum += weight;
            sum
        });
        self.cdf = sums.map(|it| it / sum);
    }

    /// Returns whether they make a distribution.
    pub fn are_sound(&self) -> bool {
        let is_lobe = |(lobe, weight): (usize, f32)| {
            let is_in_range = (SHARPNESS[0]..=SHARPNESS[1]).contains(&self.sharpness[lobe]);
            weight >= 0.0 && is_in_range && self.axis(lobe).is_normalized() && self.nearness[lobe].is_finite()
        };
        self.cdf[LOBES - 1] == 1.0 && self.center.is_finite() && self.weights().into_iter().enumerate().all(is_lobe)
    }
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Mixture {
    /// Each lobe's part of the pdf on its axis.
    peaks: [f32; LOBES],
    pub lobes: Lobes,
}

/// How one direction lies to each lobe.
pub(super) struct Offsets<S: Simd> {
    /// The direction minus the axis.
    pub chord: [f32x8<S>; 3],
    /// One minus the cosine.
    pub drop: f32x8<S>,
    /// One over 1 + sharpness × `drop`.
    pub closeness: f32x8<S>,
    /// Each lobe's part of the pdf.
    pub pdfs: f32x8<S>,
}

impl Mixture {
    pub fn new(lobes: Lobes) -> Self {
        let weights = lobes.weights();
        let peak = |lobe: usize| {
            let (sharpness, behind) = (lobes.sharpness[lobe], 1.0 / (1.0 + 2.0 * lobes.sharpness[lobe]));
            weights[lobe] * sharpness * TAIL / (TAU * (1.0 - (behind * behind) * (behind * behind)))
        };
        Self { peaks: std::array::from_fn(peak), lobes }
    }

    /// Returns the lobes' axes at a position, and their squared lengths.
    #[inline(always)]
    fn aims<S: Simd>(&self, simd: S, position: Vec3) -> [f32x8<S>; 4] {
        let (back, nearness) = (self.lobes.center - position, f32x8::simd_from(simd, self.lobes.nearness));
        let x = nearness.mul_add(back.x, f32x8::simd_from(simd, self.lobes.axes[0]));
        let y = nearness.mul_add(back.y, f32x8::simd_from(simd, self.lobes.axes[1]));
        let z = nearness.mul_add(back.z, f32x8::simd_from(simd, self.lobes.axes[2]));
        [x, y, z, x.mul_add(x, y.mul_add(y, z.mul_add(z, 1e-30)))]
    }

    /// Returns one over 1 + sharpness × `drop`.
    #[inline(always)]
    fn closeness<S: Simd>(&self, drop: f32x8<S>) -> f32x8<S> {
        f32x8::splat(drop.simd, 1.0) / drop.mul_add(f32x8::simd_from(drop.simd, self.lobes.sharpness), 1.0)
    }

    #[inline(always)]
    fn pdfs<S: Simd>(&self, closeness: f32x8<S>) -> f32x8<S> {
        let square = closeness * closeness;
        square * square * (closeness * f32x8::simd_from(closeness.simd, self.peaks))
    }

    #[inline(always)]
    pub fn offsets<S: Simd>(&self, simd: S, position: Vec3, wi: Vec3) -> Offsets<S> {
        let [x, y, z, square] = self.aims(simd, position);
        let (chord, drop) = chord([x, y, z], f32x8::splat(simd, -1.0) / square.sqrt(), wi);
        let closeness = self.closeness(drop);
        Offsets { chord, drop, closeness, pdfs: self.pdfs(closeness) }
    }
}

/// Returns `wi` plus the scaled aims, and half its squared length. That gives 1 − cos without cancelling.
#[inline(always)]
fn chord<S: Simd>([x, y, z]: [f32x8<S>; 3], scale: f32x8<S>, wi: Vec3) -> ([f32x8<S>; 3], f32x8<S>) {
    let chord @ [x, y, z] = [x.mul_add(scale, wi.x), y.mul_add(scale, wi.y), z.mul_add(scale, wi.z)];
    (chord, x.mul_add(x, y.mul_add(y, z * z)) * 0.5)
}

/// The mixture of each cell.
pub(crate) struct Mixtures(pub(super) Vec<Mixture>);

impl Mixtures {
    /// Returns the solid-angle pdf of `wi`. A cell out of range is taken for the last, so stale lanes are harmless.
    #[simd]
    #[inline(never)]
    pub fn pdf<S: Simd>(&self, simd: S, cell: Int<S>, position: &Vector<S>, wi: &Vector<S>) -> Float<S> {
        // Each step is taken for all the lanes before the next. One lane's steps are too long a chain to overlap.
        let (lanes, zero) = (lane_count::<S>(), f32x8::splat(simd, 0.0));
        let (mut mixtures, mut aims, mut values) = ([&self.0[0]; 16], [[zero; 3]; 16], [zero; 16]);
        for lane in 0..lanes {
            mixtures[lane] = self.of_lane(&cell, lane);
            [aims[lane][0], aims[lane][1], aims[lane][2], values[lane]] =
                mixtures[lane].aims(simd, of_lane(position, lane));
        }
        for value in &mut values[..lanes] {
            *value = f32x8::splat(simd, -1.0) / value.sqrt();
        }
        for lane in 0..lanes {
            values[lane] = mixtures[lane].closeness(chord(aims[lane], values[lane], of_lane(wi, lane)).1);
        }
        for lane in 0..lanes {
            values[lane] = mixtures[lane].pdfs(values[lane]);
        }
        // Each round adds neighbours, and so halves the number of registers.
        for pairs in [lanes / 2, lanes / 4, lanes.div_ceil(8)] {
            for pair in 0..pairs {
                let (even, odd) = values[2 * pair].deinterleave(values[2 * pair + 1]);
                values[pair] = even + odd;
            }
        }
        let mut pdfs = [0.0; 16];
        values[0].store_slice(&mut pdfs[..8]);
        values[1].store_slice(&mut pdfs[8..]);
        Float::load(simd, &pdfs, 0)
    }

    /// Starts loading the mixtures of these cells.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, cell: Int<S>) {
        cell.as_slice().iter().for_each(|&row| prefetch_row(cell.simd(), &self.0, row as usize));
    }

    #[inline(always)]
    fn of_lane<S: Simd>(&self, cell: &Int<S>, lane: usize) -> &Mixture {
        &self.0[(cell.as_slice()[lane] as usize).min(self.0.len() - 1)]
    }

    /// Picks a lobe with `u.choice`, and a direction with `u.u` and `u.v`.
    #[simd]
    #[inline(never)]
    pub fn sample<S: Simd>(&self, simd: S, cell: Int<S>, position: &Vector<S>, u: &Samples<S>) -> Vector<S> {
        let (mut lobes, mut picked) = ([0; 16], [[0.0; 16]; 8]);
        for (lane, lobe) in lobes[..lane_count::<S>()].iter_mut().enumerate() {
            let passed = f32x8::simd_from(simd, self.of_lane(&cell, lane).lobes.cdf).simd_le(u.choice.as_slice()[lane]);
            *lobe = ((passed.to_bitmask() & 0x7f).count_ones() as usize) % LOBES;
        }
        for (lane, &lobe) in lobes[..lane_count::<S>()].iter().enumerate() {
            let Lobes { axes: [x, y, z], nearness, sharpness, center, .. } = &self.of_lane(&cell, lane).lobes;
            let lobe = lobe % LOBES;
            let values = [x[lobe], y[lobe], z[lobe], nearness[lobe], sharpness[lobe], center.x, center.y, center.z];
            picked.iter_mut().zip(values).for_each(|(column, value)| column[lane] = value);
        }
        let column = {
            #[inline(always)]
            |at: usize| Float::load(simd, &picked[at], 0)
        };
        let back = Vector::new(column(5), column(6), column(7)) - *position;
        let aim = back.mul_add(column(3), Vector::new(column(0), column(1), column(2)));
        let (sharpness, point) = (column(4), warp::disk(u.u, u.v));
        let behind = sharpness.mul_add(2.0, 1.0).recip().square().square();
        let closeness = point.radius_squared.mul_add(behind - 1.0, 1.0).max(behind).sqrt().sqrt();
        let drop = ((1.0 - closeness) / (closeness * sharpness)).min(2.0);
        let stretch = (drop * (2.0 - drop) / point.radius_squared.max(1e-20)).sqrt();
        let axis = aim.length_squared().gt(1e-20).select(aim, Vector::grey(drop.constant(1.0))).normalize();
        Frame::around(axis).to_world(Vector::new(point.x * stretch, point.y * stretch, 1.0 - drop)).renormalize()
    }
}

#[inline(always)]
fn of_lane<S: Simd>(vector: &Vector<S>, lane: usize) -> Vec3 {
    Vec3::new(vector.x.as_slice()[lane], vector.y.as_slice()[lane], vector.z.as_slice()[lane])
}
