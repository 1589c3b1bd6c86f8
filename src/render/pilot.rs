//! What is known of the brightness and the noise of each source, from which its neighbours get their counts.
//!
//! It starts from a pilot, whose samples are thrown away: the paths that trained a guide, or else two for each source.

use evenlight_image::relmse::DARKNESS;
use glam::Vec3;
use rayon::prelude::*;

use super::{
    estimate::window,
    levels::{Level, Shares},
    schedule::Scheduler,
    sources::{Quarters, Sources},
};

/// Variance is taken to fall as this power of the count, which is 1 for Monte Carlo and 1.5 for stratified edges.
/// Guided renders are of rooms, where strata do little.
const RATES: [f32; 2] = [1.4, 1.1];
/// The assumed variance of a source that may hold an unseen sliver of a lamp, over the lamp's relative brightness.
const SLIVER_PROBABILITIES: [f32; 2] = [0.1, 0.01];
/// A neighbour that is less than this many times as bright may be noise.
const LEAST_CONTRAST: f32 = 3.0;
/// Training serves as the pilot if it has this many paths in a pixel.
const FEWEST_TRAINED: f64 = 4.0;
/// The weight of a pilot's variance, beside that of a source that has taken its samples.
const PILOT_WEIGHTS: [f32; 2] = [0.05, 0.3];
/// Variances are blurred with this kernel, but a thin feature keeps that much of its own.
const KERNEL: [f32; 7] = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0];
const OWN_WEIGHT: f32 = 0.1;

/// The sums over the training paths of one pixel.
#[derive(Clone, Copy, Default)]
pub(super) struct Trained {
    pub count: f32,
    /// The light of lamps that the camera sees. Strata take most of its variance away, so that is left out.
    pub emitted: Vec3,
    pub scattered: Vec3,
    pub squares: Vec3,
}

#[derive(Clone, Copy, Default)]
struct Reading {
    mean: Vec3,
    count: f32,
    /// The relative variance of one sample, and how far it is trusted.
    variance: f32,
    weight: f32,
}

pub(super) struct Pilot<'a> {
    sources: &'a Sources,
    readings: Vec<Reading>,
    /// This is 1 if the render is guided, and picks from the pairs of constants.
    kind: usize,
}

impl<'a> Pilot<'a> {
    pub fn new(sources: &'a Sources, scheduler: &mut Scheduler, seed: u64, trained: &[Trained]) -> Self {
        let kind = usize::from(!trained.is_empty());
        let mut pilot = Self { sources, readings: vec![Reading::default(); sources.len()], kind };
        if trained.iter().map(|pixel| f64::from(pixel.count)).sum::<f64>() > FEWEST_TRAINED * trained.len() as f64 {
            let mut latest = Reading::default();
            for (at, reading) in pilot.readings.iter_mut().enumerate() {
                // The rare pixel that training has missed takes after the one before it.
                if let Trained { count: count @ 2.0.., emitted, scattered, squares } = trained[sources.pixel_under(at)]
                {
                    let (mean, variance) =
                        ((emitted + scattered) / count, (squares - scattered * scattered / count) / (count - 1.0));
                    latest = Reading { mean, count, variance: relative(variance, mean), weight: PILOT_WEIGHTS[1] };
                }
                *reading = latest;
            }
            return pilot;
        }
        scheduler.expect(32 * sources.len() as u64);
        let all = (0..sources.len()).map(|at| (at, 1)).collect();
        for (at, quarters) in scheduler.timed(|scheduler| sources.quarters((scheduler, seed), all)) {
            pilot.note(at, 1, &quarters);
            pilot.readings[at].weight = PILOT_WEIGHTS[0];
        }
        pilot
    }

    /// Takes the samples of a source at some level, and returns about how much relative variance they have left.
    pub fn note(&mut self, at: usize, level: Level, quarters: &Quarters) -> f32 {
        let ((mean, variance, part), reading) = (quarters.moments(level), &mut self.readings[at]);
        (reading.mean, reading.count) = (mean, (1u32 << level) as f32);
        if let Some(variance) = variance {
            (reading.variance, reading.weight) = (relative(variance, mean) * part.powf(RATES[self.kind]), 1.0);
        }
        variance.map_or(reading.variance, |variance| relative(variance, mean) * part / reading.count)
    }

    /// Returns the latest mean of a source.
    pub fn mean(&self, at: usize) -> Vec3 {
        self.readings[at].mean
    }

    /// Returns the best guess so far of a pixel.
    pub fn pixel(&self, pixel: usize) -> Vec3 {
        let readings = self.sources.over(pixel).map(|at| self.readings[at]);
        let count: f32 = readings.iter().map(|it| it.count).sum();
        readings.iter().map(|it| it.mean * (it.count / count.max(1.0))).sum()
    }

    /// Returns the shares of some sources, and the factor from their [variance](Shares::variance) to the relMSE that
    /// the readings alone suggest.
    pub fn shares(&self, members: &[usize]) -> (Shares, f64) {
        let (width, reach) = (self.sources.width(), KERNEL.len() / 2);
        let taps = |at: usize, length: usize| {
            (at.saturating_sub(reach)..length.min(at + reach + 1)).map(move |it| (it, KERNEL[it + reach - at]))
        };
        let add = |sum: [f32; 2], (values, factor): ([f32; 2], f32)| [0, 1].map(|at| sum[at] + values[at] * factor);
        let blur_row = |row: &'_ [Reading]| {
            let values = Vec::from_iter(row.iter().map(|it| [it.variance * it.weight, it.weight]));
            Vec::from_iter(
                (0..width).map(|x| taps(x, width).map(|(x, factor)| (values[x], factor)).fold([0.0; 2], add)),
            )
        };
        let rows: Vec<Vec<[f32; 2]>> = self.readings.par_chunks(width).with_min_len(16).map(blur_row).collect();
        let variance = |&at: &usize| {
            let [sum, weight] =
                taps(at / width, rows.len()).map(|(y, factor)| (rows[y][at % width], factor)).fold([0.0; 2], add);
            (sum / weight.max(f32::MIN_POSITIVE)).max(OWN_WEIGHT * self.readings[at].variance) + self.sliver(at)
        };
        let variances: Vec<f32> = members.par_iter().with_min_len(1024).map(variance).collect();
        let (shares, mean) = (
            Shares::new(&variances, RATES[self.kind]),
            variances.iter().map(|&it| f64::from(it)).sum::<f64>() / members.len() as f64,
        );
        let factor = mean / shares.variance_of_one() / self.sources.splat.map_or(1.0, |splat| splat.gain());
        (shares, factor)
    }

    /// Returns the variance of a sliver of a far brighter neighbour, which every sample so far may have missed.
    fn sliver(&self, at: usize) -> f32 {
        let around = window(at, self.sources.width(), self.readings.len()).flatten();
        let (mean, brightest) = (self.mean(at), around.fold(Vec3::ZERO, |most, other| most.max(self.mean(other))));
        let contrast = relative((brightest - mean) * (brightest - mean), mean).sqrt();
        if contrast > LEAST_CONTRAST { SLIVER_PROBABILITIES[self.kind] * contrast } else { 0.0 }
    }
}

/// Divides a variance as relMSE does. A source that is not finite gets 0: it stays so, and is reported.
fn relative(variance: Vec3, mean: Vec3) -> f32 {
    let value = (variance / (mean * mean + DARKNESS as f32)).element_sum() / 3.0;
    if value.is_finite() { value.clamp(0.0, 1e20) } else { 0.0 }
}
