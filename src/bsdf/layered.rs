//! glTF's material with its extensions. From the top, it is a clear coat, sheen, and a mix of metal, glass and a coated
//! diffuse base, which may be translucent. Each layer passes on the light along `wo` that it does not reflect.

use std::{f32::consts::FRAC_1_PI, sync::LazyLock};

use evenlight_scene::description::{self, Dielectric, Material, MicrofacetDistribution, Roughness};
use evenlight_simd::{Float, Frame, Int, Mask, Simd, Vector, field, record};

use super::{
    Bsdf, BsdfEval, BsdfSample, Coats, Compiled, Lobes, Pass, Source, albedo,
    dielectric::{self, radiance_scale},
    fresnel::{Boundary, head_on},
    horizon::Horizon,
    metallic_roughness::{ALPHA, Albedos, MIN_ALPHA, Schlick, Underside},
    microfacet::Microfacets,
    sheen,
};
use crate::warp::{self, Samples};

/// What lies behind the surface.
enum Wall {
    Solid,
    /// Nothing does, so light leaves in the mirror image of a reflection.
    Thin,
    /// Such a wall is smooth too, and its transmission is a null lobe.
    Pane,
}

pub(super) fn compile(
    material: &Material,
    model: &description::MetallicRoughness,
    layers: &description::Layers,
) -> Compiled {
    let (alpha, is_even) = (model.roughness.level().powi(2), model.roughness.texture.is_none());
    let is_solid = material.model.solid_ior().is_some();
    if is_solid && is_even && layers.transmission.is(1.0) && model.metallic.is(0.0) && !layers.add_to_glass() {
        let roughness = Roughness { compensated: true, ..Roughness::new(alpha, MicrofacetDistribution::Ggx) };
        return dielectric::compile(material, &Dielectric { ior: model.ior, roughness, tint: 1.0.into() });
    }
    let is_pane = model.is_glassy() && !is_solid && is_even && alpha <= MIN_ALPHA && layers.anisotropy.is(0.0);
    let wall = if is_solid {
        Wall::Solid
    } else if is_pane {
        Wall::Pane
    } else {
        Wall::Thin
    };
    let tables = [
        (true, &albedo::CORRELATED),
        (is_solid, &albedo::GLASS[0]),
        (model.is_glassy(), &albedo::MIRROR),
        (!layers.sheen_color.is(0.0), &sheen::ALBEDO),
    ];
    tables.into_iter().filter(|table| table.0).for_each(|table| _ = LazyLock::force(table.1));
    // At an index of exactly 1, the refraction lobe would have no width.
    let ior =
        if is_solid && (model.ior - 1.0).abs() < 1e-3 { 1.001f32.powf((model.ior - 1.0).signum()) } else { model.ior };
    let params = Layered { ior, coat_normal: glam::Vec3::Z, wall: wall as u32, ..Layered::default() };
    let transmits = model.is_glassy() && !is_pane || !layers.diffuse_transmission.is(0.0);
    let (alpha, anisotropic) = (alpha.max(MIN_ALPHA), !layers.anisotropy.is(0.0));
    Compiled { alpha, anisotropic, transmits, is_pane, ..Compiled::new(params) }
        .bind_color(field!(Layered.base_color), material)
        .bind(field!(Layered.alpha), &model.roughness, ALPHA)
        .bind(field!(Layered.coat_alpha), &layers.clearcoat_roughness, ALPHA)
        .bind(field!(Layered.sheen_alpha), &layers.sheen_roughness, Source::Square(sheen::MIN_ALPHA..=1.0))
        .bind(field!(Layered.specular_color), &layers.specular_color, Source::Color)
        .bind(field!(Layered.sheen_color), &layers.sheen_color, Source::Color)
        .bind(field!(Layered.translucent_color), &layers.diffuse_transmission_color, Source::Color)
        .bind_fractions([
            (field!(Layered.metallic), &model.metallic),
            (field!(Layered.anisotropy), &layers.anisotropy),
            (field!(Layered.specular), &layers.specular),
            (field!(Layered.coat), &layers.clearcoat),
            (field!(Layered.transmission), &layers.transmission),
            (field!(Layered.translucency), &layers.diffuse_transmission),
        ])
}

record! {
    pub(crate) struct Layered, LayeredLanes {
        base_color: Vector,
        metallic: Float,
        alpha: Float,
        anisotropy: Float,
        ior: Float,
        specular: Float,
        specular_color: Vector,
        coat: Float,
        coat_alpha: Float,
        coat_normal: Vector,
        /// The normal of the horizon.
        up: Vector,
        sheen_color: Vector,
        sheen_alpha: Float,
        transmission: Float,
        translucency: Float,
        translucent_color: Vector,
        /// The number of a [`Wall`].
        wall: Int,
    }
}

/// The coat and the sheen, as one `wo` sees them.
struct Cover<S: Simd> {
    /// The coat's lobe with its weight, if any lane has one.
    coat: Option<Schlick<S>>,
    /// The colour of the sheen and its albedo, if any lane has one.
    sheen: Option<(Vector<S>, Float<S>)>,
    /// The share of the light that gets through both.
    below: Float<S>,
}

impl<S: Simd> LayeredLanes<S> {
    /// Takes the cosines of `wo` with the base's normal and with the coat's.
    #[inline(always)]
    fn cover(&self, cos: Float<S>, coat_cos: Float<S>) -> Cover<S> {
        let (mut cover, zero) = (Cover { coat: None, sheen: None, below: cos.constant(1.0) }, cos.constant(0.0));
        if self.coat.gt(0.0).any() {
            let whole = Albedos::new([self.coat_alpha, coat_cos]).lobe(Vector::grey(cos.constant(0.04)), cover.below);
            let coat = whole.mix(self.coat, whole, zero);
            (cover.coat, cover.below) = (Some(coat), (1.0 - coat.albedo.x).max(0.0));
        }
        if self.sheen_color.is_lit().any() {
            let albedo = sheen::ALBEDO.at(Int::splat(cos.simd(), 0), [self.sheen_alpha, cos]);
            let color = self.sheen_color * (cover.below / albedo.max(1.0));
            cover.sheen = Some((color, color.sum() * albedo));
            cover.below = (cover.below - color.max_element() * albedo).max(0.0);
        }
        cover
    }

    /// Returns the boundary of the glass at a facet, and the colour of its reflection. Light that comes from inside
    /// meets plain glass, so that total reflection stays total.
    #[inline(always)]
    fn glass(&self, cos: Float<S>) -> (Boundary<S>, Vector<S>) {
        let (mut boundary, white) = (Boundary::new(cos, self.ior), Vector::grey(cos.constant(1.0)));
        let (fresnel, f0) = (boundary.reflectance, head_on(self.ior));
        let tinted = (self.specular_color * f0).min(white).lerp(white, ((fresnel - f0) / (1.0 - f0)).max(0.0));
        let color = self.ior.ge(1.0).select(tinted * self.specular, Vector::grey(fresnel));
        boundary.reflectance = color.max_element();
        (boundary, color)
    }

    #[inline(always)]
    fn glass_share(&self) -> Float<S> {
        (1.0 - self.metallic) * self.transmission
    }
}

/// The terms that depend on `wo` alone.
struct Layers<S: Simd> {
    facets: Microfacets<S>,
    cover: Cover<S>,
    specular: Schlick<S>,
    underside: Underside<S>,
    /// The colours of the diffuse reflection and transmission.
    diffuse: [Vector<S>; 2],
    /// The factor on the glass's lobes, if any lane has them.
    glass: Option<Float<S>>,
    /// The share of the facets' samples that the glass decides.
    glass_pmf: Float<S>,
    /// The probabilities of sampling the diffuse reflection, the diffuse transmission, the coat and the facets.
    pmfs: [Float<S>; 4],
    /// The horizons of the base and of the coat, where any lane is tilted.
    horizons: [Option<Horizon<S>>; 2],
}

impl<S: Simd> Layers<S> {
    #[inline(always)]
    fn new(params: &LayeredLanes<S>, wo: Vector<S>) -> Self {
        let LayeredLanes { base_color, metallic, alpha, ior, specular: strength, translucency, .. } = *params;
        let (one, zero, is_solid) = (alpha.constant(1.0), alpha.constant(0.0), params.wall.eq(Wall::Solid as u32));
        let widths = [alpha.lerp(one, params.anisotropy.square()), alpha];
        let facets = Microfacets::of_widths(widths, Mask::splat(alpha.simd(), false));
        let (cover, at) = (params.cover(wo.z, wo.dot(params.coat_normal)), facets.as_isotropic(wo));

        let f0 = (params.specular_color * head_on(ior)).min(Vector::grey(one)) * strength;
        let (albedos, opaque) = (Albedos::new(at), cover.below * (1.0 - metallic) * (1.0 - params.transmission));
        let dielectric = albedos.lobe(f0, strength);
        let specular = dielectric.mix(opaque, albedos.lobe(base_color, one), cover.below * metallic);
        let underside = Underside::new(f0.max_element(), &dielectric);
        let diffuse =
            [base_color * (opaque * (1.0 - translucency)), params.translucent_color * (opaque * translucency)];

        let (share, mut glass, mut of_glass) = (cover.below * params.glass_share(), None, zero);
        if share.gt(0.0).any() {
            let mut once = albedo::MIRROR.at(params.wall.constant(0), at);
            if is_solid.any() {
                once = is_solid.select(albedo::glass(&albedo::GLASS[0], ior, at), once);
            }
            let scatters = params.wall.eq(Wall::Pane as u32).select(params.glass(wo.z).0.reflectance, 1.0);
            (glass, of_glass) = (Some(share / once.max(1e-3)), 3.0 * share * scatters);
        }
        let of_facets = specular.albedo.sum() + of_glass + 1e-3;
        let weights = [
            diffuse[0].sum().mul_add(underside.mean, if let Some(sheen) = cover.sheen { sheen.1 } else { zero }),
            diffuse[1].sum() * underside.mean,
            if let Some(coat) = &cover.coat { coat.albedo.sum() } else { zero },
            of_facets,
        ];
        let scale = (weights[0] + weights[1] + weights[2] + weights[3]).recip();
        let pmfs = [weights[0] * scale, weights[1] * scale, weights[2] * scale, weights[3] * scale];
        let glass_pmf = (!params.wall.eq(Wall::Pane as u32)).select(of_glass / of_facets, 0.0);
        let of_coat = if cover.coat.is_some() { Horizon::new(params.up, params.coat_normal) } else { None };
        let horizons = [Horizon::new(params.up, Vector { x: zero, y: zero, z: one }), of_coat];
        Self { facets, cover, specular, underside, diffuse, glass, glass_pmf, pmfs, horizons }
    }

    #[inline(always)]
    fn eval(&self, params: &LayeredLanes<S>, wo: Vector<S>, wi: Vector<S>) -> BsdfEval<S> {
        let (one, zero) = (wi.z.constant(1.0), wi.z.constant(0.0));
        let (spread, factor) = match &self.horizons[0] {
            Some(horizon) => horizon.spread(wi, Vector { x: zero, y: zero, z: one }),
            None => (wi, one),
        };
        let base = self.eval_base(params, wo, spread);
        let (f_cos, pdf) = (base.f_cos * factor, base.pdf * factor);
        let Some(coat) = &self.cover.coat else { return BsdfEval { f_cos, pdf } };
        let (spread, factor) = match &self.horizons[1] {
            Some(horizon) => horizon.spread(wi, params.coat_normal),
            None => (wi, one),
        };
        let (frame, facets) = (Frame::around(params.coat_normal), Microfacets::ggx(params.coat_alpha));
        let (wo, wi) = (frame.to_local(wo), frame.to_local(spread));
        let (lobe, counts) = (facets.reflection(wo, wi), wi.z.gt(0.0) & params.coat.gt(0.0));
        let glossy = coat.reflectance(lobe.cos_half) * (lobe.f_cos * facets.correlation(wo, wi) * factor);
        BsdfEval {
            f_cos: f_cos + counts.select(glossy, Vector::grey(zero)),
            pdf: pdf + counts.select(self.pmfs[2] * lobe.pdf * factor, 0.0),
        }
    }

    /// Evaluates all that lies under the coat.
    #[inline(always)]
    fn eval_base(&self, params: &LayeredLanes<S>, wo: Vector<S>, wi: Vector<S>) -> BsdfEval<S> {
        let (reflects, zero, is_solid) = (wi.z.gt(0.0), Vector::zero(wi.z.simd()), params.wall.eq(Wall::Solid as u32));
        let (upper, refracts) = (Vector { z: wi.z.abs(), ..wi }, !reflects & is_solid);
        let (mut lobe, cosine_pdf) = (self.facets.reflection(wo, upper), upper.z * FRAC_1_PI);
        let glossy = self.specular.reflectance(lobe.cos_half) * (lobe.f_cos * self.facets.correlation(wo, wi));
        let diffuse = reflects.select(self.diffuse[0], self.diffuse[1]) * (cosine_pdf * self.underside.share(wi.z));
        let (mut f_cos, mut facet_pmf) = (diffuse + reflects.select(glossy, zero), reflects.select(zero.x + 1.0, 0.0));
        if let Some(scale) = self.glass {
            if refracts.any() {
                lobe = refracts.select(self.facets.refraction(wo, wi, params.ior), lobe);
            }
            let (boundary, reflected) = params.glass(lobe.cos_half);
            let through = (!params.wall.eq(Wall::Pane as u32)).select(1.0 - boundary.reflectance, 0.0);
            f_cos = f_cos + reflects.select(reflected, params.base_color * through) * (lobe.f_cos * scale);
            facet_pmf = reflects.select(1.0 - self.glass_pmf * through, self.glass_pmf * through);
        }
        let pdf = reflects.select(self.pmfs[0], self.pmfs[1]) * cosine_pdf + self.pmfs[3] * facet_pmf * lobe.pdf;
        if let Some((color, _)) = self.cover.sheen {
            f_cos = f_cos + reflects.select(color * sheen::f_cos(params.sheen_alpha, wo, upper), zero);
        }
        BsdfEval { f_cos: refracts.select(f_cos * radiance_scale(params.ior), f_cos), pdf }
    }
}

impl Bsdf for Layered {
    const LOBES: Lobes = Lobes::DIFFUSE_REFLECTION
        .union(Lobes::GLOSSY_REFLECTION)
        .union(Lobes::DIFFUSE_TRANSMISSION)
        .union(Lobes::GLOSSY_TRANSMISSION)
        .union(Lobes::NULL);
    const IOR: Option<usize> = Some(field!(Layered.ior));
    const HAS_COAT_NORMAL: bool = true;
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "type = 'pbr', metallic = 0, roughness = 0.7, clearcoat = 1, clearcoat_roughness = 0.35",
        "type = 'pbr', metallic = 0, sheen_color = 1, specular = 0.5, specular_color = [1, 0.5, 0.2]",
        "type = 'pbr', roughness = 0.5, anisotropy = 0.6",
        "type = 'pbr', roughness = 0.6, transmission = 0.7, metallic = 0.2, specular = 0.5",
        "type = 'pbr', roughness = 0.7, transmission = 0.8, ior = 0.7",
        "type = 'pbr', roughness = 0.5, transmission = 0.5, diffuse_transmission = 0.4, thin = true",
    ];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, _: &Coats) -> BsdfEval<S> {
        Layers::new(params, wo).eval(params, wo, wi)
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, _: &Coats) -> BsdfSample<S> {
        let layers = Layers::new(params, wo);
        let ([up, down, coat, facets], wm) = (layers.pmfs, layers.facets.sample_vndf(wo, u.u, u.v));
        let (mut wi, mut goes_through) = (wo.reflect(wm), Mask::splat(up.simd(), false));
        if layers.glass.is_some() {
            let (boundary, _) = params.glass(wo.dot(wm));
            goes_through = (1.0 - u.choice).lt(facets * layers.glass_pmf * (1.0 - boundary.reflectance));
            let through = params.wall.eq(Wall::Solid as u32).select(boundary.refract(wo, wm), -wi.mirrored());
            wi = goes_through.select(through, wi);
        }
        let (is_diffuse, cosine) = (u.choice.lt(up + down), warp::cosine_hemisphere(u.u, u.v));
        // A facet may send a ray to the side that another lobe has.
        let mut is_sound = is_diffuse | (wi.z.gt(0.0) ^ goes_through);
        wi = is_diffuse.select(u.choice.lt(up).select(cosine, -cosine), wi);
        if let Some(horizon) = &layers.horizons[0] {
            wi = horizon.squeeze(wi, wi.z).0;
        }
        if layers.cover.coat.is_some() {
            let (frame, is_of_coat) = (Frame::around(params.coat_normal), !is_diffuse & u.choice.lt(up + down + coat));
            let wm = frame.to_world(Microfacets::ggx(params.coat_alpha).sample_vndf(frame.to_local(wo), u.u, u.v));
            let mut reflected = wo.reflect(wm);
            let height = reflected.dot(params.coat_normal);
            if let Some(horizon) = &layers.horizons[1] {
                reflected = horizon.squeeze(reflected, height).0;
            }
            wi = is_of_coat.select(reflected, wi);
            is_sound = (is_of_coat & height.gt(0.0)) | (!is_of_coat & is_sound);
        }
        layers.eval(params, wo, wi).sampled_if(is_sound, wi)
    }

    #[inline(always)]
    fn pass<S: Simd>(params: &Self::Lanes<S>, cos: Float<S>) -> Pass<S> {
        let pmf = params.cover(cos, cos).below * params.glass_share() * (1.0 - params.glass(cos).0.reflectance);
        Pass { pmf, tint: params.base_color }
    }

    #[inline(always)]
    fn set_normals<S: Simd>(params: &mut Self::Lanes<S>, coat: Vector<S>, up: Vector<S>) {
        (params.coat_normal, params.up) = (coat, up);
    }

    #[inline(always)]
    fn cosine_lobe<S: Simd>(params: &Self::Lanes<S>, cos: Float<S>, _: &Coats) -> [Float<S>; 2] {
        [cos.constant(0.0), Layers::new(params, Vector::at_cosine(cos)).pmfs[0]]
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.base_color
    }
}
