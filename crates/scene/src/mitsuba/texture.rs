//! Mitsuba's `<texture>` plugins, and the properties that may hold one.

use std::{collections::HashMap, path::Path, sync::Arc};

use evenlight_io::Result;
use glam::{Affine2, Vec2};

use super::{
    plugin::Plugin,
    property::Property,
    spectrum::{self, Role},
    value::Value,
};
use crate::{
    bitmap::Bitmaps,
    description::{Bitmap, Channel, Color, Pattern, Texels, Texture, TexturedValue, Wrap},
    limits::{MAX_COORDINATE, MAX_PATTERNS, MAX_XML_NESTING},
};

/// The plugins that hold a constant spectrum.
const CONSTANTS: &[&str] = &["srgb", "uniform", "d65", "rawconstant"];

pub(super) const WRAPS: [(&str, Wrap); 3] =
    [("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror), ("clamp", Wrap::Clamp)];

/// The reader of a scene's textures.
#[derive(Default)]
pub(super) struct Textures {
    pub bitmaps: Bitmaps,
    /// The copies in 8 bits, by the addresses of their originals, which `bitmaps` keeps.
    narrowed: HashMap<*const Bitmap, Arc<Bitmap>>,
    /// The present depth of nested textures, and the number that the outermost has read.
    depth: usize,
    count: usize,
    has_warned_of_mip_maps: bool,
}

impl Textures {
    /// Reads a property that may be a constant or a texture.
    pub fn property(&mut self, plugin: &Plugin, name: &'static str, default: f32, role: Role) -> Result<TexturedValue> {
        let Some(property) = plugin.get(name) else { return Ok(default.into()) };
        match plugin_in(property)? {
            Some(texture) => Ok(self.read(&texture, role)),
            None => spectrum::color(property, role).map(TexturedValue::from),
        }
    }

    /// Reads a texture plugin. One with a fault has a stand-in.
    pub fn read(&mut self, texture: &Plugin, role: Role) -> TexturedValue {
        (self.depth, self.count) = (self.depth + 1, if self.depth == 0 { 1 } else { self.count + 1 });
        let value = texture.attempt(|| match (self.depth, self.count) {
            (..=MAX_XML_NESTING, ..=MAX_PATTERNS) => self.try_read(texture, role),
            _ => Err(texture.error(format!("refers to itself, or combines over {MAX_PATTERNS} textures"))),
        });
        self.depth -= 1;
        value.unwrap_or(0.5.into())
    }

    fn try_read(&mut self, texture: &Plugin, role: Role) -> Result<TexturedValue> {
        // Even in an emitter, Mitsuba reads a texture's own colours as those of a surface.
        let inner_role = if role == Role::Emission { Role::Unbounded } else { role };
        let value = match texture.kind() {
            "bitmap" => placed(texture, self.image(texture)?)?,
            "checkerboard" => {
                let first = self.property(texture, "color0", 0.4, inner_role)?;
                let second = self.property(texture, "color1", 0.2, inner_role)?;
                // Mitsuba swaps the squares when it asks for one number.
                let [first, second] = if role == Role::Number { [second, first] } else { [first, second] };
                if first.texture.is_none() && second.texture.is_none() {
                    placed(texture, Pattern::Checker([first.constant, second.constant]))?
                } else {
                    Pattern::mix(placed(texture, Pattern::Checker([Color::ZERO, Color::ONE]))?, first, second).into()
                }
            }
            "mesh_attribute" | "vertexcolors" => {
                let scale = texture.number("scale", 1.0, 0.0..=MAX_COORDINATE)? as f32;
                TexturedValue::from(Pattern::Attribute(attribute_name(texture)?.into())).times(&scale.into())
            }
            "scale" => {
                let scale = color(texture, "scale", 1.0, Role::Unbounded)?;
                let inner = match texture.child("texture")? {
                    Some(inner) => self.read(&inner, inner_role),
                    None => self.property(texture, "value", 1.0, inner_role)?,
                };
                inner.times(&scale.into())
            }
            kind if CONSTANTS.contains(&kind) => return constant(texture, role).map(TexturedValue::from),
            _ => {
                return Err(
                    texture.unsupported(&[&["bitmap", "checkerboard", "mesh_attribute", "scale"], CONSTANTS].concat())
                );
            }
        };
        texture.finish();
        Ok(value)
    }

    fn image(&mut self, texture: &Plugin) -> Result<Pattern> {
        texture.ignore(&["accel"]);
        let formats = [("auto", false), ("variant", false), ("float16", false), ("fp16", false), ("uint8", true)];
        let (mut srgb, mut wrap) = (!texture.boolean("raw", false)?, [texture.choice("wrap_mode", &WRAPS)?; 2]);
        let filters = [("bilinear", Some(false)), ("nearest", Some(true)), ("trilinear", None), ("ewa", None)];
        let nearest = texture.choice("filter_type", &filters)?.unwrap_or_else(|| {
            if !std::mem::replace(&mut self.has_warned_of_mip_maps, true) {
                texture
                    .warn("and any others with MIP maps are filtered bilinearly, which is a little sharper far away");
            }
            false
        });
        let mut channel = Channel::Color;
        if texture.is_old() {
            texture.ignore(&["max_anisotropy", "cache"]);
            for (wrap, name) in wrap.iter_mut().zip(["wrap_mode_u", "wrap_mode_v"]) {
                *wrap = texture.get(name).map_or(Ok(*wrap), |mode| mode.choice(&WRAPS))?;
            }
            let gamma = texture.number("gamma", 0.0, -1.0..=100.0)?;
            srgb &= gamma != 1.0;
            if ![-1.0, 0.0, 1.0].contains(&gamma) {
                texture.warn(format!("is decoded as sRGB, and not with a gamma of {gamma}"));
            }
            let single = [("r", Channel::Red), ("g", Channel::Green), ("b", Channel::Blue), ("a", Channel::Alpha)];
            channel = texture.get("channel").map_or(Ok(channel), |name| name.choice(&single))?;
        }
        let mut bitmap = self.bitmap(texture)?;
        if texture.choice("format", &formats)? {
            srgb &= !matches!(bitmap.texels, Texels::Floats { .. });
            bitmap = self.narrowed.entry(Arc::as_ptr(&bitmap)).or_insert_with(|| in_eight_bits(&bitmap)).clone();
        }
        Ok(Pattern::Image { bitmap, srgb, channel, nearest, wrap })
    }

    /// Returns the image that a plugin's `filename` names.
    pub fn bitmap(&mut self, plugin: &Plugin) -> Result<Arc<Bitmap>> {
        let name = plugin.required("filename")?;
        self.bitmaps.get(Path::new(""), &name.file()?.to_string_lossy(), |cause| name.entry.place.error(cause))
    }
}

/// Returns the attribute that a `mesh_attribute` or Mitsuba 0.6's `vertexcolors` reads.
pub(super) fn attribute_name<'a>(texture: &Plugin<'a>) -> Result<&'a str> {
    if texture.kind() == "vertexcolors" { Ok(super::mesh::DECODED_COLORS) } else { texture.required("name")?.text() }
}

/// Gives a pattern the texture's `to_uv`.
fn placed(texture: &Plugin, pattern: Pattern) -> Result<TexturedValue> {
    let to_uv = texture.transform("to_uv")?;
    let columns = [to_uv.x_axis, to_uv.y_axis, to_uv.translation].map(|column| column.truncate().as_vec2());
    if columns.iter().any(|column: &Vec2| f64::from(column.abs().max_element()) > MAX_COORDINATE) {
        return Err(texture.error(format!("has a `to_uv` past the limit of ±{MAX_COORDINATE:e}")));
    }
    Ok(Texture { pattern, to_pattern: Affine2::from_cols(columns[0], columns[1], columns[2]) }.into())
}

/// Rounds the colours to 8 bits, and clips them at 1. Floats stay linear.
fn in_eight_bits(bitmap: &Arc<Bitmap>) -> Arc<Bitmap> {
    let pack = |color: [f32; 3]| {
        let [red, green, blue] = color.map(|value| (255.0 * value).round() as u8);
        u32::from_le_bytes([red, green, blue, u8::MAX])
    };
    let fractions = |&[low, high]: &[u32; 2]| [low & 65535, low >> 16, high & 65535].map(|code| code as f32 / 65535.0);
    let texels = match &bitmap.texels {
        Texels::Bytes(_) => return bitmap.clone(),
        Texels::Shorts(texels) => texels.iter().map(fractions).map(pack).collect(),
        Texels::Floats { colors, .. } => colors.iter().map(|color| pack(color.to_array())).collect(),
    };
    Arc::new(Bitmap { width: bitmap.width, height: bitmap.height, texels: Texels::Bytes(texels) })
}

/// Reads a property that cannot vary over the surface.
pub(super) fn color(plugin: &Plugin, name: &'static str, default: f32, role: Role) -> Result<Color> {
    let Some(property) = plugin.get(name) else { return Ok(Color::splat(default)) };
    match plugin_in(property)? {
        None => spectrum::color(property, role),
        Some(inner) if CONSTANTS.contains(&inner.kind()) => constant(&inner, role),
        Some(inner) => Err(property.error(format!("of {plugin} must be a constant: {inner} is not supported here"))),
    }
}

/// Returns the texture or spectrum plugin that a property holds, or `None` for a plain value.
fn plugin_in(property: Property<'_>) -> Result<Option<Plugin<'_>>> {
    let Value::Object(index) = property.entry.value else { return Ok(None) };
    let plugin = Plugin::new(property.document, index);
    match plugin.tag() {
        "texture" | "spectrum" => Ok(Some(plugin)),
        _ => Err(property.error(format!("must be a colour or a texture, not {plugin}"))),
    }
}

fn constant(plugin: &Plugin, role: Role) -> Result<Color> {
    let read = |name, role| plugin.get(name).map_or(Ok(Color::ONE), |property| spectrum::color(property, role));
    let unbounded = if role == Role::Number { role } else { Role::Unbounded };
    let color = match plugin.kind() {
        "uniform" | "rawconstant" => read("value", unbounded)?,
        "d65" => read("color", unbounded)? * plugin.number("scale", 1.0, 0.0..=MAX_COORDINATE)? as f32,
        _ => read("color", if plugin.boolean("unbounded", false)? { unbounded } else { role })?,
    };
    plugin.finish();
    Ok(color)
}
