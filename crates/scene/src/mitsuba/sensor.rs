//! Mitsuba's `<sensor>` and `<sampler>` plugins.

use evenlight_io::Result;
use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::{film, medium::Media, plugin::Plugin, transform::HALF_TURN, value::number};
use crate::{
    Settings,
    description::{Camera, FovAxis, Geometry, Projection},
    limits::{MAX_COORDINATE, MIN_SIZE},
    placement::{self, Extent},
};

/// Mitsuba's samplers, with those of version 0.6, and the nearest of ours.
const SAMPLERS: &[(&str, &str)] = &[
    ("independent", "independent"),
    ("stratified", "stratified"),
    ("multijitter", "cmj"),
    ("orthogonal", "orthogonal"),
    ("ldsampler", "padded"),
    ("halton", "halton"),
    ("hammersley", "hammersley"),
    ("sobol", "sobol"),
];
const FOV_AXES: &[(&str, FovAxis)] = &[
    ("x", FovAxis::Width),
    ("y", FovAxis::Height),
    ("diagonal", FovAxis::Diagonal),
    ("smaller", FovAxis::Smaller),
    ("larger", FovAxis::Larger),
];

/// Reads a sensor with its film and sampler, and returns the camera and the name of the sampler.
pub(super) fn read(sensor: &Plugin, media: &mut Media, settings: &mut Settings) -> Result<(Camera, Option<String>)> {
    sensor.attempt(|| film::read(sensor.child("film")?, settings));
    settings.spp = 4;
    let sampler = sensor.child("sampler")?.and_then(|plugin| sensor.attempt(|| sampler(&plugin, settings)));
    let kinds = ["perspective", "thinlens", "orthographic"];
    if !kinds.contains(&sensor.kind()) {
        return Err(sensor.unsupported(&kinds));
    }

    // Nothing moves.
    sensor.ignore(&["shutter_open", "shutter_close"]);
    let near = sensor.number("near_clip", 0.01, 0.0..=MAX_COORDINATE)?;
    let far = sensor.number("far_clip", 1e4, 0.0..=f64::MAX)?;
    if near >= far {
        return Err(sensor.error("needs a `near_clip` that is less than its `far_clip`"));
    }
    let mut camera = Camera::pinhole(sensor.transform("to_world")? * HALF_TURN, 90.0);
    camera.clip = [near, far];
    camera.medium = sensor.child("medium")?.and_then(|medium| media.in_use(&medium));
    let focus_distance = sensor.number("focus_distance", far, 0.0..=f64::MAX)?;
    if sensor.kind() == "thinlens" {
        camera.aperture = sensor.required("aperture_radius")?.number(0.0..=MAX_COORDINATE)?;
        camera.focus_distance = sensor.number("focus_distance", focus_distance, MIN_SIZE..=f64::MAX)?;
    }
    if sensor.kind() == "orthographic" { orthographic(sensor, &mut camera) } else { perspective(sensor, &mut camera) }?;
    sensor.finish();
    Ok((camera, sampler))
}

fn perspective(sensor: &Plugin, camera: &mut Camera) -> Result<()> {
    let matrix = camera.to_world.matrix3;
    if !(matrix.transpose() * matrix).abs_diff_eq(DMat3::IDENTITY, 2e-3) {
        return Err(sensor.error("cannot be scaled by its `to_world`"));
    }
    let [x, y] =
        ["principal_point_offset_x", "principal_point_offset_y"].map(|name| sensor.number(name, 0.0, -1e3..=1e3));
    camera.shift = Some(DVec2::new(x?, y?)).filter(|&shift| shift != DVec2::ZERO);
    let fov;
    (fov, camera.fov_axis) = field_of_view(sensor)?;
    camera.projection = Projection::Perspective { fov };
    Ok(())
}

/// Reads the field of view of a sensor or of a projector, in degrees.
pub(super) fn field_of_view(sensor: &Plugin) -> Result<(f64, FovAxis)> {
    sensor.either("fov", "focal_length")?;
    let axis = sensor.choice("fov_axis", FOV_AXES)?;
    match sensor.get("fov") {
        Some(fov) => Ok((fov.number(1e-9..=179.999)?, axis)),
        // This is the diagonal of 35 mm film.
        None => {
            Ok((2.0 * (f64::hypot(36.0, 24.0) / 2.0 / focal_length(sensor)?).atan().to_degrees(), FovAxis::Diagonal))
        }
    }
}

fn focal_length(sensor: &Plugin) -> Result<f64> {
    let Some(property) = sensor.get("focal_length") else { return Ok(50.0) };
    let length = number(property.text()?.trim().trim_end_matches("mm").trim_end()).ok();
    length.filter(|length| (1e-3..=1e9).contains(length)).ok_or_else(|| property.error("must be a length like 50mm"))
}

fn orthographic(sensor: &Plugin, camera: &mut Camera) -> Result<()> {
    placement::check(&Geometry::Quad, Extent::SQUARE, camera.to_world)
        .map_err(|_| sensor.error("has a `to_world` that is singular or too large"))?;
    // A scale along the view moves the near plane, but leaves the length of the rays.
    let (depth_scale, [near, far]) = (camera.to_world.z_axis.length(), camera.clip);
    camera.to_world *= DAffine3::from_scale(DVec3::ONE.with_z(depth_scale.recip()));
    camera.clip = [near * depth_scale, near * depth_scale + far - near];
    (camera.projection, camera.fov_axis) = (Projection::Orthographic, FovAxis::Width);
    Ok(())
}

fn sampler(sampler: &Plugin, settings: &mut Settings) -> Result<String> {
    let found = SAMPLERS.iter().find(|entry| entry.0 == sampler.kind());
    let (_, ours) = found.ok_or_else(|| sampler.unsupported(&Vec::from_iter(SAMPLERS.iter().map(|entry| entry.0))))?;
    settings.spp = sampler.count("sample_count", settings.spp, 1..=u32::MAX)?;
    settings.seed = sampler.count("seed", 0, 0..=u32::MAX)?.into();
    sampler.ignore(&["jitter", "strength", "dimension", "scramble"]);
    sampler.finish();
    Ok((*ours).to_owned())
}
