//! Writes scan lines. The crate's own writer is of no use here: it orders attributes at random, so that equal renders
//! would give different files, and it cannot write to a pipe.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use ::exr::{
    error::Result,
    meta::{
        BlockDescription, MetaData,
        attribute::{self, AttributeValue, ChannelDescription, LineOrder, SampleType, Text},
        header::Header,
        magic_number, sequence_end,
    },
    prelude::{Compression, f16},
};
use flate2::write::ZlibEncoder;
use rayon::prelude::*;

use super::{DENOISED, ERRORS, FORMAT, PREFIX, names};
use crate::{Encoding, Image, encoding::fits_half};

/// The bytes of a chunk before its samples: its first line and their number.
const CHUNK_START: u64 = 8;

struct Channel<'a> {
    name: String,
    plane: &'a [[f32; 3]],
    /// The index in a pixel of the plane.
    index: usize,
    kind: SampleType,
}

/// Returns the channels in the alphabetical order that EXR requires.
fn channels(image: &Image, half: bool) -> Vec<Channel<'_>> {
    let colors = [("", Some(image.pixels())), (ERRORS, image.standard_errors()), (DENOISED, image.denoised())];
    let colors = colors.into_iter().filter_map(|(prefix, values)| Some((prefix.to_owned(), "RGB", values?)));
    let layers = image.layers.iter().map(|(layer, values)| (names(*layer).0, names(*layer).1, &**values));
    let each = colors.chain(layers).flat_map(|(prefix, letters, plane)| {
        let kind = if half && fits_half(plane) { SampleType::F16 } else { SampleType::F32 };
        letters.char_indices().map(move |(index, it)| Channel { name: format!("{prefix}{it}"), plane, index, kind })
    });
    let mut channels: Vec<_> = each.collect();
    channels.sort_by(|a, b| a.name.cmp(&b.name));
    channels
}

pub(crate) fn write(image: &Image, encoding: Encoding, file: &mut dyn Write) -> io::Result<()> {
    let (channels, width, height) = (channels(image, encoding.half), image.width as usize, image.height as usize);
    let compression = if encoding.uncompressed { Compression::Uncompressed } else { Compression::ZIP16 };
    let header = encode_header(image, &channels, compression).map_err(io::Error::other)?;
    file.write_all(&header)?;

    let lines = compression.scan_lines_per_block();
    let tops: Vec<usize> = (0..height).step_by(lines).collect();
    let block = |top: usize| samples(&channels, width, top..height.min(top + lines));
    // The table of offsets comes first, so compressed blocks have to wait in memory.
    let packed: Vec<Vec<u8>> = match compression {
        Compression::Uncompressed => Vec::new(),
        _ => tops.par_iter().map(|&top| zip(block(top))).collect::<io::Result<_>>()?,
    };
    let line_bytes = width * channels.iter().map(|channel| channel.kind.bytes_per_sample()).sum::<usize>();
    let mut offset = (header.len() + tops.len() * size_of::<u64>()) as u64;
    for number in 0..tops.len() {
        file.write_all(&offset.to_le_bytes())?;
        offset += CHUNK_START + packed.get(number).map_or(line_bytes, Vec::len) as u64;
    }
    let mut packed = packed.into_iter();
    for top in tops {
        let bytes = packed.next().unwrap_or_else(|| block(top));
        file.write_all([top, bytes.len()].map(|word| (word as u32).to_le_bytes()).as_flattened())?;
        file.write_all(&bytes)?;
    }
    Ok(())
}

/// Returns some lines, each with one channel after another.
fn samples(channels: &[Channel], width: usize, lines: std::ops::Range<usize>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(lines.len() * width * channels.len() * size_of::<f32>());
    for y in lines {
        for channel in channels {
            let values = channel.plane[y * width..][..width].iter().map(|pixel| pixel[channel.index]);
            match channel.kind {
                SampleType::F16 => bytes.extend(values.flat_map(|value| f16::from_f32(value).to_le_bytes())),
                _ => bytes.extend(values.flat_map(f32::to_le_bytes)),
            }
        }
    }
    bytes
}

/// Applies EXR's ZIP: the even bytes and then the odd ones, as differences, deflated. One that would grow stays raw.
fn zip(raw: Vec<u8>) -> io::Result<Vec<u8>> {
    let pairs = raw.as_chunks::<2>().0;
    let split: Vec<u8> = pairs.iter().map(|pair| pair[0]).chain(pairs.iter().map(|pair| pair[1])).collect();
    let steps = split.array_windows().map(|[before, byte]| byte.wrapping_sub(*before).wrapping_add(128));
    let predicted: Vec<u8> = [split[0]].into_iter().chain(steps).collect();
    // Noise leaves few matches, so the slower levels gain little.
    let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(&predicted)?;
    let mut packed = encoder.finish()?;
    packed.shrink_to_fit();
    Ok(if packed.len() < raw.len() { packed } else { raw })
}

fn encode_header(image: &Image, channels: &[Channel], compression: Compression) -> Result<Vec<u8>> {
    let channels = channels.iter().map(|it| ChannelDescription::named(it.name.as_str(), it.kind)).collect();
    let mut header = Header::new(Text::default(), (image.width as usize, image.height as usize), channels)
        .with_encoding(compression, BlockDescription::ScanLines, LineOrder::Increasing);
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
