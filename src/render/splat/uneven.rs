//! Replicates in which each cell has a count of its own, for adaptive sampling.

use glam::{DVec4, Vec4};
use rayon::prelude::*;

use super::{Tiling, add::step};
use crate::render::{
    estimate::Replicate,
    levels::Level,
    schedule::{Cell, Scheduler},
    sources::{Quarters, Summary},
};

impl Tiling {
    /// Gives each cell that has a level 2 to that power samples, which then weigh as one. Returns what `finish`
    /// makes of the summary of each that a stop has not left unfinished.
    pub fn fill<T: Send>(
        &self,
        (scheduler, seed): (&Scheduler, u64),
        level: &(dyn Fn([usize; 2]) -> Option<Level> + Sync),
        words: &mut [Cell],
        finish: impl Fn([usize; 2], Level, &Summary) -> T + Sync,
    ) -> Vec<Vec<T>> {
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
                found.extend(alike.iter().zip(sums).map(|(it, sums)| finish(it.cell, level, &sums.summary(level))));
            }
            found
        };
        words.par_chunks_mut(together * stride).enumerate().with_max_len(1).map(fill).collect()
    }

    /// Returns what a cell has added to each of its taps, if the filter is so narrow that no two cells share a slot.
    pub fn taps_of(&self, cell: [usize; 2], words: &[Cell]) -> Option<Vec<Vec4>> {
        let ([block], 2) = (&self.blocks[..], self.splat.taps()) else { return None };
        let [x, y] = [0, 1].map(|axis| cell[axis] / self.side - block.tiles[axis].start);
        let (first, row) = (self.first_slot(y * block.tiles[0].len() + x, cell), self.slots());
        Some([0, 1, row, row + 1].map(|tap| DVec4::from_array(bytemuck::cast(words[first + tap])).as_vec4()).into())
    }

    /// Marks every tile as having taken one sample, once all its cells are filled.
    pub fn finish(&self, words: &mut [Cell]) {
        words.iter_mut().step_by(self.stride()).for_each(|tile| tile.taken = 1);
    }
}
