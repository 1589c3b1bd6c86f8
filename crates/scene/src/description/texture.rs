//! Values that may vary over a surface.

use std::sync::Arc;

use evenlight_image::srgb_to_linear;
use evenlight_simd::Slab;
use glam::{Affine2, DAffine3, DVec3, Mat2, Vec2, Vec3};

use crate::fingerprint::fingerprint;

/// A colour in linear sRGB.
pub type Color = Vec3;

/// A constant, times a texture if there is one. Where one number is wanted, it is the luminance.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TexturedValue {
    pub constant: Color,
    pub texture: Option<Arc<Texture>>,
}

/// The weights of linear sRGB's channels (ITU-R BT.709).
pub const LUMINANCE: Vec3 = Vec3::new(0.212_671, 0.715_160, 0.072_169);

impl From<Color> for TexturedValue {
    fn from(constant: Color) -> Self {
        Self { constant, texture: None }
    }
}

impl From<f32> for TexturedValue {
    fn from(grey: f32) -> Self {
        Color::splat(grey).into()
    }
}

impl From<Texture> for TexturedValue {
    fn from(texture: Texture) -> Self {
        Self { constant: Color::ONE, texture: Some(Arc::new(texture)) }
    }
}

impl From<Pattern> for TexturedValue {
    fn from(pattern: Pattern) -> Self {
        Texture { pattern, to_pattern: Affine2::IDENTITY }.into()
    }
}

impl TexturedValue {
    /// Returns the product of two values.
    pub fn times(&self, other: &Self) -> Self {
        let constant = self.constant * other.constant;
        let alone = |value: &Self| Self { constant: Color::ONE, ..value.clone() };
        let texture = match (&self.texture, &other.texture) {
            _ if constant == Color::ZERO => None,
            (Some(_), Some(_)) => Self::from(Pattern::mix(alone(self), 0.0.into(), alone(other))).texture,
            (one, another) => one.clone().or(another.clone()),
        };
        Self { constant, texture }
    }

    /// Returns a function of it.
    pub fn curved(self, curve: Curve) -> Self {
        if self.texture.is_none() { curve.of(self.constant).into() } else { Pattern::Curved(self, curve).into() }
    }

    /// Returns it as a grey, unless its texture has colours.
    pub fn as_level(&self) -> Self {
        Self { constant: Color::splat(self.level()), ..self.clone() }
    }

    /// Returns whether it is this grey everywhere.
    pub fn is(&self, grey: f32) -> bool {
        self.constant == Color::splat(grey) && (self.texture.is_none() || grey == 0.0)
    }

    /// Calls `visit` on each pattern that a lookup reads.
    pub fn each_pattern(&self, visit: &mut dyn FnMut(&Pattern)) {
        let Some(texture) = &self.texture else { return };
        visit(&texture.pattern);
        match &texture.pattern {
            Pattern::Mix(parts) => parts.iter().for_each(|part| part.each_pattern(visit)),
            Pattern::Step(value, _) | Pattern::Curved(value, _) | Pattern::Projected(value, ..) => {
                value.each_pattern(visit)
            }
            Pattern::Image { .. } | Pattern::Checker(_) | Pattern::Attribute(_) => {}
        }
    }

    /// Returns whether a lookup reads an attribute of a mesh.
    pub fn reads_attributes(&self) -> bool {
        let mut reads = false;
        self.each_pattern(&mut |pattern| reads |= matches!(pattern, Pattern::Attribute(_)));
        reads
    }

    /// Estimates the mean colour.
    pub fn mean(&self) -> Color {
        self.constant * self.texture.as_ref().map_or(Color::ONE, |texture| texture.pattern.mean())
    }

    /// Returns the constant as one number.
    pub fn level(&self) -> f32 {
        let Color { x, y, z } = self.constant;
        if x == y && y == z { x } else { self.constant.dot(LUMINANCE) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    pub pattern: Pattern,
    /// The map from a surface's uv to the pattern, where an image runs from (0, 0) at its top left to (1, 1).
    pub to_pattern: Affine2,
}

impl Texture {
    /// The map that puts uv (0, 0) at the bottom left of an image.
    pub const UPRIGHT: Affine2 = Affine2 { matrix2: Mat2::from_cols(Vec2::X, Vec2::NEG_Y), translation: Vec2::Y };
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    /// The filter is bilinear unless `nearest`. `srgb` undoes the sRGB curve, but never on alpha or on a bitmap of
    /// floats.
    Image { bitmap: Arc<Bitmap>, srgb: bool, channel: Channel, nearest: bool, wrap: [Wrap; 2] },
    /// Two by two squares in each unit square. The first colour is where both coordinates are below one half.
    Checker([Color; 2]),
    /// A mesh's [`Attribute`](super::Attribute) of this name. It is white where there is none.
    Attribute(String),
    /// A weight, and the values where that is 0 and 1, channel by channel. All three see the surface's own uv.
    Mix(Box<[TexturedValue; 3]>),
    /// White where the value's luminance is at least the threshold, and black elsewhere.
    Step(TexturedValue, f32),
    /// A function of each channel of the value.
    Curved(TexturedValue, Curve),
    /// The value at a uv that comes from the point in the world, after the transform.
    Projected(TexturedValue, Projector, Box<DAffine3>),
}

/// The fingerprint hashes these numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    /// The nearest number from 0 to 1.
    Saturate = 0,
    /// The square root, or 0.
    Root = 1,
    /// The k of a conductor that has this reflectance head on, and an η of 1.
    Extinction = 2,
}

impl Curve {
    /// A conductor that reflected all would have an infinite k.
    pub const MOST_REFLECTANCE: f32 = 0.9999;

    pub fn of(self, color: Color) -> Color {
        color.map(|value| match self {
            Self::Saturate => value.clamp(0.0, 1.0),
            Self::Root => value.max(0.0).sqrt(),
            Self::Extinction => {
                let reflectance = value.clamp(0.0, Self::MOST_REFLECTANCE);
                2.0 * (reflectance / (1.0 - reflectance)).sqrt()
            }
        })
    }
}

/// The uv of a point. The fingerprint hashes these numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projector {
    /// Its x and y.
    Planar = 0,
    /// Its angle about z in turns from −x, and its z.
    Cylindrical = 1,
    /// Its angle from z in half turns, and its angle about z in turns from +x.
    Spherical = 2,
}

impl Pattern {
    /// Makes a colour image that repeats, with a bilinear filter.
    pub fn image(bitmap: Arc<Bitmap>, srgb: bool) -> Self {
        Self::Image { bitmap, srgb, channel: Channel::Color, nearest: false, wrap: [Wrap::Repeat; 2] }
    }

    /// Returns an image's width over its height, or 1.
    pub fn aspect(&self) -> f64 {
        if let Self::Image { bitmap, .. } = self { f64::from(bitmap.width) / f64::from(bitmap.height) } else { 1.0 }
    }

    pub fn mix(weight: TexturedValue, from: TexturedValue, to: TexturedValue) -> Self {
        Self::Mix(Box::new([weight, from, to]))
    }

    /// Returns the mean of the colours, which takes a pass over an image. Alpha, an attribute and a step count as
    /// white, and a mix as even.
    pub fn mean(&self) -> Color {
        match self {
            Self::Image { channel: Channel::Alpha, .. } | Self::Attribute(_) | Self::Step(..) => Color::ONE,
            Self::Mix(parts) => parts[1].mean().midpoint(parts[2].mean()),
            Self::Curved(value, curve) => curve.of(value.mean()),
            Self::Projected(value, ..) => value.mean(),
            Self::Image { bitmap, srgb, .. } => bitmap.mean(*srgb),
            Self::Checker([first, second]) => first.midpoint(*second),
        }
    }
}

impl Bitmap {
    /// Returns the mean colour. `srgb` undoes the sRGB curve of integer texels.
    pub fn mean(&self, srgb: bool) -> Color {
        let curve = |white: u16| -> Vec<f32> {
            let fractions = (0..=white).map(|code| f32::from(code) / f32::from(white));
            fractions.map(|value| if srgb { srgb_to_linear(value) } else { value }).collect()
        };
        let decode = |curve: &[f32], codes: [u32; 3]| Vec3::from(codes.map(|code| curve[code as usize])).as_dvec3();
        let sum: DVec3 = match &self.texels {
            Texels::Bytes(texels) => {
                let curve = curve(u8::MAX.into());
                texels.iter().map(|it| decode(&curve, [it & 255, it >> 8 & 255, it >> 16 & 255])).sum()
            }
            Texels::Shorts(texels) => {
                let curve = curve(u16::MAX);
                texels.iter().map(|it| decode(&curve, [it[0] & 65535, it[0] >> 16, it[1] & 65535])).sum()
            }
            Texels::Floats { colors, .. } => colors.iter().map(|color| color.as_dvec3()).sum(),
        };
        (sum / f64::from(self.width) / f64::from(self.height)).as_vec3()
    }
}

/// The part of an image that a texture reads. All but `Color` give a grey.
/// The fingerprint hashes these numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    Color = 0,
    Red = 1,
    Green = 2,
    Blue = 3,
    Alpha = 4,
}

/// What lies outside an image. The fingerprint hashes these numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wrap {
    Repeat = 0,
    Mirror = 1,
    Clamp = 2,
}

/// Texels in rows from the top.
#[derive(Debug, PartialEq)]
pub struct Bitmap {
    pub width: u32,
    pub height: u32,
    pub texels: Texels,
}

#[derive(Debug, PartialEq)]
pub enum Texels {
    /// A file of 8 bits has red in the lowest byte, and alpha in the highest.
    Bytes(Slab<u32>),
    /// A file of 16 bits has red and green in one word, and blue and alpha in the next. The low half comes first.
    Shorts(Slab<[u32; 2]>),
    /// The values are linear, finite and not negative.
    Floats { colors: Slab<Vec3>, alpha: Option<Vec<f32>> },
}

fingerprint! {
    TexturedValue {
        Self { constant, texture } => "Self" [constant, texture],
    }
    Texture {
        Self { pattern, to_pattern } => "Self" [pattern, to_pattern.to_cols_array().to_vec()],
    }
    Pattern {
        Self::Image { bitmap, srgb, channel, nearest, wrap } =>
            "Self::Image" [bitmap, *srgb as u8, *channel as u8, *nearest as u8, wrap[0] as u8, wrap[1] as u8],
        Self::Checker([first, second]) => "Self::Checker" [first, second],
        Self::Attribute(name) => "Attribute" [name.as_bytes().to_vec()],
        Self::Mix(parts) => "Mix" [parts[0], parts[1], parts[2]],
        Self::Step(value, threshold) => "Step" [value, threshold],
        Self::Curved(value, curve) => "Curved" [value, *curve as u8],
        Self::Projected(value, projector, transform) => "Projected" [value, *projector as u8, transform],
    }
    Bitmap {
        Self { width, height, texels } => "Self" [width, height, texels],
    }
    Texels {
        Self::Bytes(words) => "Self::Bytes" [words],
        Self::Shorts(words) => "Self::Shorts" [words],
        Self::Floats { colors, alpha } => "Self::Floats" [colors, alpha],
    }
}
