//! What the integrator asks of a BSDF.

use bitflags::bitflags;
use evenlight_simd::{Float, Mask, Record, Simd, Vector, record};

use super::{BsdfKind, Coats};
use crate::{kinds::Listed, warp::Samples};

/// A kind of BSDF. The type is the record of its parameters, and `params` holds those of each lane after textures.
///
/// Every function must be `#[inline(always)]`, and no lane's result may depend on the other lanes.
pub(crate) trait Bsdf: Record + Listed<BsdfKind> {
    /// The integrator and the light BVH learn all that they need to know of a kind from this.
    const LOBES: Lobes;
    /// The place in the record of the index of refraction of a solid, which changes if another solid adjoins it.
    const IOR: Option<usize> = None;
    /// Whether a coat has a normal of its own. Such a kind keeps each of its lobes above the horizon itself.
    const HAS_COAT_NORMAL: bool = false;
    /// Whether the kind covers so much of most scenes that its stages are also compiled in a form for basic ones.
    const IS_COMMON: bool = false;
    /// Materials of this kind for the shared tests, as TOML keys. None may return more light than it gets.
    #[cfg(test)]
    const SPECIMENS: &[&str];

    /// Returns f(wo, wi) |cos θi| and the pdf of sampling `wi`, without any delta lobe.
    #[inline(always)]
    fn eval<S: Simd>(_params: &Self::Lanes<S>, _wo: Vector<S>, wi: Vector<S>, _coats: &Coats) -> BsdfEval<S> {
        const { assert!(Self::LOBES.is_delta(), "a BSDF with a diffuse or glossy lobe must implement `eval`") };
        BsdfEval { f_cos: Vector::zero(wi.x.simd()), pdf: wi.x.constant(0.0) }
    }

    /// Samples `wi` with `u.u` and `u.v`. A kind that has several lobes picks one with `u.choice`.
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, coats: &Coats) -> BsdfSample<S>;

    /// Returns the start and the length of the stretch of `u.choice` in which `sample` takes a cosine-weighted
    /// reflection, for a `wo` of this cosine. A guide takes its share of the samples from there.
    #[inline(always)]
    fn cosine_lobe<S: Simd>(_params: &Self::Lanes<S>, cos: Float<S>, _coats: &Coats) -> [Float<S>; 2] {
        [cos.constant(0.0); 2]
    }

    /// Returns the null lobe, for a ray at an angle of cosine `cos`. `eval` and `sample` leave that lobe out.
    #[inline(always)]
    fn pass<S: Simd>(_params: &Self::Lanes<S>, cos: Float<S>) -> Pass<S> {
        const { assert!(!Self::LOBES.contains(Lobes::NULL), "a BSDF with a null lobe must implement `pass`") };
        Pass { pmf: cos.constant(0.0), tint: Vector::grey(cos.constant(1.0)) }
    }

    /// Takes, in the shading frame, the normal of the coat and that of the [horizon](super::horizon), which is zero if
    /// normals are not mended.
    #[inline(always)]
    fn set_normals<S: Simd>(_params: &mut Self::Lanes<S>, _coat: Vector<S>, _up: Vector<S>) {}

    /// Returns the colour that a denoiser should take the surface to have.
    fn albedo<S: Simd>(simd: S, params: &Self::Lanes<S>) -> Vector<S>;
}

bitflags! {
    /// The lobes of a kind of BSDF.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Lobes: u8 {
        const DIFFUSE_REFLECTION = 1;
        const GLOSSY_REFLECTION = 1 << 1;
        const DELTA_REFLECTION = 1 << 2;
        const DIFFUSE_TRANSMISSION = 1 << 3;
        const GLOSSY_TRANSMISSION = 1 << 4;
        const DELTA_TRANSMISSION = 1 << 5;
        /// The ray goes straight on, which is no scattering and makes no vertex.
        const NULL = 1 << 6;
    }
}

impl Lobes {
    /// Returns whether every lobe is a single direction, so that sampling lights is of no use.
    pub const fn is_delta(self) -> bool {
        Self::DELTA_REFLECTION.union(Self::DELTA_TRANSMISSION).union(Self::NULL).contains(self)
    }

    /// Returns whether light can scatter through the surface.
    pub const fn transmits(self) -> bool {
        self.intersects(Self::DIFFUSE_TRANSMISSION.union(Self::GLOSSY_TRANSMISSION).union(Self::DELTA_TRANSMISSION))
    }

    /// Returns whether a lobe can be anisotropic, so that the frame's x must follow the surface's tangent.
    pub const fn is_glossy(self) -> bool {
        self.intersects(Self::GLOSSY_REFLECTION.union(Self::GLOSSY_TRANSMISSION))
    }

    /// Returns whether sampling must choose among lobes.
    pub const fn are_several(self) -> bool {
        self.bits().count_ones() > 1
    }
}

record! {
    pub(crate) struct BsdfEval {
        /// The value f(wo, wi) |cos θi|.
        f_cos: Vector,
        /// The solid-angle pdf with which [`Bsdf::sample`] gives `wi`.
        pdf: Float,
    }
}

record! {
    pub(crate) struct BsdfSample {
        wi: Vector,
        /// The value f(wo, wi) |cos θi| / pdf. It is zero for a rejected sample.
        weight: Vector,
        /// The solid-angle pdf of `wi`, or [`DELTA_PDF`](crate::warp::DELTA_PDF) for a delta lobe.
        pdf: Float,
    }
}

record! {
    /// The light that goes straight through is `pmf` times `tint`.
    pub(crate) struct Pass {
        /// The probability that a path does.
        pmf: Float,
        tint: Vector,
    }
}

impl<S: Simd> BsdfEval<S> {
    /// Turns the evaluation of a sampled direction into that sample.
    #[inline(always)]
    pub fn sampled_at(self, wi: Vector<S>) -> BsdfSample<S> {
        let inverse_pdf = (!self.pdf.le(1e-30)).select(self.pdf.quick_recip(), 0.0);
        BsdfSample { wi, weight: self.f_cos * inverse_pdf, pdf: self.pdf }
    }

    /// Does the same in the lanes of `is_sound`, and rejects the others.
    #[inline(always)]
    pub fn sampled_if(self, is_sound: Mask<S>, wi: Vector<S>) -> BsdfSample<S> {
        let zero = Vector::zero(is_sound.simd());
        is_sound.select(self.sampled_at(wi), BsdfSample { wi, weight: zero, pdf: zero.x })
    }
}
