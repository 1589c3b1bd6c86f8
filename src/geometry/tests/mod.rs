//! Tests the BVH against a test of every shape in double precision.

mod batches;
mod watertight;

use std::sync::Arc;

use evenlight_samplers::SimdLevel;
use evenlight_scene::description::{self, Mesh, Shape};
use evenlight_simd::{BATCH, Int, Record, with_simd};
use glam::{DAffine3, DVec3, Vec3};

use super::*;
use crate::testing::Random;

struct Soup {
    triangles: Vec<[Vec3; 3]>,
    spheres: Vec<(DVec3, f64)>,
}

impl Soup {
    /// Makes triangles of very unequal sizes, some of them slivers.
    fn new(random: &mut Random, triangles: usize, spheres: usize) -> Self {
        let mut triangle = |_| {
            let (corner, size) = (random.point(), 1e-3 + 0.6 * random.unit().powi(3));
            [corner, corner + random.point() * size, corner + random.point() * 0.1]
        };
        let triangles = (0..triangles).map(&mut triangle).collect();
        let spheres = (0..spheres).map(|_| (random.point().as_dvec3(), 0.01 + 0.1 * f64::from(random.unit())));
        Self { triangles, spheres: spheres.collect() }
    }

    /// The triangles are stored once, and placed at each of `copies`.
    fn compile(&self, copies: &[DAffine3]) -> Geometry {
        let triangles = (0..self.triangles.len() as u32).map(|at| [0, 1, 2].map(|corner| 3 * at + corner)).collect();
        let mesh = Arc::new(Mesh { positions: self.triangles.concat(), triangles, ..Mesh::default() });
        let meshes = copies.iter().map(|&to_world| (description::Geometry::Mesh(mesh.clone()), to_world));
        let spheres = self.spheres.iter().map(|&(center, radius)| {
            (
                description::Geometry::Sphere,
                DAffine3::from_translation(center) * DAffine3::from_scale(DVec3::splat(radius)),
            )
        });
        let shape = |(geometry, to_world)| Shape::new(geometry, to_world, 0, 0.0.into());
        let shapes: Vec<Shape> = meshes.chain(spheres).map(shape).collect();
        let mut builder = GeometryBuilder::new(&shapes, false).unwrap();
        shapes.iter().for_each(|shape| _ = builder.add(shape, |_| NONE).unwrap());
        let bounds = builder.bounds();
        builder.finish(bounds, None, false)
    }

    fn nearest(&self, ray: &Ray) -> f64 {
        let (origin, direction) = (ray.origin.as_dvec3(), ray.direction.as_dvec3().normalize());
        let triangles = self.triangles.iter().filter_map(|corners| {
            let [a, b, c] = corners.map(DVec3::from);
            let found = glam::DMat3::from_cols(b - a, c - a, -direction).inverse() * (origin - a);
            (found.x >= 0.0 && found.y >= 0.0 && found.x + found.y <= 1.0).then_some(found.z)
        });
        let spheres = self.spheres.iter().flat_map(|&(center, radius)| {
            let along = (center - origin).dot(direction);
            let half_chord = (radius * radius - (origin + direction * along - center).length_squared()).sqrt();
            [along - half_chord, along + half_chord]
        });
        triangles.chain(spheres).filter(|&distance| distance > 0.0).fold(f64::INFINITY, f64::min)
    }

    /// Checks each kind of search at each SIMD level against [`nearest`](Self::nearest).
    fn assert_agrees(&self, geometry: &Geometry, rays: &[Ray], name: &str) {
        let expected: Vec<f64> = rays.iter().map(|ray| self.nearest(ray)).collect();
        assert!(expected.iter().any(|distance| distance.is_finite()));
        for (level, search) in all_searches() {
            for ((ray, traced), &expected) in rays.iter().zip(trace(level, geometry, rays, search)).zip(&expected) {
                let case = || format!("{name}, {search:?} at {level}: {traced:?}, not {expected}");
                assert_eq!(traced.hit != NONE, expected < f64::from(ray.t_max), "{}", case());
                let has_distance = search != Search::Any && traced.hit != NONE;
                assert!(!has_distance || (f64::from(traced.t_max) - expected).abs() < 1e-3, "{}", case());
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Search {
    Nearest,
    Coherent,
    Any,
}

fn all_searches() -> impl Iterator<Item = (SimdLevel, Search)> {
    SimdLevel::available()
        .iter()
        .flat_map(|&level| [Search::Nearest, Search::Coherent, Search::Any].map(|it| (level, it)))
}

fn unbounded(origin: Vec3, direction: Vec3) -> Ray {
    Ray { origin, direction, t_max: f32::INFINITY, source: NONE, hit: NONE, instance: NONE }
}

fn trace(level: SimdLevel, geometry: &Geometry, rays: &[Ray], search: Search) -> Vec<Ray> {
    let (mut traversal, mut traced) = (Traversal::default(), Vec::new());
    for rays in rays.chunks(BATCH) {
        let mut queue = Queue::<Ray>::default();
        with_simd!(level, simd => {
            rays.iter().for_each(|ray| queue.push(Int::lane_numbers(simd).eq(0), ray.splat(simd)));
            match search {
                Search::Nearest => geometry.intersect(simd, &mut queue, &mut traversal),
                Search::Coherent => geometry.intersect_coherent(simd, &mut queue, &mut traversal),
                Search::Any => geometry.occluded(simd, &mut queue, &mut traversal),
            }
        });
        traced.extend((0..rays.len()).map(|at| queue.get(at)));
    }
    traced
}

#[test]
fn the_bvh_finds_what_brute_force_finds() {
    for (seed, triangles, spheres) in [(1, 1, 0), (2, 17, 3), (3, 3000, 0), (4, 0, 300), (5, 1000, 200)] {
        let mut random = Random(seed);
        let soup = Soup::new(&mut random, triangles, spheres);
        let geometry = soup.compile(&[DAffine3::IDENTITY]);
        let mut ray = |at: usize| {
            let (origin, t_max) = (random.point() * 1.5, if at.is_multiple_of(2) { f32::INFINITY } else { 1.0 });
            // Some aim at a triangle, and some run along an axis.
            let target = soup.triangles.get(at % 64).map_or(random.point(), |[a, b, c]| (a + b + c) / 3.0);
            let direction = if at.is_multiple_of(7) { -Vec3::AXES[at % 3] } else { (target - origin).normalize() };
            Ray { t_max, ..unbounded(origin, direction) }
        };
        let rays: Vec<Ray> = (0..BATCH - 3).map(&mut ray).collect();
        soup.assert_agrees(&geometry, &rays, &format!("seed {seed}"));
    }
}

#[test]
fn instances_are_hit_where_copies_would_be() {
    let mut random = Random(6);
    let soup = Soup::new(&mut random, 2000, 60);
    let mut placement = |_| {
        let (scale, axis) = ((random.point() * 0.3).as_dvec3(), random.point().normalize().as_dvec3());
        let turn = glam::DQuat::from_axis_angle(axis.normalize(), 6.0 * f64::from(random.unit()));
        DAffine3::from_scale_rotation_translation(scale + scale.signum() * 0.1, turn, random.point().into())
    };
    let copies: Vec<DAffine3> = (0..70).map(&mut placement).collect();
    let place = |to_world: &DAffine3, corner: Vec3| to_world.transform_point3(corner.into()).as_vec3();
    let triangles = copies.iter().flat_map(|it| soup.triangles.iter().map(|corners| corners.map(|at| place(it, at))));
    let flat = Soup { triangles: triangles.collect(), spheres: soup.spheres.clone() }.compile(&[DAffine3::IDENTITY]);
    let instanced = soup.compile(&copies);
    assert!(instanced.meshes.triangles.len() < 20_000);

    let rays: Vec<Ray> = (0..BATCH).map(|_| unbounded(random.point(), random.point().normalize())).collect();
    for (level, search) in all_searches() {
        let (any, [expected, found]) =
            (search == Search::Any, [&flat, &instanced].map(|it| trace(level, it, &rays, search)));
        let agrees = |(a, b): &(&Ray, &Ray)| {
            (a.hit == NONE) == (b.hit == NONE) && (any || a.hit == NONE || (a.t_max - b.t_max).abs() < 1e-3)
        };
        assert!(expected.iter().zip(&found).filter(agrees).count() >= BATCH - 1, "at {level}");
    }
}
