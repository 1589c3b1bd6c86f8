//! The running sums of a render with the same count in every pixel.

use std::{ops::Range, time::Instant};

use bytemuck::Zeroable;
use evenlight_io::{Error, Result};
use evenlight_scene::Settings;
use rayon::prelude::*;

use super::{
    estimate::{Moments, Replicate},
    region::Region,
    schedule::{Cell, Scheduler, TASK},
    shard::Shard,
    splat::{Gatherer, Tiling},
};
use crate::filter::Splat;

/// The first pass takes few samples, so that every pixel soon has some.
const FIRST_PASS: u32 = 4;

pub(super) struct Film {
    pub layout: Layout,
    pub replicates: Vec<Replicate>,
    /// The sums of each replicate in turn. If `folded` is in use they are only those of replicate number `current`.
    pub cells: Vec<Cell>,
    /// The finished replicates, by pixel. Folding them saves memory, but they cannot be continued to a larger count.
    folded: Vec<Moments>,
    current: usize,
}

/// What the sums of one replicate are: a [`Cell`] for each pixel of the region, or the words of the tiles under it.
pub(super) struct Layout {
    pub region: Region,
    pub splats: Option<(Tiling, Gatherer)>,
}

impl Layout {
    pub fn new(shard: Shard, settings: &Settings, splat: Option<Splat>) -> Self {
        let size = settings.size();
        let Some(splat) = splat else { return Self { region: Region::new(shard, size, None), splats: None } };
        let region = Region::splatted(shard, size, splat.taps());
        Self { splats: Some((Tiling::new(splat, &region.blocks), Gatherer::new(splat))), region }
    }

    pub fn words(&self) -> usize {
        self.splats.as_ref().map_or(self.region.pixels, |(tiling, _)| tiling.words())
    }

    /// Returns the number of pixels or cells that take samples.
    pub fn sources(&self) -> u64 {
        self.splats.as_ref().map_or(self.region.pixels, |(tiling, _)| tiling.cells()) as u64
    }

    /// Yields numbers of sources, and the samples that each of them has taken.
    pub fn counts<'a>(&'a self, words: &'a [Cell]) -> Box<dyn Iterator<Item = (usize, u64)> + 'a> {
        match &self.splats {
            Some((tiling, _)) => Box::new(tiling.counts(words)),
            None => Box::new(words.iter().map(|cell| (1, cell.taken))),
        }
    }

    fn top_up(&self, scheduler: &Scheduler, replicate: Replicate, samples: Range<u32>, words: &mut [Cell]) {
        if let Some((tiling, _)) = &self.splats {
            return tiling.top_up(scheduler, replicate, samples, words);
        }
        let length = TASK.div_ceil(samples.len() as u32) as usize;
        words.par_chunks_mut(length).with_max_len(1).enumerate().for_each(|(task, cells)| {
            scheduler.top_up(replicate, samples.end, cells, |at| self.region.place(task * length + at));
        });
    }

    /// Adds one replicate to the moments of each pixel that has samples, and empties the sums.
    pub fn fold(&self, words: &mut [Cell], moments: &mut [Moments]) {
        moments.par_iter_mut().with_min_len(1024).enumerate().for_each(|(at, it)| self.pixel(words, at).add_to(it));
        words.fill(Cell::zeroed());
    }

    fn pixel(&self, words: &[Cell], at: usize) -> Cell {
        let Some((tiling, gatherer)) = &self.splats else { return words[at] };
        let (block, pixel) = self.region.locate(at);
        gatherer.pixel(tiling, words, block, pixel)
    }
}

impl Film {
    pub fn new(layout: Layout, replicates: Vec<Replicate>, keep_all: bool) -> Result<Self> {
        let folds = !keep_all && replicates.len() > 1;
        let words = layout.words().checked_mul(if folds { 1 } else { replicates.len() });
        let cells = words.and_then(|words| bytemuck::try_zeroed_vec(words).ok());
        let cells = cells
            .ok_or_else(|| Error::new("there is not enough memory for the sums of so many pixels and replicates"))?;
        let folded = vec![Moments::default(); if folds { layout.region.pixels } else { 0 }];
        Ok(Self { layout, replicates, cells, folded, current: 0 })
    }

    pub fn paths_wanted(&self) -> u64 {
        self.replicates.iter().map(|it| u64::from(it.count)).sum::<u64>() * self.layout.sources()
    }

    pub fn paths_taken(&self) -> u64 {
        let folded: u64 = self.replicates[..self.current].iter().map(|it| u64::from(it.count)).sum();
        let counts = self.sums().flat_map(|words| self.layout.counts(words));
        folded * self.layout.sources() + counts.map(|(sources, taken)| sources as u64 * taken).sum::<u64>()
    }

    /// Yields the sums of each replicate that it holds.
    pub fn sums(&self) -> impl Iterator<Item = &[Cell]> {
        self.cells.chunks(self.layout.words())
    }

    /// Goes on until all is done or the scheduler stops. Passes over the image keep it even meanwhile.
    pub fn advance(&mut self, scheduler: &Scheduler) {
        let (start, layout, sources) = (Instant::now(), &self.layout, self.layout.sources());
        for number in self.current..self.replicates.len() {
            let replicate = self.replicates[number];
            let words = &mut self.cells[(number - self.current) * layout.words()..][..layout.words()];
            let mut least = layout.counts(words).map(|(_, taken)| taken as u32).min().unwrap_or(replicate.count);
            while least < replicate.count {
                let rate = scheduler.paths_done() as f64 / sources as f64 / start.elapsed().as_secs_f64();
                let end = pass_end(least, if least == 0 { 0.0 } else { rate });
                let end = end.max(scheduler.grain()).min(replicate.count);
                layout.top_up(scheduler, replicate, least..end, words);
                if scheduler.has_stopped() {
                    return;
                }
                least = end;
            }
            if !self.folded.is_empty() {
                layout.fold(words, &mut self.folded);
                self.current += 1;
            }
        }
    }

    /// Returns the moments of a pixel's samples so far.
    pub fn moments(&self, pixel: usize) -> Moments {
        let mut moments = self.folded.get(pixel).copied().unwrap_or_default();
        self.sums().for_each(|words| self.layout.pixel(words, pixel).add_to(&mut moments));
        moments
    }
}

/// Long runs of one pixel's samples trace fastest, so a pass takes all that fit in a second, and at least doubles.
fn pass_end(least: u32, samples_a_second: f64) -> u32 {
    let end = least.saturating_mul(2).max(samples_a_second as u32).max(FIRST_PASS);
    if least >= 1 << 31 { u32::MAX } else { 1 << end.ilog2() }
}
