//! The built-in samplers, by name.

use crate::{
    ArrayLattice, ArraySobol, Burley, Cascaded, CorrelatedMultiJitter, Error, ErrorKind, Faure, Halton, HaltonPlain,
    Hammersley, Independent, LatinHypercube, Lattice, MultiJitter, Niederreiter, Orthogonal, Padded, Pmj02,
    PoissonDisk, Result, Sampler, Sobol, Stratified, Supercube, Sz, ZSobol,
};

/// A built-in sampler: a row of the [`registry`].
#[derive(Debug)]
pub struct Entry {
    name: &'static str,
    summary: &'static str,
    create: fn() -> Box<dyn Sampler>,
}

impl Entry {
    const fn new<T: Sampler + Default + 'static>(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, create: || Box::new(T::default()) }
    }

    /// Returns the sampler's name, in lower case.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Returns a description of the sampler, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Creates the sampler.
    pub fn create(&self) -> Box<dyn Sampler> {
        (self.create)()
    }
}

static ENTRIES: &[Entry] = &[
    Entry::new::<Independent>("independent", "Independent random values: plain Monte Carlo"),
    Entry::new::<Stratified>("stratified", "A jittered grid on each pair of dimensions"),
    Entry::new::<Halton>("halton", "The Halton sequence with Faure's digit permutations"),
    Entry::new::<Sobol>("sobol", "The high-dimensional Sobol' sequence, Owen-scrambled"),
    Entry::new::<Sz>("sz", "SZ sequences: every pair of 16 dimensions is stratified, Owen-scrambled"),
    Entry::new::<Burley>("burley", "Shuffled and scrambled 4D Sobol' for each slot, as in Cycles"),
    Entry::new::<Pmj02>("pmj02", "Progressive multi-jittered (0,2) sequences, on each pair"),
    Entry::new::<Cascaded>("cascaded", "Cascaded Sobol': a perfect net in every two consecutive dimensions"),
    Entry::new::<Padded>("padded", "Sobol' for the camera and first hit, then a Latin hypercube"),
    Entry::new::<Supercube>("supercube", "Latin supercube: a shuffled 4D Sobol' net for each slot"),
    Entry::new::<ZSobol>("zsobol", "Sobol' shared by neighbouring pixels, for blue-noise error"),
    Entry::new::<HaltonPlain>("halton-plain", "The Halton sequence without digit permutations"),
    Entry::new::<Hammersley>("hammersley", "The Hammersley set: i/n beside plain Halton"),
    Entry::new::<Faure>("faure", "The Faure sequence: powers of the Pascal matrix in a prime base"),
    Entry::new::<Niederreiter>("niederreiter", "Niederreiter's sequence in base 2, Owen-scrambled"),
    Entry::new::<Lattice>(
        "lattice",
        "A shifted rank-1 lattice; also lattice:korobov, :fibonacci, :extensible or :1,55",
    ),
    Entry::new::<LatinHypercube>("latin", "A Latin hypercube: stratified in each dimension alone"),
    Entry::new::<MultiJitter>("multijitter", "A jittered grid that is also a Latin hypercube, on each pair"),
    Entry::new::<CorrelatedMultiJitter>("cmj", "Kensler's correlated multi-jittered points, on each pair"),
    Entry::new::<Orthogonal>("orthogonal", "An orthogonal-array Latin hypercube: a grid in every pair of a slot"),
    Entry::new::<PoissonDisk>("poisson", "Poisson-disk points on the torus, which keep a minimum distance"),
    Entry::new::<ArraySobol>("array-sobol", "Array-RQMC: a pixel's paths are sorted, then take fresh Sobol' points"),
    Entry::new::<ArrayLattice>("array-lattice", "Array-RQMC with a shifted lattice for each bounce"),
];

/// Returns every built-in sampler.
pub fn registry() -> &'static [Entry] {
    ENTRIES
}

/// Returns the sampler that [`parse`] finds, without the cause of a failure.
pub fn by_name(name: &str) -> Option<Box<dyn Sampler>> {
    parse(name).ok()
}

/// Returns the built-in sampler of that name, in any letter case. Besides the names of the [`registry`] there are
/// `lattice:korobov`, `lattice:korobov:GENERATOR`, `lattice:fibonacci`, `lattice:extensible`, and `lattice:` before a
/// generating vector.
///
/// ```
/// assert_eq!(evenlight_samplers::parse("Lattice:1,55")?.name(), "lattice:1,55");
/// # Ok::<(), evenlight_samplers::Error>(())
/// ```
pub fn parse(name: &str) -> Result<Box<dyn Sampler>> {
    let lower = name.to_ascii_lowercase();
    if let Some(parameters) = lower.strip_prefix("lattice:") {
        return Ok(Box::new(Lattice::from_parameters(parameters)?));
    }
    ENTRIES.iter().find(|entry| entry.name == lower).map(Entry::create).ok_or_else(|| {
        let names = Vec::from_iter(ENTRIES.iter().map(Entry::name));
        Error::with_kind(
            ErrorKind::UnknownName,
            format!("there is no sampler `{name}`; use one of {}", names.join(", ")),
        )
    })
}
