//! Points on patches, and short rays that end there, for the checks that are made when a scene is loaded.

use std::f64::consts::TAU;

use evenlight_samplers::SimdLevel;
use evenlight_simd::{Queue, Simd, simd, with_simd};
use glam::{DVec2, DVec3, Vec3};

use super::{Geometry, NONE, Parallelogram, Patch, ROUNDING, Ray, Surface, Traversal};

/// The steps of a sequence that covers the unit square evenly (Roberts 2018).
const STEPS: DVec2 = DVec2::new(0.754_877_666, 0.569_840_291);

/// A short ray that ends on the front of a patch.
pub(crate) struct Probe {
    pub ray: Ray,
    /// The distance to the patch, and what rounding can add to it or take from it.
    pub distance: f32,
    pub error: f32,
    pub normal: Vec3,
}

impl Patch {
    /// Returns the same surface, facing the other way. A round one does so when it is `flipped`.
    pub fn reversed(self) -> Self {
        match self {
            Self::Parallelogram(it) => Self::Parallelogram(Parallelogram { normal: -it.normal, ..it }),
            Self::Disk(it) => Self::Disk(Parallelogram { normal: -it.normal, ..it }),
            Self::Triangle([a, b, c]) | Self::SmoothTriangle { corners: [a, b, c], .. } => Self::Triangle([a, c, b]),
            Self::Sphere(_) | Self::Cylinder(_) => self,
        }
    }

    /// Aims at point number `step` of a sequence that covers the patch.
    pub fn probe(self, step: usize, flipped: bool) -> Probe {
        // Edges are left out, where neighbours touch.
        let u = 0.05 + 0.9 * (STEPS * step as f64).fract();
        let (point, normal, size) = point_on(self, u, flipped);
        let error = 4.0 * f64::from(ROUNDING) * (point.abs().max_element() + size);
        let (distance, (across, along)) = (size / 256.0 + 16.0 * error, normal.any_orthonormal_pair());
        let direction = (across * (u.y - 0.5) + along * (u.x - 0.5) - normal).normalize();
        let (origin, t_max) = ((point - direction * distance).as_vec3(), 2.0 * distance as f32);
        let ray = Ray { origin, direction: direction.as_vec3(), t_max, source: NONE, hit: NONE, instance: NONE };
        Probe { ray, distance: distance as f32, error: error as f32, normal: normal.as_vec3() }
    }
}

impl Geometry {
    /// Traces at most a batch of rays, and returns each with the surface that it has hit, if any.
    pub fn trace_each(&self, rays: &[Ray], traversal: &mut Traversal) -> Vec<(Ray, Surface)> {
        let (mut queue, mut surfaces) = (Queue::default(), Queue::default());
        queue.assign(rays);
        with_simd!(SimdLevel::best(), simd => self.find_surfaces(simd, &mut queue, &mut surfaces, traversal));
        (0..rays.len()).map(|at| (queue.get(at), surfaces.get(at))).collect()
    }

    #[simd]
    fn find_surfaces<S: Simd>(
        &self,
        simd: S,
        rays: &mut Queue<Ray>,
        surfaces: &mut Queue<Surface>,
        traversal: &mut Traversal,
    ) {
        self.intersect(simd, rays, traversal);
        for start in rays.groups(simd) {
            let ray = rays.load(simd, start);
            let found = rays.live(simd, start) & !ray.hit.eq(NONE);
            if found.any() {
                surfaces.store(start, self.surfaces::<S, false>(&ray, found));
            }
        }
    }
}

/// Returns the point of a patch at `u`, the normal of its front there, and its size.
fn point_on(patch: Patch, u: DVec2, flipped: bool) -> (DVec3, DVec3, f64) {
    let (around, height, outward) = (DVec2::from_angle(TAU * u.x), 2.0 * u.y - 1.0, if flipped { -1.0 } else { 1.0 });
    match patch {
        Patch::Parallelogram(it) | Patch::Disk(it) => {
            let at = if matches!(patch, Patch::Disk(_)) { around * u.y.sqrt() } else { 2.0 * u - 1.0 };
            (it.center + it.axis_u * at.x + it.axis_v * at.y, it.normal, it.axis_u.length().max(it.axis_v.length()))
        }
        Patch::Triangle(corners) | Patch::SmoothTriangle { corners, .. } => {
            let [a, b, c] = corners.map(DVec3::from);
            let size = a.distance(b).max(a.distance(c));
            (a.lerp(b.lerp(c, u.x), u.y.sqrt()), (b - a).cross(c - a).normalize_or(DVec3::Z), size)
        }
        Patch::Sphere(it) => {
            let (radial, radius) = ((around * (1.0 - height * height).sqrt()).extend(height), f64::from(it.radius));
            (it.center.as_dvec3() + radial * radius, radial * outward, radius)
        }
        Patch::Cylinder(to_world) => {
            let normal = (to_world.matrix3.inverse().transpose() * around.extend(0.0)).normalize_or(DVec3::Z) * outward;
            let size = to_world.x_axis.length().min(to_world.y_axis.length());
            (to_world.transform_point3(around.extend(height)), normal, size)
        }
    }
}
