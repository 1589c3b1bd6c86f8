//! Random permutations of `0..count`, computed an element at a time.

use fearless_simd::prelude::*;

use crate::{
    arithmetic::{index_bits, multiply_high},
    hash::mix,
    scramble::owen,
};

/// The rotation of the keys in each round, so that small counts give every round bits of its own.
const ROUND_ROTATIONS: [u32; 4] = [4, 12, 20, 28];

/// A family of permutations of `0..count`, one for each key.
///
/// A keyed bijection of the next power of two is repeated until it lands below the count (cycle walking, as in
/// Kensler 2013). A random rotation then makes each element's image uniform, which unbiased strata rely on.
#[derive(Clone, Copy)]
pub(crate) struct Shuffle {
    count: u32,
    unused_bits: u32,
}

impl Shuffle {
    pub(crate) fn new(count: u32) -> Self {
        Self { count: count.max(1), unused_bits: u32::BITS - index_bits(count) }
    }

    /// Returns the image of each index, which must be below the count, under the permutation that its key selects. The
    /// `N` vectors go through each step together, which hides the latency of the multiplications.
    #[inline(always)]
    pub(crate) fn apply<S: Simd, const N: usize>(
        self,
        simd: S,
        indices: [S::u32s; N],
        keys: [S::u32s; N],
    ) -> [S::u32s; N] {
        if self.count == 1 {
            return indices;
        }
        let mut offsets = keys;
        for offset in &mut offsets {
            *offset = mix::<S>(*offset);
        }
        let mut images = self.bijection::<S, N>(indices, keys, offsets);
        if self.count.is_power_of_two() {
            // No walk is needed, and the offsets have made the image uniform.
            return images;
        }
        let count = S::u32s::splat(simd, self.count);
        while largest::<S, N>(images).simd_ge(count).any_true() {
            let stepped = self.bijection::<S, N>(images, keys, offsets);
            for member in 0..N {
                images[member] = images[member].simd_ge(count).select(stepped[member], images[member]);
            }
        }
        for (image, offset) in images.iter_mut().zip(offsets) {
            let rotation = multiply_high::<S>(mix::<S>(offset), count);
            *image = image.simd_lt(rotation).select(*image + count, *image) - rotation;
        }
        images
    }

    /// Applies the keyed bijection. Multiplying carries low bits upwards, and reversing brings them down again. An
    /// xorshift in its place leaves the lowest bits of index and image correlated at some counts.
    #[inline(always)]
    fn bijection<S: Simd, const N: usize>(
        self,
        mut words: [S::u32s; N],
        factors: [S::u32s; N],
        offsets: [S::u32s; N],
    ) -> [S::u32s; N] {
        for rotation in ROUND_ROTATIONS {
            for member in 0..N {
                let sum = words[member] + rotate::<S>(offsets[member], rotation);
                words[member] = (sum * (rotate::<S>(factors[member], rotation) | 1)).reverse_bits() >> self.unused_bits;
            }
        }
        words
    }
}

/// Applies a random permutation that maps aligned blocks of 2ᵐ indices to such blocks (Burley 2020), and the first of
/// them to itself. So it needs no count.
#[inline(always)]
pub(crate) fn nested<S: Simd>(simd: S, index: S::u32s, key: S::u32s) -> S::u32s {
    (owen::<S>(index.reverse_bits(), key) ^ owen::<S>(S::u32s::splat(simd, 0), key)).reverse_bits()
}

#[inline(always)]
fn largest<S: Simd, const N: usize>(words: [S::u32s; N]) -> S::u32s {
    let mut largest = words[0];
    for word in words {
        largest = largest.max(word);
    }
    largest
}

#[inline(always)]
fn rotate<S: Simd>(word: S::u32s, bits: u32) -> S::u32s {
    (word >> bits) | (word << (u32::BITS - bits))
}
