//! From a scene to an image, with the same number of samples in every pixel or adaptively.

pub(crate) mod adaptive;
mod estimate;
mod levels;
mod pilot;
mod tracer;
mod trial;

pub(crate) use self::{
    estimate::{Moments, Replicate, image_error},
    levels::MAX_LEVEL,
    tracer::{PART, TASK, Tracer},
};
use crate::{Image, Result, Sampler, Scene, Settings, job::Job};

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
    let mut job = Job::new(scene, sampler, settings, None, false)?;
    job.run(progress, &|| false);
    Ok(job.image())
}

impl Image {
    /// The expected root of its relMSE against the true image, if it was rendered with replicates or adaptively.
    pub fn estimated_error(&self) -> Option<f64> {
        self.setting("error")?.parse().ok()
    }
}
