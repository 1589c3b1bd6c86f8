//! Images in memory, a module for each file format, and the comparison of two images.
//!
//! This crate is a part of `evenlight`, and promises no stable interface of its own.

mod codes;
mod denoise;
pub mod diff;
mod encoding;
mod exr;
mod format;
pub mod heat;
mod integer;
mod jpeg;
mod layer;
mod pfm;
mod planes;
mod png;
mod precision;
mod radiance;
mod read;
pub mod relmse;
mod sharing;
mod srgb;
mod stack;
mod stored;
#[cfg(test)]
mod tests;
mod tiff;
mod tonemap;
mod write;

pub use self::{
    codes::Codes,
    denoise::Denoiser,
    encoding::Encoding,
    exr::gamut_to_srgb,
    format::{EXTENSIONS, NAMES},
    layer::{Layer, LayerCase},
    planes::Planes,
    precision::Precision,
    sharing::Sharing,
    srgb::{XYZ_TO_SRGB, linear_to_srgb, srgb_code, srgb_to_linear},
    stack::Stack,
    stored::{Stored, Usage},
    tonemap::{Tonemap, TonemapCase},
    write::OutputFormat,
};

/// The most pixels along a side of an image.
pub const MAX_SIDE: u32 = 1 << 16;
/// The most pixels in an image.
pub const MAX_PIXELS: u64 = 1 << 28;

/// The metadata of a render that was stopped early.
const UNFINISHED: (&str, &str) = ("complete", "false");

/// An image in linear sRGB, with any standard errors, AOV layers and record of the settings that made it.
#[derive(Clone, Debug)]
pub struct Image {
    width: u32,
    height: u32,
    pixels: Vec<[f32; 3]>,
    standard_errors: Option<Vec<[f32; 3]>>,
    layers: Vec<(Layer, Vec<[f32; 3]>)>,
    denoised: Option<Vec<[f32; 3]>>,
    metadata: Vec<(String, String)>,
    precision: Precision,
    warnings: Vec<String>,
}

impl Image {
    /// Makes an image of `pixels`, which are given in rows from the top.
    ///
    /// # Panics
    /// If there are not `width` × `height` pixels, or none.
    pub fn new(width: u32, height: u32, pixels: Vec<[f32; 3]>) -> Self {
        assert_eq!(pixels.len() as u64, u64::from(width) * u64::from(height), "an image has width × height pixels");
        assert!(!pixels.is_empty(), "an image has at least one pixel");
        Self {
            width,
            height,
            pixels,
            standard_errors: None,
            layers: Vec::new(),
            denoised: None,
            metadata: Vec::new(),
            precision: Precision::Single,
            warnings: Vec::new(),
        }
    }

    /// Attaches a standard error to each channel of each pixel, so that [`diff::compare`] can allow for noise.
    ///
    /// # Panics
    /// If there are not as many `errors` as pixels.
    pub fn with_standard_errors(self, errors: Vec<[f32; 3]>) -> Self {
        assert_eq!(errors.len(), self.pixels.len(), "each pixel has one standard error");
        Self { standard_errors: Some(errors), ..self }
    }

    /// Records the settings that made the image, as keys and values.
    #[doc(hidden)]
    pub fn with_metadata(self, entries: Vec<(String, String)>) -> Self {
        Self { metadata: entries, ..self }
    }

    /// Returns the width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Returns the height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Returns the red, green and blue of each pixel, in rows from the top.
    pub fn pixels(&self) -> &[[f32; 3]] {
        &self.pixels
    }

    /// Returns the pixels, and drops the rest.
    #[doc(hidden)]
    pub fn into_pixels(self) -> Vec<[f32; 3]> {
        self.pixels
    }

    /// Returns the standard error of each of [`pixels`](Self::pixels), if they are known.
    pub fn standard_errors(&self) -> Option<&[[f32; 3]]> {
        self.standard_errors.as_deref()
    }

    /// Returns the pixels of a layer, if the render was asked for it. Depth is in all three channels.
    pub fn layer(&self, layer: Layer) -> Option<&[[f32; 3]]> {
        self.layers.iter().find(|entry| entry.0 == layer).map(|entry| &*entry.1)
    }

    /// Returns the denoised pixels, if there are any. They are biased, so no comparison reads them.
    #[doc(hidden)]
    pub fn denoised(&self) -> Option<&[[f32; 3]]> {
        self.denoised.as_deref()
    }

    /// Attaches a layer, which has a value for each pixel.
    #[doc(hidden)]
    pub fn add_layer(&mut self, layer: Layer, values: Vec<[f32; 3]>) {
        self.layers.push((layer, values));
    }

    /// Iterates over the colours, then any standard errors, then the layers.
    #[doc(hidden)]
    pub fn planes(&self) -> impl Iterator<Item = &Vec<[f32; 3]>> {
        [&self.pixels].into_iter().chain(&self.standard_errors).chain(self.layers.iter().map(|layer| &layer.1))
    }

    /// Iterates mutably over the [`planes`](Self::planes).
    #[doc(hidden)]
    pub fn planes_mut(&mut self) -> impl Iterator<Item = &mut Vec<[f32; 3]>> {
        [&mut self.pixels]
            .into_iter()
            .chain(&mut self.standard_errors)
            .chain(self.layers.iter_mut().map(|layer| &mut layer.1))
    }

    /// Makes a black image with the same planes.
    #[doc(hidden)]
    pub fn blank_like(&self, width: u32, height: u32) -> Self {
        let black = || vec![[0.0; 3]; width as usize * height as usize];
        let layers = self.layers.iter().map(|layer| (layer.0, black())).collect();
        Self {
            standard_errors: self.standard_errors.as_ref().map(|_| black()),
            layers,
            ..Self::new(width, height, black())
        }
    }

    /// Returns the settings that made the image, as keys and values.
    #[doc(hidden)]
    pub fn metadata(&self) -> &[(String, String)] {
        &self.metadata
    }

    /// Returns a setting that made the image, such as `sampler` or `spp`, if it is recorded.
    pub fn setting(&self, key: &str) -> Option<&str> {
        self.metadata.iter().find(|entry| entry.0 == key).map(|entry| entry.1.as_str())
    }

    /// Returns the estimated square root of the image's relMSE against the converged image, if it was rendered with
    /// replicates or adaptively.
    pub fn estimated_error(&self) -> Option<f64> {
        self.setting("error")?.parse().ok()
    }

    /// Returns whether the image is of a render that was stopped early.
    #[doc(hidden)]
    pub fn is_unfinished(&self) -> bool {
        self.setting(UNFINISHED.0) == Some(UNFINISHED.1)
    }

    /// Returns the number format of the file that the image came from.
    #[doc(hidden)]
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// Returns what was odd about the file that the image came from, without its name.
    #[doc(hidden)]
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
