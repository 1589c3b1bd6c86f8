//! The clear coats of pbrt's layered materials, as plain data.

use evenlight_io::Result;

use super::{Conductor, Keys, MicrofacetDistribution, Model, Roughness, keys::DEFAULT_IOR};
use crate::fingerprint::fingerprint;

/// A dielectric layer, in which light goes back and forth between its top and a base.
#[derive(Clone, Debug, PartialEq)]
pub struct Coat {
    /// This is at least 1.
    pub ior: f32,
    /// The distribution is always GGX.
    pub roughness: Roughness,
    /// The optical thickness: a ray that crosses the layer straight keeps e to the power of minus this.
    pub thickness: f32,
    /// The most times that light meets the base. Whatever is still trapped then is lost.
    pub bounces: u32,
}

impl Coat {
    /// A width below this is smooth.
    pub const LEAST_ALPHA: f32 = 1e-3;
    pub const MOST_BOUNCES: u32 = 1024;
    const KEYS: [&str; 5] = ["ior", "alpha", "alpha_v", "thickness", "bounces"];

    pub(super) fn over_diffuse(keys: &mut impl Keys) -> Result<Model> {
        keys.allow(&Self::KEYS)?;
        Self::read(keys).map(Model::CoatedDiffuse)
    }

    pub(super) fn over_conductor(keys: &mut impl Keys) -> Result<Model> {
        keys.allow(&[&Self::KEYS[..], &["name", "eta", "k", "base_alpha", "base_alpha_v"]].concat())?;
        let roughness = widths(keys, ["base_alpha", "base_alpha_v"])?;
        Ok(Model::CoatedConductor(Box::new((Self::read(keys)?, Conductor::with_roughness(keys, roughness)?))))
    }

    fn read(keys: &mut impl Keys) -> Result<Self> {
        Ok(Self {
            ior: keys.number("ior", 1.0..=100.0)?.unwrap_or(DEFAULT_IOR),
            roughness: widths(keys, ["alpha", "alpha_v"])?,
            thickness: keys.number("thickness", 0.0..=1e3)?.unwrap_or(0.0),
            bounces: keys.count("bounces", Self::MOST_BOUNCES)?.unwrap_or(Self::MOST_BOUNCES),
        })
    }
}

fn widths(keys: &mut impl Keys, [along_u, along_v]: [&str; 2]) -> Result<Roughness> {
    let isotropic =
        Roughness::new(keys.textured_number(along_u, 10.0)?.unwrap_or_default(), MicrofacetDistribution::Ggx);
    Ok(Roughness { alpha_v: keys.textured_number(along_v, 10.0)?, ..isotropic })
}

fingerprint! {
    Coat {
        Self { ior, roughness, thickness, bounces } => "Coat" [ior, roughness, thickness, bounces],
    }
}
