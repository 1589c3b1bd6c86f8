//! Latin supercube sampling.

use super::sobol::{Order, SobolSlot};
use crate::{
    Batch, PointSet, Request, Result, SLOT_DIMENSIONS,
    digital::{BinaryNet, OWEN_FIRST, Parts, ShuffledNet},
    directions,
    hash::{Keys, Purpose},
    lanes::{self, Columns, impl_sampler},
};

/// The Latin supercube of Owen (1998): every slot is the first four Sobol' dimensions, with a scramble and a random
/// run order of its own. Deep slots are as well stratified as the first, and nothing is stratified across slots.
///
/// The order is a permutation of the whole count, so only the whole count is a net. A nested shuffle would make every
/// prefix one, but it keeps neighbouring indices together in all slots, which adds variance across them.
///
/// A point set has any count, best a power of two, and up to 65,536 dimensions in groups of four. It takes every
/// scramble; the usual one is `owen`. The seed picks the run orders even under `none`.
///
/// ```
/// use evenlight_samplers::{Points, Request, Supercube};
///
/// let points = Points::generate(&Supercube, &Request::new(64, 10))?;
/// assert_eq!(points.rows().filter(|point| point[8] < 0.125 && point[9] < 0.125).count(), 1);
/// # Ok::<(), evenlight_samplers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Supercube;

impl_sampler!(
    Supercube,
    "supercube",
    fill,
    fn point_set(&self, request: &Request) -> Result<Box<dyn PointSet + '_>> {
        let scramble = request.check(self.name(), Request::MAX_DIMENSIONS, OWEN_FIRST)?;
        let matrices: [_; SLOT_DIMENSIONS] = std::array::from_fn(directions::matrix);
        let group = |first: usize| {
            let matrices = &matrices[..SLOT_DIMENSIONS.min(request.dimensions - first)];
            Box::new(ShuffledNet::new(BinaryNet::scattered(matrices, request, scramble, first), request, first)) as _
        };
        Ok(Parts::boxed(request, (0..request.dimensions).step_by(SLOT_DIMENSIONS).map(group)))
    }
);

fn fill(batch: &Batch, columns: Columns) {
    let mut keys = Keys::new(batch.seed, Purpose::Values, batch.slot);
    let order = Order::new(batch.count, &mut keys);
    lanes::run(&SobolSlot::new(0, batch.count, Some(order), &mut keys), batch, columns);
}
