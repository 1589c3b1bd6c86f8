//! Lambertian reflection and transmission, as through paper or a leaf. The material's colour is the reflectance.

use std::f32::consts::FRAC_1_PI;

use evenlight_scene::description::{Material, TexturedValue};
use evenlight_simd::{Float, Simd, Vector, field, record};

use super::{Bsdf, BsdfEval, BsdfSample, Coats, Compiled, Lobes, Source};
use crate::warp::{self, Samples};

pub(super) fn compile(material: &Material, transmittance: &TexturedValue) -> Compiled {
    Compiled::new(Translucent::default()).bind_color(field!(Translucent.reflectance), material).bind(
        field!(Translucent.transmittance),
        transmittance,
        Source::Color,
    )
}

record! {
    pub(crate) struct Translucent, TranslucentLanes {
        reflectance: Vector,
        transmittance: Vector,
    }
}

impl<S: Simd> TranslucentLanes<S> {
    #[inline(always)]
    fn reflection_pmf(&self) -> Float<S> {
        self.reflectance.sum() / (self.reflectance + self.transmittance).sum().max(1e-30)
    }
}

impl Bsdf for Translucent {
    const LOBES: Lobes = Lobes::DIFFUSE_REFLECTION.union(Lobes::DIFFUSE_TRANSMISSION);
    #[cfg(test)]
    const SPECIMENS: &[&str] = &["type = 'translucent', color = 0.3, transmittance = [0.7, 0.5, 0.1]"];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, _: Vector<S>, wi: Vector<S>, _: &Coats) -> BsdfEval<S> {
        let (reflects, cosine_pdf, pmf) = (wi.z.gt(0.0), wi.z.abs() * FRAC_1_PI, params.reflection_pmf());
        let f_cos = reflects.select(params.reflectance, params.transmittance) * cosine_pdf;
        BsdfEval { f_cos, pdf: reflects.select(pmf, 1.0 - pmf) * cosine_pdf }
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, coats: &Coats) -> BsdfSample<S> {
        let up = warp::cosine_hemisphere(u.u, u.v);
        let wi = u.choice.lt(params.reflection_pmf()).select(up, -up);
        Self::eval(params, wo, wi, coats).sampled_at(wi)
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.reflectance + params.transmittance
    }
}
