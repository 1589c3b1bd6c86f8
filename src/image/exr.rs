//! OpenEXR files: linear 32-bit channels, with the render's settings in the header.

use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, BufReader, Write},
    path::Path,
};

use ::exr::{
    error::{Error, Result},
    meta::{
        BlockDescription, MetaData,
        attribute::{self, AttributeValue, ChannelDescription, IntegerBounds, LineOrder, SampleType, Text},
        header::Header,
        magic_number, sequence_end,
    },
    prelude::{Compression, ReadChannels, ReadLayers, ReadSpecificChannel, Vec2},
};

use super::Image;
use crate::settings::{MAX_PIXELS, MAX_SIDE};

/// What the names of our attributes start with.
const PREFIX: &str = "evenlight.";
/// The version of the channels' and attributes' meaning.
const FORMAT: (&str, &str) = ("format", "1");

/// Each channel's name, its layer and its index in a pixel of that, in the alphabetical order that EXR requires.
fn channels(image: &Image) -> Vec<(String, &[[f32; 3]], usize)> {
    let layers = [("", Some(image.pixels())), ("stderr.", image.standard_errors())];
    let layers = layers.into_iter().filter_map(|(prefix, layer)| Some((prefix, layer?)));
    let colors = [("B", 2), ("G", 1), ("R", 0)];
    layers.flat_map(|(prefix, layer)| colors.map(|(color, index)| (format!("{prefix}{color}"), layer, index))).collect()
}

/// Writes uncompressed scan lines, since noisy floats hardly shrink. The crate's own writer is of no use here: it
/// orders attributes at random, so that equal renders would give different files, and it cannot write to a pipe.
pub(super) fn write(image: &Image, file: &mut dyn Write) -> io::Result<()> {
    let header = encode_header(image).map_err(io::Error::other)?;
    file.write_all(&header)?;

    let (channels, width) = (channels(image), image.width as usize);
    let sample_bytes = image.width * (channels.len() * size_of::<f32>()) as u32;
    let line_bytes = 2 * size_of::<u32>() as u64 + u64::from(sample_bytes);
    let first_line = (header.len() + image.height as usize * size_of::<u64>()) as u64;
    for y in 0..u64::from(image.height) {
        file.write_all(&(first_line + y * line_bytes).to_le_bytes())?;
    }

    let mut words = Vec::new();
    for y in 0..image.height {
        words.clear();
        words.extend([y.to_le_bytes(), sample_bytes.to_le_bytes()]);
        for &(_, layer, channel) in &channels {
            words.extend(layer[y as usize * width..][..width].iter().map(|pixel| pixel[channel].to_le_bytes()));
        }
        file.write_all(words.as_flattened())?;
    }
    Ok(())
}

fn encode_header(image: &Image) -> Result<Vec<u8>> {
    let channels =
        channels(image).iter().map(|(name, ..)| ChannelDescription::named(name.as_str(), SampleType::F32)).collect();
    let mut header = Header::new(Text::default(), (image.width as usize, image.height as usize), channels)
        .with_encoding(Compression::Uncompressed, BlockDescription::ScanLines, LineOrder::Increasing);
    header.own_attributes.layer_name = None;
    // OpenEXR takes text to be UTF-8, whereas the crate's checked constructors take it to be Latin-1.
    let utf8 = |text: &str| Text::from_slice_unchecked(text.as_bytes());
    for (key, value) in image.metadata.iter().map(|(key, value)| (key.as_str(), value.as_str())).chain([FORMAT]) {
        header.own_attributes.other.insert(utf8(&format!("{PREFIX}{key}")), AttributeValue::Text(utf8(value)));
    }

    let mut bytes = Vec::new();
    magic_number::write(&mut bytes)?;
    MetaData::validate(std::slice::from_ref(&header), true)?.write(&mut bytes)?;
    for (name, value) in header.all_named_attributes().collect::<BTreeMap<_, _>>() {
        attribute::write(name, &value, &mut bytes)?;
    }
    sequence_end::write(&mut bytes)?;
    Ok(bytes)
}

/// Reads the display window of the first part that has colour or luminance. Pixels without data are black.
pub(super) fn read(path: &Path) -> Result<Image> {
    let reader = ::exr::block::read(BufReader::new(File::open(path)?), false)?;
    for header in reader.headers() {
        check_size(header.layer_size)?;
        check_size(header.shared_attributes.display_window.size)?;
    }
    let has = |header: &Header, name: &str| header.channels.list.iter().any(|channel| channel.name == *name);
    let (header, [red, green, blue]) = [["R", "G", "B"], ["Y"; 3]]
        .into_iter()
        .find_map(|names| {
            Some((reader.headers().iter().find(|header| names.iter().all(|name| has(header, name)))?, names))
        })
        .ok_or(Error::Invalid("it has neither R, G and B channels nor Y".into()))?;
    let (data, display) = (header.data_window(), header.shared_attributes.display_window);
    let metadata = decode_metadata(header);

    let blank = move || vec![[0.0; 3]; display.size.area()];
    let put = move |pixels: &mut Vec<[f32; 3]>, position, pixel| {
        if let Some(index) = display_index(position, data, display) {
            pixels[index] = pixel;
        }
    };
    let channels = ::exr::prelude::read().no_deep_data().largest_resolution_level().specific_channels().required(red);
    let pixels = if red == green {
        let grey =
            channels.collect_pixels(move |_, _| blank(), move |pixels, at, (y,): (f32,)| put(pixels, at, [y; 3]));
        grey.first_valid_layer().all_attributes().non_parallel().from_chunks(reader)?.layer_data.channel_data.pixels
    } else {
        let channels = channels.required(green).required(blue);
        let rgb = channels
            .collect_pixels(move |_, _| blank(), move |pixels, at, rgb: (f32, f32, f32)| put(pixels, at, rgb.into()));
        rgb.first_valid_layer().all_attributes().non_parallel().from_chunks(reader)?.layer_data.channel_data.pixels
    };
    Ok(Image::new(display.size.width() as u32, display.size.height() as u32, pixels).with_metadata(metadata))
}

fn check_size(Vec2(width, height): Vec2<usize>) -> Result<()> {
    let sides = 1..=MAX_SIDE as usize;
    if sides.contains(&width) && sides.contains(&height) && width as u64 * height as u64 <= MAX_PIXELS {
        return Ok(());
    }
    let cause = format!("{width}x{height} is outside the limits of 1 to {MAX_SIDE} a side and {MAX_PIXELS} pixels");
    Err(Error::NotSupported(cause.into()))
}

/// Where a position in the data window falls among the pixels of the display window.
fn display_index(position: Vec2<usize>, data: IntegerBounds, display: IntegerBounds) -> Option<usize> {
    let along = |offset: usize, from: i32, to: i32, size: usize| {
        usize::try_from(offset as i64 + i64::from(from) - i64::from(to)).ok().filter(|&moved| moved < size)
    };
    let x = along(position.x(), data.position.x(), display.position.x(), display.size.width())?;
    let y = along(position.y(), data.position.y(), display.position.y(), display.size.height())?;
    Some(y * display.size.width() + x)
}

fn decode_metadata(header: &Header) -> Vec<(String, String)> {
    let utf8 = |text: &Text| String::from_utf8_lossy(text.as_slice()).into_owned();
    let entries = header.own_attributes.other.iter().filter_map(|(name, value)| match value {
        AttributeValue::Text(value) => Some((utf8(name).strip_prefix(PREFIX)?.to_owned(), utf8(value))),
        _ => None,
    });
    let mut entries: Vec<_> = entries.filter(|(key, _)| key != FORMAT.0).collect();
    entries.sort();
    entries
}

#[cfg(test)]
mod tests {
    use ::exr::prelude::{SpecificChannels, WritableImage};

    use super::*;

    fn sample_image() -> Image {
        let mut pixels: Vec<[f32; 3]> = (0..15).map(|i| [i as f32 / 7.0, -1e30, 1e-40 * i as f32]).collect();
        pixels[7] = [f32::NAN, f32::INFINITY, -0.0];
        let entries = [("a_key_that_needs_the_long_name_flag", ""), ("scene", "é 光 🌞\n.toml"), ("spp", "64")];
        Image::new(5, 3, pixels).with_metadata(entries.map(|(key, value)| (key.into(), value.into())).into())
    }

    fn encode(image: &Image) -> Vec<u8> {
        let mut bytes = Vec::new();
        write(image, &mut bytes).unwrap();
        bytes
    }

    #[test]
    fn pixels_and_metadata_survive_and_equal_images_give_equal_bytes() {
        let folder = tempfile::tempdir().unwrap();
        let (image, path) = (sample_image(), folder.path().join("image.EXR"));
        image.save(&path).unwrap();
        let read = Image::open(&path).unwrap();
        let bits = |image: &Image| image.pixels.iter().map(|pixel| pixel.map(f32::to_bits)).collect::<Vec<_>>();
        assert_eq!((read.width, read.height, bits(&read)), (5, 3, bits(&image)));
        assert_eq!(read.metadata, image.metadata);
        assert_eq!(encode(&read), encode(&image));
    }

    #[test]
    fn a_truncated_file_is_an_error() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let bytes = encode(&sample_image());
        for length in 0..bytes.len() {
            std::fs::write(&file, &bytes[..length]).unwrap();
            assert!(Image::open(&file).is_err(), "{length} bytes");
        }
    }

    #[test]
    fn luminance_is_grey_and_lands_in_the_display_window() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let channels = SpecificChannels::build().with_channel("Y").with_pixel_fn(|at| (1.0 + at.x() as f32,));
        let mut cropped = ::exr::prelude::Image::from_channels((2, 1), channels);
        cropped.attributes.display_window = IntegerBounds::new((0, 0), (2, 2));
        cropped.layer_data.attributes.layer_position = Vec2(-1, 1);
        cropped.write().to_file(&file).unwrap();
        assert_eq!(Image::open(&file).unwrap().pixels, [[0.0; 3], [0.0; 3], [2.0; 3], [0.0; 3]]);
    }
}
