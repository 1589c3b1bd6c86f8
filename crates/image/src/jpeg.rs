//! JPEG files, for showing.

use std::io::{self, Write};

use ::image::{ExtendedColorType, codecs::jpeg::JpegEncoder};
use rayon::prelude::*;

use crate::{Encoding, Image};

const QUALITY: u8 = 95;
/// A whole comment segment, with its marker and length. It marks an unfinished render.
const UNFINISHED: &[u8] = b"\xff\xfe\x00\x1aevenlight.complete=false";
/// The bytes of the start marker and of the JFIF segment, which must come first.
const JFIF_BYTES: usize = 20;

/// Writes the picture. JPEG has no alpha, so what is transparent shows black.
pub(super) fn write(image: &Image, encoding: Encoding, file: &mut dyn Write) -> io::Result<()> {
    let codes: Vec<[u8; 3]> = encoding.shown(image).par_iter().copied().map(encoding.coder()).collect();
    let mut bytes = Vec::new();
    JpegEncoder::new_with_quality(&mut bytes, QUALITY)
        .encode(codes.as_flattened(), image.width, image.height, ExtendedColorType::Rgb8)
        .map_err(io::Error::other)?;
    let (start, rest) = bytes.split_at(JFIF_BYTES);
    [start, if image.is_unfinished() { UNFINISHED } else { &[] }, rest].iter().try_for_each(|it| file.write_all(it))
}

/// Returns whether the start of a file marks it as an unfinished render.
pub(super) fn is_unfinished(start: &[u8]) -> bool {
    start.get(JFIF_BYTES..).is_some_and(|rest| rest.starts_with(UNFINISHED))
}
