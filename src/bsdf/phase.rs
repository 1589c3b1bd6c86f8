//! The Henyey–Greenstein (1941) phase function. A vertex in a medium has it as its BSDF, with no cosine.

use std::f32::consts::PI;

use evenlight_simd::{Float, Frame, Simd, Vector, record};

use super::{Bsdf, BsdfEval, BsdfSample, Coats, Compiled, Lobes};
use crate::warp::{self, Samples};

pub(crate) fn compile(g: f32) -> Compiled {
    Compiled::new(Phase { g })
}

record! {
    pub(crate) struct Phase, PhaseLanes {
        /// The mean cosine of the angle by which light turns.
        g: Float,
    }
}

impl Bsdf for Phase {
    const LOBES: Lobes = Lobes::DIFFUSE_REFLECTION.union(Lobes::DIFFUSE_TRANSMISSION);
    #[cfg(test)]
    const SPECIMENS: &[&str] = &["g = 0", "g = 0.8", "g = -0.4"];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, _: &Coats) -> BsdfEval<S> {
        // This is 1 + g² − 2g cos θ, without the cancellation at the peak.
        let square = wo.mul_add(params.g, wi).length_squared();
        let pdf = (1.0 - params.g.square()) * (0.25 / PI) / (square * square.sqrt());
        BsdfEval { f_cos: Vector::grey(pdf), pdf }
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, coats: &Coats) -> BsdfSample<S> {
        // The inverse of the distribution is arranged so that nothing is divided by g.
        let (point, g) = (warp::disk(u.u, u.v), params.g);
        let share = point.radius_squared;
        let ratio =
            2.0 * (1.0 - g).square() * g.mul_add(1.0 - share, 1.0) / g.mul_add(share.mul_add(-2.0, 1.0), 1.0).square();
        let (drop, stretch) = (ratio * share, (ratio * (2.0 - ratio * share)).safe_sqrt());
        let wi = Frame::around(-wo).to_world(Vector::new(point.x * stretch, point.y * stretch, 1.0 - drop));
        BsdfSample { wi, weight: Vector::grey(g.constant(1.0)), pdf: Self::eval(params, wo, wi, coats).pdf }
    }

    #[inline(always)]
    fn albedo<S: Simd>(simd: S, _: &Self::Lanes<S>) -> Vector<S> {
        Vector::grey(Float::splat(simd, 1.0))
    }
}
