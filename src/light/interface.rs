//! What the integrator and the light BVH ask of a light.

use bitflags::bitflags;
use bytemuck::{Pod, Zeroable};
use evenlight_scene::description::{Color, TexturedValue};
use evenlight_simd::{Float, Mask, Packed, Record, Simd, Vector, record};

use super::{Environment, LightBounds, LightKind, with_light};
use crate::{
    geometry::Rays,
    kinds::Listed,
    warp::{DELTA_PDF, Samples},
};

/// This is above any real pdf, and finite, so that the MIS weights of a light seen edge on are defined.
pub(super) const MAX_PDF: f32 = 1e30;

/// A kind of light. The type is the record of its parameters.
///
/// Functions on lanes must be `#[inline(always)]`. The lanes outside `live` hold the words of other kinds, and their
/// results are ignored. Integers go last in a record, since another kind would read them as slow subnormal floats.
pub(super) trait Light: Record + Listed<LightKind> {
    const FLAGS: LightFlags;
    /// Scenes with this kind of light for the shared tests, as TOML. Their shapes lie about the origin.
    #[cfg(test)]
    const SPECIMENS: &[&str];

    /// Returns its radiance, intensity or irradiance. A black light is dropped.
    fn color(&self) -> Color;

    /// Returns its bounds without a power, and the factor from its colour to its greatest intensity, which for an area
    /// light is its projected area. A light at infinity puts itself `far` from the origin.
    fn bounds(&self, far: f32) -> (LightBounds, f64);

    /// Samples a direction from each receiver towards the light, with `u.u` and `u.v`.
    fn sample<S: Simd>(
        light: &Self::Lanes<S>,
        at: &Receivers<S>,
        u: &Samples<S>,
        live: Mask<S>,
        shared: Shared,
    ) -> LightSamples<S>;

    /// Evaluates an area light for rays that have hit its front, where its unit normal is `normal`.
    #[inline(always)]
    fn hit<S: Simd>(_light: &Self::Lanes<S>, _rays: &Rays<S>, normal: Vector<S>, _live: Mask<S>) -> Emission<S> {
        const { assert!(!Self::FLAGS.is_area(), "an area light must implement `hit`") };
        Emission::none(normal.x.simd())
    }
}

bitflags! {
    #[derive(Clone, Copy)]
    pub(super) struct LightFlags: u8 {
        /// No ray can hit the light, so every strategy must sample it.
        const DELTA = 1;
        /// The light is infinitely far away.
        const INFINITE = 1 << 1;
        /// The light is left out of the stages that are compiled for plain scenes, which keeps those in registers.
        const RARE = 1 << 2;
    }
}

impl LightFlags {
    /// Returns whether the light is a patch of a shape.
    pub const fn is_area(self) -> bool {
        !self.intersects(Self::DELTA.union(Self::INFINITE))
    }
}

/// The data that lights need beyond their own records.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a> {
    pub environment: Option<&'a Environment>,
    /// The textures of the projectors.
    pub slides: &'a [TexturedValue],
    /// Whether to leave to BSDF sampling the part of the environment that it finds well (Karlík et al. 2019).
    pub compensated: bool,
}

/// Points that look for light.
pub(crate) struct Receivers<S: Simd> {
    pub position: Vector<S>,
    /// How far from `position` their shadow rays start.
    pub offset: Float<S>,
}

record! {
    /// Light that arrives unless something is in the way.
    pub(crate) struct LightSample, LightSamples {
        /// The direction towards the light.
        wi: Vector,
        /// The length of the shadow ray, which must stop short of the light.
        t_max: Float,
        /// The radiance over the pdf. It is zero for a rejected sample.
        weight: Vector,
        /// The solid-angle pdf of `wi`, which is infinite for a delta light.
        pdf: Float,
    }
}

impl<S: Simd> LightSamples<S> {
    /// Returns the lanes whose weight is still to be multiplied by the environment's radiance. Indoors few of their
    /// shadow rays arrive, so most of those lookups can be spared.
    #[inline(always)]
    pub fn is_of_environment(&self) -> Mask<S> {
        self.t_max.eq(f32::INFINITY) & !self.pdf.eq(DELTA_PDF)
    }
}

record! {
    /// The light that a ray has found.
    pub(crate) struct Emission {
        radiance: Vector,
        /// The solid-angle pdf with which light sampling gives the ray's direction.
        pdf: Float,
    }
}

impl<S: Simd> Emission<S> {
    #[inline(always)]
    pub(super) fn none(simd: S) -> Self {
        Self { radiance: Vector::zero(simd), pdf: Float::splat(simd, 0.0) }
    }
}

/// A light of any kind, or one patch of an emitting shape.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LightRow {
    /// The number of a [`LightKind`], which says what `params` holds.
    pub kind: u32,
    pub params: Packed<{ LightKind::MOST_WORDS }>,
}

/// What holds for a [`LightRow`] of any kind.
pub(super) struct Summary {
    pub flags: LightFlags,
    pub color: Color,
    pub bounds: LightBounds,
    /// The factor from the colour to the greatest intensity.
    pub area: f64,
}

impl LightRow {
    pub fn new<L: Light>(light: L) -> Self {
        Self { kind: L::KIND as u32, params: Packed::new(&light) }
    }

    /// A light at infinity is put `far` from the origin.
    pub fn summary(&self, far: f32) -> Summary {
        with_light!(each L => {
            if self.kind == L::KIND as u32 {
                let light = self.params.get::<L>();
                let (bounds, area) = light.bounds(far);
                return Summary { flags: L::FLAGS, color: light.color(), bounds, area };
            }
        });
        unreachable!("every row has a listed kind")
    }
}
