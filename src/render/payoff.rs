//! Decides whether a render is guided, and how many paths train its guide. Nothing here reads the clock or the seed.
//!
//! A guide costs time at every vertex, and it cuts up the strata of the sampler. It wins that back indoors, where most
//! of the noise is of a kind that strata do little for.

use std::cell::LazyCell;

use evenlight_samplers::Sobol;
use evenlight_scene::{GuidingCase, LightChoice, Settings, Strategy};
use evenlight_simd::BATCH;
use glam::Vec3;
use rayon::prelude::*;

use super::{
    estimate::Replicate,
    pilot,
    schedule::Scheduler,
    training::{spread_pixels, unsplit},
};
use crate::{filter::Splat, integrator::Integrator, scene::Scene};

/// The least and the greatest budget, as powers of two.
const BUDGETS: [u32; 2] = [18, 24];
/// A render takes the largest budget that is at most its own paths over this. A guide gains about a tenth with each
/// doubling, which makes a sixteenth the best share.
const PATHS_OVER_BUDGET: f64 = 12.0;
/// A render with fewer paths would not win back the least budget.
const FEWEST_PATHS: f64 = (1 << 21) as f64;
/// A time limit is taken to allow this many paths a second, as a few cores trace in a room.
const NOMINAL_RATE: f64 = 2e6;
/// A scene is indoors if this share of the paths that meet a surface meet two more.
const ENCLOSURE: f64 = 0.6;
/// The least relative variance of a path that is worth a guide, with a BVH and without. Rays are so quick without
/// one that a guide doubles the time.
const LEAST_NOISE: [f64; 2] = [0.2, 1.5];
/// The probe of the noise takes this many samples in each of this many pixels, and leaves out the worst share of them.
const PROBE_SAMPLES: usize = 32;
const PROBE_PIXELS: usize = 512;
const TRIMMED: f64 = 0.02;

/// Returns the number of training paths, if the render is to be guided.
pub(crate) fn budget(scene: &Scene, settings: &Settings) -> Option<usize> {
    let noise = LazyCell::new(|| noise(scene, settings));
    let paths = || expected_paths(settings, || *noise);
    let is_guided = match settings.guiding.case() {
        GuidingCase::Off => false,
        GuidingCase::On => true,
        GuidingCase::Auto => {
            let is_long = || paths() >= FEWEST_PATHS;
            // Other estimators are chosen to be studied as they are.
            (settings.strategy, settings.light_choice) == (Strategy::Mis, LightChoice::Tree)
                && (settings.target_error.is_some() || is_long())
                && enclosure(scene, settings) >= ENCLOSURE
                && *noise >= LEAST_NOISE[usize::from(!scene.geometry.has_bvh())]
                && is_long()
        }
    };
    let exponent = || ((paths() / PATHS_OVER_BUDGET).log2() as u32).clamp(BUDGETS[0], BUDGETS[1]);
    (is_guided && settings.max_depth.is_none_or(|depth| depth > 1)).then(|| 1 << exponent())
}

/// Returns about how many paths the guided image will take.
fn expected_paths(settings: &Settings, noise: impl FnOnce() -> f64) -> f64 {
    let pixels = settings.pixels() as f64;
    // What the guide gains about makes up for the fireflies that the probe leaves out.
    let gain = Splat::new(settings, &Sobol).map_or(1.0, |splat| splat.gain());
    let for_error = settings.target_error.map(|error| pixels * noise() / (gain * error * error));
    let limits = for_error.into_iter().chain(settings.time_limit.map(|seconds| seconds * NOMINAL_RATE));
    limits.reduce(f64::min).unwrap_or(pixels * f64::from(settings.spp))
}

/// Returns the share of the paths with a vertex that have three, whatever the limit on their depth.
fn enclosure(scene: &Scene, settings: &Settings) -> f64 {
    let mut settings = unsplit(settings);
    settings.max_depth = None;
    let integrator = Integrator::new(scene, &Sobol, &settings).randomised(0, BATCH as u32, None);
    let [first, _, third] = integrator.count_vertices(&spread_pixels(&settings, BATCH, 0));
    third as f64 / first.max(1) as f64
}

/// Returns the relative variance of one unguided path in a typical pixel.
fn noise(scene: &Scene, settings: &Settings) -> f64 {
    let settings = unsplit(settings);
    let scheduler = Scheduler::new(Integrator::new(scene, &Sobol, &settings), settings.window()[2], &|_| {}, &|| false);
    let variances = |pixels: &[u32]| {
        let (mut variances, replicate) = (Vec::new(), Replicate { seed: 0, count: PROBE_SAMPLES as u32 });
        scheduler.trace_samples(replicate, None, pixels, 0..replicate.count, &mut |run| {
            let values = run.radiance.iter().map(|value| Vec3::from_slice(value));
            let mean = values.clone().sum::<Vec3>() / PROBE_SAMPLES as f32;
            let variance = values.map(|value| (value - mean) * (value - mean)).sum::<Vec3>() / PROBE_SAMPLES as f32;
            variances.push(f64::from(pilot::relative(variance, mean)));
        });
        variances
    };
    let pixels = spread_pixels(&settings, PROBE_PIXELS, 0);
    let mut variances: Vec<f64> = pixels.par_chunks(BATCH / PROBE_SAMPLES).flat_map_iter(variances).collect();
    variances.sort_by(f64::total_cmp);
    let kept = &variances[..(PROBE_PIXELS as f64 * (1.0 - TRIMMED)) as usize];
    kept.iter().sum::<f64>() / kept.len() as f64
}
