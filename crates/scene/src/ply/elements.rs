//! The elements that make a mesh: vertices, faces and strips.

use evenlight_io::Result;
use glam::{DVec2, DVec3, Vec2, Vec3};

use super::{
    attributes::Columns,
    header::Element,
    record::{self, Colors, components},
    values::Values,
};
use crate::{
    description::{Attribute, Color, Mesh},
    limits::MAX_COORDINATE,
    mesh,
};

pub(super) const POSITION: [&[&str]; 3] = [&["x"], &["y"], &["z"]];
pub(super) const INDICES: &[&str] = &["vertex_indices", "vertex_index", "vertex_ids"];
const NORMAL: [&[&str]; 3] = [&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]];
const UV: [&[&str]; 2] = [&["u", "s", "texture_u", "texture_s"], &["v", "t", "texture_v", "texture_t"]];

/// Reads the vertices as a mesh with no triangles yet, and returns the origin that its positions are relative to.
pub(super) fn vertices(
    element: &Element,
    position: [usize; 3],
    wanted: &[String],
    values: &mut impl Values,
) -> Result<(Mesh, DVec3)> {
    let (normal, uv, mut colors) = (components(element, NORMAL), components(element, UV), Colors::of(element));
    let (mut mesh, mut positions, mut columns) =
        (Mesh::default(), Vec::new(), Columns::new(element, "vertex_", wanted));
    let room = positions.try_reserve_exact(element.count as usize);
    room.map_err(|_| values.error(format!("there is not enough memory for {} vertices", element.count)))?;
    record::each(element, values, |record| {
        positions.push(DVec3::from(within_limit(record.scalars(position))?));
        // Scanners write NaN where they found no normal.
        mesh.normals.extend(normal.map(|normal| DVec3::from(record.scalars(normal)).normalize_or_zero().as_vec3()));
        if let Some(uv) = uv {
            mesh.uvs.push(DVec2::from(within_limit(record.scalars(uv))?).as_vec2());
        }
        colors.add(record);
        columns.add(record)
    })?;
    let origin = mesh::local_origin(positions.iter().copied());
    mesh.positions = positions.iter().map(|&position| (position - origin).as_vec3()).collect::<Vec<Vec3>>();
    mesh.colors = colors.into_linear();
    mesh.attributes = columns.finish();
    Ok((mesh, origin))
}

fn within_limit<const N: usize>(numbers: [f64; N]) -> std::result::Result<[f64; N], String> {
    match numbers.iter().find(|number| number.is_nan() || number.abs() > MAX_COORDINATE) {
        Some(number) => Err(format!("{number:e} is not a number within the limit of ±{MAX_COORDINATE:e}")),
        None => Ok(numbers),
    }
}

/// The faces of a file, before triangulation.
#[derive(Default)]
pub(super) struct Polygons {
    /// The number of corners of each polygon.
    pub sizes: Vec<u32>,
    /// The vertex index of each corner of each polygon.
    pub corners: Vec<u32>,
    /// Texture coordinates for each corner, or none.
    pub uvs: Vec<Vec2>,
    /// A colour for each polygon, or none.
    pub colors: Vec<Color>,
    /// A texture number for each polygon, or none.
    pub textures: Vec<u32>,
    /// Each has a value for each polygon.
    pub attributes: Vec<Attribute>,
}

/// Reads faces, whose property numbered `indices` refers to this many `vertices`.
pub(super) fn faces(
    element: &Element,
    indices: usize,
    vertices: u64,
    wanted: &[String],
    values: &mut impl Values,
) -> Result<Polygons> {
    let (uvs, texture) = (element.find(&["texcoord"], true), components(element, [&["texnumber"]]));
    let (mut polygons, mut colors) = (Polygons::default(), Colors::of(element));
    let mut columns = Columns::new(element, "face_", wanted);
    record::each(element, values, |record| {
        let corners = record.list(indices);
        polygons.sizes.push(corners.len() as u32);
        for &index in corners {
            polygons.corners.push(vertex(index, vertices)?);
        }
        if let Some(uvs) = uvs.map(|uvs| record.list(uvs)) {
            if !uvs.is_empty() && uvs.len() != 2 * corners.len() {
                return Err(format!("`texcoord` has {} numbers for {} corners", uvs.len(), corners.len()));
            }
            for &uv in uvs.as_chunks().0 {
                polygons.uvs.push(DVec2::from(within_limit(uv)?).as_vec2());
            }
            polygons.uvs.resize(polygons.corners.len(), Vec2::ZERO);
        }
        polygons.textures.extend(texture.map(|texture| record.scalars(texture)[0] as i32 as u32));
        colors.add(record);
        columns.add(record)
    })?;
    Ok(Polygons { attributes: columns.finish(), colors: colors.into_linear(), ..polygons })
}

/// Reads triangle strips, in which an index of −1 starts a new strip.
pub(super) fn strips(element: &Element, indices: usize, vertices: u64, values: &mut impl Values) -> Result<Polygons> {
    let mut corners = Vec::new();
    record::each(element, values, |record| {
        for strip in record.list(indices).split(|&index| index == -1.0) {
            for (number, three) in strip.windows(3).enumerate() {
                for corner in [number % 2, 1 - number % 2, 2] {
                    corners.push(vertex(three[corner], vertices)?);
                }
            }
        }
        Ok(())
    })?;
    Ok(Polygons { sizes: vec![3; corners.len() / 3], corners, ..Polygons::default() })
}

fn vertex(index: f64, vertices: u64) -> std::result::Result<u32, String> {
    if f64::from(index as u32) == index && (index as u64) < vertices {
        return Ok(index as u32);
    }
    Err(format!("vertex index {index} is out of range: the file has {vertices}, counted from 0"))
}
