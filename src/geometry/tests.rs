//! The tree against a test of every shape in double precision.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

use super::*;
use crate::{
    SimdLevel,
    scene::description::{self, Mesh},
    simd::{BATCH, Record, with_simd},
    testing::Random,
};

struct Soup {
    triangles: Vec<[Vec3; 3]>,
    spheres: Vec<(DVec3, f64)>,
}

impl Soup {
    /// Triangles of very unequal sizes, some of them slivers.
    fn new(random: &mut Random, triangles: usize, spheres: usize) -> Self {
        let mut triangle = |_| {
            let (corner, size) = (random.point(), 1e-3 + 0.6 * random.unit().powi(3));
            [corner, corner + random.point() * size, corner + random.point() * 0.1]
        };
        let triangles = (0..triangles).map(&mut triangle).collect();
        let spheres = (0..spheres).map(|_| (random.point().as_dvec3(), 0.01 + 0.1 * f64::from(random.unit())));
        Self { triangles, spheres: spheres.collect() }
    }

    fn compile(&self) -> Geometry {
        let mut builder = GeometryBuilder::default();
        let triangles = (0..self.triangles.len() as u32).map(|at| [0, 1, 2].map(|corner| 3 * at + corner)).collect();
        let mesh = Mesh { positions: self.triangles.concat(), triangles, ..Mesh::default() };
        builder.add(&description::Geometry::Mesh(Arc::new(mesh)), &DAffine3::IDENTITY, 0, |_| NONE);
        for &(center, radius) in &self.spheres {
            let to_world = DAffine3::from_translation(center) * DAffine3::from_scale(DVec3::splat(radius));
            builder.add(&description::Geometry::Sphere, &to_world, 0, |_| NONE);
        }
        builder.finish()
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
}

fn trace<S: Simd>(simd: S, geometry: &Geometry, rays: &[Ray], any: bool) -> Vec<Ray> {
    let (mut queue, mut traversal) = (Queue::<Ray>::default(), Traversal::default());
    rays.iter().for_each(|ray| queue.push(Int::lane_numbers(simd).eq(0), ray.splat(simd)));
    if any {
        geometry.find_any(simd, &mut queue, &mut traversal);
    } else {
        geometry.find_nearest(simd, &mut queue, &mut traversal);
    }
    (0..rays.len()).map(|at| queue.get(at)).collect()
}

#[test]
fn the_tree_finds_what_brute_force_finds() {
    for (seed, triangles, spheres) in [(1, 1, 0), (2, 17, 3), (3, 3000, 0), (4, 0, 300), (5, 1000, 200)] {
        let mut random = Random(seed);
        let soup = Soup::new(&mut random, triangles, spheres);
        let geometry = soup.compile();
        let mut ray = |at: usize| {
            let (origin, reach) = (random.point() * 1.5, if at.is_multiple_of(2) { f32::INFINITY } else { 1.0 });
            // Some aim at a triangle, and some run along an axis.
            let target = soup.triangles.get(at % 64).map_or(random.point(), |[a, b, c]| (a + b + c) / 3.0);
            let direction = if at.is_multiple_of(7) { -Vec3::AXES[at % 3] } else { (target - origin).normalize() };
            Ray { origin, direction, reach, source: NONE, hit: NONE }
        };
        let rays: Vec<Ray> = (0..BATCH - 3).map(&mut ray).collect();
        let expected: Vec<f64> = rays.iter().map(|ray| soup.nearest(ray)).collect();
        assert!(expected.iter().any(|distance| distance.is_finite()));
        for (&level, any) in SimdLevel::available().iter().flat_map(|level| [(level, false), (level, true)]) {
            let traced = with_simd!(level, simd => trace(simd, &geometry, &rays, any));
            for ((ray, traced), &expected) in rays.iter().zip(traced).zip(&expected) {
                let case = format!("seed {seed} at {level}: {traced:?}, not {expected}");
                assert_eq!(traced.hit != NONE, expected < f64::from(ray.reach), "{case}");
                assert!(any || traced.hit == NONE || (f64::from(traced.reach) - expected).abs() < 1e-3, "{case}");
            }
        }
    }
}
