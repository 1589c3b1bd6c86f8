//! Daylight: the sky of Hošek and Wilkie (2012), and the sun. Directions are in a space whose y is up.

mod position;
mod sun;

use std::{
    f64::consts::{FRAC_PI_2, PI, TAU},
    sync::Arc,
};

use glam::{DMat3, DVec3};
use hw_skymodel::rgb::{Channel, SkyParams, SkyState};
use rayon::prelude::*;

pub(crate) use self::{
    position::Observer,
    sun::{hosek_irradiance, preetham_spectrum},
};
use crate::description::{Bitmap, Color, Light, Texels};

/// The sun's angular radius, in degrees.
pub(crate) const SUN_RADIUS: f64 = 0.5358 / 2.0;
/// The integral of the CIE's luminous efficiency, by which Mitsuba divides the model's radiance.
const Y_INTEGRAL: f32 = 106.750_26;
/// The size of the sky's map. A texel is a third of a degree, and an even height puts the horizon between two rows.
const SIZE: [u32; 2] = [1024, 512];

pub(crate) struct Sky {
    /// The unit vector towards the sun, which is above the horizon.
    pub to_sun: DVec3,
    /// The haziness, from 1 to 10.
    pub turbidity: f64,
    /// The albedo of the ground, which is itself black.
    pub albedo: Color,
    /// The factor from 1 to 2 by which angles from the zenith are stretched, so that the sky reaches below the horizon.
    pub stretch: f64,
    /// Whether the horizon's colour fades out downwards, in place of ending there.
    pub extends: bool,
}

impl Sky {
    /// Returns the sky without the sun, as an environment.
    pub fn light(&self, scale: f32, to_world: DMat3) -> Light {
        let elevation = (self.to_sun.y.clamp(0.0, 1.0).asin() as f32).min(std::f32::consts::FRAC_PI_2);
        let albedo = self.albedo.clamp(Color::ZERO, Color::ONE).to_array();
        let state = SkyState::new(&SkyParams { elevation, turbidity: self.turbidity as f32, albedo });
        let (state, [width, height]) = (state.expect("the readers check the turbidity"), SIZE);
        let texel = |at: u32| {
            let (from_zenith, azimuth) = (
                PI * f64::from(at / width) / f64::from(height - 1),
                TAU * (f64::from(at % width) + 0.5) / f64::from(width),
            );
            if from_zenith / self.stretch >= FRAC_PI_2 && !self.extends {
                return Color::ZERO;
            }
            let fade = if self.extends { (2.0 - 2.0 * from_zenith / PI).min(1.0) as f32 } else { 1.0 };
            let theta = (from_zenith / self.stretch).min(FRAC_PI_2 - 1e-4);
            let gamma = direction(theta, azimuth).angle_between(self.to_sun) as f32;
            let color =
                [Channel::R, Channel::G, Channel::B].map(|channel| state.radiance(theta as f32, gamma, channel));
            Color::from(color).max(Color::ZERO) * (fade * fade * (3.0 - 2.0 * fade) / Y_INTEGRAL)
        };
        let colors: Vec<Color> = (0..width * height).into_par_iter().map(texel).collect();
        let map = Bitmap { width, height, texels: Texels::Floats { colors: colors.into(), alpha: None } };
        Light::environment(Color::splat(scale), Some(Arc::new(map)), to_world)
    }
}

/// Returns the direction at an angle from the zenith and an azimuth, which runs from −z (north) towards +x (east).
pub(crate) fn direction(theta: f64, azimuth: f64) -> DVec3 {
    DVec3::new(theta.sin() * azimuth.sin(), theta.cos(), -theta.sin() * azimuth.cos())
}

/// Makes a sun of this angular `radius` in degrees. Below a thousandth of a degree it is a directional light.
pub(crate) fn sun(to_sun: DVec3, irradiance: Color, radius: f64) -> Light {
    let direction = -to_sun.normalize();
    if radius < 1e-3 {
        Light::Directional { direction, irradiance }
    } else {
        Light::Sun { direction, irradiance, radius }
    }
}
