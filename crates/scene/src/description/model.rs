//! The scattering models: the data of each, its tag in the fingerprint, and its keys in a scene file.

use evenlight_io::Result;
use strum::{EnumDiscriminants, VariantArray};

use super::{Coat, Color, Keys, MetallicRoughness, Principled, TexturedValue, keys::DEFAULT_IOR};
use crate::fingerprint::{added, fingerprint, flagged};

/// How a material scatters light. Indices of refraction are positive, and relative to the outside.
#[derive(Clone, Debug, PartialEq, EnumDiscriminants)]
#[strum_discriminants(name(ModelKind), derive(VariantArray))]
pub enum Model {
    Diffuse,
    Plastic(Plastic),
    Conductor(Conductor),
    Dielectric(Dielectric),
    ThinDielectric(ThinSheet),
    MetallicRoughness(MetallicRoughness),
    Principled(Box<Principled>),
    PrincipledThin(Box<Principled>),
    /// A sheet that scatters diffusely to both sides. The value is its transmittance.
    Translucent(TexturedValue),
    Blend(Blend),
    CoatedDiffuse(Coat),
    /// The metal's index is relative to the vacuum, not to the coat.
    CoatedConductor(Box<(Coat, Conductor)>),
}

fingerprint! {
    Model {
        Self::Diffuse => "Self::Diffuse" [],
        Self::Plastic(Plastic { ior, roughness, tint, nonlinear }) =>
            "Self::Plastic" [ior, roughness, tint.constant, *nonlinear as u8, added("tint", &tint.texture)],
        Self::Conductor(Conductor { eta, k, roughness }) =>
            "Self::Metal" [eta.constant, k.constant, roughness, added("eta", &eta.texture), added("k", &k.texture)],
        Self::Dielectric(Dielectric { ior, roughness, tint }) =>
            "Self::Glass" [ior, roughness, tint.constant, added("tint", &tint.texture)],
        Self::ThinDielectric(ThinSheet { ior, tint }) =>
            "ThinDielectric" [ior, tint.constant, added("tint", &tint.texture)],
        Self::MetallicRoughness(MetallicRoughness { metallic, roughness, ior, layers }) =>
            "Self::MetallicRoughness" [metallic, roughness, ior, added("layers", &layers.as_deref().cloned())],
        Self::Principled(model) => "Principled" [model],
        Self::PrincipledThin(model) => "PrincipledThin" [model],
        Self::Translucent(transmittance) => "Translucent" [transmittance],
        Self::Blend(Blend { weight, children, is_mirrored }) =>
            "Blend" [weight, children[0], children[1], *is_mirrored as u8],
        Self::CoatedDiffuse(coat) => "CoatedDiffuse" [coat],
        Self::CoatedConductor(layers) => "CoatedConductor" [layers.0, Self::Conductor(layers.1.clone())],
    }
}

impl Model {
    /// Returns its index of refraction, if it bounds a solid that light enters.
    pub fn solid_ior(&self) -> Option<f32> {
        match self {
            Self::Dielectric(model) => Some(model.ior),
            Self::MetallicRoughness(model) => model.is_solid().then_some(model.ior),
            Self::Principled(model) => (!model.transmission.is(0.0)).then_some(model.ior.level()),
            Self::Diffuse
            | Self::Plastic(_)
            | Self::Conductor(_)
            | Self::ThinDielectric(_)
            | Self::PrincipledThin(_)
            | Self::Translucent(_)
            | Self::Blend(_)
            | Self::CoatedDiffuse(_)
            | Self::CoatedConductor(_) => None,
        }
    }

    /// Returns the model that a ray meets from behind, if this one bounds a solid.
    pub fn inside(&self) -> Option<Self> {
        let (ior, mut inside) = (self.solid_ior()?.recip(), self.clone());
        match &mut inside {
            Self::Dielectric(model) => model.ior = ior,
            Self::MetallicRoughness(model) => model.ior = ior,
            Self::Principled(model) => (model.ior, model.is_inside) = (ior.into(), true),
            _ => unreachable!("every solid has an inside"),
        }
        Some(inside)
    }
}

/// Reads a model's own keys.
pub type ReadModel<K> = fn(&mut K) -> Result<Model>;

impl ModelKind {
    /// Returns the model's `type` in a scene file, the grey that its `color` defaults to, and the reader of its keys.
    pub fn syntax<K: Keys>(self) -> (&'static str, f32, ReadModel<K>) {
        match self {
            Self::Diffuse => ("diffuse", 0.5, |keys| keys.allow(&[]).map(|()| Model::Diffuse)),
            Self::Plastic => ("plastic", 0.5, Plastic::read),
            Self::Conductor => ("metal", 1.0, Conductor::read),
            Self::Dielectric => ("glass", 1.0, Dielectric::read),
            Self::ThinDielectric => ("thin_glass", 1.0, ThinSheet::read),
            Self::MetallicRoughness => ("pbr", 1.0, |keys| MetallicRoughness::read(keys).map(Model::MetallicRoughness)),
            Self::Principled => ("principled", 0.5, |keys| Principled::read(keys, false).map(Model::Principled)),
            Self::PrincipledThin => {
                ("principled_thin", 0.5, |keys| Principled::read(keys, true).map(Model::PrincipledThin))
            }
            Self::Translucent => ("translucent", 0.25, |keys| {
                keys.allow(&["transmittance"])?;
                keys.reflectance("transmittance", 0.25).map(Model::Translucent)
            }),
            Self::Blend => ("blend", 1.0, Blend::read),
            Self::CoatedDiffuse => ("coated_diffuse", 0.5, Coat::over_diffuse),
            Self::CoatedConductor => ("coated_metal", 1.0, Coat::over_conductor),
        }
    }
}

/// A dielectric coat over a diffuse base.
#[derive(Clone, Debug, PartialEq)]
pub struct Plastic {
    pub ior: f32,
    /// The coat is isotropic, so it ignores the stretch.
    pub roughness: Roughness,
    /// The factor on the coat's reflection.
    pub tint: TexturedValue,
    /// Whether light that the coat traps takes the base's colour at each bounce.
    pub nonlinear: bool,
}

impl Plastic {
    fn read(keys: &mut impl Keys) -> Result<Model> {
        keys.allow(&["ior", "alpha", "distribution", "nonlinear", "specular_color"])?;
        let nonlinear = keys.boolean("nonlinear")?.unwrap_or(false);
        let ior = keys.ior("ior")?.unwrap_or(DEFAULT_IOR);
        Ok(Model::Plastic(Self {
            ior,
            roughness: Roughness::read(keys)?,
            tint: keys.reflectance("specular_color", 1.0)?,
            nonlinear,
        }))
    }
}

/// A metal, whose index of refraction is `eta` + i`k`.
#[derive(Clone, Debug, PartialEq)]
pub struct Conductor {
    /// Only the squares of these count, so a constant may be negative.
    pub eta: TexturedValue,
    pub k: TexturedValue,
    pub roughness: Roughness,
}

impl Conductor {
    fn read(keys: &mut impl Keys) -> Result<Model> {
        keys.allow(&["name", "eta", "k", "alpha", "alpha_v", "stretch", "distribution", "compensate"])?;
        Roughness::read(keys).and_then(|roughness| Self::with_roughness(keys, roughness)).map(Model::Conductor)
    }

    pub(super) fn with_roughness(keys: &mut impl Keys, roughness: Roughness) -> Result<Self> {
        let (eta, k) = keys.metal("name")?.unwrap_or((Color::ZERO, Color::ONE));
        let eta = keys.textured_color("eta", 1e3)?.unwrap_or(eta.into());
        let k = keys.textured_color("k", 1e3)?.unwrap_or(k.into());
        Ok(Self { eta, k, roughness })
    }
}

/// The surface of a clear solid, such as glass.
#[derive(Clone, Debug, PartialEq)]
pub struct Dielectric {
    pub ior: f32,
    pub roughness: Roughness,
    /// The factor on the reflection.
    pub tint: TexturedValue,
}

impl Dielectric {
    fn read(keys: &mut impl Keys) -> Result<Model> {
        keys.allow(&["ior", "alpha", "alpha_v", "stretch", "distribution", "compensate", "specular_color"])?;
        let ior = keys.ior("ior")?.unwrap_or(DEFAULT_IOR);
        Ok(Model::Dielectric(Self {
            ior,
            roughness: Roughness::read(keys)?,
            tint: keys.reflectance("specular_color", 1.0)?,
        }))
    }
}

/// A smooth pane of glass with no thickness, which is the same from both sides.
#[derive(Clone, Debug, PartialEq)]
pub struct ThinSheet {
    pub ior: f32,
    /// The factor on the reflection.
    pub tint: TexturedValue,
}

impl ThinSheet {
    fn read(keys: &mut impl Keys) -> Result<Model> {
        keys.allow(&["ior", "specular_color"])?;
        Ok(Model::ThinDielectric(Self {
            ior: keys.ior("ior")?.unwrap_or(DEFAULT_IOR),
            tint: keys.reflectance("specular_color", 1.0)?,
        }))
    }
}

/// A random choice between two other materials of the description.
#[derive(Clone, Debug, PartialEq)]
pub struct Blend {
    /// The share of the second.
    pub weight: TexturedValue,
    pub children: [usize; 2],
    /// Whether a ray from behind meets the children's fronts, and not their backs.
    pub is_mirrored: bool,
}

impl Blend {
    fn read(keys: &mut impl Keys) -> Result<Model> {
        keys.allow(&["materials", "weight"])?;
        let (children, weight) = (keys.two_materials("materials")?, keys.fraction("weight", 0.5)?);
        Ok(Model::Blend(Self { weight, children, is_mirrored: false }))
    }
}

/// A distribution of microfacet normals, and its widths.
#[derive(Clone, Debug, PartialEq)]
pub struct Roughness {
    /// The width along u. A constant 0 makes a delta lobe.
    pub alpha: TexturedValue,
    /// The width along v over that along u.
    pub stretch: f32,
    /// The width along v, in place of the stretch.
    pub alpha_v: Option<TexturedValue>,
    pub distribution: MicrofacetDistribution,
    /// Whether the light that bounces more than once among the facets is given back.
    pub compensated: bool,
    /// Whether the shadowing and the masking of a conductor or a dielectric are correlated by height, as in pbrt.
    pub correlated: bool,
}

impl Roughness {
    /// Makes an isotropic one.
    pub fn new(alpha: impl Into<TexturedValue>, distribution: MicrofacetDistribution) -> Self {
        Self { alpha: alpha.into(), stretch: 1.0, alpha_v: None, distribution, compensated: false, correlated: false }
    }

    fn read(keys: &mut impl Keys) -> Result<Self> {
        let known = [("ggx", MicrofacetDistribution::Ggx), ("beckmann", MicrofacetDistribution::Beckmann)];
        Ok(Self {
            distribution: keys.choice("distribution", &known)?.unwrap_or(MicrofacetDistribution::Ggx),
            alpha: keys.textured_number("alpha", 10.0)?.unwrap_or_default(),
            stretch: keys.number("stretch", 1e-3..=1e3)?.unwrap_or(1.0),
            alpha_v: keys.textured_number("alpha_v", 10.0)?,
            compensated: keys.boolean("compensate")?.unwrap_or(false),
            correlated: false,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MicrofacetDistribution {
    Ggx,
    Beckmann,
}

fingerprint! {
    Roughness {
        Self { alpha, stretch, alpha_v, distribution, compensated, correlated } =>
            "Self" [
                alpha, stretch, distribution, added("v", alpha_v), flagged("compensated", compensated),
                flagged("correlated", correlated)
            ],
    }
    MicrofacetDistribution {
        Self::Ggx => "Self::Ggx" [],
        Self::Beckmann => "Self::Beckmann" [],
    }
}
