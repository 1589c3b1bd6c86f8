//! Walk on spheres (Muller 1956) for Δu = g with Dirichlet boundaries, with the sampling methods of Ho and Owen (2026),
//! "Walk on spheres and Array-RQMC". Not part of the stable interface.

pub(crate) mod boundary;
mod curve;
mod distance;
pub(crate) mod expression;
mod key;
mod method;
mod numbers;
pub(crate) mod piece;
pub(crate) mod problem;
pub(crate) mod run;
mod score;
pub(crate) mod solve;
mod source;
#[cfg(test)]
mod tests;
mod walkers;

pub use crate::study::walk::{Picture, Report, Study};
pub use method::Method;
pub use problem::Problem;
pub use solve::{Plan, Solution};
