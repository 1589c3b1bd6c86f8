//! pbrt's layered materials: a clear coat over a diffuse base or a metal. The material's colour is that of the base.
//!
//! pbrt follows a random walk between the layers at each vertex. Here [`walk`] has tabulated it, so the sampler makes
//! every decision. Over a diffuse base that is exact. Over a metal, the light's first bounce is one microfacet lobe
//! under the coat (Weidlich and Wilkie 2007), and what the coat traps comes out diffusely.

pub(super) mod diffuse;
pub(super) mod metal;
pub(super) mod walk;

use evenlight_scene::description::{Coat, Roughness};
use evenlight_simd::{Float, Int, Mask, Simd, Vector};

use self::walk::{Slab, Subject};
pub(crate) use self::{diffuse::CoatedDiffuse, metal::CoatedConductor};
use super::{BsdfEval, BsdfSample, Coats, Lobes, fresnel::Boundary, microfacet::Microfacets};
use crate::warp::{DELTA_PDF, Samples};

const ALL_REFLECTION: Lobes = Lobes::DIFFUSE_REFLECTION.union(Lobes::GLOSSY_REFLECTION).union(Lobes::DELTA_REFLECTION);

fn slab(coat: &Coat, subject: Subject) -> Slab {
    Slab { ior: coat.ior, thickness: coat.thickness, subject }
}

/// Returns the root of the mean of the two squared widths, unless a texture drives them.
fn constant_width(Roughness { alpha, stretch, alpha_v, .. }: &Roughness) -> Option<f32> {
    let along_v = alpha_v.as_ref().map_or(alpha.level() * stretch, |it| it.level());
    let is_constant = alpha.texture.is_none() && alpha_v.as_ref().is_none_or(|it| it.texture.is_none());
    is_constant.then(|| alpha.level().hypot(along_v) * std::f32::consts::FRAC_1_SQRT_2)
}

/// Returns 1 + x + x² and so on, to `terms` terms, in each channel.
#[inline(always)]
fn series<S: Simd>(x: Vector<S>, mut terms: Int<S>) -> Vector<S> {
    let one = Vector::grey(x.x.constant(1.0));
    let x = x.min(one * x.x.constant(0.999));
    let (mut power, mut square) = (one, x);
    while !terms.eq(0).all() {
        // Subnormal numbers are slow.
        let floor = one * x.x.constant(1e-10);
        power = (terms & 1).eq(0).select(power, (power * square).max(floor));
        (square, terms) = ((square * square).max(floor), terms >> 1);
    }
    (one - power) / (one - x)
}

/// A microfacet interface, which may be smooth in some lanes.
#[derive(Clone, Copy)]
struct Interface<S: Simd> {
    facets: Microfacets<S>,
    is_smooth: Mask<S>,
}

impl<S: Simd> Interface<S> {
    #[inline(always)]
    fn new(widths: [Float<S>; 2]) -> Self {
        let facets = Microfacets::of_widths(widths, Mask::splat(widths[0].simd(), false));
        Self { facets, is_smooth: widths[0].max(widths[1]).lt(Coat::LEAST_ALPHA) }
    }

    /// Returns f |cos θi| without the Fresnel term, the pdf, and the cosine at the facet. A smooth lane has no value.
    #[inline(always)]
    fn reflection(&self, wo: Vector<S>, wi: Vector<S>) -> [Float<S>; 3] {
        let (lobe, is_rough) = (self.facets.reflection(wo, wi), !self.is_smooth);
        [
            is_rough.select(lobe.f_cos * self.facets.correlation(wo, wi), 0.0),
            is_rough.select(lobe.pdf, 0.0),
            lobe.cos_half,
        ]
    }
}

/// The top of the coat.
struct Top<S: Simd> {
    interface: Interface<S>,
    ior: Float<S>,
}

impl<S: Simd> Top<S> {
    #[inline(always)]
    fn new(widths: [Float<S>; 2], ior: Float<S>) -> Self {
        Self { interface: Interface::new(widths), ior }
    }

    /// Returns the reflectance that it would have if it were smooth.
    #[inline(always)]
    fn fresnel(&self, w: Vector<S>) -> Float<S> {
        Boundary::new(w.z, self.ior).reflectance
    }

    /// Adds its reflection, which is sampled with the probability `pmf`, to what comes from `below`.
    #[inline(always)]
    fn over(&self, below: BsdfEval<S>, pmf: Float<S>, wo: Vector<S>, wi: Vector<S>) -> BsdfEval<S> {
        if self.interface.is_smooth.all() {
            return below;
        }
        let [f_cos, pdf, cos_half] = self.interface.reflection(wo, wi);
        let reflected = f_cos * Boundary::new(cos_half, self.ior).reflectance;
        BsdfEval { f_cos: below.f_cos + Vector::grey(reflected), pdf: below.pdf + pdf * pmf }
    }

    #[inline(always)]
    fn sample(&self, wo: Vector<S>, u: &Samples<S>) -> Vector<S> {
        wo.reflect(self.interface.facets.sample_vndf(wo, u.u, u.v))
    }
}

#[inline(always)]
fn table_for<S: Simd>([first, steps]: [Int<S>; 2], [along_u, along_v]: [Float<S>; 2]) -> Int<S> {
    Coats::for_width(first, steps, (along_u.mul_add(along_u, along_v.square()) * 0.5).sqrt())
}

#[inline(always)]
fn mirror<S: Simd>(wo: Vector<S>, weight: Vector<S>) -> BsdfSample<S> {
    BsdfSample { wi: wo.mirrored(), weight, pdf: wo.z.constant(DELTA_PDF) }
}
