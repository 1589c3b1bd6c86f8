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

/// The sources fall into this many classes, by whether their two numbers are odd. Each is traced before the next.
pub(super) const CLASSES: usize = CORNERS.len();
/// The first source of each class. The second fills the middles of the squares of the first.
const CORNERS: [[usize; 2]; 4] = [[0, 0], [1, 1], [1, 0], [0, 1]];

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

    pub fn is_member(&self, at: usize, class: usize) -> bool {
        [at % self.width() % 2, at / self.width() % 2] == CORNERS[class]
    }

    /// Returns the sources of a class, in order.
    pub fn members(&self, class: usize) -> Vec<usize> {
        let ([x, y], width) = (CORNERS[class], self.width());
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

    /// Traces each of the `chosen` sources at its level, has `add` sum up its samples from `start`, and returns what
    /// `finish` makes of each. Each task has a list, which is empty if a stop left it unfinished.
    pub fn trace<T: Clone + Sync, U: Send>(
        &self,
        (scheduler, seed): (&Scheduler, u64),
        chosen: impl Iterator<Item = (usize, Level)>,
        (start, add): (T, impl Fn(&mut T, (usize, Level), &Traced) + Sync),
        finish: impl Fn(T, Level) -> U + Sync,
    ) -> Vec<Vec<(usize, U)>> {
        let mut by_level = vec![Vec::new(); usize::from(MAX_LEVEL) + 1];
        chosen.for_each(|(at, level)| by_level[usize::from(level)].push(at));
        // The longest tasks go first, so that the threads end together.
        let tasks = (0..=MAX_LEVEL)
            .zip(&by_level)
            .rev()
            .flat_map(|(level, all)| all.chunks(TASK.div_ceil(1 << level) as usize).map(move |task| (level, task)));
        let trace = |(level, task): (Level, &[usize])| {
            let points = task.iter().map(|&at| self.point(at));
            let points = Vec::from_iter(points.map(|[x, y]| Pixel { x: x as u16, y: y as u16 }.to_bits()));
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
            task.iter().zip(sums).map(|(&at, sums)| (at, finish(sums, level))).collect()
        };
        Vec::from_iter(tasks).into_par_iter().with_max_len(1).map(trace).collect()
    }

    /// Traces them in the same way, and summarises each.
    pub fn summarise(
        &self,
        randomisation: (&Scheduler, u64),
        chosen: impl Iterator<Item = (usize, Level)>,
    ) -> Summaries {
        let add = |sums: &mut Quarters, (_, level), run: &Traced| sums.add(level, run);
        self.trace(randomisation, chosen, (Quarters::default(), add), Quarters::summary)
    }
}

/// Lists of sources and their summaries, in no particular order.
pub(super) type Summaries = Vec<Vec<(usize, Summary)>>;

#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub sum: [f64; 3],
    /// The variance among the means of its quarters, or of its samples if it has fewer than four.
    pub variance: Vec3,
}

impl Summary {
    pub fn mean(&self, level: Level) -> Vec3 {
        (DVec3::from(self.sum) / f64::from(1u32 << level)).as_vec3()
    }
}

/// A source that has taken its samples.
#[derive(Clone, Copy)]
pub(super) struct Finished {
    pub at: usize,
    pub level: Level,
    pub mean: Vec3,
    /// The variance among its quarters, summed over the channels.
    pub variance: f32,
    /// About how much relative variance it has left.
    pub suspicion: f32,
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
        let squares: DVec3 = parts.iter().map(|part| part - sum / parts.len() as f64).map(|it| it * it).sum();
        Summary { sum: sum.into(), variance: (squares / (count * count * (parts.len() - 1).max(1) as f64)).as_vec3() }
    }
}
