use glam::Vec3;

use super::*;
use crate::{
    Scene,
    geometry::{Ray, Traversal},
    simd::{Queue, Record},
    testing::{Random, SIGNIFICANCE, extreme_draws, first, first_vector, fit, narrow, scene},
    warp::Draw,
};

/// Each has its shapes about the origin, so that compiling does not move them.
const LIGHTS: [&str; 13] = [
    "shapes = [{ type = 'sphere', emission = 2 }]",
    "shapes = [{ type = 'quad', corner = [-1.2, -1, 0], edge_u = [2, 0, 0], edge_v = [0.4, 2, 0], emission = 2 }]",
    "shapes = [{ type = 'quad', corner = [-2, -1, 0], edge_u = [4, 0, 0], edge_v = [0, 2, 0], emission = 2 }]",
    "shapes = [{ type = 'box', emission = [1, 2, 3], transform = [{ scale = [1, 0.5, 0.8] }] }]",
    "shapes = [{ type = 'mesh', file = 'ball.obj', emission = 2 }]",
    "shapes = [{ type = 'disk', emission = 2, transform = [{ scale = [1.5, 0.7, -1] }], flip = true }]",
    "shapes = [{ type = 'sphere', radius = 3, emission = 2, flip = true }]",
    "shapes = [{ type = 'cylinder', start = [0, 0, -3], end = [0, 0, 3], radius = 2, emission = 2, flip = true }]",
    "shapes = [{ type = 'cylinder', start = [-1, 0, 0], end = [1, 0, 0], emission = 2, transform = [{ scale = [-1, 1, 0.4] }] }]",
    "shapes = [{ type = 'box', emission = { checker = [1, 3], repeat = 1.5 } }]",
    "shapes = [{ type = 'mesh', file = 'ball.obj', emission = { checker = [1, 3] } }]",
    "lights = [{ type = 'environment', file = '../references/veach_mis.exr', transform = [{ rotate = 70, axis = [1, 2, 3] }] }]",
    "lights = [{ type = 'environment', radiance = 2 }]",
];
const POSITION: Vec3 = Vec3::new(0.7, 0.9, 1.5);

struct Probe {
    scene: Scene,
    rays: Queue<Ray>,
    traversal: Traversal,
}

impl Probe {
    fn new(tables: &str) -> Self {
        Self { scene: scene(tables), rays: Queue::default(), traversal: Traversal::default() }
    }

    /// The direction, weight and density.
    fn sample(&self, position: Vec3, draw: Draw) -> (Vec3, Vec3, f32) {
        narrow!(simd => {
            let at = Receivers { position: position.splat(simd), offset: 0.0.splat(simd) };
            let light = self.scene.lighting.sample(Strategy::Mis, &at, &draw.splat(simd), Mask::splat(simd, true));
            (first_vector(light.direction), first_vector(light.weight), first(light.density))
        })
    }

    /// The radiance and density that a ray finds.
    fn look(&mut self, direction: Vec3) -> (Vec3, f32) {
        narrow!(simd => {
            self.rays.set_len(1);
            self.rays.store(0, crate::geometry::Rays::from_afar(POSITION.splat(simd), direction.splat(simd)));
            self.scene.geometry.find_nearest(simd, &mut self.rays, &mut self.traversal);
            let ray = self.rays.load(simd, 0);
            let found = if ray.reach.as_slice()[0].is_finite() {
                let live = self.rays.live(simd, 0);
                Some(self.scene.lighting.at_hit(&ray, &self.scene.geometry.surfaces(&ray, live), live))
            } else {
                self.scene.lighting.at_infinity(ray.direction)
            };
            found.map_or((Vec3::ZERO, 0.0), |(radiance, density)| (first_vector(radiance), first(density)))
        })
    }
}

#[test]
fn samples_follow_their_density() {
    for tables in LIGHTS {
        let (source, mut eye) = (Probe::new(tables), Probe::new(tables));
        let sample = |draw| {
            let (direction, weight, _) = source.sample(POSITION, draw);
            (weight != Vec3::ZERO).then_some(direction)
        };
        let chance = fit(-POSITION, sample, |direction| eye.look(direction).1);
        assert!(chance > SIGNIFICANCE, "{tables}: {chance}");
    }
}

#[test]
fn a_ray_finds_what_was_sampled() {
    for tables in LIGHTS {
        let (mut probe, mut random) = (Probe::new(tables), Random(1));
        let mut agrees = || {
            let (direction, weight, density) = probe.sample(POSITION, random.draw());
            let (radiance, found_density) = probe.look(direction);
            let same = (found_density / density - 1.0).abs() < 1e-2
                && (weight * density).abs_diff_eq(radiance, 1e-3 * radiance.max_element());
            weight == Vec3::ZERO || same
        };
        // Rounding moves a few rays over an edge.
        assert!((0..1000).filter(|_| !agrees()).count() <= 2, "{tables}");
    }
}

#[test]
fn extreme_draws_give_finite_samples() {
    let punctual = [
        "lights = [{ type = 'point', position = [0, 0, 0], intensity = 1 }]",
        "lights = [{ type = 'directional', direction = [0, 0, -1], irradiance = 1 }]",
    ];
    for tables in LIGHTS.into_iter().chain(punctual) {
        let probe = Probe::new(tables);
        for position in [POSITION, Vec3::ZERO, Vec3::X * 5.0, Vec3::Z, Vec3::Z * 1e9] {
            for draw in extreme_draws() {
                let (direction, weight, density) = probe.sample(position, draw);
                let sound = weight == Vec3::ZERO || (direction.is_finite() && weight.is_finite() && density > 0.0);
                assert!(sound, "{tables} from {position}, {draw:?}: {direction}, {weight}, {density}");
            }
        }
    }
}
