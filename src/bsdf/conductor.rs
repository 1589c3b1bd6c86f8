//! Conductors, with the exact Fresnel term in each channel. The material's colour tints the reflection.

use std::sync::LazyLock;

use evenlight_scene::description::{Conductor, Material};
use evenlight_simd::{Float, Simd, Vector, field, record};

use super::{
    Bsdf, BsdfEval, BsdfSample, Coats, Compiled, Lobes, Source, albedo,
    compiled::constant_alpha,
    fresnel,
    microfacet::{COMPENSATED, CORRELATED, Microfacets, beckmann_flag, refinements},
};
use crate::warp::{DELTA_PDF, Samples};

pub(super) fn compile(material: &Material, Conductor { eta, k, roughness }: &Conductor) -> Compiled {
    if constant_alpha(roughness) == 0.0 {
        return Compiled::new(SmoothConductor::default())
            .bind_color(field!(SmoothConductor.tint), material)
            .bind(field!(SmoothConductor.eta), eta, Source::Color)
            .bind(field!(SmoothConductor.k), k, Source::Color);
    }
    if roughness.compensated {
        LazyLock::force(&albedo::MIRROR);
    }
    let (beckmann, refinements) = (beckmann_flag(roughness), refinements(roughness));
    Compiled::new(RoughConductor { beckmann, refinements, ..RoughConductor::default() })
        .bind_color(field!(RoughConductor.tint), material)
        .bind(field!(RoughConductor.eta), eta, Source::Color)
        .bind(field!(RoughConductor.k), k, Source::Color)
        .bind_alpha(field!(RoughConductor.alpha), roughness)
        .bind_alpha_v([field!(RoughConductor.stretch), field!(RoughConductor.alpha_v)], roughness)
}

#[inline(always)]
pub(super) fn reflectance<S: Simd>(cos: Float<S>, eta: Vector<S>, k: Vector<S>) -> Vector<S> {
    let (red, green) = (fresnel::conductor(cos, eta.x, k.x), fresnel::conductor(cos, eta.y, k.y));
    Vector::new(red, green, fresnel::conductor(cos, eta.z, k.z))
}

record! {
    pub(crate) struct SmoothConductor, SmoothConductorLanes {
        tint: Vector,
        eta: Vector,
        k: Vector,
    }
}

impl Bsdf for SmoothConductor {
    const LOBES: Lobes = Lobes::DELTA_REFLECTION;
    #[cfg(test)]
    const SPECIMENS: &[&str] = &["type = 'metal'", "type = 'metal', name = 'Al'"];

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, _: &Samples<S>, _: &Coats) -> BsdfSample<S> {
        let weight = params.tint * reflectance(wo.z, params.eta, params.k);
        BsdfSample { wi: wo.mirrored(), weight, pdf: wo.z.constant(DELTA_PDF) }
    }

    #[inline(always)]
    fn albedo<S: Simd>(simd: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.tint * reflectance(Float::splat(simd, 1.0), params.eta, params.k)
    }
}

record! {
    pub(crate) struct RoughConductor, RoughConductorLanes {
        tint: Vector,
        eta: Vector,
        k: Vector,
        alpha: Float,
        /// The width along v is `alpha` times this, plus `alpha_v`.
        stretch: Float,
        alpha_v: Float,
        beckmann: Int,
        refinements: Int,
    }
}

impl<S: Simd> RoughConductorLanes<S> {
    #[inline(always)]
    fn facets(&self) -> Microfacets<S> {
        Microfacets::of_widths([self.alpha, self.alpha.mul_add(self.stretch, self.alpha_v)], self.beckmann.eq(1))
    }
}

impl Bsdf for RoughConductor {
    const LOBES: Lobes = Lobes::GLOSSY_REFLECTION;
    const IS_COMMON: bool = true;
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "type = 'metal', alpha = 0.2",
        "type = 'metal', name = 'gold', alpha = 0.5, stretch = 0.3",
        "type = 'metal', name = 'copper', alpha = 0.15, stretch = 3, distribution = 'beckmann'",
        "type = 'metal', alpha = 0.6, alpha_v = 0.3, compensate = true",
        "type = 'metal', alpha = 0.8, distribution = 'beckmann', compensate = true",
    ];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, _: &Coats) -> BsdfEval<S> {
        let lobe = params.facets().reflection(wo, wi);
        let mut fresnel = params.tint * reflectance(lobe.cos_half, params.eta, params.k);
        if !params.refinements.eq(0).all() {
            std::hint::cold_path();
            let compensated = !(params.refinements & COMPENSATED).eq(0);
            if compensated.any() {
                let once = albedo::MIRROR.at(params.beckmann & 1, params.facets().as_isotropic(wo));
                fresnel = compensated.select(fresnel * albedo::compensation(once, fresnel), fresnel);
            }
            fresnel =
                (params.refinements & CORRELATED).eq(0).select(fresnel, fresnel * params.facets().correlation(wo, wi));
        }
        BsdfEval { f_cos: fresnel * lobe.f_cos, pdf: lobe.pdf }
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, coats: &Coats) -> BsdfSample<S> {
        let wi = wo.reflect(params.facets().sample_vndf(wo, u.u, u.v));
        Self::eval(params, wo, wi, coats).sampled_at(wi)
    }

    #[inline(always)]
    fn albedo<S: Simd>(simd: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.tint * reflectance(Float::splat(simd, 1.0), params.eta, params.k)
    }
}
