//! What is known of the brightness and the noise of each source, from which its neighbours get their counts.
//!
//! It starts from a pilot, whose samples are thrown away: the paths that trained a guide, or else two for each source.

use evenlight_image::relmse::DARKNESS;
use glam::{Vec2, Vec3, vec2};
use rayon::prelude::*;

use super::{
    estimate::Replicate,
    levels::{Level, MAX_LEVEL, Shares},
    schedule::{Scheduler, TASK},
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
/// The mean of this many samples counts as much as any.
const TRUSTED_COUNT: u32 = 16;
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

/// What is known of a source.
#[derive(Clone, Copy, Default)]
struct Reading {
    mean: Vec3,
    /// The number of samples in the mean, up to the [`TRUSTED_COUNT`].
    count: f32,
    /// The relative variance of one sample, or its root if the model blurs roots, and how far that is trusted.
    noise: f32,
    weight: f32,
}

pub(super) struct Pilot<'a> {
    sources: &'a Sources,
    model: Model,
    readings: Vec<Reading>,
    /// For each level, the variance of one sample over that of the mean of so many.
    gains: [f32; MAX_LEVEL as usize + 1],
}

impl Model {
    fn noise(&self, variance: f32) -> f32 {
        if self.blurs_roots { variance.sqrt() } else { variance }
    }

    fn variance(&self, noise: f32) -> f32 {
        if self.blurs_roots { noise * noise } else { noise }
    }

    /// `variance` is that of one sample.
    fn first_reading(&self, mean: Vec3, variance: Vec3, count: f32) -> Reading {
        let (count, noise) = (count.min(TRUSTED_COUNT as f32), self.noise(relative(variance, mean)));
        Reading { mean, count, noise, weight: self.pilot_weight }
    }
}

impl<'a> Pilot<'a> {
    /// `trained` is empty unless the render is guided.
    pub fn new(sources: &'a Sources, scheduler: &mut Scheduler, seed: u64, trained: &[Trained]) -> Self {
        let model = if trained.is_empty() { UNGUIDED } else { GUIDED };
        let (blank, mut readings) = (model.first_reading(Vec3::ZERO, Vec3::ZERO, 0.0), Vec::new());
        readings.par_extend(rayon::iter::repeat_n(blank, sources.len()));
        if trained.iter().map(|pixel| f64::from(pixel.count)).sum::<f64>() > FEWEST_TRAINED * trained.len() as f64 {
            let mut latest = blank;
            for (at, reading) in readings.iter_mut().enumerate() {
                // The rare pixel that training has missed takes after the one before it.
                if let Trained { count: count @ 2.0.., emitted, scattered, squares } = trained[sources.pixel_under(at)]
                {
                    let variance = (squares - scattered * scattered / count) / (count - 1.0);
                    latest = model.first_reading((emitted + scattered) / count, variance, count);
                }
                *reading = latest;
            }
        } else {
            scheduler.expect(32 * sources.len() as u64);
            scheduler.timed(|scheduler| take_pairs((sources, scheduler), seed, &model, &mut readings));
        }
        Self { sources, gains: std::array::from_fn(|level| (level as f32 * model.rate).exp2()), model, readings }
    }

    /// Judges the samples of a source at some level, by what was known before them.
    pub fn judge(&self, at: usize, level: Level, summary: &Summary) -> Finished {
        let Reading { mean: expected, noise, .. } = self.readings[at];
        let mut source = Finished { at, level, sum: summary.sum, expected, noise, suspicion: 0.0 };
        if level > 0 {
            let gain = self.gains[usize::from(level.saturating_sub(2))];
            source.noise = self.model.noise(relative(summary.variance, source.mean()) * gain);
        }
        Finished { suspicion: self.suspicion(&source, summary), ..source }
    }

    /// Returns about how much relative variance a run of a source has left.
    pub fn suspicion(&self, source: &Finished, run: &Summary) -> f32 {
        if source.level == 0 {
            return self.model.variance(source.noise);
        }
        // A firefly adds as much to the mean as to its standard error, and must not hide behind that mean.
        let (mean, parts) = (Finished { sum: run.sum, ..*source }.mean(), source.level.min(2));
        let truth = source.expected.max(mean - (run.variance / f32::from(1u8 << parts)).map(f32::sqrt)).min(mean);
        relative(run.variance, truth) / self.gains[usize::from(parts)]
    }

    pub fn note(&mut self, source: &Finished) {
        let (reading, count) = (&mut self.readings[source.at], TRUSTED_COUNT.min(1 << source.level) as f32);
        let weight = if source.level > 0 { 1.0 } else { reading.weight };
        *reading = Reading { mean: source.mean(), count, noise: source.noise, weight };
    }

    /// Returns the best guess so far of a pixel.
    pub fn pixel(&self, pixel: usize) -> Vec3 {
        let readings = self.sources.over(pixel).map(|at| self.readings[at]);
        let total: f32 = readings.iter().map(|it| it.count).sum();
        readings.iter().map(|it| it.mean * (it.count / total.max(1.0))).sum()
    }

    /// Returns the shares of some sources, and the factor from their [variance](Shares::variance) to the relMSE that
    /// the readings alone suggest.
    pub fn shares(&self, members: &[usize]) -> (Shares, f64) {
        let (width, mut variances) = (self.sources.width(), vec![0.0; members.len()]);
        variances.par_chunks_mut(width).zip(members.par_chunks(width)).for_each(|(mut variances, members)| {
            for row in members.chunk_by(|a, b| a / width == b / width) {
                self.guess_row(row, variances.split_off_mut(..row.len()).expect("each member has a variance"));
            }
        });
        let shares = Shares::new(&variances, self.model.rate);
        let mean = variances.iter().map(|&it| f64::from(it)).sum::<f64>() / members.len() as f64;
        let factor = mean / shares.variance_of_one() / self.sources.splat.map_or(1.0, |splat| splat.gain());
        (shares, factor)
    }

    /// Guesses the relative variance of one sample for some sources of one row, from the readings around them.
    fn guess_row(&self, members: &[usize], variances: &mut [f32]) {
        let (width, reach) = (self.sources.width(), KERNEL.len() / 2);
        let (y, brightness) = (members[0] / width, |it: &Reading| it.mean.element_sum() / 3.0);
        // Each column is blurred down first. The margins have no weight.
        let (mut sums, mut brightest) = (vec![Vec2::ZERO; width + 2 * reach], vec![0.0; width + 2]);
        let rows = self.readings.chunks(width).enumerate().take(y + reach + 1).skip(y.saturating_sub(reach));
        for (number, row) in rows {
            let factor = KERNEL[number + reach - y];
            sums[reach..].iter_mut().zip(row).for_each(|(sum, it)| *sum += vec2(it.noise, 1.0) * (it.weight * factor));
            if number.abs_diff(y) <= 1 {
                brightest[1..].iter_mut().zip(row).for_each(|(most, it)| *most = brightness(it).max(*most));
            }
        }
        for (variance, &at) in variances.iter_mut().zip(members) {
            let (x, own) = (at - y * width, brightness(&self.readings[at]));
            let blurred: Vec2 = sums[x..].iter().zip(KERNEL).map(|(sum, factor)| sum * factor).sum();
            // Every sample so far may have missed a sliver of a far brighter neighbour.
            let most = brightest[x].max(brightest[x + 1]).max(brightest[x + 2]);
            let contrast = (most - own) / (own * own + DARKNESS as f32).sqrt();
            let is_doubtful = contrast > LEAST_CONTRAST && contrast.is_finite();
            let sliver = if is_doubtful { self.model.sliver * contrast } else { 0.0 };
            *variance = sliver + self.model.variance(blurred.x / blurred.y);
        }
    }
}

/// Reads two samples of each source, unless the render stops.
fn take_pairs((sources, scheduler): (&Sources, &Scheduler), seed: u64, model: &Model, readings: &mut [Reading]) {
    let (length, replicate) = (TASK as usize / 2, Replicate { seed, count: 2 });
    readings.par_chunks_mut(length).enumerate().with_max_len(1).filter(|_| !scheduler.should_stop()).for_each(
        |(task, readings)| {
            let points = Vec::from_iter((task * length..).take(readings.len()).map(|at| sources.bits(at)));
            scheduler.trace_samples(replicate, sources.splat, &points, 0..2, &mut |run| {
                let reading = &mut readings[run.owner];
                for (index, value) in (run.first_index..).zip(run.radiance.iter().map(|it| Vec3::from_slice(it))) {
                    let half = (value - reading.mean) / 2.0;
                    *reading = match index {
                        0 => Reading { mean: value, ..*reading },
                        _ => model.first_reading(value - half, 2.0 * half * half, 2.0),
                    };
                }
            });
        },
    );
}

/// Divides a variance as relMSE does. A source that is not finite gets 0: it stays so, and is reported.
pub(super) fn relative(variance: Vec3, mean: Vec3) -> f32 {
    let value = (variance / (mean * mean + DARKNESS as f32)).element_sum() / 3.0;
    if value.is_finite() { value.clamp(0.0, 1e20) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use evenlight_scene::Settings;

    use super::*;

    #[test]
    fn a_firefly_is_suspected_of_its_whole_error() {
        let (sources, truth) = (Sources::new(&Settings::default(), None), 0.2);
        let readings = vec![GUIDED.first_reading(Vec3::splat(truth), Vec3::ZERO, 16.0)];
        let pilot =
            Pilot { sources: &sources, model: GUIDED, readings, gains: std::array::from_fn(|it| (1 << it) as f32) };
        for error in [0.1, 10.0, 1000.0] {
            // One of four samples is too bright by four times the error.
            let summary =
                Summary { sum: [f64::from(4.0 * (truth + error)); 3], variance: Vec3::splat(4.0 * error * error) };
            let expected = error * error / (truth * truth + DARKNESS as f32);
            assert!((pilot.judge(0, 2, &summary).suspicion / expected - 1.0).abs() < 1e-3, "{error}");
        }
    }
}
