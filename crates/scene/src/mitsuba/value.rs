//! The elements that hold one value.

use evenlight_io::{Result, names::quoted};
use glam::{DAffine3, DVec3};

use super::{element::Element, spectrum, transform};
use crate::mesh::linear_from_srgb;

/// The tags of the elements that hold a value.
pub(super) const TAGS: &[&str] =
    &["boolean", "float", "integer", "point", "rgb", "spectrum", "srgb", "string", "transform", "vector"];

/// The value of an object's entry.
pub(super) enum Value {
    Boolean(bool),
    Integer(i64),
    Float(f64),
    Text(String),
    Vector(DVec3),
    Rgb(DVec3),
    /// A spectrum that is the same at every wavelength.
    FlatSpectrum(f64),
    Spectrum(crate::spectrum::Samples),
    SpectrumFile(String),
    Transform(Box<DAffine3>),
    /// An index into the document's objects.
    Object(usize),
    /// The id of an object. None is left in a finished document.
    Reference(String),
}

impl Value {
    /// Parses an element whose tag is one of [`TAGS`].
    pub fn parse(element: &Element) -> Result<Self> {
        let tag = element.tag.as_str();
        match tag {
            "transform" => element.allow(&["name"]),
            "point" | "vector" => element.leaf(&["name", "value", "x", "y", "z"]),
            "spectrum" => element.leaf(&["name", "value", "filename"]),
            _ => element.leaf(&["name", "value"]),
        }?;
        element.required("name")?;
        let text = || element.required("value");
        let refuse = |text: &str, wanted: &str| element.error(format!("must be {wanted}, not {}", quoted(text)));
        Ok(match tag {
            "boolean" => {
                let text = text()?;
                Self::Boolean(text.trim().to_ascii_lowercase().parse().map_err(|_| refuse(text, "true or false"))?)
            }
            "integer" => {
                let text = text()?;
                Self::Integer(text.trim().parse().map_err(|_| refuse(text, "a whole number"))?)
            }
            "float" => Self::Float(scalar(element, "value")?),
            "string" => Self::Text(text()?.into()),
            "point" | "vector" => Self::Vector(components(element, 0.0)?),
            "rgb" => Self::Rgb(color(element)?),
            "srgb" => Self::Rgb(linear_from_srgb(color(element)?.as_vec3()).as_dvec3()),
            "transform" => Self::Transform(transform::read(element)?.into()),
            _ => match (element.get("filename"), element.get("value")) {
                (Some(name), None) => Self::SpectrumFile(name.into()),
                (None, Some(text)) if text.contains(':') => {
                    Self::Spectrum(spectrum::from_pairs(text).map_err(|cause| element.error(cause))?)
                }
                (None, Some(text)) if words(text).count() == 3 => Self::Rgb(triple(element, "value")?),
                (None, Some(_)) => Self::FlatSpectrum(scalar(element, "value")?),
                _ => return Err(element.error("needs one of the attributes `value`, `filename` and `type`")),
            },
        })
    }
}

/// Reads a colour, which Mitsuba 0.6 also takes as `#rrggbb`.
fn color(element: &Element) -> Result<DVec3> {
    let digits = element.required("value")?.trim().strip_prefix('#').filter(|digits| digits.len() == 6);
    match digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()).map(u32::to_be_bytes) {
        Some([_, red, green, blue]) => Ok(DVec3::from([red, green, blue].map(f64::from)) / 255.0),
        None => triple(element, "value"),
    }
}

/// Returns the items of a list, which commas or spaces separate.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| letter == ',' || letter.is_whitespace()).filter(|word| !word.is_empty())
}

pub(super) fn number(word: &str) -> std::result::Result<f64, String> {
    let finite = word.parse().ok().filter(|number: &f64| number.is_finite());
    finite.ok_or_else(|| format!("has {} in place of a finite number", quoted(word)))
}

/// Reads an attribute that holds as many numbers as one of `counts`.
pub(super) fn numbers(element: &Element, attribute: &str, counts: &[usize]) -> Result<Vec<f64>> {
    let numbers: std::result::Result<Vec<f64>, _> = words(element.required(attribute)?).map(number).collect();
    let numbers = numbers.map_err(|cause| element.error(cause))?;
    if !counts.contains(&numbers.len()) {
        let counts = Vec::from_iter(counts.iter().map(usize::to_string)).join(" or ");
        return Err(element.error(format!("has {} numbers in `{attribute}`, and needs {counts}", numbers.len())));
    }
    Ok(numbers)
}

pub(super) fn scalar(element: &Element, attribute: &str) -> Result<f64> {
    Ok(numbers(element, attribute, &[1])?[0])
}

/// Reads three numbers, or one that stands for all three.
pub(super) fn triple(element: &Element, attribute: &str) -> Result<DVec3> {
    let numbers = numbers(element, attribute, &[1, 3])?;
    Ok(if let [all] = numbers[..] { DVec3::splat(all) } else { DVec3::from_slice(&numbers) })
}

/// Reads a vector from `value`, or from any of `x`, `y` and `z`.
pub(super) fn components(element: &Element, default: f64) -> Result<DVec3> {
    let axes = ["x", "y", "z"].map(|axis| element.get(axis).map(|_| scalar(element, axis)));
    if element.get("value").is_none() {
        let [x, y, z] = axes.map(|axis| axis.unwrap_or(Ok(default)));
        return Ok(DVec3::new(x?, y?, z?));
    }
    if axes.iter().any(Option::is_some) {
        return Err(element.error("cannot have both `value` and `x`, `y` or `z`"));
    }
    triple(element, "value")
}
