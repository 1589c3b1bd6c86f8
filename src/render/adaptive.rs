//! Renders to a target error or a time limit. Samples that help to decide are thrown away, so the image is unbiased.
//!
//! A pilot gives each pixel its share. Trials on a few pixels find the scale of the shares that meets the target.

use std::time::Instant;

use bytemuck::Zeroable;
use evenlight_scene::Settings;

use super::{
    estimate::{Estimate, Moments, Replicate, relative_variances},
    film::Layout,
    levels::{self, Level},
    pilot::{Pilot, RATE},
    schedule::{Cell, Scheduler},
    splat::Tiling,
    trial::Trials,
};

/// The share of the target that is aimed at, so that noise in the estimate seldom misses it.
const AIM: f64 = 0.92;
/// The uncertainty of any estimate of the error, since it has to guess the true values in the denominator of relMSE.
const LEAST_UNCERTAINTY: f64 = 0.01;
/// The share of the time left that the image itself may take.
const SHARE_OF_TIME: f64 = 0.9;
/// A trial that is within this factor of the right scale is close enough to extrapolate from.
const NEAR: f64 = 1.6;
const MOST_ROUNDS: usize = 12;
/// Under a time limit, the clock is read again after each of this many sets of rows or tiles.
const SLICES: usize = 8;

pub(crate) struct Outcome {
    /// Each pixel's estimate. The errors are 0 without replicates.
    pub estimates: Vec<Estimate>,
    /// The root of relMSE. It is `None` if the render was stopped, when some pixels are still those of the pilot.
    pub error: Option<f64>,
    /// The standard deviation of the logarithm of the image's true error over that estimate.
    pub uncertainty: f64,
}

pub(super) fn render(scheduler: &mut Scheduler, settings: &Settings, layout: &Layout) -> Outcome {
    let clock = Clock { start: Instant::now(), limit: settings.time_limit };
    let mut trials = Trials::new(settings, layout.splats.as_ref());
    let gain = layout.splats.as_ref().map_or(1.0, |(tiling, _)| tiling.splat.gain());
    let plan = plan(scheduler, settings, gain, &clock, &mut trials);
    let Traced { estimates, levels, on_plan } = match &layout.splats {
        Some((tiling, _)) => trace_cells(scheduler, settings, (layout, tiling), &plan, &clock),
        None => trace_pixels(scheduler, settings, &plan, &clock),
    };

    let (width, replicates) = (settings.size()[0], settings.replicates);
    if scheduler.has_stopped() {
        return Outcome { estimates, error: None, uncertainty: 0.0 };
    }
    if replicates > 1 {
        let tally = relative_variances(estimates.len(), width, |at| estimates[at]);
        // A squared normal error has a variance of twice its squared mean.
        let uncertainty = uncertainty(2.0 * gain * tally.unevenness());
        return Outcome { estimates, error: Some(tally.mean().sqrt()), uncertainty };
    }
    let tally = trials.check(scheduler, &levels, &estimates);
    // The pixels that were tried stand for all, and the image's own errors scatter too.
    let uncertainty = uncertainty(gain * tally.unevenness() * (1.0 + tally.count / estimates.len() as f64));
    let mut variance = tally.mean();
    // The trials that set the scale measured the same variance, so both measurements are pooled.
    if let Some(predicted) = plan.variance.filter(|_| on_plan) {
        variance = variance.midpoint(predicted);
    }
    Outcome { estimates, error: (!scheduler.has_stopped()).then(|| variance.sqrt()), uncertainty }
}

/// Turns the relative variance of an estimate of relMSE into the uncertainty of its root.
fn uncertainty(relative_variance: f64) -> f64 {
    (relative_variance.sqrt() / 2.0).hypot(LEAST_UNCERTAINTY)
}

struct Traced {
    estimates: Vec<Estimate>,
    /// The level that each pixel took.
    levels: Vec<Level>,
    /// Whether there was time for the planned scale throughout.
    on_plan: bool,
}

/// Traces the image with a sampled filter.
fn trace_pixels(scheduler: &mut Scheduler, settings: &Settings, plan: &Plan, clock: &Clock) -> Traced {
    let (width, replicates, slices, pilot) = (settings.size()[0], settings.replicates, clock.slices(), &plan.pilot);
    let mut traced =
        Traced { estimates: pilot.estimates().to_vec(), levels: vec![0; settings.pixels()], on_plan: true };
    for slice in 0..slices {
        let share_left = (slices - slice) as f64 / slices as f64;
        let scale = plan.scale.min(clock.affordable_scale(scheduler, pilot.total_share() * share_left, replicates));
        traced.on_plan &= scale == plan.scale;
        let rows = (slice..settings.size()[1]).step_by(slices);
        let places = rows.flat_map(|row| row * width..(row + 1) * width);
        let groups = levels::group(places.map(|at| (pilot.level(at, scale), at)));
        scheduler.expect(levels::paths(&groups).saturating_mul(u64::from(replicates) * (slices - slice) as u64));
        let randomisations =
            |count| (0..replicates).map(|number| Replicate::new(settings.seed, number, count)).collect();
        levels::trace(scheduler, &groups, randomisations, Moments::estimate, |at, level, estimate| {
            (traced.estimates[at], traced.levels[at]) = (estimate, level);
        });
    }
    traced
}

/// Traces a splatted image. A pixel needs the tiles around it, so each replicate covers the image before the next.
fn trace_cells(
    scheduler: &mut Scheduler,
    settings: &Settings,
    (layout, tiling): (&Layout, &Tiling),
    plan: &Plan,
    clock: &Clock,
) -> Traced {
    let (slices, pilot) = (clock.slices().div_ceil(settings.replicates as usize), &plan.pilot);
    let (steps, mut on_plan, mut mean_variance) = (settings.replicates as usize * slices, true, 0.0);
    let (mut words, mut moments) = (vec![Cell::zeroed(); layout.words()], vec![Moments::default(); settings.pixels()]);
    let paths_at = |scale| tiling.paths(&|cell| tiling.cell_level(cell, |at| pilot.level(at, scale))) as f64;
    for step in 0..steps {
        let images_left = (steps - step) as f64 / slices as f64;
        // A cell takes the highest level around it, so the shares promise fewer paths than it takes.
        let guess = clock.affordable_scale(scheduler, pilot.total_share() * images_left, 1);
        let scale = plan.scale.min(if guess.is_finite() {
            guess.powi(2) * pilot.total_share() / paths_at(guess)
        } else {
            guess
        });
        on_plan &= scale == plan.scale;
        mean_variance += scale.powf(-f64::from(RATE)) / steps as f64;
        scheduler.expect((paths_at(scale) * images_left) as u64);
        let seed = Replicate::new(settings.seed, (step / slices) as u32, 0).seed;
        let level = |cell| tiling.cell_level(cell, |at| pilot.level(at, scale));
        scheduler.timed(|scheduler| tiling.fill(scheduler, seed, &level, [step % slices, slices], &mut words));
        if (step + 1) % slices == 0 || scheduler.has_stopped() {
            layout.fold(&mut words, &mut moments);
        }
        if scheduler.has_stopped() {
            break;
        }
    }
    let estimates =
        moments.iter().zip(pilot.estimates()).map(|(it, &old)| if it.is_empty() { old } else { it.estimate() });
    // Where the clock has changed the scale, the one with the same variance stands for all.
    let scale = if on_plan { plan.scale } else { mean_variance.powf(-f64::from(RATE).recip()) };
    let levels = (0..settings.pixels()).map(|at| pilot.level(at, scale)).collect();
    Traced { estimates: estimates.collect(), levels, on_plan }
}

struct Plan {
    pilot: Pilot,
    /// The factor from shares to sample counts that meets the target error. It is infinite if there is no target.
    scale: f64,
    /// The relMSE of one replicate at that scale, if a trial came near it.
    variance: Option<f64>,
}

/// The pilot samples the filter, and so has `gain` times the variance of the image.
fn plan(scheduler: &mut Scheduler, settings: &Settings, gain: f64, clock: &Clock, trials: &mut Trials) -> Plan {
    let mut pilot = Pilot::new(scheduler, settings);
    // The goal is the relMSE of one replicate.
    let goal = settings.target_error.map(|target| (AIM * target).powi(2) * f64::from(settings.replicates));
    let growth = |variance: f64| goal.map_or(f64::INFINITY, |goal| (variance / goal).powf(f64::from(RATE).recip()));
    let predicted = |pilot: &Pilot| growth(pilot.total_share() / settings.pixels() as f64 / gain);
    let affordable = |pilot: &Pilot, scheduler: &Scheduler| {
        clock.affordable_scale(scheduler, pilot.total_share(), settings.replicates)
    };

    for _ in 0..MOST_ROUNDS {
        let scale = predicted(&pilot).min(affordable(&pilot, scheduler));
        if scheduler.has_stopped() || !pilot.refine(scheduler, scale) {
            break;
        }
    }
    // Starting low makes a wrong guess cheap.
    let mut scale = predicted(&pilot) * 0.7;
    for _ in 0..MOST_ROUNDS {
        if scheduler.has_stopped() || scale >= affordable(&pilot, scheduler) {
            break;
        }
        let variance = trials.measure(scheduler, &pilot, scale);
        let factor = growth(variance);
        if factor < 1.0 && trials.was_at_fewest() {
            break;
        }
        scale *= factor.clamp(1.0 / 8.0, 8.0);
        if (1.0 / NEAR..NEAR).contains(&factor) {
            return Plan { pilot, scale, variance: Some(variance / factor.powf(RATE.into())) };
        }
    }
    Plan { pilot, scale, variance: None }
}

struct Clock {
    start: Instant,
    limit: Option<f64>,
}

impl Clock {
    fn slices(&self) -> usize {
        if self.limit.is_some() { SLICES } else { 1 }
    }

    /// Returns the scale at which pixels with this sum of shares fit in the time left.
    fn affordable_scale(&self, scheduler: &Scheduler, shares: f64, replicates: u32) -> f64 {
        self.limit.map_or(f64::INFINITY, |limit| {
            let seconds = SHARE_OF_TIME * (limit - self.start.elapsed().as_secs_f64()).max(0.0);
            seconds * scheduler.recent_rate() / (shares * f64::from(replicates))
        })
    }
}
