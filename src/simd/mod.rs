//! Lane vectors of the CPU's own width, and the storage that feeds them.
//!
//! Code keeps its instruction set only while it is inlined into a `#[simd]` function. So a stage is `#[simd]`,
//! and every function or closure below it that touches lanes is `#[inline(always)]`.

mod lanes;
mod lookup;
pub(crate) mod math;
mod queue;
mod record;
mod slab;
mod table;
mod vector;

pub(crate) use evenlight_samplers::with_simd;
pub(crate) use fearless_simd::Simd;
pub(crate) use fearless_simd_macros::simd;
pub(crate) use lanes::{Float, Int, Mask, lane_count};
pub(crate) use lookup::{gather, permute_16, prefetch, widen_16};
pub(crate) use queue::{BATCH, Queue};
pub(crate) use record::{Lanes, Record, Sink, Source, field, record, scalar};
pub(crate) use slab::Slab;
pub(crate) use table::Table;
pub(crate) use vector::{Frame, Vector};
