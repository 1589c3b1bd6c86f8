//! Reads image files of any supported format, which their first bytes tell.

use std::{
    fs::File,
    io::{BufRead, BufReader, Cursor, Read, Seek},
    path::Path,
};

use evenlight_io::{Error, ErrorKind, Result};

use crate::{
    Image, Layer, Usage, denoise, exr,
    format::{Format, SIGNATURE_BYTES},
    integer, pfm, radiance,
    stored::{Decoded, Stored},
};

/// The most bytes taken from a pipe, which has to be held in memory.
const MAX_STREAM_BYTES: u64 = 1 << 31;

impl Image {
    /// Reads an EXR, PNG, JPEG, Radiance HDR, PFM, TGA, BMP, PPM, TIFF or WebP file, whatever its name. Integers are
    /// decoded from sRGB, an EXR's primaries are converted to sRGB's, and alpha is dropped. An EXR's `stderr.R`,
    /// `stderr.G` and `stderr.B` become the standard errors.
    ///
    /// # Errors
    /// - [`ErrorKind::NotFound`] if there is no such file.
    /// - [`ErrorKind::Io`] if it cannot be read.
    /// - [`ErrorKind::InvalidFile`] if it is damaged, in another format, or over 65,536 pixels a side or 2²⁸ in all.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Stored::open(path.as_ref(), Usage::Picture).map(Stored::into_linear)
    }

    /// Reads a file as [`open`](Self::open) does, with its alpha, and with whichever of our layers an EXR has.
    #[doc(hidden)]
    pub fn open_with_layers(path: &Path) -> Result<Self> {
        let mut image = match Stored::open(path, Usage::Picture)? {
            Stored::Integers(codes) => codes.into_premultiplied(),
            Stored::Floats(image, _) => image,
        };
        let mut start = [0; 4];
        // A pipe cannot be read again.
        let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
        if is_read && matches!(Format::of(&start), Ok(Format::Exr)) {
            let refusal = |cause| Error::in_file(path, format_args!("cannot be read: {cause}"));
            for layer in [Layer::Albedo, Layer::Normal, Layer::Depth, Layer::Alpha] {
                image.layers.extend(exr::read_layer(path, layer).map_err(refusal)?.map(|values| (layer, values)));
            }
            if image.setting(denoise::KEY).is_some() {
                image.denoised = exr::read_denoised(path).map_err(refusal)?;
            }
        }
        Ok(image)
    }

    /// Reads these layers from the EXR file that the image came from.
    #[doc(hidden)]
    pub fn read_layers(&mut self, path: &Path, layers: &[Layer]) -> Result<()> {
        for &layer in layers {
            let values = exr::read_layer(path, layer).and_then(|values| Ok(values.ok_or("its channels are missing")?));
            self.add_layer(
                layer,
                values.map_err(|cause| Error::in_file(path, format_args!("has no {layer} layer: {cause}")))?,
            );
        }
        Ok(())
    }
}

impl Stored {
    /// Reads a file or a pipe.
    pub fn open(path: &Path, usage: Usage) -> Result<Self> {
        let attempt = || -> Decoded<Self> {
            let file = File::open(path)?;
            if file.metadata()?.is_file() {
                return Self::decode(BufReader::new(file), usage);
            }
            let mut stream = BufReader::new(file.take(MAX_STREAM_BYTES));
            // An endless device is refused before it fills the memory.
            let mut bytes = Vec::new();
            stream.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut bytes)?;
            Format::of(&bytes)?;
            stream.read_to_end(&mut bytes)?;
            Self::decode(Cursor::new(bytes), usage)
        };
        attempt().map_err(|cause| {
            let kind = cause.downcast_ref().map_or(ErrorKind::InvalidFile, ErrorKind::of_reading);
            Error::in_file(path, format_args!("cannot be read: {cause}")).with_kind(kind)
        })
    }

    /// Decodes a whole file. The error lacks its name.
    pub fn decode(mut file: impl BufRead + Seek, usage: Usage) -> Decoded<Self> {
        let (name, result) = match Format::of(file.fill_buf()?)? {
            Format::Exr => ("EXR", exr::read(file, usage)),
            Format::Radiance => ("Radiance HDR", radiance::read(file, usage).map(Self::opaque)),
            Format::Pfm => ("PFM", pfm::read(file).map(Self::opaque)),
            Format::Common(format, name) => (name, integer::read(file, format)),
        };
        result.map_err(|cause| format!("bad {name} file: {cause}").into())
    }

    fn opaque(image: Image) -> Self {
        Self::Floats(image, None)
    }
}
