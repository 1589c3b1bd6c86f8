//! The physical material nearest to a definition. docs/models.md states the rules.

use std::collections::BTreeMap;

use super::definition::{Definition, Slot};
use crate::{
    asset::Surface,
    description::{
        Color, Conductor, Dielectric, Layers, Material, MetallicRoughness, MicrofacetDistribution, Model,
        NormalPerturbation, Plastic, Roughness, TexturedValue,
    },
};

/// The largest `Ns` that the format provides for, which stands for a perfect polish.
const POLISHED: f32 = 1000.0;

/// Converts a definition. `maps` are those of its textures that could be read.
pub(super) fn surface(
    definition: &Definition,
    maps: &BTreeMap<Slot, TexturedValue>,
    perturbation: Option<NormalPerturbation>,
) -> Surface {
    // A map multiplies its constant, but exporters write a black one where they mean the map alone.
    let mapped = |slot, constant: Option<Color>, default: f32| match (maps.get(&slot), constant) {
        (Some(map), Some(constant)) if constant != Color::ZERO => {
            TexturedValue { constant: map.constant * constant, ..map.clone() }
        }
        (Some(map), _) => map.clone(),
        (None, Some(Color::ZERO)) if definition.maps.contains_key(&slot) => default.into(),
        (None, constant) => constant.unwrap_or(Color::splat(default)).into(),
    };
    let fraction =
        |slot, constant: Option<f32>, default| mapped(slot, constant.map(|it| Color::splat(it.min(1.0))), default);
    let color = mapped(Slot::Diffuse, definition.diffuse.map(reflectance), 0.5);
    // MeshLab and others write `Tr 1` for what is opaque.
    let dissolve = definition.dissolve.or(definition.transparency.filter(|&it| it < 1.0).map(|it| 1.0 - it));
    let opacity = fraction(Slot::Opacity, dissolve, 1.0);
    let (illumination, refracts) = (definition.illumination.unwrap_or(2), definition.ior.is_some_and(|ior| ior > 1.0));
    let ior = definition.ior.filter(|_| refracts).map_or(1.5, |ior| ior.min(100.0));
    let is_glass = match illumination {
        _ if definition.is_from_blender || definition.maps.contains_key(&Slot::Opacity) => false,
        6 | 7 => refracts || definition.ior.is_none(),
        // Maya writes 4 for every material.
        4 | 9 => refracts && opacity.level() < 1.0,
        _ => false,
    };
    let blender_metallic = definition.ambient.filter(|_| definition.is_from_blender && matches!(illumination, 3 | 6));
    let metallic = definition.metallic.or(blender_metallic.map(|ambient| ambient.x));
    let has_pbr_map = maps.contains_key(&Slot::Roughness) || maps.contains_key(&Slot::Metallic);

    let transmitted = transmission(definition);
    let mut material = if is_glass {
        let filter = definition.filter.filter(|&filter| filter != Color::ZERO).map_or(Color::ONE, reflectance);
        let roughness = Roughness::new(alpha(definition).unwrap_or(0.0), MicrofacetDistribution::Ggx);
        Material::new(Model::Dielectric(Dielectric { ior, roughness, tint: 1.0.into() }), filter)
    } else if metallic.is_some() || definition.roughness.is_some() || has_pbr_map || transmitted > 0.0 {
        let mut roughness = fraction(Slot::Roughness, definition.roughness, 0.5);
        if let (None, None, Some(alpha)) = (&roughness.texture, definition.roughness, alpha(definition)) {
            roughness = alpha.sqrt().into();
        }
        let metallic = fraction(Slot::Metallic, metallic, 0.0);
        let layers = Layers { transmission: transmitted.into(), ..Layers::default() }.if_any();
        let model = Model::MetallicRoughness(MetallicRoughness { metallic, roughness, ior, layers });
        Material { opacity, ..Material::new(model, color) }
    } else {
        Material { opacity, ..classic(definition, color, ior) }
    };
    material.perturbation = perturbation;
    Surface { material, emission: mapped(Slot::Emission, definition.emission, 0.0) }
}

/// Returns the transmission weight of a Blender material, which Blender writes as a grey `Tf`.
fn transmission(definition: &Definition) -> f32 {
    let weight = definition.filter.filter(|_| definition.is_from_blender).map_or(0.0, |it| it.element_sum() / 3.0);
    weight.min(1.0)
}

/// Converts a Phong material to a diffuse one, a conductor or a plastic.
fn classic(definition: &Definition, color: TexturedValue, ior: f32) -> Material {
    let specular = definition.specular.map_or(Color::ZERO, reflectance);
    let is_mirror = matches!(definition.illumination, Some(3 | 5 | 8));
    // An exponent of 0 is no highlight at all.
    let has_highlight = is_mirror || definition.exponent != Some(0.0);
    if matches!(definition.illumination, Some(0 | 1)) || specular == Color::ZERO || !has_highlight {
        return Material::new(Model::Diffuse, color);
    }
    let alpha = alpha(definition).filter(|_| definition.exponent != Some(0.0));
    let roughness = Roughness::new(alpha.unwrap_or(if is_mirror { 0.0 } else { 0.25 }), MicrofacetDistribution::Ggx);
    let is_dark = color.texture.is_none() && color.constant.max_element() < 0.25 * specular.max_element();
    if is_dark && !definition.is_from_blender && (is_mirror || specular.max_element() > 0.5) {
        return Material::new(Model::Conductor(Conductor { eta: 0.0.into(), k: 1.0.into(), roughness }), specular);
    }
    Material::new(
        Model::Plastic(Plastic { ior, roughness, tint: (2.0 * specular).min(Color::ONE).into(), nonlinear: false }),
        color,
    )
}

/// Returns the microfacet alpha, from the roughness or else from the Phong exponent (Walter et al. 2007).
fn alpha(definition: &Definition) -> Option<f32> {
    let of_exponent = |exponent: f32| match exponent {
        POLISHED.. => 0.0,
        _ if definition.is_from_blender => (1.0 - (exponent / POLISHED).sqrt()).powi(2),
        _ => (2.0 / (exponent + 2.0)).sqrt(),
    };
    definition.roughness.map(|roughness| roughness.min(1.0).powi(2)).or(definition.exponent.map(of_exponent))
}

/// Brings a colour into [0, 1]. Some exporters write colours from 0 to 255.
fn reflectance(color: Color) -> Color {
    (if color.max_element() > 10.0 { color / 255.0 } else { color }).min(Color::ONE)
}
