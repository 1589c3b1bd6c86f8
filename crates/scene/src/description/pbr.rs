//! glTF's material and its extensions, as plain data.

use evenlight_io::Result;

use super::{Keys, TexturedValue, keys::DEFAULT_IOR};
use crate::fingerprint::fingerprint;

/// glTF's core material.
#[derive(Clone, Debug, PartialEq)]
pub struct MetallicRoughness {
    pub metallic: TexturedValue,
    /// The square root of alpha.
    pub roughness: TexturedValue,
    pub ior: f32,
    pub layers: Option<Box<Layers>>,
}

/// The extensions, with the meanings that Khronos gives them.
#[derive(Clone, Debug, PartialEq)]
pub struct Layers {
    pub specular: TexturedValue,
    pub specular_color: TexturedValue,
    pub clearcoat: TexturedValue,
    pub clearcoat_roughness: TexturedValue,
    /// The coat's own normal map, and its strength. Without one, the coat ignores that of the base.
    pub clearcoat_normals: Option<TexturedValue>,
    pub clearcoat_normal_strength: f32,
    pub sheen_color: TexturedValue,
    pub sheen_roughness: TexturedValue,
    pub transmission: TexturedValue,
    /// Whether transmitted light goes straight on, as through a wall with no thickness.
    pub is_thin: bool,
    pub diffuse_transmission: TexturedValue,
    pub diffuse_transmission_color: TexturedValue,
    pub anisotropy: TexturedValue,
    /// The angle from u towards v of the direction in which highlights stretch, in radians.
    pub anisotropy_rotation: f32,
    /// That direction before the rotation, in red and green as (d + 1) / 2.
    pub anisotropy_direction: Option<TexturedValue>,
}

impl Default for Layers {
    fn default() -> Self {
        Self {
            specular: 1.0.into(),
            specular_color: 1.0.into(),
            clearcoat: 0.0.into(),
            clearcoat_roughness: 0.0.into(),
            clearcoat_normals: None,
            clearcoat_normal_strength: 1.0,
            sheen_color: 0.0.into(),
            sheen_roughness: 0.0.into(),
            transmission: 0.0.into(),
            is_thin: false,
            diffuse_transmission: 0.0.into(),
            diffuse_transmission_color: 1.0.into(),
            anisotropy: 0.0.into(),
            anisotropy_rotation: 0.0,
            anisotropy_direction: None,
        }
    }
}

impl Layers {
    /// Returns whether anything but the transmission departs from the core material.
    pub fn add_to_glass(&self) -> bool {
        let absent = [&self.clearcoat, &self.sheen_color, &self.diffuse_transmission, &self.anisotropy];
        !(self.specular.is(1.0) && self.specular_color.is(1.0) && absent.iter().all(|value| value.is(0.0)))
    }

    /// Returns the layers, unless they change nothing.
    pub fn if_any(self) -> Option<Box<Self>> {
        (self.add_to_glass() || !self.transmission.is(0.0)).then(|| self.into())
    }
}

impl MetallicRoughness {
    /// Makes the core material.
    pub fn new(metallic: impl Into<TexturedValue>, roughness: impl Into<TexturedValue>, ior: f32) -> Self {
        Self { metallic: metallic.into(), roughness: roughness.into(), ior, layers: None }
    }

    /// Returns whether any light goes through it as through glass.
    pub fn is_glassy(&self) -> bool {
        self.layers.as_ref().is_some_and(|layers| !layers.transmission.is(0.0)) && !self.metallic.is(1.0)
    }

    pub(super) fn is_solid(&self) -> bool {
        self.is_glassy() && self.layers.as_ref().is_some_and(|layers| !layers.is_thin)
    }

    pub(super) fn read(keys: &mut impl Keys) -> Result<Self> {
        #[rustfmt::skip]
        keys.allow(&[
            "metallic", "roughness", "ior", "specular", "specular_color", "clearcoat", "clearcoat_roughness",
            "clearcoat_normal_map", "sheen_color", "sheen_roughness", "transmission", "thin", "diffuse_transmission",
            "diffuse_transmission_color", "anisotropy", "anisotropy_rotation", "anisotropy_direction",
        ])?;
        let layers = Layers {
            specular: keys.fraction("specular", 1.0)?,
            specular_color: keys.reflectance("specular_color", 1.0)?,
            clearcoat: keys.fraction("clearcoat", 0.0)?,
            clearcoat_roughness: keys.fraction("clearcoat_roughness", 0.0)?,
            clearcoat_normals: keys.map("clearcoat_normal_map")?,
            clearcoat_normal_strength: 1.0,
            sheen_color: keys.reflectance("sheen_color", 0.0)?,
            sheen_roughness: keys.fraction("sheen_roughness", 0.5)?,
            transmission: keys.fraction("transmission", 0.0)?,
            is_thin: keys.boolean("thin")?.unwrap_or(false),
            diffuse_transmission: keys.fraction("diffuse_transmission", 0.0)?,
            diffuse_transmission_color: keys.reflectance("diffuse_transmission_color", 1.0)?,
            anisotropy: keys.fraction("anisotropy", 0.0)?,
            anisotropy_rotation: keys.number("anisotropy_rotation", -360.0..=360.0)?.unwrap_or(0.0).to_radians(),
            anisotropy_direction: keys.map("anisotropy_direction")?,
        };
        // A material that transmits is no metal unless it says so.
        let is_clear = !layers.transmission.is(0.0) || !layers.diffuse_transmission.is(0.0);
        Ok(Self {
            metallic: keys.fraction("metallic", if is_clear { 0.0 } else { 1.0 })?,
            roughness: keys.fraction("roughness", 1.0)?,
            ior: keys.ior("ior")?.unwrap_or(DEFAULT_IOR),
            layers: layers.if_any(),
        })
    }
}

fingerprint! {
    Layers {
        Self {
            specular, specular_color, clearcoat, clearcoat_roughness, clearcoat_normals, clearcoat_normal_strength,
            sheen_color, sheen_roughness, transmission, is_thin, diffuse_transmission, diffuse_transmission_color,
            anisotropy, anisotropy_rotation, anisotropy_direction
        } => "Layers" [
            specular, specular_color, clearcoat, clearcoat_roughness, clearcoat_normals, clearcoat_normal_strength,
            sheen_color, sheen_roughness, transmission, *is_thin as u8, diffuse_transmission,
            diffuse_transmission_color, anisotropy, anisotropy_rotation, anisotropy_direction
        ],
    }
}
