//! The extensions that add to the metallic-roughness material.

use std::sync::Arc;

use glam::Vec3;
use serde_json::Value;

use super::{
    Outcome,
    texture::{Textures, color, fraction, number},
};
use crate::{
    description::{Boundary, Channel, Color, Layers, Medium, Model, TexturedValue},
    limits::MIN_SIZE,
};

/// Blender exports solid glass without a volume too, so a mesh that `is_closed` is a solid whatever the file says.
pub(super) fn read(textures: &mut Textures, extensions: &Value, is_closed: bool) -> Outcome<Layers> {
    let of = |name: &str| &extensions[format!("KHR_materials_{name}")];
    let (specular, coat, sheen, anisotropy) = (of("specular"), of("clearcoat"), of("sheen"), of("anisotropy"));
    let mut layers = Layers {
        specular: level(textures, specular, "specular", 1.0, Channel::Alpha)?,
        clearcoat: level(textures, coat, "clearcoat", 0.0, Channel::Red)?,
        sheen_color: tint(textures, sheen, "sheenColor", 0.0)?,
        transmission: level(textures, of("transmission"), "transmission", 0.0, Channel::Red)?,
        is_thin: !is_closed && number(&of("volume")["thicknessFactor"], 0.0) <= 0.0,
        diffuse_transmission: level(textures, of("diffuse_transmission"), "diffuseTransmission", 0.0, Channel::Alpha)?,
        diffuse_transmission_color: tint(textures, of("diffuse_transmission"), "diffuseTransmissionColor", 1.0)?,
        clearcoat_roughness: level(textures, coat, "clearcoatRoughness", 0.0, Channel::Green)?,
        clearcoat_normals: directions(textures, &coat["clearcoatNormalTexture"])?,
        clearcoat_normal_strength: number(&coat["clearcoatNormalTexture"]["scale"], 1.0),
        sheen_roughness: level(textures, sheen, "sheenRoughness", 0.0, Channel::Alpha)?,
        anisotropy_rotation: number(&anisotropy["anisotropyRotation"], 0.0),
        anisotropy_direction: directions(textures, &anisotropy["anisotropyTexture"])?,
        ..Layers::default()
    };
    // This colour alone may be over 1.
    let factor = [0, 1, 2].map(|channel| number(&specular["specularColorFactor"][channel], 1.0).clamp(0.0, 1e6));
    layers.specular_color = textures.read(factor.into(), &specular["specularColorTexture"], Channel::Color, true)?;
    let strength = Vec3::splat(fraction(&anisotropy["anisotropyStrength"], 0.0));
    layers.anisotropy = textures.read(strength, &anisotropy["anisotropyTexture"], Channel::Blue, false)?;
    Ok(layers)
}

/// Returns what a solid holds. glTF's indices of refraction are absolute, so its solids nest.
pub(super) fn boundary(extensions: &Value, model: &Model) -> Option<Boundary> {
    model.solid_ior()?;
    let volume = &extensions["KHR_materials_volume"];
    let (left, distance) = (color(&volume["attenuationColor"], 1.0), number(&volume["attenuationDistance"], 0.0));
    let absorbs = left != Color::ONE && f64::from(distance) >= MIN_SIZE;
    let inside = absorbs.then(|| Arc::new(Medium::absorbing(left, distance)));
    Some(Boundary { inside, priority: Some(0), ..Boundary::default() })
}

/// Reads the number that a factor and a texture with this `stem` make.
fn level(textures: &mut Textures, json: &Value, stem: &str, default: f32, channel: Channel) -> Outcome<TexturedValue> {
    let factor = Vec3::splat(fraction(&json[format!("{stem}Factor")], default));
    textures.read(factor, &json[format!("{stem}Texture")], channel, false)
}

fn tint(textures: &mut Textures, json: &Value, stem: &str, default: f32) -> Outcome<TexturedValue> {
    textures.read(color(&json[format!("{stem}Factor")], default), &json[format!("{stem}Texture")], Channel::Color, true)
}

fn directions(textures: &mut Textures, reference: &Value) -> Outcome<Option<TexturedValue>> {
    Ok(Some(textures.read(Vec3::ONE, reference, Channel::Color, false)?).filter(|map| map.texture.is_some()))
}
