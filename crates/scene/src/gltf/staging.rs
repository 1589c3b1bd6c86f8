//! Cameras and punctual lights.

use glam::{DAffine3, DVec3, Vec3};
use gltf::json::{
    self, Node, camera,
    extensions::scene::khr_lights_punctual::{self as punctual, Type},
    validation::Checked::Valid,
};

use super::{
    Outcome,
    document::{Document, item},
};
use crate::{
    asset::{Asset, NamedCamera},
    description::{Camera, Fade, Light, Projection},
    limits::{MAX_COORDINATE, MAX_EMISSION, MIN_SIZE},
    placement,
};

/// An irradiance that takes even a dark surface far past white.
const GLARE: f64 = 100.0;

/// Adds a node's camera to the asset, if it has one.
pub(super) fn add_camera(document: &Document, node: &Node, to_world: DAffine3, asset: &mut Asset) -> Outcome<()> {
    if let Some(index) = node.camera {
        let json = item(&document.root.cameras, index.value(), "camera")?;
        if let Some((camera, aspect)) = camera(json, to_world) {
            let names = node.name.iter().chain(&json.name).cloned().collect();
            asset.cameras.push(NamedCamera { names, camera, aspect: aspect.filter(|it| (1e-3..=1e3).contains(it)) });
        } else {
            document.warn(format!("camera {index} has no usable projection or transform, and is ignored"));
        }
    }
    Ok(())
}

/// Adds a node's light to the asset, if it has one.
pub(super) fn add_light(document: &Document, node: &Node, to_world: DAffine3, asset: &mut Asset) -> Outcome<()> {
    if let Some(link) = node.extensions.as_ref().and_then(|it| it.khr_lights_punctual.as_ref()) {
        let lights = document.root.extensions.as_ref().and_then(|it| it.khr_lights_punctual.as_ref());
        let json = item(lights.map_or(&[][..], |it| &it.lights), link.light.value(), "light")?;
        if json.range.is_some() {
            document.warn("a light's `range` is ignored: it falls off with the square of the distance");
        }
        asset.lights.push(light(json, to_world).map_err(|cause| format!("light {}: {cause}", link.light))?);
    }
    Ok(())
}

/// Returns the translation, if it is within the limit on coordinates.
fn position(to_world: DAffine3) -> Option<DVec3> {
    to_world.translation.abs().cmple(DVec3::splat(MAX_COORDINATE)).all().then_some(to_world.translation)
}

/// Returns a camera and any aspect ratio that it states, or `None` if it is unusable.
fn camera(json: &json::Camera, to_world: DAffine3) -> Option<(Camera, Option<f64>)> {
    let to_world = placement::camera(position(to_world)?, placement::unit(-to_world.z_axis)?, to_world.y_axis)?;
    let clip = |near: f32, far: Option<f32>| {
        let near = f64::from(near).clamp(0.0, MAX_COORDINATE);
        [near, far.map(f64::from).filter(|&far| far > near).unwrap_or(f64::INFINITY)]
    };
    if json.type_ == Valid(camera::Type::Orthographic) {
        let view = json.orthographic.as_ref()?;
        let half_height = Some(f64::from(view.ymag).abs()).filter(|it| (MIN_SIZE..=MAX_COORDINATE).contains(it))?;
        let to_world = to_world * DAffine3::from_scale(DVec3::splat(half_height).with_z(1.0));
        let (projection, clip) = (Projection::Orthographic, clip(view.znear, Some(view.zfar)));
        let aspect = f64::from(view.xmag).abs() / half_height;
        return Some((Camera { projection, clip, ..Camera::pinhole(to_world, 40.0) }, Some(aspect)));
    }
    let view = json.perspective.as_ref()?;
    let fov = Some(f64::from(view.yfov).to_degrees()).filter(|fov| (1e-9..=179.999).contains(fov))?;
    let camera = Camera { clip: clip(view.znear, view.zfar), ..Camera::pinhole(to_world, fov) };
    Some((camera, view.aspect_ratio.map(f64::from)))
}

fn light(json: &punctual::Light, to_world: DAffine3) -> Outcome<Light> {
    let intensity = Vec3::from(json.color) * json.intensity;
    if !intensity.to_array().iter().all(|value| (0.0..=MAX_EMISSION as f32).contains(value)) {
        return Err(format!("its colour times its intensity must be from 0 to {MAX_EMISSION:e}"));
    }
    let position = position(to_world).ok_or_else(|| format!("it lies past the limit of ±{MAX_COORDINATE:e}"))?;
    let direction = || placement::unit(-to_world.z_axis).ok_or("its transform leaves it no direction");
    Ok(match json.type_ {
        Valid(Type::Point) => Light::Point { position, intensity },
        Valid(Type::Directional) => Light::Directional { direction: direction()?, irradiance: intensity },
        Valid(Type::Spot) => {
            let degrees = |radians: f32| f64::from(radians).to_degrees();
            let cone = json.spot.as_ref().map(|it| (degrees(it.inner_cone_angle), degrees(it.outer_cone_angle)));
            let (inner, outer) = cone.unwrap_or((0.0, 45.0));
            let outer_angle = outer.clamp(1e-3, 180.0);
            let inner_angle = inner.clamp(0.0, outer_angle);
            Light::Spot { position, direction: direction()?, intensity, inner_angle, outer_angle, fade: Fade::Squared }
        }
        _ => return Err("its `type` is unknown".into()),
    })
}

/// Suggests an exposure if the lights are very bright. Some exporters write real candelas and lux, which need one, and
/// others numbers near 1.
pub(super) fn warn_of_glare(document: &Document, asset: &Asset) {
    let center = asset.shapes.iter().map(|shape| shape.to_world.translation).sum::<DVec3>() / asset.shapes.len() as f64;
    let lux: f64 = asset.lights.iter().map(|light| light.rough_irradiance(center)).sum();
    if lux > GLARE {
        let stops = (std::f64::consts::PI / lux).log2();
        document.warn(format!("the lights give about {lux:.0} lux; for a PNG, try `--exposure {stops:.0}`"));
    }
}
