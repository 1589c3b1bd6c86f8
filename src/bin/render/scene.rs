//! `render SCENE`: loads, renders, saves and reports.

use std::{
    path::{Path, PathBuf},
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Instant,
};

use evenlight::{Image, Layer, Sampler, Scene, output};

use crate::{
    Result, console, interrupt,
    options::{Definitions, RenderOptions},
    report::Report,
    samplers,
};

/// The most stops of exposure either way: the gain stays well within a float.
const MAX_EXPOSURE: f32 = 100.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML or Mitsuba XML scene, or an OBJ, PLY, glTF or GLB model
    #[arg(required = true)]
    scene: Option<PathBuf>,
    #[arg(long, value_name = "NAME")]
    #[arg(help = format!("One of those that `render samplers` lists, or file:POINTS [default: the scene's, or {}]", samplers::DEFAULT))]
    sampler: Option<String>,
    /// A linear .exr or an sRGB .png; may be repeated [default: renders/<scene>-<sampler>.png and .exr]
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,
    /// Brightens PNG files by this many stops; EXR files keep the true radiance
    #[arg(long, value_name = "EV", default_value = "0", allow_hyphen_values = true, value_parser = parse_exposure)]
    exposure: f32,
    /// Sample adaptively, in place of --spp, until the root of the image's relMSE is E, such as 0.02
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    target_error: Option<f64>,
    /// Sample adaptively, in place of --spp, for about this long at most
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time: Option<f64>,
    /// Layers to add to EXR files, for denoisers: any of albedo, normal and depth
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    aov: Vec<Layer>,
    /// Show no progress bar and no summary
    #[arg(short, long)]
    quiet: bool,
    /// Print the settings and times as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    definitions: Definitions,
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
    let scene = arguments.definitions.load(path)?;
    let load_seconds = start.elapsed().as_secs_f64();
    scene.warnings().iter().for_each(console::warning);

    let mut settings = arguments.options.apply(scene.settings());
    settings.layers.extend(&arguments.aov);
    (settings.target_error, settings.time_limit) = (arguments.target_error, arguments.time);
    let sampler = chosen_sampler.map_or_else(|| scene_sampler(&scene, path), Ok)?;
    let mut outputs = arguments.outputs.clone();
    if outputs.is_empty() {
        outputs = default_outputs(path, sampler.name());
        check_destinations(&outputs)?;
    }

    let is_png = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
    if !arguments.aov.is_empty() && outputs.iter().all(is_png) {
        return Err("--aov needs an .exr output, since a PNG has no layers".into());
    }

    let start = Instant::now();
    let total = AtomicU64::new(0);
    let bar = console::progress_bar(1, arguments.quiet);
    let image = evenlight::render_with_progress(&scene, &*sampler, &settings, &|progress| {
        // Setting the length takes a lock, which threads must not queue for.
        if total.load(Relaxed) != progress.total {
            total.store(progress.total, Relaxed);
            bar.set_length(progress.total);
        }
        bar.set_position(progress.done);
    })?;
    drop(bar);
    let render_seconds = start.elapsed().as_secs_f64();

    let report = Report::new(path, sampler.name(), settings, &image, outputs, [load_seconds, render_seconds]);
    report.warn();
    save(&image, &report.outputs, arguments.exposure)?;
    if arguments.json {
        return console::result(report.to_json());
    }
    if !arguments.quiet {
        console::note(report.summary());
    }
    if arguments.outputs.is_empty() {
        report.outputs.iter().try_for_each(|path| console::result_path(path))?;
    }
    Ok(())
}

fn scene_sampler(scene: &Scene, path: &Path) -> Result<Box<dyn Sampler>> {
    let name = scene.sampler().unwrap_or(samplers::DEFAULT);
    samplers::create(name).map_err(|cause| format!("{}: {cause}", path.display()).into())
}

fn default_outputs(scene: &Path, sampler: &str) -> Vec<PathBuf> {
    let sampler = sampler.replace(|letter: char| !letter.is_alphanumeric() && !"._".contains(letter), "-");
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
