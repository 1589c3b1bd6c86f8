//! Spheres, disks and cylinders. Those that the renderer has no exact shape for become fine meshes.

use std::f64::consts::{PI, TAU};

use evenlight_io::Result;
use glam::{DAffine3, DVec2, DVec3};

use super::params::{COORDINATES, Params};
use crate::{
    description::{Geometry, Mesh},
    limits::{MAX_COORDINATE, MIN_SIZE},
};

/// The segments in a whole turn. The mesh then lies within 0.06% of a radius of the true shape.
const SEGMENTS: f64 = 128.0;
/// The rings of a disk, which keep its uv true near the middle.
const RINGS: usize = 16;
/// This takes the renderer's sphere to pbrt's, whose v starts at −z, and back.
pub(super) const UPSIDE_DOWN: DAffine3 = DAffine3::from_cols(DVec3::X, DVec3::Y, DVec3::NEG_Z, DVec3::ZERO);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Sphere,
    Disk,
    Cylinder,
}

/// A part of a shape of radius 1. The numbers are bits, so that equal parts can share their mesh.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Quadric {
    kind: Kind,
    /// The angle about z in turns.
    turns: u64,
    /// Where v is 0 and 1: at two heights, or at two radii of a disk.
    ends: [u64; 2],
}

impl Quadric {
    pub const SPHERE: Self = Self::new(Kind::Sphere, 1.0, [-1.0, 1.0]);

    const fn new(kind: Kind, turns: f64, [start, end]: [f64; 2]) -> Self {
        Self { kind, turns: turns.to_bits(), ends: [start.to_bits(), end.to_bits()] }
    }

    /// Reads a `sphere`, a `disk` or a `cylinder`, and returns it with its transform and its area after that.
    pub fn read(name: &str, params: &Params) -> Result<(Self, DAffine3, f64)> {
        let radius = params.number("radius", 1.0, 0.0..=MAX_COORDINATE)?;
        let turns = params.number("phimax", 360.0, COORDINATES)?.clamp(0.0, 360.0) / 360.0;
        let heights = |default: f64| -> Result<[f64; 2]> {
            let (one, other) =
                (params.number("zmin", -default, COORDINATES)?, params.number("zmax", default, COORDINATES)?);
            Ok([one.min(other), one.max(other)])
        };
        let placed = |height: f64, depth: f64| {
            DAffine3::from_translation(DVec3::Z * height) * DAffine3::from_scale(DVec3::new(radius, radius, depth))
        };
        let (kind, ends, to_object, area) = match name {
            "sphere" => {
                let [low, high] = heights(radius)?.map(|it| (it / radius.max(MIN_SIZE)).clamp(-1.0, 1.0));
                (Kind::Sphere, [low, high], placed(0.0, radius), TAU * radius * radius * (high - low))
            }
            "disk" => {
                let hole = (params.number("innerradius", 0.0, 0.0..=MAX_COORDINATE)? / radius.max(MIN_SIZE)).min(1.0);
                let to_object = placed(params.number("height", 0.0, COORDINATES)?, radius);
                (Kind::Disk, [1.0, hole], to_object, PI * radius * radius * (1.0 - hole * hole))
            }
            _ => {
                let [low, high] = heights(1.0)?;
                (Kind::Cylinder, [0.0, 1.0], placed(low, high - low), TAU * radius * (high - low))
            }
        };
        Ok((Self::new(kind, turns, ends), to_object, area * turns))
    }

    /// Returns the renderer's own shape for it, and that one's transform. A disk's uv there is not pbrt's.
    pub fn exact(self, reads_uv: bool) -> Option<(Geometry, DAffine3)> {
        if self == Self::SPHERE {
            Some((Geometry::Sphere, UPSIDE_DOWN))
        } else if self == Self::new(Kind::Disk, 1.0, [1.0, 0.0]) && !reads_uv {
            Some((Geometry::Disk, DAffine3::IDENTITY))
        } else {
            (self == Self::new(Kind::Cylinder, 1.0, [0.0, 1.0])).then_some((Geometry::Cylinder, DAffine3::IDENTITY))
        }
    }

    /// Returns the numbers of the mesh's cells along u and v.
    pub fn cells(self) -> [usize; 2] {
        let ([start, end], steps) =
            (self.ends.map(f64::from_bits), |turns: f64| ((turns * SEGMENTS).ceil() as usize).max(1));
        let rows = match self.kind {
            Kind::Sphere => steps((start.acos() - end.acos()) / TAU),
            Kind::Disk => RINGS,
            Kind::Cylinder => 1,
        };
        [steps(f64::from_bits(self.turns)), rows]
    }

    pub fn mesh(self) -> Mesh {
        let ([start, end], turns) = (self.ends.map(f64::from_bits), f64::from_bits(self.turns));
        let mut mesh = Mesh::default();
        add_grid(&mut mesh, self.cells(), |uv| {
            // A whole turn ends exactly where it starts, and so does each circle at a pole.
            let around = DVec2::from_angle((uv.x * turns).fract() * TAU);
            let (position, normal) = match self.kind {
                Kind::Sphere => {
                    let z = (start.acos() * (1.0 - uv.y) + end.acos() * uv.y).cos();
                    let position = (around * (1.0 - z * z).sqrt()).extend(z);
                    (position, position)
                }
                Kind::Disk => ((around * (start * (1.0 - uv.y) + end * uv.y)).extend(0.0), DVec3::Z),
                Kind::Cylinder => (around.extend(uv.y), around.extend(0.0)),
            };
            (position, Some(normal), uv)
        });
        mesh
    }
}

/// Adds a grid of triangles that face along ∂p/∂u × ∂p/∂v. `vertex` gives a position, a normal and a uv for each node.
pub(super) fn add_grid(
    mesh: &mut Mesh,
    [columns, rows]: [usize; 2],
    vertex: impl Fn(DVec2) -> (DVec3, Option<DVec3>, DVec2),
) {
    let (first, stride) = (mesh.positions.len() as u32, columns as u32 + 1);
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let (position, normal, uv) = vertex(DVec2::new(column as f64 / columns as f64, row as f64 / rows as f64));
        mesh.positions.push(position.as_vec3());
        mesh.normals.extend(normal.map(|it| it.normalize_or_zero().as_vec3()));
        mesh.uvs.push(uv.as_vec2());
        if row < rows && column < columns {
            let corner = first + row as u32 * stride + column as u32;
            mesh.triangles
                .extend([[corner, corner + 1, corner + stride + 1], [corner, corner + stride + 1, corner + stride]]);
        }
    }
}
