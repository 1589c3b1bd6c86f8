//! The image that runs are measured against, its own noise, and its cache.

use std::{
    path::{Path, PathBuf},
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use evenlight_image::{
    Image, diff,
    relmse::{relative_squared, relative_variance},
};
use evenlight_io::{Error, Result};
use evenlight_samplers::Sobol;
use evenlight_scene::{Settings, Strategy};
use xxhash_rust::xxh3::Xxh3;

use super::{Subject, Sweep, derived_seed};
use crate::render::{Progress, render, render_with_progress};

const REPLICATES: u32 = 8;
const SPP_FACTOR: u32 = 16;
const LEAST_DEFAULT_SPP: u32 = 1024;

pub(super) struct Reference {
    pub image: Image,
    /// The reference's own relMSE, if it has standard errors.
    pub noise: Option<f64>,
    pub origin: Origin,
}

/// The source of a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Given,
    Rendered,
    Cached,
}

impl Reference {
    /// Returns the subject's own reference, or else the cached one, or else a new render.
    pub fn obtain(sweep: &Sweep, subject: &Subject, advance: &(dyn Fn(u64) + Sync)) -> Result<Self> {
        if let Some(image) = &subject.reference {
            return Ok(Self::new(image.clone(), Origin::Given));
        }
        let settings = settings(sweep, subject);
        let path = sweep.cache.as_deref().map(|folder| cache_path(folder, subject, &settings)).transpose()?;
        // A damaged file is as good as none.
        let cached = path.as_ref().and_then(|path| Image::open(path).ok());
        if let Some(image) = cached.filter(|image| fits(image, &settings) && image.standard_errors().is_some()) {
            advance(image.pixels().len() as u64 * u64::from(settings.spp));
            return Ok(Self::new(image, Origin::Cached));
        }
        let reported = AtomicU64::new(0);
        let progress = |Progress { done, .. }| advance(done.saturating_sub(reported.fetch_max(done, Relaxed)));
        let image = render_with_progress(subject.scene, &Sobol, &settings, &progress)?;
        let mut saved = Ok(());
        if let Some(path) = path {
            (sweep.guard_write)(&mut || saved = image.save(&path));
        }
        saved.map(|()| Self::new(image, Origin::Rendered))
    }

    fn new(image: Image, origin: Origin) -> Self {
        let noise = image.standard_errors().map(|errors| mean(errors, &image, relative_variance));
        Self { image, noise, origin }
    }

    /// Returns the relMSE of `run` against the true image. The reference is independent of the run, so their squared
    /// errors add, and the reference's share can be taken off.
    pub fn error_of(&self, run: &Image) -> f64 {
        mean(run.pixels(), &self.image, relative_squared) - self.noise.unwrap_or(0.0)
    }
}

fn mean(values: &[[f32; 3]], reference: &Image, term: impl Fn(f32, f32) -> f64) -> f64 {
    let pairs = values.as_flattened().iter().zip(reference.pixels().as_flattened());
    pairs.map(|(&value, &expected)| term(value, expected)).sum::<f64>() / values.as_flattened().len() as f64
}

/// Returns the reference's samples per pixel.
pub(super) fn spp(sweep: &Sweep) -> u32 {
    let largest = sweep.spp.last().copied().unwrap_or(1);
    sweep.reference_spp.unwrap_or(largest.saturating_mul(SPP_FACTOR).max(LEAST_DEFAULT_SPP))
}

/// Fails if [`Reference::obtain`] would, or would give something useless.
pub(super) fn check(sweep: &Sweep, subject: &Subject) -> Result<()> {
    let [width, height] = subject.settings.size();
    match &subject.reference {
        Some(image) if !fits(image, &subject.settings) => Err(Error::new(format!(
            "the reference is {}x{}, but the renders are {width}x{height}",
            image.width(),
            image.height()
        ))),
        Some(image) if !image.pixels().as_flattened().iter().all(|value| value.is_finite()) => {
            Err(Error::new("the reference has infinite or NaN pixels"))
        }
        Some(image) => diff::check_usable(image, "the reference"),
        None if spp(sweep) < REPLICATES => {
            Err(Error::new(format!("the reference needs at least {REPLICATES} samples per pixel")))
        }
        None => sweep.cache.iter().try_for_each(|folder| Image::check_destination(folder.join("reference.exr"))),
    }
}

fn fits(image: &Image, settings: &Settings) -> bool {
    [image.width() as usize, image.height() as usize] == settings.size()
}

fn settings(sweep: &Sweep, subject: &Subject) -> Settings {
    let mut settings = subject.settings.clone();
    (settings.spp, settings.replicates) = (spp(sweep), REPLICATES);
    (settings.seed, settings.strategy) = (derived_seed(subject, "reference"), Strategy::Mis);
    settings
}

fn cache_path(folder: &Path, subject: &Subject, settings: &Settings) -> Result<PathBuf> {
    let mut key = Xxh3::new();
    key.update(format!("{} {} {settings:?}", env!("CARGO_PKG_VERSION"), subject.scene.fingerprint).as_bytes());
    // Someone who edits the renderer does not change its version, but will change a few samples.
    let mut probe = settings.clone();
    probe.resize(32, 32);
    (probe.spp, probe.replicates) = (4, 1);
    key.update(bytemuck::cast_slice(render(subject.scene, &Sobol, &probe)?.pixels()));
    Ok(folder.join(format!("{:032x}.exr", key.digest128())))
}
