//! Meshes of bilinear patches, as triangles.

use glam::{DVec2, DVec3};

use super::quadric::add_grid;
use crate::{description::Mesh, mesh::extent_of};

/// The triangles stay within this share of the mesh's size of the patches, and likewise for their uv.
const TOLERANCE: f64 = 3e-4;
/// But patches are divided only until there are this many triangles.
const MOST_TRIANGLES: usize = 1 << 21;

pub(super) struct Patches {
    vertices: Mesh,
    /// The corners of each patch, at uv (0, 0), (1, 0), (0, 1) and (1, 1).
    corners: Vec<[u32; 4]>,
    /// The cells along each side of a patch.
    pub steps: usize,
    is_curved: bool,
}

impl Patches {
    /// A flat patch needs no dividing unless something `reads_uv`.
    pub fn new(vertices: Mesh, corners: Vec<[u32; 4]>, reads_uv: bool) -> Self {
        let (size, mut patches) =
            (extent_of(&vertices).half_size.length() * 2.0, Self { vertices, corners, steps: 1, is_curved: false });
        let (mut bend, mut skew) = (0.0f64, 0.0f64);
        for &corners in &patches.corners {
            let ([a, b, c, d], [s, t, u, v]) = (patches.positions(corners), patches.uvs(corners));
            let twist = (a - b - c + d) / size;
            bend = bend.max(twist.dot((d - a).cross(c - b).normalize_or_zero()).abs());
            skew = skew.max(twist.length()).max((s - t - u + v).length());
        }
        // Two triangles miss a patch by a quarter of its twist.
        let wanted = (if reads_uv { skew } else { bend } / (4.0 * TOLERANCE)).sqrt().ceil() as usize;
        patches.steps = wanted.min((MOST_TRIANGLES / 2 / patches.corners.len().max(1)).isqrt().min(64)).max(1);
        patches.is_curved = bend > 1e-6;
        patches
    }

    pub fn triangles(&self) -> usize {
        2 * self.steps * self.steps * self.corners.len()
    }

    fn positions(&self, corners: [u32; 4]) -> [DVec3; 4] {
        corners.map(|it| self.vertices.positions[it as usize].as_dvec3())
    }

    fn uvs(&self, corners: [u32; 4]) -> [DVec2; 4] {
        match &self.vertices.uvs[..] {
            [] => [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE],
            uvs => corners.map(|it| uvs[it as usize].as_dvec2()),
        }
    }

    pub fn mesh(&self) -> Mesh {
        let mut mesh = Mesh::default();
        for &corners in &self.corners {
            let (positions @ [a, b, c, d], uvs) = (self.positions(corners), self.uvs(corners).map(|it| it.extend(0.0)));
            let normals = (!self.vertices.normals.is_empty())
                .then(|| corners.map(|it| self.vertices.normals[it as usize].as_dvec3()));
            add_grid(&mut mesh, [self.steps; 2], |at| {
                let blend = |[a, b, c, d]: [DVec3; 4]| a.lerp(b, at.x).lerp(c.lerp(d, at.x), at.y);
                let own = || self.is_curved.then(|| (b - a).lerp(d - c, at.y).cross((c - a).lerp(d - b, at.x)));
                (blend(positions), normals.map(blend).or_else(own), blend(uvs).truncate())
            });
        }
        mesh
    }
}
