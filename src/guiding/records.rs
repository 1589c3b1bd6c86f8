//! From the vertices of training paths to what each cell can learn from them.

use evenlight_simd::record;
use glam::Vec3;

use super::{Key, tree::AXES};

/// The cost of a light sample, where a bounce costs 1.
pub(super) const LIGHT_COST: f32 = 0.55;
/// A vertex of less importance teaches nothing.
const LEAST_IMPORTANCE: f32 = 1e-12;

record! {
    /// The pdfs of a sampled direction, each over the one that it was sampled with.
    pub(crate) struct PdfRatio, PdfRatios {
        /// Those that it would have had if the lobes' share were 0, and if it were 1.
        without_lobes: Float,
        with_lobes: Float,
        /// The part of its light that is the lobes' to find.
        responsibility: Float,
    }
}

/// A direction in which a light sample or a bounce has found the environment.
#[derive(Clone, Copy)]
pub(crate) struct Glimpse {
    pub wi: Vec3,
    /// The pdf of the sky's lobes, over the sum of that and the map's.
    pub lobes_part: f32,
}

/// What happened at one vertex. Each pair is for its light sample and for its bounce. Light is measured by what it adds
/// to the pixel, relative to the pixel's brightness.
#[derive(Clone, Copy, Default)]
pub(crate) struct Visit {
    pub path: usize,
    /// This is `None` at a delta vertex.
    pub cell: Option<u32>,
    pub key: Key,
    pub importance: f32,
    pub survivals: [f32; 2],
    pub taken: [bool; 2],
    /// A bounce has only the emitted light that its own ray found.
    pub found: [f32; 2],
    pub glimpses: [Option<Glimpse>; 2],
    /// The cluster of the light, and the factor by which the guide changed its pmf.
    pub cluster: u32,
    pub cluster_boost: f32,
    pub wi: Vec3,
    pub pdf_ratio: PdfRatio,
}

/// All that happened to a batch of paths.
#[derive(Default)]
pub(crate) struct Journal {
    /// No vertex comes before an earlier one of its path.
    pub visits: Vec<Visit>,
    /// For each path, the light that its camera ray found, and all the rest.
    pub radiances: Vec<[Vec3; 2]>,
}

/// What a light sample, a bounce or the rest of a path gives and takes.
#[derive(Clone, Copy, Default)]
pub(super) struct Worth {
    pub mean: f32,
    /// The second moment.
    pub square: f32,
    pub cost: f32,
}

impl Worth {
    fn of_sample(value: f32, cost: f32) -> Self {
        Self { mean: value, square: value * value, cost }
    }

    fn scaled(self, factor: f32) -> Self {
        Self { mean: self.mean * factor, square: self.square * factor * factor, ..self }
    }

    /// Returns the worth of taking it only with this probability.
    fn gambled(self, survival: f32) -> Self {
        Self { square: self.square / survival, cost: self.cost * survival, ..self }
    }

    fn plus(self, other: Self) -> Self {
        let square = self.square + other.square + 2.0 * self.mean * other.mean;
        Self { mean: self.mean + other.mean, square, cost: self.cost + other.cost }
    }

    fn variance(self) -> f32 {
        (self.square - self.mean * self.mean).max(0.0)
    }
}

/// Values are for a vertex of importance 1.
#[derive(Clone, Copy)]
pub(super) enum Lesson {
    Light { value: f32, cluster: u32, cluster_boost: f32 },
    Bounce { worth: Worth, wi: Vec3, pdf_ratio: PdfRatio },
    Sky { value: f32, glimpse: Glimpse },
}

#[derive(Clone, Copy)]
pub(super) struct Record {
    pub cell: u32,
    pub key: [f32; AXES],
    pub lesson: Lesson,
}

impl Record {
    pub fn position(&self) -> Vec3 {
        Vec3::from_slice(&self.key)
    }
}

/// A whole path.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outcome {
    pub radiance: [Vec3; 2],
    /// The relative variance that the first cell on it expects.
    pub variance: f32,
    pub cost: f32,
}

/// What a batch of training paths has found.
#[derive(Default)]
pub(crate) struct Harvest {
    pub(super) records: Vec<Record>,
    pub outcomes: Vec<Outcome>,
}

impl Harvest {
    /// Sweeps back over the visits.
    ///
    /// Where roulette has dropped a light sample or a bounce, what the cell knows so far stands in for it. That is far
    /// less noisy than to count the survivors more.
    pub(super) fn reap(&mut self, Journal { visits, radiances }: &Journal, known: impl Fn(u32) -> [Worth; 2]) {
        let mut ahead = vec![Worth::default(); radiances.len()];
        self.records.clear();
        self.outcomes.clear();
        self.outcomes.extend(radiances.iter().map(|&radiance| Outcome { radiance, ..Outcome::default() }));
        for visit in visits.iter().rev() {
            let Visit { path, importance, survivals, taken, found, cluster, cluster_boost, wi, pdf_ratio, .. } = *visit;
            let (onward, outcome) = (Worth::of_sample(found[1], 1.0).plus(ahead[path]), &mut self.outcomes[path]);
            let Some(cell) = visit.cell else {
                (ahead[path], outcome.cost) = (onward, outcome.cost + 1.0);
                continue;
            };
            let (inverse, known) = (importance.max(LEAST_IMPORTANCE).recip(), known(cell));
            let own = [Worth::of_sample(found[0], LIGHT_COST), onward];
            let own = [0, 1].map(|part| own[part].scaled(survivals[part] * inverse));
            let [light, bounce] = [0, 1].map(|it| if taken[it] { own[it] } else { known[it] }.gambled(survivals[it]));
            ahead[path] = light.plus(bounce).scaled(importance);
            outcome.variance = (0..2).map(|it| known[it].gambled(survivals[it]).scaled(importance).variance()).sum();
            outcome.cost += LIGHT_COST * f32::from(taken[0]) + f32::from(taken[1]);
            // The image reports light that is not finite. Here it would only spoil its cell.
            if importance < LEAST_IMPORTANCE || !(own[0].square + own[1].square).is_finite() {
                continue;
            }

            let mut teach = |lesson| self.records.push(Record { cell, key: visit.key.coordinates(), lesson });
            if taken[0] {
                teach(Lesson::Light { value: own[0].mean, cluster, cluster_boost });
            }
            if taken[1] {
                teach(Lesson::Bounce { worth: own[1], wi, pdf_ratio });
            }
            for (glimpse, found) in visit.glimpses.into_iter().zip(found).filter(|(_, found)| *found > 0.0) {
                glimpse.into_iter().for_each(|glimpse| teach(Lesson::Sky { value: found * inverse, glimpse }));
            }
        }
    }
}
