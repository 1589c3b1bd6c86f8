//! The colour of a coated base in a spectral render.
//!
//! pbrt gives an RGB reflectance a smooth spectrum, and its coat multiplies that by itself at each bounce. That is not
//! what multiplying each channel by itself gives: a strong orange would be a tenth too red. So the base gets the colour
//! that comes out as the spectrum does. Fingerprints hash that colour, so checkpoints depend on all its bits.

use std::sync::LazyLock;

use evenlight_image::XYZ_TO_SRGB;
use glam::{DVec3, Mat3, Vec3, Vec4};

use crate::{
    description::{Coat, Color},
    spectrum::cie,
};

/// The first and the last wavelength in nanometres, and the number of them.
const RANGE: [f64; 2] = [400.0, 700.0];
const WAVELENGTHS: usize = 24;
/// The most steps of Newton's method, and the error in a channel at which it stops.
const STEPS: u32 = 40;
const TOLERANCE: f32 = 5e-4;
/// The first guess is for a colour that is this much nearer to grey.
const MUTING: f32 = 0.1;

/// The wavelengths in fours: their places from −1 to 1, and their parts of each channel of white daylight.
type Bands = [(Vec4, [Vec4; 3]); WAVELENGTHS / 4];

static BANDS: LazyLock<Bands> = LazyLock::new(|| {
    let place = |step: usize| step as f64 / (WAVELENGTHS - 1) as f64;
    let colors: [DVec3; WAVELENGTHS] = std::array::from_fn(|step| {
        let (observer, d65) = cie::at(RANGE[0] + (RANGE[1] - RANGE[0]) * place(step));
        XYZ_TO_SRGB * observer * d65
    });
    let white: DVec3 = colors.iter().sum();
    std::array::from_fn(|band| {
        let four = |value: &dyn Fn(usize) -> f64| Vec4::from([0, 1, 2, 3].map(|at| value(4 * band + at) as f32));
        (four(&|step| 2.0 * place(step) - 1.0), [0, 1, 2].map(|it| four(&|step| colors[step][it] / white[it])))
    })
});

/// This takes a colour to the terms of the polynomial that has it.
static TO_TERMS: LazyLock<Mat3> = LazyLock::new(|| by_terms(&BANDS, [Vec4::ONE; _]).inverse());

/// Returns the reflectance that gives under `coat`, channel by channel, what the spectrum of `color` gives.
pub(super) fn under_coat(color: Color, coat: &Coat) -> Color {
    if color.min_element() == color.max_element() || coat.bounces < 2 {
        return color;
    }
    // The share of diffuse light that a smooth coat sends back, by the fit of Egan and Hilgeman 1979.
    let ior = coat.ior.min(3.0);
    let trapped = (-1.44 / (ior * ior) + 0.71 / ior + 0.668 + 0.0636 * ior) * (-4.0 * coat.thickness).exp();
    let kept = |it: Vec4| 1.0 - power(it * trapped, coat.bounces);
    let Some(mut values) = fit(&BANDS, color) else { return color };
    values.iter_mut().for_each(|it| *it *= kept(*it) / (1.0 - *it * trapped));
    let wanted = observe(&BANDS, &values).max(Vec3::ZERO).extend(0.0);
    // With no limit on the bounces, x would give x / (1 − x × trapped). What the limit takes is allowed for in turn.
    (0..6)
        .fold(Vec4::splat(0.5), |it, _| (wanted / (kept(it) + wanted * trapped)).clamp(Vec4::ZERO, Vec4::ONE))
        .truncate()
}

fn power(base: Vec4, exponent: u32) -> Vec4 {
    // Subnormal numbers are slow.
    let step = |so_far: Vec4, bit: u32| {
        (so_far * so_far * if exponent >> bit & 1 == 1 { base } else { Vec4::ONE }).max(Vec4::splat(1e-9))
    };
    (0..=exponent.ilog2()).rev().fold(Vec4::ONE, step)
}

/// A value at each wavelength.
type Values = [Vec4; WAVELENGTHS / 4];

/// Returns the colour of a spectrum.
#[inline]
fn observe(bands: &Bands, values: &Values) -> Vec3 {
    let mut sums = [Vec4::ZERO; 3];
    for ((_, parts), value) in bands.iter().zip(values) {
        sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part * value);
    }
    Vec3::new(sums[0].element_sum(), sums[1].element_sum(), sums[2].element_sum())
}

/// Returns the derivative of a spectrum's colour by each term, given that of the spectrum by the first.
#[inline]
fn by_terms(bands: &Bands, mut slopes: Values) -> Mat3 {
    let mut column = || {
        let column = observe(bands, &slopes);
        slopes.iter_mut().zip(bands).for_each(|(slope, band)| *slope *= band.0);
        column
    };
    Mat3::from_cols(column(), column(), column())
}

/// Returns the spectrum that has these terms, and its derivative by the first (Jakob and Hanika 2019, "A
/// low-dimensional function space for efficient spectral upsampling").
#[inline]
fn spectrum(bands: &Bands, terms: Vec3) -> (Values, Values) {
    let (mut values, mut slopes) = (Values::default(), Values::default());
    for ((&(place, _), value), slope) in bands.iter().zip(&mut values).zip(&mut slopes) {
        let x = terms.x + place * (terms.y + place * terms.z);
        let scale = (x * x + 1.0).sqrt().recip();
        (*value, *slope) = (0.5 + 0.5 * x * scale, 0.5 * scale * scale * scale);
    }
    (values, slopes)
}

/// Returns the spectrum that has this colour, if it finds any.
fn fit(bands: &Bands, color: Vec3) -> Option<Values> {
    let color = color.clamp(Vec3::splat(1e-3), Vec3::splat(0.999));
    // Near a grey, the polynomial has the colour that the inverse of the sigmoid gives. Strong colours would overshoot.
    let muted = color.lerp(Vec3::splat(color.element_sum() / 3.0), MUTING);
    let (mut terms, mut best) = (*TO_TERMS * ((muted - 0.5) / (muted * (1.0 - muted)).sqrt()), (0.02, None));
    for _ in 0..STEPS {
        let (values, slopes) = spectrum(bands, terms);
        let excess = observe(bands, &values) - color;
        if excess.length() < best.0 {
            best = (excess.length(), Some(values));
        }
        if best.0 < TOLERANCE {
            break;
        }
        let step = by_terms(bands, slopes).as_dmat3().inverse() * excess.as_dvec3();
        terms -= step.as_vec3().clamp_length_max(terms.length().min(1e6) / 2.0 + 2.0);
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_colour_that_a_surface_can_have_gets_a_spectrum_of_that_colour() {
        let level = |step: u32| 0.001 + 0.899 * ((step % 24) as f32 / 23.0).powi(2);
        for color in (0..24 * 24 * 24).map(|at| Vec3::new(level(at), level(at / 24), level(at / (24 * 24)))) {
            let found = fit(&BANDS, color).map(|it| observe(&BANDS, &it));
            assert!(found.is_some_and(|it| it.distance(color) < TOLERANCE), "{color}: {found:?}");
        }
    }
}
