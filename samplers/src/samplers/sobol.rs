//! The Sobol' sequence, Owen-scrambled.

use std::sync::OnceLock;

use fearless_simd::prelude::*;

use super::latin;
use crate::{
    Batch, PointSet, Request, Result, SLOT_DIMENSIONS, Scramble,
    digital::{BinaryNet, OWEN_FIRST},
    directions::{self, Matrix},
    hash::{Key, Keys, Purpose},
    lanes::{self, Columns, GROUP, Kernel, impl_sampler},
    net::ScrambledNet,
    shuffle::Shuffle,
};

/// The high-dimensional Sobol' sequence on Joe and Kuo's direction numbers, with Owen's nested scramble for each
/// pixel and dimension. It is best at counts that are powers of two.
///
/// Slot `s` has dimensions `4s` to `4s + 3` of the table. The first 16 slots put their best-stratified pair first.
///
/// The table fills 5,300 slots, and in those a point does not depend on the count. Each further 5,300 slots use the
/// table again, with new scrambles and the points in a new random order.
///
/// A point set has any count and up to 21,201 dimensions, in the table's order. It takes every scramble; the usual
/// one is `owen`. Its points come in Gray-code order, so without a scramble they are SciPy's, row for row.
///
/// ```
/// use evenlight_samplers::{Points, Request, Scramble, Sobol};
///
/// let points = Points::generate(&Sobol, &Request::new(4, 2).with_scramble(Scramble::None))?;
/// assert_eq!(points.values(), [0.0, 0.0, 0.5, 0.5, 0.75, 0.25, 0.25, 0.75]);
/// # Ok::<(), evenlight_samplers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Sobol;

impl_sampler!(
    Sobol,
    "sobol",
    fill,
    fn point_set(&self, request: &Request) -> Result<Box<dyn PointSet + '_>> {
        point_set(self.name(), request)
    }
);

const TABLE_SLOTS: u32 = (directions::DIMENSIONS / SLOT_DIMENSIONS) as u32;

/// The number of slots whose matrices are cached. Few paths go deeper, so later ones are expanded for each batch.
const CACHED_SLOTS: usize = 128;

/// The order of the four dimensions within each leading slot. First is the pair with the least sum of t-values over
/// 2² to 2¹² points, and then the dimension that makes the best triple with it.
#[rustfmt::skip]
const BEST_PAIR_FIRST: [[usize; SLOT_DIMENSIONS]; 16] = [
    [0, 1, 2, 3], [0, 2, 1, 3], [1, 3, 0, 2], [0, 1, 2, 3], [0, 1, 2, 3], [0, 3, 1, 2], [0, 2, 1, 3], [0, 2, 1, 3],
    [0, 3, 1, 2], [0, 2, 3, 1], [2, 3, 1, 0], [0, 2, 3, 1], [1, 2, 0, 3], [0, 1, 2, 3], [1, 3, 0, 2], [1, 3, 0, 2],
];

pub(super) fn fill(batch: &Batch, columns: Columns) {
    let (pass, slot) = (batch.slot / TABLE_SLOTS, batch.slot % TABLE_SLOTS);
    let mut keys = Keys::new(batch.seed, Purpose::Values, batch.slot);
    let order = (pass > 0).then(|| Order::new(batch.count, &mut Keys::new(batch.seed, Purpose::Reuse, pass)));
    lanes::run(&SobolSlot::new(slot, batch.count, order, &mut keys), batch, columns);
}

/// Fills the columns from the table's slot `block`. The batch's own slot only picks the scramble.
pub(crate) fn fill_rows(batch: &Batch, block: u32, columns: Columns) {
    let mut keys = Keys::new(batch.seed, Purpose::Values, batch.slot);
    lanes::run(&SobolSlot::new(block % TABLE_SLOTS, batch.count, None, &mut keys), batch, columns);
}

/// Fills a slot as [`fill`] does, from other matrices. Latin hypercube columns fill up their last slot.
pub(super) fn fill_from_table(table: &[Matrix], batch: &Batch, mut columns: Columns) {
    let slots = table.len().div_ceil(SLOT_DIMENSIONS) as u32;
    let (pass, rest) = (batch.slot / slots, &table[(batch.slot % slots) as usize * SLOT_DIMENSIONS..]);
    let mut keys = Keys::new(batch.seed, Purpose::Values, batch.slot);
    if rest.len() < SLOT_DIMENSIONS {
        let padding = std::array::from_fn(|dimension| columns[dimension].take_if(|_| dimension >= rest.len()));
        latin::fill(&Batch { seed: keys.next_wide(), ..*batch }, padding);
    }
    let matrices = std::array::from_fn(|dimension| rest.get(dimension).copied().unwrap_or_default());
    let order = (pass > 0).then(|| Order::new(batch.count, &mut Keys::new(batch.seed, Purpose::Reuse, pass)));
    lanes::run(&SobolSlot { net: ScrambledNet::new(&matrices, batch.count, &mut keys), order }, batch, columns);
}

pub(super) fn point_set(name: &str, request: &Request) -> Result<Box<dyn PointSet>> {
    let scramble = request.check(name, directions::DIMENSIONS, OWEN_FIRST)?;
    Ok(Box::new(net((0..request.dimensions).map(directions::matrix), request, scramble)))
}

/// Returns the points of `matrices` in Gray-code order, which adds to each column the one before it.
pub(super) fn net(matrices: impl Iterator<Item = Matrix>, request: &Request, scramble: Scramble) -> BinaryNet {
    let reorder = |matrix: Matrix| std::array::from_fn(|bit| matrix[bit] ^ if bit > 0 { matrix[bit - 1] } else { 0 });
    BinaryNet::new(&Vec::from_iter(matrices.map(reorder)), request, scramble)
}

/// A random order of the points for each pixel.
pub(super) struct Order {
    shuffle: Shuffle,
    key: Key,
}

impl Order {
    pub(super) fn new(count: u32, keys: &mut Keys) -> Self {
        Self { shuffle: Shuffle::new(count), key: keys.key() }
    }

    #[inline(always)]
    pub(super) fn apply<S: Simd>(
        &self,
        simd: S,
        pixels: [S::u32s; GROUP],
        indices: [S::u32s; GROUP],
    ) -> [S::u32s; GROUP] {
        let mut keys = pixels;
        for key in &mut keys {
            *key = self.key.rehash::<S>(*key);
        }
        self.shuffle.apply(simd, indices, keys)
    }
}

/// One slot of the table, scrambled, and perhaps reordered.
pub(super) struct SobolSlot {
    net: ScrambledNet,
    order: Option<Order>,
}

impl SobolSlot {
    pub(super) fn new(slot: u32, count: u32, order: Option<Order>, keys: &mut Keys) -> Self {
        static CACHE: [OnceLock<[Matrix; SLOT_DIMENSIONS]>; CACHED_SLOTS] = [const { OnceLock::new() }; CACHED_SLOTS];
        let expand = || table_dimensions(slot as usize).map(directions::matrix);
        let net = match CACHE.get(slot as usize) {
            Some(cached) => ScrambledNet::new(cached.get_or_init(expand), count, keys),
            None => ScrambledNet::new(&expand(), count, keys),
        };
        Self { net, order }
    }
}

fn table_dimensions(slot: usize) -> [usize; SLOT_DIMENSIONS] {
    BEST_PAIR_FIRST.get(slot).unwrap_or(&[0, 1, 2, 3]).map(|offset| SLOT_DIMENSIONS * slot + offset)
}

impl Kernel for SobolSlot {
    #[inline(always)]
    fn reorder<S: Simd>(&self, simd: S, pixels: [S::u32s; GROUP], indices: [S::u32s; GROUP]) -> [S::u32s; GROUP] {
        let Some(order) = &self.order else { return indices };
        order.apply(simd, pixels, indices)
    }

    #[inline(always)]
    fn fractions<S: Simd>(
        &self,
        simd: S,
        pixel: S::u32s,
        index: S::u32s,
        wanted: [bool; SLOT_DIMENSIONS],
    ) -> [S::u32s; SLOT_DIMENSIONS] {
        self.net.fractions(simd, pixel, index, wanted)
    }
}
