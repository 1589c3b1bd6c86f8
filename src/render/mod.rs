//! From a scene to an image: threads, replicates, adaptive sampling, checkpoints and shards.

mod adaptive;
mod checkpoint;
mod estimate;
mod film;
mod guidance;
mod identity;
mod levels;
mod merge;
mod optimal;
mod payoff;
mod pilot;
mod region;
pub mod resumable;
mod schedule;
mod shard;
mod sources;
mod splat;
mod training;
mod trial;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use evenlight_image::Image;
use evenlight_io::{Error, ErrorKind, Result};
use evenlight_samplers::Sampler;
use evenlight_scene::Settings;

use self::resumable::Job;
pub use self::schedule::Progress;
pub(crate) use self::{guidance::Guidance, identity::sample_print};
use crate::scene::Scene;

/// Renders `scene` on the current rayon thread pool. The pixels do not depend on its size, unless there is a time
/// limit.
///
/// Nothing is clamped or dropped: a sample that overflows leaves its pixel infinite or NaN.
///
/// # Errors
/// Fails with [`ErrorKind::InvalidArgument`] if a setting is out of range, or the sampler cannot supply the count.
pub fn render(scene: &Scene, sampler: &dyn Sampler, settings: &Settings) -> Result<Image> {
    render_with_progress(scene, sampler, settings, &|_| {})
}

/// Renders as [`render`] does, with a guide that has been trained already, or with none.
pub(crate) fn render_guided(
    scene: &Scene,
    sampler: &dyn Sampler,
    settings: &Settings,
    guidance: &Guidance,
) -> Result<Image> {
    let mut job = Job::new(scene, sampler, settings, None, false)?.guided_by(guidance.guide().cloned());
    job.run(&|_| {}, &|| false);
    Ok(job.image())
}

/// Renders as [`render`] does, and calls `progress` often and from any thread.
pub fn render_with_progress(
    scene: &Scene,
    sampler: &dyn Sampler,
    settings: &Settings,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Image> {
    render_cancellable(scene, sampler, settings, progress, &AtomicBool::new(false))
}

/// Renders as [`render_with_progress`] does, but gives up once `cancel` is set. Each thread reads the flag after a few
/// thousand paths.
///
/// # Errors
/// Fails with [`ErrorKind::Cancelled`] if the flag is set before the image is complete. No partial image is returned.
pub fn render_cancellable(
    scene: &Scene,
    sampler: &dyn Sampler,
    settings: &Settings,
    progress: &(dyn Fn(Progress) + Sync),
    cancel: &AtomicBool,
) -> Result<Image> {
    let (mut job, stop) = (Job::new(scene, sampler, settings, None, false)?, || cancel.load(Relaxed));
    let image = job.run(progress, &stop).then(|| job.image_unless(&stop));
    image.filter(|_| !stop()).ok_or_else(|| Error::new("the render was cancelled").with_kind(ErrorKind::Cancelled))
}
