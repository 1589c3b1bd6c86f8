//! Replicates in which each cell has a count of its own, for adaptive sampling.

use rayon::prelude::*;

use super::{Tiling, add::step};
use crate::render::{
    estimate::Replicate,
    levels::Level,
    schedule::{Cell, Scheduler},
    sources::{Quarters, Summary},
};

impl Tiling {
    /// Gives each cell that has a level 2 to that power samples, which then weigh as one. Returns the summaries of those
    /// that a stop has not left unfinished.
    pub fn fill(
        &self,
        (scheduler, seed): (&Scheduler, u64),
        level: &(dyn Fn([usize; 2]) -> Option<Level> + Sync),
        words: &mut [Cell],
    ) -> Vec<Vec<([usize; 2], Summary)>> {
        let (stride, together) = (self.stride(), (self.tiles.len() / 64).clamp(1, self.tiles_in_task(1)));
        let fill = |(task, words): (usize, &mut [Cell])| {
            let (mut sources, mut found) =
                (self.sources(task * together..task * together + words.len() / stride), Vec::new());
            sources.retain(|source| level(source.cell).is_some());
            sources.sort_by_cached_key(|source| level(source.cell));
            for alike in sources.chunk_by(|a, b| level(a.cell) == level(b.cell)) {
                let (level, step) = (level(alike[0].cell).unwrap_or_default(), step(alike, scheduler.grain()));
                let (count, mut sums) = (1 << level, vec![Quarters::default(); alike.len()]);
                for start in (0..count).step_by(step as usize) {
                    if scheduler.should_stop() {
                        return found;
                    }
                    let samples = (Replicate { seed, count }, start..count.min(start + step));
                    self.add(scheduler, alike, samples, (count as f32).recip(), words, &mut |run| {
                        sums[run.owner].add(level, run)
                    });
                }
                found.extend(alike.iter().map(|source| source.cell).zip(sums.into_iter().map(|it| it.summary(level))));
            }
            found
        };
        words.par_chunks_mut(together * stride).enumerate().with_max_len(1).map(fill).collect()
    }

    /// Marks every tile as having taken one sample, once all its cells are filled.
    pub fn finish(&self, words: &mut [Cell]) {
        words.iter_mut().step_by(self.stride()).for_each(|tile| tile.taken = 1);
    }
}
