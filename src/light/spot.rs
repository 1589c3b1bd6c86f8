//! Spot lights. A point light is a spot with a full cone.

use std::f64::consts::FRAC_PI_2;

use evenlight_scene::description::{Color, Fade};
use evenlight_simd::{Float, Mask, Simd, Vector, math, record};
use glam::{DVec3, Vec3};

use super::{Light, LightBounds, LightFlags, LightRow, LightSamples, Receivers, Shared};
use crate::{
    geometry::ROUNDING,
    warp::{DELTA_PDF, Samples},
};

/// Angles are degrees from the axis.
pub(super) fn spot(intensity: Color, position: DVec3, axis: DVec3, [inner, outer]: [f64; 2], fade: Fade) -> LightRow {
    let ([outer_angle, falloff_slope], [cos_inner, cos_outer]) =
        (linear_fade(inner, outer), [inner, outer].map(|it| it.to_radians().cos()));
    LightRow::new(SpotLight {
        intensity,
        position: position.as_vec3(),
        axis: axis.as_vec3(),
        outer_angle,
        falloff_slope,
        outer_height: (1.0 - cos_outer) as f32,
        cosine_slope: if fade == Fade::Linear { 0.0 } else { (cos_inner - cos_outer).max(1e-12).recip() as f32 },
        easing: if fade == Fade::Smooth { 2.0 } else { 0.0 },
        error: ROUNDING * position.length() as f32,
    })
}

pub(super) fn point(intensity: Color, position: DVec3) -> LightRow {
    spot(intensity, position, DVec3::Z, [360.0; 2], Fade::Linear)
}

/// Returns a spot's `outer_angle` and `falloff_slope`, from its angles in degrees.
pub(super) fn linear_fade(inner: f64, outer: f64) -> [f32; 2] {
    [outer.to_radians() as f32, (outer - inner).to_radians().max(1e-12).recip() as f32]
}

/// Returns the share of the intensity that such a spot sends against `wi`.
#[inline(always)]
pub(super) fn fade_linearly<S: Simd>(wi: Vector<S>, axis: Vector<S>, [outer_angle, slope]: [Float<S>; 2]) -> Float<S> {
    let angle = math::atan2(wi.cross(axis).length_squared().sqrt(), -wi.dot(axis));
    ((outer_angle - angle) * slope).clamp(0.0, 1.0)
}

/// Samples a point light of intensity 1, whose position is good to `error`.
#[inline(always)]
pub(super) fn towards<S: Simd>(position: Vector<S>, error: Float<S>, at: &Receivers<S>) -> LightSamples<S> {
    let to_light = position - at.position;
    let distance_squared = to_light.length_squared();
    let inverse_distance = distance_squared.gt(f32::MIN_POSITIVE).select(distance_squared.inverse_sqrt(), 0.0);
    LightSamples {
        wi: to_light * inverse_distance,
        t_max: distance_squared * inverse_distance * (1.0 - 1.0 / 16384.0) - (error + at.offset),
        weight: Vector::grey(inverse_distance.square()),
        pdf: error.constant(DELTA_PDF),
    }
}

record! {
    pub(crate) struct SpotLight, SpotLights {
        intensity: Vector,
        position: Vector,
        /// The direction in which it shines.
        axis: Vector,
        /// The angle from the axis at which the light ends, in radians.
        outer_angle: Float,
        /// The share of the intensity that each radian gains, going inwards from there.
        falloff_slope: Float,
        /// These are 1 − cos of that angle, and the gain per unit of the cosine, which is 0 if the fade is linear.
        outer_height: Float,
        cosine_slope: Float,
        /// A gain of x gives the share x² (1 + `easing` (1 − x)).
        easing: Float,
        /// A bound on the rounding of its position.
        error: Float,
    }
}

impl Light for SpotLight {
    const FLAGS: LightFlags = LightFlags::DELTA;
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "lights = [{ type = 'point', position = [0, 0, 0], intensity = 1 }]",
        "[[lights]]\ntype = 'spot'\nposition = [0, 0, 0]\nlook_at = [0, 0, 1]\ninner_angle = 20\nouter_angle = 60
         intensity = 1",
    ];

    fn color(&self) -> Color {
        self.intensity
    }

    fn bounds(&self, _: f32) -> (LightBounds, f64) {
        let bounds = LightBounds::all_round(self.position, Vec3::splat(self.error));
        (if f64::from(self.outer_angle) <= FRAC_PI_2 { bounds.facing(self.axis) } else { bounds }, 1.0)
    }

    #[inline(always)]
    fn sample<S: Simd>(
        light: &Self::Lanes<S>,
        at: &Receivers<S>,
        _: &Samples<S>,
        _: Mask<S>,
        _: Shared,
    ) -> LightSamples<S> {
        let sample = towards(light.position, light.error, at);
        let mut share = fade_linearly(sample.wi, light.axis, [light.outer_angle, light.falloff_slope]);
        let follows_cosine = light.cosine_slope.gt(0.0);
        if follows_cosine.any() {
            let height = (sample.wi + light.axis).length_squared() * 0.5;
            let gain = ((light.outer_height - height) * light.cosine_slope).clamp(0.0, 1.0);
            share = follows_cosine.select(gain.square() * light.easing.mul_add(1.0 - gain, 1.0), share);
        }
        LightSamples { weight: light.intensity * (share * sample.weight.x), ..sample }
    }
}
