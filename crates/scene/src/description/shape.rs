//! Shapes, as plain data.

use std::sync::Arc;

use glam::{DAffine3, Vec2, Vec3};
use strum::{EnumDiscriminants, VariantArray};

use super::{Color, TexturedValue};
use crate::fingerprint::{added, fingerprint, flagged};

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub geometry: Geometry,
    /// The transform may mirror, which keeps the outside outside.
    pub to_world: DAffine3,
    /// An index into the description's materials.
    pub material: usize,
    /// The radiance that leaves the front side.
    pub emission: TexturedValue,
    /// Whether the front and the back are swapped.
    pub flipped: bool,
    /// Whether a mesh emits about its shading normals, as in Mitsuba, and not about those of its faces.
    pub smooth_emission: bool,
    /// Whether the back emits too.
    pub two_sided_emission: bool,
    /// Whether the camera and delta lobes see none of its emission, which still lights the scene.
    pub unseen_emission: bool,
}

impl Shape {
    /// Makes one that emits from the front of its faces, if at all.
    pub fn new(geometry: Geometry, to_world: DAffine3, material: usize, emission: TexturedValue) -> Self {
        Self {
            geometry,
            to_world,
            material,
            emission,
            flipped: false,
            smooth_emission: false,
            two_sided_emission: false,
            unseen_emission: false,
        }
    }

    pub fn emits(&self) -> bool {
        self.emission.constant != Color::ZERO
    }
}

/// A shape before its transform. Every kind but the mesh lies within the cube [−1, 1]³.
#[derive(Clone, Debug, PartialEq, EnumDiscriminants)]
#[strum_discriminants(name(GeometryKind), derive(VariantArray))]
pub enum Geometry {
    /// The sphere of radius 1 about the origin.
    Sphere,
    /// The square [−1, 1]² in the plane z = 0, facing +z, with uv (0, 0) at (−1, −1).
    Quad,
    /// The cube [−1, 1]³.
    Box,
    /// The disk of radius 1 in the plane z = 0, facing +z. u is the radius, and v the angle in turns.
    Disk,
    /// The open cylinder of radius 1 from z = 0 to z = 1. u is the angle in turns, and v is z.
    Cylinder,
    /// Shapes that share a mesh are instanced, where that saves memory.
    Mesh(Arc<Mesh>),
}

impl Geometry {
    /// Returns whether its transform must scale all axes alike.
    pub fn needs_uniform_scale(&self) -> bool {
        match self {
            Self::Sphere => true,
            Self::Quad | Self::Box | Self::Disk | Self::Cylinder | Self::Mesh(_) => false,
        }
    }

    /// Returns how many faces it has, unless it is a mesh.
    pub fn faces(&self) -> usize {
        match self {
            Self::Box => 6,
            Self::Sphere | Self::Quad | Self::Disk | Self::Cylinder => 1,
            Self::Mesh(_) => 0,
        }
    }

    pub fn as_mesh(&self) -> Option<&Arc<Mesh>> {
        if let Self::Mesh(mesh) = self { Some(mesh) } else { None }
    }
}

/// Triangles that face the side from which their corners run anticlockwise. Some may be degenerate.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub positions: Vec<Vec3>,
    /// A normal for each position, or none for flat shading. A triangle with a zero normal at a corner is flat.
    pub normals: Vec<Vec3>,
    /// Texture coordinates for each position, or none.
    pub uvs: Vec<Vec2>,
    /// A linear colour for each position, or none.
    pub colors: Vec<Color>,
    pub triangles: Vec<[u32; 3]>,
    /// The further values that textures read.
    pub attributes: Vec<Attribute>,
}

/// A named colour or grey for each position of a mesh.
#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    pub name: String,
    pub values: Vec<Color>,
}

impl Attribute {
    /// The name by which a texture reads a mesh's `colors`.
    pub const COLOR: &str = "color";
    /// The name of the alpha of those colours.
    pub const ALPHA: &str = "alpha";
}

fingerprint! {
    Shape {
        Self { geometry, to_world, material, emission, flipped, smooth_emission, two_sided_emission, unseen_emission } =>
            "Self" [
                geometry, to_world, material, emission, *flipped as u8 | (*smooth_emission as u8) << 1,
                flagged("two-sided", two_sided_emission), flagged("unseen", unseen_emission)
            ],
    }
    Geometry {
        Self::Sphere => "Self::Sphere" [],
        Self::Quad => "Self::Quad" [],
        Self::Box => "Self::Box" [],
        Self::Disk => "Self::Disk" [],
        Self::Cylinder => "Self::Cylinder" [],
        Self::Mesh(mesh) => "Self::Mesh" [mesh],
    }
    Mesh {
        Self { positions, normals, uvs, colors, triangles, attributes } =>
            "Self" [
                positions, normals, uvs, colors, triangles,
                added("attributes", &(!attributes.is_empty()).then(|| attributes.clone()))
            ],
    }
    Attribute {
        Self { name, values } => "Attribute" [name.as_bytes().to_vec(), values],
    }
}
