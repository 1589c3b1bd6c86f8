//! The runs of one scene, and the ranking of their curves.

use std::time::Instant;

use evenlight_io::Result;
use evenlight_samplers::{Independent, Sampler};
use evenlight_scene::{Guiding, Settings, Strategy};

use super::{
    Curve, Subject, Sweep,
    curve::gain,
    derived_seed,
    journal::Journal,
    pictures::Pictures,
    reference::{Origin, Reference},
    runs::{Readings, Runs},
};
use crate::{
    filter::Splat,
    render::{Guidance, render_guided},
};

/// The measurements of one scene.
pub(super) struct Study {
    pub name: String,
    pub note: String,
    pub settings: Settings,
    /// The names of the samplers that splat, and of those that sample the filter.
    pub filtering: [Vec<String>; 2],
    /// What each sampler that has a caveat says of the largest count that it applies to.
    pub caveats: Vec<String>,
    /// The gain of each curve at each count, in the order of the curves.
    pub gains: Vec<Vec<Option<f64>>>,
    /// The time that a guide took to train, if the runs are guided. It is in none of their times.
    pub training_seconds: Option<f64>,
    pub reference_origin: Origin,
    pub reference_noise: Option<f64>,
    /// The longest time that all curves reach.
    pub equal_seconds: f64,
    /// The curves, in the order asked for.
    pub curves: Vec<Curve>,
    /// The readings of those, and then of `independent` if it was not asked for. `baseline` is the place of its first.
    pub readings: Vec<Readings>,
    pub baseline: usize,
    pub pictures: Pictures,
    pub journal: Journal,
    /// The number of runs that an interrupted sweep had made.
    pub resumed_runs: u32,
}

impl Study {
    /// Returns the curves in ascending order of error at equal time. NaN comes last, whatever its sign.
    pub fn ranked(&self) -> Vec<&Curve> {
        let error = |curve: &Curve| curve.error_after(self.equal_seconds).min(f64::INFINITY);
        let mut curves: Vec<&Curve> = self.curves.iter().collect();
        curves.sort_by(|a, b| error(a).total_cmp(&error(b)));
        curves
    }
}

/// Returns the samplers, with `independent` last if it was not asked for, since gains are relative to it.
pub(super) fn with_baseline<'a>(samplers: &[&'a dyn Sampler]) -> Vec<&'a dyn Sampler> {
    let is_missing = samplers.iter().all(|sampler| sampler.name() != Independent.name());
    samplers.iter().copied().chain(is_missing.then_some(&Independent as &dyn Sampler)).collect()
}

/// Renders and measures every run of one scene. It calls `advance` with the number of paths traced.
pub(super) fn study(
    sweep: &Sweep,
    subject: &Subject,
    samplers: &[&dyn Sampler],
    advance: &(dyn Fn(u64) + Sync),
) -> Result<Study> {
    let reference = Reference::obtain(sweep, subject, advance)?;
    let estimators = sweep.estimators();
    let pair_up = |sampler| estimators.iter().map(move |&estimator| Runs::new(sampler, estimator, sweep));
    let mut all: Vec<Runs> = with_baseline(samplers).into_iter().flat_map(pair_up).collect();
    let guidances = Vec::from_iter(sweep.strategies.iter().map(|&strategy| guidance(sweep, subject, strategy)));
    let render = |runs: &Runs, settings: &Settings| {
        let guidance =
            sweep.strategies.iter().zip(&guidances).find(|(strategy, _)| **strategy == runs.estimator.strategy);
        render_guided(subject.scene, runs.sampler, settings, guidance.expect("every strategy has one").1)
    };
    for runs in &all {
        // Tables that a sampler builds on first use are no part of its time.
        let mut tiny = runs.settings(subject, 1, 0);
        tiny.resize(8, 8);
        render(runs, &tiny)?;
    }
    let journal = Journal::new(sweep, subject, &reference, &all);
    let resumed_runs = journal.resume(sweep, &mut all);
    let samples = sweep.spp.iter().copied().map(u64::from).sum::<u64>() * u64::from(resumed_runs) * all.len() as u64;
    advance(samples.saturating_mul(subject.settings.pixels() as u64));
    // Samplers take turns, so that a slow spell of the machine falls on all alike.
    for run in resumed_runs..sweep.runs {
        for (index, &spp) in sweep.spp.iter().enumerate() {
            for runs in &mut all {
                let settings = runs.settings(subject, spp, run);
                let start = Instant::now();
                let image = render(runs, &settings)?;
                runs.readings.times[index].push(start.elapsed().as_secs_f64());
                runs.readings.errors[index].push(reference.error_of(&image));
                advance(image.pixels().len() as u64 * u64::from(spp));
                if spp == sweep.pictured_spp() {
                    runs.readings.spectrum.add(&image, &reference.image);
                    runs.pictured = runs.pictured.take().or((run == 0).then_some(image));
                }
            }
        }
        journal.save(sweep, &all, run + 1)?;
    }

    let mut curves: Vec<Curve> = all.iter().map(|runs| runs.curve(sweep, subject)).collect();
    let equal_seconds = curves.iter().map(|curve| curve.last().seconds).fold(f64::INFINITY, f64::min);
    set_gains(&mut curves, equal_seconds);
    let gains_of = |curve: &Curve| {
        let baseline = curves.iter().find(|it| it.sampler == Independent.name() && it.strategy == curve.strategy);
        let pairs = baseline.into_iter().flat_map(|baseline| &baseline.points).zip(&curve.points);
        pairs.map(|(theirs, ours)| gain(theirs.relmse, ours.relmse)).collect()
    };
    let gains = curves.iter().map(gains_of).collect();
    let baseline = curves.iter().position(|it| it.sampler == Independent.name()).expect("it is always measured");
    curves.truncate(samplers.len() * estimators.len());
    let picture = |runs: &mut Runs| {
        runs.pictured.take().map_or_else(|| render(runs, &runs.settings(subject, sweep.pictured_spp(), 0)), Ok)
    };
    let pictured = all[..curves.len()].iter_mut().map(picture).collect::<Result<Vec<_>>>()?;
    let (splatting, sampling) =
        with_baseline(samplers).into_iter().partition::<Vec<_>, _>(|&it| Splat::new(&subject.settings, it).is_some());
    Ok(Study {
        filtering: [splatting, sampling].map(|list| list.iter().map(|sampler| sampler.name().to_owned()).collect()),
        caveats: samplers.iter().filter_map(|it| sweep.spp.iter().rev().find_map(|&spp| it.caveat(spp))).collect(),
        gains,
        name: subject.name.clone(),
        note: subject.note.clone(),
        settings: subject.settings.clone(),
        training_seconds: guidances.iter().find(|it| it.guide().is_some()).map(|it| it.seconds),
        reference_origin: reference.origin,
        reference_noise: reference.noise,
        equal_seconds,
        curves,
        pictures: Pictures::new(&reference.image, &pictured),
        readings: all.into_iter().map(|runs| runs.readings).collect(),
        baseline,
        journal,
        resumed_runs,
    })
}

/// Trains the guide of one strategy. Its runs share it, so that all samplers and counts integrate the same function.
fn guidance<'a>(sweep: &Sweep, subject: &Subject<'a>, strategy: Strategy) -> Guidance<'a> {
    let mut settings = subject.settings.clone();
    settings.spp = sweep.spp.last().copied().unwrap_or(1);
    (settings.seed, settings.strategy) = (derived_seed(subject, "guide"), strategy);
    // Left to itself a render guides only MIS, which would be unfair to the other strategies.
    if settings.guiding == Guiding::Auto && sweep.strategies.len() > 1 {
        settings.guiding = Guiding::Off;
    }
    Guidance::trained(subject.scene, &settings)
}

fn set_gains(curves: &mut [Curve], seconds: f64) {
    let baselines: Vec<Curve> = curves.iter().filter(|curve| curve.sampler == Independent.name()).cloned().collect();
    // The first heuristic of each strategy has the last word.
    for baseline in baselines.iter().rev() {
        for curve in curves.iter_mut().filter(|curve| curve.strategy == baseline.strategy) {
            curve.gain_at_equal_samples = gain(baseline.last().relmse, curve.last().relmse);
            curve.gain_at_equal_time = gain(baseline.error_after(seconds), curve.error_after(seconds));
        }
    }
}
