//! Disney's principled BSDF (Burley 2012 and 2015), as plain data with the parameters that Mitsuba gives it.

use evenlight_io::Result;

use super::{Keys, TexturedValue, keys::DEFAULT_IOR};
use crate::fingerprint::fingerprint;

/// The parameters of the solid model and of the thin one. All but the index are from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Principled {
    pub roughness: TexturedValue,
    pub anisotropic: TexturedValue,
    pub transmission: TexturedValue,
    pub specular_tint: TexturedValue,
    pub sheen: TexturedValue,
    pub sheen_tint: TexturedValue,
    pub flatness: TexturedValue,
    /// Only the thin model's may have a texture.
    pub ior: TexturedValue,
    /// These three are the solid model's alone.
    pub metallic: TexturedValue,
    pub clearcoat: TexturedValue,
    pub clearcoat_gloss: TexturedValue,
    /// This is the thin model's alone.
    pub diffuse_transmission: TexturedValue,
    /// Whether this is the back of a solid, where only the glass is left.
    pub is_inside: bool,
}

impl Principled {
    pub(super) fn read(keys: &mut impl Keys, is_thin: bool) -> Result<Box<Self>> {
        let shared =
            ["roughness", "anisotropic", "transmission", "specular_tint", "sheen", "sheen_tint", "flatness", "ior"];
        let own: &[&str] =
            if is_thin { &["diffuse_transmission"] } else { &["metallic", "clearcoat", "clearcoat_gloss"] };
        keys.allow(&[&shared, own].concat())?;
        Ok(Box::new(Self {
            roughness: keys.fraction("roughness", 0.5)?,
            anisotropic: keys.fraction("anisotropic", 0.0)?,
            transmission: keys.fraction("transmission", 0.0)?,
            specular_tint: keys.fraction("specular_tint", 0.0)?,
            sheen: keys.fraction("sheen", 0.0)?,
            sheen_tint: keys.fraction("sheen_tint", 0.0)?,
            flatness: keys.fraction("flatness", 0.0)?,
            ior: keys.ior("ior")?.unwrap_or(DEFAULT_IOR).into(),
            metallic: keys.fraction("metallic", 0.0)?,
            clearcoat: keys.fraction("clearcoat", 0.0)?,
            clearcoat_gloss: keys.fraction("clearcoat_gloss", 0.0)?,
            diffuse_transmission: keys.fraction("diffuse_transmission", 0.0)?,
            is_inside: false,
        }))
    }
}

fingerprint! {
    Principled {
        Self {
            roughness, anisotropic, transmission, specular_tint, sheen, sheen_tint, flatness, ior, metallic, clearcoat,
            clearcoat_gloss, diffuse_transmission, is_inside
        } => "Principled" [
            roughness, anisotropic, transmission, specular_tint, sheen, sheen_tint, flatness, ior, metallic, clearcoat,
            clearcoat_gloss, diffuse_transmission, *is_inside as u8
        ],
    }
}
