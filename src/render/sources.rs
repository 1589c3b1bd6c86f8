//! What takes samples in an adaptive render: the pixels, or the cells of a splatted image.

use std::ops::Range;

use evenlight_samplers::Pixel;
use evenlight_scene::Settings;
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::{
    estimate::Replicate,
    levels::{Level, MAX_LEVEL},
    schedule::{PART, Scheduler, TASK, added},
};
use crate::{filter::Splat, integrator::Traced};

/// The sources fall into this many classes. Each is traced before the next.
pub(super) const CLASSES: usize = 5;
/// The class of a source, by its row and column. The first is small, since its count is a guess. The first two make a
/// grid, and the third fills the middles of its squares.
const PATTERN: [[usize; 4]; 4] = [[0, 3, 1, 3], [4, 2, 4, 2], [1, 3, 1, 3], [4, 2, 4, 2]];
/// The share of the sources that are in the last class.
pub(super) const LAST_SHARE: f64 = 0.25;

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

    /// Returns a source's point as one word.
    pub fn bits(&self, at: usize) -> u32 {
        let [x, y] = self.point(at);
        Pixel { x: x as u16, y: y as u16 }.to_bits()
    }

    pub fn at(&self, [x, y]: [usize; 2]) -> usize {
        (y - self.spans[1].start) * self.width() + x - self.spans[0].start
    }

    pub fn is_member(&self, at: usize, class: usize) -> bool {
        PATTERN[at / self.width() % 4][at % self.width() % 4] == class
    }

    /// Returns the sources of a class, in order.
    pub fn members(&self, class: usize) -> Vec<usize> {
        let (width, mut members) = (self.width(), Vec::new());
        for (first, classes) in (0..self.len()).step_by(width).zip(PATTERN.iter().cycle()) {
            if classes.contains(&class) {
                members.extend((0..width).filter(|x| classes[x % 4] == class).map(|x| first + x));
            }
        }
        members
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

    /// Traces each of the `chosen` sources at its level, has `add` sum up its samples from `start`, and returns what
    /// `finish` makes of each. Each task has a list, which is empty if a stop left it unfinished.
    pub fn trace<T: Clone + Sync, U: Send>(
        &self,
        (scheduler, seed): (&Scheduler, u64),
        chosen: impl Iterator<Item = (usize, Level)>,
        (start, add): (T, impl Fn(&mut T, (usize, Level), &Traced) + Sync),
        finish: impl Fn(T, (usize, Level)) -> U + Sync,
    ) -> Vec<Vec<U>> {
        let mut by_level = vec![Vec::new(); usize::from(MAX_LEVEL) + 1];
        chosen.for_each(|(at, level)| by_level[usize::from(level)].push(at));
        // The longest tasks go first, so that the threads end together.
        let tasks = (0..=MAX_LEVEL)
            .zip(&by_level)
            .rev()
            .flat_map(|(level, all)| all.chunks(TASK.div_ceil(1 << level) as usize).map(move |task| (level, task)));
        let trace = |(level, task): (Level, &[usize])| {
            let points = Vec::from_iter(task.iter().map(|&at| self.bits(at)));
            let (count, mut sums) = (1 << level, vec![start.clone(); task.len()]);
            for first in (0..count).step_by(PART as usize) {
                if scheduler.should_stop() {
                    return Vec::new();
                }
                let sink = &mut |run: Traced| add(&mut sums[run.owner], (task[run.owner], level), &run);
                scheduler.trace_samples(
                    Replicate { seed, count },
                    self.splat,
                    &points,
                    first..count.min(first + PART),
                    sink,
                );
            }
            task.iter().zip(sums).map(|(&at, sums)| finish(sums, (at, level))).collect()
        };
        Vec::from_iter(tasks).into_par_iter().with_max_len(1).map(trace).collect()
    }

    /// Traces them in the same way, and has `judge` read the summary of each.
    pub fn summarise(
        &self,
        randomisation: (&Scheduler, u64),
        chosen: impl Iterator<Item = (usize, Level)>,
        judge: impl Fn(usize, Level, &Summary) -> Finished + Sync,
    ) -> Vec<Vec<Finished>> {
        let add = |sums: &mut Quarters, (_, level), run: &Traced| sums.add(level, run);
        let finish = |sums: Quarters, (at, level)| judge(at, level, &sums.summary(level));
        self.trace(randomisation, chosen, (Quarters::default(), add), finish)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub sum: [f64; 3],
    /// The variance among the means of its quarters, or of its samples if it has fewer than four.
    pub variance: Vec3,
}

/// A source that has taken its samples.
#[derive(Clone, Copy)]
pub(super) struct Finished {
    pub at: usize,
    pub level: Level,
    pub sum: [f64; 3],
    /// Its mean by earlier samples.
    pub expected: Vec3,
    /// The noise of one sample, in the pilot's measure.
    pub noise: f32,
    /// About how much relative variance it has left.
    pub suspicion: f32,
}

impl Finished {
    pub fn mean(&self) -> Vec3 {
        (DVec3::from(self.sum) * f64::from(1u32 << self.level).recip()).as_vec3()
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
            self.0[index >> shift] = added(self.0[index >> shift], quarter);
            index += quarter.len();
        }
    }

    pub fn summary(self, level: Level) -> Summary {
        let (parts, count) =
            (&self.0.map(DVec3::from)[..1 << level.min(2)], f64::from(1u32 << level.saturating_sub(2)));
        let sum: DVec3 = parts.iter().sum();
        let mean = sum * (parts.len() as f64).recip();
        let squares: DVec3 = parts.iter().map(|part| part - mean).map(|it| it * it).sum();
        let factor = (count * count * (parts.len() - 1).max(1) as f64).recip();
        Summary { sum: sum.into(), variance: (squares * factor).as_vec3() }
    }
}
