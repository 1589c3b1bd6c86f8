//! Dielectrics that let light through (Walter et al. 2007). The material's colour tints the transmission.
//!
//! `ior` is the index below the surface over that above it, on the side of `wo`.

use std::sync::LazyLock;

use evenlight_scene::description::{Dielectric, Material};
use evenlight_simd::{Float, Record, Simd, Vector, field, record};

use super::{
    Bsdf, BsdfEval, BsdfSample, Coats, Compiled, Lobes, Source, albedo,
    compiled::constant_alpha,
    fresnel::Boundary,
    microfacet::{COMPENSATED, CORRELATED, Microfacets, beckmann_flag, refinements},
};
use crate::warp::{DELTA_PDF, Samples};

pub(super) fn compile(material: &Material, &Dielectric { ior, ref roughness, ref tint }: &Dielectric) -> Compiled {
    // With an index of 1 no facet turns a ray.
    if constant_alpha(roughness) == 0.0 || (ior - 1.0).abs() < 1e-5 {
        return Compiled::new(SmoothDielectric { ior, ..SmoothDielectric::default() })
            .bind_color(field!(SmoothDielectric.transmittance), material)
            .bind(field!(SmoothDielectric.reflectance), tint, Source::Color);
    }
    let (beckmann, refinements) = (beckmann_flag(roughness), refinements(roughness));
    if roughness.compensated {
        LazyLock::force(&albedo::GLASS[beckmann as usize]);
    }
    Compiled::new(RoughDielectric { ior, beckmann, refinements, ..RoughDielectric::default() })
        .bind_color(field!(RoughDielectric.transmittance), material)
        .bind(field!(RoughDielectric.reflectance), tint, Source::Color)
        .bind_alpha(field!(RoughDielectric.alpha), roughness)
        .bind_alpha_v([field!(RoughDielectric.stretch), field!(RoughDielectric.alpha_v)], roughness)
}

/// Returns the factor on transmitted radiance, which changes as the light's cone widens or narrows.
#[inline(always)]
pub(super) fn radiance_scale<S: Simd>(ior: Float<S>) -> Float<S> {
    ior.square().recip()
}

record! {
    pub(crate) struct SmoothDielectric, SmoothDielectricLanes {
        reflectance: Vector,
        transmittance: Vector,
        ior: Float,
    }
}

impl Bsdf for SmoothDielectric {
    const LOBES: Lobes = Lobes::DELTA_REFLECTION.union(Lobes::DELTA_TRANSMISSION);
    const IOR: Option<usize> = Some(field!(SmoothDielectric.ior));
    #[cfg(test)]
    const SPECIMENS: &[&str] = &["type = 'glass'", "type = 'glass', ior = 0.6"];

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, _: &Coats) -> BsdfSample<S> {
        let normal = glam::Vec3::Z.splat(u.u.simd());
        let (wi, reflects) = Boundary::new(wo.dot(normal), params.ior).reflect_or_refract(wo, normal, u.choice);
        let weight = reflects.select(params.reflectance, params.transmittance * radiance_scale(params.ior));
        BsdfSample { wi, weight, pdf: u.u.constant(DELTA_PDF) }
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.transmittance
    }
}

record! {
    pub(crate) struct RoughDielectric, RoughDielectricLanes {
        reflectance: Vector,
        transmittance: Vector,
        ior: Float,
        alpha: Float,
        /// The width along v is `alpha` times this, plus `alpha_v`.
        stretch: Float,
        alpha_v: Float,
        beckmann: Int,
        refinements: Int,
    }
}

impl<S: Simd> RoughDielectricLanes<S> {
    #[inline(always)]
    fn facets(&self) -> Microfacets<S> {
        Microfacets::of_widths([self.alpha, self.alpha.mul_add(self.stretch, self.alpha_v)], self.beckmann.eq(1))
    }

    /// Returns the pdf of `wi`, into which the microfacet normal `wm` reflects or refracts `wo`.
    #[inline(always)]
    fn pdf(&self, wo: Vector<S>, wm: Vector<S>, wi: Vector<S>) -> Float<S> {
        let (cos_o, cos_i, ior) = (wo.dot(wm), wi.dot(wm), self.ior);
        let fresnel = Boundary::new(cos_o, ior).reflectance;
        let jacobian = ior.square() * -cos_i * ior.mul_add(cos_i, cos_o).square().max(1e-20).recip();
        let lobe = wi.z.gt(0.0).select(fresnel * 0.25, (1.0 - fresnel) * cos_o * jacobian);
        let pdf = self.facets().ndf(wm) * self.facets().projected_area(wo).recip() * lobe;
        (cos_o.gt(0.0) & (cos_i * wi.z).gt(0.0)).select(pdf, 0.0)
    }

    /// Returns f |cos θi| / pdf, in which all but the tint and the shadowing of `wi` cancels.
    #[inline(always)]
    fn weight(&self, wo: Vector<S>, wi: Vector<S>) -> Vector<S> {
        let mut share = self.facets().smith_g1(wi);
        if !self.refinements.eq(0).all() {
            std::hint::cold_path();
            share = (self.refinements & CORRELATED).eq(0).select(share, share * self.facets().correlation(wo, wi));
            let compensated = !(self.refinements & COMPENSATED).eq(0);
            for (beckmann, table) in (0..).zip(&albedo::GLASS) {
                let lanes = compensated & self.beckmann.eq(beckmann);
                if lanes.any() {
                    share = lanes.select(share / albedo::glass(table, self.ior, self.facets().as_isotropic(wo)), share);
                }
            }
        }
        wi.z.gt(0.0).select(self.reflectance, self.transmittance * radiance_scale(self.ior)) * share
    }
}

impl Bsdf for RoughDielectric {
    const LOBES: Lobes = Lobes::GLOSSY_REFLECTION.union(Lobes::GLOSSY_TRANSMISSION);
    const IOR: Option<usize> = Some(field!(RoughDielectric.ior));
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "type = 'glass', alpha = 0.3",
        "type = 'glass', alpha = 0.4, ior = 0.7",
        "type = 'glass', alpha = 0.4, stretch = 0.6, ior = 2, distribution = 'beckmann'",
        "type = 'glass', alpha = 0.6, compensate = true",
    ];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, _: &Coats) -> BsdfEval<S> {
        let half = wi.mul_add(wi.z.le(0.0).select(params.ior, 1.0), wo);
        let pdf = params.pdf(wo, half.normalize().times_sign(half.z), wi);
        BsdfEval { f_cos: params.weight(wo, wi) * pdf, pdf }
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, _: &Coats) -> BsdfSample<S> {
        let wm = params.facets().sample_vndf(wo, u.u, u.v);
        let (wi, _) = Boundary::new(wo.dot(wm), params.ior).reflect_or_refract(wo, wm, u.choice);
        let pdf = params.pdf(wo, wm, wi);
        BsdfSample { wi, weight: pdf.gt(0.0).select(params.weight(wo, wi), Vector::zero(u.u.simd())), pdf }
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.transmittance
    }
}
