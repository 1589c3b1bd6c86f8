//! Copies of a mesh for the shapes whose transform or material would otherwise make it differ from Mitsuba's.

use std::{collections::HashMap, sync::Arc};

use evenlight_io::Result;
use glam::{DMat3, Vec2};

use super::{mesh::MeshFile, plugin::Plugin};
use crate::{
    description::Mesh,
    limits::MAX_TRIANGLES,
    mesh::{normals, parts},
};

/// A stretch below this leaves the normals as they are, to within the rounding of a file's matrix.
const LEAST_STRETCH: f64 = 1e-4;

/// A mesh's address, the bits of the metric in which its normals are computed, and whether it is given uvs.
type Key = (*const Mesh, Option<[u32; 9]>, bool);

#[derive(Default)]
pub(super) struct Variants {
    known: HashMap<Key, Arc<Mesh>>,
    triangles: usize,
}

impl Variants {
    /// Returns the mesh for a `shape` with this matrix. It `is_reversed` if its triangles will be turned over.
    pub fn get(&mut self, shape: &Plugin, file: &MeshFile, matrix: DMat3, is_reversed: bool) -> Result<Arc<Mesh>> {
        let original = &file.shared.mesh;
        // Rotation and uniform scale drop out of this.
        let metric = matrix.transpose() * matrix;
        let metric = metric / (metric.x_axis.x + metric.y_axis.y + metric.z_axis.z) * 3.0;
        let has_computed_normals = !file.has_own_normals && !original.normals.is_empty();
        let is_stretched = has_computed_normals && !metric.abs_diff_eq(DMat3::IDENTITY, LEAST_STRETCH);
        let needs_uvs = original.uvs.is_empty() && (is_reversed || !file.rewound.is_empty()) && shape.holds_pattern();
        if !is_stretched && !needs_uvs {
            return Ok(original.clone());
        }
        let bits = is_stretched.then(|| metric.to_cols_array().map(|it| (it as f32).to_bits()));
        let key = (Arc::as_ptr(original), bits, needs_uvs);
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        self.triangles += original.triangles.len();
        if self.triangles > MAX_TRIANGLES {
            return Err(shape.error(format!("takes the scene over the limit of {MAX_TRIANGLES} triangles")));
        }
        let mut mesh = Mesh::clone(original);
        if is_stretched {
            compute_normals_after(&mut mesh, matrix);
        }
        let mesh = Arc::new(if needs_uvs { with_barycentric_uvs(&mesh, &file.rewound) } else { mesh });
        self.known.insert(key, mesh.clone());
        Ok(mesh)
    }
}

/// Gives the mesh the normals that `matrix` will turn into those of the transformed triangles.
fn compute_normals_after(mesh: &mut Mesh, matrix: DMat3) {
    let matrix = matrix / matrix.to_cols_array().into_iter().fold(0.0, |most, it| it.abs().max(most));
    let placed = mesh.positions.iter().map(|position| (matrix * position.as_dvec3()).as_vec3()).collect();
    let positions = std::mem::replace(&mut mesh.positions, placed);
    mesh.normals.clear();
    normals::fill_missing(mesh, |_| true);
    let back = matrix.transpose() * matrix.determinant().signum();
    mesh.normals.iter_mut().for_each(|normal| *normal = (back * normal.as_dvec3()).normalize_or_zero().as_vec3());
    mesh.positions = positions;
}

/// Without uvs, a triangle's are its barycentric coordinates, which turning it over would swap. This states them.
fn with_barycentric_uvs(mesh: &Mesh, rewound: &[usize]) -> Mesh {
    let corners = Vec::from_iter(mesh.triangles.as_flattened().iter().map(|&vertex| vertex as usize));
    let mut uvs = [Vec2::ZERO, Vec2::X, Vec2::Y].repeat(mesh.triangles.len());
    rewound.iter().for_each(|number| uvs.swap(3 * number + 1, 3 * number + 2));
    let triangles = (0..mesh.triangles.len() as u32).map(|number| [0, 1, 2].map(|it| 3 * number + it)).collect();
    Mesh { uvs, ..parts::of_vertices(mesh, &corners, triangles) }
}
