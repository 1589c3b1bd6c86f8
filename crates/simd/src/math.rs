//! Elementary functions in lanes, good to a few units in the last place unless they say otherwise.

use std::f32::consts::{FRAC_PI_2, LN_2, LOG2_E, PI, SQRT_2};

use super::{Float, Operand, Simd, lookup::estimate_inverse};

/// Evaluates a polynomial whose coefficients run from the constant term up.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: Float<S>, coefficients: [f32; N]) -> Float<S> {
    let mut sum = x.constant(coefficients[N - 1]);
    for power in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[power]);
    }
    sum
}

impl<S: Simd> Float<S> {
    #[inline(always)]
    pub fn recip(self) -> Self {
        1.0 / self
    }

    /// Works as [`recip`](Self::recip) does, but 0 and infinity may give NaN. One Newton step is faster than a wide
    /// division.
    #[inline(always)]
    pub fn quick_recip(self) -> Self {
        let Some(guess) = estimate_inverse::<S, false>(self.to_bits()) else { return self.recip() };
        let guess = guess.as_float();
        guess.mul_add((-self).mul_add(guess, 1.0), guess)
    }

    /// Returns one over the square root. 0 and infinity may give NaN.
    #[inline(always)]
    pub fn inverse_sqrt(self) -> Self {
        let Some(guess) = estimate_inverse::<S, true>(self.to_bits()) else { return 1.0 / self.sqrt() };
        let guess = guess.as_float();
        (guess * 0.5).mul_add((-self * guess).mul_add(guess, 1.0), guess)
    }

    /// Returns `self` where `share` is 0, and `other` where it is 1.
    #[inline(always)]
    pub fn lerp(self, other: impl Operand<S, Self>, share: Self) -> Self {
        (other.spread(self.simd()) - self).mul_add(share, self)
    }

    /// Negates the lanes where the sign bit of `sign` is set.
    #[inline(always)]
    pub fn times_sign(self, sign: Self) -> Self {
        (self.to_bits() ^ (sign.to_bits() & 0x8000_0000)).as_float()
    }
}

/// Returns the sine and cosine of an angle within ±π/4. The coefficients are from Moshier's Cephes library.
#[inline(always)]
pub fn sin_cos_small<S: Simd>(angle: Float<S>) -> (Float<S>, Float<S>) {
    let square = angle.square();
    let sin = angle * polynomial(square, [1.0, -0.166_666_55, 8.332_161e-3, -1.951_529_6e-4]);
    (sin, polynomial(square, [1.0, -0.5, 4.166_664_6e-2, -1.388_731_6e-3, 2.443_315_7e-5]))
}

/// Returns the sine and cosine of an angle in turns.
#[inline(always)]
pub fn sin_cos_turns<S: Simd>(turns: Float<S>) -> (Float<S>, Float<S>) {
    let quarters = (turns * 4.0).round();
    let (sin, cos) = sin_cos_small(turns.mul_add(4.0, -quarters) * FRAC_PI_2);
    let (quarter, odd) = (quarters.to_int(), (quarters.to_int() & 1).eq(1));
    (
        odd.select(cos, sin).times_sign((quarter << 30).as_float()),
        odd.select(sin, cos).times_sign(((quarter + 1) << 30).as_float()),
    )
}

/// Returns the angle of the point (x, y), from −π to π (Abramowitz and Stegun 4.4.49).
#[inline(always)]
pub fn atan2<S: Simd>(y: Float<S>, x: Float<S>) -> Float<S> {
    let (across, up) = (x.abs(), y.abs());
    let ratio = across.min(up) / across.max(up).max(f32::MIN_POSITIVE);
    let series = [
        1.0,
        -0.333_331_45,
        0.199_935_51,
        -0.142_089,
        0.106_562_64,
        -0.075_289_64,
        0.042_909_615,
        -0.016_165_737,
        0.002_866_225_7,
    ];
    let angle = ratio * polynomial(ratio.square(), series);
    let angle = up.le(across).select(angle, FRAC_PI_2 - angle);
    x.ge(0.0).select(angle, PI - angle).times_sign(y)
}

/// Returns eˣ, for arguments up to 88. Those below −87 give 0.
#[inline(always)]
pub fn exp<S: Simd>(x: Float<S>) -> Float<S> {
    let bounded = x.max(-87.0);
    let exponent = (bounded * LOG2_E).round();
    // ln 2 in two parts, the first with few enough bits that its product is exact.
    let rest = exponent.mul_add(2.121_944_4e-4, exponent.mul_add(-0.693_359_4, bounded));
    let taylor = polynomial(rest, [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0]);
    (!x.lt(-87.0)).select(taylor * ((exponent.to_int() + 127) << 23).as_float(), 0.0)
}

/// Returns the natural logarithm of positive normal numbers.
#[inline(always)]
pub fn ln<S: Simd>(x: Float<S>) -> Float<S> {
    let exponent = ((x * SQRT_2).to_bits() >> 23) - 127;
    let mantissa = (x.to_bits() - (exponent << 23)).as_float();
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let series = ratio * polynomial(ratio.square(), [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0]);
    exponent.to_float().mul_add(LN_2, series)
}

/// Returns 1 − erf(x) for x ≥ 0, to 3e-7 absolute, given `gaussian` = exp(−x²) (Abramowitz and Stegun 7.1.26).
#[inline(always)]
pub fn erfc<S: Simd>(x: Float<S>, gaussian: Float<S>) -> Float<S> {
    let t = x.mul_add(0.327_591_1, 1.0).recip();
    t * polynomial(t, [0.254_829_6, -0.284_496_74, 1.421_413_7, -1.453_152, 1.061_405_4]) * gaussian
}

/// Inverts the error function, for |x| < 1 (Giles 2012, "Approximating the erfinv function").
#[inline(always)]
pub fn inverse_erf<S: Simd>(x: Float<S>) -> Float<S> {
    let w = -ln((1.0 - x) * (1.0 + x));
    let centre = [
        1.501_409_4,
        0.246_640_73,
        -4.177_681_6e-3,
        -1.253_725e-3,
        2.185_808_7e-4,
        -4.391_506_5e-6,
        -3.523_387_7e-6,
        3.432_739_4e-7,
        2.810_226_4e-8,
    ];
    let tail = [
        2.832_976_8,
        1.001_674,
        9.438_870_5e-3,
        -7.622_461e-3,
        5.739_507_7e-3,
        -3.673_428_4e-3,
        1.349_343_2e-3,
        1.009_505_6e-4,
        -2.002_142_6e-4,
    ];
    x * w.lt(5.0).select(polynomial(w - 2.5, centre), polynomial(w.safe_sqrt() - 3.0, tail))
}

#[cfg(test)]
mod tests {
    use statrs::function::erf;

    use super::*;
    use crate::{Record, with_baseline};

    /// The error is relative, or absolute for values below 1.
    macro_rules! assert_close {
        ($x:ident in $low:expr, $high:expr => $ours:expr, $exact:expr, $tolerance:expr) => {
            for step in 0..=2000 {
                let at: f32 = $low + ($high - $low) * step as f32 / 2000.0;
                let ours = with_baseline!(simd => { let $x = at.splat(simd); $ours.first() });
                let $x = f64::from(at);
                assert!((f64::from(ours) - $exact).abs() <= $tolerance * $exact.abs().max(1.0), "at {at}: {ours}");
            }
        };
    }

    #[test]
    fn functions_match_those_in_double_precision() {
        assert_close!(x in -0.785, 0.785 => sin_cos_small(x).0, x.sin(), 2e-7);
        assert_close!(x in -0.785, 0.785 => sin_cos_small(x).1, x.cos(), 2e-7);
        assert_close!(x in -2.0, 2.0 => sin_cos_turns(x).0, (x * std::f64::consts::TAU).sin(), 4e-7);
        assert_close!(x in -2.0, 2.0 => sin_cos_turns(x).1, (x * std::f64::consts::TAU).cos(), 4e-7);
        assert_close!(x in -9.0, 9.0 => atan2(x, x.constant(-2.0)), x.atan2(-2.0), 4e-7);
        assert_close!(x in -80.0, 80.0 => exp(x), x.exp(), 5e-7);
        assert_close!(x in 1e-9, 50.0 => ln(x), x.ln(), 4e-7);
        assert_close!(x in 0.0, 5.0 => erfc(x, exp(-x * x)), erf::erfc(x), 1e-6);
        assert_close!(x in -0.9999, 0.9999 => inverse_erf(x), erf::erf_inv(x), 2e-6);
    }
}
