//! The flags that say how to render, for every subcommand that renders.

use std::{
    ffi::OsStr,
    path::{Path, PathBuf},
};

use clap::value_parser;
use evenlight::{Guiding, Heuristic, LightChoice, Scene, Settings, SimdLevel, Strategy};

/// The most threads: far above the cores of a machine, and below where starting threads becomes slow or fails.
pub const MAX_THREADS: i64 = 1024;

#[derive(clap::Args)]
#[command(next_help_heading = "Rendering")]
pub struct RenderOptions {
    /// Samples per pixel [default: the scene's]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count(u32::MAX.into()))]
    pub spp: Option<u32>,
    /// Split the samples among R independent randomisations, which gives each pixel a standard error [default: 1]
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    replicates: Option<u32>,
    /// The seed, which selects an independent randomisation [default: the scene's]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<u64>,
    /// Width and height in pixels, such as 768x512 [default: the scene's]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<(u32, u32)>,
    /// Render only this window, in pixels from the top left, such as 64x48+100+20 [default: the scene's]
    #[arg(long, value_name = "WxH+X+Y", value_parser = parse_crop)]
    crop: Option<[u32; 4]>,
    /// Let camera rays pass through area lights, and see black in place of the environment
    #[arg(long)]
    hide_emitters: bool,
    /// The most segments in a path: 1 shows emitters, 2 adds direct light, -1 is unlimited [default: the scene's]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = depth())]
    max_depth: Option<i64>,
    /// The sampling techniques for direct light; all converge to the same image [default: mis]
    #[arg(long, value_name = "mis|light|bsdf")]
    strategy: Option<Strategy>,
    /// The weighting heuristic of multiple importance sampling [default: balance]
    #[arg(long, value_name = "balance|power|cutoff|maximum|optimal")]
    heuristic: Option<Heuristic>,
    /// Pick lights by their estimated contribution, or uniformly [default: tree]
    #[arg(long, value_name = "tree|uniform")]
    light_choice: Option<LightChoice>,
    /// Train a guide for the paths first; auto does so for long renders of rooms [default: the scene's, or auto]
    #[arg(long, value_name = "auto|on|off")]
    guiding: Option<Guiding>,
    /// Light samples at the first hit [default: 1]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    light_samples: Option<u32>,
    /// BSDF samples at the first hit [default: 1]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    bsdf_samples: Option<u32>,
    /// Give each sample to one pixel, by sampling the pixel filter, in place of splatting it onto all under the filter
    #[arg(long)]
    sample_filter: bool,
    /// The number of threads, which never changes the image [default: one for each core]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count(MAX_THREADS))]
    threads: Option<u32>,
    /// The instruction set: auto, or one that this CPU has of sse2, avx2, avx512 and neon [default: auto]
    #[arg(long, value_name = "LEVEL")]
    simd: Option<SimdLevel>,
}

impl RenderOptions {
    /// Returns a scene's settings, overridden by the flags that were given.
    pub fn apply(&self, mut settings: Settings) -> Settings {
        self.size.iter().for_each(|&(width, height)| settings.resize(width, height));
        settings.crop = self.crop.or(settings.crop);
        settings.hide_emitters |= self.hide_emitters;
        settings.spp = self.spp.unwrap_or(settings.spp);
        settings.replicates = self.replicates.unwrap_or(settings.replicates);
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.max_depth = self.max_depth.map_or(settings.max_depth, |depth| u32::try_from(depth).ok());
        settings.strategy = self.strategy.unwrap_or(settings.strategy);
        settings.heuristic = self.heuristic.unwrap_or(settings.heuristic);
        settings.light_choice = self.light_choice.unwrap_or(settings.light_choice);
        settings.guiding = self.guiding.unwrap_or(settings.guiding);
        settings.light_samples = self.light_samples.unwrap_or(settings.light_samples);
        settings.bsdf_samples = self.bsdf_samples.unwrap_or(settings.bsdf_samples);
        settings.sample_filter |= self.sample_filter;
        settings.simd = self.simd.unwrap_or(settings.simd);
        settings
    }

    /// Returns the flags about the machine that were given: `--threads` and `--simd`.
    pub fn machine_flags(&self) -> impl Iterator<Item = String> {
        self.threads
            .map(|count| format!("--threads={count}"))
            .into_iter()
            .chain(self.simd.map(|level| format!("--simd={level}")))
    }

    pub fn start_threads(&self) -> super::Result {
        start_threads(self.threads)
    }
}

#[derive(clap::Args)]
pub struct Definitions {
    /// Set $NAME in a Mitsuba scene; may be repeated
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = parse_definition)]
    definitions: Vec<(String, String)>,
}

impl Definitions {
    /// Returns the definitions as flags for another run of the program.
    pub fn flags(&self) -> impl Iterator<Item = String> {
        self.definitions.iter().map(|(name, value)| format!("--define={name}={value}"))
    }

    /// Loads a scene with these definitions.
    pub fn load(&self, path: &Path) -> evenlight::Result<Scene> {
        Scene::load_with(path, &self.pairs())
    }

    pub fn pairs(&self) -> Vec<(&str, &str)> {
        self.definitions.iter().map(|(name, value)| (&**name, &**value)).collect()
    }
}

fn parse_definition(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|(name, _)| !name.is_empty());
    parts.map(|(name, value)| (name.into(), value.into())).ok_or("expected a name and a value, such as spp=64")
}

/// Starts the one pool that loading, rendering and saving share.
pub fn start_threads(threads: Option<u32>) -> super::Result {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0) as usize);
    pool.build_global().map_err(|cause| format!("cannot start the threads ({cause}); try fewer --threads").into())
}

/// Returns a parser of whole numbers from 1 to `most`.
pub fn count(most: i64) -> clap::builder::RangedI64ValueParser<u32> {
    value_parser!(u32).range(1..=most)
}

/// Returns a parser of path depths, where -1 is unlimited.
pub fn depth() -> clap::builder::RangedI64ValueParser<i64> {
    value_parser!(i64).range(-1..=i64::from(u32::MAX))
}

/// Returns the name of an input file in a report: its stem, or its whole path if another of `inputs` has that stem.
pub fn short_name(path: &Path, inputs: &[PathBuf]) -> String {
    let namesakes = inputs.iter().filter(|other| stem(other) == stem(path)).count();
    if namesakes == 1 { stem(path) } else { path.as_os_str() }.to_string_lossy().into_owned()
}

/// Returns the name of a file without its extension, or without both of them if it is gzipped.
pub fn stem(path: &Path) -> &OsStr {
    let stem = path.file_stem().unwrap_or_default();
    let is_gzipped = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    Path::new(stem).file_stem().filter(|_| is_gzipped).unwrap_or(stem)
}

/// Parses a size such as `768x512`.
pub fn parse_size(text: &str) -> Result<(u32, u32), &'static str> {
    let sides = text.split_once(['x', 'X', '×']);
    let size = sides.and_then(|(width, height)| Some((width.parse().ok()?, height.parse().ok()?)));
    size.ok_or("expected a width and a height in pixels, such as 768x512")
}

/// Parses a window such as `64x48+100+20` to its left, top, width and height.
fn parse_crop(text: &str) -> Result<[u32; 4], &'static str> {
    let window = || {
        let (size, corner) = text.split_once('+')?;
        let ((width, height), (left, top)) = (parse_size(size).ok()?, corner.split_once('+')?);
        Some([left.parse().ok()?, top.parse().ok()?, width, height])
    };
    window().ok_or("expected a size and a top left corner in pixels, such as 64x48+100+20")
}
