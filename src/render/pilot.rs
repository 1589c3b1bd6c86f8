//! Finds where an image needs samples. The pilot's own samples are thrown away, so its luck biases nothing.

use evenlight_image::relmse::DARKNESS;
use evenlight_scene::Settings;
use glam::Vec3;
use rayon::prelude::*;

use super::{
    estimate::{Estimate, Moments, Replicate, window},
    levels::{self, Groups, Level, MAX_LEVEL},
    schedule::Scheduler,
};

/// Variance is taken to fall as this power of the count: between Monte Carlo's 1 and the 1.5 of stratified edges.
pub(super) const RATE: f32 = 1.4;
/// No pixel's share is below the mean over this, since a quiet pilot may have been luck.
const FLOOR: f32 = 4.0;
/// Shares are blurred against noise, but a thin feature keeps this much of its own.
const OWN_WEIGHT: f32 = 0.6;
/// The assumed probability that a pixel holds an unseen sliver of its brightest neighbour.
const SLIVER_PROBABILITY: f32 = 0.02;
const FIRST_LEVEL: Level = 1;
/// How many levels a pixel's pilot stays below its planned count.
const GAP: Level = 5;
/// A pilot is repeated at a count at most 2 to this power higher.
const MOST_GROWTH: Level = 3;

pub(super) struct Pilot {
    width: usize,
    seed: u64,
    rounds: u32,
    levels: Vec<Level>,
    estimates: Vec<Estimate>,
    /// Each pixel's share is the relative variance of one sample, to the power 1 / (1 + [`RATE`]). Counts in
    /// proportion to it give the least error; at a rate of 1 that is Neyman's allocation.
    shares: Vec<f32>,
    total_share: f64,
}

impl Pilot {
    pub fn new(scheduler: &mut Scheduler, settings: &Settings) -> Self {
        let (width, seed, pixels) =
            (settings.size()[0], Replicate::new(settings.seed, u32::MAX - 1, 0).seed, settings.pixels());
        let (levels, estimates) = (vec![0; pixels], vec![Estimate::default(); pixels]);
        let mut pilot = Self { width, seed, rounds: 0, levels, estimates, shares: Vec::new(), total_share: 0.0 };
        pilot.probe(scheduler, &levels::group((0..pixels).map(|at| (FIRST_LEVEL, at))));
        pilot
    }

    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    pub fn total_share(&self) -> f64 {
        self.total_share
    }

    /// Returns the level nearest to `scale` times a pixel's share.
    pub fn level(&self, at: usize, scale: f64) -> Level {
        let count = f64::from(self.shares[at]) * scale * std::f64::consts::SQRT_2;
        ((count as u32).max(1).ilog2() as Level).min(MAX_LEVEL)
    }

    /// Looks closer at the pixels whose pilot is too small for a render at `scale`. Returns false if
    /// there are hardly any.
    pub fn refine(&mut self, scheduler: &mut Scheduler, scale: f64) -> bool {
        let wanted = self.levels.iter().enumerate().filter_map(|(at, &level)| {
            let planned = self.level(at, scale);
            (planned > level + GAP + 1).then(|| ((planned - GAP).min(level + MOST_GROWTH), at))
        });
        let groups = levels::group(wanted);
        let planned: f64 = groups.iter().flatten().map(|&at| f64::from(self.shares[at as usize])).sum();
        let worthwhile = planned > self.total_share / 8.0;
        if worthwhile {
            self.probe(scheduler, &groups);
        }
        worthwhile
    }

    fn probe(&mut self, scheduler: &mut Scheduler, groups: &Groups) {
        scheduler.expect(levels::paths(groups).saturating_mul(16));
        let replicates = |count| [0, 1].map(|number| Replicate::new(self.seed, 2 * self.rounds + number, count)).into();
        levels::trace(scheduler, groups, replicates, Moments::estimate, |at, level, estimate| {
            (self.levels[at], self.estimates[at]) = (level, estimate);
        });
        self.rounds += 1;
        self.update_shares();
    }

    fn update_shares(&mut self) {
        let pixels = self.estimates.len();
        let each = |value: &(dyn Fn(usize) -> f32 + Sync)| -> Vec<f32> {
            (0..pixels).into_par_iter().with_min_len(1024).map(value).collect()
        };
        let blur = |values: &[f32], at: usize| {
            let rows = window(at, self.width, pixels).map(|row| (values[row.clone()].iter().sum(), row.len()));
            let (sum, count) = rows.fold((0.0, 0), |all, row: (f32, usize)| (all.0 + row.0, all.1 + row.1));
            sum / count as f32
        };
        let own = each(&|at| self.own_share(at));
        let near = each(&|at| blur(&own, at));
        self.shares = each(&|at| blur(&near, at).max(own[at] * OWN_WEIGHT));
        let floor = ((self.sum_of_shares() / pixels as f64) as f32 / FLOOR).max(1e-20);
        self.shares.iter_mut().for_each(|share| *share = share.max(floor));
        self.total_share = self.sum_of_shares();
    }

    fn sum_of_shares(&self) -> f64 {
        self.shares.iter().copied().map(f64::from).sum()
    }

    fn own_share(&self, at: usize) -> f32 {
        let (mean, error) = (Vec3::from(self.estimates[at].mean), Vec3::from(self.estimates[at].error));
        let around = window(at, self.width, self.estimates.len()).flatten();
        let brightest = around.fold(mean, |most, other| most.max(self.estimates[other].mean.into()));
        let (count, scale) = ((1u32 << self.levels[at]) as f32, mean * mean + DARKNESS as f32);
        let seen = (2.0 * error * error / scale).element_sum() / 3.0;
        // A sliver of a far brighter neighbour may lie in this pixel, and have been missed by every sample.
        let sliver = ((brightest - mean) / (scale.map(f32::sqrt) * count)).element_sum() / 3.0;
        let variance = seen + SLIVER_PROBABILITY * sliver * sliver.min(1.0);
        let share = variance.powf(1.0 / (1.0 + RATE)) * count.powf(RATE / (1.0 + RATE));
        // A pixel that is not finite stays so, and is reported.
        if share.is_finite() { share } else { 0.0 }
    }
}
