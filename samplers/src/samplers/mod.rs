//! The built-in samplers, a file each.

mod custom_sobol;
mod faure;
mod halton;
mod hammersley;
mod independent;
mod latin;
mod lattice;
mod multijitter;
mod niederreiter;
mod orthogonal;
mod padded;
mod poisson;
mod shifted_lattice;
mod sobol;
mod stratified;
mod supercube;
mod table;
mod zsobol;

pub use custom_sobol::CustomSobol;
pub use faure::Faure;
pub use halton::{Halton, HaltonPlain};
pub use hammersley::Hammersley;
pub use independent::Independent;
pub use latin::LatinHypercube;
pub use lattice::Lattice;
pub use multijitter::{CorrelatedMultiJitter, MultiJitter};
pub use niederreiter::Niederreiter;
pub use orthogonal::Orthogonal;
pub use padded::Padded;
pub use poisson::PoissonDisk;
pub use sobol::Sobol;
pub use stratified::Stratified;
pub use supercube::Supercube;
pub use table::TableSampler;
pub use zsobol::ZSobol;
