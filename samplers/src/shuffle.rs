//! Random permutations of `0..count`, computed an element at a time.

use fearless_simd::prelude::*;

use crate::{
    arithmetic::{index_bits, low_mask, multiply_high},
    hash::mix,
};

/// How far each round rotates the keys, so that small counts give every round bits of its own.
const ROUND_ROTATIONS: [u32; 4] = [4, 12, 20, 28];

/// A family of permutations of `0..count`, one for each key.
///
/// A keyed bijection of the next power of two is repeated until it lands below the count (cycle walking, as in
/// Kensler 2013). A random rotation then makes each element's image uniform, which unbiased strata rely on.
#[derive(Clone, Copy)]
pub(crate) struct Shuffle {
    count: u32,
    mask: u32,
    fold: u32,
}

impl Shuffle {
    pub(crate) fn new(count: u32) -> Self {
        let bits = index_bits(count);
        Self { count: count.max(1), mask: low_mask(bits), fold: (bits / 2).max(1) }
    }

    /// The image of `index`, which must be below the count.
    #[inline(always)]
    pub(crate) fn apply<S: Simd>(self, simd: S, index: S::u32s, key: S::u32s) -> S::u32s {
        let offsets = mix::<S>(key);
        let mut image = self.bijection::<S>(index, key, offsets);
        if self.count.is_power_of_two() {
            // No walk is needed, and the first round's offset has made the image uniform.
            return image;
        }
        let count = S::u32s::splat(simd, self.count);
        let mut outside = image.simd_ge(count);
        while outside.any_true() {
            image = outside.select(self.bijection::<S>(image, key, offsets), image);
            outside = image.simd_ge(count);
        }
        let rotation = multiply_high::<S>(mix::<S>(offsets), count);
        image.simd_lt(rotation).select(image + count, image) - rotation
    }

    /// Multiplying carries low bits upwards, and folding brings high bits down.
    #[inline(always)]
    fn bijection<S: Simd>(self, mut word: S::u32s, factors: S::u32s, offsets: S::u32s) -> S::u32s {
        for rotation in ROUND_ROTATIONS {
            let factor = rotate::<S>(factors, rotation) | 1;
            word = ((word + rotate::<S>(offsets, rotation)) * factor) & self.mask;
            word ^= word >> self.fold;
        }
        word
    }
}

#[inline(always)]
fn rotate<S: Simd>(word: S::u32s, bits: u32) -> S::u32s {
    (word >> bits) | (word << (u32::BITS - bits))
}
