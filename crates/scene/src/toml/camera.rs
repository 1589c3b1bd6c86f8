//! The `[camera]` table.

use evenlight_io::Result;
use glam::{DAffine3, DVec2, DVec3};

use super::{table::Table, value::Value};
use crate::{
    description::{Camera, FovAxis, Projection},
    limits::MAX_COORDINATE,
    placement,
};

pub(super) fn read(table: Table) -> Result<Camera> {
    let lens = ["fov", "fov_axis", "aperture", "focus_distance", "view_height", "shift", "near", "far"];
    table.allow(&[&["position", "look_at", "up"], &lens[..]].concat())?;
    let shift = table.optional("shift", |shift| shift.numbers(-1e3..=1e3))?.map(|[right, up]| DVec2::new(right, -up));
    let near = table.optional("near", |near| near.number(0.0..=MAX_COORDINATE))?.unwrap_or(0.0);
    let far = table.optional("far", |far| far.number(near.next_up()..=MAX_COORDINATE))?.unwrap_or(f64::INFINITY);
    let axes = [("height", FovAxis::Height), ("width", FovAxis::Width), ("smaller", FovAxis::Smaller)];
    let fov_axis = table.optional("fov_axis", |axis| axis.choice("axis", &axes))?.unwrap_or(FovAxis::Height);
    let (to_world, distance) = pose(table)?;
    let common = |to_world, fov| Camera { shift, clip: [near, far], fov_axis, ..Camera::pinhole(to_world, fov) };
    if let Some(height) = table.get("view_height")? {
        if let Some(other) = table.get("fov")?.or(table.get("fov_axis")?).or(table.get("aperture")?) {
            return Err(other.error("has no meaning for the orthographic camera that `view_height` asks for"));
        }
        let to_world = to_world * DAffine3::from_scale(DVec3::splat(height.size()? / 2.0).with_z(1.0));
        return Ok(Camera { projection: Projection::Orthographic, ..common(to_world, 40.0) });
    }
    Ok(Camera {
        aperture: table.optional("aperture", |radius| radius.number(0.0..=MAX_COORDINATE))?.unwrap_or(0.0),
        focus_distance: table.optional("focus_distance", Value::size)?.unwrap_or(distance),
        ..common(to_world, table.optional("fov", |fov| fov.number(1e-9..=179.999))?.unwrap_or(40.0))
    })
}

/// The view that the keys `position` and `look_at` give.
pub(super) struct Aim {
    pub position: DVec3,
    pub direction: DVec3,
    pub distance: f64,
}

/// Reads `position` and `look_at`, which must differ.
pub(super) fn aim(table: Table) -> Result<Aim> {
    let position = table.required("position")?.vector()?;
    let look_at = table.required("look_at")?;
    let view = look_at.vector()? - position;
    let direction = view.try_normalize().ok_or_else(|| look_at.error("must differ from `position`"))?;
    Ok(Aim { position, direction, distance: view.length() })
}

/// Reads `position`, `look_at` and `up`. Returns the transform of a camera, and the distance to what it looks at.
pub(super) fn pose(table: Table) -> Result<(DAffine3, f64)> {
    let Aim { position, direction, distance } = aim(table)?;
    let up = table.optional("up", Value::vector)?.unwrap_or(DVec3::Y);
    let Some(to_world) = placement::camera(position, direction, up) else {
        return Err(match table.get("up")? {
            Some(value) if up == DVec3::ZERO => value.error("must not be zero"),
            Some(value) => value.error("is parallel to the view from `position` to `look_at`"),
            None => table.required("look_at")?.blame("the view is parallel to the default `up`, [0, 1, 0]; set `up`"),
        });
    };
    Ok((to_world, distance))
}
