//! Tells a solid's surface from a sheet.

use glam::DVec3;

use crate::description::Mesh;

/// What a closed mesh holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enclosure {
    /// The volume, which is negative if the mesh faces inwards.
    pub volume: f64,
    /// Whether it has no hole at all.
    pub is_sealed: bool,
}

/// Returns what a mesh encloses, if it is closed. It may have small holes that cancel, as the sockets of a pair of eyes
/// and the eyes in them do.
pub fn enclosed_volume(mesh: &Mesh) -> Option<Enclosure> {
    // Vertices are split where normals or uvs differ, so only their places count.
    let place = |vertex: u32| (mesh.positions[vertex as usize] + 0.0).to_array().map(f32::to_bits);
    let point = |place: [u32; 3]| glam::Vec3::from(place.map(f32::from_bits)).as_dvec3();
    let origin = point(place(mesh.triangles.first()?[0]));
    let (mut edges, mut area, mut opening, mut volume) = (Vec::new(), 0.0, DVec3::ZERO, 0.0);
    for corners in mesh.triangles.iter().map(|triangle| triangle.map(place)) {
        let [a, b, c] = corners.map(|corner| point(corner) - origin);
        let half_cross = (b - a).cross(c - a) / 2.0;
        (area, opening, volume) = (area + half_cross.length(), opening + half_cross, volume + a.dot(half_cross) / 3.0);
        let ends = (0..3).map(|side| (corners[side], corners[(side + 1) % 3]));
        edges.extend(ends.map(|(from, to)| (from.min(to), from.max(to), if from < to { 1i8 } else { -1 })));
    }
    edges.sort_unstable();
    let unmatched = |same: &[([u32; 3], [u32; 3], i8)]| {
        same.iter().map(|edge| f64::from(edge.2)).sum::<f64>().abs() * point(same[0].0).distance(point(same[0].1))
    };
    let rim: f64 = edges.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(unmatched).sum();
    (rim * rim <= 2.0 * area && opening.length() <= 0.01 * area && volume.abs() > 1e-6 * area.powf(1.5))
        .then_some(Enclosure { volume, is_sealed: rim * rim <= 1e-8 * area })
}

#[test]
fn only_a_surface_around_a_volume_is_closed() {
    use glam::Vec3;
    let corners = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
    let of = |faces: &[[usize; 3]]| {
        let positions = faces.as_flattened().iter().map(|&corner| corners[corner]).collect();
        let triangles = (0..faces.len() as u32).map(|face| [0, 1, 2].map(|at| 3 * face + at)).collect();
        enclosed_volume(&Mesh { positions, triangles, ..Mesh::default() })
    };
    let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    assert!(of(&faces).is_some_and(|it| it.is_sealed && (it.volume - 1.0 / 6.0).abs() < 1e-12));
    assert_eq!([of(&faces[..3]), of(&faces[..1]), of(&[[0, 1, 2], [0, 2, 1]]), of(&[])], [None; 4]);
}
