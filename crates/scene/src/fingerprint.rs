//! Hashes everything in a scene's description that can change a pixel, whichever files it came from.
//!
//! Checkpoints store the hash, so it must stay the same for every scene that an earlier release could read. Never
//! change a tag or the order of the values, and feed a new field through [`added`] or [`flagged`]. The released
//! tags look like Rust paths, but they are only strings. `tests/stored` holds a checkpoint of every variant.

use std::{collections::HashMap, sync::Arc};

use bytemuck::Pod;
use evenlight_simd::Slab;
use glam::{DAffine3, DMat3, DVec2, DVec3, Vec2, Vec3};
use xxhash_rust::xxh3::Xxh3;

/// Returns the hash of `parts`, in order.
pub(crate) fn of(parts: &[&dyn Feed]) -> u128 {
    let mut hasher = Hasher::default();
    parts.iter().for_each(|part| part.feed(&mut hasher));
    hasher.flush();
    hasher.state.digest128()
}

/// Short values are hashed together, about this many bytes at a time, since each update has a cost of its own.
const BATCH: usize = 1 << 12;

#[derive(Default)]
pub(crate) struct Hasher {
    state: Xxh3,
    /// The bytes that follow those in `state`.
    pending: Vec<u8>,
    /// The hashes of shared values by address, so that a mesh or an image is read once however often it is used.
    shared: HashMap<usize, u128>,
}

impl Hasher {
    #[inline]
    pub fn tag(&mut self, tag: &str) {
        self.write(tag.as_bytes());
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        if self.pending.len() + bytes.len() <= BATCH {
            self.pending.extend_from_slice(bytes);
        } else {
            self.flush();
            self.state.update(bytes);
        }
    }

    fn flush(&mut self) {
        self.state.update(&self.pending);
        self.pending.clear();
    }
}

/// A value that is part of the fingerprint.
pub(crate) trait Feed {
    fn feed(&self, hasher: &mut Hasher);

    fn feed_all(items: &[Self], hasher: &mut Hasher)
    where
        Self: Sized,
    {
        items.iter().for_each(|item| item.feed(hasher));
    }
}

/// Implements [`Feed`] as the tag of the pattern that matches, followed by the listed values.
///
/// The patterns must be exhaustive and may leave no variable unused, so a new field or variant does not compile until
/// it is hashed too.
macro_rules! fingerprint {
    ($($type:ty { $($pattern:pat => $tag:literal [$($value:expr),*],)+ })+) => {$(
        impl $crate::fingerprint::Feed for $type {
            #[deny(unused_variables)]
            fn feed(&self, hasher: &mut $crate::fingerprint::Hasher) {
                match self {
                    $($pattern => {
                        hasher.tag($tag);
                        $($value.feed(hasher);)*
                    })+
                }
            }
        }
    )+};
}

pub(crate) use fingerprint;

/// A field that a released description lacked. It leaves the hash as it was, unless it is in use.
pub(crate) struct Added<'a>(&'static str, Option<&'a dyn Feed>);

pub(crate) fn added<'a, T: Feed>(tag: &'static str, value: &'a Option<T>) -> Added<'a> {
    Added(tag, value.as_ref().map(|value| value as &dyn Feed))
}

pub(crate) fn flagged(tag: &'static str, is_set: &bool) -> Added<'static> {
    Added(tag, is_set.then_some(&1u8))
}

impl Feed for Added<'_> {
    #[inline]
    fn feed(&self, hasher: &mut Hasher) {
        if let Self(tag, Some(value)) = self {
            hasher.tag(tag);
            value.feed(hasher);
        }
    }
}

/// Plain numbers, whose lists are hashed in one piece.
trait Plain: Pod {}

impl Plain for u8 {}
impl Plain for usize {}
impl Plain for u32 {}
impl Plain for [u32; 2] {}
impl Plain for DMat3 {}
impl Plain for f32 {}
impl Plain for f64 {}
impl Plain for [u32; 3] {}
impl Plain for Vec2 {}
impl Plain for Vec3 {}
impl Plain for DVec2 {}
impl Plain for DVec3 {}
impl Plain for DAffine3 {}

impl<T: Plain> Feed for T {
    #[inline]
    fn feed(&self, hasher: &mut Hasher) {
        hasher.write(bytemuck::bytes_of(self));
    }

    fn feed_all(items: &[Self], hasher: &mut Hasher) {
        hasher.write(bytemuck::cast_slice(items));
    }
}

impl<T: Feed> Feed for Vec<T> {
    fn feed(&self, hasher: &mut Hasher) {
        self.len().feed(hasher);
        T::feed_all(self, hasher);
    }
}

impl<T: Feed + Pod> Feed for Slab<T> {
    fn feed(&self, hasher: &mut Hasher) {
        self.len().feed(hasher);
        T::feed_all(self, hasher);
    }
}

impl<T: Feed> Feed for Option<T> {
    fn feed(&self, hasher: &mut Hasher) {
        u8::from(self.is_some()).feed(hasher);
        self.iter().for_each(|value| value.feed(hasher));
    }
}

impl<T: Feed> Feed for Arc<T> {
    fn feed(&self, hasher: &mut Hasher) {
        let address = Arc::as_ptr(self).addr();
        if !hasher.shared.contains_key(&address) {
            hasher.flush();
            let outer = std::mem::take(&mut hasher.state);
            T::feed(self, hasher);
            hasher.flush();
            hasher.shared.insert(address, std::mem::replace(&mut hasher.state, outer).digest128());
        }
        hasher.write(&hasher.shared[&address].to_le_bytes());
    }
}

#[cfg(test)]
mod tests {
    use xxhash_rust::xxh3::xxh3_128;

    use super::*;

    #[test]
    fn the_hash_is_that_of_all_the_bytes_wherever_a_batch_ends() {
        for length in (BATCH - 40..BATCH + 10).chain([0, 3 * BATCH]) {
            let list = Vec::from_iter((0..length).map(|at| (at * 7) as u8));
            let own = [&length.to_ne_bytes()[..], &list].concat();
            let all = [&[5], &own[..], &xxh3_128(&own).to_le_bytes(), &[6]].concat();
            assert_eq!(of(&[&5u8, &list, &Arc::new(list.clone()), &6u8]), xxh3_128(&all), "{length}");
        }
    }
}
