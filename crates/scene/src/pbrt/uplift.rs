//! The colour of a coated base in a spectral render.
//!
//! pbrt gives an RGB reflectance a smooth spectrum, and its coat multiplies that by itself at each bounce. That is not
//! what multiplying each channel by itself gives: a strong orange would be a tenth too red. So the base gets the colour
//! that comes out as the spectrum does.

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

/// Four wavelengths: their places from −1 to 1, and their parts of each channel of white daylight.
type Band = (Vec4, [Vec4; 3]);

static BANDS: LazyLock<[Band; WAVELENGTHS / 4]> = LazyLock::new(|| {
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

/// Returns the reflectance that gives under `coat`, channel by channel, what the spectrum of `color` gives.
pub(super) fn under_coat(color: Color, coat: &Coat) -> Color {
    if color.min_element() == color.max_element() || coat.bounces < 2 {
        return color;
    }
    // The share of diffuse light that a smooth coat sends back, by the fit of Egan and Hilgeman 1979.
    let ior = coat.ior.min(3.0);
    let trapped = (-1.44 / (ior * ior) + 0.71 / ior + 0.668 + 0.0636 * ior) * (-4.0 * coat.thickness).exp();
    let kept = |it: Vec4| 1.0 - power(it * trapped, coat.bounces);
    let Some(terms) = fit(color) else { return color };
    let wanted = observe(&spectrum(terms).0.map(|it| it * kept(it) / (1.0 - it * trapped))).max(Vec3::ZERO).extend(0.0);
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
fn observe(values: &Values) -> Vec3 {
    let channel =
        |at: usize| BANDS.iter().zip(values).map(|(band, value)| band.1[at] * value).sum::<Vec4>().element_sum();
    Vec3::new(channel(0), channel(1), channel(2))
}

/// Returns the spectrum that has these terms, and its derivative by the first (Jakob and Hanika 2019, "A
/// low-dimensional function space for efficient spectral upsampling").
fn spectrum(terms: Vec3) -> (Values, Values) {
    let (mut values, mut slopes) = (Values::default(), Values::default());
    for ((&(place, _), value), slope) in BANDS.iter().zip(&mut values).zip(&mut slopes) {
        let x = terms.x + place * (terms.y + place * terms.z);
        let scale = (x * x + 1.0).map(f32::sqrt).recip();
        (*value, *slope) = (0.5 + 0.5 * x * scale, 0.5 * scale * scale * scale);
    }
    (values, slopes)
}

/// Returns the terms of the spectrum that has this colour, if it finds any.
fn fit(color: Vec3) -> Option<Vec3> {
    let color = color.clamp(Vec3::splat(1e-3), Vec3::splat(0.999));
    let grey = color.element_sum() / 3.0;
    let (mut terms, mut best) = (Vec3::X * (grey - 0.5) / (grey * (1.0 - grey)).sqrt(), (0.02, None));
    for _ in 0..STEPS {
        let (values, mut slopes) = spectrum(terms);
        let excess = observe(&values) - color;
        if excess.length() < best.0 {
            best = (excess.length(), Some(terms));
        }
        if best.0 < TOLERANCE {
            break;
        }
        let [constant, linear, quadratic] = [(); 3].map(|()| {
            let column = observe(&slopes);
            slopes.iter_mut().zip(&*BANDS).for_each(|(slope, band)| *slope *= band.0);
            column
        });
        let step = Mat3::from_cols(constant, linear, quadratic).as_dmat3().inverse() * excess.as_dvec3();
        terms -= step.as_vec3().clamp_length_max(terms.length().min(1e6) / 2.0 + 2.0);
    }
    best.1
}
