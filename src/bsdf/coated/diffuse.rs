//! A coat over a diffuse base, which forgets where its light came from. So the way in and the way out are independent.

use std::f32::consts::FRAC_1_PI;

use evenlight_scene::description::{Coat, Material};
use evenlight_simd::{Float, Int, Simd, Vector, field, record};

use super::{ALL_REFLECTION, Top, constant_width, mirror, series, slab, table_for, walk::Subject};
use crate::{
    bsdf::{Bsdf, BsdfEval, BsdfSample, Coats, CoatsBuilder, Compiled, Lobes},
    warp::{self, Samples},
};

/// Diffuse light leaves about as easily as that at this cosine.
const MEAN_COSINE: f32 = 0.6;

pub(crate) fn compile(material: &Material, coat: &Coat, coats: &mut CoatsBuilder) -> Compiled {
    let [table, steps] = coats.add_slab(slab(coat, Subject::Entering), constant_width(&coat.roughness));
    Compiled::new(CoatedDiffuse { ior: coat.ior, table, steps, bounces: coat.bounces, ..CoatedDiffuse::default() })
        .bind_color(field!(CoatedDiffuse.albedo), material)
        .bind_alpha(field!(CoatedDiffuse.alpha), &coat.roughness)
        .bind_alpha_v([field!(CoatedDiffuse.stretch), field!(CoatedDiffuse.alpha_v)], &coat.roughness)
}

record! {
    pub(crate) struct CoatedDiffuse, CoatedDiffuseLanes {
        albedo: Vector,
        ior: Float,
        alpha: Float,
        /// The width along v is `alpha` times this, plus `alpha_v`.
        stretch: Float,
        alpha_v: Float,
        /// The number of the coat's table, and 1 if tables for a range of widths follow it.
        table: Int,
        steps: Int,
        bounces: Int,
    }
}

/// The terms of a coated diffuse base that depend on `wo` alone.
struct OverDiffuse<'a, S: Simd> {
    top: Top<S>,
    coats: &'a Coats,
    table: Int<S>,
    /// The base's f is this, times the light that enters along `wi`, over π.
    color: Vector<S>,
    top_pmf: Float<S>,
}

impl<'a, S: Simd> OverDiffuse<'a, S> {
    #[inline(always)]
    fn new(params: &CoatedDiffuseLanes<S>, wo: Vector<S>, coats: &'a Coats) -> Self {
        let CoatedDiffuseLanes { albedo, ior, alpha, stretch, alpha_v, table, steps, bounces } = *params;
        let widths = [alpha, alpha.mul_add(stretch, alpha_v)];
        let (top, table) = (Top::new(widths, ior), table_for([table, steps], widths));
        let mut layers = Self { top, coats, table, color: albedo, top_pmf: ior };
        layers.color = albedo
            * series(albedo * coats.trapped(table), bounces)
            * (layers.entering(wo) * ior.square().quick_recip());
        let diffuse = layers.color.sum() * coats.transmittance(table, ior.constant(MEAN_COSINE));
        let reflected = layers.top.fresnel(wo).max(1e-6);
        Self { top_pmf: (reflected * diffuse.mul_add(1.0 / 3.0, reflected).quick_recip()).min(1.0), ..layers }
    }

    /// Returns the share of the light along `w` that reaches the base.
    #[inline(always)]
    fn entering(&self, w: Vector<S>) -> Float<S> {
        self.coats.transmittance(self.table, self.top.interface.facets.as_isotropic(w)[1])
    }

    #[inline(always)]
    fn eval(&self, wo: Vector<S>, wi: Vector<S>) -> BsdfEval<S> {
        let cosine_pdf = wi.z.max(0.0) * FRAC_1_PI;
        let base =
            BsdfEval { f_cos: self.color * (self.entering(wi) * cosine_pdf), pdf: (1.0 - self.top_pmf) * cosine_pdf };
        self.top.over(base, self.top_pmf, wo, wi)
    }
}

impl Bsdf for CoatedDiffuse {
    const LOBES: Lobes = ALL_REFLECTION;
    const IS_COMMON: bool = true;
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "type = 'coated_diffuse', color = 1",
        "type = 'coated_diffuse', color = 1, alpha = 0.2",
        "type = 'coated_diffuse', color = [0.1, 0.4, 0.8], alpha = 0.5, alpha_v = 0.2, thickness = 0.1, bounces = 5",
    ];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, coats: &Coats) -> BsdfEval<S> {
        OverDiffuse::new(params, wo, coats).eval(wo, wi)
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, coats: &Coats) -> BsdfSample<S> {
        let layers = OverDiffuse::new(params, wo, coats);
        let is_of_top = u.choice.lt(layers.top_pmf);
        let wi = is_of_top.select(layers.top.sample(wo, u), warp::cosine_hemisphere(u.u, u.v));
        let delta = mirror(wo, Vector::grey(layers.top.fresnel(wo) / layers.top_pmf));
        (is_of_top & layers.top.interface.is_smooth).select(delta, layers.eval(wo, wi).sampled_at(wi))
    }

    #[inline(always)]
    fn cosine_lobe<S: Simd>(params: &Self::Lanes<S>, cos: Float<S>, coats: &Coats) -> [Float<S>; 2] {
        let top = OverDiffuse::new(params, Vector::at_cosine(cos), coats).top_pmf;
        [top, 1.0 - top]
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.albedo
    }
}
