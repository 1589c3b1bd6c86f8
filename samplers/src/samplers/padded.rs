//! Sobol' points padded with a Latin hypercube.

use super::{latin, sobol};
use crate::{
    Batch,
    lanes::{Columns, impl_sampler},
};

/// [`Sobol`](crate::Sobol) in slots 0 to 2, which a renderer spends on the camera and the first hit, and Latin
/// hypercube columns after them (Owen 1994).
#[derive(Clone, Copy, Debug, Default)]
pub struct Padded;

impl_sampler!(Padded, "padded", fill);

const SOBOL_SLOTS: u32 = 3;

fn fill(batch: &Batch, columns: Columns) {
    if batch.slot < SOBOL_SLOTS { sobol::fill(batch, columns) } else { latin::fill(batch, columns) }
}
