//! A coat over a metal.

use std::f32::consts::FRAC_1_PI;

use evenlight_scene::description::{Coat, Conductor, Material};
use evenlight_simd::{Float, Int, Simd, Vector, field, record};

use super::{
    ALL_REFLECTION, Interface, Top, constant_width, mirror, series, slab, table_for,
    walk::{BLUR, Subject, transmittance},
};
use crate::{
    bsdf::{Bsdf, BsdfEval, BsdfSample, Coats, CoatsBuilder, Compiled, Lobes, Source, conductor},
    warp::{self, Samples},
};

pub(crate) fn compile(material: &Material, (coat, metal): &(Coat, Conductor), coats: &mut CoatsBuilder) -> Compiled {
    let &Coat { ior, thickness, bounces, ref roughness } = coat;
    let top = constant_width(roughness).unwrap_or_else(|| roughness.alpha.mean().x.max(0.0));
    let [[table, steps], [freed_table, freed_steps]] = [Subject::Direct(top), Subject::Freed(top, bounces)]
        .map(|subject| coats.add_slab(slab(coat, subject), constant_width(&metal.roughness)));
    let params = CoatedConductor {
        ior,
        thickness,
        bounces,
        table,
        steps,
        freed_table,
        freed_steps,
        ..CoatedConductor::default()
    };
    let top = Compiled::new(params)
        .bind_color(field!(CoatedConductor.tint), material)
        .bind(field!(CoatedConductor.eta), &metal.eta, Source::Color)
        .bind(field!(CoatedConductor.k), &metal.k, Source::Color)
        .bind_alpha(field!(CoatedConductor.alpha), roughness)
        .bind_alpha_v([field!(CoatedConductor.stretch), field!(CoatedConductor.alpha_v)], roughness);
    let (alpha, anisotropic) = (top.alpha, top.anisotropic);
    let both = top
        .bind_alpha(field!(CoatedConductor.base_alpha), &metal.roughness)
        .bind_alpha_v([field!(CoatedConductor.base_stretch), field!(CoatedConductor.base_alpha_v)], &metal.roughness);
    Compiled { alpha: alpha.max(both.alpha * ior), anisotropic: anisotropic || both.anisotropic, ..both }
}

record! {
    pub(crate) struct CoatedConductor, CoatedConductorLanes {
        tint: Vector,
        eta: Vector,
        k: Vector,
        /// These are as over a diffuse base.
        ior: Float,
        alpha: Float,
        stretch: Float,
        alpha_v: Float,
        bounces: Int,
        thickness: Float,
        /// The metal's widths, and the tables of its lobe and of the light that is trapped and freed.
        base_alpha: Float,
        base_stretch: Float,
        base_alpha_v: Float,
        table: Int,
        steps: Int,
        freed_table: Int,
        freed_steps: Int,
    }
}

/// The terms of a coated metal that depend on `wo` alone.
struct OverConductor<'a, S: Simd> {
    params: &'a CoatedConductorLanes<S>,
    coats: &'a Coats,
    top: Top<S>,
    /// The metal, as it looks through the top.
    base: Interface<S>,
    table: Int<S>,
    freed_table: Int<S>,
    /// The f of the freed light is this, times its table at `wi`, over π.
    freed: Vector<S>,
    /// The probabilities of sampling the top, the metal and the freed light.
    pmfs: [Float<S>; 3],
}

impl<'a, S: Simd> OverConductor<'a, S> {
    #[inline(always)]
    fn new(params: &'a CoatedConductorLanes<S>, wo: Vector<S>, coats: &'a Coats) -> Self {
        let widths = [params.alpha, params.alpha.mul_add(params.stretch, params.alpha_v)];
        let own = [params.base_alpha, params.base_alpha.mul_add(params.base_stretch, params.base_alpha_v)];
        let top = Top::new(widths, params.ior);
        let table = table_for([params.table, params.steps], own);
        let blur = (!top.interface.is_smooth).select((1.0 - params.ior.recip()) * BLUR, 0.0);
        let seen = |axis: usize| (own[axis].square() + (widths[axis] * blur).square()).sqrt();
        let base = Interface::new([seen(0), seen(1)]);
        let freed_table = table_for([params.freed_table, params.freed_steps], own);

        let (metal, further) = (params.reflectance(wo.z.constant(0.9)), coats.trapped(freed_table));
        // A mirror's lobe already has all of the light that enters.
        let share = (!base.is_smooth).select(coats.transmittance(freed_table, wo.z), 0.0);
        let one = Vector::grey(wo.z.constant(1.0));
        let freed = metal * metal * ((1.0 - further) * share) / (one - metal.min(one) * further);
        let powers = [
            top.fresnel(wo).max(1e-6),
            coats.transmittance(table, wo.z).max(0.01) * (metal.sum() + 0.03) / 3.0,
            freed.sum() * share / 3.0,
        ];
        let scale = (powers[0] + powers[1] + powers[2]).recip();
        let pmfs = [powers[0] * scale, powers[1] * scale, powers[2] * scale];
        Self { params, coats, table, top, base, freed_table, freed, pmfs }
    }

    /// Returns the direction under a smooth top that goes on as `w` above it.
    #[inline(always)]
    fn under(&self, w: Vector<S>) -> Vector<S> {
        let (x, y) = (w.x / self.params.ior, w.y / self.params.ior);
        Vector::new(x, y, (1.0 - x.mul_add(x, y.square())).max(1e-8).sqrt())
    }

    /// Returns what the metal gives back of light that has entered, after all the bounces with no total reflection.
    /// `cos` is at its facet, and `returned` is the share of its light that comes back to it.
    #[inline(always)]
    fn echoes(&self, cos: Float<S>, returned: Float<S>) -> Vector<S> {
        let metal = self.params.reflectance(cos);
        metal * series(metal * returned, self.params.bounces)
    }

    #[inline(always)]
    fn eval(&self, wo: Vector<S>, wi: Vector<S>) -> BsdfEval<S> {
        let (top, inner_o, inner_i) = (&self.top, self.under(wo), self.under(wi));
        let [f_cos, pdf, cos_half] = self.base.reflection(inner_o, inner_i);
        let cosine = wi.z.max(0.0);
        // Refraction spreads the solid angle by the inverse of this.
        let jacobian = cosine / (top.ior.square() * inner_i.z);
        let kept = transmittance(self.params.thickness, inner_o.z * inner_i.z / (inner_o.z + inner_i.z));
        let metal = self.echoes(cos_half, kept * top.fresnel(wo).min(top.fresnel(wi)))
            * (f_cos
                * jacobian
                * self.coats.transmittance(self.table, wo.z)
                * self.coats.transmittance(self.table, wi.z));
        let below = BsdfEval {
            f_cos: self.freed.mul_add(self.coats.transmittance(self.freed_table, wi.z) * cosine * FRAC_1_PI, metal),
            pdf: (pdf * jacobian).mul_add(self.pmfs[1], self.pmfs[2] * cosine * FRAC_1_PI),
        };
        top.over(below, self.pmfs[0], wo, wi)
    }
}

impl<S: Simd> CoatedConductorLanes<S> {
    #[inline(always)]
    fn reflectance(&self, cos: Float<S>) -> Vector<S> {
        let inverse = self.ior.recip();
        self.tint * conductor::reflectance(cos, self.eta * inverse, self.k * inverse)
    }
}

impl Bsdf for CoatedConductor {
    const LOBES: Lobes = ALL_REFLECTION;
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "type = 'coated_metal', ior = 1.2, base_alpha = 0.1",
        "type = 'coated_metal', alpha = 0.3, base_alpha = 0.2",
        "type = 'coated_metal', name = 'gold', alpha = 0.1, base_alpha = 0.3, base_alpha_v = 0.1, thickness = 0.1",
    ];

    #[inline(always)]
    fn eval<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, wi: Vector<S>, coats: &Coats) -> BsdfEval<S> {
        OverConductor::new(params, wo, coats).eval(wo, wi)
    }

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, coats: &Coats) -> BsdfSample<S> {
        let layers = OverConductor::new(params, wo, coats);
        let OverConductor { ref top, base, pmfs: [top_pmf, base_pmf, _], .. } = layers;
        let is_of_top = u.choice.lt(top_pmf);
        let (is_of_base, inner) = (!is_of_top & u.choice.lt(top_pmf + base_pmf), layers.under(wo));
        let rising = inner.reflect(base.facets.sample_vndf(inner, u.u, u.v));
        let (x, y) = (rising.x * top.ior, rising.y * top.ior);
        let cos_2 = 1.0 - x.mul_add(x, y.square());
        let below = is_of_base.select(Vector::new(x, y, cos_2.safe_sqrt()), warp::cosine_hemisphere(u.u, u.v));
        let wi = is_of_top.select(top.sample(wo, u), below);
        let sample = layers.eval(wo, wi).sampled_if(!is_of_base | (rising.z.gt(0.0) & cos_2.gt(0.0)), wi);

        let (fresnel, kept) = (top.fresnel(wo), transmittance(params.thickness * 2.0, inner.z));
        let echoes = layers.echoes(inner.z, kept * fresnel) * ((1.0 - fresnel).square() * kept / base_pmf);
        let is_delta = (is_of_top & top.interface.is_smooth) | (is_of_base & base.is_smooth);
        is_delta.select(mirror(wo, is_of_top.select(Vector::grey(fresnel / top_pmf), echoes)), sample)
    }

    #[inline(always)]
    fn albedo<S: Simd>(simd: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.reflectance(Float::splat(simd, 1.0))
    }
}
