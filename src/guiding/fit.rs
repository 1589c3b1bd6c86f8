//! Fits a mixture to weighted directions, by expectation maximisation. What earlier passes saw acts as a prior.
//!
//! A lobe's nearness is fitted like its other parameters, and not taken from the lengths of rays. So a lobe aims at
//! a window, and not at the sky behind it.

use std::f32::consts::PI;

use bytemuck::Zeroable;
use evenlight_simd::{Simd, simd};
use fearless_simd::{f32x8, prelude::*};
use glam::Vec3;

use super::lobes::{LOBES, Lobes, Mixture, Offsets, SHARPNESS, TAIL};

const ROUNDS: usize = 4;
const FEWEST_ARRIVALS: usize = 4;
/// A lobe that rests on n arrivals has this over n added to its mean drop.
const WIDENING: f32 = 0.06;
/// A nearness is held to its old value as if by this many arrivals.
const STIFFNESS: f32 = 2.0;
/// The bounds on a nearness, over the radius of its cell. One below 0 is of light that converges, as in a caustic.
const NEARNESS: [f32; 2] = [-0.2, 0.7];
/// The lobes share this much weight whatever they have found.
const SPARE_WEIGHT: f32 = 0.01;
/// A lobe with less than this share of the heaviest one's weight is put to better use.
const IDLE: f32 = 0.05;

/// A direction from which light arrived, and how much.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub position: Vec3,
    pub wi: Vec3,
    pub weight: f32,
}

/// Sums over the arrivals at one lobe. Each counts by its weight, and by the lobe's part in its pdf.
#[derive(Clone, Copy, Default)]
struct Evidence {
    weight: f32,
    squared_weight: f32,
    /// From here on an arrival counts less if it lies in the lobe's tail, as in any fit of Student's distribution.
    core: f32,
    drop: f32,
    /// The squared distances from the centre across the direction, which tell how well the nearness is known.
    baseline: f32,
}

impl Evidence {
    fn times(self, factor: f32) -> Self {
        let [weight, core, drop, baseline] = [self.weight, self.core, self.drop, self.baseline].map(|it| it * factor);
        Self { weight, squared_weight: self.squared_weight * factor * factor, core, drop, baseline }
    }
}

#[derive(Clone)]
pub(super) struct Fit {
    pub mixture: Mixture,
    evidence: [Evidence; LOBES],
}

impl Fit {
    /// Starts with wide lobes on a Fibonacci spiral over the hemisphere about `facing`.
    pub fn new(facing: Vec3) -> Self {
        let (mut lobes, (x, y)) = (Lobes { sharpness: [2.0; LOBES], ..Lobes::zeroed() }, facing.any_orthonormal_pair());
        for lobe in 0..LOBES {
            let cos = 1.0 - (lobe as f32 + 0.5) / LOBES as f32;
            let (sin_phi, cos_phi) = (lobe as f32 * PI * (3.0 - 5f32.sqrt())).sin_cos();
            lobes.set_axis(lobe, facing * cos + (x * cos_phi + y * sin_phi) * (1.0 - cos * cos).sqrt());
        }
        lobes.set_weights([1.0; LOBES]);
        Self { mixture: Mixture::new(lobes), evidence: Default::default() }
    }

    /// Counts the evidence so far as this share of itself.
    pub fn forget(&mut self, kept: f32) {
        self.evidence = self.evidence.map(|it| it.times(kept));
    }

    /// The cell's vertices lie about `center`, at a root mean square distance of `radius`.
    pub fn learn<S: Simd>(&mut self, simd: S, arrivals: &[Arrival], center: Vec3, radius: f32) {
        let before = self.clone();
        self.move_to(center);
        if arrivals.len() >= FEWEST_ARRIVALS {
            self.rebalance();
            let prior = self.clone();
            for _ in 0..ROUNDS {
                let (sums, mut lobes) = (expect(simd, &self.mixture, arrivals), self.mixture.lobes);
                for lobe in 0..LOBES {
                    let evidence = maximise(&mut lobes, lobe, sums.map(|sum| sum[lobe]), &prior, radius);
                    self.evidence[lobe] = evidence.unwrap_or(prior.evidence[lobe]);
                }
                let total = self.evidence.iter().map(|it| it.weight).sum::<f32>().max(f32::MIN_POSITIVE);
                lobes.set_weights(self.evidence.map(|it| it.weight / total + SPARE_WEIGHT / LOBES as f32));
                self.mixture = Mixture::new(lobes);
            }
        }
        // Sizes and brightnesses near the limits of single precision can overflow the sums.
        if !self.mixture.lobes.are_sound() {
            *self = before;
        }
    }

    /// Moves the centre, and leaves each lobe aiming at the same point.
    fn move_to(&mut self, center: Vec3) {
        let lobes = &mut self.mixture.lobes;
        for lobe in 0..LOBES {
            let aim = lobes.axis(lobe) + (lobes.center - center) * lobes.nearness[lobe];
            lobes.set_axis(lobe, aim);
            lobes.nearness[lobe] /= aim.length().max(0.5);
        }
        lobes.center = center;
    }

    /// Gives an idle lobe half of the work of the heaviest, which the fit alone would never do.
    fn rebalance(&mut self) {
        let (mut lobes, mut weights) = (self.mixture.lobes, self.mixture.lobes.weights());
        let mut order: [usize; LOBES] = std::array::from_fn(|lobe| lobe);
        order.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        let [idle, .., heavy] = order;
        if weights[idle] >= IDLE * weights[heavy] {
            return;
        }
        let (axis, half) = (lobes.axis(heavy), weights[heavy] / 2.0);
        let step = axis.any_orthonormal_vector() * (0.25 / (TAIL * lobes.sharpness[heavy])).sqrt();
        for (lobe, aim) in [(idle, axis + step), (heavy, axis - step)] {
            lobes.set_axis(lobe, aim);
            (lobes.sharpness[lobe], lobes.nearness[lobe]) = (lobes.sharpness[heavy], lobes.nearness[heavy]);
            // Less than half of the evidence lets the two move apart.
            (weights[lobe], self.evidence[lobe]) = (half, self.evidence[heavy].times(0.25));
        }
        lobes.set_weights(weights);
        self.mixture = Mixture::new(lobes);
    }
}

/// Returns for each lobe the five sums of its [`Evidence`], and then the slopes of the likelihood in its nearness and
/// in the three coordinates of its axis.
#[simd]
fn expect<S: Simd>(simd: S, mixture: &Mixture, arrivals: &[Arrival]) -> [[f32; LOBES]; 9] {
    let mut sums = [f32x8::splat(simd, 0.0); 9];
    for &Arrival { position, wi, weight } in arrivals {
        let Offsets { chord: [x, y, z], drop, closeness, pdfs } = mixture.offsets(simd, position, wi);
        let part = pdfs * (1.0 / (pdfs.reduce_sum() + 1e-25));
        // Smaller parts would make slow subnormal numbers.
        let weight = part.simd_gt(1e-6).select(part, f32x8::splat(simd, 0.0)) * weight;
        let (core, across) = (weight * closeness, (mixture.lobes.center - position).reject_from_normalized(wi));
        sums[0] += weight;
        sums[1] = weight.mul_add(weight, sums[1]);
        sums[2] += core;
        sums[3] = core.mul_add(drop, sums[3]);
        sums[4] = core.mul_add(across.length_squared(), sums[4]);
        sums[5] = core.mul_add(x.mul_add(across.x, y.mul_add(across.y, z * across.z)), sums[5]);
        sums[6] = core.mul_add(x, sums[6]);
        sums[7] = core.mul_add(y, sums[7]);
        sums[8] = core.mul_add(z, sums[8]);
    }
    let mut found = [[0.0; LOBES]; 9];
    for (sum, found) in sums.into_iter().zip(&mut found) {
        sum.store_slice(found);
    }
    found
}

/// Updates one lobe from its `sums` and from the prior. Returns all its evidence, unless that is too little to use.
fn maximise(lobes: &mut Lobes, lobe: usize, sums: [f32; 9], prior: &Fit, radius: f32) -> Option<Evidence> {
    let [weight, squared_weight, core, drop, baseline, slope, x, y, z] = sums;
    let (old, axis) = (prior.evidence[lobe], lobes.axis(lobe));
    let to_old = prior.mixture.lobes.axis(lobe) - axis;
    let all = Evidence {
        weight: old.weight + weight,
        squared_weight: old.squared_weight + squared_weight,
        core: old.core + core,
        drop: old.drop + drop + old.core * to_old.length_squared() / 2.0,
        baseline: old.baseline + baseline,
    };
    if !(all.core.is_normal() && all.squared_weight.is_normal()) {
        return None;
    }
    // This is Kish's effective number of arrivals.
    let count = all.weight * all.weight / all.squared_weight;
    let pull = (Vec3::new(x, y, z) + to_old * old.core) / all.core;
    lobes.set_axis(lobe, axis + pull);
    let mean_drop = (all.drop / all.core - pull.length_squared() / 2.0).max(0.0) + WIDENING / count;
    lobes.sharpness[lobe] = (TAIL * mean_drop).recip().clamp(SHARPNESS[0], SHARPNESS[1]);

    let (nearness, held) = (&mut lobes.nearness[lobe], old.baseline + all.core * radius * radius * STIFFNESS / count);
    let step = (slope + (prior.mixture.lobes.nearness[lobe] - *nearness) * held) / (baseline + held);
    if step.is_finite() && radius.is_normal() {
        *nearness = (*nearness + step).clamp(NEARNESS[0] / radius, NEARNESS[1] / radius);
    }
    Some(all)
}
