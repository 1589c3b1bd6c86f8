//! One slot of a digital net in base 2.

use fearless_simd::prelude::*;

use crate::{
    SLOT_DIMENSIONS,
    arithmetic::{index_bits, low_mask},
    directions::Matrix,
    hash::{Key, Keys},
    scramble,
};

/// The first `count` points of four generator matrices, Owen-scrambled for each pixel.
///
/// An index of m bits must give only m digits, as it does with upper-triangular matrices. So four dimensions share one
/// word up to 2⁸ points, and two up to 2¹⁶, and one matrix product serves all that share.
pub(crate) struct ScrambledNet {
    packed: [Matrix; SLOT_DIMENSIONS],
    index_bits: usize,
    /// The bits of a word that each dimension has: 8, 16 or 32.
    field_bits: u32,
    keys: [Key; SLOT_DIMENSIONS],
}

/// A change to a point's digits, which are packed in 1, 2 or 4 words. Each dimension has its first digit lowest.
pub(crate) trait Variant<S: Simd> {
    fn apply<const WORDS: usize>(self, words: [S::u32s; WORDS]) -> [S::u32s; WORDS];
}

impl<S: Simd> Variant<S> for () {
    #[inline(always)]
    fn apply<const WORDS: usize>(self, words: [S::u32s; WORDS]) -> [S::u32s; WORDS] {
        words
    }
}

impl ScrambledNet {
    pub(crate) fn new(matrices: &[Matrix; SLOT_DIMENSIONS], count: u32, keys: &mut Keys) -> Self {
        let index_bits = index_bits(count) as usize;
        let field_bits = index_bits.next_power_of_two().max(8);
        let mut packed = [[0; 32]; SLOT_DIMENSIONS];
        for (dimension, matrix) in matrices.iter().enumerate() {
            let position = dimension * field_bits;
            for (shared, column) in packed[position / 32].iter_mut().zip(&matrix[..index_bits]) {
                *shared |= column << (position % 32);
            }
        }
        Self { packed, index_bits, field_bits: field_bits as u32, keys: keys.keys() }
    }

    /// Returns the scrambled point `index`, for a `pixel` that is already hashed.
    #[inline(always)]
    pub(crate) fn fractions<S: Simd>(
        &self,
        simd: S,
        pixel: S::u32s,
        index: S::u32s,
        wanted: [bool; SLOT_DIMENSIONS],
    ) -> [S::u32s; SLOT_DIMENSIONS] {
        self.varied_fractions(simd, (pixel, index), wanted, ())
    }

    /// Does the same, with a change to the digits before they are scrambled.
    #[inline(always)]
    pub(crate) fn varied_fractions<S: Simd>(
        &self,
        simd: S,
        (pixel, index): (S::u32s, S::u32s),
        wanted: [bool; SLOT_DIMENSIONS],
        variant: impl Variant<S>,
    ) -> [S::u32s; SLOT_DIMENSIONS] {
        let mask = low_mask(self.field_bits);
        let mut point = match self.field_bits {
            8 => {
                let [all] = variant.apply(self.products(simd, index));
                [all & mask, (all >> 8) & mask, (all >> 16) & mask, all >> 24]
            }
            16 => {
                let [first, second] = variant.apply(self.products(simd, index));
                [first & mask, first >> 16, second & mask, second >> 16]
            }
            _ => variant.apply(self.products(simd, index)),
        };
        for dimension in 0..SLOT_DIMENSIONS {
            if wanted[dimension] {
                let key = self.keys[dimension].rehash::<S>(pixel);
                point[dimension] = scramble::owen::<S>(point[dimension], key).reverse_bits();
            }
        }
        point
    }

    #[inline(always)]
    fn products<S: Simd, const WORDS: usize>(&self, simd: S, index: S::u32s) -> [S::u32s; WORDS] {
        let mut sums = [S::u32s::splat(simd, 0); WORDS];
        // A fixed length unrolls, and the columns past the index's bits are zero.
        let bits = if WORDS == 1 { 8 } else { self.index_bits.min(32) };
        let mut probe = S::u32s::splat(simd, 1);
        for bit in 0..bits {
            let set = (index & probe).simd_eq(probe);
            for (sum, matrix) in sums.iter_mut().zip(&self.packed) {
                *sum = set.select(*sum ^ matrix[bit], *sum);
            }
            probe += probe;
        }
        sums
    }
}
