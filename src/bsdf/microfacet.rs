//! The GGX and Beckmann distributions of normals, with Smith's shadowing (Walter et al. 2007).

use std::f32::consts::{FRAC_1_PI, FRAC_2_SQRT_PI};

use evenlight_scene::description::{MicrofacetDistribution, Roughness};
use evenlight_simd::{Float, Mask, Simd, Vector, math, record};

use crate::warp;

/// Narrower lobes than this are too sharp for directions in single precision.
pub(super) const MIN_ALPHA: f32 = 1e-4;
/// The widest that a texture can make a lobe.
pub(super) const MAX_ALPHA: f32 = 10.0;
const FRAC_1_SQRT_PI: f32 = FRAC_2_SQRT_PI / 2.0;
/// This bound keeps clear of subnormal numbers, which are slow. What it cuts off is 1e-20 of the peak.
const LEAST_EXPONENT: f32 = -46.0;

#[derive(Clone, Copy)]
pub(super) struct Microfacets<S: Simd> {
    /// The widths along x and y.
    alpha: [Float<S>; 2],
    beckmann: Mask<S>,
}

record! {
    /// The reflection lobe, or the refraction lobe, at one pair of directions.
    pub(super) struct Lobe {
        /// The value f(wo, wi) |cos θi|, without the Fresnel term.
        f_cos: Float,
        /// The pdf of `wi`, when `wo` is mirrored or refracted at a sampled visible normal.
        pdf: Float,
        /// The cosine between the half vector and `wo`.
        cos_half: Float,
    }
}

/// Returns the word that stands for a distribution in a record: 0 for GGX, and 1 for Beckmann.
pub(super) fn beckmann_flag(roughness: &Roughness) -> u32 {
    match roughness.distribution {
        MicrofacetDistribution::Ggx => 0,
        MicrofacetDistribution::Beckmann => 1,
    }
}

/// The bits of the word that says how a lobe departs from that of Walter et al.
pub(super) const COMPENSATED: u32 = 1;
pub(super) const CORRELATED: u32 = 2;

pub(super) fn refinements(roughness: &Roughness) -> u32 {
    u32::from(roughness.compensated) * COMPENSATED + u32::from(roughness.correlated) * CORRELATED
}

#[inline(always)]
fn gaussian<S: Simd>(square: Float<S>) -> Float<S> {
    square.lt(-LEAST_EXPONENT).select(math::exp((-square).max(LEAST_EXPONENT)), 0.0)
}

impl<S: Simd> Microfacets<S> {
    /// Takes the widths along x and y.
    #[inline(always)]
    pub fn of_widths([along_x, along_y]: [Float<S>; 2], beckmann: Mask<S>) -> Self {
        Self { alpha: [along_x, along_y.max(MIN_ALPHA)], beckmann }
    }

    /// Returns the width and the cosine at which an isotropic distribution loses about as much of the light along `wo`.
    #[inline(always)]
    pub fn as_isotropic(&self, wo: Vector<S>) -> [Float<S>; 2] {
        let [along_x, along_y] = self.alpha;
        let alpha_2 = along_x.mul_add(along_x, along_y.square()) * 0.5;
        let (rise_2, spread_2) = (alpha_2 * wo.z.square(), (wo.x * along_x).square() + (wo.y * along_y).square());
        [alpha_2.sqrt(), (rise_2 / (rise_2 + spread_2).max(1e-30)).sqrt()]
    }

    /// Makes an isotropic GGX distribution.
    #[inline(always)]
    pub fn ggx(alpha: Float<S>) -> Self {
        Self { alpha: [alpha; 2], beckmann: Mask::splat(alpha.simd(), false) }
    }

    /// Returns D, the area of the facets that face `wm`, per unit solid angle.
    #[inline(always)]
    pub fn ndf(&self, wm: Vector<S>) -> Float<S> {
        let ([along_x, along_y], cos_2) = (self.alpha, wm.z.square());
        let alpha_2 = along_x * along_y;
        let sin_2 = ((wm.x * along_y).square() + (wm.y * along_x).square()) * alpha_2.quick_recip();
        let ggx = alpha_2 * FRAC_1_PI * alpha_2.mul_add(cos_2, sin_2).square().quick_recip();
        if !self.beckmann.any() {
            return ggx;
        }
        let inverse = (alpha_2 * cos_2).max(1e-16).quick_recip();
        self.beckmann.select(gaussian(sin_2 * inverse) * inverse.square() * (alpha_2 * FRAC_1_PI), ggx)
    }

    /// Returns the facets' area as seen from `w`, hidden ones included: |cos θ| / G1. Unlike G1 it is never 0.
    #[inline(always)]
    pub fn projected_area(&self, w: Vector<S>) -> Float<S> {
        let cos = w.z.abs();
        let spread_2 = (w.x * self.alpha[0]).square() + (w.y * self.alpha[1]).square();
        let ggx = (cos + cos.mul_add(cos, spread_2).sqrt()) * 0.5;
        if !self.beckmann.any() {
            return ggx;
        }
        let spread = spread_2.sqrt().max(1e-12);
        let cotangent = cos * spread.recip();
        let bell = gaussian(cotangent.square());
        let hidden = (spread * bell * FRAC_1_SQRT_PI - cos * math::erfc(cotangent, bell)).max(0.0);
        self.beckmann.select(hidden.mul_add(0.5, cos), ggx)
    }

    /// Returns G1, the share of the facets turned towards `w` that it sees.
    #[inline(always)]
    pub fn smith_g1(&self, w: Vector<S>) -> Float<S> {
        w.z.abs() * self.projected_area(w).quick_recip()
    }

    /// Evaluates mirror reflection off the facets. `wo` is above the surface.
    #[inline(always)]
    pub fn reflection(&self, wo: Vector<S>, wi: Vector<S>) -> Lobe<S> {
        let (wm, above) = ((wo + wi).normalize(), wi.z.gt(0.0));
        let pdf = self.ndf(wm) * 0.25 * self.projected_area(wo).quick_recip();
        Lobe {
            f_cos: above.select(pdf * self.smith_g1(wi), 0.0),
            pdf: above.select(pdf, 0.0),
            cos_half: above.select(wo.dot(wm), 1.0),
        }
    }

    /// Returns the factor from [`reflection`](Self::reflection), whose shadowing and masking are independent, to the
    /// form in which they are correlated by height (Heitz 2014).
    #[inline(always)]
    pub fn correlation(&self, wo: Vector<S>, wi: Vector<S>) -> Float<S> {
        let (seen, lit, cos) = (self.projected_area(wo), self.projected_area(wi), wi.z.abs());
        seen * lit * seen.mul_add(cos, (lit - cos) * wo.z).max(1e-20).recip()
    }

    /// Evaluates refraction through the facets to `wi`, which is below the surface. `f_cos` is for power, not radiance.
    #[inline(always)]
    pub fn refraction(&self, wo: Vector<S>, wi: Vector<S>, ior: Float<S>) -> Lobe<S> {
        let half = wi.mul_add(ior, wo);
        let wm = half.normalize().times_sign(half.z);
        let (cos_o, cos_i) = (wo.dot(wm), wi.dot(wm));
        let jacobian = ior.square() * -cos_i * ior.mul_add(cos_i, cos_o).square().max(1e-20).recip();
        let is_possible = cos_o.gt(0.0) & cos_i.lt(0.0) & wi.z.lt(0.0);
        let pdf = is_possible.select(self.ndf(wm) * cos_o * jacobian * self.projected_area(wo).recip(), 0.0);
        Lobe { f_cos: pdf * self.smith_g1(wi), pdf, cos_half: is_possible.select(cos_o, 1.0) }
    }

    /// Samples a normal in proportion to its area as seen from `wo`, which is above the surface.
    #[inline(always)]
    pub fn sample_vndf(&self, wo: Vector<S>, u: Float<S>, v: Float<S>) -> Vector<S> {
        let stretched = Vector::new(wo.x * self.alpha[0], wo.y * self.alpha[1], wo.z).normalize();
        // Dupuy and Benyoub 2023, "Sampling visible GGX normals with spherical caps".
        let mut wm = warp::spherical_cap(u, v, 1.0 + stretched.z) + stretched;
        if self.beckmann.any() {
            wm = self.beckmann.select(sample_beckmann(stretched, u, v), wm);
        }
        Vector::new(wm.x * self.alpha[0], wm.y * self.alpha[1], wm.z.max(1e-9)).normalize()
    }
}

/// Samples a visible normal for a width of 1. The result is not of unit length. This inverts the distribution of the
/// visible slopes by Newton's method on their error function, where it is nearly straight (Jakob 2014).
#[inline(always)]
fn sample_beckmann<S: Simd>(wo: Vector<S>, u: Float<S>, v: Float<S>) -> Vector<S> {
    const EDGE: f32 = 1.0 - 1e-6;
    let (cos, sin) = (wo.z, wo.x.mul_add(wo.x, wo.y.square()).sqrt());
    let steepest = cos * sin.max(1e-9).recip();
    let bell = gaussian(steepest.square());
    let most = (1.0 - math::erfc(steepest, bell)).min(EDGE);
    let target = u * (1.0 + most).mul_add(cos, sin * FRAC_1_SQRT_PI * bell);

    // The first guess is exact head on, and close at a grazing angle.
    let rest = 1.0 - u;
    let mut erf = (most - (1.0 + most) * (rest.sqrt() - rest).mul_add(sin, rest)).clamp(-EDGE, most);
    for _ in 0..4 {
        let slope = math::inverse_erf(erf);
        let excess = (1.0 + erf).mul_add(cos, sin * FRAC_1_SQRT_PI * gaussian(slope.square())) - target;
        let next = erf - excess * (cos - slope * sin).max(1e-6).recip();
        erf = next.clamp((erf * 0.25 - 0.75).max(-EDGE), most);
    }
    let (along, across) = (math::inverse_erf(erf), math::inverse_erf(v.mul_add(2.0, -1.0).clamp(-EDGE, EDGE)));
    let (tilted, inverse_sin) = (sin.gt(1e-9), sin.recip());
    let (x, y) = (tilted.select(wo.x * inverse_sin, 1.0), tilted.select(wo.y * inverse_sin, 0.0));
    Vector::new(y * across - x * along, -(y * along + x * across), u.constant(1.0))
}
