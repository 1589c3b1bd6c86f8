//! The colour of a coated base in a spectral render.
//!
//! pbrt gives an RGB reflectance a smooth spectrum, and its coat multiplies that by itself at each bounce. That is not
//! what multiplying each channel by itself gives: a strong orange would be a tenth too red. So the base gets the colour
//! that comes out as the spectrum does.

use std::sync::LazyLock;

use evenlight_image::XYZ_TO_SRGB;
use glam::{DMat3, DVec3};

use crate::{
    description::{Coat, Color},
    spectrum::cie,
};

/// The first and the last wavelength in nanometres, and the number of them.
const RANGE: [f64; 2] = [400.0, 700.0];
const WAVELENGTHS: usize = 21;
/// The most steps of Newton's method, and the error in a channel at which it stops.
const STEPS: u32 = 40;
const TOLERANCE: f64 = 5e-4;

/// At even steps of the wavelength, its place from −1 to 1, and its part of white daylight.
static BANDS: LazyLock<[(f64, DVec3); WAVELENGTHS]> = LazyLock::new(|| {
    let bands: [_; WAVELENGTHS] = std::array::from_fn(|step| {
        let place = step as f64 / (WAVELENGTHS - 1) as f64;
        let (observer, d65) = cie::at(RANGE[0] + (RANGE[1] - RANGE[0]) * place);
        (2.0 * place - 1.0, XYZ_TO_SRGB * observer * d65)
    });
    let white: DVec3 = bands.iter().map(|band| band.1).sum();
    bands.map(|(place, color)| (place, color / white))
});

/// Returns the reflectance that gives under `coat`, channel by channel, what the spectrum of `color` gives.
pub(super) fn under_coat(color: Color, coat: &Coat) -> Color {
    if color.min_element() == color.max_element() || coat.bounces < 2 {
        return color;
    }
    // The share of diffuse light that a smooth coat sends back, by the fit of Egan and Hilgeman 1979.
    let ior = f64::from(coat.ior).min(3.0);
    let trapped = (-1.44 / (ior * ior) + 0.71 / ior + 0.668 + 0.0636 * ior) * (-4.0 * f64::from(coat.thickness)).exp();
    let returned = |it: f64| it * (1.0 - (it * trapped).powi(coat.bounces as i32)) / (1.0 - it * trapped);
    let Some(terms) = fit(color.as_dvec3()) else { return color };
    let wanted: DVec3 = BANDS.iter().map(|&(place, part)| part * returned(sigmoid(terms, place).0)).sum();
    // With no limit on the bounces, x would give x / (1 − x × trapped). What the limit takes is allowed for in turn.
    let closer = |it: f64, wanted: f64| {
        (wanted / (1.0 - (it * trapped).powi(coat.bounces as i32) + wanted * trapped)).clamp(0.0, 1.0)
    };
    wanted.max(DVec3::ZERO).map(|wanted| (0..6).fold(0.5, |it, _| closer(it, wanted))).as_vec3()
}

/// Returns the spectrum that has these terms at a place, and its derivatives by them (Jakob and Hanika 2019, "A
/// low-dimensional function space for efficient spectral upsampling").
fn sigmoid(terms: DVec3, place: f64) -> (f64, DVec3) {
    let powers = DVec3::new(1.0, place, place * place);
    let (x, norm) = (terms.dot(powers), (terms.dot(powers).powi(2) + 1.0).sqrt());
    (0.5 + 0.5 * x / norm, powers * (0.5 / norm.powi(3)))
}

/// Returns the terms of the spectrum that has this colour, if it finds any.
fn fit(color: DVec3) -> Option<DVec3> {
    let color = color.clamp(DVec3::splat(1e-3), DVec3::splat(0.999));
    let grey = color.element_sum() / 3.0;
    let (mut terms, mut best) = (DVec3::X * (grey - 0.5) / (grey * (1.0 - grey)).sqrt(), (0.02, None));
    for _ in 0..STEPS {
        let (mut excess, mut slopes) = (-color, DMat3::ZERO);
        for &(place, part) in &*BANDS {
            let (value, by) = sigmoid(terms, place);
            (excess, slopes) =
                (excess + part * value, slopes + DMat3::from_cols(part * by.x, part * by.y, part * by.z));
        }
        if excess.length() < best.0 {
            best = (excess.length(), Some(terms));
        }
        if best.0 < TOLERANCE {
            break;
        }
        terms -= (slopes.inverse() * excess).clamp_length_max(terms.length().min(1e6) / 2.0 + 2.0);
    }
    best.1
}
