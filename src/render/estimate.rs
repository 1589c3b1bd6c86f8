//! A pixel's mean and standard error, from independent randomisations of the sampler.

use std::ops::Range;

use evenlight_image::{Image, relmse::relative_variance};
use evenlight_samplers::integrate::derive_seed;
use glam::Vec3;
use rayon::prelude::*;

/// One randomisation, and how many samples of it each pixel takes.
#[derive(Clone, Copy)]
pub(crate) struct Replicate {
    pub seed: u64,
    pub count: u32,
}

impl Replicate {
    /// Derives a replicate. The seeds of different `number`s are unrelated, to each other and to those of any other
    /// `seed`.
    pub fn new(seed: u64, number: u32, count: u32) -> Self {
        Self { seed: derive_seed(seed, number.into()), count }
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

    pub fn is_empty(&self) -> bool {
        self.replicates == 0
    }

    pub fn mean(&self) -> [f32; 3] {
        self.mean.map(|mean| mean as f32)
    }

    /// Returns the mean and its standard error, which is 0 with a single replicate.
    pub fn estimate(&self) -> Estimate {
        let divisor = f64::from(self.replicates.max(2) - 1) * self.samples.max(1.0);
        Estimate { mean: self.mean(), error: self.squares.map(|squares| (squares / divisor).abs().sqrt() as f32) }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Estimate {
    pub mean: [f32; 3],
    pub error: [f32; 3],
}

impl Estimate {
    /// Returns the expected relative squared error of the mean, for the pixel at `at` of an image of this size.
    /// `similar` gives the pixels around it.
    ///
    /// The true value in the denominator is unknown, and a firefly's own mean would hide it. One bright replicate adds
    /// as much to the mean as to the standard error, so a pixel that outshines its neighbours is lowered by that.
    pub fn relative_variance(
        &self,
        at: usize,
        [width, height]: [usize; 2],
        similar: impl Fn(usize) -> [f32; 3],
    ) -> f64 {
        self.among(window(at, width, width * height).flatten().filter(|&other| other != at).map(similar))
    }

    fn among(&self, others: impl Iterator<Item = [f32; 3]>) -> f64 {
        let (sum, count) = others.fold((Vec3::ZERO, 0.0), |(sum, count), other| (sum + Vec3::from(other), count + 1.0));
        let (mean, error) = (Vec3::from(self.mean), Vec3::from(self.error));
        let truth = if count > 0.0 { (sum / count).max(mean - error).min(mean) } else { mean };
        (0..3).map(|channel| relative_variance(error[channel], truth[channel])).sum::<f64>() / 3.0
    }
}

/// Returns the expected root of the image's relMSE, if it has standard errors.
pub(crate) fn image_error(image: &Image) -> Option<f64> {
    let (means, errors) = (image.pixels(), image.standard_errors()?);
    let estimate = |at| Estimate { mean: means[at], error: errors[at] };
    Some((relative_variances(means.len(), image.width() as usize, estimate).sum / means.len() as f64).sqrt())
}

/// The expected relative squared errors of some pixels.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub count: f64,
    pub sum: f64,
    sum_of_squares: f64,
}

impl Tally {
    pub fn with(self, term: f64) -> Self {
        self.merged(Self { count: 1.0, sum: term, sum_of_squares: term * term })
    }

    fn merged(self, other: Self) -> Self {
        let sum_of_squares = self.sum_of_squares + other.sum_of_squares;
        Self { count: self.count + other.count, sum: self.sum + other.sum, sum_of_squares }
    }

    /// Returns the relative variance of their mean, were each term's deviation as large as the term.
    pub fn unevenness(self) -> f64 {
        if self.sum > 0.0 { self.sum_of_squares / self.sum.powi(2) } else { 0.0 }
    }
}

/// Tallies a whole image, given the estimate at each place.
pub(super) fn relative_variances(pixels: usize, width: usize, estimate: impl Fn(usize) -> Estimate + Sync) -> Tally {
    let others =
        |at| window(at, width, pixels).flatten().filter(move |&other| other != at).map(|other| estimate(other).mean);
    let terms = |first: usize| (first..first + width).map(|at| estimate(at).among(others(at)));
    let row = |first| terms(first).fold(Tally::default(), Tally::with);
    let rows: Vec<Tally> = (0..pixels).into_par_iter().step_by(width).map(row).collect();
    rows.into_iter().fold(Tally::default(), Tally::merged)
}

/// Returns the places of the pixels around the one at `at`, itself included, as a range for each row.
pub(crate) fn window(at: usize, width: usize, pixels: usize) -> impl Iterator<Item = Range<usize>> {
    let (x, y) = (at % width, at / width);
    let rows = y.saturating_sub(1)..(y + 2).min(pixels / width);
    rows.map(move |row| row * width + x.saturating_sub(1)..row * width + (x + 2).min(width))
}
