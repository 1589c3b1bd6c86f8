//! Walks rays through grids by null collisions, which is unbiased.
//!
//! Paths take spectral tracking (Kutz et al. 2017), and transmittance takes residual ratio tracking (Novák et al.
//! 2014). Walks differ much in length, so those that go on are packed into full lanes again and again. All that a walk
//! knows is in its record, so its result does not depend on that.

use evenlight_scene::description::Color;
use evenlight_simd::{Float, Int, Mask, Queue, Record, Simd, Vector, field, record, simd};

use super::{Span, Spans, grid::VoxelGrid, majorant::Majorants, transmittance};
use crate::{
    geometry::{Bounds, safe_inverse},
    hash::Stream,
};

/// An estimate of transmittance below this is ended by Russian roulette, or raised to it.
const FAINT: f32 = 1.0 / 16.0;

/// A medium whose extinction is `sigma_t` times a grid.
pub(super) struct Cloud {
    density: VoxelGrid,
    sigma_t: Color,
    majorants: Majorants,
}

impl Cloud {
    pub fn new(density: VoxelGrid, sigma_t: Color, bounds: Bounds) -> Self {
        Self { majorants: Majorants::new(&density, sigma_t.max_element(), bounds), density, sigma_t }
    }
}

record! {
    struct Walk, WalkLanes {
        /// The point where the ray enters the box. Distances count from there.
        origin: Vector,
        direction: Vector,
        entry: Float,
        t: Float,
        end: Float,
        /// The optical depth, by the majorant, that is left before the next tentative collision.
        depth: Float,
        /// The throughput, or the estimate of the transmittance.
        weight: Vector,
        /// The state of its random numbers.
        state: Int,
        /// The place of its span, and its medium.
        span: Int,
        medium: Int,
    }
}

/// A thread's working memory.
#[derive(Default)]
pub(crate) struct Walks {
    waiting: Queue<Walk>,
    /// The walks through one cloud, and those of them that need another turn.
    current: Queue<Walk>,
    next: Queue<Walk>,
}

impl Walks {
    /// Queues the part between two distances of the spans at `places`.
    #[inline(always)]
    pub(super) fn wait<S: Simd>(
        &mut self,
        live: Mask<S>,
        places: Int<S>,
        span: &Spans<S>,
        [entry, exit]: [Float<S>; 2],
    ) {
        if live.any() {
            let Spans { direction, depth, weight, medium, .. } = *span;
            let (origin, t, end) = (direction.mul_add(entry, span.origin), entry.constant(0.0), exit - entry);
            let state = span.choice.to_bits();
            self.waiting
                .push(live, WalkLanes { origin, direction, entry, t, end, depth, weight, state, span: places, medium });
        }
    }

    pub(super) fn fly<S: Simd>(&mut self, simd: S, clouds: &[Option<Cloud>], spans: &mut Queue<Span>, seed: u32) {
        self.run::<S, true>(simd, clouds, spans, seed);
    }

    pub(super) fn attenuate<S: Simd>(&mut self, simd: S, clouds: &[Option<Cloud>], spans: &mut Queue<Span>, seed: u32) {
        self.run::<S, false>(simd, clouds, spans, seed);
    }

    #[simd]
    fn run<S: Simd, const FLY: bool>(&mut self, simd: S, clouds: &[Option<Cloud>], spans: &mut Queue<Span>, seed: u32) {
        let Self { waiting, current, next } = self;
        while let Some(&medium) = waiting.column::<u32>(field!(Walk.medium)).first() {
            for start in waiting.groups(simd) {
                let (mut walk, live) = (waiting.load(simd, start), waiting.live(simd, start));
                next.push(live & !walk.medium.eq(medium), walk);
                let mut stream = Stream::of_ray(walk.origin, walk.direction, walk.state ^ seed);
                if !FLY {
                    (walk.depth, walk.weight) = (stream.exponential(), Vector::grey(walk.t.constant(1.0)));
                }
                current.push(live & walk.medium.eq(medium), WalkLanes { state: stream.0, ..walk });
            }
            std::mem::swap(waiting, next);
            next.clear();
            let cloud = clouds[medium as usize].as_ref().expect("only spans in clouds wait");
            while !current.is_empty() {
                for start in current.groups(simd) {
                    let (walk, live) = (current.load(simd, start), current.live(simd, start));
                    cloud.walk::<S, FLY>(walk, live, spans, next);
                }
                std::mem::swap(current, next);
                next.clear();
            }
        }
    }
}

impl Cloud {
    /// Walks until half the lanes are idle. The walks that end update their spans, and the others go to `next`.
    #[inline(always)]
    fn walk<S: Simd, const FLY: bool>(
        &self,
        mut walk: WalkLanes<S>,
        live: Mask<S>,
        spans: &mut Queue<Span>,
        next: &mut Queue<Walk>,
    ) {
        let (simd, greatest) = (live.simd(), self.sigma_t.max_element());
        let (sigma_t, ray) = (self.sigma_t.splat(simd), self.majorants.enter(walk.origin, walk.direction));
        let (inverse, voxels) =
            (safe_inverse(ray[1]), [self.density.point(walk.origin), self.density.vector(walk.direction)]);
        let (mut active, mut scatters, fewest) = (live, Mask::splat(simd, false), live.count() / 2);
        while active.count() > fewest {
            let (cell, exit) = self.majorants.cell(ray, inverse, walk.t);
            let control = if FLY { cell.least.constant(0.0) } else { cell.least };
            let (rate, exit) = ((cell.most - control) * greatest, exit.min(walk.end));
            let whole = rate * (exit - walk.t);
            let collides = active & walk.depth.lt(whole);
            let t = collides.select(walk.t + walk.depth / rate, exit);
            let mut stepped = WalkLanes { t, depth: walk.depth - whole, ..walk };
            let mut is_dimmer = collides;
            if !FLY && (active & control.gt(0.0)).any() {
                stepped.weight = walk.weight * transmittance(sigma_t, control * (t - walk.t));
                is_dimmer = is_dimmer | (active & control.gt(0.0));
            }
            let mut stops = !collides & t.ge(walk.end);
            if is_dimmer.any() {
                let mut stream = Stream(walk.state);
                let (u, mut weight) = (stream.uniform(), stepped.weight);
                if collides.any() {
                    let density = self.density.at(simd, voxels[1].mul_add(t, voxels[0])) - Vector::grey(control);
                    let real = (weight * sigma_t * density * rate.recip()).min(weight).max(Vector::zero(simd));
                    let mut after = weight - real;
                    if FLY {
                        // Each kind of collision is picked by its share of the weight, whose sum then stays the same.
                        let is_real = collides & (u * weight.sum()).lt(real.sum());
                        after = is_real.select(real, after);
                        after = after * (weight.sum() / after.sum().max(1e-37));
                        (scatters, stops) = (scatters | is_real, stops | is_real);
                    }
                    weight = collides.select(after, weight);
                }
                if !FLY {
                    let survival = (weight.max_element() * (1.0 / FAINT)).min(1.0);
                    weight = is_dimmer.select(weight * u.lt(survival).select(survival.recip(), 0.0), weight);
                    stops = stops | !weight.is_lit();
                }
                (stepped.weight, stepped.depth) = (weight, collides.select(stream.exponential(), stepped.depth));
                stepped.state = is_dimmer.select(stream.0, walk.state);
            }
            (walk, active) = (active.select(stepped, walk), active & !stops);
        }
        next.push(active, walk);
        for lane in (live & !active).lanes() {
            let Walk { entry, t, depth, weight, span, .. } = Walk::lane(&walk, lane);
            let mut record = spans.get(span as usize);
            if !FLY {
                record.weight *= weight;
            } else if scatters.lanes().any(|it| it == lane) {
                (record.weight, record.length, record.has_collided) = (weight, entry + t, 1);
            } else {
                (record.weight, record.depth) = (weight, depth);
            }
            spans.set(span as usize, &record);
        }
    }
}
