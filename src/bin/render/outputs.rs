//! The image files that a subcommand writes.

use std::{
    collections::BTreeSet,
    path::{self, Path, PathBuf},
};

use evenlight::{Image, output};
use evenlight_image::{Denoiser, Encoding, OutputFormat, Tonemap};

use super::{Result, console, interrupt};

#[derive(Clone, Copy, clap::Args)]
pub struct Format {
    /// Brighten PNG and JPEG files by this many stops; EXR files keep the true radiance
    #[arg(long, value_name = "EV", default_value = "0", allow_hyphen_values = true, value_parser = parse_exposure)]
    exposure: f32,
    /// How PNG and JPEG files show what is brighter than white
    #[arg(long, value_name = "clip|agx|neutral", default_value = "clip")]
    tonemap: Tonemap,
    /// Denoise PNG and JPEG files with Open Image Denoise; EXR files keep the unbiased image, and gain a layer
    #[arg(long)]
    pub denoise: bool,
    /// Store EXR files as 16-bit floats, which keep three digits
    #[arg(long)]
    pub half: bool,
    /// The lossless compression of EXR files
    #[arg(long, value_name = "zip|none", default_value = "zip", ignore_case = true, hide_possible_values = true)]
    compression: Compression,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Compression {
    Zip,
    None,
}

impl Format {
    pub fn encoding(self) -> Encoding {
        let Self { exposure, tonemap, denoise: denoised, half, .. } = self;
        Encoding { exposure, tonemap, denoised, half, uncompressed: self.compression == Compression::None }
    }

    /// Returns those that are not the defaults, as flags for another run of the program.
    pub fn flags(self) -> impl Iterator<Item = String> {
        let flags = [
            (self.half, "--half".to_owned()),
            (self.compression == Compression::None, "--compression=none".to_owned()),
            (self.denoise, "--denoise".to_owned()),
            (self.exposure != 0.0, format!("--exposure={}", self.exposure)),
            (self.tonemap != Tonemap::Clip, format!("--tonemap={}", self.tonemap)),
        ];
        flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1)
    }

    /// Fails if it asks for a denoiser that is not installed.
    pub fn check(self) -> evenlight::Result<()> {
        self.denoise.then(Denoiser::find).transpose().map(drop)
    }
}

/// Returns whether the name is that of an 8-bit file, which has no layers.
pub fn is_picture(path: &Path) -> bool {
    OutputFormat::of(path).is_ok_and(|format| format != OutputFormat::Exr)
}

fn parse_exposure(text: &str) -> std::result::Result<f32, String> {
    let most = Encoding::MAX_EXPOSURE;
    let stops = text.parse().ok().filter(|stops: &f32| stops.abs() <= most);
    stops.ok_or_else(|| format!("expected a number from -{most} to {most}"))
}

/// Returns whether two paths lead to one file that exists.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Fails if an output is one of `inputs`. The message calls that input `what`.
pub fn refuse_to_replace(outputs: &[PathBuf], inputs: &[PathBuf], what: &str) -> Result {
    let real = |path: &Path| path.canonicalize().or_else(|_| path::absolute(path)).unwrap_or_else(|_| path.to_owned());
    let inputs: Vec<PathBuf> = inputs.iter().map(|path| real(path)).collect();
    match outputs.iter().find(|path| inputs.contains(&real(path))) {
        Some(path) => Err(format!("{} is {what}, and cannot be an output too", path.display()).into()),
        None => Ok(()),
    }
}

/// Fails if an output cannot be written, so that no work is wasted.
pub fn check_destinations(outputs: &[PathBuf]) -> evenlight::Result<()> {
    interrupt::deferred(|| outputs.iter().try_for_each(Image::check_destination))
}

/// Saves the image to every output, even after one fails or denoising does, so that the render is not lost.
pub fn save(mut image: Image, outputs: &[PathBuf], format: Format) -> Result<Image> {
    let mut failures = Vec::new();
    if format.denoise && image.denoised().is_none() {
        // A signal or a crash during the denoising then costs no samples. The second writing reports any failure.
        for path in outputs.iter().filter(|path| !is_picture(path) && !output::is_stream(path)) {
            _ = interrupt::deferred(|| image.save_encoded(path, format.encoding()));
        }
        match Denoiser::find().and_then(|denoiser| denoiser.denoise(&mut image)) {
            Ok(doubts) => doubts.into_iter().for_each(console::warning),
            Err(error) => failures.push(format!("{error}; the image is written with its noise")),
        }
    }
    let warning = |path: &PathBuf| image.encoding_warning(OutputFormat::of(path).ok()?, format.encoding());
    BTreeSet::from_iter(outputs.iter().filter_map(warning)).into_iter().for_each(console::warning);
    failures.extend(outputs.iter().filter_map(|path| {
        let write = || image.save_encoded(path, format.encoding());
        // A pipe can block for ever, and needs no temporary file.
        let result = if output::is_stream(path) { write() } else { interrupt::deferred(write) };
        result.err().map(|error| error.to_string())
    }));
    if failures.is_empty() { Ok(image) } else { Err(failures.join("; ").into()) }
}
