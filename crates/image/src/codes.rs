//! The pixels of a file of integers.

use ::image::DynamicImage;
use rayon::prelude::*;

use crate::{Image, Layer, Precision, UNFINISHED, srgb_to_linear};

/// The pixels of a file of 8 or 16 bits, with no curve undone.
pub struct Codes {
    pub(crate) pixels: DynamicImage,
    pub(crate) is_unfinished: bool,
}

impl Codes {
    /// Returns the width and the height.
    pub fn size(&self) -> (u32, u32) {
        (self.pixels.width(), self.pixels.height())
    }

    /// Returns the greatest code.
    pub fn white(&self) -> u16 {
        if self.pixels.as_flat_samples_u16().is_some() { u16::MAX } else { u8::MAX.into() }
    }

    /// Fills `pixels` with what `convert` makes of the red, green, blue and alpha of each. Without alpha, that is
    /// white.
    pub fn convert<T: Send>(&self, pixels: &mut [T], convert: impl Fn([u16; 4]) -> T + Sync) {
        let (channels, white) = (usize::from(self.pixels.color().channel_count()), self.white());
        match self.pixels.as_flat_samples_u16() {
            Some(wide) => expand(wide.samples, channels, white, pixels, convert),
            None => expand(self.pixels.as_bytes(), channels, white, pixels, convert),
        }
    }

    /// Returns the colours in linear light, taking the file to be sRGB.
    pub(crate) fn into_linear(self) -> Image {
        let ((width, height), white) = (self.size(), self.white());
        let curve: Vec<f32> = (0..=white).map(|code| srgb_to_linear(f32::from(code) / f32::from(white))).collect();
        let mut pixels = vec![[0.0; 3]; width as usize * height as usize];
        self.convert(&mut pixels, |[red, green, blue, _]| [red, green, blue].map(|code| curve[usize::from(code)]));
        let metadata = Vec::from_iter(self.is_unfinished.then(|| (UNFINISHED.0.into(), UNFINISHED.1.into())));
        Image { metadata, precision: Precision::Integer { white }, ..Image::new(width, height, pixels) }
    }

    /// Does the same, and makes a layer of any alpha, by which it multiplies the colours.
    pub(crate) fn into_premultiplied(self) -> Image {
        if !self.pixels.color().has_alpha() {
            return self.into_linear();
        }
        let ((width, height), white) = (self.size(), f32::from(self.white()));
        let mut alpha = vec![[0.0; 3]; width as usize * height as usize];
        self.convert(&mut alpha, |[.., alpha]| [f32::from(alpha) / white; 3]);
        let mut image = self.into_linear();
        image.pixels.as_flattened_mut().iter_mut().zip(alpha.as_flattened()).for_each(|(value, alpha)| *value *= alpha);
        image.add_layer(Layer::Alpha, alpha);
        image
    }
}

/// A pixel of `codes` is grey or RGB, and alpha may follow.
fn expand<C: Copy + Into<u16> + Sync, T: Send>(
    codes: &[C],
    channels: usize,
    white: u16,
    pixels: &mut [T],
    convert: impl Fn([u16; 4]) -> T + Sync,
) {
    const RUN: usize = 1 << 16;
    pixels.par_chunks_mut(RUN).zip(codes.par_chunks(RUN * channels)).for_each(|(pixels, codes)| match channels {
        1 => fill(pixels, codes, |&[grey]| convert([grey.into(), grey.into(), grey.into(), white])),
        2 => fill(pixels, codes, |&[grey, alpha]| convert([grey.into(), grey.into(), grey.into(), alpha.into()])),
        3 => fill(pixels, codes, |&[red, green, blue]| convert([red.into(), green.into(), blue.into(), white])),
        _ => fill(pixels, codes, |&[r, g, b, a]| convert([r.into(), g.into(), b.into(), a.into()])),
    });
}

fn fill<C, T, const CHANNELS: usize>(pixels: &mut [T], codes: &[C], convert: impl Fn(&[C; CHANNELS]) -> T) {
    pixels.iter_mut().zip(codes.as_chunks().0).for_each(|(pixel, codes)| *pixel = convert(codes));
}
