//! How surfaces scatter light. Each model has a file, and this one lists them.
//!
//! Directions point away from the surface, in a frame whose z is the shading normal. As in pbrt, `wo` points back along
//! the path and `wi` towards the light. `wo` is always above the surface: the inside of a dielectric is a material of
//! its own.

mod albedo;
mod black;
mod coat;
mod coated;
mod compiled;
mod conductor;
mod dielectric;
mod diffuse;
mod fresnel;
pub(crate) mod horizon;
mod interface;
mod layered;
mod metallic_roughness;
mod microfacet;
mod phase;
mod plastic;
mod principled;
mod principled_thin;
mod sheen;
#[cfg(test)]
mod tests;
mod thin_dielectric;
mod translucent;

use evenlight_scene::description::{Material, Model};

pub(crate) use self::{
    coat::{Coats, CoatsBuilder},
    compiled::{Binding, Compiled, Params, Source},
    interface::{Bsdf, BsdfEval, BsdfSample, Lobes, Pass},
    phase::compile as compile_phase,
};
use crate::kinds::kinds;

kinds! {
    /// Paths are grouped by this, so that all lanes run one [`Bsdf`].
    enum BsdfKind, macro with_bsdf {
        diffuse::Diffuse,
        plastic::SmoothPlastic,
        plastic::RoughPlastic,
        conductor::RoughConductor,
        dielectric::RoughDielectric,
        metallic_roughness::MetallicRoughness,
        layered::Layered,
        principled::Principled,
        principled_thin::PrincipledThin,
        translucent::Translucent,
        coated::CoatedDiffuse,
        coated::CoatedConductor,
        phase::Phase,
        conductor::SmoothConductor,
        dielectric::SmoothDielectric,
        thin_dielectric::ThinDielectric,
        black::Black,
    }
}

/// Chooses the BSDF of a material's front side.
pub(crate) fn compile(material: &Material, coats: &mut CoatsBuilder) -> Compiled {
    match &material.model {
        Model::Diffuse => diffuse::compile(material),
        Model::Plastic(model) => plastic::compile(material, model, coats),
        Model::Conductor(model) => conductor::compile(material, model),
        Model::Dielectric(model) => dielectric::compile(material, model),
        Model::ThinDielectric(model) => thin_dielectric::compile(material, model),
        Model::MetallicRoughness(model) => match &model.layers {
            Some(layers) => layered::compile(material, model, layers),
            None => metallic_roughness::compile(material, model),
        },
        Model::Principled(model) => principled::compile(material, model),
        Model::PrincipledThin(model) => principled_thin::compile(material, model),
        Model::Translucent(transmittance) => translucent::compile(material, transmittance),
        Model::CoatedDiffuse(coat) => coated::diffuse::compile(material, coat, coats),
        Model::CoatedConductor(layers) => coated::metal::compile(material, layers, coats),
        // A child takes a blend's place before any vertex is made.
        Model::Blend(_) => Compiled::new(black::Black),
    }
}

impl BsdfKind {
    pub fn lobes(self) -> Lobes {
        with_bsdf!(self, B => B::LOBES)
    }

    /// Returns the size of its parameters, in words.
    pub fn words(self) -> usize {
        with_bsdf!(self, B => size_of::<B>() / 4)
    }
}
