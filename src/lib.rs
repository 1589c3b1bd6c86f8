//! A physically based CPU path tracer with pluggable samplers.

mod error;
mod image;
#[doc(hidden)]
pub mod output;
mod read;
mod scene;
mod settings;

pub use crate::image::Image;
pub use error::{Error, Result};
pub use evenlight_samplers::{self as samplers, Sampler, SimdLevel};
pub use settings::{Heuristic, Settings, Strategy};
