//! Shares samples among threads.

use std::{
    ops::Range,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
};

use evenlight_samplers::Pixel;
use rayon::prelude::*;

use super::{
    Progress,
    estimate::{Moments, Replicate},
};
use crate::{
    integrator::{ARRAY, Integrator, Wavefront},
    simd::BATCH,
};

/// The paths of one replicate in a task, where pixels have few enough: under a millisecond's work.
pub(crate) const TASK: u32 = 4 * BATCH as u32;
/// A pixel with more samples than this reports its progress, and can be stopped, in parts.
pub(crate) const PART: u32 = 2 * ARRAY;

pub(crate) struct Tracer<'a> {
    integrator: Integrator<'a>,
    width: usize,
    /// Each thread locks only its own.
    memories: Vec<Mutex<Option<Box<Wavefront>>>>,
    progress: &'a (dyn Fn(Progress) + Sync),
    stop: &'a (dyn Fn() -> bool + Sync),
    stopped: AtomicBool,
    done: AtomicU64,
    planned: u64,
    rate: f64,
}

impl<'a> Tracer<'a> {
    pub fn new(
        integrator: Integrator<'a>,
        width: u32,
        progress: &'a (dyn Fn(Progress) + Sync),
        stop: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        let memories = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        Self {
            integrator,
            width: width as usize,
            memories,
            progress,
            stop,
            stopped: AtomicBool::new(false),
            done: AtomicU64::new(0),
            planned: 0,
            rate: 0.0,
        }
    }

    pub fn paths_done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    /// Never before some paths are done, so that a render that is stopped and run again gets on.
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

    /// Paths per second in the last work that was [`timed`](Self::timed).
    pub fn recent_rate(&self) -> f64 {
        self.rate
    }

    pub fn timed(&mut self, work: impl FnOnce(&Self)) {
        let (start, before) = (std::time::Instant::now(), self.paths_done());
        work(self);
        if self.paths_done() > before {
            self.rate = (self.paths_done() - before) as f64 / start.elapsed().as_secs_f64().max(1e-6);
        }
    }

    /// Fills `results` with what `finish` makes of the `replicates`. `place` gives each one's pixel in the image.
    /// A stop leaves replicates out.
    pub fn trace<T: Send>(
        &self,
        replicates: &[Replicate],
        place: impl Fn(usize) -> usize + Sync,
        finish: impl Fn(&Moments) -> T + Sync,
        results: &mut [T],
    ) {
        let task_pixels = TASK.div_ceil(replicates[0].count) as usize;
        results.par_chunks_mut(task_pixels).with_max_len(1).enumerate().for_each(|(task, results)| {
            let places = (task * task_pixels..task * task_pixels + results.len()).map(&place);
            let (mut moments, mut sums) = (vec![Moments::default(); results.len()], vec![[0.0; 3]; results.len()]);
            'replicates: for &replicate in replicates {
                for first in (0..replicate.count).step_by(PART as usize) {
                    if self.should_stop() {
                        break 'replicates;
                    }
                    self.accumulate(
                        replicate,
                        places.clone(),
                        first..first.saturating_add(PART).min(replicate.count),
                        &mut sums,
                    );
                }
                moments
                    .iter_mut()
                    .zip(&mut sums)
                    .for_each(|(moments, sum)| moments.add(std::mem::take(sum), replicate.count));
            }
            results.iter_mut().zip(&moments).for_each(|(result, moments)| *result = finish(moments));
        });
    }

    /// Adds the samples `indices` of the pixels at `places` to their sums, on this thread.
    pub fn accumulate(
        &self,
        replicate: Replicate,
        places: impl Iterator<Item = usize>,
        indices: Range<u32>,
        sums: &mut [[f64; 3]],
    ) {
        let pixels: Vec<u32> =
            places.map(|at| Pixel { x: (at % self.width) as u16, y: (at / self.width) as u16 }.to_bits()).collect();
        let memory = &self.memories[rayon::current_thread_index().unwrap_or(0)];
        let lock = || memory.lock().unwrap_or_else(PoisonError::into_inner);
        let mut wave = lock().take().unwrap_or_else(|| Box::new(self.integrator.wavefront()));
        let paths = pixels.len() as u64 * indices.len() as u64;
        self.integrator.randomised(replicate.seed, replicate.count).accumulate(&mut wave, &pixels, indices, sums);
        *lock() = Some(wave);
        let done = self.done.fetch_add(paths, Relaxed) + paths;
        (self.progress)(Progress { done, total: self.planned.max(done) });
    }
}
