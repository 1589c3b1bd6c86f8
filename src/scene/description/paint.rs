//! Values that may vary over a surface.

use std::sync::Arc;

use glam::{Affine2, Mat2, Vec2, Vec3};

use super::Color;

/// A constant, times a texture if there is one. Where one number is wanted, it is the luminance.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Paint {
    pub constant: Color,
    pub texture: Option<Arc<Texture>>,
}

/// The weights of linear sRGB's channels (ITU-R BT.709).
pub(crate) const LUMINANCE: Vec3 = Vec3::new(0.212_671, 0.715_160, 0.072_169);

impl From<Color> for Paint {
    fn from(constant: Color) -> Self {
        Self { constant, texture: None }
    }
}

impl From<f32> for Paint {
    fn from(grey: f32) -> Self {
        Color::splat(grey).into()
    }
}

impl From<Texture> for Paint {
    fn from(texture: Texture) -> Self {
        Self { constant: Color::ONE, texture: Some(Arc::new(texture)) }
    }
}

impl Paint {
    /// The constant, as one number.
    pub fn level(&self) -> f32 {
        let Color { x, y, z } = self.constant;
        if x == y && y == z { x } else { self.constant.dot(LUMINANCE) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Texture {
    pub pattern: Pattern,
    /// From a surface's uv to the pattern, where an image runs from (0, 0) at its top left to (1, 1).
    pub to_pattern: Affine2,
}

impl Texture {
    /// Puts uv (0, 0) at the bottom left of an image.
    pub const UPRIGHT: Affine2 = Affine2 { matrix2: Mat2::from_cols(Vec2::X, Vec2::NEG_Y), translation: Vec2::Y };
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pattern {
    /// Bilinear unless `nearest`. `srgb` undoes the sRGB curve, but never on alpha or on a bitmap of floats.
    Image { bitmap: Arc<Bitmap>, srgb: bool, channel: Channel, nearest: bool, wrap: [Wrap; 2] },
    /// Two by two squares in each unit square. The first colour is where both coordinates are below one half.
    Checker([Color; 2]),
}

impl Pattern {
    /// In colour, bilinear and repeating.
    pub fn image(bitmap: Arc<Bitmap>, srgb: bool) -> Self {
        Self::Image { bitmap, srgb, channel: Channel::Color, nearest: false, wrap: [Wrap::Repeat; 2] }
    }
}

/// All but `Color` give a grey.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Channel {
    Color,
    Red,
    Green,
    Blue,
    Alpha,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

/// Texels in rows from the top.
#[derive(Debug, PartialEq)]
pub(crate) struct Bitmap {
    pub width: u32,
    pub height: u32,
    pub texels: Texels,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Texels {
    /// From a file of 8 bits: red in the lowest byte, and alpha in the highest.
    Bytes(Vec<u32>),
    /// From a file of 16 bits: red and green in one word, blue and alpha in the next, each pair's first in the low half.
    Shorts(Vec<[u32; 2]>),
    /// Linear, finite and not negative.
    Floats { colors: Vec<Vec3>, alpha: Option<Vec<f32>> },
}
