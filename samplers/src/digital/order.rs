//! Parts whose points come in a random order.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::{BinaryNet, Part, Parts};
use crate::{
    PointSet, Request, Scramble, SimdLevel,
    arithmetic::{in_stratum, unit},
    directions::Matrix,
    hash::{Keys, Purpose, random},
    lanes::MAX_LANES,
    shuffle::{Shuffle, nested},
    with_simd,
};

/// A random permutation of the points of a request.
struct RunOrder {
    count: u32,
    key: u32,
    /// Whether it is nested, and so of the next power of two.
    is_nested: bool,
}

impl RunOrder {
    fn new(request: &Request, dimension: usize) -> Self {
        let key = Keys::new(request.seed, Purpose::Reuse, dimension as u32).next_wide() as u32;
        Self { count: request.count as u32, key, is_nested: false }
    }

    fn images(&self, first: u64, length: usize) -> Vec<u32> {
        // Whole vectors of any width, padded with an index that is in range.
        let indices = (first..).map(|index| index.min(u64::from(self.count) - 1) as u32);
        let mut indices = Vec::from_iter(indices.take(length.next_multiple_of(MAX_LANES)));
        with_simd!(SimdLevel::best(), simd => permute(simd, self, &mut indices));
        indices
    }
}

#[simd]
fn permute<S: Simd>(simd: S, order: &RunOrder, indices: &mut [u32]) {
    let (shuffle, key) = (Shuffle::new(order.count), S::u32s::splat(simd, order.key));
    for chunk in indices.chunks_exact_mut(S::u32s::LEN) {
        let index = S::u32s::from_slice(simd, chunk);
        if order.is_nested { nested(simd, index, key) } else { shuffle.apply(simd, [index], [key])[0] }
            .store_slice(chunk);
    }
}

/// A net in a run order of its own.
pub(crate) struct ShuffledNet {
    net: BinaryNet,
    order: RunOrder,
}

impl ShuffledNet {
    pub(crate) fn new(net: BinaryNet, request: &Request, first_dimension: usize) -> Self {
        Self { net, order: RunOrder::new(request, first_dimension) }
    }
}

/// Repeats the dimensions of `matrices` as often as needed, with a nested order for each group but the first.
pub(crate) fn nested_groups(matrices: &[Matrix], request: &Request, scramble: Scramble) -> Box<dyn PointSet> {
    let group = |first: usize| -> Box<dyn Part> {
        let matrices = &matrices[..matrices.len().min(request.dimensions - first)];
        if first == 0 {
            return Box::new(BinaryNet::new(matrices, request, scramble));
        }
        let order = RunOrder { is_nested: true, ..RunOrder::new(request, first) };
        Box::new(ShuffledNet { net: BinaryNet::scattered(matrices, request, scramble, first), order })
    };
    Parts::boxed(request, (0..request.dimensions).step_by(matrices.len()).map(group))
}

impl Part for ShuffledNet {
    fn width(&self) -> usize {
        self.net.width()
    }

    fn write(&self, first: u64, rows: &mut [f64], stride: usize) {
        let indices = self.order.images(first, rows.len().div_ceil(stride));
        rows.chunks_mut(stride).zip(indices).for_each(|(row, index)| self.net.point(index, row));
    }
}

/// A Latin hypercube column. It has one value in each stratum: at the centre without a scramble, and otherwise
/// jittered.
pub(crate) struct LatinColumn {
    order: RunOrder,
    jitter_key: Option<u64>,
}

impl LatinColumn {
    pub(crate) fn new(request: &Request, scramble: Scramble, dimension: usize) -> Self {
        let key = Keys::new(request.seed, Purpose::Values, dimension as u32).next_wide();
        Self { order: RunOrder::new(request, dimension), jitter_key: (scramble != Scramble::None).then_some(key) }
    }
}

impl Part for LatinColumn {
    fn write(&self, first: u64, rows: &mut [f64], stride: usize) {
        let strata = self.order.images(first, rows.len().div_ceil(stride));
        for (value, stratum) in rows.iter_mut().step_by(stride).zip(strata) {
            let jitter = self.jitter_key.map_or(0.5, |key| unit(random(key, stratum.into())));
            *value = in_stratum(stratum.into(), jitter, self.order.count.into());
        }
    }
}
