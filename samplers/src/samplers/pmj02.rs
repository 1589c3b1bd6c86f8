//! Progressive multi-jittered (0, 2) sequences.

use std::sync::LazyLock;

use super::burley::fill_shuffled;
use crate::{
    Batch, PointSet, Request, Result, SLOT_DIMENSIONS,
    digital::{OWEN_FIRST, nested_groups},
    directions::{self, Matrix},
    hash::{Keys, Purpose},
    lanes::{Columns, impl_sampler},
};

/// The pmj02 sequences of Christensen, Kensler and Kilpatrick (2018), on each pair of dimensions. The first 2ᵐ points
/// are a (0, m, 2)-net for every m. Where the points fill a square grid, each of the next as many goes to the opposite
/// quarter of its cell.
///
/// They need no table, since they are Owen-scrambled points of two generator matrices (Helmer, Christensen and Kensler
/// 2021). Each pair takes them in a nested random order. A point does not depend on the count.
///
/// A point set has any count, best a power of two, and up to 65,536 dimensions. Its first pair is in the order of the
/// construction. It takes every scramble; the usual one is `owen`.
///
/// ```
/// use evenlight_samplers::{Pmj02, Points, Request};
///
/// let points = Points::generate(&Pmj02, &Request::new(2, 2))?;
/// let [x, y, next_x, next_y] = *points.values() else { unreachable!() };
/// assert!((x < 0.5) != (next_x < 0.5) && (y < 0.5) != (next_y < 0.5));
/// # Ok::<(), evenlight_samplers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Pmj02;

impl_sampler!(
    Pmj02,
    "pmj02",
    fill,
    fn point_set(&self, request: &Request) -> Result<Box<dyn PointSet + '_>> {
        let scramble = request.check(self.name(), Request::MAX_DIMENSIONS, OWEN_FIRST)?;
        Ok(nested_groups(&MATRICES[..2], request, scramble))
    }
);

/// The first two Sobol' dimensions, twice. Earlier columns are added to each until its step stays within a cell.
static MATRICES: LazyLock<[Matrix; SLOT_DIMENSIONS]> = LazyLock::new(|| {
    let [mut x, mut y] = [0, 1].map(directions::matrix);
    for column in 0..x.len() {
        for level in 0..column / 2 {
            // The first column of a level crosses its cells diagonally, and the second along one axis.
            let [diagonal, straight] = [2 * level, 2 * level + 1];
            let leading = |at: usize| [x[at] >> level & 1, y[at] >> level & 1];
            let sums = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(first, second)| {
                let cancels = |axis: usize| leading(column)[axis] == first ^ (second * leading(straight)[axis]);
                (cancels(0) && cancels(1)).then(|| [&x, &y].map(|it| (it[diagonal] * first) ^ (it[straight] * second)))
            });
            let [across, down] = sums.into_iter().flatten().next().expect("the two columns reach all four quarters");
            (x[column], y[column]) = (x[column] ^ across, y[column] ^ down);
        }
    }
    [x, y, x, y]
});

fn fill(batch: &Batch, [x, y, z, w]: Columns) {
    let mut keys = Keys::new(batch.seed, Purpose::Values, batch.slot);
    for (pair, seed) in [([x, y, None, None], keys.next_wide()), ([z, w, None, None], keys.next_wide())] {
        if pair.iter().any(Option::is_some) {
            fill_shuffled(&MATRICES, &mut Keys::new(seed, Purpose::Values, 0), batch, pair);
        }
    }
}
