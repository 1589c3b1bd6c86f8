//! Shading normals for meshes that lack them.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};

use crate::description::Mesh;

/// Normalises a file's normal, or returns zero, which stands for none.
pub(crate) fn unit_or_zero(normal: Vec3) -> Vec3 {
    normal.as_dvec3().normalize_or_zero().as_vec3()
}

/// Gives each `wanted` vertex that has no normal the mean of its triangles' normals, weighted by their angles
/// there (Thürmer and Wüthrich 1998).
pub(crate) fn fill_missing(mesh: &mut Mesh, wanted: impl Fn(usize) -> bool) {
    mesh.normals.resize(mesh.positions.len(), Vec3::ZERO);
    let missing: Vec<bool> =
        mesh.normals.iter().enumerate().map(|(vertex, &normal)| normal == Vec3::ZERO && wanted(vertex)).collect();
    for triangle in &mesh.triangles {
        let vertices = triangle.map(|vertex| vertex as usize);
        if !vertices.iter().any(|&vertex| missing[vertex]) {
            continue;
        }
        let [a, b, c] = vertices.map(|vertex| mesh.positions[vertex].as_dvec3());
        let cross = (b - a).cross(c - a);
        let twice_area = cross.length();
        if twice_area == 0.0 {
            continue;
        }
        let (at_a, at_b) = (twice_area.atan2((b - a).dot(c - a)), twice_area.atan2((a - b).dot(c - b)));
        for (vertex, angle) in vertices.into_iter().zip([at_a, at_b, PI - at_a - at_b]) {
            if missing[vertex] {
                mesh.normals[vertex] += (cross * (angle / twice_area)).as_vec3();
            }
        }
    }
    for (normal, _) in mesh.normals.iter_mut().zip(missing).filter(|&(_, missing)| missing) {
        // Faces back to back cancel, and what rounding leaves of their sum has no meaning. The unit is radians.
        *normal = if normal.length() > 1e-5 { normal.normalize() } else { Vec3::ZERO };
    }
}

/// Returns the mesh with new normals, which are smooth but for the creases where faces meet at over `angle` radians.
pub(crate) fn creased(mesh: &Mesh, angle: f64) -> Mesh {
    // A face is compared with this many of the groups at a point, which bounds the time at the tip of a cone.
    const RECENT: usize = 64;
    let (corners, least_cos) = (mesh.triangles.as_flattened(), angle.cos() - 1e-9);
    let place = |corner: usize| (mesh.positions[corners[corner] as usize] + 0.0).to_array().map(f32::to_bits);
    let face_normal = |corner: usize| {
        let [a, b, c] = mesh.triangles[corner / 3].map(|vertex| mesh.positions[vertex as usize].as_dvec3());
        (b - a).cross(c - a).normalize_or_zero()
    };
    let mut order = Vec::from_iter(0..corners.len());
    order.sort_by_key(|&corner| place(corner));
    // Each group of corners that share a normal is one vertex of this mesh.
    let mut welded = Mesh { triangles: mesh.triangles.clone(), ..Mesh::default() };
    for together in order.chunk_by(|&a, &b| place(a) == place(b)) {
        let (first, mut leaders) = (welded.positions.len(), Vec::<DVec3>::new());
        for &corner in together {
            let (normal, mut recent) = (face_normal(corner), leaders.len().saturating_sub(RECENT)..leaders.len());
            let group = recent.find(|&group| leaders[group].dot(normal) >= least_cos).unwrap_or_else(|| {
                leaders.push(normal);
                welded.positions.push(mesh.positions[corners[corner] as usize]);
                leaders.len() - 1
            });
            welded.triangles.as_flattened_mut()[corner] = (first + group) as u32;
        }
    }
    fill_missing(&mut welded, |_| true);
    let pairs = Vec::from_iter(corners.iter().copied().zip(welded.triangles.as_flattened().iter().copied()));
    let mut distinct = pairs.clone();
    distinct.sort_unstable();
    distinct.dedup();
    let number = |pair: (u32, u32)| distinct.partition_point(|&other| other < pair) as u32;
    let triangles = pairs.as_chunks::<3>().0.iter().map(|triangle| triangle.map(number)).collect();
    let normals = distinct.iter().map(|pair| welded.normals[pair.1 as usize]).collect();
    Mesh {
        normals,
        ..super::parts::of_vertices(mesh, &Vec::from_iter(distinct.iter().map(|pair| pair.0 as usize)), triangles)
    }
}

/// Returns whether any vertex normal departs from that of a triangle which has the vertex.
pub fn are_curved(mesh: &Mesh) -> bool {
    let departs = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3());
        let face = (b - a).cross(c - a).normalize_or_zero().as_vec3();
        triangle.iter().any(|&vertex| mesh.normals[vertex as usize].cross(face).length() > 1e-3)
    };
    !mesh.normals.is_empty() && mesh.triangles.iter().any(departs)
}
