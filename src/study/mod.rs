//! Measuring error: image comparisons, sampler sweeps, and their reports.

pub mod diff;
pub(crate) mod error;
pub(crate) mod heat;
pub(crate) mod page;
pub mod points;
pub mod sweep;
pub(crate) mod walk;
