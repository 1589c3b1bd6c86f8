//! How surfaces scatter light. Directions point away from the surface, in a frame whose z is the shading normal.

mod coat;
mod diffuse;
mod fresnel;
mod microfacet;
mod plastic;
#[cfg(test)]
mod tests;

pub(crate) use diffuse::Diffuse;
pub(crate) use plastic::{RoughPlastic, SmoothPlastic};

use self::coat::Coats;
use crate::{
    scene::description::{self, Color, Distribution, Model, Roughness},
    simd::{Simd, Table, Vector, record},
    warp::Draws,
};

/// The density of a direction that is the only one possible.
pub(crate) const DELTA: f32 = f32::INFINITY;

/// Paths are grouped by this, so that all lanes run one [`Bsdf`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Diffuse,
    SmoothPlastic,
    RoughPlastic,
}

/// The kind of a material that absorbs everything.
const BLACK: u32 = u32::MAX;

/// Calls a function whose type parameters are a SIMD level and the [`Bsdf`] of a [`Kind`].
macro_rules! with_bsdf {
    ($kind:expr, $function:ident $arguments:tt) => {
        $crate::material::with_bsdf!($kind, $function $arguments; Diffuse SmoothPlastic RoughPlastic)
    };
    ($kind:expr, $function:ident $arguments:tt; $($name:ident)+) => {
        match $kind {
            $($crate::material::Kind::$name => $function::<_, $crate::material::$name<_>> $arguments,)+
        }
    };
}

pub(crate) use with_bsdf;

record! {
    struct Material, Materials {
        /// A [`Kind`], or [`BLACK`].
        kind: Int,
        /// 0 if the back is black.
        two_sided: Int,
        color: Vector,
        ior: Float,
        alpha: Float,
        /// 0 for GGX.
        beckmann: Int,
        /// Where a rough coat's transmittance starts in [`Coats`].
        coat: Int,
        /// The share of diffuse light under a coat that the coat sends back down.
        trapped: Float,
    }
}

record! {
    struct Response {
        /// The BSDF times the cosine.
        value: Vector,
        /// With which [`Bsdf::sample`] gives the direction, per unit solid angle.
        density: Float,
    }
}

record! {
    struct Scatter {
        direction: Vector,
        /// Value over density. Zero for a rejected sample.
        weight: Vector,
        /// [`DELTA`] for a perfectly smooth bounce.
        density: Float,
    }
}

impl<S: Simd> Response<S> {
    #[inline(always)]
    fn sampled_at(self, direction: Vector<S>) -> Scatter<S> {
        let inverse = self.density.recip().or_else(!self.density.le(1e-30), 0.0);
        Scatter { direction, weight: self.value * inverse, density: self.density }
    }
}

/// A material at some points, each seen from one direction.
pub(crate) trait Bsdf<'a, S: Simd> {
    /// Whether [`sample`](Self::sample) reads the draw's `choice`.
    const HAS_LOBES: bool;

    fn new(palette: &'a Palette, material: &Materials<S>, view: Vector<S>) -> Self;
    /// Leaves out perfectly smooth lobes.
    fn evaluate(&self, direction: Vector<S>) -> Response<S>;
    fn sample(&self, draw: &Draws<S>) -> Scatter<S>;
}

/// The materials of a scene.
pub(crate) struct Palette {
    pub materials: Table<Material>,
    /// Those that occur.
    pub kinds: Vec<Kind>,
    coats: Coats,
}

impl Palette {
    pub fn new(descriptions: &[description::Material]) -> Self {
        let (kinds, mut materials): (Vec<Option<Kind>>, Vec<Material>) = descriptions.iter().map(compile).unzip();
        let coated = materials.iter_mut().zip(descriptions).filter(|(_, it)| matches!(it.model, Model::Plastic { .. }));
        let coats = Coats::tabulate(coated.map(|(material, _)| material).collect());
        let mut kinds: Vec<Kind> = kinds.into_iter().flatten().collect();
        kinds.sort();
        kinds.dedup();
        Self { materials: materials.into(), kinds, coats }
    }
}

fn compile(description: &description::Material) -> (Option<Kind>, Material) {
    let (kind, material) = match description.model {
        Model::Diffuse { color } => {
            ((color != Color::ZERO).then_some(Kind::Diffuse), Material { color, ..Material::default() })
        }
        Model::Plastic { color, ior, roughness } => {
            let kind = if roughness.alpha > 0.0 { Kind::RoughPlastic } else { Kind::SmoothPlastic };
            (Some(kind), Material { color, ior, ..with_roughness(roughness) })
        }
    };
    let two_sided = description.two_sided.into();
    (kind, Material { kind: kind.map_or(BLACK, |kind| kind as u32), two_sided, ..material })
}

fn with_roughness(Roughness { alpha, distribution }: Roughness) -> Material {
    let alpha = if alpha > 0.0 { alpha.max(microfacet::MIN_ALPHA) } else { 0.0 };
    Material { alpha, beckmann: (distribution == Distribution::Beckmann).into(), ..Material::default() }
}
