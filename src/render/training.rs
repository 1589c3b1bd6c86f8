//! Trains a guide before the image's samples begin. Its paths have a seed and a sampler of their own, and are thrown
//! away, so the image's replicates stay independent.

use std::ops::Range;

use evenlight_samplers::{Pixel, Sobol, integrate::derive_seed};
use evenlight_scene::Settings;
use evenlight_simd::BATCH;
use rayon::prelude::*;

use super::{
    estimate::Replicate,
    pilot::Trained,
    schedule::{Memories, Progress, Scheduler},
};
use crate::{
    guiding::{Guide, Harvest, Trainer},
    integrator::Integrator,
    scene::Scene,
};

/// Passes start at this size, and double up to the largest, which bounds the memory of their records.
const FIRST_PASS: usize = 1 << 13;
const LARGEST_PASS: usize = 1 << 17;
/// A large budget has larger passes, so that it has about this many and keeps more threads busy.
const MOST_PASSES: usize = 32;

pub(super) struct Training<'a> {
    scene: &'a Scene,
    settings: Settings,
    trainer: Trainer,
    /// The number of paths in all, which is a power of two, and in the passes that have ended.
    budget: usize,
    done: usize,
    /// A harvest for each batch of a pass, and whether it is of the current one.
    harvests: Vec<Harvest>,
    are_fresh: Vec<bool>,
    memories: Memories,
    /// The sums of each pixel, if the render is adaptive.
    pub pilot: Vec<Trained>,
}

impl<'a> Training<'a> {
    pub fn new(scene: &'a Scene, settings: &Settings, budget: usize) -> Self {
        let (settings, trainer) = (unsplit(settings), Trainer::new(budget, scene.lighting.has_environment()));
        let pilot = vec![Trained::default(); if settings.is_adaptive() { settings.pixels() } else { 0 }];
        Self {
            pilot,
            scene,
            settings,
            trainer,
            budget,
            done: 0,
            harvests: Vec::new(),
            are_fresh: Vec::new(),
            memories: Memories::default(),
        }
    }

    /// Returns the guide as it stands.
    pub fn guide(&self) -> Guide {
        self.trainer.guide()
    }

    pub fn is_finished(&self) -> bool {
        self.done >= self.budget
    }

    /// Returns the number of paths in the passes that have ended.
    pub fn paths(&self) -> usize {
        self.done
    }

    /// Goes on with a pass until it ends or `stop` says so, and returns whether it has ended. `progress` is given the
    /// share of all the paths that is done.
    pub fn run_pass(&mut self, progress: &(dyn Fn(f64) + Sync), stop: &(dyn Fn() -> bool + Sync)) -> bool {
        let paths = self.done.clamp(FIRST_PASS, LARGEST_PASS.max(self.budget / MOST_PASSES));
        let samples = paths.div_ceil(self.settings.pixels()).next_power_of_two();
        let replicate = Replicate::new(derive_seed(self.settings.seed, u64::MAX), self.done as u32, samples as u32);
        let pixels = spread_pixels(&self.settings, paths / samples, replicate.seed);
        self.harvests.resize_with(paths / BATCH, Harvest::default);
        self.are_fresh.resize(paths / BATCH, false);

        let before = self.done + BATCH * self.are_fresh.iter().filter(|&&it| it).count();
        let report = |now: Progress| progress((before as f64 + now.done as f64) / self.budget as f64);
        let guide = self.trainer.next_guide();
        let integrator = Integrator::new(self.scene, &Sobol, &self.settings).guided_by(Some(&guide));
        let mut scheduler = Scheduler::new(integrator, self.settings.window()[2], &report, stop);
        scheduler.memories = self.memories.clone();
        let batches = self.harvests.par_iter_mut().zip(&mut self.are_fresh).enumerate().with_max_len(1);
        batches.filter(|(_, (_, is_fresh))| !**is_fresh && !scheduler.should_stop()).for_each(
            |(at, (harvest, is_fresh))| {
                let (owners, indices) = batch(at, samples);
                scheduler
                    .trace_visits(replicate, &pixels[owners], indices, |journal| self.trainer.reap(journal, harvest));
                *is_fresh = true;
            },
        );
        if self.are_fresh.contains(&false) {
            return false;
        }
        self.trainer.learn(self.settings.simd, &self.harvests);
        // The first passes are far noisier than the image will be.
        if !self.pilot.is_empty() && self.done >= self.budget / 8 {
            self.note(&pixels, samples);
        }
        self.are_fresh.clear();
        self.done += paths;
        true
    }

    /// Adds the paths of a pass, which took this many samples in each of these pixels, to the pilot.
    fn note(&mut self, pixels: &[u32], samples: usize) {
        for (path, outcome) in self.harvests.iter().flat_map(|harvest| &harvest.outcomes).enumerate() {
            let (Pixel { x, y }, [emitted, scattered]) = (Pixel::from_bits(pixels[path / samples]), outcome.radiance);
            let sums = &mut self.pilot[usize::from(y) * self.settings.size()[0] + usize::from(x)];
            (sums.count, sums.emitted) = (sums.count + 1.0, sums.emitted + emitted);
            (sums.scattered, sums.squares) = (sums.scattered + scattered, sums.squares + scattered * scattered);
        }
    }
}

/// Returns the settings with one light sample and one bounce at each vertex.
pub(super) fn unsplit(settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    (settings.light_samples, settings.bsdf_samples) = (1, 1);
    settings
}

/// Returns the pixels and the sample indices of the batch number `at`, if each pixel takes `samples`, a power of two.
fn batch(at: usize, samples: usize) -> (Range<usize>, Range<u32>) {
    let (owner, index) = (at * BATCH / samples, at * BATCH % samples);
    (owner..owner + BATCH.div_ceil(samples), index as u32..(index + samples.min(BATCH)) as u32)
}

/// Picks a random pixel from each of `count` equal stretches of the image, which has at least as many.
pub(super) fn spread_pixels(settings: &Settings, count: usize, seed: u64) -> Vec<u32> {
    let (all, width) = (settings.pixels() as u64, settings.size()[0] as u64);
    let pixel = |stretch: u64| {
        let at = (stretch * all + derive_seed(seed, stretch) % all) / count as u64;
        Pixel { x: (at % width) as u16, y: (at / width) as u16 }.to_bits()
    };
    (0..count as u64).map(pixel).collect()
}
