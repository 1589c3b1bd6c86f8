//! Mitsuba's `principled` and `principledthin`.

use evenlight_io::Result;

use super::{plugin::Plugin, spectrum::Role::Number, texture::Textures};
use crate::description::{Principled, TexturedValue};

pub(super) fn read(bsdf: &Plugin, textures: &mut Textures) -> Result<Box<Principled>> {
    let is_thin = bsdf.kind() == "principledthin";
    let mut read = |name, default: f32, is_its_own: bool| {
        if is_its_own { textures.property(bsdf, name, default, Number) } else { Ok(TexturedValue::from(default)) }
    };
    let mut model = Principled {
        roughness: read("roughness", 0.5, true)?,
        anisotropic: read("anisotropic", 0.0, true)?,
        transmission: read("spec_trans", 0.0, true)?,
        specular_tint: read("spec_tint", 0.0, true)?,
        sheen: read("sheen", 0.0, true)?,
        sheen_tint: read("sheen_tint", 0.0, true)?,
        flatness: read("flatness", 0.0, true)?,
        ior: read("eta", 1.5, is_thin)?,
        metallic: read("metallic", 0.0, !is_thin)?,
        clearcoat: read("clearcoat", 0.0, !is_thin)?,
        clearcoat_gloss: read("clearcoat_gloss", 0.0, !is_thin)?,
        // Mitsuba's runs from 0 to 2.
        diffuse_transmission: read("diff_trans", 0.0, is_thin)?.times(&0.5.into()),
        is_inside: false,
    };
    bsdf.ignore(&["diffuse_reflectance_sampling_rate"]);
    if is_thin {
        bsdf.ignore(&["specular_reflectance_sampling_rate", "specular_transmittance_sampling_rate"]);
        bsdf.ignore(&["diffuse_transmittance_sampling_rate"]);
        return Ok(model.into());
    }
    bsdf.ignore(&["main_specular_sampling_rate", "clearcoat_sampling_rate"]);
    bsdf.either("specular", "eta")?;
    let transmits = !model.transmission.is(0.0);
    let specular = bsdf.number("specular", 0.5, 0.0..=12.0)?;
    let amplitude = (0.08 * if transmits && specular == 0.0 { 1e-3 } else { specular }).sqrt();
    model.ior = (bsdf.number("eta", (1.0 + amplitude) / (1.0 - amplitude), 0.01..=100.0)? as f32).into();
    Ok(model.into())
}
