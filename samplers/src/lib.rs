//! Stateless, vectorised Monte Carlo and quasi-Monte Carlo samplers.
//!
//! Use them to integrate a function with an error bar, to generate and measure point sets, or to supply the random
//! numbers of a renderer. [`registry()`] lists the built-in samplers, such as [`Sobol`], [`Halton`] and [`Lattice`],
//! and [`parse`] finds one by name.
//!
//! # Integrating a function
//!
//! [`integrate::estimate`] averages a function over several independent randomisations of a point set. Their spread
//! gives the standard error. The integral of xy over the unit square is 1/4.
//!
//! ```
//! use evenlight_samplers::{Independent, Request, Sobol, integrate};
//!
//! // 16 replicates, each of 1,024 points in 2 dimensions.
//! let (request, product) = (Request::new(1024, 2), |x: &[f64]| x[0] * x[1]);
//! let random = integrate::estimate(&Independent, &request, 16, product)?;
//! let sobol = integrate::estimate(&Sobol, &request, 16, product)?;
//! assert!((sobol.value - 0.25).abs() < 4.0 * sobol.stderr);
//! assert!(sobol.stderr < random.stderr / 100.0);
//! # Ok::<(), evenlight_samplers::Error>(())
//! ```
//!
//! # Generating a point set
//!
//! A [`Request`] gives the count, the dimensions, the seed and the [`Scramble`]. [`Points`] holds the result in double
//! precision, and [`quality`] measures it. [`Sampler::point_set`] streams a set that is too large to hold.
//!
//! ```
//! use evenlight_samplers::{Points, Request, Scramble, Sobol, quality};
//!
//! let plain = Points::generate(&Sobol, &Request::new(4, 2).with_scramble(Scramble::None))?;
//! assert_eq!(plain.values(), [0.0, 0.0, 0.5, 0.5, 0.75, 0.25, 0.25, 0.75]);
//!
//! // By default Sobol' points get Owen's scramble, which keeps them a (0, m, 2)-net.
//! let scrambled = Points::generate(&Sobol, &Request::new(256, 2).with_seed(7))?;
//! assert_eq!(quality::t_value(&scrambled, 2)?, 0);
//! # Ok::<(), evenlight_samplers::Error>(())
//! ```
//!
//! # Sampling in a renderer
//!
//! A [`Sampler`] is a pure function from an [`Address`] to four numbers in [0, 1). The address names the seed, the
//! pixel, the sample's index, the pixel's sample count, and a *slot*: slot `s` is dimensions `4s` to `4s + 3`. Give
//! each decision along a path its own dimensions. Nothing depends on the order of calls, so any number of threads gets
//! the same values. Each seed and each pixel is an independent randomisation of the same point set.
//!
//! ```
//! use evenlight_samplers::{Address, Pixel, Sampler, Sobol};
//!
//! let (pixel, count) = (Pixel { x: 3, y: 5 }, 1024);
//! let point = |index| Sobol.sample(Address { seed: 7, pixel, index, count, slot: 0 });
//! let sum: f32 = (0..count).map(point).map(|[x, y, _, _]| x * y).sum();
//! // Independent points would miss by about 0.007.
//! assert!((sum / count as f32 - 0.25).abs() < 2e-4);
//! ```
//!
//! [`Sampler::fill`] computes the same values for a whole [`Batch`], far faster, and skips the columns that are `None`.
//!
//! ```
//! use evenlight_samplers::{Batch, Sampler, Stratified};
//!
//! // All 100 samples of pixel 0, with seed 7, in slot 0.
//! let (pixels, indices) = ([0; 100], Vec::from_iter(0..100));
//! let (mut x, mut y) = ([0.0; 100], [0.0; 100]);
//! Stratified.fill(&Batch::new(7, 100, 0, &pixels, &indices), [Some(&mut x), Some(&mut y), None, None]);
//! assert_eq!(x.iter().zip(y).filter(|&(&x, y)| x < 0.5 && y < 0.5).count(), 25);
//! ```
//!
//! Every built-in sampler is unbiased at any count and slot. Its values are multiples of 2⁻²⁴, and the same on every
//! instruction set. For Markov chains, [`mod@array`] has Array-RQMC.
//!
//! # Writing your own sampler
//!
//! Implement [`Sampler::sample`]. The other methods have defaults, so batches, point sets and integrals then work too.
//! Keep to three rules:
//!
//! - Return the same values for the same address, each in [0, 1).
//! - Make each point uniform over the seeds, in all its slots together. That is what makes estimates unbiased.
//! - Randomise each pixel and each slot separately.
//!
//! This sampler makes antithetic pairs: each odd point is the mirror image of the point before it.
//!
//! ```
//! use evenlight_samplers::{Address, Error, ErrorKind, Independent, Request, Result, Sampler, integrate};
//!
//! struct Antithetic;
//!
//! impl Sampler for Antithetic {
//!     fn sample(&self, address: Address) -> [f32; 4] {
//!         // `Independent` is a hash of the address, and so a source of random numbers that keeps the rules.
//!         let values = Independent.sample(Address { index: address.index / 2, ..address });
//!         // 1 − u could be exactly 1, so the mirror starts just below it.
//!         if address.index % 2 == 0 { values } else { values.map(|u| 1f32.next_down() - u) }
//!     }
//!
//!     fn name(&self) -> &str {
//!         "antithetic"
//!     }
//!
//!     fn check_count(&self, count: u32) -> Result<()> {
//!         match count % 2 {
//!             0 => Ok(()),
//!             _ => Err(Error::with_kind(ErrorKind::UnsupportedCount, "antithetic needs an even count")),
//!         }
//!     }
//! }
//!
//! // On a monotone function the errors of a pair nearly cancel.
//! let (request, exp) = (Request::new(64, 1), |x: &[f64]| x[0].exp());
//! let paired = integrate::estimate(&Antithetic, &request, 100, exp)?;
//! let plain = integrate::estimate(&Independent, &request, 100, exp)?;
//! assert!((paired.value - 1_f64.exp_m1()).abs() < 4.0 * paired.stderr);
//! assert!(paired.variance < plain.variance / 15.0);
//! # Ok::<(), Error>(())
//! ```
//!
//! # Errors
//!
//! An [`Error`] prints as a sentence for the user, and [`Error::kind`] classifies it.
//!
//! ```
//! use evenlight_samplers::{ErrorKind, Orthogonal, Points, Request};
//!
//! let error = Points::generate(&Orthogonal, &Request::new(60, 2)).unwrap_err();
//! assert_eq!(error.kind(), ErrorKind::UnsupportedCount);
//! assert!(error.to_string().ends_with("the nearest valid counts are 49 and 64"));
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
mod request;
mod rows;
mod rule;
mod sampler;
mod samplers;
mod scramble;
mod shuffle;
mod strata;
mod structure;

pub use error::{Error, ErrorKind, Result};
pub use level::SimdLevel;
pub use points::Points;
pub use registry::{Entry, by_name, parse, registry};
pub use request::{PointSet, Request, Scramble};
pub use sampler::{Address, Batch, Pixel, SLOT_DIMENSIONS, Sampler};
pub use samplers::{
    ArrayLattice, ArraySobol, Burley, Cascaded, CorrelatedMultiJitter, CustomSobol, Faure, Halton, HaltonPlain,
    Hammersley, Independent, LatinHypercube, Lattice, MultiJitter, Niederreiter, Orthogonal, Padded, Pmj02,
    PoissonDisk, Sobol, Stratified, Supercube, Sz, TableSampler, ZSobol,
};

/// The README, whose example runs as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
