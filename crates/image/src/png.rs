//! 8-bit sRGB PNG files, for looking at.

use std::io::{self, BufRead, Seek, Write};

use ::png::ColorType;
use rayon::prelude::*;

use crate::{Encoding, Image, Layer, UNFINISHED};

/// The keyword of the text that marks an unfinished render.
const KEYWORD: &str = "evenlight.complete";

pub(super) fn write(image: &Image, encoding: Encoding, file: &mut dyn Write) -> io::Result<()> {
    let (pixels, codes) = (encoding.shown(image).par_iter().copied(), encoding.coder());
    // A PNG's colours are not premultiplied.
    let with_alpha = |(pixel, &[alpha, ..]): ([f32; 3], &[f32; 3])| {
        let [red, green, blue] = codes(pixel.map(|value| value / alpha.max(1.0 / 255.0)));
        [red, green, blue, (255.0 * alpha).round() as u8]
    };
    let (kind, codes): (_, Vec<u8>) = match image.layer(Layer::Alpha) {
        Some(alpha) => (ColorType::Rgba, pixels.zip(alpha).map(with_alpha).collect::<Vec<_>>().into_flattened()),
        None => (ColorType::Rgb, pixels.map(&codes).collect::<Vec<_>>().into_flattened()),
    };
    let mut encoder = ::png::Encoder::new(file, image.width, image.height);
    encoder.set_color(kind);
    encoder.set_compression(::png::Compression::Fast);
    if image.is_unfinished() {
        encoder.add_text_chunk(KEYWORD.into(), UNFINISHED.1.into())?;
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&codes)?;
    Ok(writer.finish()?)
}

/// Returns whether a file is marked as an unfinished render, and rewinds it.
pub(super) fn is_unfinished(file: &mut (impl BufRead + Seek)) -> io::Result<bool> {
    let has_mark = |info: &::png::Info| info.uncompressed_latin1_text.iter().any(|text| text.keyword == KEYWORD);
    let is_unfinished = ::png::Decoder::new(&mut *file).read_info().is_ok_and(|reader| has_mark(reader.info()));
    file.rewind().map(|()| is_unfinished)
}
