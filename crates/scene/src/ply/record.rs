//! Goes through an element's records, and finds the usual attributes in them.

use evenlight_io::{Result, names::quoted};
use glam::DVec3;

use super::{
    header::{Element, Scalar},
    values::Values,
};
use crate::{description::Color, mesh::linear_from_srgb};

/// The values of each property of one record.
pub(super) struct Record {
    values: Vec<f64>,
    /// The index of each property's first value, and then the number of values.
    starts: Vec<usize>,
}

impl Record {
    pub fn list(&self, property: usize) -> &[f64] {
        &self.values[self.starts[property]..self.starts[property + 1]]
    }

    pub fn scalars<const N: usize>(&self, properties: [usize; N]) -> [f64; N] {
        properties.map(|property| self.values[self.starts[property]])
    }

    fn read(&mut self, element: &Element, values: &mut impl Values) -> std::result::Result<(), String> {
        self.values.clear();
        values.start_record();
        for (property, end) in element.properties.iter().zip(&mut self.starts[1..]) {
            let length = property.length.map_or(Ok(1.0), |scalar| values.next(scalar))?;
            if f64::from(length as u32) != length || length > MAX_LIST_LENGTH {
                return Err(format!("a list's length must be a whole number up to {MAX_LIST_LENGTH}, not {length}"));
            }
            for _ in 0..length as u32 {
                self.values.push(values.next(property.scalar)?);
            }
            *end = self.values.len();
        }
        values.end_record()
    }
}

/// The most values in a list. A whole mesh may be one list of strips.
const MAX_LIST_LENGTH: f64 = 1e8;

/// Reads and visits each record of an element. An error names the record.
pub(super) fn each(
    element: &Element,
    values: &mut impl Values,
    mut visit: impl FnMut(&Record) -> std::result::Result<(), String>,
) -> Result<()> {
    if element.properties.is_empty() {
        return Ok(());
    }
    let mut record = Record { values: Vec::new(), starts: vec![0; element.properties.len() + 1] };
    for number in 1..=element.count {
        if let Err(cause) = record.read(element, values).and_then(|()| visit(&record)) {
            return Err(values.error(format!("{} {number} of {}: {cause}", quoted(&element.name), element.count)));
        }
    }
    Ok(())
}

/// Returns the index of a property with one of each component's names, if all have one.
pub(super) fn components<const N: usize>(element: &Element, names: [&[&str]; N]) -> Option<[usize; N]> {
    let found = names.map(|names| element.find(names, false));
    found.iter().all(Option::is_some).then(|| found.map(Option::unwrap_or_default))
}

pub(super) const COLOR: [&[&str]; 3] =
    [&["red", "r", "diffuse_red"], &["green", "g", "diffuse_green"], &["blue", "b", "diffuse_blue"]];

/// The colours of an element's records, as they are stored.
pub(super) struct Colors {
    properties: Option<([usize; 3], Scalar)>,
    stored: Vec<Color>,
}

impl Colors {
    pub fn of(element: &Element) -> Self {
        let properties = components(element, COLOR).map(|found| (found, element.properties[found[0]].scalar));
        Self { properties, stored: Vec::new() }
    }

    pub fn add(&mut self, record: &Record) {
        if let Some((properties, _)) = self.properties {
            let channels = record.scalars(properties).map(|it| if it > 0.0 { it.min(65535.0) } else { 0.0 });
            self.stored.push(DVec3::from(channels).as_vec3());
        }
    }

    /// Returns the colours in linear light. Integers are sRGB. Floats are linear, unless they run to 255.
    pub fn into_linear(mut self) -> Vec<Color> {
        let white = match self.properties {
            Some((_, Scalar::Float(_))) if self.stored.iter().all(|color| color.max_element() < 2.0) => None,
            Some((_, Scalar::Unsigned(2))) if self.stored.iter().any(|color| color.max_element() > 255.0) => {
                Some(65535.0)
            }
            _ => Some(255.0),
        };
        for color in &mut self.stored {
            *color = white.map_or(*color, |white| linear_from_srgb(*color / white)).min(Color::ONE);
        }
        self.stored
    }
}
