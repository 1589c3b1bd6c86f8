//! The built-in samplers, by name.

use crate::{Halton, Independent, Padded, Sampler, Sobol, Stratified, Supercube};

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

    /// The sampler's name, in lower case.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the sampler is, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// The sampler.
    pub fn create(&self) -> Box<dyn Sampler> {
        (self.create)()
    }
}

static ENTRIES: &[Entry] = &[
    Entry::new::<Independent>("independent", "Independent random values: plain Monte Carlo"),
    Entry::new::<Stratified>("stratified", "A jittered grid on each pair of dimensions"),
    Entry::new::<Halton>("halton", "The Halton sequence with Faure's digit permutations"),
    Entry::new::<Sobol>("sobol", "The high-dimensional Sobol' sequence, Owen-scrambled"),
    Entry::new::<Padded>("padded", "Sobol' for the camera and first hit, then a Latin hypercube"),
    Entry::new::<Supercube>("supercube", "Latin supercube: a shuffled 4D Sobol' net for each slot"),
];

/// Every built-in sampler.
pub fn registry() -> &'static [Entry] {
    ENTRIES
}

/// The built-in sampler of that name, in any letter case.
pub fn by_name(name: &str) -> Option<Box<dyn Sampler>> {
    ENTRIES.iter().find(|entry| entry.name.eq_ignore_ascii_case(name)).map(Entry::create)
}
