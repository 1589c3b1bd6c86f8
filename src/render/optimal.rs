//! Fits the coefficients of optimal MIS for each pixel or cell, on samples that are thrown away.
//!
//! For two techniques the linear system of Kondapaneni et al. 2019 has one unknown that matters. Let the techniques
//! take n₁ and n₂ samples, and let μ₁ and μ₂ be their parts of the direct light under the balance heuristic. Let m be
//! the mean of either control term. Then the variance is least at the coefficient (n₂μ₁ − n₁μ₂) / (1 − (n₁ + n₂) m).

use evenlight_samplers::{Pixel, Sz};
use evenlight_scene::{Heuristic, Settings, Strategy};
use glam::Vec3;
use rayon::prelude::*;

use super::{
    estimate::Replicate,
    schedule::{Scheduler, TASK},
    sources::Sources,
};
use crate::{
    filter::Splat,
    guiding::Guide,
    integrator::{Controls, Integrator},
    scene::Scene,
};

/// Each of the two measurements takes the image's count over this, within these bounds.
const COUNT_OVER_PILOT: u32 = 64;
const COUNTS: [u32; 2] = [4, 64];
/// A denominator near this is mostly noise. The techniques are then nearly the same, and there is nothing to gain.
const DAMPING: f32 = 0.15;

pub(super) fn is_wanted(settings: &Settings) -> bool {
    (settings.strategy, settings.heuristic) == (Strategy::Mis, Heuristic::Optimal)
}

/// Returns the controls, unless `stop` says so first.
pub(super) fn fit(
    (scene, guide): (&Scene, Option<&Guide>),
    (settings, splat): (&Settings, Option<Splat>),
    stop: &(dyn Fn() -> bool + Sync),
) -> Option<Controls> {
    let (sources, mut direct) = (Sources::new(settings, splat), settings.clone());
    direct.max_depth = Some(settings.max_depth.map_or(2, |depth| depth.min(2)));
    let count = 1 << (settings.spp / COUNT_OVER_PILOT).clamp(COUNTS[0], COUNTS[1]).ilog2();
    let (replicate, [lights, bsdfs]) = (
        Replicate::new(settings.seed, u32::MAX - 2, count),
        [settings.light_samples, settings.bsdf_samples].map(|it| it as f32),
    );
    let probes = [Controls::probe([bsdfs, -lights], [0.0; 2]), Controls::probe([0.0; 2], [0.5; 2])];
    let integrator = Integrator::new(scene, &Sz, &direct).guided_by(guide);
    let [first, mut second] =
        probes.each_ref().map(|it| Scheduler::new(integrator.controlled_by(Some(it)), 0, &|_| {}, stop));
    second.memories = first.memories.clone();

    let (mut coefficients, length) = (vec![Vec3::ZERO; sources.len()], (TASK / count) as usize);
    let tasks = coefficients.par_chunks_mut(length).enumerate().with_max_len(1).filter(|_| !first.should_stop());
    tasks.for_each(|(task, coefficients)| {
        let points = Vec::from_iter((task * length..).take(coefficients.len()).map(|at| sources.bits(at)));
        let [differences, overlaps] = [&first, &second].map(|scheduler| {
            let mut sums = vec![Vec3::ZERO; points.len()];
            scheduler.trace_samples(replicate, splat, &points, 0..count, &mut |run| {
                sums[run.owner] += run.radiance.iter().map(|it| Vec3::from_slice(it)).sum::<Vec3>() / count as f32;
            });
            sums
        });
        for ((coefficient, difference), overlap) in coefficients.iter_mut().zip(differences).zip(overlaps) {
            let denominator = (1.0 - (lights + bsdfs) * overlap).max(Vec3::ZERO);
            let fitted =
                difference * denominator / (denominator * denominator + DAMPING * DAMPING * (1.0 - denominator));
            // Light that is not finite is left for the image to report.
            *coefficient = if fitted.abs().cmplt(Vec3::splat(1e24)).all() { fitted } else { Vec3::ZERO };
        }
    });
    let [left, top, ..] = settings.window();
    let origin = sources.bits(0) + Pixel { x: left as u16, y: top as u16 }.to_bits();
    (!first.has_stopped()).then(|| Controls::new(coefficients, origin, sources.width() as u32))
}
