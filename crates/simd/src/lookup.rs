//! The operations that `fearless_simd` lacks: gathers, transposes, word permutes, reciprocals and prefetches.

#[cfg(target_arch = "x86_64")]
use fearless_simd::Level;
use fearless_simd::{Simd, prelude::*, u32x8};

use super::{Int, Mask, lane_count};

/// Chooses among x86's instruction sets while compiling. A `match` alone would leave the optimiser three copies of
/// every lookup, most of which it throws away.
macro_rules! by_level {
    ($simd:expr, $token:ident, avx512: $avx512:expr, avx2: $avx2:expr, else: $other:expr $(,)?) => {{
        #[cfg(target_arch = "x86_64")]
        let found = if const { lane_count::<S>() == 16 } {
            let Level::Avx512($token) = $simd.level() else { unreachable!("only AVX-512 has 16 lanes") };
            $avx512
        } else if const { lane_count::<S>() == 8 } {
            let Level::Avx2($token) = $simd.level() else { unreachable!("only AVX2 has 8 lanes") };
            $avx2
        } else {
            $other
        };
        #[cfg(not(target_arch = "x86_64"))]
        let found = $other;
        found
    }};
}

/// Returns `words[index]` in each lane. An index past the end reads the last word, so dead lanes are harmless.
///
/// Plain loads were measured to be no slower than the gather instructions, which would need `unsafe`.
#[inline(always)]
pub fn gather<S: Simd>(words: &[u32], index: Int<S>) -> Int<S> {
    let mut found = [0; 16];
    for (found, &index) in found[..lane_count::<S>()].iter_mut().zip(index.as_slice()) {
        *found = words[(index as usize).min(words.len() - 1)];
    }
    Int::load(index.simd(), &found)
}

/// Estimates one over each value, or over its root, to within 2⁻¹⁴. Returns `None` where dividing is as fast as
/// refining that.
#[inline(always)]
pub(super) fn estimate_inverse<S: Simd, const ROOT: bool>(value: Int<S>) -> Option<Int<S>> {
    by_level!(value.simd(), _token,
        avx512: Some(Int::load(value.simd(), &x86::inverse_avx512(_token, value.as_slice(), ROOT))),
        avx2: None,
        else: None,
    )
}

/// Returns the most words that [`permute`] chooses from: two registers.
#[inline(always)]
pub(super) const fn max_permuted<S: Simd>() -> usize {
    2 * lane_count::<S>()
}

/// Returns `words[index]` in each lane, for indices below [`max_permuted`], or below half of that unless it is `WIDE`.
/// Others give some word of `words`.
#[inline(always)]
pub(super) fn permute<S: Simd, const WIDE: bool>(words: &[u32; 32], index: Int<S>) -> Int<S> {
    by_level!(index.simd(), token,
        avx512: Int::load(index.simd(), &x86::permute_avx512(token, words, index.as_slice())),
        avx2: Int::load(index.simd(), &match WIDE {
            true => x86::permute_avx2(token, words, index.as_slice()),
            false => x86::reorder_avx2(token, words, index.as_slice()),
        }),
        else: gather(words, index),
    )
}

/// Moves the lanes of a mask to the front, in many registers. Permuting each is half the work of compressing it.
#[derive(Clone, Copy)]
pub(super) struct Order<S: Simd>(Mask<S>, Int<S>);

impl<S: Simd> Order<S> {
    #[inline(always)]
    pub fn of(keep: Mask<S>) -> Self {
        Self(keep, Int::lane_numbers(keep.simd()).compress(keep))
    }

    #[inline(always)]
    pub fn apply(self, word: Int<S>) -> Int<S> {
        by_level!(word.simd(), token,
            avx512: Int::load(word.simd(), &x86::reorder_avx512(token, word.as_slice(), self.1.as_slice())),
            avx2: Int::load(word.simd(), &x86::reorder_avx2(token, word.as_slice(), self.1.as_slice())),
            else: word.compress(self.0),
        )
    }
}

/// Returns `values[index % 8]` in each of 8 lanes.
#[inline(always)]
pub fn permute_8<S: Simd>(values: u32x8<S>, index: u32x8<S>) -> u32x8<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = values.simd.level().as_avx2() {
        return x86::reorder_avx2(token, values.as_slice(), index.as_slice()).simd_into(values.simd);
    }
    u32x8::from_fn(values.simd, |lane| values[index[lane] as usize % 8])
}

/// Returns the four words from `offset` on of each lane's row. Loading them whole and transposing them is about three
/// times as fast as gathering each. An index past the end reads the last row.
#[inline(always)]
pub(super) fn gather_4<S: Simd, R: bytemuck::Pod>(rows: &[R], index: Int<S>, offset: usize) -> [Int<S>; 4] {
    let (simd, mut blocks) = (index.simd(), [&[0; 4]; 16]);
    for (block, &index) in blocks[..lane_count::<S>()].iter_mut().zip(index.as_slice()) {
        let words: &[u32] = bytemuck::cast_slice(std::slice::from_ref(&rows[(index as usize).min(rows.len() - 1)]));
        *block = words[offset..].first_chunk().expect("the row has four words from the offset on");
    }
    let mut words = [[0; 16]; 4];
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = simd.level().as_avx2() {
        for start in (0..lane_count::<S>()).step_by(8) {
            for (word, half) in words.iter_mut().zip(x86::transpose_avx2(token, &blocks[start..start + 8])) {
                word[start..start + 8].copy_from_slice(&half);
            }
        }
        return [
            Int::load(simd, &words[0]),
            Int::load(simd, &words[1]),
            Int::load(simd, &words[2]),
            Int::load(simd, &words[3]),
        ];
    }
    for (lane, block) in blocks[..lane_count::<S>()].iter().enumerate() {
        [words[0][lane], words[1][lane], words[2][lane], words[3][lane]] = **block;
    }
    [Int::load(simd, &words[0]), Int::load(simd, &words[1]), Int::load(simd, &words[2]), Int::load(simd, &words[3])]
}

/// Starts loading `rows[index]` into the cache. The index need not be valid.
#[inline(always)]
pub fn prefetch_row<S: Simd, R>(simd: S, rows: &[R], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = simd.level().as_sse2() {
        let start = rows.as_ptr().wrapping_add(index).cast::<i8>();
        for line in 0..size_of::<R>().div_ceil(64) {
            x86::prefetch(token, start.wrapping_add(64 * line));
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, rows, index);
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::{cast, pod_read_unaligned};
    use fearless_simd::kernel;

    #[inline(always)]
    fn register<T: bytemuck::Pod>(words: &[u32]) -> T {
        pod_read_unaligned(bytemuck::cast_slice(&words[..size_of::<T>() / 4]))
    }

    kernel!(
        #[inline(always)]
        pub fn permute_avx512(_token: Avx512, words: &[u32; 32], index: &[u32]) -> [u32; 16] {
            cast(_mm512_permutex2var_epi32(register(words), register(index), register(&words[16..])))
        }
    );

    kernel!(
        #[inline(always)]
        pub fn permute_avx2(_token: Avx2, words: &[u32], index: &[u32]) -> [u32; 8] {
            let index = register(index);
            let low = _mm256_permutevar8x32_ps(register(words), index);
            let high = _mm256_permutevar8x32_ps(register(&words[8..]), index);
            cast(_mm256_blendv_ps(low, high, cast(_mm256_slli_epi32::<28>(index))))
        }
    );

    kernel!(
        #[inline(always)]
        pub fn inverse_avx512(_token: Avx512, values: &[u32], root: bool) -> [u32; 16] {
            cast(if root { _mm512_rsqrt14_ps(register(values)) } else { _mm512_rcp14_ps(register(values)) })
        }
    );

    kernel!(
        #[inline(always)]
        pub fn reorder_avx512(_token: Avx512, words: &[u32], index: &[u32]) -> [u32; 16] {
            cast(_mm512_permutexvar_epi32(register(index), register(words)))
        }
    );

    kernel!(
        #[inline(always)]
        pub fn reorder_avx2(_token: Avx2, words: &[u32], index: &[u32]) -> [u32; 8] {
            cast(_mm256_permutevar8x32_epi32(register(words), register(index)))
        }
    );

    kernel!(
        #[inline(always)]
        pub fn transpose_avx2(_token: Avx2, rows: &[&[u32; 4]]) -> [[u32; 8]; 4] {
            let a = _mm256_set_m128(cast(*rows[4]), cast(*rows[0]));
            let b = _mm256_set_m128(cast(*rows[5]), cast(*rows[1]));
            let c = _mm256_set_m128(cast(*rows[6]), cast(*rows[2]));
            let d = _mm256_set_m128(cast(*rows[7]), cast(*rows[3]));
            let (ab_low, ab_high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
            let (cd_low, cd_high) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
            cast([
                _mm256_shuffle_ps::<0x44>(ab_low, cd_low),
                _mm256_shuffle_ps::<0xee>(ab_low, cd_low),
                _mm256_shuffle_ps::<0x44>(ab_high, cd_high),
                _mm256_shuffle_ps::<0xee>(ab_high, cd_high),
            ])
        }
    );

    kernel!(
        #[inline(always)]
        pub fn prefetch(_token: Sse2, address: *const i8) {
            _mm_prefetch::<_MM_HINT_T0>(address);
        }
    );
}
