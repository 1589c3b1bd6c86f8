//! Walks many rays through the tree in turn.
//!
//! One ray at a time would wait on memory and mispredict a branch at every step. Here each round gives every ray in
//! flight one step: it chooses its next link and prefetches it, and then all nodes, all leaves and all primitives
//! are visited in loops with no branch that depends on the ray.

use fearless_simd::{f32x16, prelude::*, u32x16};
use glam::Vec3;

use super::{
    Tree, WIDTH,
    leaf::{Leaf, Shear, Shears, first_surface},
    link,
    node::{EXIT_MARGIN, Node},
};
use crate::{
    geometry::{NONE, Ray, Rays, primitive::Form},
    simd::{Int, Queue, Record, Simd, Vector, field, prefetch, simd},
};

const IN_FLIGHT: usize = 64;
/// Past this height a stack is popped from the top, which bounds it by the depth of the tree.
pub(super) const NEAREST_FIRST_HEIGHT: usize = 64;
const LANE_NUMBERS: [u32; WIDTH] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
/// The low bits of a distance, which hold its lane while the least is found.
const LANE_BITS: u32 = WIDTH as u32 - 1;
const FINISHED: usize = 3;

/// A ray in flight.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Walker {
    origin: Vec3,
    reach: f32,
    inverse: Vec3,
    hit: u32,
    ray: u32,
    source: u32,
    /// Where its stack starts and ends.
    floor: u32,
    top: u32,
    shear: Shear,
    /// The instance that it is in, or [`NONE`]; its reach on the way in; and the last instance that it hit.
    inside: u32,
    outer_reach: f32,
    instance: u32,
}

impl Walker {
    /// Points it along the first of `rays`.
    #[inline(always)]
    fn aim<S: Simd>(&mut self, rays: &Rays<S>) {
        self.origin = Vec3::first::<S>(rays.origin);
        (self.inverse, self.shear) =
            (Vec3::first::<S>(reciprocal(rays.direction)), Shear::first::<S>(Shears::new(rays)));
    }
}

#[inline(always)]
fn reciprocal<S: Simd>(direction: Vector<S>) -> Vector<S> {
    let (size, Vector { x, y, z }) = (direction.abs().max(Vec3::splat(1e-18).splat(direction.x.simd())), direction);
    Vector::new(size.x.recip().copysign(x), size.y.recip().copysign(y), size.z.recip().copysign(z))
}

#[derive(Clone, Copy, Default)]
struct Step {
    walker: u32,
    link: u32,
}

/// A thread's working memory.
pub(crate) struct Traversal {
    /// The rays that enter the tree's bounds.
    entering: Queue<u32>,
    inverses: Queue<Vec3>,
    shears: Queue<Shear>,
    walkers: [Walker; IN_FLIGHT],
    /// This round's steps, by kind of link.
    steps: [[Step; IN_FLIGHT]; 4],
    /// The walkers' stacks: links, and the bits of the distances at which they are entered.
    links: Vec<u32>,
    entries: Vec<u32>,
}

impl Default for Traversal {
    fn default() -> Self {
        Self {
            entering: Queue::default(),
            inverses: Queue::default(),
            shears: Queue::default(),
            walkers: [Walker::default(); IN_FLIGHT],
            steps: [[Step::default(); IN_FLIGHT]; 4],
            links: Vec::new(),
            entries: Vec::new(),
        }
    }
}

impl Tree {
    /// Lowers each ray's reach to its nearest hit or, with `ANY`, stops at the first that it finds.
    #[simd]
    pub fn trace<S: Simd, const ANY: bool>(&self, simd: S, rays: &mut Queue<Ray>, memory: &mut Traversal) {
        self.prepare::<S, ANY>(simd, rays, memory);
        let Traversal { entering, inverses, shears, walkers, steps, links, entries } = memory;
        // An odd number of cache lines, so that the stacks do not share cache sets.
        let stack_size = ((NEAREST_FIRST_HEIGHT / WIDTH + self.depth + 2) | 1) * WIDTH;
        links.resize(IN_FLIGHT * stack_size, 0);
        entries.resize(IN_FLIGHT * stack_size, 0);
        let mut stacks = Stacks { links, entries };

        let mut waiting = entering.column::<u32>(0).iter();
        let mut idle: [u32; IN_FLIGHT] = std::array::from_fn(|walker| walker as u32);
        let (mut active, mut active_count, mut idle_count) = ([0; IN_FLIGHT], 0, IN_FLIGHT);
        let mut counts = [0; 4];
        loop {
            for (&walker, &ray) in idle[..idle_count].iter().zip(&mut waiting) {
                let Ray { origin, reach, source, hit, .. } = rays.get(ray as usize);
                let (inverse, floor) = (inverses.get(ray as usize), walker * stack_size as u32);
                let (shear, top, inside, outer_reach, instance) = (shears.get(ray as usize), floor, NONE, 0.0, NONE);
                walkers[walker as usize % IN_FLIGHT] = Walker {
                    origin,
                    reach,
                    inverse,
                    hit,
                    ray,
                    source,
                    floor,
                    top,
                    shear,
                    inside,
                    outer_reach,
                    instance,
                };
                steps[0][counts[0] % IN_FLIGHT] = Step { walker, link: self.root };
                counts[0] += 1;
                active[active_count % IN_FLIGHT] = walker;
                active_count += 1;
            }
            if active_count == 0 {
                return;
            }

            for step in &steps[link::NODE as usize][..counts[link::NODE as usize]] {
                let walker = &mut walkers[step.walker as usize % IN_FLIGHT];
                stacks.push_children::<S, ANY>(simd, &self.nodes[link::index(step.link)], walker);
            }
            for step in &steps[link::LEAF as usize][..counts[link::LEAF as usize]] {
                let walker = &mut walkers[step.walker as usize % IN_FLIGHT];
                self.visit_leaf::<S, ANY>(simd, link::index(step.link), walker);
            }
            for step in &steps[link::PRIMITIVE as usize][..counts[link::PRIMITIVE as usize]] {
                let walker = &mut walkers[step.walker as usize % IN_FLIGHT];
                let ray = Ray { reach: walker.reach, hit: walker.hit, ..rays.get(walker.ray as usize) };
                let primitive = &self.primitives[link::index(step.link)];
                if let Form::Instance(number) = primitive.form {
                    self.enter::<S, ANY>(simd, number, &ray, walker, &mut stacks);
                    continue;
                }
                let mut lanes = ray.splat(simd);
                primitive.intersect(&mut lanes);
                (walker.reach, walker.hit) = (lanes.reach.as_slice()[0], lanes.hit.as_slice()[0]);
            }

            counts = [0; 4];
            for turn in 0..std::mem::take(&mut active_count) {
                let number = active[turn % IN_FLIGHT];
                let walker = &mut walkers[number as usize % IN_FLIGHT];
                let link = if ANY { stacks.pop_last(walker) } else { stacks.pop_nearest(simd, walker) };
                self.prefetch(simd, link);
                let kind = link::kind(link);
                steps[kind][counts[kind] % IN_FLIGHT] = Step { walker: number, link };
                counts[kind] += 1;
                active[active_count % IN_FLIGHT] = number;
                active_count += usize::from(kind != FINISHED);
            }

            idle_count = 0;
            for step in &steps[FINISHED][..counts[FINISHED]] {
                let walker = &mut walkers[step.walker as usize % IN_FLIGHT];
                let ray = walker.ray as usize;
                if walker.inside != NONE {
                    // Back into the world, where the next round takes up the rest of its stack.
                    if walker.reach < walker.outer_reach {
                        walker.instance = walker.inside;
                    }
                    (walker.inside, walker.top, walker.floor) = (NONE, walker.floor, step.walker * stack_size as u32);
                    (walker.origin, walker.inverse, walker.shear) =
                        (rays.get(ray).origin, inverses.get(ray), shears.get(ray));
                    walker.source = rays.get(ray).source;
                    active[active_count % IN_FLIGHT] = step.walker;
                    active_count += 1;
                    continue;
                }
                rays.column_mut(field!(Ray.reach))[ray] = walker.reach;
                rays.column_mut(field!(Ray.hit))[ray] = walker.hit;
                rays.column_mut(field!(Ray.instance))[ray] = walker.instance;
                idle[idle_count % IN_FLIGHT] = step.walker;
                idle_count += 1;
            }
        }
    }

    /// Moves a walker into an instance's own space, where distances along the ray stay the same.
    #[inline(always)]
    fn enter<S: Simd, const ANY: bool>(
        &self,
        simd: S,
        number: u32,
        ray: &Ray,
        walker: &mut Walker,
        stacks: &mut Stacks,
    ) {
        let (record, lanes) = (&self.instances[number as usize], ray.splat(simd));
        let instance = record.splat(simd);
        let (origin, direction) =
            (instance.localize(lanes.origin - instance.origin), instance.localize(lanes.direction));
        walker.aim(&Rays { origin, direction, ..lanes });
        // Other instances of the mesh have triangles of the same numbers.
        let shared = ray.source < first_surface(self.first_placed_leaf);
        walker.source = if shared && ray.instance != number { NONE } else { ray.source };
        (walker.inside, walker.outer_reach, walker.floor) = (number, walker.reach, walker.top);
        stacks.push_children::<S, ANY>(simd, &self.nodes[link::index(record.root)], walker);
    }

    /// Works out, in lanes, what each ray's steps need and whether it takes any.
    #[inline(always)]
    fn prepare<S: Simd, const ANY: bool>(&self, simd: S, queue: &Queue<Ray>, memory: &mut Traversal) {
        memory.entering.clear();
        let (min, max) = (self.bounds.min.splat(simd), self.bounds.max.splat(simd));
        for start in queue.groups(simd) {
            let rays = queue.load(simd, start);
            let inverse = reciprocal(rays.direction);
            let (to_min, to_max) = ((min - rays.origin) * inverse, (max - rays.origin) * inverse);
            let entry = to_min.min(to_max).max_element().max(0.0);
            let exit = to_min.max(to_max).min_element().min(rays.reach);
            let mut enters = queue.live(simd, start) & entry.le(exit * EXIT_MARGIN);
            if ANY {
                enters = enters & rays.hit.eq(NONE);
            }
            memory.entering.push(enters, Int::lane_numbers(simd) + start as u32);
            memory.inverses.store(start, inverse);
            memory.shears.store(start, Shears::new(&rays));
        }
    }

    #[inline(always)]
    fn visit_leaf<S: Simd, const ANY: bool>(&self, simd: S, leaf: usize, walker: &mut Walker) {
        let (crossed, distance) = self.leaves[leaf].crossed(simd, &walker.shear);
        let (slots, first) = (u32x16::simd_from(simd, LANE_NUMBERS), first_surface(leaf));
        // A triangle cannot hit itself, however thin it is and however large that makes its rounding.
        let found = crossed & distance.simd_lt(walker.reach) & slots.simd_ne(walker.source.wrapping_sub(first));
        if ANY {
            walker.hit = std::hint::select_unpredictable(found.any_true(), first, walker.hit);
        } else {
            let keys = (distance.to_bits() & !LANE_BITS) | slots;
            let nearest = found.select(keys, u32x16::splat(simd, u32::MAX)).reduce_min();
            walker.hit =
                std::hint::select_unpredictable(nearest != u32::MAX, first + (nearest & LANE_BITS), walker.hit);
            walker.reach = f32::from_bits(walker.reach.to_bits().min(nearest | LANE_BITS));
        }
    }

    #[inline(always)]
    fn prefetch<S: Simd>(&self, simd: S, link: u32) {
        let node = self.nodes.as_ptr().wrapping_add(link::index(link)).cast::<u8>();
        let leaf = self.leaves.as_ptr().wrapping_add(link::index(link)).cast::<u8>();
        let start = std::hint::select_unpredictable(link::kind(link) == link::LEAF as usize, leaf, node);
        let start = std::hint::select_unpredictable(link::kind(link) > 1, self.nodes.as_ptr().cast(), start);
        let last = std::hint::select_unpredictable(start == leaf, size_of::<Leaf>(), size_of::<Node>()) - 64;
        for offset in [0, 64, 128, last] {
            prefetch(simd, start.wrapping_add(offset));
        }
    }
}

struct Stacks<'a> {
    links: &'a mut [u32],
    entries: &'a mut [u32],
}

impl Stacks<'_> {
    #[inline(always)]
    fn push_children<S: Simd, const ANY: bool>(&mut self, simd: S, node: &Node, walker: &mut Walker) {
        let (entered, entry) = node.entered(simd, walker.origin, walker.inverse, walker.reach);
        let top = walker.top as usize;
        u32x16::simd_from(simd, node.links.0).compress(entered).store_slice(&mut self.links[top..top + WIDTH]);
        if !ANY {
            f32x16::to_bits(entry).compress(entered).store_slice(&mut self.entries[top..top + WIDTH]);
        }
        walker.top += entered.to_bitmask().count_ones();
    }

    /// Gives [`link::NOTHING`] once the walker has a hit.
    #[inline(always)]
    fn pop_last(&self, walker: &mut Walker) -> u32 {
        let more = (walker.top > walker.floor) & (walker.hit == NONE);
        walker.top -= u32::from(more);
        std::hint::select_unpredictable(more, self.links[walker.top as usize], link::NOTHING)
    }

    /// Takes the nearest of the top 16 links that is still within reach.
    #[inline(always)]
    fn pop_nearest<S: Simd>(&mut self, simd: S, walker: &mut Walker) -> u32 {
        let (slots, reach) = (u32x16::simd_from(simd, LANE_NUMBERS), (walker.reach * EXIT_MARGIN).to_bits());
        loop {
            let height = walker.top - walker.floor;
            let window = if height > NEAREST_FIRST_HEIGHT as u32 { 1 } else { height.min(WIDTH as u32) };
            let start = (walker.top - window) as usize;
            let keys = (u32x16::from_slice(simd, &self.entries[start..start + WIDTH]) & !LANE_BITS) | slots;
            let nearest = slots.simd_lt(window).select(keys, u32x16::splat(simd, u32::MAX)).reduce_min();
            let within_reach = nearest <= (reach | LANE_BITS);
            if (height > window) & !within_reach {
                walker.top -= window;
                continue;
            }
            let chosen = start + (nearest & LANE_BITS) as usize;
            let link = self.links[chosen];
            walker.top -= u32::from(within_reach);
            self.links[chosen] = self.links[walker.top as usize];
            self.entries[chosen] = self.entries[walker.top as usize];
            return std::hint::select_unpredictable(within_reach, link, link::NOTHING);
        }
    }
}
