//! Writes an image in the format that the file's name asks for.

use std::{
    io::{self, Write},
    path::Path,
};

use evenlight_io::{Error, ErrorKind, Result, output, paths};

use crate::{Encoding, Image, Layer, encoding::fits_half, exr, jpeg, png};

impl Image {
    /// Writes a linear `.exr`, compressed without loss, or an sRGB `.png` or `.jpg`. It writes the file whole or not at
    /// all, and creates missing folders.
    ///
    /// # Errors
    /// - [`ErrorKind::InvalidArgument`] if the name ends in none of those.
    /// - [`ErrorKind::Io`] if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_exposure(path, 0.0)
    }

    /// Does what [`save`](Self::save) does, but brightens a PNG or a JPEG by `exposure` stops. An EXR always holds the
    /// true radiance.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidArgument`] or [`ErrorKind::Io`], as for [`save`](Self::save).
    pub fn save_with_exposure(&self, path: impl AsRef<Path>, exposure: f32) -> Result<()> {
        self.save_encoded(path.as_ref(), Encoding { exposure, ..Encoding::default() })
    }

    /// Does what [`save`](Self::save) does, with any encoding.
    #[doc(hidden)]
    pub fn save_encoded(&self, path: &Path, encoding: Encoding) -> Result<()> {
        let format = OutputFormat::of(path)?;
        output::write(path, |file| self.encode(format, encoding, file))
    }

    /// Writes the bytes of a file.
    #[doc(hidden)]
    pub fn encode(&self, format: OutputFormat, encoding: Encoding, file: &mut dyn Write) -> io::Result<()> {
        match format {
            OutputFormat::Exr => exr::write(self, encoding, file),
            OutputFormat::Png => png::write(self, encoding, file),
            OutputFormat::Jpeg => jpeg::write(self, encoding, file),
        }
    }

    /// Returns a warning, if a file of this format cannot be what the image and the encoding ask for.
    #[doc(hidden)]
    pub fn encoding_warning(&self, format: OutputFormat, encoding: Encoding) -> Option<&'static str> {
        match format {
            OutputFormat::Exr if encoding.half && !self.planes().all(|plane| fits_half(plane)) => {
                Some("16-bit floats end at 65504, so the layers that have larger values keep 32 bits")
            }
            OutputFormat::Jpeg if self.layer(Layer::Alpha)?.iter().any(|it| it[0] < 1.0) => {
                Some("a JPEG has no alpha, so what is transparent shows black")
            }
            _ => None,
        }
    }

    /// Checks that an image could be saved at `path`, and changes nothing. Call it before a long render.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidArgument`] or [`ErrorKind::Io`], as for [`save`](Self::save).
    pub fn check_destination(path: impl AsRef<Path>) -> Result<()> {
        output::check(path.as_ref())?;
        OutputFormat::of(path.as_ref()).map(drop)
    }
}

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputFormat {
    /// Linear floats, with all the layers.
    Exr,
    /// An 8-bit picture, with any alpha.
    Png,
    /// An 8-bit picture, with loss.
    Jpeg,
}

impl OutputFormat {
    /// Returns the format that a file's name asks for.
    pub fn of(path: &Path) -> Result<Self> {
        match paths::extension(path).as_str() {
            "exr" => Ok(Self::Exr),
            "png" => Ok(Self::Png),
            "jpg" | "jpeg" => Ok(Self::Jpeg),
            "" if output::is_stream(path) => Ok(Self::Exr),
            _ => Err(Error::in_file(path, "the name of an image must end in .exr, .png or .jpg")
                .with_kind(ErrorKind::InvalidArgument)),
        }
    }
}
