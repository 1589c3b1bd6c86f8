//! The built-in samplers, a file each.

mod halton;
mod independent;
mod latin;
mod lattice;
mod multijitter;
mod orthogonal;
mod padded;
mod poisson;
mod shifted_lattice;
mod sobol;
mod stratified;
mod supercube;
mod table;

pub use halton::Halton;
pub use independent::Independent;
pub use latin::LatinHypercube;
pub use lattice::Lattice;
pub use multijitter::{CorrelatedMultiJitter, MultiJitter};
pub use orthogonal::Orthogonal;
pub use padded::Padded;
pub use poisson::PoissonDisk;
pub use sobol::Sobol;
pub use stratified::Stratified;
pub use supercube::Supercube;
pub use table::TableSampler;
