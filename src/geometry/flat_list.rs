//! The shapes that are tested against all lanes at once, which beats a BVH for a few shapes and for those that
//! most rays pass. Each kind of ray tests only those that can matter to it.

use evenlight_simd::{Queue, Simd, Vector, simd};
use glam::{DVec3, Vec3};

use super::{
    Bounds, Ray, Rays, Sphere,
    shape::{Analytic, Coordinate},
};

pub(super) struct FlatList {
    pub all: Vec<Analytic>,
    bounds: Vec<Bounds>,
    /// The shapes that can come between a surface and a light.
    pub occluders: Vec<Analytic>,
    /// A sphere around each shape that emits, unless a ray can find light elsewhere too.
    pub emitters: Option<Vec<Sphere>>,
}

/// Where a scene's surfaces and lights are.
pub(super) struct Layout {
    pub surfaces: Bounds,
    /// The bounds of the lights, or `None` if any is infinitely far away.
    pub lights: Option<Bounds>,
    /// Whether the shapes in the list are the only lights that a ray can hit.
    pub only_listed_emit: bool,
}

impl FlatList {
    /// Each member comes with its bounds and whether it emits.
    pub fn new(members: Vec<(Analytic, Bounds, bool)>, layout: &Layout) -> Self {
        let all = || members.iter().map(|member| member.0);
        let around = |&(shape, bounds, _): &(Analytic, Bounds, bool)| Sphere {
            center: bounds.center(),
            radius: 1.01 * shape.bounding_radius(bounds),
        };
        Self {
            all: all().collect(),
            bounds: members.iter().map(|member| member.1).collect(),
            occluders: all()
                .filter(|shape| !shape.flat_hull().is_some_and(|it| layout.is_wall(&it.height, it.shortest_side())))
                .collect(),
            emitters: layout.only_listed_emit.then(|| members.iter().filter(|member| member.2).map(around).collect()),
        }
    }

    /// Works as [`intersect_all`] does, for rays so alike that most shapes can be ruled out for all of them at once.
    #[simd]
    pub fn intersect_coherent<S: Simd>(&self, simd: S, queue: &mut Queue<Ray>, candidates: &mut Vec<Analytic>) {
        let first = queue.get(0);
        let [mut low, mut high] = [[first.origin, first.direction].map(
            #[inline(always)]
            |it| evenlight_simd::Record::splat(&it, simd),
        ); 2];
        for start in queue.groups(simd) {
            let (Rays { origin, direction, .. }, live) = (queue.load(simd, start), queue.live(simd, start));
            for (part, value) in [origin, direction].into_iter().enumerate() {
                (low[part], high[part]) =
                    (live.select(value.min(low[part]), low[part]), live.select(value.max(high[part]), high[part]));
            }
        }
        let spread = |part: usize| Bounds { min: across(low[part], f32::min), max: across(high[part], f32::max) };
        let (origins, directions) = (spread(0), spread(1));
        candidates.clear();
        candidates.extend(
            self.all.iter().zip(&self.bounds).filter(|(_, it)| it.may_meet(origins, directions)).map(|it| it.0),
        );
        intersect_all(simd, candidates, queue);
    }
}

#[inline(always)]
fn across<S: Simd>(lanes: Vector<S>, pick: impl Fn(f32, f32) -> f32) -> Vec3 {
    [lanes.x, lanes.y, lanes.z].map(|lanes| lanes.as_slice().iter().copied().reduce(&pick).unwrap_or_default()).into()
}

impl Bounds {
    /// Returns false only if the box is missed by every ray whose origin and direction are within the given bounds.
    fn may_meet(&self, origins: Self, directions: Self) -> bool {
        let (mut entry, mut exit) = (0.0f32, f32::INFINITY);
        let (below, above) = (self.min - origins.max, self.max - origins.min);
        // Each pair asks for a distance t at which rate · t ≥ gap.
        for (rate, gap) in
            (0..3).flat_map(|axis| [(directions.max[axis], below[axis]), (-directions.min[axis], -above[axis])])
        {
            match rate {
                0.0 if gap > 0.0 => return false,
                0.0 => {}
                _ if rate > 0.0 => entry = entry.max(gap / rate),
                _ => exit = exit.min(gap / rate),
            }
        }
        entry <= exit * 1.001
    }

    fn corners(self) -> impl Iterator<Item = DVec3> {
        (0..8).map(move |at| Vec3::select([1, 2, 4].map(|bit| at & bit == 0).into(), self.min, self.max).into())
    }
}

impl Layout {
    /// Returns whether a flat shape has every surface in its plane or to one side, and every light well to that side.
    pub fn is_wall(&self, height: &Coordinate, width: f64) -> bool {
        let Some(lights) = self.lights else { return false };
        // Bounds are larger than their shapes by rounding.
        let slack =
            f64::from(16.0 * super::ROUNDING * self.surfaces.min.abs().max(self.surfaces.max.abs()).max_element());
        let thinnest = width * 1e-4;
        slack < thinnest
            && [1.0, -1.0].into_iter().any(|side| {
                let above =
                    |bounds: Bounds, least: f64| bounds.corners().all(|corner| side * height.of(corner) >= least);
                above(self.surfaces, -slack) && above(lights, slack)
            })
    }
}

#[simd]
pub(super) fn intersect_all<S: Simd>(simd: S, shapes: &[Analytic], queue: &mut Queue<Ray>) {
    for shape in shapes {
        shape.intersect_queue(simd, queue);
    }
}

/// Works as [`intersect_all`] does, but no ray hits its source.
#[simd]
pub(super) fn intersect_others<S: Simd>(simd: S, shapes: &[Analytic], queue: &mut Queue<Ray>) {
    for start in queue.groups(simd) {
        let mut rays = queue.load(simd, start);
        for shape in shapes {
            let mut tried = rays;
            shape.intersect(&mut tried);
            rays = tried.hit.eq(rays.source).select(rays, tried);
        }
        queue.store(start, rays);
    }
}
