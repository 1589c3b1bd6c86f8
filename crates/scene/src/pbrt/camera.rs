//! `Camera`.

use evenlight_io::Result;
use glam::{DAffine3, DVec2, DVec3};

use super::{
    medium::Media,
    params::COORDINATES,
    script::{Placed, Script},
};
use crate::{
    Settings,
    description::{Camera, FovAxis, Geometry, Projection},
    limits::{MAX_COORDINATE, MIN_SIZE},
    placement::{self, Extent},
};

/// The field of view of a 50 mm lens along the diagonal of 35 mm film, in degrees.
const NORMAL_LENS: f64 = 46.8;

/// Returns the camera, and the time for which its shutter is open, which multiplies the image.
pub(super) fn read(script: &Script, settings: &Settings, media: &Media) -> Result<(Camera, f32)> {
    let Placed { entity, to_world: from_world } = &script.camera;
    let kind = entity.one_of("camera", entity.kind, &["perspective", "orthographic", "realistic", "spherical"])?;
    let params = entity.params()?;
    let exposure = params.number("shutterclose", 1.0, COORDINATES)? - params.number("shutteropen", 0.0, COORDINATES)?;
    if exposure <= 0.0 {
        return Err(entity.error("needs a `shutterclose` that is after its `shutteropen`"));
    }
    let mut camera = Camera::pinhole(from_world.inverse() * DAffine3::from_scale(DVec3::new(1.0, 1.0, -1.0)), 90.0);
    camera.fov_axis = FovAxis::Smaller;
    camera.medium = script.camera_medium.map(|name| media.named(name)).transpose()?.flatten();
    if kind == "realistic" {
        entity.warn("is not supported, and is replaced by a pinhole with the view of a 50 mm lens");
        (camera.projection, camera.fov_axis) = (Projection::Perspective { fov: NORMAL_LENS }, FovAxis::Diagonal);
    } else if kind == "spherical" {
        entity.warn("is not supported, and is replaced by a pinhole with a view of 90 degrees");
    } else {
        camera.aperture = params.number("lensradius", 0.0, 0.0..=MAX_COORDINATE)?;
        camera.focus_distance = params.number("focaldistance", 1e6, 0.0..=f64::MAX)?.max(MIN_SIZE);
        let (aspect, mut half_size) = (f64::from(settings.width) / f64::from(settings.height), None);
        let of_aspect = |aspect: f64| DVec2::new(aspect.max(1.0), aspect.recip().max(1.0));
        if let Some(frame) = params.get("frameaspectratio") {
            half_size = Some(of_aspect(frame.array::<1>(1e-6..=1e6)?[0]));
        }
        if let Some(window) = params.get("screenwindow") {
            let [left, right, bottom, top] = window.array(COORDINATES)?;
            let (size, middle) =
                (DVec2::new(right - left, top - bottom), DVec2::new(left + right, -bottom - top) / 2.0);
            if size.abs().min_element() < MIN_SIZE {
                return Err(window.error("is empty"));
            }
            (half_size, camera.shift) = (Some(size / 2.0), Some(middle / size).filter(|&it| it != DVec2::ZERO));
        }
        let stretch = half_size.map_or(DVec2::ONE, |it| it / of_aspect(aspect));
        let zoom = (stretch.x * stretch.y).abs().sqrt();
        if camera.aperture > 0.0 && (stretch.x / stretch.y).abs().ln().abs() > 0.02 {
            entity.warn("has pixels that are not square, and its lens is stretched as they are");
        }
        if kind == "perspective" {
            let tangent = (params.number("fov", 90.0, 1e-6..=179.999)?.to_radians() / 2.0).tan() * zoom;
            camera.projection = Projection::Perspective { fov: 2.0 * tangent.atan().to_degrees() };
            camera.to_world *= DAffine3::from_scale((stretch / zoom).extend(1.0));
        } else {
            (camera.projection, camera.aperture) = (Projection::Orthographic, camera.aperture / zoom);
            camera.to_world *= DAffine3::from_scale(stretch.extend(1.0));
        }
        params.finish();
    }
    placement::check(&Geometry::Box, Extent::CUBE, camera.to_world)
        .map_err(|_| entity.error("has a transform that is singular or too large"))?;
    Ok((camera, exposure as f32))
}
