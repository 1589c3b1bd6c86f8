//! The SZ sequences.

use std::sync::LazyLock;

use fearless_simd::{prelude::*, u8x16};

use crate::{
    Batch, PointSet, Request, Result, SLOT_DIMENSIONS,
    digital::{OWEN_FIRST, nested_groups},
    directions::{Matrix, product},
    hash::{Key, Keys, Purpose},
    lanes::{self, Columns, Kernel, impl_sampler},
    net::{ScrambledNet, Variant},
    shuffle::nested,
};

/// The SZ sequence of Ahmed, Pharr, Ostromoukhov and Huang (2025), Owen-scrambled. Each aligned pair of dimensions is a
/// (0, 2)-sequence in base 2, each slot a (0, 4)-sequence in base 4, and each block of four slots a (0, 16)-sequence in
/// base 16. So at 256 points every pair of a block's dimensions fills a 16 × 16 grid.
///
/// Each block after the first takes its points in a nested random order. A point does not depend on the count.
///
/// The first 16 points of the plain sequence are the same in every slot, which can make it far noisier than independent
/// points. So in a render each pixel also permutes the dimensions and the digits of each slot, in one of 64 ways that
/// keep all of the properties above.
///
/// A point set has any count, best a power of two, and up to 65,536 dimensions. It takes every scramble; the usual one
/// is `owen`. The seed picks the orders of the later blocks even under `none`.
///
/// ```
/// use evenlight_samplers::{Points, Request, Sz};
///
/// let points = Points::generate(&Sz, &Request::new(256, 16))?;
/// assert_eq!(points.rows().filter(|point| point[1] < 0.0625 && point[14] < 0.0625).count(), 1);
/// # Ok::<(), evenlight_samplers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Sz;

impl_sampler!(
    Sz,
    "sz",
    fill,
    fn point_set(&self, request: &Request) -> Result<Box<dyn PointSet + '_>> {
        let scramble = request.check(self.name(), Request::MAX_DIMENSIONS, OWEN_FIRST)?;
        Ok(nested_groups(&*MATRICES, request, scramble))
    }
);

const BLOCK: usize = 16;
const BLOCK_SLOTS: u32 = (BLOCK / SLOT_DIMENSIONS) as u32;

/// The matrices that multiply by a basis of GF(16), each with its side and its columns. The first is GF(2)'s 1, and the
/// second generates GF(4). The others are [[0, e], [ωe, e]], where e is 1 or ω.
const BASIS: [(usize, [u32; 4]); 4] = [
    (1, [1, 0, 0, 0]),
    (2, [0b10, 0b11, 0, 0]),
    (4, [0b1000, 0b1100, 0b0101, 0b1010]),
    (4, [0b1100, 0b0100, 0b1010, 0b1111]),
];

/// Dimension d has the product of the Pascal matrices of the basis, over the set bits of d.
static MATRICES: LazyLock<[Matrix; BLOCK]> = LazyLock::new(|| {
    std::array::from_fn(|dimension| {
        let factors = (0..BASIS.len()).filter(|bit| dimension >> bit & 1 == 1).map(|bit| pascal(BASIS[bit]));
        factors.fold(std::array::from_fn(|bit| 1 << bit), |left: Matrix, right| right.map(|it| product(&left, it)))
    })
});

/// Returns the matrix that has the block C(j, i) Xʲ⁻ⁱ at (i, j).
fn pascal((side, element): (usize, [u32; 4])) -> Matrix {
    std::array::from_fn(|column| {
        let (j, unit) = (column / side, 1 << (column % side));
        let block = |i: usize| (i..j).fold(unit, |power, _| product(&element, power)) << (i * side);
        // By Lucas's theorem, these are the odd binomial coefficients.
        (0..=j).filter(|i| i & j == *i).map(block).sum()
    })
}

fn fill(batch: &Batch, columns: Columns) {
    let (block, slot) = (batch.slot / BLOCK_SLOTS, (batch.slot % BLOCK_SLOTS) as usize);
    let mut keys = Keys::new(batch.seed, Purpose::Values, batch.slot);
    let mut matrices = MATRICES.as_chunks::<SLOT_DIMENSIONS>().0[slot];
    // The kernel folds the odd dimensions again, unless it folds the even ones instead.
    for odd in [1, 3] {
        matrices[odd] = matrices[odd].map(|column| column ^ (column >> 1 & EVEN_BITS));
    }
    let [order, variant] = Keys::new(batch.seed, Purpose::Reuse, block).keys();
    let (net, order) = (ScrambledNet::new(&matrices, batch.count, &mut keys), (block > 0).then_some(order));
    let variants = VARIANTS.map(|it| it.to_le_bytes()[slot] << 2);
    lanes::run(&Slot { net, order, variant, variants }, batch, columns);
}

/// Each variant has a byte for each slot of a block, from `data/sz_variants.py`. Two of its bits swap the dimensions of
/// the slot, two are a multiplier in GF(4), and the lowest two say which dimension of each pair is folded.
#[rustfmt::skip]
static VARIANTS: [u32; 64] = [
    0x3b1d_0825, 0x0a13_3910, 0x0313_1b2c, 0x232b_130c, 0x1a0d_1c12, 0x373b_131e, 0x0b28_351f, 0x351f_2b3b,
    0x2435_050c, 0x3120_080d, 0x3b33_2926, 0x1d34_3424, 0x270e_3715, 0x193b_2021, 0x1617_1b19, 0x0f0c_2d20,
    0x2318_272d, 0x1020_393f, 0x1d34_3231, 0x2e37_2c35, 0x2031_1e3e, 0x321e_1f0b, 0x1b20_1f02, 0x0b14_3b2f,
    0x2d07_2820, 0x3120_202c, 0x181a_340a, 0x150e_1c2d, 0x1727_020b, 0x3810_1f00, 0x1f24_080b, 0x351e_0a1a,
    0x3524_1c2c, 0x071d_0218, 0x0607_2120, 0x393f_1c12, 0x0339_112f, 0x0301_2f2d, 0x392a_0b14, 0x2232_0903,
    0x131f_2c0f, 0x0b1f_0c05, 0x1c10_0e13, 0x0333_0605, 0x013e_0e0c, 0x322f_2f3b, 0x0011_3b24, 0x3d38_0b09,
    0x0b07_0b1a, 0x082a_3a2f, 0x1631_0515, 0x0815_1310, 0x3321_3a28, 0x1631_0f1a, 0x2c2b_0313, 0x0c05_3b13,
    0x2d3c_0b28, 0x021b_170c, 0x1d3d_0504, 0x362c_0e13, 0x1604_3b3c, 0x0832_1f24, 0x1616_1128, 0x1b20_1910,
];

/// The first bit of each base-4 digit, the first base-4 digit of each base-16 one, and the first bit of that.
const EVEN_BITS: u32 = 0x5555_5555;
const EVEN_PAIRS: u32 = 0x3333_3333;
const FIRST_BITS: u32 = 0x1111_1111;

/// With its odd dimensions unfolded, the net is Faure's in base 4.
struct Slot {
    net: ScrambledNet,
    order: Option<Key>,
    variant: Key,
    /// Its six bits of each variant, as the highest of a byte.
    variants: [u8; 64],
}

impl Slot {
    /// Returns in each lane's highest byte the variant that the six highest bits of `hash` pick.
    #[inline(always)]
    fn pick<S: Simd>(&self, simd: S, hash: S::u32s) -> S::u32s {
        let places: S::u8s = ((hash >> 2) & 0x0f00_0000).bitcast();
        let mut quarters = [hash; 4];
        for (quarter, bytes) in quarters.iter_mut().zip(self.variants.as_chunks::<16>().0) {
            let block = S::u8s::block_splat(u8x16::from_slice(simd, bytes));
            *quarter = block.swizzle_dyn_within_blocks(places).bitcast();
        }
        let (is_upper, is_odd) = (hash.cast_signed().simd_lt(0), (hash << 1).cast_signed().simd_lt(0));
        is_upper.select(is_odd.select(quarters[3], quarters[2]), is_odd.select(quarters[1], quarters[0]))
    }
}

impl Kernel for Slot {
    #[inline(always)]
    fn fractions<S: Simd>(
        &self,
        simd: S,
        pixel: S::u32s,
        mut index: S::u32s,
        wanted: [bool; SLOT_DIMENSIONS],
    ) -> [S::u32s; SLOT_DIMENSIONS] {
        if let Some(order) = self.order {
            index = nested(simd, index, order.rehash::<S>(pixel));
        }
        let bits = self.pick(simd, self.variant.rehash::<S>(pixel));
        self.net.varied_fractions(simd, (pixel, index), wanted, Map::<S>(bits))
    }
}

/// A slot's six bits of a variant, in the highest bits of each lane.
struct Map<S: Simd>(S::u32s);

impl<S: Simd> Variant<S> for Map<S> {
    #[inline(always)]
    fn apply<const WORDS: usize>(self, mut words: [S::u32s; WORDS]) -> [S::u32s; WORDS] {
        let (Self(bits), field) = (self, 8 * WORDS);
        for (distance, is_swapped) in [(2 * field, spread::<S>(bits)), (field, spread::<S>(bits << 1))] {
            let before = words;
            for (at, word) in words.iter_mut().enumerate() {
                let swapped = match distance {
                    8 => ((*word >> 8) & 0x00ff_00ff) | ((*word & 0x00ff_00ff) << 8),
                    16 => (*word >> 16) | (*word << 16),
                    _ => before[at ^ (distance / 32)],
                };
                *word ^= (*word ^ swapped) & is_swapped;
            }
        }
        let (once, turned) = (spread::<S>(bits << 2) & EVEN_PAIRS, spread::<S>(bits << 3));
        let (first_fold, second_fold) = (spread::<S>(bits << 4), spread::<S>(bits << 5));
        for (at, digits) in words.iter_mut().enumerate() {
            // Each even base-4 digit gains a random multiple of the next, which only reorders the slot's points.
            let (next, last) = (*digits >> 2, (*digits >> 3) & FIRST_BITS);
            let sheared = *digits ^ (next & once) ^ ((last | ((next & FIRST_BITS) ^ last) << 1) & turned);
            // These are the word's bits that belong to the first pair, and to the odd dimensions.
            let (first_pair, odd): (u32, u32) = match WORDS {
                1 => (0x0000_ffff, 0xff00_ff00),
                2 => ([!0, 0][at], 0xffff_0000),
                _ => ([!0, 0][at / 2], [0, !0][at % 2]),
            };
            // One dimension of each pair adds the second bit of each base-4 digit to the first.
            let fold = ((first_fold & first_pair) | (second_fold & !first_pair)) ^ odd;
            *digits = sheared ^ ((sheared >> 1) & fold & EVEN_BITS);
        }
        words
    }
}

/// Copies the highest bit to all.
#[inline(always)]
fn spread<S: Simd>(bits: S::u32s) -> S::u32s {
    (bits.cast_signed() >> 31).cast_unsigned()
}
