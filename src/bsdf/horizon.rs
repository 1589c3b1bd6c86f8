//! Makes shading normals keep energy.
//!
//! A BSDF fills the hemisphere about its shading normal, and part of that lies under the surface. Light that is sent
//! there is usually lost. Here the band of directions along the horizon is squeezed until all of it lies above: with
//! s as the sine of the tilt, heights from −s to s become those from 0 to s, and azimuths stay. The squeeze fades out
//! towards s, and what faces a grazing light fades to black smoothly.

use evenlight_simd::{Float, Mask, Simd, Vector};

/// A shading normal is bent until its cosine with `wo` is at least this.
pub(crate) const LEAST_COSINE: f32 = 0.01;
/// A smaller sine of the tilt is rounding.
const LEAST_TILT: f32 = 1e-4;

/// Turns a normal towards `wo` until that sees it. `cos` is the cosine of `wo` with the true surface's normal.
#[inline(always)]
pub(crate) fn bend<S: Simd>(normal: Vector<S>, wo: Vector<S>, cos: Float<S>) -> Vector<S> {
    let lack = cos.min(LEAST_COSINE) - normal.dot(wo);
    let is_hidden = lack.gt(0.0);
    if !is_hidden.any() {
        return normal;
    }
    is_hidden.select(wo.mul_add(lack, normal).normalize(), normal)
}

/// Returns the lanes where `wo` grazes either normal, as on the outline of a coarse mesh.
#[inline(always)]
pub(crate) fn is_on_rim<S: Simd>(wo: Vector<S>, [shading, unperturbed]: [Vector<S>; 2]) -> Mask<S> {
    wo.dot(shading).min(wo.dot(unperturbed)).lt(2.0 * LEAST_COSINE)
}

/// The plane that reflected light must stay above, and transmitted light below.
#[derive(Clone, Copy)]
pub(crate) struct Horizon<S: Simd> {
    up: Vector<S>,
    /// The sine of the shading normal's tilt from `up`, which is 0 where nothing is squeezed.
    band: Float<S>,
}

impl<S: Simd> Horizon<S> {
    /// Returns `None` if no lane is tilted.
    #[inline(always)]
    pub fn new(up: Vector<S>, shading_normal: Vector<S>) -> Option<Self> {
        let square = up.cross(shading_normal).length_squared();
        let is_tilted = square.gt(LEAST_TILT.powi(2));
        if !is_tilted.any() {
            return None;
        }
        // A normal that leans past the horizon leaves a band of the whole sphere.
        let band = up.dot(shading_normal).gt(0.0).select(square.sqrt().min(1.0), 1.0);
        Some(Self { up, band: is_tilted.select(band, 0.0) })
    }

    /// Takes a direction that the BSDF has sampled, on the side of the shading normal that the sign of `side` gives.
    /// Returns the direction in the world, and the factor on its pdf.
    #[inline(always)]
    pub fn squeeze(&self, wi: Vector<S>, side: Float<S>) -> (Vector<S>, Float<S>) {
        let (up, band) = (self.up.times_sign(side), self.band);
        let depth = ((5.0 - 4.0 * wi.dot(up) / band).sqrt() - 1.0).min(2.0) * 0.5;
        let in_band = wi.dot(up).lt(band) & band.gt(0.0);
        (in_band.select(at_height(wi, up, band * (1.0 - depth)), wi), in_band.select(depth.mul_add(2.0, 1.0), 1.0))
    }

    /// Undoes that. Returns the direction to evaluate the BSDF at, and the factor on its value and its pdf, which is 0
    /// if no sample gives `wi`.
    #[inline(always)]
    pub fn spread(&self, wi: Vector<S>, shading_normal: Vector<S>) -> (Vector<S>, Float<S>) {
        let (side, band) = (wi.dot(self.up), self.band);
        let (up, depth) = (self.up.times_sign(side), 1.0 - side.abs() / band);
        let (in_band, spread) = (side.abs().lt(band), at_height(wi, up, side.abs() - band * depth.square()));
        let (wi, factor) = (in_band.select(spread, wi), in_band.select(depth.mul_add(2.0, 1.0), 1.0));
        (wi, (band.gt(0.0) & (wi.dot(shading_normal) * side).le(0.0)).select(factor.constant(0.0), factor))
    }
}

/// Returns the direction with the azimuth of `wi` about `up`, and this height along it.
#[inline(always)]
fn at_height<S: Simd>(wi: Vector<S>, up: Vector<S>, height: Float<S>) -> Vector<S> {
    let level = up.mul_add(-wi.dot(up), wi);
    level.mul_add(((1.0 - height.square()) / level.length_squared().max(1e-20)).safe_sqrt(), up * height)
}

#[cfg(test)]
mod tests {
    use evenlight_simd::{Frame, Record, with_baseline};
    use glam::Vec3;

    use super::*;
    use crate::{
        testing::{SIGNIFICANCE, fit},
        warp::{self, Sample4},
    };

    #[test]
    fn a_squeezed_lobe_lies_above_the_horizon_and_has_the_pdf_that_spreading_gives() {
        for (tilt, side) in [(0.2f32, 1.0), (0.9, 1.0), (1.5, 1.0), (0.6, -1.0)] {
            with_baseline!(simd => {
                let normal = Vec3::new(tilt.sin(), 0.0, tilt.cos()).splat(simd);
                let horizon = Horizon::new(Vec3::Z.splat(simd), normal).unwrap();
                let pdf = |wi: Vec3| {
                    let (wi, factor) = horizon.spread(wi.splat(simd), normal);
                    (wi.dot(normal).first() * side).max(0.0) * factor.first() / std::f32::consts::PI
                };
                let sample = |u: Sample4| {
                    let local = warp::cosine_hemisphere(u.u.splat(simd), u.v.splat(simd)) * side.splat(simd);
                    let (wi, factor) = horizon.squeeze(Frame::around(normal).to_world(local), local.z);
                    let (wi, own) = (Vec3::first(wi), (local.z.abs() * factor).first() / std::f32::consts::PI);
                    assert!(wi.z * side >= 0.0 && (own - pdf(wi)).abs() < 1e-2, "{tilt}: {wi}, {own} and {}", pdf(wi));
                    Some(wi)
                };
                assert!(fit(Vec3::Z * side, sample, pdf) > SIGNIFICANCE, "{tilt}");
            });
        }
    }
}
