//! Digital nets and sequences in double precision, in any prime base and under every scramble.
//!
//! A coordinate is a generator matrix times the digits of the index. An [`Axis`] computes one in any base, and
//! [`BinaryNet`] is the same on whole words in base 2. Both step from a point to the next by one addition.

mod axis;
mod binary;
mod images;
mod nested;
mod order;

pub(crate) use axis::{Axis, Generator};
pub(crate) use binary::BinaryNet;
pub(crate) use order::{LatinColumn, ShuffledNet, nested_groups};

use crate::{PointSet, Request, Scramble};

/// The list of all scrambles, led by the usual one for a net.
pub(crate) const OWEN_FIRST: &[Scramble] =
    &[Scramble::Owen, Scramble::None, Scramble::Shift, Scramble::Digital, Scramble::Permute, Scramble::Linear];

/// The list of all scrambles, led by the one that keeps a pattern of digits.
pub(crate) const DIGITAL_FIRST: &[Scramble] =
    &[Scramble::Digital, Scramble::None, Scramble::Shift, Scramble::Permute, Scramble::Linear, Scramble::Owen];

/// The number of points in a block. Points are made a coordinate at a time, and a block stays in the cache.
const BLOCK_ROWS: usize = 512;

/// A run of adjacent coordinates of every point.
pub(crate) trait Part: Send + Sync {
    /// Returns the number of coordinates.
    fn width(&self) -> usize {
        1
    }

    /// Writes the coordinates at the start of each `stride` values, for the points from `first` on.
    fn write(&self, first: u64, rows: &mut [f64], stride: usize);
}

/// A point set whose parts stand side by side.
pub(crate) struct Parts {
    parts: Vec<Box<dyn Part>>,
    request: Request,
}

impl Parts {
    pub(crate) fn boxed(request: &Request, parts: impl IntoIterator<Item = Box<dyn Part>>) -> Box<dyn PointSet> {
        Box::new(Self { parts: Vec::from_iter(parts), request: *request })
    }
}

impl PointSet for Parts {
    fn fill(&self, first: u64, rows: &mut [f64]) {
        let Request { count, dimensions, .. } = self.request;
        assert_requested(first, rows, count, dimensions);
        for (block, rows) in rows.chunks_mut(BLOCK_ROWS * dimensions).enumerate() {
            let mut offset = 0;
            for part in &self.parts {
                part.write(first + (block * BLOCK_ROWS) as u64, &mut rows[offset..], dimensions);
                offset += part.width();
            }
        }
    }
}

fn assert_requested(first: u64, rows: &[f64], count: u64, dimensions: usize) {
    assert!(rows.len().is_multiple_of(dimensions), "the values are whole points");
    assert!(first.saturating_add((rows.len() / dimensions) as u64) <= count, "the points are among those requested");
}
