//! Shares an image's samples among threads.

use std::sync::{Mutex, PoisonError};

use evenlight_samplers::Pixel;
use rayon::prelude::*;

use crate::{
    Image, Result, Sampler, Scene, Settings,
    integrator::{Integrator, Wavefront},
    simd::BATCH,
};

/// The paths in a task, where pixels have few enough: under a millisecond's work.
const TASK: u32 = 4 * BATCH as u32;
/// A pixel with more samples than this reports its progress in parts.
const PART: u32 = 1 << 20;

/// Renders `scene` on the current rayon thread pool. The pixels do not depend on its size.
///
/// Nothing is clamped or dropped: a sample that overflows leaves its pixel infinite or NaN.
///
/// # Errors
/// If a setting is out of range.
pub fn render(scene: &Scene, sampler: &dyn Sampler, settings: &Settings) -> Result<Image> {
    render_with_progress(scene, sampler, settings, &|_| {})
}

/// As [`render`], calling `progress` from any thread with the number of paths just finished.
pub fn render_with_progress(
    scene: &Scene,
    sampler: &dyn Sampler,
    settings: &Settings,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Image> {
    settings.validate()?;
    let integrator = Integrator::new(scene, sampler, settings);
    let (width, spp) = (settings.width as usize, settings.spp);
    let mut means = vec![[0.0; 3]; width * settings.height as usize];
    let task_pixels = TASK.div_ceil(spp) as usize;

    // Each thread locks only its own.
    let memories: Vec<Mutex<Option<Wavefront>>> = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
    means.par_chunks_mut(task_pixels).with_max_len(1).enumerate().for_each(|(task, means)| {
        let memory = &memories[rayon::current_thread_index().unwrap_or(0)];
        let take = || memory.lock().unwrap_or_else(PoisonError::into_inner);
        let mut wave = take().take().unwrap_or_else(|| integrator.wavefront());
        let places = task * task_pixels..task * task_pixels + means.len();
        let pixels: Vec<u32> =
            places.map(|at| Pixel { x: (at % width) as u16, y: (at / width) as u16 }.to_bits()).collect();
        let mut sums = vec![[0.0; 3]; means.len()];
        for first in (0..spp).step_by(PART as usize) {
            let indices = first..first.saturating_add(PART).min(spp);
            integrator.accumulate(&mut wave, &pixels, indices.clone(), &mut sums);
            progress(pixels.len() as u64 * indices.len() as u64);
        }
        for (mean, sum) in means.iter_mut().zip(sums) {
            *mean = sum.map(|sum| (sum / f64::from(spp)) as f32);
        }
        *take() = Some(wave);
    });
    Ok(Image::new(settings.width, settings.height, means).with_metadata(metadata(sampler, settings)))
}

fn metadata(sampler: &dyn Sampler, settings: &Settings) -> Vec<(String, String)> {
    let entries = [
        ("version", env!("CARGO_PKG_VERSION").to_owned()),
        ("sampler", sampler.name().to_owned()),
        ("spp", settings.spp.to_string()),
        ("seed", settings.seed.to_string()),
        ("max_depth", settings.max_depth.map_or(-1, i64::from).to_string()),
        ("strategy", settings.strategy.to_string()),
        ("heuristic", settings.heuristic.to_string()),
        ("light_samples", settings.light_samples.to_string()),
        ("bsdf_samples", settings.bsdf_samples.to_string()),
        ("simd", settings.simd.to_string()),
    ];
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}
