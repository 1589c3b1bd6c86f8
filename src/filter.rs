//! Pixel filters. They are importance sampled, so every sample belongs to one pixel and has the same weight.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI};

use crate::simd::{Float, Simd, math};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Filter {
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
    /// A place along one axis, measured from the pixel's lower edge.
    #[inline(always)]
    pub fn sample<S: Simd>(self, u: Float<S>) -> Float<S> {
        let signed = u.mul_add(2.0, -1.0);
        match self {
            Self::Box => u,
            Self::Tent => (1.0 - (1.0 - signed.abs()).sqrt()).times_sign(signed) + 0.5,
            Self::Gaussian => {
                // The lowering is small, so a fixed-point iteration allows for it. The first guess is exact at the ends.
                let mut offset = signed * 2.0;
                for _ in 0..2 {
                    offset = math::inverse_erf(offset.mul_add(LOWERING, signed * AREA)) * FRAC_1_SQRT_2;
                }
                offset + 0.5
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
        let filters: [(Filter, &dyn Fn(f64) -> f64); 2] =
            [(Filter::Tent, &|x| (1.0 - x.abs()).max(0.0)), (Filter::Gaussian, &gaussian)];
        for (filter, height) in filters {
            let integral = |end: f64| {
                let step = (end + 2.0) / 4000.0;
                (0..4000).map(|at| height((f64::from(at) + 0.5) * step - 2.0) * step).sum::<f64>()
            };
            for u in [0.0, 0.001, 0.1, 0.5, 0.8, 0.99, 1.0f32.next_down()] {
                let place = narrow!(simd => first(filter.sample(u.splat(simd))));
                let share = integral(f64::from(place) - 0.5) / integral(2.0);
                assert!((share - f64::from(u)).abs() < 5e-5, "{filter:?} at {u}: {share}");
            }
        }
    }
}
