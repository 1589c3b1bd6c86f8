//! The `[[lights]]` tables.

use evenlight_io::{Faults, Result};
use glam::{DMat3, DVec2, DVec3, Vec3};
use strum::VariantArray;

use super::{
    camera::{Aim, aim, pose},
    table::Table,
    texture::TextureReader,
    transform,
    value::{COORDINATES, Value},
};
use crate::{
    description::{Fade, Light, LightKind, Pattern, TexturedValue},
    limits::MAX_EMISSION,
    placement,
    sky::{self, Sky},
    stage,
};

type Reader = fn(Table, &mut TextureReader) -> Result<Light>;

/// Returns a kind's `type` in a scene file, and the reader of its keys.
fn syntax(kind: LightKind) -> (&'static str, Reader) {
    match kind {
        LightKind::Point => ("point", point),
        LightKind::Spot => ("spot", spot),
        LightKind::Projector => ("projector", projector),
        LightKind::Sun => ("sun", sun),
        LightKind::Directional => ("directional", directional),
        LightKind::Environment => ("environment", environment),
    }
}

/// What a `type` stands for.
#[derive(Clone, Copy)]
enum Type {
    Plain(Reader),
    Sky,
    Studio,
}

/// Reads the lights, and adds the offset and the cause of each warning to `warnings`. `view` has the camera's axes.
pub(super) fn read_all(
    (tables, view): (&[Table], DMat3),
    textures: &mut TextureReader,
    warnings: &mut Vec<(usize, String)>,
    faults: &mut Faults,
) -> Vec<Light> {
    let kinds = LightKind::VARIANTS.iter().copied().map(syntax).map(|(name, read)| (name, Type::Plain(read)));
    let (kinds, mut lights) = (Vec::from_iter(kinds.chain([("sky", Type::Sky), ("studio", Type::Studio)])), Vec::new());
    let (mut has_environment, mut has_sun) = (false, false);
    let mut read = |table: Table| {
        let kind = table.kind()?;
        let new = match kind.choice("light type", &kinds)? {
            Type::Plain(read) => vec![read(table, textures)?],
            Type::Sky => daylight(table)?,
            Type::Studio => vec![studio(table, view)?],
        };
        for light in new {
            let (is_taken, what) = match light {
                Light::Environment { .. } => (std::mem::replace(&mut has_environment, true), "environment"),
                Light::Sun { .. } => (std::mem::replace(&mut has_sun, true), "sun"),
                _ => (false, ""),
            };
            if is_taken {
                return Err(kind.blame(format!("this is a second {what}, and a scene may have only one")));
            }
            for key in
                ["scale", "transform"].into_iter().filter(|_| matches!(light, Light::Environment { map: None, .. }))
            {
                let unused = table.get(key)?;
                warnings.extend(unused.map(|value| (value.offset, format!("`{key}` has no effect on `radiance`"))));
            }
            lights.push(light);
        }
        Ok(())
    };
    tables.iter().map_while(|&table| (!faults.is_full()).then(|| faults.keep(read(table)))).for_each(drop);
    lights
}

fn point(table: Table, _: &mut TextureReader) -> Result<Light> {
    table.allow(&["type", "position", "intensity"])?;
    Ok(Light::Point {
        position: table.required("position")?.triple(COORDINATES)?,
        intensity: table.required("intensity")?.emission()?,
    })
}

fn spot(table: Table, textures: &mut TextureReader) -> Result<Light> {
    table.allow(&["type", "position", "look_at", "up", "intensity", "inner_angle", "outer_angle", "fade"])?;
    let Aim { position, direction, .. } = aim(table)?;
    let (inner, outer) = (table.required("inner_angle")?, table.required("outer_angle")?);
    let (inner_angle, outer_angle) = (inner.number(0.0..=180.0)?, outer.number(0.0..=180.0)?);
    if outer_angle == 0.0 {
        return Err(outer.must_be("more than 0"));
    }
    if inner_angle > outer_angle {
        return Err(inner.must_be(format!("at most `outer_angle`, which is {outer_angle}")));
    }
    let intensity = textures.emission(table.required("intensity")?)?;
    if intensity.texture.is_none() {
        let fades = [("linear", Fade::Linear), ("squared", Fade::Squared)];
        let fade = table.optional("fade", |fade| fade.choice("fade", &fades))?.unwrap_or(Fade::Linear);
        let intensity = intensity.constant;
        return Ok(Light::Spot { position, direction, intensity, inner_angle, outer_angle, fade });
    }
    if let Some(fade) = table.get("fade")? {
        return Err(fade.error("is always linear for a spot with a texture"));
    }
    if outer_angle >= 90.0 {
        return Err(outer.must_be("less than 90 for a spot with a texture"));
    }
    let half_size = DVec2::splat(outer_angle.to_radians().tan());
    slide(table, intensity, half_size, Some(DVec2::new(inner_angle, outer_angle)))
}

fn projector(table: Table, textures: &mut TextureReader) -> Result<Light> {
    table.allow(&["type", "position", "look_at", "up", "intensity", "fov"])?;
    let intensity = textures.emission(table.required("intensity")?)?;
    let fov = table.optional("fov", |fov| fov.number(1e-3..=179.999))?.unwrap_or(40.0);
    let aspect = intensity.texture.as_ref().map_or(1.0, |texture| Pattern::aspect(&texture.pattern));
    slide(table, intensity, DVec2::new(aspect, 1.0) * (fov.to_radians() / 2.0).tan(), None)
}

/// Makes a light that shows a texture upright to a camera in its place. `half_size` is that of the image at a distance
/// of 1.
fn slide(table: Table, intensity: TexturedValue, half_size: DVec2, cone: Option<DVec2>) -> Result<Light> {
    let (to_world, _) = pose(table)?;
    let axes = to_world.matrix3 * DMat3::from_diagonal(DVec3::new(1.0, 1.0, -1.0));
    Ok(Light::Projector { position: to_world.translation, axes, spread: 0.5 / half_size, intensity, cone })
}

fn directional(table: Table, _: &mut TextureReader) -> Result<Light> {
    table.allow(&["type", "direction", "irradiance"])?;
    Ok(Light::Directional { direction: direction(table)?, irradiance: table.required("irradiance")?.emission()? })
}

fn sun(table: Table, _: &mut TextureReader) -> Result<Light> {
    table.allow(&["type", "direction", "irradiance", "radius"])?;
    Ok(sky::sun(-direction(table)?, table.required("irradiance")?.emission()?, sun_radius(table, "radius")?))
}

/// Reads a `sky`, which is an environment and a sun.
fn daylight(table: Table) -> Result<Vec<Light>> {
    table.allow(&["type", "direction", "turbidity", "albedo", "scale", "sun_scale", "sun_radius"])?;
    let to_sun = -direction(table)?;
    if to_sun.y < 0.0 {
        return Err(table.required("direction")?.error("is that of the sunlight, whose y must not be positive"));
    }
    let turbidity = table.optional("turbidity", |it| it.number(1.0..=10.0))?.unwrap_or(3.0);
    let albedo = table.optional("albedo", |it| it.triple(0.0..=1.0))?.map_or(Vec3::splat(0.3), |it| it.as_vec3());
    let scale =
        |key, default| Ok(table.optional(key, |it| it.number(0.0..=MAX_EMISSION))?.map_or(default, |it| it as f32));
    let (sky, sky_scale) = (Sky { to_sun, turbidity, albedo, stretch: 1.0, extends: false }, scale("scale", 1.0)?);
    let sun_scale: Result<f32> = scale("sun_scale", sky_scale);
    let irradiance = sky::hosek_irradiance(to_sun.y.asin().to_degrees(), turbidity) * sun_scale?;
    Ok(vec![sky.light(sky_scale, DMat3::IDENTITY), sky::sun(to_sun, irradiance, sun_radius(table, "sun_radius")?)])
}

/// Reads the default lights of a bare model.
fn studio(table: Table, view: DMat3) -> Result<Light> {
    table.allow(&["type", "scale", "gradient"])?;
    let scale = table.optional("scale", Value::emission)?.unwrap_or(Vec3::ONE);
    Ok(stage::studio::light(view, table.optional("gradient", Value::boolean)?.unwrap_or(false), scale))
}

fn direction(table: Table) -> Result<DVec3> {
    let direction = table.required("direction")?;
    placement::unit(direction.triple(COORDINATES)?).ok_or_else(|| direction.error("must not be zero"))
}

fn sun_radius(table: Table, key: &str) -> Result<f64> {
    Ok(table.optional(key, |radius| radius.number(0.0..=90.0))?.unwrap_or(sky::SUN_RADIUS))
}

fn environment(table: Table, textures: &mut TextureReader) -> Result<Light> {
    table.allow(&["type", "radiance", "file", "scale", "transform"])?;
    let Some(file) = table.get("file")? else {
        let radiance = table.required("radiance")?.emission()?;
        return Ok(Light::environment(radiance, None, DMat3::IDENTITY));
    };
    if let Some(radiance) = table.get("radiance")? {
        return Err(radiance.error("cannot be combined with `file`; use `scale`"));
    }
    let rotation = |steps| {
        let rotation = placement::rotation(transform::read(steps)?.matrix3);
        rotation.ok_or_else(|| steps.error("of an environment may turn or mirror it, but not stretch it"))
    };
    Ok(Light::Environment {
        radiance: table.optional("scale", Value::emission)?.unwrap_or(Vec3::ONE),
        to_world: table.optional("transform", rotation)?.unwrap_or_default(),
        map: Some(textures.bitmaps.get(textures.folder, &file.file_name()?, |cause| file.blame(cause))?),
        is_equal_area: false,
        portal: None,
    })
}
