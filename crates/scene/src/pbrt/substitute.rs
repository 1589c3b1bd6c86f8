//! What stands in for the materials, and the parts of materials, that are not supported. Each comes with a warning.

use evenlight_io::Result;

use super::{
    material::{PLAIN, Reader},
    medium,
};
use crate::description::{Coat, Color, Material, Model, Pattern, TexturedValue};

pub(super) fn material(reader: &mut Reader, kind: &str) -> Result<Material> {
    let (material, substitute) = match kind {
        "subsurface" => {
            let coat = reader.clear_coat("eta", 1.33, PLAIN)?;
            (Material::new(Model::CoatedDiffuse(coat), deep_albedo(reader)?), "a `coateddiffuse` of its colour")
        }
        "hair" => (Material::new(Model::Diffuse, reader.reflectance("reflectance", 0.1)?), "a `diffuse`"),
        _ => (Material::new(Model::Diffuse, 0.5), "a grey `diffuse`"),
    };
    let entity = reader.params.entity;
    entity
        .context
        .notes
        .add(entity.place, format!("the material `{kind}` is not supported, and is replaced by {substitute}"));
    Ok(material)
}

/// Returns the share of the light that comes back out of a `subsurface` material, under its surface.
fn deep_albedo(reader: &mut Reader) -> Result<TexturedValue> {
    let params = reader.params;
    let own = reader
        .color("sigma_s")?
        .zip(reader.color("sigma_a")?)
        .map(|(scattering, absorption)| [scattering.mean(), absorption.mean()]);
    let ([sigma_s, sigma_a], g) = match params.string("name")? {
        Some(name) => (medium::preset(name).ok_or_else(|| params.entity.error("names an unknown medium"))?, 0.0),
        None if own.is_none() && params.get("reflectance").is_some() => return reader.reflectance("reflectance", 0.5),
        None => (own.or_else(|| medium::preset("Wholemilk")).unwrap_or_default(), params.number("g", 0.0, -1.0..=1.0)?),
    };
    Ok(slab(sigma_a.max(Color::ZERO), sigma_s.max(Color::ZERO) * (1.0 - g as f32), 1e6)[0].into())
}

/// Returns the reflectance and the transmittance of a layer for diffuse light, given its absorption and its reduced
/// scattering (Kubelka and Munk 1931).
fn slab(sigma_a: Color, sigma_s: Color, thickness: f32) -> [Color; 2] {
    let channels = [0, 1, 2].map(|at| {
        let (absorbed, turned) = (2.0 * f64::from(sigma_a[at]) + 1e-12, 0.75 * f64::from(sigma_s[at]));
        let rate = (absorbed * (absorbed + 2.0 * turned)).sqrt();
        let depth = (rate * f64::from(thickness)).min(100.0);
        let divisor = (absorbed + turned) * depth.sinh() + rate * depth.cosh();
        [turned * depth.sinh() / divisor, rate / divisor]
    });
    [0, 1].map(|part| Color::from(channels.map(|it| it[part] as f32)))
}

/// Returns the albedo and the mean cosine of the medium in a coat, if it scatters.
fn haze(reader: &mut Reader, coat: &Coat) -> Result<Option<(Color, f32)>> {
    let (albedo, g) =
        (reader.reflectance("albedo", 0.0)?.mean().min(Color::ONE), reader.constant("g", 0.0)?.clamp(-1.0, 1.0));
    if albedo.max_element() * coat.thickness > 0.02 {
        reader.params.warn("albedo", "makes the coat scatter light, which is only approximated");
    }
    Ok((albedo.max_element() > 0.0).then_some((albedo.max(Color::ZERO), g)))
}

/// Makes a coat that scatters clear, and returns the colour of its medium and its diffuse `base` together.
pub(super) fn under_haze(reader: &mut Reader, coat: &mut Coat, base: TexturedValue) -> Result<TexturedValue> {
    let Some((albedo, g)) = haze(reader, coat)? else { return Ok(base) };
    // What every channel absorbs stays in the coat, which knows the lengths of the paths there.
    let common = (1.0 - albedo.max_element()) * (-coat.thickness * albedo.max_element() * (1.0 - g)).exp();
    let [reflected, passed] = slab(1.0 - albedo - common, albedo * (1.0 - g), coat.thickness);
    coat.thickness *= common;
    let over = |base: Color| {
        (reflected + passed * passed * base / (1.0 - reflected * base).max(Color::splat(1e-6))).min(Color::ONE)
    };
    Ok(match base.texture {
        Some(_) => Pattern::mix(base, reflected.into(), over(Color::ONE).into()).into(),
        None => over(base.constant).into(),
    })
}

/// Leaves a coat over a metal only its absorption.
pub(super) fn thin_haze(reader: &mut Reader, coat: &mut Coat) -> Result<()> {
    coat.thickness *= haze(reader, coat)?.map_or(1.0, |(albedo, _)| 1.0 - albedo.element_sum() / 3.0);
    Ok(())
}
