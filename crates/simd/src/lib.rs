//! Lane vectors of the CPU's own width, and the storage that feeds them.
//!
//! Code keeps its instruction set only while it is inlined into a `#[simd]` function. So a stage is `#[simd]`,
//! and every function or closure below it that touches lanes is `#[inline(always)]`.
//!
//! This crate is a part of `evenlight`, and promises no stable interface of its own.
#![allow(missing_docs, reason = "most methods are those of `f32` and `glam::Vec3`, in lanes")]

mod huge_pages;
mod lanes;
mod lookup;
pub mod math;
mod packed;
mod queue;
mod record;
mod slab;
mod table;
mod vector;

pub use evenlight_samplers::with_simd;
pub use fearless_simd::Simd;
pub use fearless_simd_macros::simd;
pub use huge_pages::HugePages;
pub use lanes::{Float, Int, Mask, Operand, lane_count};
pub use lookup::{gather, permute_8, prefetch_row};
pub use packed::{Packed, most_words};
pub use queue::{BATCH, Columns, Queue};
pub use record::{Lanes, Record, Sink, Source, scalar};
pub use slab::Slab;
pub use table::Table;
pub use vector::{Frame, Vector};

/// Evaluates an expression with the token of the narrowest lanes, which every CPU of the target has. They are fast
/// without `#[simd]`, and round alike on all those CPUs.
#[macro_export]
macro_rules! with_baseline {
    ($simd:ident => $body:expr) => {{
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let result = {
            let $simd = ::fearless_simd::Level::baseline().as_sse2().expect("an x86 CPU has SSE2");
            $body
        };
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let result = ::fearless_simd::dispatch!(::fearless_simd::Level::new(), $simd => $body);
        result
    }};
}
