//! `render SCENE`: loads, renders, saves and reports.

use std::{
    path::{Path, PathBuf},
    time::Instant,
};

use evenlight::{Image, Sampler, Scene, Settings, output};
use serde_json::json;

use crate::{Result, console, interrupt, options::RenderOptions, samplers};

/// The most stops of exposure either way: the gain stays well within a float.
const MAX_EXPOSURE: f32 = 100.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene file (TOML)
    #[arg(required = true)]
    scene: Option<PathBuf>,
    #[arg(long, value_name = "NAME")]
    #[arg(help = format!("One of those that `render samplers` lists [default: the scene's, or {}]", samplers::DEFAULT))]
    sampler: Option<String>,
    /// A linear .exr or an sRGB .png; may be repeated [default: renders/<scene>-<sampler>.png and .exr]
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,
    /// Brightens PNG files by this many stops; EXR files keep the true radiance
    #[arg(long, value_name = "EV", default_value = "0", allow_hyphen_values = true, value_parser = parse_exposure)]
    exposure: f32,
    /// Show no progress bar and no summary
    #[arg(short, long)]
    quiet: bool,
    /// Print the settings and times as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: RenderOptions,
}

fn parse_exposure(text: &str) -> std::result::Result<f32, String> {
    let stops = text.parse().ok().filter(|stops: &f32| stops.abs() <= MAX_EXPOSURE);
    stops.ok_or_else(|| format!("expected a number from -{MAX_EXPOSURE} to {MAX_EXPOSURE}"))
}

pub fn run(arguments: &Arguments) -> Result {
    let path = arguments.scene.as_deref().ok_or("name a scene file")?;
    // What the flags alone decide is checked first, since a scene can take long to load.
    let chosen_sampler = arguments.sampler.as_deref().map(samplers::create).transpose()?;
    check_destinations(&arguments.outputs)?;
    arguments.options.start_threads()?;

    let start = Instant::now();
    let scene = Scene::load(path)?;
    let load_seconds = start.elapsed().as_secs_f64();
    scene.warnings().iter().for_each(console::warning);

    let settings = arguments.options.apply(scene.settings());
    let sampler = chosen_sampler.map_or_else(|| scene_sampler(&scene, path), Ok)?;
    let mut outputs = arguments.outputs.clone();
    if outputs.is_empty() {
        outputs = default_outputs(path, sampler.name());
        check_destinations(&outputs)?;
    }

    let start = Instant::now();
    let bar = console::progress_bar(path_count(&settings), arguments.quiet);
    let image = evenlight::render_with_progress(&scene, &*sampler, &settings, &|progress| {
        bar.set_length(progress.total);
        bar.set_position(progress.done);
    })?;
    drop(bar);
    let render_seconds = start.elapsed().as_secs_f64();

    let non_finite_pixels = image.pixels().iter().filter(|pixel| !pixel.iter().all(|value| value.is_finite())).count();
    if non_finite_pixels > 0 {
        console::warning(format_args!("{non_finite_pixels} of {} pixels are infinite or NaN", image.pixels().len()));
    }
    save(&image, &outputs, arguments.exposure)?;

    let sampler = sampler.name();
    let report = Report { scene: path, sampler, settings, outputs, load_seconds, render_seconds, non_finite_pixels };
    report.print(arguments)
}

fn scene_sampler(scene: &Scene, path: &Path) -> Result<Box<dyn Sampler>> {
    let name = scene.sampler().unwrap_or(samplers::DEFAULT);
    samplers::create(name).map_err(|cause| format!("{}: {cause}", path.display()).into())
}

fn default_outputs(scene: &Path, sampler: &str) -> Vec<PathBuf> {
    let named = |extension| {
        let mut name = scene.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{sampler}.{extension}"));
        Path::new("renders").join(name)
    };
    vec![named("png"), named("exr")]
}

fn check_destinations(outputs: &[PathBuf]) -> evenlight::Result<()> {
    interrupt::deferred(|| outputs.iter().try_for_each(Image::check_destination))
}

/// Tries every output even after one fails, so that the render is not lost.
fn save(image: &Image, outputs: &[PathBuf], exposure: f32) -> Result {
    let failures = outputs.iter().filter_map(|path| {
        let write = || image.save_with_exposure(path, exposure);
        // A pipe can block for ever, and needs no temporary file.
        let result = if output::is_stream(path) { write() } else { interrupt::deferred(write) };
        result.err().map(|error| error.to_string())
    });
    let failures: Vec<String> = failures.collect();
    if failures.is_empty() { Ok(()) } else { Err(failures.join("; ").into()) }
}

/// Saturates, because it is needed before the renderer has checked the settings.
fn path_count(settings: &Settings) -> u64 {
    (u64::from(settings.width) * u64::from(settings.height)).saturating_mul(settings.spp.into())
}

/// What is said about a finished render.
struct Report<'a> {
    scene: &'a Path,
    sampler: &'a str,
    settings: Settings,
    outputs: Vec<PathBuf>,
    load_seconds: f64,
    render_seconds: f64,
    non_finite_pixels: usize,
}

impl Report<'_> {
    fn print(&self, arguments: &Arguments) -> Result {
        if arguments.json {
            return console::result(self.to_json());
        }
        if !arguments.quiet {
            console::note(self.summary());
        }
        if arguments.outputs.is_empty() {
            self.outputs.iter().try_for_each(|path| console::result_path(path))?;
        }
        Ok(())
    }

    fn summary(&self) -> String {
        let Self { sampler, render_seconds, settings: Settings { width, height, spp, simd, .. }, .. } = self;
        let rate = path_count(&self.settings) as f64 / render_seconds / 1e6;
        let threads = rayon::current_num_threads();
        let plural = if threads == 1 { "" } else { "s" };
        format!(
            "Rendered {width}x{height} at {spp} spp with {sampler} in {render_seconds:.2} s \
             ({rate:.1} Mpaths/s, {threads} thread{plural}, {simd})"
        )
    }

    fn to_json(&self) -> serde_json::Value {
        let settings = &self.settings;
        json!({
            "scene": self.scene.to_string_lossy(),
            "sampler": self.sampler,
            "width": settings.width,
            "height": settings.height,
            "spp": settings.spp,
            "seed": settings.seed,
            "max_depth": settings.max_depth.map_or(-1, i64::from),
            "strategy": settings.strategy.to_string(),
            "heuristic": settings.heuristic.to_string(),
            "light_samples": settings.light_samples,
            "bsdf_samples": settings.bsdf_samples,
            "simd": settings.simd.to_string(),
            "threads": rayon::current_num_threads(),
            "load_seconds": self.load_seconds,
            "render_seconds": self.render_seconds,
            "non_finite_pixels": self.non_finite_pixels,
            "outputs": self.outputs.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
        })
    }
}
