//! The choices that a writer has.

use ::exr::prelude::f16;

use crate::{Image, Tonemap, srgb_code};

/// How an image is stored in a file. The default is an EXR that is compressed without loss, or a clipped picture.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    /// The stops by which an 8-bit file is brightened.
    pub exposure: f32,
    /// The curve that follows.
    pub tonemap: Tonemap,
    /// Whether an 8-bit file shows the denoised layer, if there is one.
    pub denoised: bool,
    /// Whether an EXR has 16-bit floats, in each layer whose values they can hold.
    pub half: bool,
    /// Whether an EXR goes without ZIP.
    pub uncompressed: bool,
}

impl Default for Encoding {
    fn default() -> Self {
        Self { exposure: 0.0, tonemap: Tonemap::Clip, denoised: false, half: false, uncompressed: false }
    }
}

impl Encoding {
    /// The most stops of exposure either way: the gain stays well within a float.
    pub const MAX_EXPOSURE: f32 = 100.0;

    /// Returns the pixels that an 8-bit file shows.
    pub(crate) fn shown(self, image: &Image) -> &[[f32; 3]] {
        image.denoised().filter(|_| self.denoised).unwrap_or(image.pixels())
    }

    /// Returns the function from radiance to sRGB codes.
    pub(crate) fn coder(self) -> impl Fn([f32; 3]) -> [u8; 3] {
        let gain = self.exposure.exp2();
        move |radiance| self.tonemap.apply(radiance.map(|value| gain * value)).map(srgb_code)
    }
}

/// Returns whether no finite value would overflow as a 16-bit float.
pub(crate) fn fits_half(plane: &[[f32; 3]]) -> bool {
    plane.as_flattened().iter().all(|value| !value.is_finite() || value.abs() <= f16::MAX.to_f32())
}
