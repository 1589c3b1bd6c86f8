//! Reads many statements on all threads, while one thread lists them in order.

use rayon::prelude::*;

/// So many are read at a time, so that they stay in the cache until they are listed.
const ROUND: usize = 1 << 11;

/// Gives `list` the results of `read` for each number below `count`, a round at a time, until it returns `None`. The
/// next round is read meanwhile.
pub(super) fn read_and_list<T: Send>(
    count: usize,
    read: impl Fn(usize) -> T + Sync,
    mut list: impl FnMut(&mut Vec<T>) -> Option<()> + Send,
) -> Option<()> {
    let (mut ready, mut next) = (Vec::new(), Vec::new());
    for first in (0..count).step_by(ROUND) {
        let numbers = (first..count.min(first + ROUND)).into_par_iter();
        rayon::join(|| list(&mut ready), || numbers.map(&read).collect_into_vec(&mut next)).0?;
        std::mem::swap(&mut ready, &mut next);
    }
    list(&mut ready)
}
