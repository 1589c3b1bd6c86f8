//! Collects lights and emitting shapes.

use glam::DVec3;

use super::{Choice, Emitter, Lighting, environment, flat, kind, punctual, sphere};
use crate::{
    geometry::{NONE, Patch},
    scene::description::{Color, Light},
};

#[derive(Default)]
pub(crate) struct LightingBuilder {
    emitters: Vec<Emitter>,
    /// Each light and each shape weighs 1, and a shape's patches share that by area.
    weights: Vec<f64>,
    environment: Option<u32>,
}

impl LightingBuilder {
    /// Makes a patch of the current shape a light, and gives its number: [`NONE`] if it is black.
    pub fn add_patch(&mut self, patch: Patch, color: Color) -> u32 {
        if color == Color::ZERO {
            return NONE;
        }
        self.emitters.push(match patch {
            Patch::Sphere(shape) => sphere::emitter(color, &shape),
            Patch::Parallelogram(shape) => {
                let (corner, edges) = (shape.center - shape.axis_u - shape.axis_v, [shape.axis_u, shape.axis_v]);
                flat::emitter(kind::PARALLELOGRAM, color, corner, edges.map(|half| 2.0 * half), shape.normal)
            }
            Patch::Triangle(corners) => {
                let [a, b, c] = corners.map(DVec3::from);
                flat::emitter(kind::TRIANGLE, color, a, [b - a, c - a], (b - a).cross(c - a).normalize())
            }
        });
        self.emitters.len() as u32 - 1
    }

    pub fn end_shape(&mut self) {
        let areas = self.emitters[self.weights.len()..].iter().map(|patch| f64::from(patch.size).max(1e-45));
        let total: f64 = areas.clone().sum();
        self.weights.extend(areas.map(|area| area / total));
    }

    /// `origin` is the point of the description's space that becomes the scene's origin.
    pub fn add_light(&mut self, light: &Light, origin: DVec3) {
        let emitter = match *light {
            Light::Point { position, intensity } => punctual::point(intensity, position - origin),
            Light::Spot { position, direction, intensity, inner_angle, outer_angle } => {
                punctual::spot(intensity, position - origin, direction, inner_angle, outer_angle)
            }
            Light::Directional { direction, irradiance } => punctual::directional(irradiance, direction),
            Light::Environment { radiance } => environment::emitter(radiance),
        };
        if emitter.color == Color::ZERO {
            return;
        }
        if emitter.kind == kind::ENVIRONMENT {
            self.environment = Some(self.emitters.len() as u32);
        }
        self.emitters.push(emitter);
        self.weights.push(1.0);
    }

    pub fn finish(self) -> Lighting {
        let punctual: Vec<f64> = self.emitters.iter().map(|emitter| f64::from(emitter.kind >= kind::SPOT)).collect();
        Lighting {
            any: Choice::new(&self.weights),
            punctual: Choice::new(&punctual),
            emitters: self.emitters.into(),
            environment: self.environment,
        }
    }
}
