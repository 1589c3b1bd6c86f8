//! OpenEXR files: linear channels, with the render's settings in the header.

mod channels;
mod part;
mod primaries;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use self::primaries::gamut_to_srgb;
pub(super) use self::{
    read::{read, read_denoised, read_layer},
    write::write,
};
use crate::Layer;

/// The prefix of the names of our attributes.
const PREFIX: &str = "evenlight.";
/// The version of the channels' and attributes' meaning.
const FORMAT: (&str, &str) = ("format", "1");
/// The layer that holds the standard errors, with the dot that follows it.
const ERRORS: &str = "stderr.";
/// The same for the denoised colours.
const DENOISED: &str = "denoised.";

/// Returns what the names of a layer's channels start with, and the letters that end them.
fn names(layer: Layer) -> (String, &'static str) {
    match layer {
        Layer::Albedo => (format!("{layer}."), "RGB"),
        Layer::Normal => (format!("{layer}."), "XYZ"),
        Layer::Depth => (format!("{layer}."), "Z"),
        Layer::Alpha => (String::new(), "A"),
    }
}
