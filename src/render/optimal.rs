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
    region::{Block, Region},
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

/// The coefficients so far. Each depends on its own source alone, so shards and stops do not change it.
pub(super) struct Fit {
    sources: Sources,
    coefficients: Vec<Vec3>,
    /// The sources that the job traces, and that have no coefficient yet.
    pending: Vec<usize>,
}

impl Fit {
    pub fn new(settings: &Settings, splat: Option<Splat>, region: &Region) -> Self {
        let sources = Sources::new(settings, splat);
        let pending = match splat {
            None => (0..region.pixels).map(|at| region.place(at)).collect(),
            Some(splat) => {
                let cells =
                    |block: &Block| Block([0, 1].map(|axis| splat.axes[axis].cells_under(block.0[axis].clone())));
                region.blocks.iter().flat_map(|block| cells(block).points()).map(|cell| sources.at(cell)).collect()
            }
        };
        Self { coefficients: vec![Vec3::ZERO; sources.len()], sources, pending }
    }

    /// Goes on until all are fitted, and then returns the controls, or until `stop` says so.
    pub fn advance(
        &mut self,
        (scene, guide): (&Scene, Option<&Guide>),
        settings: &Settings,
        stop: &(dyn Fn() -> bool + Sync),
    ) -> Option<Controls> {
        let (sources, mut direct) = (&self.sources, settings.clone());
        direct.max_depth = Some(settings.max_depth.map_or(2, |depth| depth.min(2)));
        let count = 1 << (settings.spp / COUNT_OVER_PILOT).clamp(COUNTS[0], COUNTS[1]).ilog2();
        let replicate = Replicate::new(settings.seed, u32::MAX - 2, count);
        let [lights, bsdfs] = [settings.light_samples, settings.bsdf_samples].map(|it| it as f32);
        let probes = [Controls::probe([bsdfs, -lights], [0.0; 2]), Controls::probe([0.0; 2], [0.5; 2])];
        let integrator = Integrator::new(scene, &Sz, &direct).guided_by(guide);
        let [first, mut second] =
            probes.each_ref().map(|it| Scheduler::new(integrator.controlled_by(Some(it)), 0, &|_| {}, stop));
        second.memories = first.memories.clone();

        let fit = |task: &[usize]| {
            let points = Vec::from_iter(task.iter().map(|&at| sources.bits(at)));
            let [differences, overlaps] = [&first, &second].map(|scheduler| {
                let mut sums = vec![Vec3::ZERO; points.len()];
                scheduler.trace_samples(replicate, sources.splat, &points, 0..count, &mut |run| {
                    run.radiance.iter().for_each(|it| sums[run.owner] += Vec3::from_slice(it) / count as f32);
                });
                sums
            });
            Vec::from_iter(differences.into_iter().zip(overlaps).map(|it| solve(it.0, (lights + bsdfs) * it.1)))
        };
        let (tasks, length) = (std::mem::take(&mut self.pending), (TASK / count) as usize);
        let results: Vec<_> =
            tasks.par_chunks(length).with_max_len(1).map(|task| (!first.should_stop()).then(|| fit(task))).collect();
        for (task, result) in tasks.chunks(length).zip(results) {
            match result {
                Some(fitted) => task.iter().zip(fitted).for_each(|(&at, it)| self.coefficients[at] = it),
                None => self.pending.extend(task),
            }
        }
        let [left, top, ..] = settings.window();
        let origin = sources.bits(0) + Pixel { x: left as u16, y: top as u16 }.to_bits();
        let controls = || Controls::new(std::mem::take(&mut self.coefficients), origin, sources.width() as u32);
        self.pending.is_empty().then(controls)
    }
}

/// Returns the coefficient, given n₂μ₁ − n₁μ₂ and (n₁ + n₂) m.
fn solve(difference: Vec3, overlap: Vec3) -> Vec3 {
    let denominator = (1.0 - overlap).max(Vec3::ZERO);
    let fitted = difference * denominator / (denominator * denominator + DAMPING * DAMPING * (1.0 - denominator));
    // Light that is not finite is left for the image to report.
    if fitted.abs().cmplt(Vec3::splat(1e24)).all() { fitted } else { Vec3::ZERO }
}
