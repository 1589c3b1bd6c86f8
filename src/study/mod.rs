//! Measuring error: image comparisons, sampler sweeps, and their reports.

pub(crate) mod error;
#[allow(dead_code)]
pub(crate) mod heat;
