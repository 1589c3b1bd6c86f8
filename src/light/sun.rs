//! A disk at infinity, sampled uniformly in its cone.

use std::f64::consts::{PI, TAU};

use evenlight_scene::description::Color;
use evenlight_simd::{Frame, Mask, Simd, Vector, record};
use glam::{DVec3, Vec3};

use super::{Emission, Light, LightBounds, LightFlags, LightRow, LightSamples, Receivers, Shared};
use crate::warp::{self, Samples};

/// `direction` is the one in which the light travels, and `radius` is in degrees.
pub(super) fn compile(irradiance: Color, direction: DVec3, radius: f64) -> LightRow {
    let (sin, height) = (radius.to_radians().sin(), 2.0 * (radius.to_radians() / 2.0).sin().powi(2));
    let radiance = (irradiance.as_dvec3() / (PI * sin * sin)).as_vec3();
    LightRow::new(SunLight {
        radiance,
        center: -direction.as_vec3(),
        height: height as f32,
        solid_angle: (TAU * height) as f32,
    })
}

record! {
    pub(crate) struct SunLight, SunLights {
        radiance: Vector,
        center: Vector,
        /// This is 1 − cos θ of the cone.
        height: Float,
        solid_angle: Float,
    }
}

impl<S: Simd> SunLights<S> {
    /// Returns the lanes in which `wi` points at the disk, and its light.
    #[inline(always)]
    pub(super) fn seen_along(&self, wi: Vector<S>) -> (Mask<S>, Emission<S>) {
        let is_seen = (wi - self.center).length_squared().le(2.0 * self.height);
        (is_seen, Emission { radiance: self.radiance, pdf: self.solid_angle.recip() })
    }
}

impl Light for SunLight {
    const FLAGS: LightFlags = LightFlags::INFINITE.union(LightFlags::RARE);
    #[cfg(test)]
    const SPECIMENS: &[&str] =
        &["lights = [{ type = 'sun', direction = [0.7, 0.9, 1.5], irradiance = 1, radius = 25 }]"];

    fn color(&self) -> Color {
        self.radiance
    }

    fn bounds(&self, far: f32) -> (LightBounds, f64) {
        let half_size = Vec3::splat(far * (1.0 / 64.0 + (2.0 * self.height).sqrt()));
        (LightBounds::all_round(self.center * far, half_size), f64::from(far).powi(2) * f64::from(self.solid_angle))
    }

    #[inline(always)]
    fn sample<S: Simd>(
        light: &Self::Lanes<S>,
        _: &Receivers<S>,
        u: &Samples<S>,
        _: Mask<S>,
        _: Shared,
    ) -> LightSamples<S> {
        let wi = Frame::around(light.center).to_world(warp::spherical_cap(u.u, u.v, light.height)).renormalize();
        // An infinite length would mark the sample as the environment's.
        let t_max = u.u.constant(f32::MAX);
        LightSamples { wi, t_max, weight: light.radiance * light.solid_angle, pdf: light.solid_angle.recip() }
    }
}
