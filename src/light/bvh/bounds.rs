//! Bounds on a set of lights, and an estimate of what they give a point.

use evenlight_simd::{Float, Simd, Vector, record};
use glam::{DVec3, Vec3};

record! {
    /// A point and the directions from which it takes light: all that the choice of a light depends on. A ray carries
    /// it along, since from the ray's own origin the pmfs could round another way.
    pub(crate) struct LightContext, LightContexts {
        position: Vector,
        /// The geometric normal, or zero where light may come through the surface.
        normal: Vector,
        /// The middle of the glossy lobe, and the square of its width. Both are 0 if there is none.
        mirror: Vector,
        alpha_squared: Float,
        /// The point's cell, if there is a guide.
        cell: Int,
    }
}

record! {
    pub(crate) struct LightBounds, LightBoundsLanes {
        /// The centre and half the size of the box around the lights.
        center: Vector,
        half_size: Vector,
        /// No light reaches a point at `center + d` unless `axis · d + spread · |d| + thickness` is positive. For one
        /// flat light, that is the point's height above it.
        axis: Vector,
        spread: Float,
        thickness: Float,
        /// The greatest intensities, added up.
        power: Float,
        /// A node of the next level, or [`LEAF`] and a light.
        link: Int,
    }
}

pub(super) const LEAF: u32 = 1 << 31;
/// A point inside the bounds counts as this share of its squared radius away from it.
pub(crate) const NEAREST: f32 = 1.0 / 32.0;

/// The square of a light's half angle, over its box's squared radius and times its squared distance.
const WIDENING: f32 = 1.0 / 12.0;
/// The strength of a glossy lobe beside the diffuse one, which is taken to be the same for all materials.
const GLOSS: f32 = 0.5;

impl LightBounds {
    /// Bounds a light within a box that shines in all directions.
    pub fn all_round(center: Vec3, half_size: Vec3) -> Self {
        Self { center, half_size, spread: 1.0, ..Self::default() }
    }

    /// Narrows the bounds to a light that shines only into the half space ahead of `axis`.
    pub fn facing(self, axis: Vec3) -> Self {
        Self { axis, spread: 0.0, ..self }
    }

    pub fn around(members: &[Self]) -> Self {
        let corners = |sign: f32| members.iter().map(move |it| it.half_size.mul_add(Vec3::splat(sign), it.center));
        let (low, high) = (corners(-1.0).fold(Vec3::MAX, Vec3::min), corners(1.0).fold(Vec3::MIN, Vec3::max));
        let center = low.midpoint(high);
        let axis = (members.iter().map(|it| it.axis.as_dvec3()).sum::<DVec3>() / members.len() as f64).as_vec3();
        let greatest = |value: &dyn Fn(&Self) -> f32| members.iter().map(value).fold(f32::MIN, f32::max);
        Self {
            center,
            half_size: (high - center).max(center - low),
            axis,
            spread: greatest(&|it| it.spread + it.axis.distance(axis)),
            thickness: greatest(&|it| {
                it.thickness + it.axis.dot(center - it.center) + it.spread * center.distance(it.center)
            }),
            power: members.iter().map(|it| f64::from(it.power)).sum::<f64>() as f32,
            link: 0,
        }
    }
}

impl<S: Simd> LightBoundsLanes<S> {
    /// Returns a value roughly in proportion to the irradiance, which is positive wherever there can be any.
    ///
    /// A disk of lights gives a surface that faces it their power times the product of the two heights, over the
    /// squared distances to its nearest point and to its rim. This takes bounds on the heights.
    #[inline(always)]
    pub fn importance(&self, context: &LightContexts<S>, glossy: bool) -> Float<S> {
        let (to_center, zero) = (self.center - context.position, Vector::zero(self.power.simd()));
        let radius_2 = self.half_size.length_squared();
        let far_2 = to_center.dot_add(to_center, radius_2).max(1e-30);
        let near_2 =
            (to_center.abs() - self.half_size).max(zero).length_squared().max(radius_2.mul_add(NEAREST, 1e-30));
        let inverse_far = far_2.inverse_sqrt();
        let LightContexts { normal, mirror, alpha_squared, .. } = *context;
        // A receiver that lets light through has no normal, and takes it from all sides.
        let all_round = (1.0 - normal.length_squared()).max(0.0);
        let arriving = normal.abs().dot_add(self.half_size, normal.dot(to_center)).mul_add(inverse_far, all_round);
        let leaving = (self.thickness - self.axis.dot(to_center)).mul_add(inverse_far, self.spread);
        let mut estimate = self.power * arriving.min(1.0) * leaving.min(1.0) * near_2.quick_recip();
        if glossy {
            // This is GGX at the half angle to the mirror direction, widened by the size of the lights.
            let width = (radius_2 * inverse_far.square()).mul_add(WIDENING, alpha_squared);
            let off_center = (mirror.dot(to_center) * inverse_far).mul_add(-0.5, 0.5).max(0.0);
            let lobe = width * GLOSS * (width + off_center).square().quick_recip();
            estimate = estimate.mul_add(alpha_squared.gt(0.0).select(lobe, 0.0), estimate);
        }
        arriving.min(leaving).min(self.power).gt(0.0).select(estimate.max(1e-36), 0.0)
    }
}
