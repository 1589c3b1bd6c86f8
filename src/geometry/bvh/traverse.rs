//! Traces a queue of rays, a stream at a time.

use std::ops::Range;

use evenlight_simd::{Float, Int, Queue, Simd, Table, field, lane_count, simd};
use fearless_simd::{prelude::*, u32x8};

use super::{
    Bvh, WIDTH, node,
    packet::{PACKET, Packet},
    primitives::{self, Inside, World},
    rays::OCCLUDED,
    stream::Stream,
    tasks::LANES,
};
use crate::geometry::{FIRST_TRIANGLE, NONE, Ray, instance::Instance, shape::Analytic};

/// A thread's working memory.
#[derive(Default)]
pub(crate) struct Traversal {
    /// The shapes of the flat list that coherent rays may meet.
    pub(in crate::geometry) candidates: Vec<Analytic>,
    stream: Stream,
    inside: Inside,
}

impl Traversal {
    pub(in crate::geometry) fn skip_sources(&mut self, skips: bool) {
        self.inside.skips_sources = skips;
    }
}

impl Bvh {
    /// Lowers each ray's `t_max` to its nearest hit or, with `ANY`, only sets its `hit` if there is one. If
    /// neighbouring rays are much alike, `coherent` finds the same hits sooner.
    #[simd]
    pub fn trace<S: Simd, const ANY: bool>(
        &self,
        simd: S,
        instances: &Table<Instance>,
        queue: &mut Queue<Ray>,
        coherent: bool,
        Traversal { stream, inside, .. }: &mut Traversal,
    ) {
        for first in (0..queue.len()).step_by(self.encoding.rays()) {
            let count = self.encoding.rays().min(queue.len() - first);
            for start in (0..count).step_by(lane_count::<S>()) {
                stream.rays.set(start, &queue.load(simd, first + start));
            }
            let world = World { bvh: self, instances, queue, first };
            for start in (0..count).step_by(PACKET) {
                if !ANY
                    && coherent
                    && start + PACKET <= count
                    && let Some(mut packet) = Packet::new(simd, self, &stream.rays, start, (queue, first))
                {
                    while packet.round(simd, self, stream) {
                        run_primitives::<S, ANY>(simd, world, stream, inside);
                    }
                } else {
                    start_at_root::<S, ANY>(simd, world, stream, start..count.min(start + PACKET));
                }
            }
            while stream.round::<S, ANY>(simd, self) {
                run_primitives::<S, ANY>(simd, world, stream, inside);
            }

            for start in (0..count).step_by(lane_count::<S>()) {
                let (place, t_max) = (first + start, Float::load(simd, &stream.rays.t_max, start));
                let old = queue.load(simd, place);
                if ANY {
                    let hit = t_max.eq(OCCLUDED).select(old.hit.constant(FIRST_TRIANGLE), old.hit);
                    queue.store_field(place, field!(Ray.hit), hit);
                } else {
                    let hit = Int::load(simd, &stream.rays.hit[start..]);
                    queue.store_field(place, field!(Ray.t_max), hit.eq(NONE).select(old.t_max, t_max));
                    queue.store_field(place, field!(Ray.hit), hit.eq(NONE).select(old.hit, hit));
                    queue.store_field(place, field!(Ray.instance), Int::load(simd, &stream.rays.instance[start..]));
                }
            }
        }
    }
}

#[inline(always)]
fn run_primitives<S: Simd, const ANY: bool>(simd: S, world: World, stream: &mut Stream, inside: &mut Inside) {
    if stream.primitives.len > 0 {
        primitives::run::<S, ANY>(simd, world, stream, inside);
    }
}

/// Makes a task at the root for each of `rays` that enters the bounds of the BVH.
#[inline(always)]
fn start_at_root<S: Simd, const ANY: bool>(simd: S, world: World, stream: &mut Stream, rays: Range<usize>) {
    let (hits, mut roots) = (world.queue.whole_column(field!(Ray.hit)), stream.nodes.end());
    for start in rays.clone().step_by(WIDTH) {
        let numbers = u32x8::simd_from(simd, LANES) + start as u32;
        let mut enters = numbers.simd_lt(rays.end as u32) & node::entering(simd, world.bvh.bounds, &stream.rays, start);
        if ANY {
            enters &= u32x8::from_slice(simd, &hits[world.first + start..][..WIDTH]).simd_eq(NONE);
        }
        roots.push_where(numbers, enters);
    }
}
