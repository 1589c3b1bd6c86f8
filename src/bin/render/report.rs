//! The summary, the warnings and the JSON of a finished render.

use std::path::{Path, PathBuf};

use evenlight::{Image, Settings};
use serde_json::json;
use statrs::distribution::{ContinuousCDF, Normal};

/// No more is claimed, since a path that no sample found is always possible.
const SUREST: f64 = 0.99;

/// The figures of a finished render.
pub struct Report<'a> {
    scene: &'a Path,
    sampler: &'a str,
    settings: Settings,
    pub outputs: Vec<PathBuf>,
    load_seconds: f64,
    render_seconds: f64,
    /// The mean number of samples that a pixel took.
    spp: f64,
    /// The number of paths that this process traced.
    paths: u64,
    error: Option<f64>,
    /// The standard deviation of the logarithm of the true error over that, in an adaptive render.
    uncertainty: Option<f64>,
    /// The share of the samples that came from a checkpoint.
    pub resumed: f64,
    /// The seconds and the paths that this process spent on a guide. The seconds are a part of `render_seconds`.
    pub training: (f64, u64),
    guided: bool,
    splat: bool,
    non_finite_pixels: usize,
}

impl<'a> Report<'a> {
    pub fn new(
        scene: &'a Path,
        sampler: &'a str,
        settings: Settings,
        (image, paths): (&Image, u64),
        outputs: Vec<PathBuf>,
        [load_seconds, render_seconds]: [f64; 2],
    ) -> Self {
        let spp = image.setting("spp").and_then(|text| text.parse().ok()).unwrap_or(settings.spp.into());
        let error = image.estimated_error();
        let splat = image.setting("splat") == Some("true");
        Self {
            scene,
            sampler,
            settings,
            outputs,
            load_seconds,
            render_seconds,
            spp,
            paths,
            error,
            uncertainty: image.setting("error_uncertainty").and_then(|text| text.parse().ok()),
            resumed: 0.0,
            training: (0.0, 0),
            guided: image.setting("guide").is_some(),
            splat,
            non_finite_pixels: non_finite_pixels(image),
        }
    }

    fn target_met(&self) -> Option<bool> {
        Some(self.error? <= self.settings.target_error?)
    }

    /// Returns the probability that the true error is within the target.
    fn confidence(&self) -> Option<f64> {
        let margin = (self.settings.target_error? / self.error?).ln() / self.uncertainty?;
        (!margin.is_nan()).then(|| Normal::standard().cdf(margin).clamp(1.0 - SUREST, SUREST))
    }

    pub fn summary(&self) -> String {
        let Self { sampler, render_seconds, settings: Settings { simd, .. }, .. } = self;
        let [width, height] = self.settings.size();
        let (spp, rate) = ((self.spp * 10.0).round() / 10.0, self.paths as f64 / render_seconds / 1e6);
        let threads = rayon::current_num_threads();
        let plural = if threads == 1 { "" } else { "s" };
        let error = self.error.map(|error| format!("; estimated error {error:.5}")).unwrap_or_default();
        let (seconds, paths) = self.training;
        let guide = if paths > 0 { format!("; {seconds:.2} s of that trained a guide") } else { String::new() };
        let spread = self.uncertainty.map(|it| format!(" ± {:.0}%", (196.0 * it).ceil())).unwrap_or_default();
        let verdict = match (self.target_met(), self.confidence()) {
            (Some(true), Some(sure)) => format!(", target met ({:.0}% sure)", (100.0 * sure).floor()),
            (Some(_), _) => ", target not met".into(),
            (None, _) => String::new(),
        };
        format!(
            "Rendered {width}x{height} at {spp} spp with {sampler} in {render_seconds:.2} s \
             ({rate:.1} Mpaths/s, {threads} thread{plural}, {simd}){guide}{error}{spread}{verdict}"
        )
    }

    pub fn to_json(&self) -> serde_json::Value {
        let settings = &self.settings;
        json!({
            "scene": self.scene.to_string_lossy(),
            "sampler": self.sampler,
            "width": settings.size()[0],
            "height": settings.size()[1],
            "spp": if self.spp.fract() == 0.0 { json!(self.spp as u64) } else { json!(self.spp) },
            "replicates": settings.replicates,
            "estimated_error": self.error,
            "target_error": settings.target_error,
            "target_met": self.target_met(),
            "target_confidence": self.confidence(),
            "error_uncertainty": self.uncertainty,
            "resumed": self.resumed,
            "seed": settings.seed,
            "max_depth": settings.max_depth.map_or(-1, i64::from),
            "strategy": settings.strategy.to_string(),
            "heuristic": settings.heuristic.to_string(),
            "light_choice": settings.light_choice.to_string(),
            "light_samples": settings.light_samples,
            "bsdf_samples": settings.bsdf_samples,
            "guiding": settings.guiding.to_string(),
            "guided": self.guided,
            "splat": self.splat,
            "simd": settings.simd.to_string(),
            "threads": rayon::current_num_threads(),
            "load_seconds": self.load_seconds,
            "render_seconds": self.render_seconds,
            "training_seconds": self.training.0,
            "training_paths": self.training.1,
            "non_finite_pixels": self.non_finite_pixels,
            "outputs": self.outputs.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
        })
    }
}

fn non_finite_pixels(image: &Image) -> usize {
    image.pixels().iter().filter(|pixel| !pixel.iter().all(|value| value.is_finite())).count()
}

/// Returns the warnings about a finished render.
pub fn doubts(image: &Image, settings: &Settings) -> impl Iterator<Item = String> + use<> {
    let (bad, all) = (non_finite_pixels(image), image.pixels().len());
    let missed =
        settings.target_error.zip(image.estimated_error()).filter(|(target, error)| error.is_nan() || error > target);
    let missed =
        missed.map(|(target, error)| format!("the target error of {target} was not met: the estimate is {error:.5}"));
    (bad > 0).then(|| format!("{bad} of {all} pixels are infinite or NaN")).into_iter().chain(missed)
}
