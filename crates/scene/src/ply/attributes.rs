//! The attributes that a Mitsuba scene's textures name, such as `vertex_color` or `face_weight`.
//!
//! An attribute `x` is the properties `x_0` to `x_2`, `x_1` to `x_3` or `x_x` to `x_z`, or the first of those alone.
//! `x_r` to `x_b` are `x_color`, and the usual colours are `color`.

use glam::{DVec3, Vec3};

use super::{
    header::Element,
    record::{Record, components},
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
            Some((properties.or_else(bare)?, Attribute { name: name.clone(), values: Vec::new() }))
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

    /// Returns the attributes, with the element's usual `colors` if they are wanted by this `name`.
    pub fn finish(self, name: &str, colors: &[Vec3], wanted: &[String]) -> Vec<Attribute> {
        let mut all = Vec::from_iter(self.0.into_iter().map(|column| column.1));
        if !colors.is_empty() && wanted.iter().any(|it| it == name) && all.iter().all(|it| it.name != name) {
            all.push(Attribute { name: name.into(), values: colors.to_vec() });
        }
        all
    }
}
