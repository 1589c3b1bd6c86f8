//! The closed shapes that a ray is inside (Schmidt and Budge 2002, "Simple nested dielectrics in ray traced images").

use evenlight_simd::{Int, Mask, Simd, record};

/// An interior's id is its rank shifted by this, plus its number. The id 0 is the space outside all shapes.
pub(super) const RANK_SHIFT: u32 = 23;

record! {
    /// The ids of the four interiors of highest rank that hold a point. Among equals, the last entered comes first.
    pub(crate) struct Nest, Nests {
        first: Int,
        second: Int,
        third: Int,
        fourth: Int,
    }
}

impl<S: Simd> Nests<S> {
    #[inline(always)]
    pub(super) fn only(id: Int<S>) -> Self {
        Self::of([id, id.constant(0), id.constant(0), id.constant(0)])
    }

    #[inline(always)]
    fn of([first, second, third, fourth]: [Int<S>; 4]) -> Self {
        Self { first, second, third, fourth }
    }

    #[inline(always)]
    pub(super) fn ids(self) -> [Int<S>; 4] {
        [self.first, self.second, self.third, self.fourth]
    }

    /// Adds `id` in the lanes of `live`.
    #[inline(always)]
    pub(super) fn enter(self, id: Int<S>, live: Mask<S>) -> Self {
        let (mut ids, mut carried, mut has_begun) = (self.ids(), id, Mask::splat(live.simd(), false));
        for slot in &mut ids {
            has_begun = has_begun | (live & !id.eq(0) & (id >> RANK_SHIFT).ge(*slot >> RANK_SHIFT));
            (*slot, carried) = (has_begun.select(carried, *slot), has_begun.select(*slot, carried));
        }
        Self::of(ids)
    }

    /// Takes `id` out once in the lanes of `live`, if it is there.
    #[inline(always)]
    pub(super) fn leave(self, id: Int<S>, live: Mask<S>) -> Self {
        let (mut ids, mut has_begun) = (self.ids(), Mask::splat(live.simd(), false));
        for at in 0..4 {
            has_begun = has_begun | (live & ids[at].eq(id));
            ids[at] = has_begun.select(if at < 3 { ids[at + 1] } else { id.constant(0) }, ids[at]);
        }
        Self::of(ids)
    }
}
