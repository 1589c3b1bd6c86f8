//! Reads the formats that hold integer codes, such as PNG and JPEG. A TIFF may hold floats instead.

use std::io::{BufRead, Seek};

use ::image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};
use evenlight_io::contain;

use super::{
    Codes, Image,
    stored::{Decoded, Stored, check_size},
};
use crate::{MAX_PIXELS, jpeg, png, tiff};

/// Reads the pixels in the order stored. EXIF orientation and colour profiles are ignored, as renderers do.
pub(super) fn read(mut file: impl BufRead + Seek, format: ImageFormat) -> Decoded<Stored> {
    let is_unfinished = match format {
        ImageFormat::Png => png::is_unfinished(&mut file)?,
        ImageFormat::Jpeg => jpeg::is_unfinished(file.fill_buf()?),
        _ => false,
    };
    let pixels = contain(|| match format {
        ImageFormat::Tiff => tiff::read_grey(&mut file)?.map_or_else(|| decode(file, format), Ok),
        _ => decode(file, format),
    })??;
    let (width, height) = (pixels.width(), pixels.height());
    Ok(match pixels {
        floats @ (DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_)) => {
            let alpha = floats.as_rgba32f().map(|all| all.pixels().map(|pixel| pixel[3]).collect());
            let pixels = floats.into_rgb32f().pixels().map(|pixel| pixel.0).collect();
            Stored::Floats(Image::new(width, height, pixels), alpha)
        }
        codes => Stored::Integers(Codes { pixels: codes, is_unfinished }),
    })
}

fn decode(file: impl BufRead + Seek, format: ImageFormat) -> Decoded<DynamicImage> {
    let mut reader = ImageReader::with_format(file, format);
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(MAX_PIXELS * size_of::<[f32; 4]>() as u64);
    reader.limits(limits);
    let decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    check_size(width as usize, height as usize)?;
    Ok(DynamicImage::from_decoder(decoder)?)
}
