//! A physically based CPU path tracer with pluggable samplers.

mod camera;
mod error;
mod filter;
mod geometry;
mod image;
mod integrator;
#[doc(hidden)]
pub mod job;
mod light;
mod material;
#[doc(hidden)]
pub mod output;
mod read;
mod render;
mod scene;
mod settings;
mod simd;
mod study;
#[cfg(test)]
mod testing;
mod texture;
#[doc(hidden)]
pub mod walk;
mod warp;

pub use crate::image::Image;
pub use error::{Error, Result};
pub use evenlight_samplers::{self as samplers, Sampler, SimdLevel};
pub use read::points::{read_points, read_points_with_warnings};
pub use read::sampler::open_sampler;
pub use render::{Progress, render, render_with_progress};
pub use scene::Scene;
pub use settings::{Heuristic, Layer, LightChoice, Settings, Strategy};
#[doc(hidden)]
pub use study::points;
pub use study::{diff, sweep};
