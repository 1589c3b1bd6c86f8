//! Shares samples among threads.

use std::{
    ops::Range,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
};

use bytemuck::{Pod, Zeroable};
use evenlight_samplers::{Pixel, SimdLevel};
use evenlight_simd::BATCH;
use rayon::prelude::*;

use super::estimate::{Moments, Replicate};
use crate::{
    filter::Splat,
    guiding::Journal,
    integrator::{ARRAY, Integrator, Traced, Wavefront},
};

/// The paths of one replicate in a task, where pixels have few enough: under a millisecond's work.
pub(super) const TASK: u32 = 4 * BATCH as u32;
/// A pixel with more samples than this reports its progress, and can be stopped, in parts.
pub(super) const PART: u32 = 2 * ARRAY;

/// How far a render has come, in paths.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The paths that are finished.
    pub done: u64,
    /// The paths that are planned in all. An adaptive render revises this.
    pub total: u64,
    /// While a guide is trained, the share of that work that is done. Its paths count in neither of the other two.
    pub training: Option<f64>,
}

/// One pixel of one replicate. Checkpoints store these words.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Cell {
    pub sum: [f64; 3],
    /// The number of samples in the sum, which are always the first ones.
    pub taken: u64,
}

impl Cell {
    /// Counts it as a replicate, if it has any samples.
    pub fn add_to(self, moments: &mut Moments) {
        if self.taken > 0 {
            moments.add(self.sum, self.taken as u32);
        }
    }
}

/// Adds paths to a sum one by one, which makes it the same however they are divided.
#[inline]
pub(super) fn added(sum: [f64; 3], paths: &[[f32; 4]]) -> [f64; 3] {
    paths.iter().fold(sum, |sum, path| [0, 1, 2].map(|at| sum[at] + f64::from(path[at])))
}

/// The working memory of each thread, which locks only its own.
#[derive(Clone)]
pub(super) struct Memories(Arc<[Mutex<Option<Box<Wavefront>>>]>);

impl Default for Memories {
    fn default() -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Mutex::default()).collect())
    }
}

pub(super) struct Scheduler<'a> {
    integrator: Integrator<'a>,
    width: usize,
    pub memories: Memories,
    progress: &'a (dyn Fn(Progress) + Sync),
    stop: &'a (dyn Fn() -> bool + Sync),
    stopped: AtomicBool,
    done: AtomicU64,
    planned: u64,
    rate: f64,
}

impl<'a> Scheduler<'a> {
    pub fn new(
        integrator: Integrator<'a>,
        width: u32,
        progress: &'a (dyn Fn(Progress) + Sync),
        stop: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        Self {
            integrator,
            width: width as usize,
            memories: Memories::default(),
            progress,
            stop,
            stopped: AtomicBool::new(false),
            done: AtomicU64::new(0),
            planned: 0,
            rate: 0.0,
        }
    }

    pub fn simd(&self) -> SimdLevel {
        self.integrator.settings.simd
    }

    /// Returns how many of a pixel's samples must be traced at once.
    pub fn grain(&self) -> u32 {
        Integrator::grain(self.integrator.sampler)
    }

    pub fn paths_done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    /// Asks the caller whether to stop. It never does before some paths are done, so that a render that is
    /// stopped and run again gets on.
    pub fn should_stop(&self) -> bool {
        if !self.has_stopped() && (self.stop)() && self.paths_done() > 0 {
            self.stopped.store(true, Relaxed);
        }
        self.has_stopped()
    }

    pub fn has_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// Sets the number of paths that progress reports expect from now on.
    pub fn expect(&mut self, paths: u64) {
        self.planned = self.paths_done().saturating_add(paths);
    }

    /// Returns the paths per second of the last work that was [`timed`](Self::timed).
    pub fn recent_rate(&self) -> f64 {
        self.rate
    }

    pub fn timed<T>(&mut self, work: impl FnOnce(&Self) -> T) -> T {
        let (start, before) = (std::time::Instant::now(), self.paths_done());
        let result = work(self);
        if self.paths_done() > before {
            self.rate = (self.paths_done() - before) as f64 / start.elapsed().as_secs_f64().max(1e-6);
        }
        result
    }

    /// Fills `means` with those of one replicate. `place` gives each one's pixel in the image. A stop cuts them short.
    pub fn trace_means(&self, replicate: Replicate, place: impl Fn(usize) -> usize + Sync, means: &mut [[f32; 3]]) {
        let task_pixels = TASK.div_ceil(replicate.count) as usize;
        means.par_chunks_mut(task_pixels).with_max_len(1).enumerate().for_each(|(task, means)| {
            let mut cells = vec![Cell::zeroed(); means.len()];
            self.top_up(replicate, replicate.count, &mut cells, |at| place(task * task_pixels + at));
            for (mean, cell) in means.iter_mut().zip(cells).filter(|(_, cell)| cell.taken > 0) {
                *mean = cell.sum.map(|sum| (sum / cell.taken as f64) as f32);
            }
        });
    }

    /// Brings `cells` up to `end` samples on this thread, unless the render stops. `place` gives each cell's pixel in
    /// the image.
    pub fn top_up(&self, replicate: Replicate, end: u32, cells: &mut [Cell], place: impl Fn(usize) -> usize) {
        let mut first = 0;
        for alike in cells.chunk_by_mut(|a, b| a.taken == b.taken) {
            let pixel = |at: usize| Pixel { x: (at % self.width) as u16, y: (at / self.width) as u16 }.to_bits();
            let pixels: Vec<u32> = (first..first + alike.len()).map(&place).map(pixel).collect();
            first += alike.len();
            while alike[0].taken < end.into() && !self.should_stop() {
                let indices = alike[0].taken as u32..(alike[0].taken as u32).saturating_add(PART).min(end);
                self.trace_samples(replicate, None, &pixels, indices, &mut |run| {
                    let Cell { sum, taken } = alike[run.owner];
                    alike[run.owner] = Cell { sum: added(sum, run.radiance), taken: taken + run.radiance.len() as u64 };
                });
            }
        }
    }

    /// Traces the samples `indices` of some pixels, or of cells of `splat`, on this thread. Every sample of every kind
    /// of render goes through here.
    pub fn trace_samples(
        &self,
        replicate: Replicate,
        splat: Option<Splat>,
        pixels: &[u32],
        indices: Range<u32>,
        sink: &mut dyn FnMut(Traced),
    ) {
        let integrator = self.integrator.randomised(replicate.seed, replicate.count, splat);
        self.work(pixels.len() as u64 * indices.len() as u64, |wave| {
            integrator.trace_samples(wave, pixels, indices, sink)
        });
    }

    /// Traces a batch of training paths on this thread, and gives `keep` their journal.
    pub fn trace_visits(&self, replicate: Replicate, pixels: &[u32], indices: Range<u32>, keep: impl FnOnce(&Journal)) {
        let integrator = self.integrator.randomised(replicate.seed, replicate.count, None);
        self.work((pixels.len() * indices.len()) as u64, |wave| keep(integrator.trace_visits(wave, pixels, indices)));
    }

    /// Lends this thread's memory for this many paths, and then reports them.
    fn work(&self, paths: u64, trace: impl FnOnce(&mut Wavefront)) {
        let memory = &self.memories.0[rayon::current_thread_index().unwrap_or(0) % self.memories.0.len()];
        let lock = || memory.lock().unwrap_or_else(PoisonError::into_inner);
        let mut wave = lock().take().unwrap_or_else(|| Box::new(self.integrator.wavefront()));
        trace(&mut wave);
        *lock() = Some(wave);
        let done = self.done.fetch_add(paths, Relaxed) + paths;
        (self.progress)(Progress { done, total: self.planned.max(done), training: None });
    }
}
