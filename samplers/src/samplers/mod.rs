//! The built-in samplers, a file each.

mod halton;
mod independent;
mod latin;
mod padded;
mod sobol;
mod stratified;
mod supercube;

pub use halton::Halton;
pub use independent::Independent;
pub use padded::Padded;
pub use sobol::Sobol;
pub use stratified::Stratified;
pub use supercube::Supercube;
