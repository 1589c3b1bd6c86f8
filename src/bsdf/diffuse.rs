//! Lambertian reflection.

use std::f32::consts::FRAC_1_PI;

use evenlight_scene::description::{Color, Material};
use evenlight_simd::{Float, Simd, Vector, field, record};

use super::{Bsdf, BsdfEval, BsdfSample, Coats, Compiled, Lobes, black::Black};
use crate::warp::{self, Samples};

pub(super) fn compile(material: &Material) -> Compiled {
    match material.color.constant {
        Color::ZERO => Compiled::new(Black),
        albedo => Compiled::new(Diffuse { albedo }).bind_color(field!(Diffuse.albedo), material),
    }
}

record! {
    pub(crate) struct Diffuse, DiffuseLanes {
        albedo: Vector,
    }
}

impl Bsdf for Diffuse {
    const LOBES: Lobes = Lobes::DIFFUSE_REFLECTION;
    const IS_COMMON: bool = true;
    #[cfg(test)]
    const SPECIMENS: &[&str] = &["type = 'diffuse', color = 1"];

    #[inline(always)]
    fn eval<S: Simd>(params: &DiffuseLanes<S>, _: Vector<S>, wi: Vector<S>, _: &Coats) -> BsdfEval<S> {
        let pdf = wi.z.max(0.0) * FRAC_1_PI;
        BsdfEval { f_cos: params.albedo * pdf, pdf }
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &DiffuseLanes<S>, _: Vector<S>, u: &Samples<S>, _: &Coats) -> BsdfSample<S> {
        let wi = warp::cosine_hemisphere(u.u, u.v);
        BsdfSample { wi, weight: params.albedo, pdf: wi.z * FRAC_1_PI }
    }

    #[inline(always)]
    fn cosine_lobe<S: Simd>(_: &Self::Lanes<S>, cos: Float<S>, _: &Coats) -> [Float<S>; 2] {
        [cos.constant(0.0), cos.constant(1.0)]
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &DiffuseLanes<S>) -> Vector<S> {
        params.albedo
    }
}
