//! The `[[shapes]]` tables.

use evenlight_io::Result;
use glam::{DAffine3, DVec3};
use strum::VariantArray;

use super::{
    material::Materials,
    model::Models,
    table::Table,
    texture::TextureReader,
    transform,
    value::{COORDINATES, Value},
};
use crate::{
    description::{Geometry, GeometryKind, Shape},
    limits::MAX_SHAPES,
    placement::{self, Extent},
};

/// A canonical geometry, and the transform that its own keys give it.
struct Primitive {
    geometry: Geometry,
    extent: Extent,
    placement: DAffine3,
}

type Reader = fn(Table) -> Result<Primitive>;

/// Returns a kind's `type` in a scene file, and the reader of its keys. A mesh has none, since it may be many shapes.
fn syntax(kind: GeometryKind) -> (&'static str, Option<Reader>) {
    match kind {
        GeometryKind::Sphere => ("sphere", Some(sphere)),
        GeometryKind::Quad => ("quad", Some(quad)),
        GeometryKind::Box => ("box", Some(cube)),
        GeometryKind::Disk => ("disk", Some(disk)),
        GeometryKind::Cylinder => ("cylinder", Some(cylinder)),
        GeometryKind::Mesh => ("mesh", None),
    }
}

/// Adds what `table` describes to `shapes`.
pub(super) fn read(
    table: Table,
    materials: &mut Materials,
    models: &mut Models,
    textures: &mut TextureReader,
    shapes: &mut Vec<Shape>,
) -> Result<()> {
    let kinds = Vec::from_iter(GeometryKind::VARIANTS.iter().copied().map(syntax));
    let primitive = match table.kind()?.choice("shape type", &kinds)? {
        Some(read) => Some(read(table)?),
        None => allow_with_common_keys(table, &["file", "smooth"]).map(|()| None)?,
    };
    let steps = table.get("transform")?;
    let transform = steps.map_or(Ok(DAffine3::IDENTITY), transform::read)?;
    let emission = table.optional("emission", |emission| textures.emission(emission))?;
    let named = table.optional("material", |name| materials.named(name))?;
    let flipped = table.optional("flip", Value::boolean)?.unwrap_or(false);

    let two_sided = table.optional("two_sided_emission", Value::boolean)?;

    let mut add = |mut shape: Shape, extent| {
        shape.two_sided_emission = shape.emits() && two_sided.unwrap_or(shape.two_sided_emission);
        shape.to_world = transform * shape.to_world;
        placement::check(&shape.geometry, extent, shape.to_world).map_err(|cause| match steps {
            Some(steps) => steps.blame(cause),
            None => table.error(cause),
        })?;
        if shapes.len() == MAX_SHAPES {
            return Err(
                table.error(format!("with its meshes' parts, the scene is over the limit of {MAX_SHAPES} shapes"))
            );
        }
        shapes.push(Shape { flipped: shape.flipped != flipped, ..shape });
        Ok(())
    };
    if let Some(Primitive { geometry, extent, placement: to_world }) = primitive {
        let material = named.unwrap_or_else(|| materials.default_for(emission.is_some()));
        return add(Shape::new(geometry, to_world, material, emission.unwrap_or_default()), extent);
    }
    let model = models.read(table, textures)?;
    let first = if named.is_some() { None } else { models.first_material(&model, materials) };
    for (part, &extent) in model.asset.shapes.iter().zip(&model.extents) {
        let (material, own_emission) = match first {
            Some(first) => (first + part.material, part.emission.clone()),
            None => (named.unwrap_or_else(|| materials.default_for(emission.is_some())), Default::default()),
        };
        add(Shape { material, emission: emission.clone().unwrap_or(own_emission), ..part.clone() }, extent)?;
    }
    Ok(())
}

fn allow_with_common_keys(table: Table, own: &[&str]) -> Result<()> {
    table.allow(&[own, &["type", "material", "emission", "two_sided_emission", "flip", "transform"]].concat())
}

fn sphere(table: Table) -> Result<Primitive> {
    allow_with_common_keys(table, &["center", "radius"])?;
    let center = table.optional("center", |center| center.triple(COORDINATES))?.unwrap_or_default();
    let radius = table.optional("radius", Value::size)?.unwrap_or(1.0);
    let placement = DAffine3::from_translation(center) * DAffine3::from_scale(DVec3::splat(radius));
    Ok(Primitive { geometry: Geometry::Sphere, extent: Extent::CUBE, placement })
}

fn quad(table: Table) -> Result<Primitive> {
    allow_with_common_keys(table, &["corner", "edge_u", "edge_v"])?;
    let edge = |value: Value| match value.vector()? {
        DVec3::ZERO => Err(value.error("must not be zero")),
        edge => Ok(edge),
    };
    let corner = table.required("corner")?.vector()?;
    let (edge_u, edge_v) = (table.required("edge_u")?, table.required("edge_v")?);
    let placement = placement::parallelogram(corner, edge(edge_u)?, edge(edge_v)?)
        .ok_or_else(|| edge_v.error("is parallel to `edge_u`, so the quad has no area"))?;
    Ok(Primitive { geometry: Geometry::Quad, extent: Extent::SQUARE, placement })
}

fn cube(table: Table) -> Result<Primitive> {
    allow_with_common_keys(table, &[])?;
    Ok(Primitive { geometry: Geometry::Box, extent: Extent::CUBE, placement: DAffine3::IDENTITY })
}

fn disk(table: Table) -> Result<Primitive> {
    allow_with_common_keys(table, &["center", "radius", "normal"])?;
    let center = table.optional("center", |center| center.triple(COORDINATES))?.unwrap_or_default();
    let radius = table.optional("radius", Value::size)?.unwrap_or(1.0);
    let normal =
        table.optional("normal", |it| placement::unit(it.vector()?).ok_or_else(|| it.error("must not be zero")))?;
    let placement = placement::around_axis(center, normal.unwrap_or(DVec3::Z) * radius, radius);
    Ok(Primitive { geometry: Geometry::Disk, extent: Extent::SQUARE, placement })
}

fn cylinder(table: Table) -> Result<Primitive> {
    allow_with_common_keys(table, &["start", "end", "radius"])?;
    let start = table.optional("start", Value::vector)?.unwrap_or_default();
    let axis = table.optional("end", Value::vector)?.unwrap_or(DVec3::Z) - start;
    if axis == DVec3::ZERO {
        return Err(table.error("a cylinder's `start` and `end` must differ"));
    }
    let placement = placement::around_axis(start, axis, table.optional("radius", Value::size)?.unwrap_or(1.0));
    Ok(Primitive { geometry: Geometry::Cylinder, extent: Extent::CUBE, placement })
}
