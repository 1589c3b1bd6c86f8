//! The lights that are not shapes, as plain data.

use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3};
use strum::{EnumDiscriminants, VariantArray};

use super::{Bitmap, Color, TexturedValue};
use crate::fingerprint::{added, fingerprint, flagged};

/// A light that is not a shape. Directions have unit length.
#[derive(Clone, Debug, PartialEq, EnumDiscriminants)]
#[strum_discriminants(name(LightKind), derive(VariantArray))]
pub enum Light {
    Point {
        position: DVec3,
        intensity: Color,
    },
    /// Angles are degrees from the axis: 0 ≤ inner ≤ outer ≤ 180.
    Spot {
        position: DVec3,
        direction: DVec3,
        intensity: Color,
        inner_angle: f64,
        outer_angle: f64,
        fade: Fade,
    },
    /// A point that shines an image along its own z. The uv of a direction is 0.5 + `spread` · (x, y) / z.
    Projector {
        position: DVec3,
        /// The columns are its own axes, which are orthonormal.
        axes: DMat3,
        spread: DVec2,
        /// The intensity along z.
        intensity: TexturedValue,
        /// With a spot's inner and outer angle it is a textured spot. Without, it lights a plane ahead of it evenly, up
        /// to the image's edge.
        cone: Option<DVec2>,
    },
    /// A disk at infinity, whose angular radius is in degrees. `direction` is the one in which the light travels. A
    /// scene has at most one.
    Sun {
        direction: DVec3,
        irradiance: Color,
        radius: f64,
    },
    /// `direction` is the one in which the light travels.
    Directional {
        direction: DVec3,
        irradiance: Color,
    },
    /// A scene has at most one. `radiance` multiplies the `map`, which is sRGB if it has integers.
    Environment {
        radiance: Color,
        map: Option<Arc<Bitmap>>,
        to_world: DMat3,
        /// Whether the map is pbrt's equal-area square, whose texels are not interpolated, or else latitude-longitude.
        is_equal_area: bool,
        /// A corner and two edges of the only parallelogram through which it is seen, along their cross product.
        portal: Option<[DVec3; 3]>,
    },
}

/// How a spot's intensity rises from its outer angle to its inner one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fade {
    /// In proportion to the angle.
    Linear,
    /// With the square of the cosine's excess, as in glTF.
    Squared,
    /// With the smoothstep of the cosine, as in pbrt.
    Smooth,
}

impl Light {
    /// Makes an environment that is constant, or has a latitude-longitude map.
    pub fn environment(radiance: Color, map: Option<Arc<Bitmap>>, to_world: DMat3) -> Self {
        Self::Environment { radiance, map, to_world, is_equal_area: false, portal: None }
    }

    /// Estimates the irradiance at `point` in the brightest channel, for advice on exposure. An environment gives 0.
    pub fn rough_irradiance(&self, point: DVec3) -> f64 {
        match *self {
            Self::Point { position, intensity } | Self::Spot { position, intensity, .. } => {
                f64::from(intensity.max_element()) / position.distance_squared(point).max(1.0)
            }
            Self::Projector { position, intensity: TexturedValue { constant: intensity, .. }, .. } => {
                Self::Point { position, intensity }.rough_irradiance(point)
            }
            Self::Directional { irradiance, .. } | Self::Sun { irradiance, .. } => irradiance.max_element().into(),
            Self::Environment { .. } => 0.0,
        }
    }
}

fingerprint! {
    Light {
        Self::Point { position, intensity } => "Self::Point" [position, intensity],
        Self::Spot { position, direction, intensity, inner_angle, outer_angle, fade } =>
            "Self::Spot" [
                position, direction, intensity, inner_angle, outer_angle,
                flagged("squared", &(*fade == Fade::Squared)), flagged("smooth", &(*fade == Fade::Smooth))
            ],
        Self::Projector { position, axes, spread, intensity, cone } =>
            "Projector" [position, axes, spread, intensity, cone],
        Self::Sun { direction, irradiance, radius } => "Sun" [direction, irradiance, radius],
        Self::Directional { direction, irradiance } => "Self::Directional" [direction, irradiance],
        Self::Environment { radiance, map, to_world, is_equal_area, portal } =>
            "Self::Environment" [
                radiance, map, to_world, flagged("equal-area", is_equal_area), added("portal", &portal.map(Vec::from))
            ],
    }
}
