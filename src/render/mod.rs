//! From a scene to an image, with the same number of samples in every pixel or adaptively.

mod adaptive;
mod estimate;
mod levels;
mod pilot;
mod tracer;
mod trial;

use self::{
    estimate::{Estimate, Moments, Replicate},
    tracer::Tracer,
};
use crate::{Error, Image, Layer, Result, Sampler, Scene, Settings, integrator::Integrator};

/// How far a render has come, in paths.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Those finished.
    pub done: u64,
    /// Those planned in all. An adaptive render revises this.
    pub total: u64,
}

/// Renders `scene` on the current rayon thread pool. The pixels do not depend on its size, unless there is a time limit.
///
/// Nothing is clamped or dropped: a sample that overflows leaves its pixel infinite or NaN.
///
/// # Errors
/// If a setting is out of range, or the sampler cannot supply the count.
pub fn render(scene: &Scene, sampler: &dyn Sampler, settings: &Settings) -> Result<Image> {
    render_with_progress(scene, sampler, settings, &|_| {})
}

/// As [`render`], calling `progress` often and from any thread.
pub fn render_with_progress(
    scene: &Scene,
    sampler: &dyn Sampler,
    settings: &Settings,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Image> {
    settings.validate()?;
    // Adaptive counts have no bound.
    let most = if settings.is_adaptive() { 1 << levels::MAX_LEVEL } else { settings.spp.div_ceil(settings.replicates) };
    sampler.check_count(most).map_err(|cause| match settings.is_adaptive() {
        true => Error::new(format!("{} cannot sample adaptively, which may take any count", sampler.name())),
        false => Error::new(cause),
    })?;
    let mut tracer = Tracer::new(Integrator::new(scene, sampler, settings), settings.width, progress);
    let (mut image, error) = if settings.is_adaptive() {
        let adaptive::Outcome { estimates, error } = adaptive::render(&mut tracer, settings);
        (image_of(settings, estimates), Some(error))
    } else {
        uniform(&mut tracer, settings)
    };
    let spp = tracer.paths_done() as f64 / settings.pixels() as f64;
    for &layer in &settings.layers {
        if image.layer(layer).is_none() {
            image.add_layer(layer, trace_layer(scene, settings, layer));
        }
    }
    Ok(image.with_metadata(metadata(sampler, settings, spp, error)))
}

/// The image, and its estimated error if it has replicates.
fn uniform(tracer: &mut Tracer, settings: &Settings) -> (Image, Option<f64>) {
    let replicates = Replicate::split(settings.seed, settings.spp, settings.replicates);
    tracer.expect(settings.pixels() as u64 * u64::from(settings.spp));
    if settings.replicates == 1 {
        let mut means = vec![[0.0; 3]; settings.pixels()];
        tracer.trace(&replicates, |at| at, Moments::mean, &mut means);
        return (Image::new(settings.width, settings.height, means), None);
    }
    let mut estimates = vec![Estimate::default(); settings.pixels()];
    tracer.trace(&replicates, |at| at, Moments::estimate, &mut estimates);
    let error = estimate::image_error(&estimates, settings.width as usize);
    (image_of(settings, estimates), Some(error))
}

/// Layers have little noise, so they take the same few samples whatever the image takes.
fn trace_layer(scene: &Scene, settings: &Settings, layer: Layer) -> Vec<[f32; 3]> {
    const SAMPLES: u32 = 32;
    let mut integrator = Integrator::new(scene, &evenlight_samplers::Sobol, settings);
    integrator.layer = Some(layer);
    let (tracer, mut values) = (Tracer::new(integrator, settings.width, &|_| {}), vec![[0.0; 3]; settings.pixels()]);
    tracer.trace(&Replicate::split(settings.seed, SAMPLES, 1), |at| at, Moments::mean, &mut values);
    values
}

fn image_of(settings: &Settings, estimates: Vec<Estimate>) -> Image {
    let (means, errors) = estimates.into_iter().map(|Estimate { mean, error }| (mean, error)).unzip();
    let image = Image::new(settings.width, settings.height, means);
    if settings.replicates > 1 { image.with_standard_errors(errors) } else { image }
}

impl Image {
    /// The expected root of its relMSE against the true image, if it was rendered with replicates or adaptively.
    pub fn estimated_error(&self) -> Option<f64> {
        self.setting("error")?.parse().ok()
    }
}

fn metadata(sampler: &dyn Sampler, settings: &Settings, spp: f64, error: Option<f64>) -> Vec<(String, String)> {
    let entries = [
        ("version", env!("CARGO_PKG_VERSION").to_owned()),
        ("sampler", sampler.name().to_owned()),
        ("spp", spp.to_string()),
        ("replicates", settings.replicates.to_string()),
        ("seed", settings.seed.to_string()),
        ("max_depth", settings.max_depth.map_or(-1, i64::from).to_string()),
        ("strategy", settings.strategy.to_string()),
        ("heuristic", settings.heuristic.to_string()),
        ("light_choice", settings.light_choice.to_string()),
        ("light_samples", settings.light_samples.to_string()),
        ("bsdf_samples", settings.bsdf_samples.to_string()),
        ("simd", settings.simd.to_string()),
    ];
    let goals = [("error", error), ("target_error", settings.target_error), ("time", settings.time_limit)];
    let goals = goals.into_iter().filter_map(|(key, goal)| Some((key, goal?.to_string())));
    entries.into_iter().chain(goals).map(|(key, value)| (key.to_owned(), value)).collect()
}
