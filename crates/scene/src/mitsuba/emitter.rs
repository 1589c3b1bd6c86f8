//! Mitsuba's `<emitter>` plugins, as lights and emission.

use evenlight_io::Result;
use glam::{DMat3, DVec2, DVec3};

use super::{
    daylight,
    plugin::Plugin,
    sensor,
    spectrum::Role::{Emission, Unbounded},
    texture::{Textures, color},
};
use crate::{
    description::{Color, Fade, Light, TexturedValue},
    limits::MAX_EMISSION,
    placement,
};

const SUPPORTED: &[&str] =
    &["area", "point", "spot", "directional", "projector", "constant", "envmap", "sunsky", "sky", "sun"];

/// Reads the scene's emitters that are not on shapes.
pub(super) fn lights(scene: &Plugin, textures: &mut Textures) -> Vec<Light> {
    let (mut has_environment, mut has_sun) = (false, false);
    let mut read = |emitter: &Plugin| {
        let lights = match emitter.kind() {
            // It is there for a shape to refer to.
            "area" => return area(emitter, textures).map(|_| Vec::new()),
            "point" => vec![point(emitter)?],
            "spot" => vec![spot(emitter, textures)?],
            "projector" => vec![projector(emitter, textures)?],
            "directional" => vec![directional(emitter)?],
            "constant" => {
                let radiance = color(emitter, "radiance", 1.0, Emission)?;
                vec![Light::environment(radiance, None, DMat3::IDENTITY)]
            }
            "envmap" => vec![environment_map(emitter, textures)?],
            "sunsky" | "sky" | "sun" => daylight::read(emitter, rotation(emitter)?)?,
            _ => return Err(emitter.unsupported(SUPPORTED)),
        };
        for light in &lights {
            if matches!(light, Light::Environment { .. }) && std::mem::replace(&mut has_environment, true) {
                return Err(emitter.error("is a second environment, and a scene may have only one"));
            }
            if matches!(light, Light::Sun { .. }) && std::mem::replace(&mut has_sun, true) {
                return Err(emitter.error("is a second sun, and a scene may have only one"));
            }
        }
        finish(emitter);
        Ok(lights)
    };
    scene.children("emitter").filter_map(|emitter| scene.attempt(|| read(&emitter))).flatten().collect()
}

/// Reads the radiance of a shape's emitter.
pub(super) fn area(emitter: &Plugin, textures: &mut Textures) -> Result<TexturedValue> {
    match emitter.kind() {
        "area" => textures.property(emitter, "radiance", 1.0, Emission).inspect(|_| finish(emitter)),
        kind if SUPPORTED.contains(&kind) => Err(emitter.error("cannot be on a shape")),
        _ => Err(emitter.unsupported(SUPPORTED)),
    }
}

fn finish(emitter: &Plugin) {
    emitter.ignore(&["sampling_weight"]);
    // Paths start at the camera, so they know the medium at a light when they get there.
    emitter.children("medium").for_each(drop);
    emitter.finish();
}

fn point(emitter: &Plugin) -> Result<Light> {
    emitter.either("position", "to_world")?;
    let position = emitter.get("position").map_or(Ok(emitter.transform("to_world")?.translation), |it| it.vector())?;
    Ok(Light::Point { position, intensity: color(emitter, "intensity", 1.0, Emission)? })
}

fn spot(emitter: &Plugin, textures: &mut Textures) -> Result<Light> {
    let outer_angle = emitter.number("cutoff_angle", 20.0, 0.0..=180.0)?;
    let inner_angle = emitter.number("beam_width", outer_angle * 0.75, 0.0..=outer_angle)?;
    let (position, axes) = (emitter.transform("to_world")?.translation, rotation(emitter)?);
    let intensity = color(emitter, "intensity", 1.0, Emission)?;
    let intensity = textures.property(emitter, "texture", 1.0, Unbounded)?.times(&intensity.into());
    if intensity.texture.is_none() {
        let (direction, intensity) = (axes.z_axis.normalize(), intensity.constant);
        return Ok(Light::Spot { position, direction, intensity, inner_angle, outer_angle, fade: Fade::Linear });
    }
    if !(1e-3..90.0).contains(&outer_angle) {
        return Err(emitter.error("needs a `cutoff_angle` from 0.001 to below 90 for its `texture`"));
    }
    let (spread, cone) = (DVec2::splat(0.5 / outer_angle.to_radians().tan()), DVec2::new(inner_angle, outer_angle));
    Ok(Light::Projector { position, axes, spread, intensity, cone: Some(cone) })
}

fn projector(emitter: &Plugin, textures: &mut Textures) -> Result<Light> {
    let scale = emitter.number("scale", 1.0, 0.0..=MAX_EMISSION)? * std::f64::consts::PI;
    let intensity = textures.property(emitter, "irradiance", 1.0, Emission)?.times(&(scale as f32).into());
    let size = DVec2::new(intensity.texture.as_ref().map_or(1.0, |texture| texture.pattern.aspect()), 1.0);
    let (fov, axis) = sensor::field_of_view(emitter)?;
    let half_size = size * ((fov.to_radians() / 2.0).tan() / axis.span(size));
    let (position, axes) = (emitter.transform("to_world")?.translation, rotation(emitter)?);
    Ok(Light::Projector { position, axes, spread: -0.5 / half_size, intensity, cone: None })
}

fn directional(emitter: &Plugin) -> Result<Light> {
    emitter.either("direction", "to_world")?;
    let direction: DVec3 = emitter.get("direction").map_or(Ok(rotation(emitter)?.z_axis), |it| it.vector())?;
    let direction = placement::unit(direction).ok_or_else(|| emitter.error("has a direction of zero"))?;
    Ok(Light::Directional { direction, irradiance: color(emitter, "irradiance", 1.0, Emission)? })
}

fn environment_map(emitter: &Plugin, textures: &mut Textures) -> Result<Light> {
    emitter.ignore(&["mis_compensation", "cache"]);
    let radiance = Color::splat(emitter.number("scale", 1.0, 0.0..=MAX_EMISSION)? as f32);
    Ok(Light::environment(radiance, Some(textures.bitmap(emitter)?), rotation(emitter)?))
}

fn rotation(emitter: &Plugin) -> Result<DMat3> {
    let rotation = placement::rotation(emitter.transform("to_world")?.matrix3);
    rotation.ok_or_else(|| emitter.error("needs a `to_world` that scales all axes alike"))
}
