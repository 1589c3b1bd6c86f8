//! Colours and numbers that may be textures.

use std::{ops::RangeInclusive, path::Path};

use evenlight_io::Result;
use glam::{Affine2, DVec2, Vec2};

use super::{
    table::Table,
    value::{COORDINATES, Value},
};
use crate::{
    bitmap::Bitmaps,
    description::{Attribute, Channel, Pattern, Texture, TexturedValue, Wrap},
    limits::MAX_EMISSION,
};

/// The reader of values that may be textures, with the folder and the cache of their images.
pub(super) struct TextureReader<'a> {
    pub folder: &'a Path,
    pub bitmaps: Bitmaps,
}

impl TextureReader<'_> {
    /// Reads a reflectance. An integer image is sRGB unless it says otherwise.
    pub fn color(&mut self, value: Value) -> Result<TexturedValue> {
        self.read(value, 0.0..=1.0, true)
    }

    /// Reads a radiance. An integer image is sRGB unless it says otherwise.
    pub fn emission(&mut self, value: Value) -> Result<TexturedValue> {
        self.read(value, 0.0..=MAX_EMISSION, true)
    }

    /// Reads a quantity from 0 to `most` that is no colour. An integer image is linear unless it says otherwise.
    pub fn number(&mut self, value: Value, most: f64) -> Result<TexturedValue> {
        if value.data.is_array() {
            Err(value.must_be("one number or a texture"))
        } else {
            self.read(value, 0.0..=most, false)
        }
    }

    /// Reads a normal map or a bump map, which must be a texture.
    pub fn map(&mut self, value: Value) -> Result<TexturedValue> {
        if value.data.is_str() || value.data.is_table() {
            self.number(value, 1.0)
        } else {
            Err(value.must_be("a texture"))
        }
    }

    /// Reads a constant within `range`, a file's name or a texture's table.
    pub fn read(&mut self, value: Value, range: RangeInclusive<f64>, srgb: bool) -> Result<TexturedValue> {
        if value.data.is_str() {
            let bitmap = self.bitmaps.get(self.folder, &value.file_name()?, |cause| value.blame(cause))?;
            return Ok(Texture { pattern: Pattern::image(bitmap, srgb), to_pattern: Texture::UPRIGHT }.into());
        }
        if !value.data.is_table() {
            return Ok(value.triple(range)?.as_vec3().into());
        }
        let table = value.table("a texture")?;
        let (pattern, orientation) = match (table.get("checker")?, table.get("attribute")?) {
            (Some(colors), _) => (checker(table, colors, &range)?, Affine2::IDENTITY),
            (None, Some(name)) => (attribute(table, name)?, Affine2::IDENTITY),
            (None, None) => (self.image(table, srgb)?, Texture::UPRIGHT),
        };
        let repeat = table.optional("repeat", pair)?.unwrap_or(Vec2::ONE);
        let offset = table.optional("offset", pair)?.unwrap_or_default();
        let to_pattern = orientation * Affine2::from_translation(offset) * Affine2::from_scale(repeat);
        let scale =
            table.optional("scale", |scale| scale.triple(range))?.map_or(glam::Vec3::ONE, |scale| scale.as_vec3());
        Ok(TexturedValue { constant: scale, ..Texture { pattern, to_pattern }.into() })
    }

    fn image(&mut self, table: Table, srgb: bool) -> Result<Pattern> {
        table.allow(&[
            "file",
            "checker",
            "attribute",
            "repeat",
            "offset",
            "scale",
            "srgb",
            "channel",
            "filter",
            "wrap",
        ])?;
        let channels = [
            ("rgb", Channel::Color),
            ("r", Channel::Red),
            ("g", Channel::Green),
            ("b", Channel::Blue),
            ("a", Channel::Alpha),
        ];
        let wraps = [("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror), ("clamp", Wrap::Clamp)];
        let filters = [("bilinear", false), ("nearest", true)];
        let file = table.required("file")?;
        Ok(Pattern::Image {
            srgb: table.optional("srgb", Value::boolean)?.unwrap_or(srgb),
            channel: table.optional("channel", |name| name.choice("channel", &channels))?.unwrap_or(Channel::Color),
            nearest: table.optional("filter", |name| name.choice("filter", &filters))?.unwrap_or(false),
            wrap: [table.optional("wrap", |name| name.choice("wrap mode", &wraps))?.unwrap_or(Wrap::Repeat); 2],
            bitmap: self.bitmaps.get(self.folder, &file.file_name()?, |cause| file.blame(cause))?,
        })
    }
}

fn checker(table: Table, colors: Value, range: &RangeInclusive<f64>) -> Result<Pattern> {
    table.allow(&["checker", "repeat", "offset", "scale"])?;
    let found = colors.items("a list of 2 colours")?.map(|color| Ok(color.triple(range.clone())?.as_vec3()));
    let found = found.collect::<Result<Vec<_>>>()?.try_into();
    found.map(Pattern::Checker).map_err(|_| colors.must_be("a list of 2 colours"))
}

fn attribute(table: Table, name: Value) -> Result<Pattern> {
    table.allow(&["attribute", "scale"])?;
    name.choice("attribute", &[("color", Attribute::COLOR)]).map(|name| Pattern::Attribute(name.into()))
}

/// Reads two numbers, or one that stands for both.
fn pair(value: Value) -> Result<Vec2> {
    let pair = if value.data.is_array() { value.numbers(COORDINATES)? } else { [value.number(COORDINATES)?; 2] };
    Ok(DVec2::from(pair).as_vec2())
}
