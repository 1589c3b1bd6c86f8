//! Materials. They are read as plain JSON, because half of what they say lies in extensions.

use glam::Vec3;
use serde_json::Value;

use super::{
    Outcome,
    document::{Document, item},
    layers,
    texture::{Textures, color, fraction, number},
};
use crate::{
    description::{
        Attribute, Channel, Color, Material, MetallicRoughness, Model, NormalPerturbation, Pattern, TexturedValue,
    },
    limits::MAX_EMISSION,
};

/// The reflectance at normal incidence of a dielectric of index 1.5.
const DIELECTRIC_SPECULAR: f32 = 0.04;

/// A material, its emission, and the set of texture coordinates that its textures use.
pub(super) struct Surface {
    pub material: Material,
    pub emission: TexturedValue,
    pub uv_set: u32,
    pub is_double_sided: bool,
    /// Whether alpha counts, and so that of the vertices' colours.
    pub has_alpha: bool,
}

/// What a material must know of its mesh.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct MeshTraits {
    pub has_colors: bool,
    pub has_alpha: bool,
    pub is_closed: bool,
}

/// Reads a material, or glTF's default one if there is no `index`.
pub(super) fn read(
    document: &Document,
    textures: &mut Textures,
    index: Option<usize>,
    mesh: MeshTraits,
) -> Outcome<Surface> {
    let json = index.map(|index| item(&document.root.materials, index, "material")).transpose()?;
    let json = serde_json::to_value(json).map_err(|cause| cause.to_string())?;
    let (pbr, extensions) = (&json["pbrMetallicRoughness"], &json["extensions"]);
    let glossy = &extensions["KHR_materials_pbrSpecularGlossiness"];
    let (factor, image) = match glossy {
        Value::Null => (&pbr["baseColorFactor"], &pbr["baseColorTexture"]),
        _ => (&glossy["diffuseFactor"], &glossy["diffuseTexture"]),
    };
    textures.uv_set = None;
    let base = textures.read(color(factor, 1.0), image, Channel::Color, true)?;
    let mut material = Material { vertex_colors: mesh.has_colors, ..Material::new(Model::Diffuse, base) };
    let has_alpha = json["alphaMode"] == "MASK" || json["alphaMode"] == "BLEND";
    if has_alpha {
        material.opacity = textures.read(Vec3::splat(fraction(&factor[3], 1.0)), image, Channel::Alpha, false)?;
        if mesh.has_alpha {
            material.opacity = material.opacity.times(&Pattern::Attribute(Attribute::ALPHA.into()).into());
        }
        material.cutoff = (json["alphaMode"] == "MASK").then(|| number(&json["alphaCutoff"], 0.5).max(0.0));
    }

    let mut emission;
    if extensions["KHR_materials_unlit"].is_null() {
        material.model = match glossy {
            Value::Null => metallic_roughness(textures, &json, mesh.is_closed)?,
            _ => specular_glossiness(document, glossy, &mut material.color),
        };
        material.boundary = layers::boundary(extensions, &material.model);
        let map = textures.read(Vec3::ONE, &json["normalTexture"], Channel::Color, false)?;
        let strength = number(&json["normalTexture"]["scale"], 1.0);
        material.perturbation =
            map.texture.is_some().then_some(NormalPerturbation::Normals { map, strength, follows_v: true });
        emission = emissive(textures, &json)?;
    } else {
        emission = std::mem::take(&mut material.color);
        if std::mem::take(&mut material.vertex_colors) {
            emission = emission.times(&Pattern::Attribute(Attribute::COLOR.into()).into());
        }
    }
    let (uv_set, is_double_sided) = (textures.uv_set.unwrap_or(0), json["doubleSided"] == true);
    Ok(Surface { material, emission, uv_set, is_double_sided, has_alpha })
}

fn emissive(textures: &mut Textures, json: &Value) -> Outcome<TexturedValue> {
    let strength = number(&json["extensions"]["KHR_materials_emissive_strength"]["emissiveStrength"], 1.0);
    // Older exporters put the strength in the factor.
    let factor = Color::from([0, 1, 2].map(|channel| number(&json["emissiveFactor"][channel], 0.0)));
    let radiance = (factor * strength).clamp(Color::ZERO, Color::splat(MAX_EMISSION as f32));
    let emission = textures.read(radiance, &json["emissiveTexture"], Channel::Color, true)?;
    // Such a texture is mostly black, so without it the whole surface would glow.
    let is_lost = emission.texture.is_none() && !json["emissiveTexture"].is_null();
    Ok(if is_lost { TexturedValue::default() } else { emission })
}

fn metallic_roughness(textures: &mut Textures, json: &Value, is_closed: bool) -> Outcome<Model> {
    let (pbr, extensions) = (&json["pbrMetallicRoughness"], &json["extensions"]);
    let mut read = |key: &str, channel| {
        textures.read(Vec3::splat(fraction(&pbr[key], 1.0)), &pbr["metallicRoughnessTexture"], channel, false)
    };
    let (metallic, roughness) = (read("metallicFactor", Channel::Blue)?, read("roughnessFactor", Channel::Green)?);
    // An index of 0 stands for an infinite one.
    let ior = number(&extensions["KHR_materials_ior"]["ior"], 1.5);
    let ior = if ior == 0.0 { 100.0 } else { ior.clamp(1.0, 100.0) };
    let layers = layers::read(textures, extensions, is_closed)?.if_any();
    Ok(Model::MetallicRoughness(MetallicRoughness { metallic, roughness, ior, layers }))
}

/// Solves for the metalness that gives the same diffuse and specular brightness, as Khronos's converter does.
fn specular_glossiness(document: &Document, json: &Value, base: &mut TexturedValue) -> Model {
    document.warn("specular-glossiness is rendered as the nearest metallic-roughness, without its specular texture");
    let model =
        |metallic: f32, roughness: f32| Model::MetallicRoughness(MetallicRoughness::new(metallic, roughness, 1.5));
    let glossiness = fraction(&json["glossinessFactor"], 1.0);
    if !json["specularGlossinessTexture"].is_null() {
        return model(0.0, 1.0 - glossiness / 2.0);
    }
    let specular = color(&json["specularFactor"], 1.0);
    let (a, brightest) = (DIELECTRIC_SPECULAR, specular.max_element());
    let b = base.constant.max_element() * (1.0 - brightest) / (1.0 - a) + brightest - 2.0 * a;
    let root = ((b * b - 4.0 * a * (a - brightest)).max(0.0).sqrt() - b) / (2.0 * a);
    let metallic = if brightest <= a { 0.0 } else { root.clamp(0.0, 1.0) };
    base.constant = base.constant.lerp(specular, metallic * metallic);
    model(metallic, 1.0 - glossiness)
}
