//! Traces the samples of tiles, and adds them to their sums.

use std::ops::Range;

use evenlight_samplers::Pixel;
use evenlight_simd::{Float, Simd, lane_count, simd, with_simd};
use fearless_simd::{f64x4, prelude::*};
use rayon::prelude::*;

use super::Tiling;
use crate::{
    filter::MOST_TAPS,
    integrator::Traced,
    render::{
        estimate::Replicate,
        region::Block,
        schedule::{Cell, Scheduler, TASK},
    },
};

/// Cells are padded to an odd multiple of this, the widest lanes. That keeps their samples out of each other's cache
/// sets.
const PADDING: usize = 16;

/// A cell that takes samples, and where among a task's words its first tap's slot is.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub cell: [usize; 2],
    slot: usize,
}

/// Some samples of some cells. They lie by sample, and then by cell.
struct Samples {
    /// The number of cells, padded.
    width: usize,
    /// The cells' numbers, and the samples' places in them.
    cells: [Vec<f32>; 2],
    u: [Vec<f32>; 2],
    radiance: Vec<[f32; 4]>,
}

impl Tiling {
    /// Brings every tile from `samples.start` or more up to `samples.end`, unless the render stops.
    pub fn top_up(&self, scheduler: &Scheduler, replicate: Replicate, samples: Range<u32>, words: &mut [Cell]) {
        let (stride, together) = (self.stride(), self.tiles_in_task(samples.len() as u64));
        words.par_chunks_mut(together * stride).with_max_len(1).enumerate().for_each(|(task, mut words)| {
            let mut first = task * together;
            while let Some(&Cell { mut taken, .. }) = words.first() {
                let count = words.iter().step_by(stride).take_while(|tile| tile.taken == taken).count();
                let alike = words.split_off_mut(..count * stride).expect("the tiles are whole");
                let sources = self.sources(first..first + count);
                while taken < samples.end.into() && !scheduler.should_stop() {
                    let end = (taken as u32).saturating_add(step(&sources, scheduler.grain())).min(samples.end);
                    self.add(scheduler, &sources, (replicate, taken as u32..end), 1.0, alike, &mut |_| {});
                    taken = end.into();
                    alike.iter_mut().step_by(stride).for_each(|tile| tile.taken = taken);
                }
                first += count;
            }
        });
    }

    pub(super) fn tiles_in_task(&self, samples: u64) -> usize {
        u64::from(TASK).div_ceil(samples * self.side.pow(2) as u64) as usize
    }

    pub(super) fn sources(&self, tiles: Range<usize>) -> Vec<Source> {
        let of_tile =
            |(number, tile)| Block::points(tile).map(move |cell| Source { cell, slot: self.first_slot(number, cell) });
        self.tiles[tiles].iter().enumerate().flat_map(of_tile).collect()
    }

    /// Traces the samples `indices` of the sources, and adds them with their weights times `scale`. `watch` sees each.
    pub(super) fn add(
        &self,
        scheduler: &Scheduler,
        sources: &[Source],
        (replicate, indices): (Replicate, Range<u32>),
        scale: f32,
        words: &mut [Cell],
        watch: &mut dyn FnMut(&Traced),
    ) {
        let width = sources.len().next_multiple_of(PADDING) | PADDING;
        let numbers = |axis: usize| (0..width).map(|at| sources[at % sources.len()].cell[axis] as f32).collect();
        let mut samples = Samples {
            width,
            cells: [0, 1].map(numbers),
            u: [0, 1].map(|_| vec![0.0; width * indices.len()]),
            radiance: vec![[0.0; 4]; width * indices.len()],
        };
        let cells =
            Vec::from_iter(sources.iter().map(|it| Pixel { x: it.cell[0] as u16, y: it.cell[1] as u16 }.to_bits()));
        scheduler.trace_samples(replicate, Some(self.splat), &cells, indices.clone(), &mut |run| {
            watch(&run);
            let places = ((run.first_index - indices.start) as usize * width + run.owner..).step_by(width);
            for (((place, &[red, green, blue, _]), &u), &v) in places.zip(run.radiance).zip(run.u[0]).zip(run.u[1]) {
                (samples.radiance[place], samples.u[0][place], samples.u[1][place]) = ([red, green, blue, 1.0], u, v);
            }
        });
        let slots = bytemuck::cast_slice_mut(words);
        with_simd!(scheduler.simd(), simd => match self.splat.taps() {
            2 => self.splat_all::<_, 2>(simd, sources, &samples, scale, slots),
            4 => self.splat_all::<_, 4>(simd, sources, &samples, scale, slots),
            _ => self.splat_all::<_, MOST_TAPS>(simd, sources, &samples, scale, slots),
        });
    }

    /// `TAPS` is the number of taps or, for all the wider filters, [`MOST_TAPS`].
    #[simd]
    fn splat_all<S: Simd, const TAPS: usize>(
        &self,
        simd: S,
        sources: &[Source],
        samples: &Samples,
        scale: f32,
        slots: &mut [[f64; 4]],
    ) {
        let (taps, row) = (if TAPS == MOST_TAPS { self.splat.taps().min(TAPS) } else { TAPS }, self.slots());
        let mut weights = [[[0.0; PADDING]; TAPS]; 2];
        for first in (0..samples.radiance.len()).step_by(samples.width) {
            for (sources, start) in sources.chunks(PADDING).zip((0..).step_by(PADDING)) {
                for (axis, weights) in weights.iter_mut().enumerate() {
                    for lane in (0..sources.len()).step_by(lane_count::<S>()) {
                        let cell = Float::load(simd, &samples.cells[axis], start + lane);
                        let u = Float::load(simd, &samples.u[axis], first + start + lane);
                        for (tap, weights) in weights[..taps].iter_mut().enumerate() {
                            let weight = self.splat.axes[axis].weight(cell, u, tap);
                            if axis == 0 { weight } else { weight * scale }.store(weights, lane);
                        }
                    }
                }
                for (lane, (source, radiance)) in sources.iter().zip(&samples.radiance[first + start..]).enumerate() {
                    let (radiance, mut across) = (f64x4::simd_from(simd, radiance.map(f64::from)), [0.0; TAPS]);
                    for (across, weights) in across.iter_mut().zip(&weights[0][..taps]) {
                        *across = f64::from(weights[lane % PADDING]);
                    }
                    for (tap, down) in weights[1][..taps].iter().enumerate() {
                        let value = radiance * f64::from(down[lane % PADDING]);
                        for (slot, &across) in slots[source.slot + tap * row..][..taps].iter_mut().zip(&across) {
                            *slot = *value.mul_add(across, f64x4::simd_from(simd, *slot));
                        }
                    }
                }
            }
        }
    }
}

/// Returns how many samples of each source to trace at a time.
pub(super) fn step(sources: &[Source], grain: u32) -> u32 {
    (TASK as usize / sources.len()).next_power_of_two().max(grain as usize) as u32
}
