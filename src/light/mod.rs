//! Lights: sampling directions towards them, and the pdf of doing so. Each kind has a file, and this one lists them.

mod area;
mod build;
mod bvh;
mod directional;
mod emission;
mod environment;
mod equal_area;
mod flat;
mod interface;
mod lighting;
mod peaks;
mod polygon;
mod portal;
mod probes;
mod projector;
mod round;
mod sampler;
mod sky;
mod smooth;
mod sphere;
mod spot;
mod sun;
#[cfg(test)]
mod tests;

use evenlight_scene::description::{self, Color, TexturedValue};
use glam::DVec3;

pub(crate) use self::{
    build::LightingBuilder,
    bvh::{LightContext, LightContexts},
    interface::{LightSample, LightSamples, Receivers},
    lighting::Lighting,
    probes::Probes,
    sampler::LightSampler,
    sky::GuidedSky,
};
use self::{
    bvh::LightBounds,
    environment::Environment,
    interface::{Emission, Light, LightFlags, LightRow, MAX_PDF, Shared},
};
use crate::{geometry::Patch, kinds::kinds};

kinds! {
    enum LightKind, macro with_light {
        flat::FlatLight,
        round::RoundLight,
        sphere::SphereLight,
        environment::EnvironmentLight,
        spot::SpotLight,
        directional::DirectionalLight,
        projector::ProjectorLight,
        sun::SunLight,
    }
}

/// Compiles a light that is not a shape. `origin` is the point of the description's space that becomes the scene's.
/// An environment also leaves its tables in `environment`, and a projector its texture in `slides`.
fn compile(
    light: &description::Light,
    origin: DVec3,
    environment: &mut Option<Environment>,
    slides: &mut Vec<TexturedValue>,
) -> LightRow {
    match *light {
        description::Light::Point { position, intensity } => spot::point(intensity, position - origin),
        description::Light::Spot { position, direction, intensity, inner_angle, outer_angle, fade } => {
            spot::spot(intensity, position - origin, direction, [inner_angle, outer_angle], fade)
        }
        description::Light::Projector { position, axes, spread, ref intensity, cone } => {
            projector::compile(intensity, (position - origin, axes), spread, cone, slides)
        }
        description::Light::Sun { direction, irradiance, radius } => sun::compile(irradiance, direction, radius),
        description::Light::Directional { direction, irradiance } => directional::compile(irradiance, direction),
        description::Light::Environment { radiance, ref map, to_world, is_equal_area, portal } => {
            let portal = portal.map(|[corner, edge_u, edge_v]| portal::Portal::new(corner - origin, edge_u, edge_v));
            environment::compile(radiance, map.as_ref().map(|it| (it, to_world, is_equal_area)), portal, environment)
        }
    }
}

/// Compiles a patch of an emitting shape, whose front is on the inside if the shape is `flipped`.
fn compile_patch(patch: Patch, radiance: Color, flipped: bool) -> LightRow {
    match patch {
        Patch::Parallelogram(shape) => flat::parallelogram(radiance, &shape),
        Patch::Disk(square) => flat::disk(radiance, &square),
        Patch::Triangle(corners) | Patch::SmoothTriangle { corners, .. } => flat::triangle(radiance, corners),
        Patch::Sphere(shape) if flipped => round::hollow_sphere(radiance, &shape),
        Patch::Sphere(shape) => sphere::compile(radiance, &shape),
        Patch::Cylinder(to_world) => round::cylinder(radiance, &to_world, flipped),
    }
}
