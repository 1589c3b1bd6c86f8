//! Reads a file's picture as linear sRGB.

use std::{
    fs::File,
    io::{BufRead, BufReader, Seek},
    path::Path,
};

use ::exr::meta::{
    MetaData,
    attribute::{AttributeValue, SampleType, Text},
    header::Header,
};
use evenlight_io::contain;
use glam::{Mat3, Vec3};
use rayon::prelude::*;

use super::{
    DENOISED, FORMAT, PREFIX,
    channels::{self, Model, Picture},
    names,
    part::{Group, Part},
    primaries::{ColorSpace, Curve},
};
use crate::{
    Image, Layer, Precision, Usage,
    srgb::XYZ_TO_SRGB,
    stored::{Decoded, Stored},
};

pub(crate) fn read(mut file: impl BufRead + Seek, usage: Usage) -> Decoded<Stored> {
    let headers = contain(|| MetaData::read_from_buffered(&mut file, false))??;
    let Picture { part, model, colors, errors, alpha } = channels::find(&headers.headers)?;
    let part = Part::new(&headers, part)?;
    let (header, has_errors) = (part.header, errors.is_some());
    let is_half = colors.iter().flatten().any(|&it| header.channels.list[it].sample_type == SampleType::F16);

    let alpha = alpha.filter(|_| usage != Usage::Picture).map(|alpha| vec![Some(alpha)]);
    let groups: Vec<Group> = [colors].into_iter().chain(errors).chain(alpha).collect();
    let mut planes = part.read(&mut file, &groups)?.into_iter();
    // A picture may be a crop, which must line up with the whole. A texture is just its data.
    let size = if usage == Usage::Picture { header.shared_attributes.display_window.size } else { header.layer_size };
    let mut next = || {
        let plane = bytemuck::cast_vec(planes.next().expect("each group has a plane"));
        if usage == Usage::Picture { in_display_window(plane, header) } else { plane }
    };
    let mut image = Image::new(size.width() as u32, size.height() as u32, next());
    image.standard_errors = has_errors.then(next);
    image.metadata = decode_metadata(header);
    let own = if is_half { Precision::Half } else { Precision::Single };
    image.precision = Precision::stated(&image.metadata).unwrap_or(own);
    let space = ColorSpace::of(header, &mut image.warnings);
    convert(&mut image, model, &space, usage);
    Ok(Stored::Floats(image, planes.next()))
}

/// Reads a layer, if the file has it under our name. A layer of one channel has it in all three.
pub(crate) fn read_layer(path: &Path, layer: Layer) -> Decoded<Option<Vec<[f32; 3]>>> {
    let (prefix, letters) = names(layer);
    read_named(path, &prefix, letters)
}

pub(crate) fn read_denoised(path: &Path) -> Decoded<Option<Vec<[f32; 3]>>> {
    read_named(path, DENOISED, "RGB")
}

fn read_named(path: &Path, prefix: &str, letters: &str) -> Decoded<Option<Vec<[f32; 3]>>> {
    let mut file = BufReader::new(File::open(path)?);
    let headers = contain(|| MetaData::read_from_buffered(&mut file, false))??;
    let part = Part::new(&headers, channels::find(&headers.headers)?.part)?;
    let index = |letter: char| {
        let name = format!("{prefix}{letter}");
        part.header.channels.list.iter().position(|channel| channel.name.as_slice() == name.as_bytes()).map(Some)
    };
    let Some(group) = letters.chars().cycle().take(3).map(index).collect() else { return Ok(None) };
    Ok(Some(in_display_window(bytemuck::cast_vec(part.read(&mut file, &[group])?.remove(0)), part.header)))
}

/// Crops the data window to the display window, and pads it with black.
fn in_display_window(data: Vec<[f32; 3]>, header: &Header) -> Vec<[f32; 3]> {
    let (from, to) = (header.data_window(), header.shared_attributes.display_window);
    if from == to {
        return data;
    }
    let mut shown = vec![[0.0; 3]; to.size.area()];
    let moved = |offset: usize, from: i32, to: i32, size: usize| {
        usize::try_from(offset as i64 + i64::from(from) - i64::from(to)).ok().filter(|&moved| moved < size)
    };
    for (y, row) in data.chunks(from.size.width()).enumerate() {
        let Some(y) = moved(y, from.position.y(), to.position.y(), to.size.height()) else { continue };
        for (x, &pixel) in row.iter().enumerate() {
            if let Some(x) = moved(x, from.position.x(), to.position.x(), to.size.width()) {
                shown[y * to.size.width() + x] = pixel;
            }
        }
    }
    shown
}

/// Turns the stored values into linear sRGB.
fn convert(image: &mut Image, model: Model, space: &ColorSpace, usage: Usage) {
    if model == Model::LuminanceChroma {
        let weights = space.luminance().as_vec3();
        image.pixels.par_iter_mut().for_each(|pixel| {
            let (luminance, red, blue) = (pixel[0], (pixel[1] + 1.0) * pixel[0], (pixel[2] + 1.0) * pixel[0]);
            *pixel = [red, (luminance - red * weights.x - blue * weights.z) / weights.y, blue];
        });
        image.precision = image.precision.converted();
    }
    if space.curve != Curve::Linear {
        let decode = |value: f32| space.curve.decode(value);
        let (values, errors) = (image.pixels.as_flattened_mut(), image.standard_errors.iter_mut().flatten().flatten());
        errors.zip(&*values).for_each(|(error, &value)| *error = decode(value + *error) - decode(value));
        values.par_iter_mut().for_each(|value| *value = decode(*value));
        image.precision = image.precision.converted();
    }
    let matrix = match model {
        Model::Xyz => Some(XYZ_TO_SRGB),
        Model::Grey => None,
        Model::Rgb | Model::LuminanceChroma => space.to_srgb(usage != Usage::MitsubaTexture),
    };
    if let Some(matrix) = matrix.map(|matrix| matrix.as_mat3()) {
        let apply = |matrix: Mat3, plane: &mut Vec<[f32; 3]>| {
            plane.par_iter_mut().for_each(|pixel| *pixel = (matrix * Vec3::from(*pixel)).into());
        };
        apply(matrix, &mut image.pixels);
        // The channels' covariance is unknown, and this bounds the error for any.
        image.standard_errors.iter_mut().for_each(|errors| apply(matrix.abs(), errors));
        image.precision = image.precision.converted();
    }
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
