//! An image as named planes and text, which is how it passes to and from Python.

use evenlight_io::{Error, Result};

use crate::{Image, Precision, denoise, stored::check_size};

/// All that an image holds.
pub struct Planes {
    /// The width and the height.
    pub size: [usize; 2],
    /// The pixels of `rgb`, and of any of `stderr`, `denoised` and the layers.
    pub planes: Vec<(String, Vec<[f32; 3]>)>,
    /// The settings, and the precision of the file that it came from.
    pub metadata: Vec<(String, String)>,
}

impl From<Image> for Planes {
    fn from(mut image: Image) -> Self {
        if Precision::stated(&image.metadata).is_none() {
            image.metadata.extend(image.precision.entry());
        }
        let own = [("rgb", Some(image.pixels)), ("stderr", image.standard_errors), ("denoised", image.denoised)];
        let own = own.into_iter().filter_map(|(name, plane)| Some((name.to_owned(), plane?)));
        let layers = image.layers.into_iter().map(|(layer, plane)| (layer.to_string(), plane));
        let size = [image.width, image.height].map(|side| side as usize);
        Self { size, planes: own.chain(layers).collect(), metadata: image.metadata }
    }
}

impl Planes {
    /// Checks the sizes and names, and makes the image. `rgb` must come first.
    pub fn into_image(self) -> Result<Image> {
        let Self { size: [width, height], planes, metadata } = self;
        check_size(width, height).map_err(Error::new)?;
        if let Some((name, _)) = planes.iter().find(|plane| plane.1.len() != width * height) {
            return Err(Error::new(format!("`{name}` does not have the image's {width}x{height} pixels")));
        }
        let mut planes = planes.into_iter();
        let (_, pixels) = planes.next().ok_or_else(|| Error::new("the image has no colours"))?;
        let precision = Precision::stated(&metadata).unwrap_or(Precision::Single);
        let mut image = Image { metadata, precision, ..Image::new(width as u32, height as u32, pixels) };
        for (name, plane) in planes {
            match name.as_str() {
                "stderr" => image.standard_errors = Some(plane),
                "denoised" => image.denoised = Some(plane),
                _ => image.add_layer(name.parse()?, plane),
            }
        }
        if image.denoised.is_some() && image.setting(denoise::KEY).is_none() {
            image.metadata.push((denoise::KEY.into(), "unknown".into()));
        }
        Ok(image)
    }
}
