//! Stateless, vectorised Monte Carlo and quasi-Monte Carlo samplers.
//!
//! A [`Sampler`] is a pure function from an [`Address`] (seed, pixel, index, count and slot) to four numbers in
//! [0, 1). Nothing depends on the order of calls, so any number of threads gets the same values. Each seed and each
//! pixel is an independent randomisation of the same point set.
//!
//! [`registry`] lists the built-in samplers, such as [`Sobol`], [`Halton`] and [`Lattice`], and [`parse`] finds one by
//! name. Each is unbiased at any count and slot. Their values are multiples of 2⁻²⁴, and the same on every instruction
//! set. The same constructions give [`Points`] in double precision, which [`quality`] measures and [`integrate`] uses.
//! [`mod@array`] drives Markov chains with Array-RQMC.
//!
//! # A table of points
//!
//! ```
//! use evenlight_samplers::{Points, Request, Scramble, Sobol};
//!
//! let points = Points::generate(&Sobol, &Request::new(4, 2).with_scramble(Scramble::None))?;
//! assert_eq!(points.values(), [0.0, 0.0, 0.5, 0.5, 0.75, 0.25, 0.25, 0.75]);
//! # Ok::<(), evenlight_samplers::Error>(())
//! ```
//!
//! # One point at a time
//!
//! The integral of xy over the unit square is 1/4. Independent points would miss it by about 0.007 here.
//!
//! ```
//! use evenlight_samplers::{Address, Pixel, Sampler, Sobol};
//!
//! let count = 1024;
//! let point = |index| Sobol.sample(Address { seed: 7, pixel: Pixel::default(), index, count, slot: 0 });
//! let sum: f32 = (0..count).map(point).map(|[x, y, _, _]| x * y).sum();
//! assert!((sum / count as f32 - 0.25).abs() < 2e-4);
//! ```
//!
//! # Many at once
//!
//! [`Sampler::fill`] gives the same values far faster, and skips the columns that are `None`.
//!
//! ```
//! use evenlight_samplers::{Batch, by_name};
//!
//! let sampler = by_name("stratified").unwrap();
//! let (pixels, indices) = ([0; 100], Vec::from_iter(0..100));
//! let (mut x, mut y) = ([0.0; 100], [0.0; 100]);
//! sampler.fill(&Batch::new(7, 100, 0, &pixels, &indices), [Some(&mut x), Some(&mut y), None, None]);
//! assert_eq!(x.iter().zip(y).filter(|&(&x, y)| x < 0.5 && y < 0.5).count(), 25);
//! ```

mod arithmetic;
pub mod array;
mod darts;
mod digital;
mod directions;
mod error;
mod faure;
mod generators;
mod hash;
pub mod integrate;
mod lanes;
mod level;
mod memo;
mod net;
mod points;
pub mod quality;
mod registry;
mod rows;
mod sampler;
mod samplers;
mod scramble;
mod shuffle;
mod strata;
mod structure;

pub use error::{Error, Result};
pub use level::SimdLevel;
pub use points::{PointSet, Points, Request, Scramble};
pub use registry::{Entry, by_name, parse, registry};
pub use sampler::{Address, Batch, Pixel, SLOT_DIMENSIONS, Sampler};
pub use samplers::{
    ArrayLattice, ArraySobol, CorrelatedMultiJitter, CustomSobol, Faure, Halton, HaltonPlain, Hammersley, Independent,
    LatinHypercube, Lattice, MultiJitter, Niederreiter, Orthogonal, Padded, PoissonDisk, Sobol, Stratified, Supercube,
    TableSampler, ZSobol,
};
