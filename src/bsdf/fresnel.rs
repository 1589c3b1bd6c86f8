//! The Fresnel equations, for unpolarised light.

use evenlight_simd::{Float, Mask, Simd, Vector};

/// Light that meets the boundary of a dielectric.
pub(super) struct Boundary<S: Simd> {
    pub reflectance: Float<S>,
    /// The cosine of the refracted direction, against the far side's normal: 0 when all is reflected.
    pub cos_refracted: Float<S>,
    cos: Float<S>,
    inverse_ior: Float<S>,
}

impl<S: Simd> Boundary<S> {
    /// `cos` is not negative, and `ior` is the far side's index over the near side's.
    #[inline(always)]
    pub fn new(cos: Float<S>, ior: Float<S>) -> Self {
        let inverse_ior = ior.quick_recip();
        let cos = cos.max(1e-9);
        let cos_refracted = cos.square().mul_add(inverse_ior.square(), 1.0 - inverse_ior.square()).safe_sqrt();
        let (s_sum, p_sum) = (ior.mul_add(cos_refracted, cos), ior.mul_add(cos, cos_refracted));
        let (s, p) = ((cos - ior * cos_refracted) * p_sum, (cos_refracted - ior * cos) * s_sum);
        let reflectance = (s.mul_add(s, p.square()) * 0.5 * (s_sum * p_sum).square().recip()).min(1.0);
        Self { reflectance, cos_refracted, cos, inverse_ior }
    }

    /// Refracts by Snell's law. `wo` and `normal` are on the near side.
    #[inline(always)]
    pub fn refract(&self, wo: Vector<S>, normal: Vector<S>) -> Vector<S> {
        normal.mul_add(self.cos.mul_add(self.inverse_ior, -self.cos_refracted), wo * -self.inverse_ior)
    }

    /// Samples `wi` by the Fresnel term, and also returns the lanes that reflect.
    #[inline(always)]
    pub fn reflect_or_refract(&self, wo: Vector<S>, normal: Vector<S>, choice: Float<S>) -> (Vector<S>, Mask<S>) {
        let reflects = choice.lt(self.reflectance);
        (reflects.select(wo.reflect(normal), self.refract(wo, normal)), reflects)
    }
}

/// Returns Schlick's (1994) weight (1 − cos θ)⁵, whose cosine-weighted mean is 1/21.
#[inline(always)]
pub(super) fn schlick_weight<S: Simd>(cos: Float<S>) -> Float<S> {
    let rest = (1.0 - cos).max(0.0);
    rest.square().square() * rest
}

/// Returns the reflectance of a dielectric at normal incidence, which is the same from both sides.
#[inline(always)]
pub(super) fn head_on<S: Simd>(ior: Float<S>) -> Float<S> {
    ((ior - 1.0) / (ior + 1.0)).square()
}

/// Returns the reflectance of a conductor whose index of refraction is `eta` + i`k` (Born and Wolf,
/// "Principles of Optics").
#[inline(always)]
pub(super) fn conductor<S: Simd>(cos: Float<S>, eta: Float<S>, k: Float<S>) -> Float<S> {
    let cos = cos.clamp(1e-6, 1.0);
    let (cos_2, sin_2) = (cos.square(), 1.0 - cos.square());
    let real = eta.square() - k.square() - sin_2;
    let modulus = real.mul_add(real, (2.0 * eta * k).square()).sqrt();
    let cross = (2.0 * (modulus + real)).safe_sqrt() * cos;
    let (s, p) = (modulus + cos_2, modulus.mul_add(cos_2, sin_2.square()).max(1e-20));
    (s - cross).max(0.0) * p * ((s + cross) * cross.mul_add(sin_2, p)).recip()
}
