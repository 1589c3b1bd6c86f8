//! `[[shapes]]`.

use glam::{DAffine3, DVec3};

use super::{
    material::Materials,
    paint::Painter,
    table::Table,
    transform,
    value::{COORDINATES, Value},
};
use crate::{
    Result,
    read::{
        mesh::{Meshes, SharedMesh, Smoothing},
        placement::{self, Extent},
    },
    scene::description::{Geometry, Shape},
};

/// Canonical geometry, and where its own keys put it.
struct Form {
    geometry: Geometry,
    extent: Extent,
    placement: DAffine3,
}

type Reader = fn(Table, &mut Meshes) -> Result<Form>;

pub(super) fn read(
    table: Table,
    materials: &mut Materials,
    meshes: &mut Meshes,
    painter: &mut Painter,
) -> Result<Shape> {
    let kinds: [(_, Reader); _] =
        [("sphere", sphere), ("quad", quad), ("box", cube), ("disk", disk), ("cylinder", cylinder), ("mesh", mesh)];
    let form = table.kind()?.choice("shape type", &kinds)?(table, meshes)?;

    let steps = table.get("transform")?;
    let to_world = steps.map_or(Ok(DAffine3::IDENTITY), transform::read)? * form.placement;
    placement::check(&form.geometry, form.extent, to_world).map_err(|cause| match steps {
        Some(steps) => steps.blame(cause),
        None => table.error(cause),
    })?;

    let emission = table.optional("emission", |emission| painter.emission(emission))?;
    let material = table.optional("material", |name| materials.named(name))?;
    let material = material.unwrap_or_else(|| materials.default_for(emission.is_some()));
    let flipped = table.optional("flip", Value::boolean)?.unwrap_or(false);
    Ok(Shape { geometry: form.geometry, to_world, material, emission: emission.unwrap_or_default(), flipped })
}

fn allow_with_common_keys(table: Table, own: &[&str]) -> Result<()> {
    table.allow(&[own, &["type", "material", "emission", "flip", "transform"]].concat())
}

fn sphere(table: Table, _: &mut Meshes) -> Result<Form> {
    allow_with_common_keys(table, &["center", "radius"])?;
    let center = table.optional("center", |center| center.triple(COORDINATES))?.unwrap_or_default();
    let radius = table.optional("radius", Value::size)?.unwrap_or(1.0);
    let placement = DAffine3::from_translation(center) * DAffine3::from_scale(DVec3::splat(radius));
    Ok(Form { geometry: Geometry::Sphere, extent: Extent::CUBE, placement })
}

fn quad(table: Table, _: &mut Meshes) -> Result<Form> {
    allow_with_common_keys(table, &["corner", "edge_u", "edge_v"])?;
    let edge = |value: Value| match value.vector()? {
        DVec3::ZERO => Err(value.error("must not be zero")),
        edge => Ok(edge),
    };
    let corner = table.required("corner")?.vector()?;
    let (edge_u, edge_v) = (table.required("edge_u")?, table.required("edge_v")?);
    let placement = placement::parallelogram(corner, edge(edge_u)?, edge(edge_v)?)
        .ok_or_else(|| edge_v.error("is parallel to `edge_u`, so the quad has no area"))?;
    Ok(Form { geometry: Geometry::Quad, extent: Extent::SQUARE, placement })
}

fn cube(table: Table, _: &mut Meshes) -> Result<Form> {
    allow_with_common_keys(table, &[])?;
    Ok(Form { geometry: Geometry::Box, extent: Extent::CUBE, placement: DAffine3::IDENTITY })
}

fn disk(table: Table, _: &mut Meshes) -> Result<Form> {
    allow_with_common_keys(table, &["center", "radius", "normal"])?;
    let center = table.optional("center", |center| center.triple(COORDINATES))?.unwrap_or_default();
    let radius = table.optional("radius", Value::size)?.unwrap_or(1.0);
    let normal =
        table.optional("normal", |it| placement::unit(it.vector()?).ok_or_else(|| it.error("must not be zero")))?;
    let placement = placement::around_axis(center, normal.unwrap_or(DVec3::Z) * radius, radius);
    Ok(Form { geometry: Geometry::Disk, extent: Extent::SQUARE, placement })
}

fn cylinder(table: Table, _: &mut Meshes) -> Result<Form> {
    allow_with_common_keys(table, &["start", "end", "radius"])?;
    let start = table.optional("start", Value::vector)?.unwrap_or_default();
    let axis = table.optional("end", Value::vector)?.unwrap_or(DVec3::Z) - start;
    if axis == DVec3::ZERO {
        return Err(table.error("a cylinder's `start` and `end` must differ"));
    }
    let placement = placement::around_axis(start, axis, table.optional("radius", Value::size)?.unwrap_or(1.0));
    Ok(Form { geometry: Geometry::Cylinder, extent: Extent::CUBE, placement })
}

fn mesh(table: Table, meshes: &mut Meshes) -> Result<Form> {
    allow_with_common_keys(table, &["file", "smooth"])?;
    let smoothing = table.optional("smooth", smoothing)?.unwrap_or(Smoothing::FromFile);
    let file = table.required("file")?;
    let SharedMesh { mesh, extent } = meshes.get(&file.file_name()?, smoothing, |cause| file.blame(cause))?;
    Ok(Form { geometry: Geometry::Mesh(mesh), extent, placement: DAffine3::IDENTITY })
}

fn smoothing(value: Value) -> Result<Smoothing> {
    match (value.data.as_bool(), value.data.as_str()) {
        (Some(true), _) => Ok(Smoothing::Smooth),
        (Some(false), _) => Ok(Smoothing::Flat),
        (_, Some(name)) if name.eq_ignore_ascii_case("groups") => Ok(Smoothing::Groups),
        _ => Err(value.must_be("true, false or \"groups\"")),
    }
}
