//! Points that shine an image: projectors, and spots with a texture.

use evenlight_scene::description::{Color, TexturedValue};
use evenlight_simd::{Mask, Simd, Vector, record};
use glam::{DMat3, DVec2, DVec3, Vec3};

use super::{Light, LightBounds, LightFlags, LightRow, LightSamples, Receivers, Shared, spot};
use crate::{geometry::ROUNDING, texture::color_at, warp::Samples};

/// Leaves the texture in `slides`. The arguments are those of the description.
pub(super) fn compile(
    intensity: &TexturedValue,
    (position, axes): (DVec3, DMat3),
    spread: DVec2,
    cone: Option<DVec2>,
    slides: &mut Vec<TexturedValue>,
) -> LightRow {
    slides.push(TexturedValue { constant: Color::ONE, ..intensity.clone() });
    let [outer_angle, falloff_slope] = cone.map_or([0.0; 2], |angles| spot::linear_fade(angles.x, angles.y));
    LightRow::new(ProjectorLight {
        intensity: intensity.constant,
        position: position.as_vec3(),
        across: (axes.x_axis * spread.x).as_vec3(),
        up: (axes.y_axis * spread.y).as_vec3(),
        axis: axes.z_axis.as_vec3(),
        outer_angle,
        falloff_slope,
        slide: slides.len() as u32 - 1,
    })
}

record! {
    pub(crate) struct ProjectorLight, ProjectorLights {
        intensity: Vector,
        position: Vector,
        /// The gradients of u and v on the plane at a distance of 1 along `axis`.
        across: Vector,
        up: Vector,
        axis: Vector,
        /// These are as for a spot light. Both are 0 for a projector.
        outer_angle: Float,
        falloff_slope: Float,
        /// The number of its texture.
        slide: Int,
    }
}

impl Light for ProjectorLight {
    const FLAGS: LightFlags = LightFlags::DELTA.union(LightFlags::RARE);
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "[[lights]]\ntype = 'projector'\nposition = [0, 0, 0]\nlook_at = [0, 0, 1]\nfov = 90
         intensity = { checker = [1, 3] }",
        "[[lights]]\ntype = 'spot'\nposition = [0, 0, 0]\nlook_at = [0, 0, 1]\ninner_angle = 45\nouter_angle = 60
         intensity = { checker = [1, 3] }",
    ];

    fn color(&self) -> Color {
        self.intensity
    }

    fn bounds(&self, _: f32) -> (LightBounds, f64) {
        (LightBounds::all_round(self.position, Vec3::splat(ROUNDING * self.position.length())).facing(self.axis), 1.0)
    }

    #[inline(always)]
    fn sample<S: Simd>(
        light: &Self::Lanes<S>,
        at: &Receivers<S>,
        _: &Samples<S>,
        live: Mask<S>,
        shared: Shared,
    ) -> LightSamples<S> {
        let error = light.position.length_squared().sqrt() * ROUNDING;
        let sample = spot::towards(light.position, error, at);
        let (cos, is_spot) = (-sample.wi.dot(light.axis), light.falloff_slope.gt(0.0));
        let (x, y) = (-sample.wi.dot(light.across) / cos, -sample.wi.dot(light.up) / cos);
        let faded = spot::fade_linearly(sample.wi, light.axis, [light.outer_angle, light.falloff_slope]);
        let share = is_spot.select(faded, x.abs().max(y.abs()).le(0.5).select((cos * cos.square()).recip(), 0.0));
        let (mut pending, mut weight) = (live & cos.gt(1e-6) & share.gt(0.0), Vector::zero(live.simd()));
        while let Some(slide) = light.slide.first_where(pending) {
            let alike = pending & light.slide.eq(slide);
            let color = color_at(&shared.slides[slide as usize], &[x + 0.5, y + 0.5].into(), alike);
            (weight, pending) =
                (alike.select(color * light.intensity * sample.weight * share, weight), pending & !alike);
        }
        LightSamples { weight, ..sample }
    }
}
