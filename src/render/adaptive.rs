//! Renders to a target error or a time limit.
//!
//! The sources are traced in five interleaved classes. Each class gets its shares from the noise of the neighbours that
//! went before it, and its scale from trials of them. So the image's own samples steer it, but no source's count
//! depends on that source's samples, and the image is unbiased.

use std::time::Instant;

use bytemuck::Zeroable;
use evenlight_samplers::integrate::derive_seed;
use evenlight_scene::Settings;
use glam::Vec3;

use super::{
    estimate::{Estimate, Moments, Replicate, Tally, relative_variances},
    film::Layout,
    levels::{DOUBLING, Level, Scale, Shares},
    pilot::{Pilot, Trained},
    schedule::{Cell, Scheduler},
    sources::{CLASSES, Finished, LAST_SHARE, Sources},
    trial::{Trial, tamed},
};

/// The error is aimed this many of its uncertainties below the target, but within these shares of it.
const MARGIN: f64 = 2.0;
const AIMS: [f64; 2] = [0.8, 0.95];
/// The uncertainty of any estimate of the error, since it has to guess the true values in the denominator of relMSE.
const LEAST_UNCERTAINTY: f64 = 0.01;
/// However much error the classes before have left, the rest is given at least this share of its usual part.
const LEAST_ALLOWANCE: f64 = 0.3;
/// The share of the time left that the image itself may take.
const SHARE_OF_TIME: f64 = 0.88;
/// The bounds on the number of sources that are tried again.
const TRIED: [f64; 2] = [640.0, 4096.0];
/// The first scale comes from rehearsals of this many sources, at a quarter of it or more.
const REHEARSED: usize = 384;
const MOST_REHEARSALS: u64 = 12;

pub(crate) struct Outcome {
    /// Each pixel's estimate. The errors are 0 without replicates.
    pub estimates: Vec<Estimate>,
    /// The root of relMSE. It is `None` if the render was stopped, when some pixels are still those of the pilot.
    pub error: Option<f64>,
    /// The standard deviation of the logarithm of the image's true error over that estimate.
    pub uncertainty: f64,
}

/// A guide has taken `seconds_spent` of any time limit, and left the sums `trained` of each pixel.
pub(super) fn render(
    scheduler: &mut Scheduler,
    settings: &Settings,
    layout: &Layout,
    (seconds_spent, trained): (f64, &[Trained]),
) -> Outcome {
    let (start, sources) =
        (Instant::now(), Sources::new(settings, layout.splats.as_ref().map(|(tiling, _)| tiling.splat)));
    let mut render = Adaptive {
        pilot: Pilot::new(&sources, scheduler, Replicate::new(settings.seed, u32::MAX - 1, 0).seed, trained),
        levels: vec![0; sources.len()],
        words: vec![Cell::zeroed(); layout.words()],
        trials: Vec::new(),
        seconds: settings.time_limit.map(|limit| limit - seconds_spent),
        start,
        sources: &sources,
        settings,
        layout,
    };
    let mut moments = vec![Moments::default(); settings.pixels()];
    for number in 0..settings.replicates {
        if number == 0 {
            render.trace_first(scheduler)
        } else {
            render.trace_further(scheduler, number)
        }
        if scheduler.has_stopped() {
            break;
        }
        layout.splats.iter().for_each(|(tiling, _)| tiling.finish(&mut render.words));
        layout.fold(&mut render.words, &mut moments);
    }
    let guess = |at| Estimate { mean: render.pilot.pixel(at).into(), error: [0.0; 3] };
    let estimates = Vec::from_iter(
        moments.iter().enumerate().map(|(at, it)| if it.is_empty() { guess(at) } else { it.estimate() }),
    );
    let (tally, correlation) = if settings.replicates > 1 {
        // A squared normal error has a variance of twice its squared mean.
        let tally = relative_variances(estimates.len(), sources.pixels[0], |at| estimates[at]);
        (tally, 2.0 * sources.splat.map_or(1.0, |splat| splat.gain()))
    } else {
        let tally = render.terms(&|at| estimates[at].mean.into()).into_iter().fold(Tally::default(), Tally::with);
        (tally, render.scatter(tally))
    };
    let error = (!scheduler.has_stopped()).then(|| (tally.sum / estimates.len() as f64).sqrt());
    Outcome { estimates, error, uncertainty: uncertainty(correlation * tally.unevenness()) }
}

/// Turns the relative variance of an estimate of relMSE into the uncertainty of its root.
fn uncertainty(relative_variance: f64) -> f64 {
    (relative_variance.sqrt() / 2.0).hypot(LEAST_UNCERTAINTY)
}

struct Adaptive<'a> {
    settings: &'a Settings,
    layout: &'a Layout,
    sources: &'a Sources,
    pilot: Pilot<'a>,
    levels: Vec<Level>,
    /// The sums of the current replicate.
    words: Vec<Cell>,
    /// The trial of each class so far, and the sum over its sources of the variance that their shares promised.
    trials: Vec<(Trial, f64)>,
    start: Instant,
    /// The time that it may take.
    seconds: Option<f64>,
}

impl Adaptive<'_> {
    /// Traces the first replicate, and chooses the levels on the way.
    fn trace_first(&mut self, scheduler: &mut Scheduler) {
        let (sources, replicates) = (self.sources, f64::from(self.settings.replicates));
        let (mut left, mut paths, mut rehearsal) = (sources.len() as f64, 0.0, None);
        for (class, members) in (0..CLASSES).map(|it| (it, sources.members(it))).filter(|(_, it)| !it.is_empty()) {
            let (shares, guess) = self.pilot.shares(&members);
            let rehearsed = *rehearsal.get_or_insert_with(|| self.rehearse(scheduler, &members, &shares, guess));
            let most_count = (self.affordable_paths(scheduler) - paths * (replicates - 1.0)) / (left * replicates);
            let scale = self.scale(&shares, self.allowance(rehearsed, left), most_count);
            scheduler.expect((paths * (replicates - 1.0) + shares.count(scale) * left * replicates) as u64);
            members.iter().enumerate().for_each(|(number, &at)| self.levels[at] = shares.level(number, scale));

            let finished = scheduler.timed(|scheduler| self.trace_class(scheduler, 0, class, &members));
            finished.iter().flatten().for_each(|source| self.pilot.note(source));
            if scheduler.has_stopped() {
                return;
            }
            // Further replicates tell the error themselves, so then the last class needs no trial.
            left -= members.len() as f64;
            if self.settings.replicates == 1 || self.settings.target_error.is_some() && left > 0.0 {
                let taps_of = |at| self.layout.splats.as_ref()?.0.taps_of(sources.point(at), &self.words);
                let (seed, wanted) = (self.seed(0, class), (self.tried() * members.len()).div_ceil(sources.len()));
                let trial = Trial::new((sources, &self.pilot, scheduler), seed, (&finished, taps_of), wanted);
                self.trials.push((trial, shares.variance(scale) * members.len() as f64));
            }
            paths += shares.count(scale) * members.len() as f64;
        }
    }

    /// Returns the [variance](Shares::variance) at which the `left` sources bring the image to its goal. `rehearsed` is
    /// the first idea of the factor from that to relMSE.
    fn allowance(&self, rehearsed: f64, left: f64) -> f64 {
        let (terms, all) = (self.terms(&|at| self.pilot.pixel(at)), self.sources.len() as f64);
        let (tally, promised) = (tamed(&terms), self.trials.iter().map(|it| it.1).sum::<f64>());
        // The rehearsal counts as some more trials, since the first class alone may have been lucky.
        let (measured, weight) = (if promised > 0.0 { tally.sum / promised } else { 0.0 }, REHEARSED as f64 / 4.0);
        let factor = (measured * tally.count + rehearsed * weight) / (tally.count + weight);
        // The firefly that was left out is in one replicate alone.
        let spent = factor * promised + (terms.iter().sum::<f64>() - tally.sum) / f64::from(self.settings.replicates);
        // Every trial but that of the last class will come in time to correct the scale.
        let share_of_trials = ((1.0 - left / all) / (1.0 - LAST_SHARE)).min(1.0);
        let goal = self.goal(uncertainty(self.scatter(tally) * tally.unevenness() * share_of_trials));
        ((goal * all - spent) / left).max(LEAST_ALLOWANCE * goal) / factor
    }

    /// Traces the replicate `number` at the levels of the first, or lower if the time has run short.
    fn trace_further(&mut self, scheduler: &mut Scheduler, number: u32) {
        let paths = |levels: &[Level]| {
            levels.iter().map(|level| 1u64 << level).sum::<u64>() as f64 * f64::from(self.settings.replicates - number)
        };
        if paths(&self.levels) * SHARE_OF_TIME.powi(2) > self.affordable_paths(scheduler) {
            self.levels.iter_mut().for_each(|level| *level = level.saturating_sub(1));
        }
        scheduler.expect(paths(&self.levels) as u64);
        scheduler.timed(|scheduler| {
            (0..CLASSES).for_each(|class| _ = self.trace_class(scheduler, number, class, &self.sources.members(class)));
        });
    }

    /// Some samplers share their randomisation among pixels, so each class has its own.
    fn seed(&self, replicate: u32, class: usize) -> u64 {
        derive_seed(Replicate::new(self.settings.seed, replicate, 0).seed, class as u64)
    }

    fn trace_class(
        &mut self,
        scheduler: &Scheduler,
        replicate: u32,
        class: usize,
        members: &[usize],
    ) -> Vec<Vec<Finished>> {
        let (seed, Self { sources, levels, words, layout, pilot, .. }) = (self.seed(replicate, class), self);
        if let Some((tiling, _)) = &layout.splats {
            let level = |cell| sources.is_member(sources.at(cell), class).then(|| levels[sources.at(cell)]);
            return tiling
                .fill((scheduler, seed), &level, words, |cell, level, it| pilot.judge(sources.at(cell), level, it));
        }
        let chosen = members.iter().map(|&at| (at, levels[at]));
        let finished = sources.summarise((scheduler, seed), chosen, |at, level, it| pilot.judge(at, level, it));
        finished.iter().flatten().for_each(|it| words[it.at] = Cell { sum: it.sum, taken: 1 << it.level });
        finished
    }

    /// Finds the factor from the variance of `shares` to relMSE, on a few sources whose samples are thrown away. It
    /// starts well below `guess`, which makes a wrong one cheap.
    fn rehearse(&mut self, scheduler: &mut Scheduler, members: &[usize], shares: &Shares, guess: f64) -> f64 {
        let (sources, stride) = (self.sources, members.len().div_ceil(REHEARSED));
        let (mut factor, seed) = (guess, Replicate::new(self.settings.seed, u32::MAX, 0).seed);
        let mut ceiling = 4 * DOUBLING;
        for round in 0..MOST_REHEARSALS {
            let most_count =
                self.affordable_paths(scheduler) / sources.len() as f64 / f64::from(self.settings.replicates);
            let scale = (self.scale(shares, self.goal(0.0) / factor, most_count) - DOUBLING).min(ceiling);
            let numbers = (round as usize % stride..members.len()).step_by(stride);
            let count = numbers.len();
            numbers.clone().for_each(|number| self.levels[members[number]] = shares.level(number, scale));
            let (chosen, seed) =
                (numbers.map(|number| (members[number], self.levels[members[number]])), derive_seed(seed, round));
            let judge = |at, level, summary: &_| self.pilot.judge(at, level, summary);
            let finished = scheduler.timed(|scheduler| sources.summarise((scheduler, seed), chosen, judge));
            finished.iter().flatten().for_each(|source| self.pilot.note(source));
            if scheduler.has_stopped() || self.settings.target_error.is_none() {
                break;
            }
            let trial = Trial::new((sources, &self.pilot, scheduler), seed, (&finished, &|_| None), 2 * REHEARSED - 1);
            factor = tamed(&trial.terms(sources.pixels, &|at| self.pilot.pixel(at))).sum
                / count as f64
                / shares.variance(scale);
            let wanted = self.scale(shares, self.goal(0.0) / factor, most_count);
            if wanted <= scale + 5 * DOUBLING / 2 {
                break;
            }
            ceiling = (wanted - 2 * DOUBLING).min(scale + 4 * DOUBLING);
        }
        factor
    }

    /// Returns the scale for a variance or a count. With no target error, only the count limits it.
    fn scale(&self, shares: &Shares, most_variance: f64, most_count: f64) -> Scale {
        shares.scale_for(if self.settings.target_error.is_some() { most_variance } else { 0.0 }, most_count)
    }

    /// Returns the mean relative squared error that a source may add to one replicate, if the final estimate of the
    /// error will have this uncertainty.
    fn goal(&self, uncertainty: f64) -> f64 {
        let aim = (-MARGIN * uncertainty).exp().clamp(AIMS[0], AIMS[1]) * self.settings.target_error.unwrap_or(0.0);
        aim * aim * f64::from(self.settings.replicates) * self.settings.pixels() as f64 / self.sources.len() as f64
    }

    /// Returns the number of sources to try again, in all. The margin below the target costs about 4 / √n of the time
    /// for n of them, and this many make the least sum of that and their own cost.
    fn tried(&self) -> usize {
        // A cell of a wide filter costs two runs, and trials are of one replicate.
        let runs = self.sources.len() as f64 * f64::from(self.settings.replicates.min(8));
        (runs * if self.sources.splat.is_some_and(|it| it.taps() > 2) { 1.0 } else { 2.0 })
            .powf(2.0 / 3.0)
            .clamp(TRIED[0], TRIED[1]) as usize
    }

    fn terms(&self, image: &impl Fn(usize) -> Vec3) -> Vec<f64> {
        self.trials.iter().flat_map(|(trial, _)| trial.terms(self.sources.pixels, image)).collect()
    }

    /// The sources that were tried stand for all, and the image's own errors scatter too. Returns the factor of that.
    fn scatter(&self, tally: Tally) -> f64 {
        1.0 + tally.count / self.sources.len() as f64
    }

    /// Returns the number of paths that fit in the time left.
    fn affordable_paths(&self, scheduler: &Scheduler) -> f64 {
        let left = |seconds: f64| (seconds - self.start.elapsed().as_secs_f64()).max(0.0);
        self.seconds.map_or(f64::INFINITY, |seconds| SHARE_OF_TIME * left(seconds) * scheduler.recent_rate())
    }
}
