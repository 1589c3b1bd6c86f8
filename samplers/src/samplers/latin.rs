//! Latin hypercube columns (McKay, Beckman and Conover 1979), which pad other samplers.

use fearless_simd::prelude::*;

use super::independent::Noise;
use crate::{
    Batch, SLOT_DIMENSIONS,
    hash::{Key, Keys, Purpose, rehash_each},
    lanes::{self, Columns, Kernel},
    shuffle::Shuffle,
    strata::Strata,
};

/// Gives each dimension one jittered point in each of `count` strata, in an order of its own.
pub(super) fn fill(batch: &Batch, columns: Columns) {
    let mut keys = Keys::new(batch.seed, Purpose::Values, batch.slot);
    let kernel = LatinColumns {
        jitter: Noise::new(&mut keys),
        order_keys: keys.keys(),
        shuffle: Shuffle::new(batch.count),
        strata: Strata::new(batch.count),
    };
    lanes::run(&kernel, batch, columns);
}

struct LatinColumns {
    jitter: Noise,
    order_keys: [Key; SLOT_DIMENSIONS],
    shuffle: Shuffle,
    strata: Strata,
}

impl Kernel for LatinColumns {
    #[inline(always)]
    fn fractions<S: Simd>(
        &self,
        simd: S,
        pixel: S::u32s,
        index: S::u32s,
        wanted: [bool; SLOT_DIMENSIONS],
    ) -> [S::u32s; SLOT_DIMENSIONS] {
        let mut point = self.jitter.fractions(simd, pixel, index, wanted);
        let strata = self.shuffle.apply(simd, [index; SLOT_DIMENSIONS], rehash_each::<S, _>(&self.order_keys, pixel));
        for dimension in 0..SLOT_DIMENSIONS {
            if wanted[dimension] {
                point[dimension] = self.strata.point(simd, strata[dimension], point[dimension]);
            }
        }
        point
    }
}
