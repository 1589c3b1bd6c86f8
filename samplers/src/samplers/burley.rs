//! Shuffled and scrambled Sobol' points, padded slot by slot.

use std::sync::LazyLock;

use fearless_simd::prelude::*;

use crate::{
    Batch, PointSet, Request, Result, SLOT_DIMENSIONS,
    digital::{OWEN_FIRST, nested_groups},
    directions::{self, Matrix},
    hash::{Key, Keys, Purpose},
    lanes::{self, Columns, Kernel, impl_sampler},
    net::ScrambledNet,
    shuffle::nested,
};

/// The sampler of Burley (2020), as Cycles has it. Every slot is the first four Sobol' dimensions, with a scramble and
/// a nested random order of its own. Unlike [`Supercube`](crate::Supercube) it is progressive: the first 2ᵐ points are
/// a net for every m, and a point does not depend on the count.
///
/// A point set has any count, best a power of two, and up to 65,536 dimensions in groups of four. It takes every
/// scramble; the usual one is `owen`. The seed picks the orders even under `none`.
///
/// ```
/// use evenlight_samplers::{Burley, Points, Request};
///
/// let points = Points::generate(&Burley, &Request::new(100, 10))?;
/// assert_eq!(points.rows().take(64).filter(|point| point[8] < 0.125 && point[9] < 0.125).count(), 1);
/// # Ok::<(), evenlight_samplers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Burley;

impl_sampler!(
    Burley,
    "burley",
    fill,
    fn point_set(&self, request: &Request) -> Result<Box<dyn PointSet + '_>> {
        let scramble = request.check(self.name(), Request::MAX_DIMENSIONS, OWEN_FIRST)?;
        Ok(nested_groups(&*MATRICES, request, scramble))
    }
);

static MATRICES: LazyLock<[Matrix; SLOT_DIMENSIONS]> = LazyLock::new(|| std::array::from_fn(directions::matrix));

fn fill(batch: &Batch, columns: Columns) {
    fill_shuffled(&MATRICES, &mut Keys::new(batch.seed, Purpose::Values, batch.slot), batch, columns);
}

/// Fills the columns from upper-triangular matrices, in a nested random order for each pixel.
pub(super) fn fill_shuffled(matrices: &[Matrix; SLOT_DIMENSIONS], keys: &mut Keys, batch: &Batch, columns: Columns) {
    lanes::run(&Slot { net: ScrambledNet::new(matrices, batch.count, keys), order: keys.key() }, batch, columns);
}

struct Slot {
    net: ScrambledNet,
    order: Key,
}

impl Kernel for Slot {
    #[inline(always)]
    fn fractions<S: Simd>(
        &self,
        simd: S,
        pixel: S::u32s,
        index: S::u32s,
        wanted: [bool; SLOT_DIMENSIONS],
    ) -> [S::u32s; SLOT_DIMENSIONS] {
        self.net.fractions(simd, pixel, nested(simd, index, self.order.rehash::<S>(pixel)), wanted)
    }
}
