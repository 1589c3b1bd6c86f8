//! The kind that absorbs everything.

use bytemuck::{Pod, Zeroable};
use evenlight_simd::{Record, Simd, Vector};

use super::{Bsdf, BsdfSample, Coats, Lobes};
use crate::warp::Samples;

/// A black surface, such as a bare emitter or the back of a one-sided material. Paths end there, so only AOVs make
/// vertices of this kind.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Black;

impl Record for Black {
    type Lanes<S: Simd> = ();
}

impl Bsdf for Black {
    const LOBES: Lobes = Lobes::empty();
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[];

    #[inline(always)]
    fn sample<S: Simd>((): &(), wo: Vector<S>, u: &Samples<S>, _: &Coats) -> BsdfSample<S> {
        BsdfSample { wi: wo, weight: Vector::zero(u.u.simd()), pdf: u.u.constant(0.0) }
    }

    #[inline(always)]
    fn albedo<S: Simd>(simd: S, (): &()) -> Vector<S> {
        Vector::zero(simd)
    }
}
