//! Importance sampling of a pixel filter. Every sample then belongs to one pixel, and has the same weight.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI};

use evenlight_scene::{Filter, Profile};
use evenlight_simd::{Float, Simd, math};

/// How far the Gaussian is lowered, e⁻⁸, over the area of its right half.
const LOWERING: f32 = 3.354_626e-4 * FRAC_2_SQRT_PI / FRAC_1_SQRT_2;
/// The area that is left of that half: erf(√8), less what the lowering takes.
const AREA: f32 = 0.999_936_66 - 2.0 * LOWERING;

/// Samples a film position for `pixel`, along one axis of an image that has `size` pixels.
#[inline(always)]
pub(crate) fn sample<S: Simd>(filter: Filter, pixel: Float<S>, size: u32, mut u: Float<S>) -> Float<S> {
    let Filter { profile, scale, inside_only } = filter;
    if profile == Profile::Box && scale == 1.0 {
        return pixel + u;
    }
    let center = pixel + 0.5;
    if inside_only {
        let (before, after) = (tail(profile, center / scale), tail(profile, (size as f32 - center) / scale));
        u = u.mul_add(1.0 - before - after, before);
    }
    inverse_cdf(profile, u).mul_add(scale, center)
}

/// Returns the share of a profile that lies past `distance` on one side.
#[inline(always)]
fn tail<S: Simd>(profile: Profile, distance: Float<S>) -> Float<S> {
    match profile {
        Profile::Box => (0.5 - distance).max(0.0),
        Profile::Tent => (1.0 - distance).max(0.0).square() * 0.5,
        Profile::Gaussian => {
            let distance = distance.min(2.0);
            let erf = 1.0 - math::erfc(distance / FRAC_1_SQRT_2, math::exp(distance.square() * -2.0));
            (0.5 - (erf - distance * LOWERING) * (0.5 / AREA)).max(0.0)
        }
    }
}

/// Returns the offset from the centre below which the share `u` of a profile lies.
#[inline(always)]
fn inverse_cdf<S: Simd>(profile: Profile, u: Float<S>) -> Float<S> {
    let signed = u.mul_add(2.0, -1.0);
    match profile {
        Profile::Box => u - 0.5,
        Profile::Tent => (1.0 - (1.0 - signed.abs()).sqrt()).times_sign(signed),
        Profile::Gaussian => {
            // The lowering is small, so a fixed-point iteration allows for it. The first guess is exact at the ends.
            let mut offset = signed * 2.0;
            for _ in 0..2 {
                offset = math::inverse_erf(offset.mul_add(LOWERING, signed * AREA)) * FRAC_1_SQRT_2;
            }
            offset
        }
    }
}

#[cfg(test)]
mod tests {
    use evenlight_simd::{Record, with_baseline};

    use super::*;

    #[test]
    fn samples_invert_the_integral_of_the_filter() {
        let gaussian = |x: f64| (-2.0 * x * x).exp() - (-8.0f64).exp();
        let filters: [(Profile, &dyn Fn(f64) -> f64); 2] =
            [(Profile::Tent, &|x| (1.0 - x.abs()).max(0.0)), (Profile::Gaussian, &gaussian)];
        for (filter, height) in filters {
            let integral = |end: f64| {
                let step = (end + 2.0) / 4000.0;
                (0..4000).map(|at| height((f64::from(at) + 0.5) * step - 2.0) * step).sum::<f64>()
            };
            for u in [0.0, 0.001, 0.1, 0.5, 0.8, 0.99, 1.0f32.next_down()] {
                let place = with_baseline!(simd => inverse_cdf(filter, u.splat(simd)).first());
                let share = integral(place.into()) / integral(2.0);
                assert!((share - f64::from(u)).abs() < 5e-5, "{filter:?} at {u}: {share}");
                let tail = with_baseline!(simd => tail(filter, place.abs().splat(simd)).first());
                assert!((tail - u.min(1.0 - u)).abs() < 5e-5, "{filter:?} at {u}: {tail}");
            }
        }
    }
}
