//! The light BVH, which picks a light by what it is estimated to give each point.
//!
//! One sample makes every choice on the way down, in order, so a sampler's stratification carries over to the lights.

mod bounds;
mod build;

use evenlight_simd::{Float, Int, Mask, Record, Simd, Table, gather, simd};

use self::bounds::LEAF;
pub(super) use self::bounds::{LightBounds, NEAREST};
pub(crate) use self::bounds::{LightContext, LightContexts};
use crate::guiding::CLUSTERS;

/// The most children of a node. The root may have [`CLUSTERS`].
const BRANCHES: usize = 4;
/// With few lights, pmfs are whole multiples of one over this. A stratified pixel then gives each light exactly
/// its share of samples, where rounding that share would be most of the error in direct light.
const TICKETS: f32 = 32.0;

pub(super) struct LightBvh {
    root: Vec<LightBounds>,
    /// The nodes, by level and by child. The upper tables are small enough to be read from registers.
    levels: Vec<[Table<LightBounds>; BRANCHES]>,
    /// The children on the way to each light, with the first in the lowest bits.
    bit_trails: Table<u32>,
    /// The number of lights that have any power.
    pub candidates: usize,
}

/// For each cell of a guide, the factor on the importance of each child of the root. It is empty without a guide.
pub(super) type Factors<'a> = &'a [[f32; CLUSTERS]];

/// How to go on from a node: by a sample, or along a trail.
#[derive(Clone, Copy)]
enum Route<S: Simd> {
    Sample(Float<S>),
    Trail(Int<S>),
}

impl LightBvh {
    /// Returns the light, if there is exactly one with any power.
    pub fn only_light(&self) -> Option<u32> {
        (self.candidates == 1).then(|| self.root[0].link & !LEAF)
    }

    /// Picks a light, and returns its number and its pmf. That is 0 where no light can reach.
    #[simd]
    pub fn sample<S: Simd>(
        &self,
        simd: S,
        context: (&LightContexts<S>, Factors),
        u: Float<S>,
        live: Mask<S>,
    ) -> (Int<S>, Float<S>, Float<S>) {
        let mut route = Route::Sample(u);
        let (index, pmf) = self.descend(simd, context, &mut route, live);
        (index, pmf, if let Route::Sample(rest) = route { rest } else { u })
    }

    #[simd]
    #[inline(never)]
    pub fn pmf<S: Simd>(
        &self,
        simd: S,
        context: (&LightContexts<S>, Factors),
        index: Int<S>,
        live: Mask<S>,
    ) -> Float<S> {
        let (reached, pmf) = self.descend(simd, context, &mut Route::Trail(self.bit_trails.fetch(index)), live);
        reached.eq(index).select(pmf, 0.0)
    }

    /// Returns the child of the root that `u` picks, and its pmf over the one that it has without the factors.
    #[simd]
    pub fn cluster<S: Simd>(&self, simd: S, context: (&LightContexts<S>, Factors), u: Float<S>) -> (Int<S>, Float<S>) {
        let (slot, pmf) = self.choose_cluster::<S, true>(context, true, &mut Route::Sample(u));
        let plain = self.choose_cluster::<S, true>((context.0, &[]), true, &mut Route::Trail(slot)).1;
        (slot & (CLUSTERS as u32 - 1), plain.gt(0.0).select(pmf / plain, Float::splat(simd, 1.0)))
    }

    /// Returns the pmf of a child of the root, and its link, or its place among the children if `BY_PLACE`.
    #[inline(always)]
    fn choose_cluster<S: Simd, const BY_PLACE: bool>(
        &self,
        (context, factors): (&LightContexts<S>, Factors),
        glossy: bool,
        route: &mut Route<S>,
    ) -> (Int<S>, Float<S>) {
        let simd = context.cell.simd();
        let mut children = [(Float::splat(simd, 0.0), Int::splat(simd, LEAF)); CLUSTERS];
        let children = &mut children[..self.root.len().min(CLUSTERS)];
        for ((child, bounds), place) in children.iter_mut().zip(&self.root).zip(0u32..) {
            *child = (
                bounds.splat(simd).importance(context, glossy),
                if BY_PLACE { place } else { bounds.link }.splat(simd),
            );
        }
        if !factors.is_empty() {
            for ((weight, _), place) in children.iter_mut().zip(0u32..) {
                *weight =
                    *weight * gather(bytemuck::cast_slice(factors), context.cell * CLUSTERS as u32 + place).as_float();
            }
        }
        if self.levels.is_empty() {
            round_to_tickets(children);
        }
        choose(children, route, 3)
    }

    #[inline(always)]
    fn descend<S: Simd>(
        &self,
        simd: S,
        (context, factors): (&LightContexts<S>, Factors),
        route: &mut Route<S>,
        live: Mask<S>,
    ) -> (Int<S>, Float<S>) {
        let glossy = (live & context.alpha_squared.gt(0.0)).any();
        let blank = (Float::splat(simd, 0.0), Int::splat(simd, LEAF));
        let (mut link, mut pmf) = self.choose_cluster::<S, false>((context, factors), glossy, route);
        for level in &self.levels {
            let open = live & link.lt(LEAF);
            let Some(first) = link.first_where(open) else { break };
            let (node, mut children) = (open.select(link, first), [blank; BRANCHES]);
            for (child, table) in children.iter_mut().zip(level) {
                let bounds = table.fetch(node);
                *child = (bounds.importance(context, glossy), bounds.link);
            }
            let before = *route;
            let (next, share) = choose(&children, route, 2);
            if let (Route::Sample(before), Route::Sample(rest)) = (before, &mut *route) {
                *rest = open.select(*rest, before);
            }
            (link, pmf) = (open.select(next, link), open.select(pmf * share, pmf));
        }
        (live.select(link & !LEAF, 0), pmf)
    }
}

/// Rounds the weights to whole tickets. Each child with any weight keeps a ticket.
#[inline(always)]
fn round_to_tickets<S: Simd>(children: &mut [(Float<S>, Int<S>)]) {
    let zero = children[0].0.constant(0.0);
    let (mut total, mut spare) = (zero, zero + TICKETS);
    for &(weight, _) in &*children {
        (total, spare) = (total + weight, weight.gt(0.0).select(spare - 1.0, spare));
    }
    let (scale, mut sum, mut given) = (spare * total.max(1e-37).quick_recip(), zero, zero);
    for (weight, _) in children {
        sum = sum + *weight;
        let end = (sum * scale).round();
        *weight = weight.gt(0.0).select(end - given + 1.0, 0.0);
        given = end;
    }
}

/// Picks one of `children`, each a weight and a link, and returns its link and its pmf. A trail gives up `bits`.
#[inline(always)]
fn choose<S: Simd>(children: &[(Float<S>, Int<S>)], route: &mut Route<S>, bits: u32) -> (Int<S>, Float<S>) {
    let zero = children[0].0.constant(0.0);
    let mut total = zero;
    for &(weight, _) in children {
        total = total + weight;
    }
    let (mut start, mut chosen) = (zero, (zero, zero, children[0].1.constant(LEAF)));
    for (slot, &(weight, link)) in (0u32..).zip(children) {
        let taken = match *route {
            Route::Sample(u) => (u * total).ge(start) & weight.gt(0.0),
            Route::Trail(trail) => (trail & ((1 << bits) - 1)).eq(slot),
        };
        chosen = (taken.select(start, chosen.0), taken.select(weight, chosen.1), taken.select(link, chosen.2));
        start = start + weight;
    }
    let (start, weight, link) = chosen;
    *route = match *route {
        Route::Sample(u) => Route::Sample((u.mul_add(total, -start) * weight.quick_recip()).clamp(0.0, 1.0)),
        Route::Trail(trail) => Route::Trail(trail >> bits),
    };
    (link, weight * total.max(1e-37).quick_recip())
}
