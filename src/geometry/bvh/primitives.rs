//! The tasks of analytic shapes and of instances.

use evenlight_simd::{Int, Queue, Record, Simd, Table, Vector, field, gather, lane_count, simd};

use super::{
    Bvh,
    rays::{OCCLUDED, RayColumns},
    stream::Stream,
    tasks::MOST_RAYS,
};
use crate::geometry::{NONE, Ray, Rays, instance::Instance};

/// What the rays of a stream were made from.
#[derive(Clone, Copy)]
pub(super) struct World<'a> {
    pub bvh: &'a Bvh,
    pub instances: &'a Table<Instance>,
    pub queue: &'a Queue<Ray>,
    /// The place in `queue` of the stream's first ray.
    pub first: usize,
}

/// Rays that have moved into the spaces of instances, where distances along them stay the same.
pub(super) struct Inside {
    stream: Stream,
    /// For each of them, the number of the ray that it stands for, and of its instance.
    outer_rays: Box<[u32; MOST_RAYS + 16]>,
    instances: Box<[u32; MOST_RAYS + 16]>,
    /// Whether rays ignore the analytic faces that are their sources, as they always do triangles.
    pub skips_sources: bool,
}

impl Default for Inside {
    fn default() -> Self {
        Self {
            stream: Stream::default(),
            outer_rays: bytemuck::zeroed_box(),
            instances: bytemuck::zeroed_box(),
            skips_sources: false,
        }
    }
}

/// Runs and clears the stream's tasks of primitives.
#[simd]
#[inline(never)]
pub(super) fn run<S: Simd, const ANY: bool>(simd: S, world: World, stream: &mut Stream, inside: &mut Inside) {
    let (Stream { rays, primitives, .. }, encoding) = (stream, world.bvh.encoding);
    let (tasks, mut waiting) = (primitives.as_mut_slice(), 0);
    for at in 0..tasks.len() {
        let (task, ray) = (tasks[at], encoding.ray(tasks[at]));
        let Some(shape) = world.bvh.shapes.get(encoding.index(task) - encoding.first_shape) else {
            tasks[waiting] = task;
            waiting += 1;
            continue;
        };
        let mut lanes =
            Ray { t_max: rays.t_max[ray], hit: rays.hit[ray], ..world.queue.get(world.first + ray) }.splat(simd);
        shape.intersect(&mut lanes);
        if inside.skips_sources && lanes.hit.first() == lanes.source.first() {
            continue;
        }
        rays.hit[ray] = lanes.hit.first();
        rays.t_max[ray] = if ANY { lanes.hit.eq(NONE).select(lanes.t_max, OCCLUDED) } else { lanes.t_max }.first();
    }
    // Each ray enters one instance at a time, front first, so that a hit there can cull the others.
    while waiting > 0 {
        let (mut is_inside, mut count) = ([false; MOST_RAYS], 0);
        for at in 0..std::mem::take(&mut waiting) {
            let (task, ray) = (tasks[at], encoding.ray(tasks[at]));
            let (is_alive, must_wait) = (rays.t_max[ray] > 0.0, std::mem::replace(&mut is_inside[ray], true));
            tasks[waiting] = task;
            waiting += usize::from(is_alive & must_wait);
            inside.outer_rays[count] = ray as u32;
            inside.instances[count] = (encoding.index(task) - encoding.first_instance) as u32;
            count += usize::from(is_alive & !must_wait);
        }
        inside.trace::<S, ANY>(simd, world, rays, count);
    }
    primitives.len = 0;
}

impl Inside {
    #[inline(always)]
    fn trace<S: Simd, const ANY: bool>(&mut self, simd: S, world: World, outer: &mut RayColumns, count: usize) {
        for start in (0..count).step_by(lane_count::<S>()) {
            let (ray, number) = (Int::load(simd, &self.outer_rays[start..]), Int::load(simd, &self.instances[start..]));
            let (place, instance) = (ray + world.first as u32, world.instances.fetch(number));
            let origin = instance.localize(vectors(world.queue, field!(Ray.origin), place) - instance.origin);
            let direction = instance.localize(vectors(world.queue, field!(Ray.direction), place));
            // Other instances of the mesh have triangles of the same numbers.
            let is_home = gather(world.queue.column(field!(Ray.instance)), place).eq(number);
            let source = is_home.select(gather(&outer.source, ray), NONE);
            let t_max = gather(bytemuck::cast_slice(&outer.t_max), ray).as_float();
            self.stream.rays.set(start, &Rays { t_max, source, ..Rays::new(origin, direction) });
        }
        let mut roots = self.stream.nodes.refill();
        for (ray, &number) in (0..).zip(&self.instances[..count]) {
            roots.push(world.bvh.prototype_roots[world.instances[number as usize].prototype as usize] | ray);
        }
        drop(roots);
        while self.stream.round::<S, ANY>(simd, world.bvh) {}

        let inner = &self.stream.rays;
        for (at, &ray) in self.outer_rays[..count].iter().enumerate() {
            let (ray, has_hit) = (ray as usize % MOST_RAYS, inner.hit[at] != NONE);
            outer.t_max[ray] = inner.t_max[at];
            outer.hit[ray] = std::hint::select_unpredictable(has_hit, inner.hit[at], outer.hit[ray]);
            outer.instance[ray] = std::hint::select_unpredictable(has_hit, self.instances[at], outer.instance[ray]);
        }
    }
}

/// Returns the field at `offset` of the rays at `place`.
#[inline(always)]
fn vectors<S: Simd>(queue: &Queue<Ray>, offset: usize, place: Int<S>) -> Vector<S> {
    Vector::new(
        gather(queue.column(offset), place).as_float(),
        gather(queue.column(offset + 1), place).as_float(),
        gather(queue.column(offset + 2), place).as_float(),
    )
}
