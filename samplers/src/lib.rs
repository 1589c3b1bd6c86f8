//! Stateless, vectorised Monte Carlo and quasi-Monte Carlo samplers.

mod level;
mod sampler;

pub use level::SimdLevel;
pub use sampler::{Address, Batch, Pixel, SLOT_DIMENSIONS, Sampler};
