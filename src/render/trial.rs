//! Measures the relMSE of a single render on a sample of its pixels, which costs far less than a second render.

use evenlight_scene::Settings;

use super::{
    estimate::{Estimate, Moments, Replicate, Tally},
    levels::{self, Level},
    pilot::Pilot,
    region::Block,
    schedule::Scheduler,
    splat::{Gatherer, Tiling},
};

/// One pixel in this many is tried, within these bounds.
const SPACING: usize = 16;
const FEWEST: usize = 1024;
const MOST: usize = 16384;
/// A splatted pixel needs the samples of many cells, so square blocks of this side are tried, which share them.
const BLOCK_SIDE: usize = 2;

pub(super) struct Trials<'a> {
    splats: Option<&'a (Tiling, Gatherer)>,
    seed: u64,
    width: usize,
    pixels: usize,
    /// The randomisations used so far.
    used: u32,
    at_fewest: bool,
}

impl<'a> Trials<'a> {
    pub fn new(settings: &Settings, splats: Option<&'a (Tiling, Gatherer)>) -> Self {
        let seed = Replicate::new(settings.seed, u32::MAX, 0).seed;
        Self { splats, seed, width: settings.size()[0], pixels: settings.pixels(), used: 0, at_fewest: false }
    }

    /// Measures the relMSE of one replicate at this scale. Pixels that are not finite are left to the image itself.
    pub fn measure(&mut self, scheduler: &mut Scheduler, pilot: &Pilot, scale: f64) -> f64 {
        let width = self.width;
        let of_one = |at, pair: Estimate| 2.0 * pair.relative_variance(at, pilot.estimates(), width);
        let finite = |variance: f64| if variance.is_finite() { variance } else { 0.0 };
        self.tally(scheduler, |at| pilot.level(at, scale), 2, |at, pair| finite(of_one(at, pair))).mean()
    }

    /// Returns whether every pixel of the last trial took a single sample.
    pub fn was_at_fewest(&self) -> bool {
        self.at_fewest
    }

    /// Measures the relMSE of a finished image, from how it differs from another of its kind.
    pub fn check(&mut self, scheduler: &mut Scheduler, levels: &[Level], image: &[Estimate]) -> Tally {
        let width = self.width;
        let compare = |at: usize, other: Estimate| {
            let (a, b) = (glam::Vec3::from(image[at].mean), glam::Vec3::from(other.mean));
            let pair = Estimate { mean: a.midpoint(b).into(), error: ((a - b).abs() / 2.0).into() };
            2.0 * pair.relative_variance(at, image, width)
        };
        self.tally(scheduler, |at| levels[at], 1, compare)
    }

    /// Picks `tried` of `all` numbers: a random one from each of that many equal stretches.
    fn pick(&self, tried: usize, all: usize) -> impl Iterator<Item = usize> + use<> {
        let key = !self.seed ^ u64::from(self.used);
        (0..tried).map(move |stretch| {
            let (from, to) = (stretch * all / tried, (stretch + 1) * all / tried);
            from + Replicate::new(key, stretch as u32, 0).seed as usize % (to - from)
        })
    }

    fn pick_blocks(&self, taps: usize) -> Vec<Block> {
        let (width, height, area) = (self.width, self.pixels / self.width, BLOCK_SIDE.pow(2));
        let (across, down) = (width.div_ceil(BLOCK_SIDE), height.div_ceil(BLOCK_SIDE));
        // Neighbours are much alike, so a block counts as only half its pixels.
        let tried = (self.pixels / SPACING / (BLOCK_SIDE + taps - 1).pow(2)).clamp(2 * FEWEST / area, 2 * MOST / area);
        let span = |at: usize, size: usize| at * BLOCK_SIDE..size.min((at + 1) * BLOCK_SIDE);
        let picked = self.pick(tried.min(across * down), across * down);
        picked.map(|at| Block([span(at % across, width), span(at / across, height)])).collect()
    }

    /// Tallies `value` over random pixels from all over the image.
    fn tally(
        &mut self,
        scheduler: &mut Scheduler,
        level: impl Fn(usize) -> Level + Sync,
        replicates: u32,
        value: impl Fn(usize, Estimate) -> f64,
    ) -> Tally {
        let blocks = self.splats.map_or(Vec::new(), |(tiling, _)| self.pick_blocks(tiling.splat.taps()));
        let places: Vec<usize> = match self.splats {
            Some(_) => blocks.iter().flat_map(Block::points).map(|[x, y]| y * self.width + x).collect(),
            None => self.pick((self.pixels / SPACING).clamp(FEWEST, MOST).min(self.pixels), self.pixels).collect(),
        };
        let groups = levels::group(places.iter().map(|&at| (level(at), at)));
        // A tiny image makes up for its few pixels by repeating them.
        let (repeats, seed, mut tally) = (FEWEST.div_ceil(places.len()).min(32) as u32, self.seed, Tally::default());
        for start in (0..repeats).map(|repeat| self.used + repeat * replicates) {
            let randomisations =
                |count| Vec::from_iter((start..start + replicates).map(|n| Replicate::new(seed, n, count)));
            if let Some((tiling, gatherer)) = self.splats {
                let seeds = Vec::from_iter(randomisations(0).into_iter().map(|it| it.seed));
                let keep = |at, moments: &Moments| tally = tally.with(value(at, moments.estimate()));
                scheduler.timed(|scheduler| tiling.trace_blocks((scheduler, gatherer), &blocks, &seeds, &level, keep));
            } else {
                let keep = |at, _, found| tally = tally.with(value(at, found));
                levels::trace(scheduler, &groups, randomisations, Moments::estimate, keep);
            }
        }
        (self.used, self.at_fewest) = (self.used + repeats * replicates, groups[0].len() == places.len());
        tally
    }
}
