//! glTF's metallic-roughness material: a blend of a tinted metal and a coated diffuse base, as in the specification's
//! appendix, but for two changes that keep a white surface white. The facets' further bounces are given back, and the
//! base gets only the light that the coat does not reflect.

use std::{f32::consts::FRAC_1_PI, sync::LazyLock};

use evenlight_scene::description::{self, Material};
use evenlight_simd::{Float, Int, Simd, Vector, field, record};

use super::{
    Bsdf, BsdfEval, BsdfSample, Coats, Compiled, Lobes, Source, albedo,
    fresnel::{head_on, schlick_weight},
    microfacet::Microfacets,
};
use crate::warp::{self, Samples};

/// This material has no delta form, and a lobe this narrow looks the same.
pub(super) const MIN_ALPHA: f32 = 1e-3;
pub(super) const ALPHA: Source = Source::Square(MIN_ALPHA..=1.0);

pub(super) fn compile(material: &Material, model: &description::MetallicRoughness) -> Compiled {
    LazyLock::force(&albedo::CORRELATED);
    let params = MetallicRoughness { ior: model.ior, ..MetallicRoughness::default() };
    Compiled { alpha: model.roughness.level().powi(2).max(MIN_ALPHA), ..Compiled::new(params) }
        .bind_color(field!(MetallicRoughness.base_color), material)
        .bind_fractions([(field!(MetallicRoughness.metallic), &model.metallic)])
        .bind(field!(MetallicRoughness.alpha), &model.roughness, ALPHA)
}

record! {
    pub(crate) struct MetallicRoughness, MetallicRoughnessLanes {
        base_color: Vector,
        metallic: Float,
        alpha: Float,
        ior: Float,
    }
}

/// A GGX reflection with Schlick's Fresnel term, as one `wo` sees it.
#[derive(Clone, Copy)]
pub(super) struct Schlick<S: Simd> {
    /// The reflectance of a facet head on and at a grazing angle, with the compensation.
    f0: Vector<S>,
    f90: Vector<S>,
    /// The share of the light that the whole lobe reflects.
    pub albedo: Vector<S>,
}

/// The albedo of a lobe with no Fresnel term, and with Schlick's weight as that.
#[derive(Clone, Copy)]
pub(super) struct Albedos<S: Simd>(Float<S>, Float<S>);

impl<S: Simd> Albedos<S> {
    /// Takes a width and a cosine.
    #[inline(always)]
    pub fn new(at: [Float<S>; 2]) -> Self {
        let (table, first) = (&*albedo::CORRELATED, Int::splat(at[0].simd(), 0));
        Self(table.at(first, at), table.at(first + 1, at))
    }

    #[inline(always)]
    pub fn lobe(self, f0: Vector<S>, f90: Float<S>) -> Schlick<S> {
        let (Self(whole, grazing), f90) = (self, Vector::grey(f90));
        let gain = albedo::compensation(whole, f0.lerp(f90, whole.constant(1.0 / 21.0)));
        let (f0, f90) = (f0 * gain, f90 * gain);
        Schlick { f0, f90, albedo: f0.mul_add(whole - grazing, f90 * grazing) }
    }
}

impl<S: Simd> Schlick<S> {
    /// Returns the lobe that is `share` of this one and `other_share` of the other.
    #[inline(always)]
    pub fn mix(self, share: Float<S>, other: Self, other_share: Float<S>) -> Self {
        Self {
            f0: self.f0.mul_add(share, other.f0 * other_share),
            f90: self.f90.mul_add(share, other.f90 * other_share),
            albedo: self.albedo.mul_add(share, other.albedo * other_share),
        }
    }

    #[inline(always)]
    pub fn reflectance(&self, cos: Float<S>) -> Vector<S> {
        self.f0.lerp(self.f90, schlick_weight(cos))
    }
}

/// The share of the light that gets under a dielectric coat, and out again towards one `wo`.
///
/// The specification lets 1 − F0 through from nearly every angle, which makes light where the coat reflects much. Here
/// light from straight above still does that, and the loss falls on the light from the sides.
pub(super) struct Underside<S: Simd> {
    from_above: Float<S>,
    /// The mean over the directions of the light.
    pub mean: Float<S>,
}

impl<S: Simd> Underside<S> {
    #[inline(always)]
    pub fn new(f0: Float<S>, coat: &Schlick<S>) -> Self {
        let mean = (1.0 - coat.albedo.max_element()).max(0.0);
        Self { from_above: (1.0 - f0).clamp(mean, 2.0 * mean), mean }
    }

    #[inline(always)]
    pub fn share(&self, cos: Float<S>) -> Float<S> {
        self.from_above.lerp(self.mean, 2.0 * (1.0 - cos.square()))
    }
}

/// The terms that depend on `wo` alone.
struct Layers<S: Simd> {
    facets: Microfacets<S>,
    specular: Schlick<S>,
    base: Vector<S>,
    underside: Underside<S>,
    /// The probability of sampling the glossy lobe.
    glossy_pmf: Float<S>,
}

impl<S: Simd> Layers<S> {
    #[inline(always)]
    fn new(params: &MetallicRoughnessLanes<S>, wo: Vector<S>) -> Self {
        let MetallicRoughnessLanes { base_color, metallic, alpha, ior } = *params;
        let (albedos, f0, one) = (Albedos::new([alpha, wo.z]), head_on(ior), alpha.constant(1.0));
        let coat = albedos.lobe(Vector::grey(f0), one);
        let specular = coat.mix(1.0 - metallic, albedos.lobe(base_color, one), metallic);
        let (base, underside) = (base_color * (1.0 - metallic), Underside::new(f0, &coat));
        let glossy = specular.albedo.sum() + 1e-3;
        let glossy_pmf = glossy / base.sum().mul_add(underside.mean, glossy);
        Self { facets: Microfacets::ggx(alpha), specular, base, underside, glossy_pmf }
    }

    #[inline(always)]
    fn eval(&self, wo: Vector<S>, wi: Vector<S>) -> BsdfEval<S> {
        let (lobe, cosine_pdf) = (self.facets.reflection(wo, wi), wi.z.max(0.0) * FRAC_1_PI);
        let glossy = self.specular.reflectance(lobe.cos_half) * (lobe.f_cos * self.facets.correlation(wo, wi));
        BsdfEval {
            f_cos: self.base.mul_add(cosine_pdf * self.underside.share(wi.z), glossy),
            pdf: cosine_pdf.lerp(lobe.pdf, self.glossy_pmf),
        }
    }
}

impl Bsdf for MetallicRoughness {
    const LOBES: Lobes = Lobes::DIFFUSE_REFLECTION.union(Lobes::GLOSSY_REFLECTION);
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "type = 'pbr', metallic = 0, roughness = 0.3",
        "type = 'pbr', metallic = 0.5, roughness = 0.6",
        "type = 'pbr'",
    ];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, _: &Coats) -> BsdfEval<S> {
        Layers::new(params, wo).eval(wo, wi)
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, _: &Coats) -> BsdfSample<S> {
        let layers = Layers::new(params, wo);
        let glossy = wo.reflect(layers.facets.sample_vndf(wo, u.u, u.v));
        let wi = u.choice.lt(layers.glossy_pmf).select(glossy, warp::cosine_hemisphere(u.u, u.v));
        layers.eval(wo, wi).sampled_at(wi)
    }

    #[inline(always)]
    fn cosine_lobe<S: Simd>(params: &Self::Lanes<S>, cos: Float<S>, _: &Coats) -> [Float<S>; 2] {
        let glossy = Layers::new(params, Vector::at_cosine(cos)).glossy_pmf;
        [glossy, 1.0 - glossy]
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.base_color
    }
}
