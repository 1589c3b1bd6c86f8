//! Mitsuba 3's `sunsky`, whose z is up, and Mitsuba 0.6's `sunsky`, `sky` and `sun`, whose y is up.

use evenlight_io::Result;
use glam::{DMat3, DVec3};

use super::{
    plugin::Plugin,
    spectrum::{self, Role},
    texture::color,
};
use crate::{
    description::{Color, Light},
    limits::MAX_EMISSION,
    placement,
    sky::{self, Observer, SUN_RADIUS, Sky},
};

/// Takes the sky's own east, up and south to Mitsuba 3's axes.
const Z_UP: DMat3 = DMat3::from_cols(DVec3::NEG_Y, DVec3::Z, DVec3::X);

/// Returns the sky and the sun, whichever there are. `rotation` is the plugin's `to_world`.
pub(super) fn read(emitter: &Plugin, rotation: DMat3) -> Result<Vec<Light>> {
    let (kind, is_old) = (emitter.kind(), emitter.is_old() || emitter.kind() != "sunsky");
    let to_world = if is_old { rotation } else { rotation * Z_UP };
    let to_sun = match emitter.get("sun_direction") {
        Some(direction) => placement::unit(to_world.inverse() * direction.vector()?)
            .ok_or_else(|| direction.error("must not be zero"))?,
        None => observer(emitter)?.to_sun(),
    };
    let sky = Sky {
        to_sun,
        turbidity: emitter.number("turbidity", 3.0, 1.0..=10.0)?,
        albedo: color(emitter, "albedo", if is_old { 0.2 } else { 0.3 }, Role::Reflectance)?,
        stretch: if is_old { emitter.number("stretch", 1.0, 1.0..=2.0)? } else { 1.0 },
        extends: is_old && emitter.boolean("extend", false)?,
    };
    let both = if is_old { emitter.number("scale", 1.0, 0.0..=MAX_EMISSION)? } else { 1.0 };
    let [sky_scale, sun_scale] = ["sky_scale", "sun_scale"].map(|name| emitter.number(name, both, 0.0..=MAX_EMISSION));
    let (sky_scale, sun_scale) = (sky_scale? as f32, sun_scale? as f32);
    let theta = to_sun.y.clamp(0.0, 1.0).acos();
    let (radius, irradiance) = if is_old {
        emitter.ignore(&["resolution"]);
        (SUN_RADIUS * emitter.number("sun_radius_scale", 1.0, 0.0..=300.0)?, old_irradiance(theta, sky.turbidity))
    } else {
        if emitter.boolean("complex_sun", false)? {
            emitter.warn("is rendered with an even sun, as without `complex_sun`");
        }
        let aperture = emitter.number("sun_aperture", 2.0 * SUN_RADIUS, 0.0..=180.0)?;
        (aperture / 2.0, sky::hosek_irradiance(90.0 - theta.to_degrees(), sky.turbidity))
    };
    if to_sun.y < 0.0 {
        emitter.warn("is black, since its sun is below the horizon");
        return Ok(Vec::new());
    }
    let shown = sky::direction(theta * sky.stretch, to_sun.x.atan2(-to_sun.z));
    let sun = (kind != "sky").then(|| sky::sun(to_world * shown, irradiance * sun_scale, radius));
    Ok((kind != "sun").then(|| sky.light(sky_scale, to_world)).into_iter().chain(sun).collect())
}

fn old_irradiance(theta: f64, turbidity: f64) -> Color {
    let samples =
        crate::spectrum::Samples::new(sky::preetham_spectrum(theta, turbidity)).expect("the wavelengths rise");
    let solid_angle = std::f64::consts::TAU * (1.0 - SUN_RADIUS.to_radians().cos());
    (spectrum::to_srgb(&samples, Role::Emission) * solid_angle).max(DVec3::ZERO).as_vec3()
}

/// The default is an afternoon in Tokyo.
fn observer(emitter: &Plugin) -> Result<Observer> {
    let clock = |name, default| emitter.number(name, default, -1e5..=1e5);
    let date =
        [emitter.count("year", 2010, 0..=9999)?, emitter.count("month", 7, 1..=12)?, emitter.count("day", 10, 1..=31)?];
    Ok(Observer {
        latitude: emitter.number("latitude", 35.6894, -90.0..=90.0)?,
        longitude: emitter.number("longitude", 139.6917, -360.0..=360.0)?,
        date: date.map(i64::from),
        hours: clock("hour", 15.0)? - clock("timezone", 9.0)?
            + (clock("minute", 0.0)? + clock("second", 0.0)? / 60.0) / 60.0,
    })
}
