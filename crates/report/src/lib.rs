//! Pages, plots and tables for reports, and the files and pictures of point sets.
//!
//! This crate is a part of `evenlight`, and promises no stable interface of its own.

pub mod diff;
mod markup;
pub mod page;
pub mod points;
mod sampler;
mod tables;
#[cfg(test)]
mod tests;

pub use self::{sampler::open_sampler, tables::sampler_of_tables};
