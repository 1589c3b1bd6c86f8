//! `[[lights]]`.

use super::{
    camera::{Aim, aim},
    table::Table,
    value::COORDINATES,
};
use crate::{Result, read::placement, scene::description::Light};

type Reader = fn(Table) -> Result<Light>;

/// Adds to `warnings` each one's offset and cause.
pub(super) fn read_all(tables: &[Table], warnings: &mut Vec<(usize, String)>) -> Result<Vec<Light>> {
    let kinds: [(_, Reader); _] =
        [("point", point), ("spot", spot), ("directional", directional), ("environment", environment)];
    let mut lights = Vec::with_capacity(tables.len());
    let mut has_environment = false;
    for &table in tables {
        let kind = table.kind()?;
        let light = kind.choice("light type", &kinds, &[])?(table)?;
        if let Light::Environment { .. } = light {
            if has_environment {
                return Err(kind.blame("this is a second environment, and a scene may have only one"));
            }
            has_environment = true;
            for key in ["scale", "transform"] {
                let unused = table.get(key)?;
                warnings.extend(unused.map(|value| (value.offset, format!("`{key}` has no effect on `radiance`"))));
            }
        }
        lights.push(light);
    }
    Ok(lights)
}

fn point(table: Table) -> Result<Light> {
    table.allow(&["type", "position", "intensity"])?;
    Ok(Light::Point {
        position: table.required("position")?.triple(COORDINATES)?,
        intensity: table.required("intensity")?.emission()?,
    })
}

fn spot(table: Table) -> Result<Light> {
    table.allow(&["type", "position", "look_at", "intensity", "inner_angle", "outer_angle"])?;
    let Aim { position, direction, .. } = aim(table)?;
    let (inner, outer) = (table.required("inner_angle")?, table.required("outer_angle")?);
    let (inner_angle, outer_angle) = (inner.number(0.0..=180.0)?, outer.number(0.0..=180.0)?);
    if outer_angle == 0.0 {
        return Err(outer.must_be("more than 0"));
    }
    if inner_angle > outer_angle {
        return Err(inner.must_be(format!("at most `outer_angle`, which is {outer_angle}")));
    }
    let intensity = table.required("intensity")?.emission()?;
    Ok(Light::Spot { position, direction, intensity, inner_angle, outer_angle })
}

fn directional(table: Table) -> Result<Light> {
    table.allow(&["type", "direction", "irradiance"])?;
    let direction = table.required("direction")?;
    Ok(Light::Directional {
        direction: placement::unit(direction.triple(COORDINATES)?)
            .ok_or_else(|| direction.error("must not be zero"))?,
        irradiance: table.required("irradiance")?.emission()?,
    })
}

fn environment(table: Table) -> Result<Light> {
    table.allow(&["type", "radiance", "file", "scale", "transform"])?;
    if let Some(file) = table.get("file")? {
        return Err(file.blame("environment maps are not supported; give a constant `radiance`"));
    }
    Ok(Light::Environment { radiance: table.required("radiance")?.emission()? })
}
