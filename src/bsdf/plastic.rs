//! A dielectric coat over a diffuse base, as in Mitsuba 3. The material's colour is that of the base.

use std::f32::consts::FRAC_1_PI;

use evenlight_scene::description::{Material, Plastic};
use evenlight_simd::{Float, Int, Simd, Vector, field, record};

use super::{
    Bsdf, BsdfEval, BsdfSample, Coats, CoatsBuilder, Compiled, Lobes, Source,
    compiled::constant_alpha,
    fresnel::Boundary,
    microfacet::{Microfacets, beckmann_flag},
};
use crate::warp::{self, DELTA_PDF, Samples};

pub(super) fn compile(material: &Material, model: &Plastic, coats: &mut CoatsBuilder) -> Compiled {
    let Plastic { ior, ref roughness, ref tint, nonlinear } = *model;
    let nonlinear = nonlinear.into();
    let (alpha, beckmann) = (constant_alpha(roughness), beckmann_flag(roughness));
    let is_textured = roughness.alpha.texture.is_some();
    let coat = coats.add(ior, (!is_textured).then_some(alpha), beckmann);
    if alpha == 0.0 {
        return Compiled::new(SmoothPlastic { ior, nonlinear, coat, ..SmoothPlastic::default() })
            .bind(field!(SmoothPlastic.tint), tint, Source::Color)
            .bind_color(field!(SmoothPlastic.albedo), material);
    }
    let params =
        RoughPlastic { ior, beckmann, nonlinear, coat, coat_steps: is_textured.into(), ..RoughPlastic::default() };
    let compiled = Compiled::new(params)
        .bind(field!(RoughPlastic.tint), tint, Source::Color)
        .bind_color(field!(RoughPlastic.albedo), material)
        .bind_alpha(field!(RoughPlastic.alpha), roughness);
    Compiled { anisotropic: false, ..compiled }
}

/// The base, as `wo` sees it through the coat.
struct Base<S: Simd> {
    /// The base's f is this, times the coat's transmittance at `wi`, over π.
    color: Vector<S>,
    /// The probability of sampling the coat instead, in proportion to the light that each returns.
    coat_pmf: Float<S>,
}

impl<S: Simd> Base<S> {
    /// `transmittance` is the coat's at `wo`, and `trapped` the share of diffuse light that it sends back down.
    #[inline(always)]
    fn new(albedo: Vector<S>, ior: Float<S>, nonlinear: Int<S>, transmittance: Float<S>, trapped: Float<S>) -> Self {
        let (entering, nonlinear) = (transmittance * ior.square().quick_recip(), nonlinear.eq(1));
        let mut color = albedo * (entering * (1.0 - trapped).recip());
        if nonlinear.any() {
            let escaping = albedo.mul_add(-trapped, Vector::grey(trapped.constant(1.0)));
            color = nonlinear.select(albedo * entering / escaping.max(Vector::grey(1.0 - trapped)), color);
        }
        let (coat, base) = ((1.0 - transmittance).max(1e-6), transmittance * albedo.sum() * (1.0 / 3.0));
        Self { color, coat_pmf: (coat * (coat + base).quick_recip()).min(1.0) }
    }

    /// `transmittance` is the coat's at `wi`.
    #[inline(always)]
    fn eval(&self, wi: Vector<S>, transmittance: Float<S>) -> BsdfEval<S> {
        let cosine_pdf = wi.z.max(0.0) * FRAC_1_PI;
        BsdfEval { f_cos: self.color * (transmittance * cosine_pdf), pdf: (1.0 - self.coat_pmf) * cosine_pdf }
    }
}

record! {
    pub(crate) struct SmoothPlastic, SmoothPlasticLanes {
        albedo: Vector,
        /// The factor on the coat's reflection.
        tint: Vector,
        ior: Float,
        /// This is 1 if light that the coat traps takes the albedo at each bounce.
        nonlinear: Int,
        /// The number of the coat's table.
        coat: Int,
    }
}

impl<S: Simd> SmoothPlasticLanes<S> {
    #[inline(always)]
    fn fresnel(&self, w: Vector<S>) -> Float<S> {
        Boundary::new(w.z, self.ior).reflectance
    }

    #[inline(always)]
    fn base(&self, wo: Vector<S>, coats: &Coats) -> Base<S> {
        Base::new(self.albedo, self.ior, self.nonlinear, 1.0 - self.fresnel(wo), coats.trapped(self.coat))
    }
}

impl Bsdf for SmoothPlastic {
    const LOBES: Lobes = Lobes::DIFFUSE_REFLECTION.union(Lobes::DELTA_REFLECTION);
    #[cfg(test)]
    const SPECIMENS: &[&str] = &["type = 'plastic', color = 1"];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, coats: &Coats) -> BsdfEval<S> {
        params.base(wo, coats).eval(wi, 1.0 - params.fresnel(wi))
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, coats: &Coats) -> BsdfSample<S> {
        let (base, wi) = (params.base(wo, coats), warp::cosine_hemisphere(u.u, u.v));
        let weight = params.tint * params.fresnel(wo) * base.coat_pmf.recip();
        let mirror = BsdfSample { wi: wo.mirrored(), weight, pdf: u.u.constant(DELTA_PDF) };
        u.choice.lt(base.coat_pmf).select(mirror, base.eval(wi, 1.0 - params.fresnel(wi)).sampled_at(wi))
    }

    #[inline(always)]
    fn cosine_lobe<S: Simd>(params: &Self::Lanes<S>, cos: Float<S>, coats: &Coats) -> [Float<S>; 2] {
        let coat = params.base(Vector::at_cosine(cos), coats).coat_pmf;
        [coat, 1.0 - coat]
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.albedo
    }
}

record! {
    pub(crate) struct RoughPlastic, RoughPlasticLanes {
        albedo: Vector,
        /// The factor on the coat's reflection.
        tint: Vector,
        ior: Float,
        alpha: Float,
        beckmann: Int,
        /// This is 1 if light that the coat traps takes the albedo at each bounce.
        nonlinear: Int,
        /// The number of the coat's table.
        coat: Int,
        /// This is 1 if `alpha` is textured, so that tables for a range of widths follow from `coat`.
        coat_steps: Int,
    }
}

/// The terms of rough plastic that depend on `wo` alone.
struct Layers<S: Simd> {
    facets: Microfacets<S>,
    /// The number of the coat's table for this width.
    coat: Int<S>,
    base: Base<S>,
}

impl<S: Simd> Layers<S> {
    #[inline(always)]
    fn new(params: &RoughPlasticLanes<S>, wo: Vector<S>, coats: &Coats) -> Self {
        let RoughPlasticLanes { albedo, ior, alpha, beckmann, nonlinear, .. } = *params;
        let coat = Coats::for_width(params.coat, params.coat_steps, alpha);
        let base = Base::new(albedo, ior, nonlinear, coats.transmittance(coat, wo.z), coats.trapped(coat));
        Self { facets: Microfacets::of_widths([alpha; 2], beckmann.eq(1)), coat, base }
    }

    #[inline(always)]
    fn eval(&self, params: &RoughPlasticLanes<S>, wo: Vector<S>, wi: Vector<S>, coats: &Coats) -> BsdfEval<S> {
        let (base, lobe) = (self.base.eval(wi, coats.transmittance(self.coat, wi.z)), self.facets.reflection(wo, wi));
        let reflected = Boundary::new(lobe.cos_half, params.ior).reflectance * lobe.f_cos;
        BsdfEval {
            f_cos: params.tint.mul_add(reflected, base.f_cos),
            pdf: lobe.pdf.mul_add(self.base.coat_pmf, base.pdf),
        }
    }
}

impl Bsdf for RoughPlastic {
    const LOBES: Lobes = Lobes::DIFFUSE_REFLECTION.union(Lobes::GLOSSY_REFLECTION);
    const IS_COMMON: bool = true;
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "type = 'plastic', color = 1, alpha = 0.05",
        "type = 'plastic', color = 0.1, alpha = 0.4, ior = 2",
        "type = 'plastic', color = 0, alpha = 0.2, ior = 0.8",
        "type = 'plastic', color = 0, alpha = 0.1, distribution = 'beckmann'",
        "type = 'plastic', color = 0.2, alpha = 0.7, distribution = 'beckmann'",
        "type = 'plastic', color = 0.9, alpha = 0.3, nonlinear = true",
    ];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, coats: &Coats) -> BsdfEval<S> {
        Layers::new(params, wo, coats).eval(params, wo, wi, coats)
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, coats: &Coats) -> BsdfSample<S> {
        let layers = Layers::new(params, wo, coats);
        let glossy = wo.reflect(layers.facets.sample_vndf(wo, u.u, u.v));
        let wi = u.choice.lt(layers.base.coat_pmf).select(glossy, warp::cosine_hemisphere(u.u, u.v));
        layers.eval(params, wo, wi, coats).sampled_at(wi)
    }

    #[inline(always)]
    fn cosine_lobe<S: Simd>(params: &Self::Lanes<S>, cos: Float<S>, coats: &Coats) -> [Float<S>; 2] {
        let coat = Layers::new(params, Vector::at_cosine(cos), coats).base.coat_pmf;
        [coat, 1.0 - coat]
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.albedo
    }
}
