//! The code that all mesh formats share: polygons, normals, parts and bounds.

pub(super) mod closure;
pub(super) mod normals;
pub(super) mod parts;
pub(super) mod polygon;
pub(super) mod subdivision;

use std::{collections::HashMap, sync::Arc};

use glam::DVec3;

use crate::{
    description::{Color, Mesh, Shape},
    placement::Extent,
};

/// The source of a mesh's shading normals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Smoothing {
    /// Geometric normals everywhere.
    Flat,
    /// The file's normals, and flat where it has none.
    FromFile,
    /// The file's normals, and computed where it has none.
    Smooth,
    /// The file's normals, and computed within each of its smoothing groups where it has none.
    Groups,
}

/// A mesh that shapes may share, with its bounds.
#[derive(Clone)]
pub(super) struct SharedMesh {
    pub mesh: Arc<Mesh>,
    pub extent: Extent,
}

impl From<Mesh> for SharedMesh {
    fn from(mesh: Mesh) -> Self {
        Self { extent: extent_of(&mesh), mesh: Arc::new(mesh) }
    }
}

/// Returns the bounds of each shape before its transform, measuring a shared mesh once.
pub(super) fn extents_of(shapes: &[Shape]) -> Vec<Extent> {
    let mut known = HashMap::new();
    let extent = |shape: &Shape| match shape.geometry.as_mesh() {
        Some(mesh) => *known.entry(Arc::as_ptr(mesh)).or_insert_with(|| extent_of(mesh)),
        None => Extent::CUBE,
    };
    shapes.iter().map(extent).collect()
}

pub(super) fn extent_of(mesh: &Mesh) -> Extent {
    extent_around(mesh.positions.iter().map(|position| position.as_dvec3()))
}

pub(super) fn extent_around(points: impl Iterator<Item = DVec3>) -> Extent {
    let bounds = points.map(|point| (point, point)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = bounds.unwrap_or_default();
    Extent { center: (low + high) / 2.0, half_size: (high - low) / 2.0 }
}

/// Returns the origin to store `positions` relative to: zero, unless they are so far from it that an `f32` would lose
/// their detail.
pub(super) fn local_origin(positions: impl Iterator<Item = DVec3>) -> DVec3 {
    let Extent { center, half_size } = extent_around(positions);
    if center.abs().max_element() > 256.0 * half_size.max_element() { center } else { DVec3::ZERO }
}

pub(super) fn linear_from_srgb(color: Color) -> Color {
    color.map(evenlight_image::srgb_to_linear)
}
