//! Pixel filters. They are importance sampled, so every sample belongs to one pixel and has the same weight.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI};

use crate::simd::{Float, Simd, math};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Filter {
    pub profile: Profile,
    /// Widens the profile.
    pub scale: f32,
    /// Cuts it off at the edges of the image.
    pub inside_only: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Profile {
    #[default]
    Box,
    /// Of radius 1.
    Tent,
    /// Of deviation 1/2, lowered so that it ends at a radius of 2.
    Gaussian,
}

/// How far the Gaussian is lowered, e⁻⁸, over the area of its right half.
const LOWERING: f32 = 3.354_626e-4 * FRAC_2_SQRT_PI / FRAC_1_SQRT_2;
/// The area that is left of that half: erf(√8), less what the lowering takes.
const AREA: f32 = 0.999_936_66 - 2.0 * LOWERING;

impl Filter {
    pub const BOX: Self = Self { profile: Profile::Box, scale: 1.0, inside_only: false };

    /// A place along one axis of an image that has `size` pixels.
    #[inline(always)]
    pub fn sample<S: Simd>(self, pixel: Float<S>, size: u32, mut u: Float<S>) -> Float<S> {
        if self.profile == Profile::Box {
            return pixel + u;
        }
        let center = pixel + 0.5;
        if self.inside_only {
            let (before, after) =
                (self.profile.tail(center / self.scale), self.profile.tail((size as f32 - center) / self.scale));
            u = u.mul_add(1.0 - before - after, before);
        }
        self.profile.offset(u).mul_add(self.scale, center)
    }
}

impl Profile {
    /// The share that lies past `distance` on one side.
    #[inline(always)]
    fn tail<S: Simd>(self, distance: Float<S>) -> Float<S> {
        if self == Self::Tent {
            return (1.0 - distance).max(0.0).square() * 0.5;
        }
        let distance = distance.min(2.0);
        let erf = 1.0 - math::erfc(distance / FRAC_1_SQRT_2, math::exp(distance.square() * -2.0));
        (0.5 - (erf - distance * LOWERING) * (0.5 / AREA)).max(0.0)
    }

    /// From the centre.
    #[inline(always)]
    fn offset<S: Simd>(self, u: Float<S>) -> Float<S> {
        let signed = u.mul_add(2.0, -1.0);
        match self {
            Self::Box => u - 0.5,
            Self::Tent => (1.0 - (1.0 - signed.abs()).sqrt()).times_sign(signed),
            Self::Gaussian => {
                // The lowering is small, so a fixed-point iteration allows for it. The first guess is exact at the ends.
                let mut offset = signed * 2.0;
                for _ in 0..2 {
                    offset = math::inverse_erf(offset.mul_add(LOWERING, signed * AREA)) * FRAC_1_SQRT_2;
                }
                offset
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        simd::Record,
        testing::{first, narrow},
    };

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
                let place = narrow!(simd => first(filter.offset(u.splat(simd))));
                let share = integral(place.into()) / integral(2.0);
                assert!((share - f64::from(u)).abs() < 5e-5, "{filter:?} at {u}: {share}");
                let tail = narrow!(simd => first(filter.tail(place.abs().splat(simd))));
                assert!((tail - u.min(1.0 - u)).abs() < 5e-5, "{filter:?} at {u}: {tail}");
            }
        }
    }
}
