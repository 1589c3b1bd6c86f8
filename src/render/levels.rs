//! From the noise of sources to their counts. Counts are powers of two, at which samplers are at their best.

use rayon::prelude::*;

/// The exponent of a count.
pub(super) type Level = u8;
pub(crate) const MAX_LEVEL: Level = 30;

/// Shares and scales are logarithms, with this many steps for each doubling.
pub(super) const DOUBLING: i32 = 16;
/// No source's share is below the mean over this, since its quiet neighbours may have been luck.
const FLOOR: f32 = 5.0;
/// A share is at most this many doublings above the mean.
const MOST_DOUBLINGS: i32 = 12;

/// Sources are shared among threads in runs of this length.
const RUN: usize = 1024;

/// The logarithm of the mean count that sources are meant to take.
pub(super) type Scale = i32;
const SCALES: std::ops::RangeInclusive<Scale> = -MOST_DOUBLINGS * DOUBLING..=(MAX_LEVEL as i32 + 3) * DOUBLING;

/// How some sources divide their samples.
pub(super) struct Shares {
    /// Variance is taken to fall as this power of the count.
    rate: f64,
    /// The logarithm of each source's share over the mean.
    steps: Vec<i32>,
    /// Each of those that occurs, and the part of the sources that have it.
    histogram: Vec<(i32, f64)>,
}

impl Shares {
    /// Takes the relative variance of one sample of each source. Counts in proportion to its power 1 / (1 + `rate`)
    /// give the least error; at a rate of 1 that is Neyman's allocation.
    pub fn new(variances: &[f32], rate: f32) -> Self {
        let (mut logarithms, least) = (variances.to_vec(), -MOST_DOUBLINGS * DOUBLING);
        let sum_of_run = |run: &mut [f32]| {
            run.iter_mut().for_each(|it| *it = it.max(1e-30).log2() / (1.0 + rate));
            run.iter().map(|it| f64::from(it.exp2())).sum()
        };
        let sums: Vec<f64> = logarithms.par_chunks_mut(RUN).map(sum_of_run).collect();
        let (mean, floor) = ((sums.iter().sum::<f64>() / variances.len() as f64).log2() as f32, -FLOOR.log2());
        let step = |logarithm: f32| ((logarithm - mean).clamp(floor, MOST_DOUBLINGS as f32) * DOUBLING as f32) as i32;
        let steps = Vec::from_iter(logarithms.into_iter().map(step));
        let mut histogram = Vec::from_iter((least..=-least).map(|step| (step, 0.0)));
        steps.iter().for_each(|step| histogram[(step - least) as usize].1 += (steps.len() as f64).recip());
        histogram.retain(|&(_, part)| part > 0.0);
        Self { rate: rate.into(), steps, histogram }
    }

    /// Returns the level of the source number `at` among them.
    pub fn level(&self, at: usize, scale: Scale) -> Level {
        level(self.steps[at], scale)
    }

    /// Returns the mean count.
    pub fn count(&self, scale: Scale) -> f64 {
        self.histogram.iter().map(|&(step, part)| part * f64::from(level(step, scale)).exp2()).sum()
    }

    /// Returns their mean variance, up to a factor that only a measurement can give.
    pub fn variance(&self, scale: Scale) -> f64 {
        let of_step = |step| {
            f64::from(step) / f64::from(DOUBLING) * (1.0 + self.rate) - f64::from(level(step, scale)) * self.rate
        };
        self.histogram.iter().map(|&(step, part)| part * of_step(step).exp2()).sum()
    }

    /// Returns that with one sample for each.
    pub fn variance_of_one(&self) -> f64 {
        self.variance(2 * SCALES.start())
    }

    /// Returns the least scale at which [`variance`](Self::variance) is at most `most_variance`, or the greatest with
    /// a mean count of at most `most_count` if that is less.
    pub fn scale_for(&self, most_variance: f64, most_count: f64) -> Scale {
        let scales = Vec::from_iter(SCALES);
        let is_short = |&scale: &Scale| self.variance(scale) > most_variance && self.count(scale + 1) <= most_count;
        scales[scales.partition_point(is_short).min(scales.len() - 1)]
    }
}

fn level(step: i32, scale: Scale) -> Level {
    ((step + scale + DOUBLING / 2) / DOUBLING).clamp(0, MAX_LEVEL.into()) as Level
}
