//! The attributes that a Mitsuba scene's textures name, such as `vertex_color` or `face_weight`.
//!
//! An attribute `x` is the properties `x_0` to `x_2`, `x_1` to `x_3` or `x_x` to `x_z`, or the first of those alone.
//! `x_r` to `x_b` are `x_color`, and the usual colours are `color`. As in Mitsuba, the values are not decoded.

use glam::{DVec3, Vec3};

use super::{
    header::{Element, Scalar},
    record::{COLOR, Record, components},
};
use crate::{description::Attribute, limits::MAX_EMISSION};

/// The wanted attributes of one element, while its records are read.
pub(super) struct Columns(Vec<([usize; 3], Attribute)>);

impl Columns {
    /// Finds the `wanted` attributes that have the `prefix` of this element.
    pub fn new(element: &Element, prefix: &str, wanted: &[String]) -> Self {
        let find = |name: &String| {
            let own = name.strip_prefix(prefix)?.to_ascii_lowercase();
            let stems = [(&*own, "012"), (&own, "123"), (&own, "xyz"), (own.trim_end_matches("_color"), "rgb")];
            let properties = stems.into_iter().find_map(|(stem, suffixes)| {
                let column = |at: usize| element.find(&[&format!("{stem}_{}", &suffixes[at..=at])], false);
                let first = column(0)?;
                Some(column(1).zip(column(2)).map_or([first; 3], |(second, third)| [first, second, third]))
            });
            let bare = || components(element, [&[&*own]]).map(|[only]| [only; 3]);
            let usual = || components(element, COLOR).filter(|_| own == "color");
            Some((properties.or_else(usual).or_else(bare)?, Attribute { name: name.clone(), values: Vec::new() }))
        };
        Self(wanted.iter().filter_map(find).collect())
    }

    pub fn add(&mut self, record: &Record) -> Result<(), String> {
        for (properties, Attribute { name, values }) in &mut self.0 {
            let value = record.scalars(*properties);
            if !value.iter().all(|it| it.abs() <= MAX_EMISSION) {
                return Err(format!("`{name}` is not a number within the limit of ±{MAX_EMISSION:e}"));
            }
            values.push(DVec3::from(value).as_vec3().max(Vec3::ZERO));
        }
        Ok(())
    }

    /// Returns the names of the colours that the `element` stores as integers.
    pub fn integer_colors(&self, element: &Element) -> impl Iterator<Item = &str> {
        let is_integer = |property: usize| !matches!(element.properties[property].scalar, Scalar::Float(_));
        let found = self.0.iter().filter(move |it| it.1.name.ends_with("_color") && is_integer(it.0[0]));
        found.map(|column| column.1.name.as_str())
    }

    pub fn finish(self) -> Vec<Attribute> {
        self.0.into_iter().map(|column| column.1).collect()
    }
}
