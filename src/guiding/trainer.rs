//! Learns a guide from passes of training paths, and refines its cells on the way.

use evenlight_samplers::SimdLevel;
use evenlight_simd::{Simd, with_simd};
use rayon::prelude::*;

use super::{
    Guide, Harvest, Journal, MOST_CELLS, Mixtures, Policy, Sky,
    learner::{CERTAIN, Learner},
    records::{Outcome, Record},
    tree::{self, AXES, Place, ROOTS, Tree, WideTree},
};

/// The cost of a camera ray, where a bounce costs 1.
const CAMERA_COST: f32 = 0.5;
/// Roulette keeps this many times as many paths as would be best if it could also split them (Rath et al. 2022). It
/// cannot, and too few cost far more than too many.
const CAUTION: f32 = 1.6;
/// No path counts for more than this many times the mean variance, or one firefly would make all others seem worthless.
const MOST_VARIANCE: f32 = 10.0;
/// While they are trained, the lobes have at least this share, and the first passes have no roulette.
const TRAINING_SHARE: f32 = 0.45;
const FIRST_ROULETTE: u32 = 2;
/// A cell is split once it has had this many records, times the root of the number of paths in all.
const LOAD: f32 = 4.0;
/// A half needs this many records, and keeps this share of what the whole had learned.
const FEWEST_RECORDS: usize = 16;
const INHERITANCE: f32 = 0.3;
/// Earlier passes are noisier, so their share of all the paths is raised to this power to give their weight.
const FADING: f32 = 1.5;

pub(crate) struct Trainer {
    tree: Tree,
    learners: Vec<Learner>,
    places: Vec<Place>,
    has_sky: bool,
    most_load: f32,
    passes: u32,
    paths: usize,
    /// The root of a path's cost over its relative variance.
    price: f32,
    /// The size of the part of the scene that paths get to. A radian of a key's direction counts as this distance.
    extent: f32,
}

/// The cells that one has become.
struct Growth {
    learners: Vec<Learner>,
    /// Each split has a place in that list, an axis and a coordinate. It adds the next learner.
    splits: Vec<(usize, usize, f32)>,
    /// The most learners.
    room: usize,
}

impl Trainer {
    /// Prepares for this many paths in all.
    pub fn new(budget: usize, has_sky: bool) -> Self {
        Self {
            tree: Tree::new(),
            learners: (0..ROOTS).map(|root| Learner::new(tree::facing(root))).collect(),
            places: (0..ROOTS).map(Place::Root).collect(),
            has_sky,
            most_load: LOAD * (budget as f32).sqrt(),
            passes: 0,
            paths: 0,
            price: 0.0,
            extent: 0.0,
        }
    }

    /// Returns the guide for the image.
    pub fn guide(&self) -> Guide {
        self.guide_with(0.0)
    }

    /// Returns the guide for the next pass, which explores more.
    pub fn next_guide(&self) -> Guide {
        self.guide_with(TRAINING_SHARE)
    }

    fn guide_with(&self, least_share: f32) -> Guide {
        let policy = |learner: &Learner| {
            let mut policy = learner.policy(self.price * CAUTION);
            if self.passes < FIRST_ROULETTE {
                // Only a path that has lost most of its throughput may end.
                (policy.light_rate, policy.bounce_rate) = (CERTAIN, policy.brightness.hypot(0.1) * 10.0);
            }
            Policy { share: policy.share.max(least_share), first_share: policy.first_share.max(least_share), ..policy }
        };
        let learners = || self.learners.iter();
        let sky = || Sky {
            shares: Vec::from_iter(learners().map(|it| it.sky_share)).into(),
            mixtures: Mixtures(learners().map(|it| it.sky_fit.mixture).collect()),
        };
        Guide {
            tree: self.tree.clone(),
            wide_tree: WideTree::new(&self.tree),
            policies: Vec::from_iter(learners().map(policy)).into(),
            mixtures: Mixtures(learners().map(|it| it.fit.mixture).collect()),
            light_factors: learners().map(Learner::light_factors).collect(),
            sky: self.has_sky.then(sky),
            name: Default::default(),
        }
    }

    /// Fills `harvest` from paths that were traced with the [next guide](Self::next_guide).
    pub fn reap(&self, journal: &Journal, harvest: &mut Harvest) {
        harvest.reap(journal, |cell| self.learners[cell as usize].known);
    }

    /// Ends a pass. Each cell is fitted on one thread, so the result depends only on the order of the harvests.
    pub fn learn(&mut self, level: SimdLevel, harvests: &[Harvest]) {
        let (records, outcomes) =
            (harvests.iter().flat_map(|it| &it.records), harvests.iter().flat_map(|it| &it.outcomes));
        if self.passes == 0 {
            self.extent = moments(records.clone()).1[..3].iter().sum::<f32>().sqrt();
        }
        let mut lists = vec![Vec::new(); self.learners.len()];
        records.for_each(|record| lists[record.cell as usize].push(record));
        let paths = self.paths + outcomes.clone().count();
        let (kept, room) = ((self.paths as f32 / paths as f32).powf(FADING), MOST_CELLS / self.learners.len());
        let grow = |(learner, list): (&Learner, Vec<&Record>)| {
            let mut growth = Growth { learners: vec![learner.clone()], splits: Vec::new(), room };
            let mut records = Vec::from_iter(list.into_iter().copied());
            growth.learners[0].load += records.len() as f32;
            growth.learners[0].forget(kept);
            with_simd!(level, simd => self.grow(simd, &mut growth, 0, &mut records));
            growth
        };
        let growths: Vec<Growth> = self.learners.par_iter().zip(lists).map(grow).collect();
        growths.into_iter().enumerate().for_each(|(cell, growth)| self.graft(cell, growth));
        (self.price, self.paths, self.passes) = (price(outcomes), paths, self.passes + 1);
    }

    /// Splits the learner number `part` until no piece has too great a load, and teaches each piece its records.
    fn grow<S: Simd>(&self, simd: S, growth: &mut Growth, part: usize, records: &mut [Record]) {
        let may_split = growth.learners[part].load > self.most_load && growth.learners.len() < growth.room;
        let (learner, split) = (&mut growth.learners[part], may_split.then(|| self.divide(records)).flatten());
        let Some((axis, coordinate, count)) = split else { return learner.learn(simd, records) };
        learner.forget(INHERITANCE);
        let mut upper = learner.clone();
        learner.load *= count as f32 / records.len() as f32;
        upper.load -= learner.load;
        let (new, (below, above)) = (growth.learners.len(), records.split_at_mut(count));
        growth.learners.push(upper);
        growth.splits.push((part, axis, coordinate));
        self.grow(simd, growth, part, below);
        self.grow(simd, growth, new, above);
    }

    /// Cuts records at the mean of their widest axis. Returns that axis, the mean, and the number that now come first.
    fn divide(&self, records: &mut [Record]) -> Option<(usize, f32, usize)> {
        let (means, variances) = moments(records.iter());
        let spread = |axis: usize| variances[axis] * if axis < 3 { 1.0 } else { self.extent * self.extent };
        let (axis, mut count) = ((0..AXES).max_by(|&a, &b| spread(a).total_cmp(&spread(b)))?, 0);
        for at in 0..records.len() {
            let is_below = records[at].key[axis] <= means[axis];
            records.swap(at, count);
            count += usize::from(is_below);
        }
        (count.min(records.len() - count) >= FEWEST_RECORDS).then_some((axis, means[axis], count))
    }

    fn graft(&mut self, cell: usize, Growth { learners, splits, .. }: Growth) {
        let mut cells = vec![cell];
        for (part, axis, coordinate) in splits {
            let (old, new) = (cells[part], self.places.len());
            let [below, above] = self.tree.split(self.places[old], axis, coordinate, new);
            self.places[old] = below;
            self.places.push(above);
            cells.push(new);
        }
        let mut learners = learners.into_iter();
        self.learners[cell] = learners.next().expect("a cell keeps its first part");
        self.learners.extend(learners);
    }
}

fn price<'a>(outcomes: impl Iterator<Item = &'a Outcome> + Clone) -> f32 {
    let count = outcomes.clone().count() as f64;
    let mean =
        |value: &dyn Fn(&Outcome) -> f32| (outcomes.clone().map(|it| f64::from(value(it))).sum::<f64>() / count) as f32;
    let variance = (0..4).fold(CERTAIN, |mean_so_far, _| mean(&|it| it.variance.min(mean_so_far * MOST_VARIANCE)));
    ((mean(&|it| it.cost) + CAMERA_COST) / variance.max(CERTAIN.recip())).sqrt()
}

/// Returns the means and the variances of the keys.
fn moments<'a>(records: impl Iterator<Item = &'a Record>) -> ([f32; AXES], [f32; AXES]) {
    let (mut sums, mut squares, mut count) = ([0.0; AXES], [0.0; AXES], f64::MIN_POSITIVE);
    for record in records {
        count += 1.0;
        for (axis, value) in record.key.map(f64::from).into_iter().enumerate() {
            sums[axis] += value;
            squares[axis] += value * value;
        }
    }
    let variance = |axis: usize| (squares[axis] / count - (sums[axis] / count).powi(2)).max(0.0) as f32;
    (sums.map(|sum| (sum / count) as f32), std::array::from_fn(variance))
}
