//! What is known of the brightness and the noise of each source, from which its neighbours get their counts.
//!
//! It starts from a pilot, whose samples are thrown away: the paths that trained a guide, or else two for each source.

use evenlight_image::relmse::DARKNESS;
use glam::Vec3;

use super::{
    levels::{Level, MAX_LEVEL, Shares},
    schedule::Scheduler,
    sources::{Finished, Sources, Summary},
};

/// How far the readings of one kind of render are trusted.
struct Model {
    /// Variance is taken to fall as this power of the count, which is 1 for Monte Carlo and 1.5 for stratified edges.
    rate: f32,
    /// The variance of a source that may hold an unseen sliver of a lamp, over the lamp's relative brightness.
    sliver: f32,
    /// The weight of the pilot's variance, beside that of a source that has taken its samples.
    pilot_weight: f32,
    /// Whether deviations are blurred in place of variances, so that a firefly draws few samples to its neighbours.
    blurs_roots: bool,
}

const UNGUIDED: Model = Model { rate: 1.4, sliver: 0.2, pilot_weight: 0.05, blurs_roots: false };
/// Guided renders are of rooms, where strata do little, and their pilot is large.
const GUIDED: Model = Model { rate: 1.1, sliver: 0.01, pilot_weight: 0.3, blurs_roots: true };
/// Training serves as the pilot if it has this many paths in a pixel.
const FEWEST_TRAINED: f64 = 4.0;
/// A neighbour that is less than this many times as bright may be noise.
const LEAST_CONTRAST: f32 = 3.0;
/// Variances are blurred with this kernel.
const KERNEL: [f32; 7] = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0];

/// The sums over the training paths of one pixel.
#[derive(Clone, Copy, Default)]
pub(super) struct Trained {
    pub count: f32,
    /// The light of lamps that the camera sees. Strata take most of its variance away, so that is left out.
    pub emitted: Vec3,
    pub scattered: Vec3,
    pub squares: Vec3,
}

/// Each list has an entry for each source.
pub(super) struct Pilot<'a> {
    sources: &'a Sources,
    model: Model,
    /// The latest mean, and the number of its samples.
    means: Vec<(Vec3, f32)>,
    /// The relative variance of one sample, and how far that is trusted.
    variances: Vec<f32>,
    weights: Vec<f32>,
    /// For each level, the variance of one sample over that of the mean of so many.
    gains: [f32; MAX_LEVEL as usize + 1],
}

impl<'a> Pilot<'a> {
    /// `trained` is empty unless the render is guided.
    pub fn new(sources: &'a Sources, scheduler: &mut Scheduler, seed: u64, trained: &[Trained]) -> Self {
        let (model, length) = (if trained.is_empty() { UNGUIDED } else { GUIDED }, sources.len());
        let (means, variances, weights) = (vec![(Vec3::ZERO, 0.0); length], vec![0.0; length], vec![0.0; length]);
        let gains = std::array::from_fn(|level| (level as f32 * model.rate).exp2());
        let mut pilot = Self { sources, model, means, variances, weights, gains };
        if trained.iter().map(|pixel| f64::from(pixel.count)).sum::<f64>() > FEWEST_TRAINED * trained.len() as f64 {
            let mut latest = Default::default();
            for at in 0..length {
                // The rare pixel that training has missed takes after the one before it.
                if let Trained { count: count @ 2.0.., emitted, scattered, squares } = trained[sources.pixel_under(at)]
                {
                    let (mean, variance) =
                        ((emitted + scattered) / count, (squares - scattered * scattered / count) / (count - 1.0));
                    latest = ((mean, count), relative(variance, mean));
                }
                (pilot.means[at], pilot.variances[at]) = latest;
            }
        } else {
            scheduler.expect(32 * length as u64);
            let tasks =
                scheduler.timed(|scheduler| sources.summarise((scheduler, seed), (0..length).map(|at| (at, 1))));
            tasks.into_iter().flatten().for_each(|(at, summary)| _ = pilot.note(at, 1, &summary));
        }
        pilot.weights.fill(pilot.model.pilot_weight);
        pilot
    }

    /// Takes the samples of a source at some level.
    pub fn note(&mut self, at: usize, level: Level, summary: &Summary) -> Finished {
        let mean = summary.mean(level);
        self.means[at] = (mean, (1u32 << level) as f32);
        if level > 0 {
            let variance = relative(summary.variance, mean) * self.gains[usize::from(level.saturating_sub(2))];
            (self.variances[at], self.weights[at]) = (variance, 1.0);
        }
        Finished {
            at,
            level,
            mean,
            variance: summary.variance.element_sum(),
            suspicion: self.variances[at] / self.gains[usize::from(level)],
        }
    }

    /// Returns the best guess so far of a pixel.
    pub fn pixel(&self, pixel: usize) -> Vec3 {
        let means = self.sources.over(pixel).map(|at| self.means[at]);
        let total: f32 = means.iter().map(|&(_, count)| count).sum();
        means.iter().map(|&(mean, count)| mean * (count / total.max(1.0))).sum()
    }

    /// Returns the shares of some sources, and the factor from their [variance](Shares::variance) to the relMSE that
    /// the readings alone suggest.
    pub fn shares(&self, members: &[usize]) -> (Shares, f64) {
        let width = self.sources.width();
        let blur = |values: &[f32]| filter(values, width, &KERNEL, |sum, value, factor| sum + value * factor);
        let root = |variance: f32| if self.model.blurs_roots { variance.sqrt() } else { variance };
        let weighted =
            Vec::from_iter(self.variances.iter().zip(&self.weights).map(|(&variance, weight)| root(variance) * weight));
        let (sums, weights) = (blur(&weighted), blur(&self.weights));
        let brightness = Vec::from_iter(self.means.iter().map(|(mean, _)| mean.element_sum() / 3.0));
        let brightest = filter(&brightness, width, &[1.0; 3], |most, value, _| if value > most { value } else { most });
        let variance = |&at: &usize| {
            // Every sample so far may have missed a sliver of a far brighter neighbour.
            let contrast = (brightest[at] - brightness[at]) / (brightness[at].powi(2) + DARKNESS as f32).sqrt();
            let sliver =
                if contrast > LEAST_CONTRAST && contrast.is_finite() { self.model.sliver * contrast } else { 0.0 };
            let blurred = sums[at] / weights[at];
            sliver + if self.model.blurs_roots { blurred * blurred } else { blurred }
        };
        let variances = Vec::from_iter(members.iter().map(variance));
        let shares = Shares::new(&variances, self.model.rate);
        let mean = variances.iter().map(|&it| f64::from(it)).sum::<f64>() / members.len() as f64;
        let factor = mean / shares.variance_of_one() / self.sources.splat.map_or(1.0, |splat| splat.gain());
        (shares, factor)
    }
}

/// Folds the neighbours of each value of a grid into 0, with their factors in `kernel`: along the rows, and then down.
fn filter(values: &[f32], width: usize, kernel: &[f32], fold: impl Fn(f32, f32, f32) -> f32) -> Vec<f32> {
    let pass = |values: &[f32], line: usize, stride: usize| {
        let mut results = vec![0.0; values.len()];
        for (results, values) in results.chunks_mut(line).zip(values.chunks(line)) {
            for (tap, &factor) in kernel.iter().enumerate() {
                let [behind, ahead] = [(kernel.len() / 2).saturating_sub(tap), tap.saturating_sub(kernel.len() / 2)]
                    .map(|it| (it * stride).min(line));
                results[behind..]
                    .iter_mut()
                    .zip(&values[ahead..])
                    .for_each(|(result, &value)| *result = fold(*result, value, factor));
            }
        }
        results
    };
    pass(&pass(values, width, 1), values.len(), width)
}

/// Divides a variance as relMSE does. A source that is not finite gets 0: it stays so, and is reported.
pub(super) fn relative(variance: Vec3, mean: Vec3) -> f32 {
    let value = (variance / (mean * mean + DARKNESS as f32)).element_sum() / 3.0;
    if value.is_finite() { value.clamp(0.0, 1e20) } else { 0.0 }
}
