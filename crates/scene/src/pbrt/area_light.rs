//! `AreaLightSource`.

use std::{f64::consts::PI, sync::Arc};

use evenlight_io::Result;
use glam::DAffine3;

use super::{
    entity::Entity,
    form::Measure,
    image::{Images, Reading},
    light::Lamp,
};
use crate::{
    description::{Color, Geometry, LUMINANCE, Mesh, Shape, TexturedValue, Wrap},
    limits::MAX_EMISSION,
    mesh::parts,
};

pub(super) struct AreaLight {
    pub emission: TexturedValue,
    pub is_two_sided: bool,
    /// Whether it has a `power`, so that the emission is that of an area of 1.
    has_power: bool,
}

/// `gain` is the film's factor on all light.
pub(super) fn read(entity: &Entity, gain: Color, images: &mut Images) -> Result<AreaLight> {
    entity.one_of("area light", entity.kind, &["diffuse"])?;
    let params = &entity.params()?;
    let (lamp, is_two_sided) =
        (Lamp { params, to_world: &DAffine3::IDENTITY, gain }, params.boolean("twosided", false)?);
    let mut emission: TexturedValue = match params.file("filename")? {
        Some(path) => images.texture(params, &path, Reading::COLOR, Wrap::Clamp, false)?.into(),
        None => lamp.color("L")?.into(),
    };
    let luminance = || emission.texture.as_ref().map_or(1.0, |it| f64::from(it.pattern.mean().dot(LUMINANCE)));
    let factor = lamp.factor_for("power", || luminance() * PI * if is_two_sided { 2.0 } else { 1.0 })?;
    emission.constant = lamp.scaled(emission.constant, factor)?;
    params.finish();
    Ok(AreaLight { emission, is_two_sided, has_power: params.positive("power")?.is_some() })
}

impl AreaLight {
    pub fn has_power(&self) -> bool {
        self.has_power
    }

    /// Divides the emission of a shape by its area. pbrt gives the whole power to each triangle or patch of a mesh, so
    /// unless they are all as large, each becomes a shape. Returns `None` past `room` shapes.
    pub fn share_power(shape: Shape, measure: Measure, room: usize) -> Option<Vec<Shape>> {
        let over = |shape: Shape, area: f64| {
            let constant = (shape.emission.constant.as_dvec3() / area.max(1e-30)).min(glam::DVec3::splat(MAX_EMISSION));
            Shape { emission: TexturedValue { constant: constant.as_vec3(), ..shape.emission.clone() }, ..shape }
        };
        let (mesh, triangles) = match (measure, &shape.geometry) {
            (Measure::Triangles(triangles), Geometry::Mesh(mesh)) => (mesh, triangles),
            (Measure::Area(area), _) => return Some(vec![over(shape, area)]),
            _ => unreachable!("only a mesh has triangles"),
        };
        let area = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| shape.to_world.matrix3 * mesh.positions[vertex as usize].as_dvec3());
            (b - a).cross(c - a).length() / 2.0
        };
        let pieces = mesh.triangles.chunks(triangles).map(|piece| (piece, piece.iter().map(area).sum::<f64>()));
        let pieces = Vec::from_iter(pieces.filter(|piece| piece.1 > 0.0));
        let first = pieces.first().map_or(1.0, |piece| piece.1);
        if pieces.iter().all(|piece| (piece.1 / first - 1.0).abs() < 1e-4) {
            return Some(vec![over(shape.clone(), first)]);
        }
        let alone = |(piece, area)| {
            over(Shape { geometry: Geometry::Mesh(Arc::new(unwelded(mesh, piece))), ..shape.clone() }, area)
        };
        (pieces.len() <= room).then(|| pieces.into_iter().map(alone).collect())
    }
}

/// Makes a mesh of some of another's triangles, in which each has vertices of its own.
pub(super) fn unwelded(mesh: &Mesh, triangles: &[[u32; 3]]) -> Mesh {
    let vertices = Vec::from_iter(triangles.as_flattened().iter().map(|&vertex| vertex as usize));
    parts::of_vertices(
        mesh,
        &vertices,
        (0..triangles.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect(),
    )
}
