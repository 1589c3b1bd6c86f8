//! Measures of how evenly [`Points`](crate::Points) fill the unit cube.
//!
//! Large jobs use every core. No result depends on the number of cores or on the instruction set.
//!
//! ```
//! use evenlight_samplers::{Independent, Points, Request, Sobol, quality};
//!
//! let request = Request::new(256, 2);
//! let (net, random) = (Points::generate(&Sobol, &request)?, Points::generate(&Independent, &request)?);
//! assert!(quality::centered(&net) < quality::centered(&random) / 3.0);
//! assert!(quality::star(&net).upper < quality::star(&random).lower);
//! assert_eq!(quality::t_value(&net, 2)?, 0);
//! # Ok::<(), evenlight_samplers::Error>(())
//! ```

mod distance;
mod l2;
mod spectrum;
mod star;
mod t_value;
mod tiles;
mod work;

pub use distance::{min_distance, min_toroidal_distance};
pub use l2::{centered, l2_star, wraparound};
pub use spectrum::Spectrum;
pub use star::{Bounds, star};
pub use t_value::t_value;
