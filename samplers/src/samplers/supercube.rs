//! Latin supercube sampling.

use super::sobol::{Order, SobolSlot};
use crate::{
    Batch,
    hash::{Keys, Purpose},
    lanes::{self, Columns, impl_sampler},
};

/// The Latin supercube of Owen (1998): every slot is the first four Sobol' dimensions, with a scramble and a random
/// run order of its own. Deep slots are as well stratified as the first, and nothing is stratified across slots.
///
/// The order is a permutation of the whole count, so only the whole count is a net. A nested shuffle would make every
/// prefix one, but it keeps neighbouring indices together in all slots, which adds variance across them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Supercube;

impl_sampler!(Supercube, "supercube", fill);

fn fill(batch: &Batch, columns: Columns) {
    let mut keys = Keys::new(batch.seed, Purpose::Values, batch.slot);
    let order = Order::new(batch.count, &mut keys);
    lanes::run(&SobolSlot::new(0, batch.count, Some(order), &mut keys), batch, columns);
}
