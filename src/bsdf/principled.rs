//! Disney's principled BSDF (Burley 2012 and 2015), with the values of Mitsuba's `principled`. It does not conserve
//! energy exactly. Its lobes are sampled by their estimated albedos.

use std::f32::consts::FRAC_1_PI;

use evenlight_scene::description::{self, Material};
use evenlight_simd::{Float, Mask, Simd, Vector, field, math, record};

use super::{
    Bsdf, BsdfEval, BsdfSample, Coats, Compiled, Lobes,
    dielectric::radiance_scale,
    fresnel::{Boundary, head_on, schlick_weight},
    microfacet::Microfacets,
};
use crate::{
    texture::level,
    warp::{self, Samples},
};

const MIN_ALPHA: f32 = 1e-3;

pub(super) fn compile(material: &Material, model: &description::Principled) -> Compiled {
    let (ior, transmits) = (model.ior.level(), !model.transmission.is(0.0));
    // At an index of exactly 1, the refraction lobe would have no width.
    let ior = if transmits && ior == 1.0 { 1.001f32.powi(if model.is_inside { -1 } else { 1 }) } else { ior };
    let params = Principled { ior, is_inside: model.is_inside.into(), ..Principled::default() };
    Compiled { transmits, ..glossy(Compiled::new(params), model) }
        .bind_color(field!(Principled.base_color), material)
        .bind_fractions([
            (field!(Principled.metallic), &model.metallic),
            (field!(Principled.roughness), &model.roughness),
            (field!(Principled.anisotropic), &model.anisotropic),
            (field!(Principled.transmission), &model.transmission),
            (field!(Principled.specular_tint), &model.specular_tint),
            (field!(Principled.sheen), &model.sheen),
            (field!(Principled.sheen_tint), &model.sheen_tint),
            (field!(Principled.flatness), &model.flatness),
            (field!(Principled.clearcoat), &model.clearcoat),
            (field!(Principled.clearcoat_gloss), &model.clearcoat_gloss),
        ])
}

/// Describes the glossy lobe.
pub(super) fn glossy(compiled: Compiled, model: &description::Principled) -> Compiled {
    Compiled {
        alpha: model.roughness.level().powi(2).max(MIN_ALPHA),
        anisotropic: !model.anisotropic.is(0.0),
        ..compiled
    }
}

record! {
    pub(crate) struct Principled, PrincipledLanes {
        base_color: Vector,
        metallic: Float,
        roughness: Float,
        anisotropic: Float,
        transmission: Float,
        specular_tint: Float,
        sheen: Float,
        sheen_tint: Float,
        flatness: Float,
        clearcoat: Float,
        clearcoat_gloss: Float,
        ior: Float,
        /// This is 1 on the back of a solid, where only the glass is left.
        is_inside: Int,
    }
}

#[inline(always)]
pub(super) fn facets<S: Simd>(roughness: Float<S>, anisotropic: Float<S>) -> Microfacets<S> {
    let (alpha, aspect) = (roughness.square(), anisotropic.mul_add(-0.9, 1.0).sqrt());
    Microfacets::of_widths(
        [(alpha / aspect).max(MIN_ALPHA), (alpha * aspect).max(MIN_ALPHA)],
        Mask::splat(alpha.simd(), false),
    )
}

/// Returns a colour at a luminance of 1.
#[inline(always)]
pub(super) fn hue<S: Simd>(color: Vector<S>) -> Vector<S> {
    level(color).gt(0.0).select(color * level(color).recip(), Vector::grey(color.x.constant(1.0)))
}

/// Returns the reflectance of a dielectric facet, which `tint` moves towards Schlick's term for the `hue`, and the
/// weight in that term.
#[inline(always)]
pub(super) fn tinted<S: Simd>(cos: Float<S>, ior: Float<S>, hue: Vector<S>, tint: Float<S>) -> (Vector<S>, Float<S>) {
    let boundary = Boundary::new(cos, ior);
    let weight = schlick_weight(ior.ge(1.0).select(cos, boundary.cos_refracted));
    let schlick = (hue * head_on(ior)).lerp(Vector::grey(cos.constant(1.0)), weight);
    (Vector::grey(boundary.reflectance).lerp(schlick, tint), weight)
}

/// Returns π f of the diffuse lobe, with its retro-reflection and its flattening. The cosines are those of `wo` and of
/// `wi` with the normal, and of either with their half vector.
#[inline(always)]
pub(super) fn diffuse<S: Simd>(
    [cos_o, cos_i, cos_half]: [Float<S>; 3],
    roughness: Float<S>,
    flatness: Float<S>,
) -> Float<S> {
    let (at_o, at_i, retro) = (schlick_weight(cos_o), schlick_weight(cos_i), 2.0 * roughness * cos_half.square());
    let round =
        at_o.mul_add(-0.5, 1.0) * at_i.mul_add(-0.5, 1.0) + retro * (at_o * at_i).mul_add(retro - 1.0, at_o + at_i);
    let grazing = retro.mul_add(0.5, -1.0);
    let flat = at_o.mul_add(grazing, 1.0) * at_i.mul_add(grazing, 1.0) * ((cos_o + cos_i).max(1e-9).recip() - 0.5);
    round.lerp(1.25 * (flat + 0.5), flatness)
}

/// The terms that depend on `wo` alone.
struct Layers<S: Simd> {
    facets: Microfacets<S>,
    hue: Vector<S>,
    /// The weights of the diffuse lobe, of the sheen, of the coat and of the glass.
    diffuse: Float<S>,
    sheen: Float<S>,
    coat: Float<S>,
    glass: Float<S>,
    /// The square of the coat's width.
    coat_alpha_2: Float<S>,
    /// The share of the facets' samples that the glass decides.
    glass_pmf: Float<S>,
    /// The probabilities of sampling the diffuse lobe, the coat and the facets.
    pmfs: [Float<S>; 3],
}

impl<S: Simd> PrincipledLanes<S> {
    /// Returns the reflectance of a facet, and the weight in Schlick's term.
    #[inline(always)]
    fn reflectance(&self, cos: Float<S>, hue: Vector<S>) -> (Vector<S>, Float<S>) {
        let is_outside = self.is_inside.eq(0);
        let (dielectric, weight) = tinted(cos, self.ior, hue, is_outside.select(self.specular_tint, 0.0));
        let metal = self.base_color.lerp(Vector::grey(cos.constant(1.0)), weight);
        let glass = dielectric * ((1.0 - self.metallic) * self.transmission);
        (is_outside.select(dielectric.lerp(metal, self.metallic), glass), weight)
    }
}

impl<S: Simd> Layers<S> {
    #[inline(always)]
    fn new(params: &PrincipledLanes<S>, wo: Vector<S>) -> Self {
        let (outside, dielectric) = (1.0 - params.is_inside.to_float(), 1.0 - params.metallic);
        let (glass, hue) = (dielectric * params.transmission, hue(params.base_color));
        let (diffuse, sheen, coat) =
            (outside * (dielectric - glass), outside * dielectric * params.sheen, outside * params.clearcoat);
        let (reflectance, weight) = params.reflectance(wo.z, hue);
        let of_diffuse = diffuse.mul_add(params.base_color.sum(), sheen * 0.3);
        let of_coat = coat * weight.mul_add(1.5, 0.12);
        let of_facets = (reflectance.sum() * (outside * (1.0 - glass))).mul_add(1.5, glass.mul_add(3.0, 1e-2));
        let scale = (of_diffuse + of_coat + of_facets).recip();
        Self {
            facets: facets(params.roughness, params.anisotropic),
            hue,
            diffuse,
            sheen,
            coat,
            glass,
            coat_alpha_2: params.clearcoat_gloss.mul_add(0.001 - 0.1, 0.1).square(),
            glass_pmf: 3.0 * glass / of_facets,
            pmfs: [of_diffuse * scale, of_coat * scale, of_facets * scale],
        }
    }

    #[inline(always)]
    fn eval(&self, params: &PrincipledLanes<S>, wo: Vector<S>, wi: Vector<S>) -> BsdfEval<S> {
        let (lobe, cos) = (self.facets.reflection(wo, wi), wi.z.max(0.0));
        let (reflectance, weight) = params.reflectance(lobe.cos_half, self.hue);
        let diffuse = self.diffuse * FRAC_1_PI * diffuse([wo.z, cos, lobe.cos_half], params.roughness, params.flatness);
        let sheen = Vector::grey(cos.constant(1.0)).lerp(self.hue, params.sheen_tint)
            * (self.sheen * schlick_weight(lobe.cos_half));
        let mut f_cos = params.base_color.mul_add(diffuse, sheen).mul_add(cos, reflectance * lobe.f_cos);
        let mut facets_pdf = lobe.pdf;
        if self.glass.gt(0.0).any() {
            let refracted = self.facets.refraction(wo, wi, params.ior);
            let through =
                1.0 - Boundary::new(wi.z.gt(0.0).select(lobe.cos_half, refracted.cos_half), params.ior).reflectance;
            let share = self.glass * through * refracted.f_cos * radiance_scale(params.ior);
            let (is_glass, tint) = (self.glass.gt(0.0), params.base_color.map(Float::sqrt));
            f_cos = is_glass.select(tint.mul_add(share, f_cos), f_cos);
            facets_pdf = is_glass.select(lobe.pdf.lerp(refracted.pdf, self.glass_pmf * through), lobe.pdf);
        }
        let mut pdf = self.pmfs[0] * FRAC_1_PI * cos + self.pmfs[2] * facets_pdf;
        let is_coated = self.coat.gt(0.0) & wi.z.gt(0.0);
        if is_coated.any() {
            // Berry's distribution, with the shadowing of GGX at a fixed width.
            let (wm, alpha_2, shadows) =
                ((wo + wi).normalize(), self.coat_alpha_2, Microfacets::ggx(cos.constant(0.25)));
            let spread = alpha_2.mul_add(wm.z.square(), wm.x.mul_add(wm.x, wm.y.square()));
            let ndf = (alpha_2 - 1.0) * FRAC_1_PI / (math::ln(alpha_2) * spread);
            let coat =
                0.25 * self.coat * weight.mul_add(0.96, 0.04) * ndf * shadows.smith_g1(wo) * shadows.smith_g1(wi);
            f_cos = is_coated.select(f_cos + Vector::grey(coat * cos), f_cos);
            pdf = is_coated.select(pdf + self.pmfs[1] * ndf * wm.z * 0.25 / lobe.cos_half.max(1e-9), pdf);
        }
        BsdfEval { f_cos, pdf }
    }

    /// Samples a normal of the coat, in proportion to its distribution times its cosine.
    #[inline(always)]
    fn sample_coat(&self, u: &Samples<S>) -> Vector<S> {
        let (point, alpha_2) = (warp::disk(u.u, u.v), self.coat_alpha_2);
        let sin_2 =
            ((math::exp(math::ln(alpha_2) * (1.0 - point.radius_squared)) - alpha_2) / (1.0 - alpha_2)).clamp(0.0, 1.0);
        let stretch = (sin_2 / point.radius_squared.max(1e-20)).sqrt();
        Vector::new(point.x * stretch, point.y * stretch, (1.0 - sin_2).sqrt())
    }
}

impl Bsdf for Principled {
    const LOBES: Lobes = Lobes::DIFFUSE_REFLECTION.union(Lobes::GLOSSY_REFLECTION).union(Lobes::GLOSSY_TRANSMISSION);
    const IOR: Option<usize> = Some(field!(Principled.ior));
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "type = 'principled', color = [0.3, 0.2, 0.1], sheen = 0.4, sheen_tint = 0.5, flatness = 0.3, specular_tint = 0.5",
        "type = 'principled', metallic = 0.7, anisotropic = 0.6, clearcoat = 1",
        "type = 'principled', transmission = 0.8, roughness = 0.6",
        "type = 'principled', transmission = 1, roughness = 0.7, ior = 0.7",
    ];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, _: &Coats) -> BsdfEval<S> {
        Layers::new(params, wo).eval(params, wo, wi)
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, _: &Coats) -> BsdfSample<S> {
        let layers = Layers::new(params, wo);
        let ([diffuse, coat, facets], mut wm) = (layers.pmfs, layers.facets.sample_vndf(wo, u.u, u.v));
        if coat.gt(0.0).any() {
            wm = u.choice.lt(diffuse + coat).select(layers.sample_coat(u), wm);
        }
        let boundary = Boundary::new(wo.dot(wm), params.ior);
        let refracts = (1.0 - u.choice).lt(facets * layers.glass_pmf * (1.0 - boundary.reflectance));
        let (wi, is_diffuse) = (refracts.select(boundary.refract(wo, wm), wo.reflect(wm)), u.choice.lt(diffuse));
        let is_sound = is_diffuse | (wi.z.gt(0.0) ^ refracts);
        let wi = is_diffuse.select(warp::cosine_hemisphere(u.u, u.v), wi);
        layers.eval(params, wo, wi).sampled_if(is_sound, wi)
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
