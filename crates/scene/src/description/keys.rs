//! How a model reads its own keys of a scene file.

use std::ops::RangeInclusive;

use evenlight_io::Result;

use super::{Color, TexturedValue};

/// The index of refraction of a material that states none.
pub(super) const DEFAULT_IOR: f32 = 1.5;

/// The keys of one material in a scene file, like Mitsuba's `Properties`. An absent key gives `None`, and a bad value
/// an error that names its line.
pub trait Keys {
    /// Fails if there is any key but these and those that all materials share.
    fn allow(&self, keys: &[&str]) -> Result<()>;
    fn boolean(&self, key: &str) -> Result<Option<bool>>;
    fn number(&self, key: &str, range: RangeInclusive<f64>) -> Result<Option<f32>>;
    /// Reads a whole number from 0 to `most`.
    fn count(&self, key: &str, most: u32) -> Result<Option<u32>>;
    /// Reads three numbers from 0 to `most`, one that stands for all three, or a texture. An integer image is sRGB if
    /// `most` is 1.
    fn textured_color(&mut self, key: &str, most: f64) -> Result<Option<TexturedValue>>;
    /// Reads a texture that holds directions.
    fn map(&mut self, key: &str) -> Result<Option<TexturedValue>>;
    /// Reads the names of two materials, which must be there, and returns their indices.
    fn two_materials(&self, key: &str) -> Result<[usize; 2]>;
    /// Reads one of the `known` names.
    fn choice<T: Copy>(&self, key: &str, known: &[(&str, T)]) -> Result<Option<T>>;
    /// Reads a number from 0 to `most`, or a texture.
    fn textured_number(&mut self, key: &str, most: f64) -> Result<Option<TexturedValue>>;
    /// Reads an index of refraction, or the name of a substance.
    fn ior(&self, key: &str) -> Result<Option<f32>>;
    /// Reads the name of a metal, and returns its η and k.
    fn metal(&self, key: &str) -> Result<Option<(Color, Color)>>;

    /// Reads a number from 0 to 1, or a texture.
    fn fraction(&mut self, key: &str, default: f32) -> Result<TexturedValue> {
        Ok(self.textured_number(key, 1.0)?.unwrap_or(default.into()))
    }

    /// Reads a colour from 0 to 1, or a texture.
    fn reflectance(&mut self, key: &str, default: f32) -> Result<TexturedValue> {
        Ok(self.textured_color(key, 1.0)?.unwrap_or(default.into()))
    }
}
