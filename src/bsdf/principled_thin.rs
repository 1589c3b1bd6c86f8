//! Disney's principled BSDF for thin surfaces (Burley 2015), with the values of Mitsuba's `principledthin`. Its
//! transmission is a wider reflection, mirrored to the other side.

use std::f32::consts::FRAC_1_PI;

use evenlight_scene::description::{self, Material};
use evenlight_simd::{Float, Mask, Simd, Vector, field, record};

use super::{
    Bsdf, BsdfEval, BsdfSample, Coats, Compiled, Lobes, Source,
    fresnel::{Boundary, schlick_weight},
    microfacet::Microfacets,
    principled::{diffuse, facets, glossy, hue, tinted},
};
use crate::warp::{self, Samples};

pub(super) fn compile(material: &Material, model: &description::Principled) -> Compiled {
    let transmits = !(model.transmission.is(0.0) && model.diffuse_transmission.is(0.0));
    Compiled { transmits, ..glossy(Compiled::new(PrincipledThin::default()), model) }
        .bind_color(field!(PrincipledThin.base_color), material)
        .bind(field!(PrincipledThin.ior), &model.ior, Source::Number(0.01..=100.0))
        .bind_fractions([
            (field!(PrincipledThin.roughness), &model.roughness),
            (field!(PrincipledThin.anisotropic), &model.anisotropic),
            (field!(PrincipledThin.transmission), &model.transmission),
            (field!(PrincipledThin.specular_tint), &model.specular_tint),
            (field!(PrincipledThin.sheen), &model.sheen),
            (field!(PrincipledThin.sheen_tint), &model.sheen_tint),
            (field!(PrincipledThin.flatness), &model.flatness),
            (field!(PrincipledThin.translucency), &model.diffuse_transmission),
        ])
}

record! {
    pub(crate) struct PrincipledThin, PrincipledThinLanes {
        base_color: Vector,
        roughness: Float,
        anisotropic: Float,
        transmission: Float,
        specular_tint: Float,
        sheen: Float,
        sheen_tint: Float,
        flatness: Float,
        translucency: Float,
        ior: Float,
    }
}

impl<S: Simd> PrincipledThinLanes<S> {
    /// Returns the probabilities of the diffuse and of the glossy lobe, on the near side and then on the far one.
    #[inline(always)]
    fn pmfs(&self, wo: Vector<S>) -> [[Float<S>; 2]; 2] {
        let (opaque, fresnel) = (1.0 - self.transmission, Boundary::new(wo.z, self.ior).reflectance.clamp(0.1, 0.9));
        [
            [opaque * (1.0 - self.translucency), self.transmission * fresnel],
            [opaque * self.translucency, self.transmission * (1.0 - fresnel)],
        ]
    }

    /// Returns the facets of the reflection where `reflects`, and elsewhere those of the transmission.
    #[inline(always)]
    fn facets(&self, reflects: Mask<S>) -> Microfacets<S> {
        facets(reflects.select(self.roughness, self.ior.mul_add(0.65, -0.35) * self.roughness), self.anisotropic)
    }
}

impl Bsdf for PrincipledThin {
    const LOBES: Lobes = Lobes::DIFFUSE_REFLECTION
        .union(Lobes::GLOSSY_REFLECTION)
        .union(Lobes::DIFFUSE_TRANSMISSION)
        .union(Lobes::GLOSSY_TRANSMISSION);
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "type = 'principled_thin', color = 0.3, sheen = 0.5, flatness = 0.5",
        "type = 'principled_thin', transmission = 0.6, diffuse_transmission = 0.4, roughness = 0.7, anisotropic = 0.4",
    ];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, _: &Coats) -> BsdfEval<S> {
        let (reflects, cos, hue) = (wi.z.gt(0.0), wi.z.abs(), hue(params.base_color));
        let (lobe, [near, far]) = (params.facets(reflects).reflection(wo, Vector { z: cos, ..wi }), params.pmfs(wo));
        let through = params.base_color * (1.0 - Boundary::new(lobe.cos_half, params.ior).reflectance);
        let glossy = reflects.select(tinted(lobe.cos_half, params.ior, hue, params.specular_tint).0, through);

        let shape = reflects.select(diffuse([wo.z, cos, lobe.cos_half], params.roughness, params.flatness), 1.0);
        let sheen = reflects.select(params.sheen * schlick_weight(lobe.cos_half), 0.0);
        let matte = params
            .base_color
            .mul_add(shape * FRAC_1_PI, Vector::grey(cos.constant(1.0)).lerp(hue, params.sheen_tint) * sheen);
        let (matte_pmf, glossy_pmf) = (reflects.select(near[0], far[0]), reflects.select(near[1], far[1]));
        BsdfEval {
            f_cos: matte.mul_add(matte_pmf * cos, glossy * (params.transmission * lobe.f_cos)),
            pdf: (matte_pmf * FRAC_1_PI).mul_add(cos, glossy_pmf * lobe.pdf),
        }
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, coats: &Coats) -> BsdfSample<S> {
        let [near, far] = params.pmfs(wo);
        let reflects = u.choice.lt(near[0] + near[1]) | (far[0] + far[1]).eq(0.0);
        let is_matte = reflects.select(u.choice - near[0], u.choice - near[0] - near[1] - far[0]).lt(0.0);
        let glossy = wo.reflect(params.facets(reflects).sample_vndf(wo, u.u, u.v));
        let upper = is_matte.select(warp::cosine_hemisphere(u.u, u.v), glossy);
        let wi = reflects.select(upper, -upper.mirrored());
        Self::eval(params, wo, wi, coats).sampled_if(upper.z.gt(0.0), wi)
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.base_color
    }
}
