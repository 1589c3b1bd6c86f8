//! The Halton sequence with Faure's permutations.

use fearless_simd::prelude::*;

use super::{independent::Noise, latin};
use crate::{
    Batch, SLOT_DIMENSIONS,
    arithmetic::{Divisor, low_mask},
    faure::FaurePermutation,
    hash::{Key, Keys, Purpose},
    lanes::{self, Columns, Kernel, impl_sampler},
    strata::Strata,
};

/// Radical inverses in successive primes (Halton 1960), with the digit permutations of Faure (1992).
///
/// Each pixel adds a random digital shift after the permutations. That moves their pattern without breaking it up,
/// and keeps the strata. The digits past those that the count uses are random.
///
/// Slots 0 to 12 have the primes up to 239. Later slots are Latin hypercube columns, because neighbouring bases
/// above the count follow nearly the same pattern.
#[derive(Clone, Copy, Debug, Default)]
pub struct Halton;

impl_sampler!(Halton, "halton", fill);

const PRIMES: [u8; 52] = [
    2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97, 101, 103, 107, 109,
    113, 127, 131, 137, 139, 149, 151, 157, 163, 167, 173, 179, 181, 191, 193, 197, 199, 211, 223, 227, 229, 233, 239,
];

static PERMUTATIONS: [FaurePermutation; PRIMES.len()] = {
    let mut table = [const { FaurePermutation::new(0) }; PRIMES.len()];
    let mut dimension = 0;
    while dimension < PRIMES.len() {
        table[dimension] = FaurePermutation::new(PRIMES[dimension]);
        dimension += 1;
    }
    table
};

/// The precision of a digital shift: that of an `f32`, which leaves room to multiply by a base.
const SHIFT_BITS: u32 = 24;

fn fill(batch: &Batch, columns: Columns) {
    let Some(permutations) = PERMUTATIONS.as_chunks::<SLOT_DIMENSIONS>().0.get(batch.slot as usize) else {
        return latin::fill(batch, columns);
    };
    let mut keys = Keys::new(batch.seed, Purpose::Values, batch.slot);
    let kernel = HaltonSlot {
        jitter: Noise::new(&mut keys),
        shift_keys: keys.keys(),
        inverses: permutations.each_ref().map(|permutation| RadicalInverse::new(permutation, batch.count)),
    };
    lanes::run(&kernel, batch, columns);
}

struct HaltonSlot {
    jitter: Noise,
    shift_keys: [Key; SLOT_DIMENSIONS],
    inverses: [RadicalInverse; SLOT_DIMENSIONS],
}

impl Kernel for HaltonSlot {
    #[inline(always)]
    fn fractions<S: Simd>(
        &self,
        simd: S,
        pixel: S::u32s,
        index: S::u32s,
        wanted: [bool; SLOT_DIMENSIONS],
    ) -> [S::u32s; SLOT_DIMENSIONS] {
        let mut point = self.jitter.fractions(simd, pixel, index, wanted);
        for dimension in 0..SLOT_DIMENSIONS {
            if wanted[dimension] {
                let shift = self.shift_keys[dimension].rehash::<S>(pixel);
                point[dimension] = self.inverses[dimension].fraction(simd, index, shift, point[dimension]);
            }
        }
        point
    }
}

struct RadicalInverse {
    permutation: &'static FaurePermutation,
    base: Divisor,
    digits: u32,
    strata: Strata,
}

impl RadicalInverse {
    fn new(permutation: &'static FaurePermutation, count: u32) -> Self {
        let base = permutation.base();
        let (mut digits, mut strata) = (0, 1);
        // Further digits would be finer than an `f32`.
        while strata < count.min(1 << SHIFT_BITS) {
            digits += 1;
            strata *= base;
        }
        Self { permutation, base: Divisor::new(base), digits, strata: Strata::new(strata) }
    }

    #[inline(always)]
    fn fraction<S: Simd>(&self, simd: S, mut index: S::u32s, mut shift: S::u32s, jitter: S::u32s) -> S::u32s {
        let base = self.permutation.base();
        let mut stratum = S::u32s::splat(simd, 0);
        for _ in 0..self.digits {
            let (rest, digit) = self.base.divide(simd, index);
            index = rest;
            // Multiplying a fraction by the base lifts its next digit above the point.
            shift = (shift & low_mask(SHIFT_BITS)) * base;
            let sum = self.permutation.apply(simd, digit) + (shift >> SHIFT_BITS);
            // Below the base the difference wraps round, so the minimum is the sum modulo the base.
            stratum = stratum * base + sum.min(sum - base);
        }
        self.strata.point(simd, stratum, jitter)
    }
}
