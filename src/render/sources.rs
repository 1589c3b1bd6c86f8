//! What takes samples in an adaptive render: the pixels, or the cells of a splatted image.

use std::ops::Range;

use evenlight_samplers::Pixel;
use evenlight_scene::Settings;
use glam::Vec3;
use rayon::prelude::*;

use super::{
    estimate::Replicate,
    levels::Level,
    schedule::{PART, Scheduler, TASK},
};
use crate::{filter::Splat, integrator::Traced};

/// The sources fall into this many classes, by whether their two numbers are odd. Each is traced before the next.
pub(super) const CLASSES: usize = 4;

/// A grid of sources, which are numbered in rows.
pub(super) struct Sources {
    pub splat: Option<Splat>,
    /// The numbers of its columns and of its rows.
    spans: [Range<usize>; 2],
    /// The size of the image.
    pub pixels: [usize; 2],
}

impl Sources {
    pub fn new(settings: &Settings, splat: Option<Splat>) -> Self {
        let pixels = settings.size();
        let spans = [0, 1].map(|axis| splat.map_or(0..pixels[axis], |it| it.axes[axis].cells_under(0..pixels[axis])));
        Self { splat, spans, pixels }
    }

    pub fn width(&self) -> usize {
        self.spans[0].len()
    }

    pub fn len(&self) -> usize {
        self.width() * self.spans[1].len()
    }

    /// Returns a source's column and row, as samplers and tiles know them.
    pub fn point(&self, at: usize) -> [usize; 2] {
        [self.spans[0].start + at % self.width(), self.spans[1].start + at / self.width()]
    }

    pub fn at(&self, [x, y]: [usize; 2]) -> usize {
        (y - self.spans[1].start) * self.width() + x - self.spans[0].start
    }

    /// Returns a source's class. The second fills the middles of the squares of the first.
    pub fn class(&self, at: usize) -> usize {
        [[0, 2], [3, 1]][at / self.width() % 2][at % self.width() % 2]
    }

    /// Returns the sources of a class, in order.
    pub fn members(&self, class: usize) -> Vec<usize> {
        let ([x, y], width) = ([[0, 0], [1, 1], [1, 0], [0, 1]][class], self.width());
        (y * width..self.len()).step_by(2 * width).flat_map(|row| (row + x..row + width).step_by(2)).collect()
    }

    /// Returns a pixel that a source lies on.
    pub fn pixel_under(&self, at: usize) -> usize {
        let point = self.point(at);
        let [x, y] =
            [0, 1].map(|axis| self.splat.map_or(point[axis], |it| it.axes[axis].pixels_beside(point[axis])[1]));
        y * self.pixels[0] + x
    }

    /// Returns the four sources that cover a pixel. They are all the pixel itself if the filter is sampled.
    pub fn over(&self, pixel: usize) -> [usize; 4] {
        let Some(splat) = self.splat else { return [pixel; 4] };
        let first = self.at([pixel % self.pixels[0], pixel / self.pixels[0]].map(|it| it + splat.taps() / 2 - 1));
        [first, first + 1, first + self.width(), first + self.width() + 1]
    }

    /// Traces each of the `chosen` sources at its level, and has `add` sum up its samples from `start`. The result is
    /// in no particular order, and lacks those that a stop left unfinished.
    pub fn trace<T: Clone + Send + Sync>(
        &self,
        (scheduler, seed): (&Scheduler, u64),
        mut chosen: Vec<(usize, Level)>,
        start: T,
        add: impl Fn(&mut T, (usize, Level), &Traced) + Sync,
    ) -> Vec<(usize, T)> {
        // The longest tasks go first, so that the threads end together.
        chosen.sort_by_key(|&(_, level)| std::cmp::Reverse(level));
        let by_level = chosen.chunk_by(|a, b| a.1 == b.1);
        let tasks = Vec::from_iter(by_level.flat_map(|alike| alike.chunks(TASK.div_ceil(1 << alike[0].1) as usize)));
        let trace = |task: &[(usize, Level)]| {
            let points = task.iter().map(|&(at, _)| self.point(at));
            let points = Vec::from_iter(points.map(|[x, y]| Pixel { x: x as u16, y: y as u16 }.to_bits()));
            let (count, mut sums) = (1 << task[0].1, Vec::from_iter(task.iter().map(|&(at, _)| (at, start.clone()))));
            for first in (0..count).step_by(PART as usize) {
                if scheduler.should_stop() {
                    return Vec::new();
                }
                let (indices, sink) = (first..count.min(first + PART), &mut |run: Traced| {
                    add(&mut sums[run.owner].1, task[run.owner], &run)
                });
                scheduler.trace_samples(Replicate { seed, count }, self.splat, &points, indices, sink);
            }
            sums
        };
        Vec::from_iter(tasks.into_par_iter().with_max_len(1).map(trace).collect::<Vec<_>>().into_iter().flatten())
    }

    /// Traces them in the same way, and sums up their quarters.
    pub fn quarters(&self, randomisation: (&Scheduler, u64), chosen: Vec<(usize, Level)>) -> Vec<(usize, Quarters)> {
        self.trace(randomisation, chosen, Quarters::default(), |sums, (_, level), run| sums.add(level, run))
    }
}

/// The sums of the four quarters of a source's samples. How they differ tells its noise, with much of the gain of
/// stratification in it.
#[derive(Clone, Copy, Default)]
pub(super) struct Quarters([[f64; 3]; 4]);

impl Quarters {
    pub fn add(&mut self, level: Level, run: &Traced) {
        let (shift, mut index, mut rest) = (level.saturating_sub(2), run.first_index as usize, run.radiance);
        while let Some(quarter) =
            rest.split_off(..rest.len().min((((index >> shift) + 1) << shift) - index)).filter(|it| !it.is_empty())
        {
            let add = |sum: [f64; 3], path: &[f32; 4]| [0, 1, 2].map(|at| sum[at] + f64::from(path[at]));
            self.0[index >> shift] = quarter.iter().fold(self.0[index >> shift], add);
            index += quarter.len();
        }
    }

    pub fn sum(&self) -> [f64; 3] {
        [0, 1, 2].map(|channel| self.0.iter().map(|quarter| quarter[channel]).sum())
    }

    /// Returns the mean, the variance of a quarter's mean, and the count of a quarter. A single sample has no variance.
    pub fn moments(&self, level: Level) -> (Vec3, Option<Vec3>, f32) {
        let (parts, count) = (1 << level.min(2), (1u32 << level.saturating_sub(2)) as f32);
        let means = self.0[..parts].iter().map(|sum| Vec3::from(sum.map(|it| it as f32)) / count);
        let mean = means.clone().sum::<Vec3>() / parts as f32;
        let squares: Vec3 = means.map(|it| (it - mean) * (it - mean)).sum();
        (mean, (parts > 1).then(|| squares / (parts - 1) as f32), count)
    }
}
