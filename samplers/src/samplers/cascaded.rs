//! Cascaded Sobol' point sets.

use std::sync::OnceLock;

use super::sobol;
use crate::{
    Batch, PointSet, Request, Result,
    arithmetic::index_bits,
    digital::{BinaryNet, OWEN_FIRST},
    directions::{self, Matrix, product},
    lanes::{Columns, impl_sampler},
};

/// The cascaded Sobol' sets of Paulin et al. (2021), Owen-scrambled. A point's stratum in one dimension is its index
/// in the next, so with 2ᵐ points every two consecutive dimensions are a (0, m, 2)-net. Other counts take the first
/// points of the next power of two. It is not progressive.
///
/// The direction numbers are Joe and Kuo's, and not those that the paper optimises for the other pairs. Rendering uses
/// 256 dimensions, and then the same again with the points in a new random order.
///
/// A point set has any count and up to 21,201 dimensions. It takes every scramble; the usual one is `owen`.
///
/// ```
/// use evenlight_samplers::{Cascaded, Points, Request};
///
/// let points = Points::generate(&Cascaded, &Request::new(64, 50))?;
/// assert_eq!(points.rows().filter(|point| point[47] < 0.125 && point[48] < 0.125).count(), 1);
/// # Ok::<(), evenlight_samplers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Cascaded;

impl_sampler!(
    Cascaded,
    "cascaded",
    fill,
    fn point_set(&self, request: &Request) -> Result<Box<dyn PointSet + '_>> {
        let scramble = request.check(self.name(), directions::DIMENSIONS, OWEN_FIRST)?;
        let matrices = matrices(index_bits(request.count as u32), request.dimensions);
        Ok(Box::new(BinaryNet::new(&matrices, request, scramble)))
    }
);

const RENDERED_DIMENSIONS: usize = 256;

fn fill(batch: &Batch, columns: Columns) {
    static TABLES: [OnceLock<Vec<Matrix>>; 33] = [const { OnceLock::new() }; 33];
    let bits = index_bits(batch.count);
    sobol::fill_from_table(TABLES[bits as usize].get_or_init(|| matrices(bits, RENDERED_DIMENSIONS)), batch, columns);
}

/// Returns the matrices from the index to each dimension, for 2 to the power `bits` points.
fn matrices(bits: u32, dimensions: usize) -> Vec<Matrix> {
    let (mut matrix, mut all) = (directions::matrix(0), Vec::with_capacity(dimensions));
    for dimension in 0..dimensions {
        if dimension > 0 {
            let sobol = directions::matrix(dimension);
            let stratum = |digits: u32| digits.reverse_bits() >> (u32::BITS - bits);
            matrix[..bits as usize].iter_mut().for_each(|column| *column = product(&sobol, stratum(*column)));
        }
        all.push(matrix);
    }
    all
}
