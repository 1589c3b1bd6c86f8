//! A pixel's mean and standard error, from independent randomisations of the sampler.

use std::ops::Range;

use rayon::prelude::*;

use crate::study::error::relative_variance;

/// One randomisation, and how many samples of it each pixel takes.
#[derive(Clone, Copy)]
pub(crate) struct Replicate {
    pub seed: u64,
    pub count: u32,
}

impl Replicate {
    /// The seeds of different `number`s are unrelated, to each other and to those of any other `seed`.
    pub fn new(seed: u64, number: u32, count: u32) -> Self {
        // SplitMix64's output function (Steele, Lea and Flood 2014).
        let mix = |word: u64| {
            let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            word ^ word >> 31
        };
        Self { seed: mix(mix(seed).wrapping_add((u64::from(number) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15))), count }
    }

    /// Shares `spp` as evenly as possible.
    pub fn split(seed: u64, spp: u32, replicates: u32) -> Vec<Self> {
        if replicates == 1 {
            return vec![Self { seed, count: spp }];
        }
        let count = |number| spp / replicates + u32::from(number < spp % replicates);
        (0..replicates).map(|number| Self::new(seed, number, count(number))).collect()
    }
}

/// The replicates' means so far, weighted by their counts (West 1979).
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    replicates: u32,
    samples: f64,
    mean: [f64; 3],
    squares: [f64; 3],
}

impl Moments {
    pub fn add(&mut self, sum: [f64; 3], count: u32) {
        let count = f64::from(count);
        self.replicates += 1;
        self.samples += count;
        for ((mean, squares), sum) in self.mean.iter_mut().zip(&mut self.squares).zip(sum) {
            let step = sum / count - *mean;
            *mean += step * (count / self.samples);
            *squares += count * step * (sum / count - *mean);
        }
    }

    pub fn mean(&self) -> [f32; 3] {
        self.mean.map(|mean| mean as f32)
    }

    /// Needs two replicates.
    pub fn estimate(&self) -> Estimate {
        let divisor = f64::from(self.replicates - 1) * self.samples;
        Estimate { mean: self.mean(), error: self.squares.map(|squares| (squares / divisor).abs().sqrt() as f32) }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Estimate {
    pub mean: [f32; 3],
    pub error: [f32; 3],
}

impl Estimate {
    /// What it was made from, if that was `replicates` of `count` samples each.
    #[allow(dead_code)]
    pub fn moments(&self, replicates: u32, count: u32) -> Moments {
        let samples = f64::from(replicates) * f64::from(count);
        let squares = self.error.map(|error| f64::from(error).powi(2) * f64::from(replicates - 1) * samples);
        Moments { replicates, samples, mean: self.mean.map(f64::from), squares }
    }
}

/// The places of the pixels within `radius` of the one at `at`, itself included, as a range for each row.
pub(crate) fn window(at: usize, radius: usize, width: usize, pixels: usize) -> impl Iterator<Item = Range<usize>> {
    let (x, y) = (at % width, at / width);
    let rows = y.saturating_sub(radius)..(y + radius + 1).min(pixels / width);
    rows.map(move |row| row * width + x.saturating_sub(radius)..row * width + (x + radius + 1).min(width))
}

/// Each pixel's expected relative squared error.
///
/// The true value in the denominator is unknown, and a firefly's own mean would hide it. One bright replicate adds
/// as much to the mean as to the standard error, so a pixel that outshines all its neighbours is lowered by that.
pub(crate) fn relative_variances(estimates: &[Estimate], width: usize) -> Vec<f32> {
    let pixel = |(at, own): (usize, &Estimate)| {
        let others = window(at, 1, width, estimates.len()).flatten().filter(|&other| other != at);
        let brightest = others.fold(glam::Vec3::ZERO, |most, other| most.max(estimates[other].mean.into()));
        let channel = |channel: usize| {
            let (mean, error) = (own.mean[channel], own.error[channel]);
            relative_variance(error, brightest[channel].max(mean - error).min(mean))
        };
        ((channel(0) + channel(1) + channel(2)) / 3.0) as f32
    };
    estimates.par_iter().with_min_len(1024).enumerate().map(pixel).collect()
}

/// The expected root of the image's relMSE.
pub(crate) fn image_error(estimates: &[Estimate], width: usize) -> f64 {
    let total: f64 = relative_variances(estimates, width).into_iter().map(f64::from).sum();
    (total / estimates.len() as f64).sqrt()
}
