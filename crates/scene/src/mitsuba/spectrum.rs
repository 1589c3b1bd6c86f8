//! Colours, and spectra as the CIE 1931 observer sees them.

use evenlight_image::XYZ_TO_SRGB;
use evenlight_io::{Error, Result, names::quoted, text::Source};
use glam::DVec3;

use super::{
    property::Property,
    value::{Value, number, words},
};
use crate::{
    description::Color,
    limits::{MAX_EMISSION, MAX_SCENE_BYTES},
    spectrum::{Samples, cie},
};

/// The steps of Mitsuba's quadrature. Its constants follow, so that the colours are the same to the last digits.
const STEPS: u32 = 1000;
const Y_INTEGRAL: f64 = 106.750_259_399_414_06;
const D65_LUMINANCE: f64 = 98.997_417_518_762_55;

/// The use of a spectrum, which decides how it becomes a colour.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// A reflectance, which is lit by D65 and is at most 1.
    Reflectance,
    /// A value that is lit by D65, and may exceed 1.
    Unbounded,
    /// An `Unbounded` value where one number is wanted, which is the mean of a colour's channels.
    Number,
    /// An `Unbounded` value that may be negative too, as a metal's index is when it lies outside sRGB.
    Signed,
    /// An emission, which is seen as it is: a flat spectrum is slightly pink.
    Emission,
}

/// Parses a list such as `400:0.1, 700:0.5`.
pub(super) fn from_pairs(text: &str) -> std::result::Result<Samples, String> {
    let pair = |word: &str| match word.split_once(':') {
        Some((wavelength, value)) => Ok([number(wavelength)?, number(value)?]),
        None => Err(format!("has {} in place of wavelength:value", quoted(word))),
    };
    Samples::new(words(text).map(pair).collect::<std::result::Result<_, _>>()?)
}

/// Parses a file with a wavelength and a value on each line.
fn from_file(source: &Source) -> Result<Samples> {
    let lines = source.text.lines().map(|line| line.split('#').next().unwrap_or_default());
    let pair = |line: &str| {
        let numbers = words(line).map(number).collect::<std::result::Result<Vec<_>, _>>();
        let pair = numbers.and_then(|it| it.try_into().map_err(|_| "needs a wavelength and a value".to_owned()));
        pair.map_err(|cause| source.error(source.offset_of(line), format!("the line {cause}")))
    };
    let pairs = lines.filter(|line| !line.trim().is_empty()).map(pair).collect::<Result<_>>()?;
    Samples::new(pairs).map_err(|cause| Error::in_file(&source.path, format!("the spectrum {cause}")))
}

pub(super) fn to_srgb(samples: &Samples, role: Role) -> DVec3 {
    let width = cie::LAST - cie::FIRST;
    let term = |step: u32| {
        let wavelength = cie::FIRST + width * f64::from(step) / f64::from(STEPS - 1);
        let (observer, d65) = cie::at(wavelength);
        observer * samples.at(wavelength) * if role == Role::Emission { 1.0 } else { d65 / D65_LUMINANCE }
    };
    XYZ_TO_SRGB * (0..STEPS).map(term).sum::<DVec3>() * (width / f64::from(STEPS) / Y_INTEGRAL)
}

/// Returns the colour of a property that is not a plugin.
pub(super) fn color(property: Property, role: Role) -> Result<Color> {
    let in_gamut = |samples: &Samples| {
        let color = to_srgb(samples, role);
        let most = if role == Role::Reflectance { 1.0 } else { f64::INFINITY };
        if color.is_finite() { color.clamp(DVec3::ZERO, DVec3::splat(most)) } else { color }
    };
    let color = match &property.entry.value {
        &Value::Rgb(color) if role == Role::Reflectance && color.max_element() > 1.0 => {
            return Err(property.error("is a reflectance, which must be from 0 to 1"));
        }
        &Value::Rgb(color) => color,
        &Value::Vector(color) if property.entry.name == "value" => color,
        &Value::FlatSpectrum(level) if role == Role::Emission => XYZ_TO_SRGB * DVec3::splat(level),
        &Value::FlatSpectrum(level) | &Value::Float(level) => DVec3::splat(level),
        &Value::Integer(level) => DVec3::splat(level as f64),
        Value::Spectrum(samples) => in_gamut(samples),
        Value::SpectrumFile(name) => {
            let path = property.document.find(name, &property.entry.place)?;
            in_gamut(&from_file(&Source::read(&path, MAX_SCENE_BYTES)?)?)
        }
        _ => return Err(property.error("must be an <rgb>, a <spectrum>, a <float> or a <texture>")),
    };
    let least = if role == Role::Signed { -1e3 } else { 0.0 };
    if !color.to_array().iter().all(|channel| (least..=MAX_EMISSION).contains(channel)) {
        return Err(property.error(format!("must be from {least} to {MAX_EMISSION:e}")));
    }
    let color = color.as_vec3();
    let is_reduced = role == Role::Number && color != Color::splat(color.x);
    Ok(if is_reduced { Color::splat(color.element_sum() / 3.0) } else { color })
}
