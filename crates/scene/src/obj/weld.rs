//! Turns OBJ's three indices for each corner into a mesh's one.

use std::collections::HashMap;

use rayon::prelude::*;

use super::{
    faces::{ABSENT, Corner},
    vertices::Vertices,
};
use crate::{
    description::Mesh,
    mesh::{Smoothing, normals},
};

const UNUSED: u32 = u32::MAX;

/// Makes a vertex of each distinct corner, in order of first use.
pub(super) fn weld(vertices: &Vertices, chunks: Vec<Vec<[Corner; 3]>>, smoothing: Smoothing) -> Mesh {
    let mut corners: Vec<Corner> = Vec::with_capacity(vertices.positions.len());
    // Most positions have one uv and one normal, so only their later combinations are hashed.
    let mut first_use = vec![UNUSED; vertices.positions.len()];
    let mut later_uses = HashMap::new();
    let mut vertex_of = |mut corner: Corner| {
        match smoothing {
            Smoothing::Flat => corner.normal = ABSENT,
            Smoothing::FromFile | Smoothing::Smooth => corner.normal = corner.normal.min(ABSENT),
            Smoothing::Groups => {}
        }
        let first = &mut first_use[corner.position as usize];
        let is_first = *first == UNUSED || corners[*first as usize] == corner;
        let vertex = if is_first { first } else { later_uses.entry(corner).or_insert(UNUSED) };
        if *vertex == UNUSED {
            *vertex = corners.len() as u32;
            corners.push(corner);
        }
        *vertex
    };
    let mut triangles = Vec::with_capacity(chunks.iter().map(Vec::len).sum());
    for chunk in chunks {
        triangles.extend(chunk.into_iter().map(|[a, b, c]| [vertex_of(a), vertex_of(b), vertex_of(c)]));
    }
    drop(later_uses);

    let mut mesh = Mesh {
        attributes: Vec::new(),
        colors: if vertices.colors.is_empty() {
            Vec::new()
        } else {
            gather(&vertices.colors, &corners, |it| it.position)
        },
        positions: gather(&vertices.positions, &corners, |corner| corner.position),
        normals: gather(&vertices.normals, &corners, |corner| corner.normal),
        uvs: gather(&vertices.uvs, &corners, |corner| corner.uv),
        triangles,
    };
    match smoothing {
        Smoothing::Smooth => normals::fill_missing(&mut mesh, |_| true),
        Smoothing::Groups => normals::fill_missing(&mut mesh, |vertex| corners[vertex].normal != ABSENT),
        Smoothing::Flat | Smoothing::FromFile => {}
    }
    mesh
}

/// Returns a value for each corner, which is zero where it has none; or nothing if no corner has one.
fn gather<T: Copy + Default + Send + Sync>(
    values: &[T],
    corners: &[Corner],
    index: impl Fn(&Corner) -> u32 + Sync,
) -> Vec<T> {
    if corners.iter().all(|corner| index(corner) >= ABSENT) {
        return Vec::new();
    }
    let value = |corner| values.get(index(corner) as usize).copied().unwrap_or_default();
    corners.par_iter().with_min_len(1 << 14).map(value).collect()
}
