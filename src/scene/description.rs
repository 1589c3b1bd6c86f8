//! A scene as plain data: what every reader yields.
//!
//! A reader has checked all that it puts here. Numbers are finite, colours are not negative, transforms can be
//! inverted, and indices are in range.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use crate::Settings;

/// Linear sRGB.
pub(crate) type Color = Vec3;

#[derive(Clone, Debug)]
pub(crate) struct Description {
    pub camera: Camera,
    pub settings: Settings,
    /// The name of a built-in sampler.
    pub sampler: Option<String>,
    pub materials: Vec<Material>,
    pub shapes: Vec<Shape>,
    pub lights: Vec<Light>,
    /// Each names its file and line.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Camera {
    /// A rigid motion. The camera looks down its own −z, with +y up and +x to the right.
    pub to_world: DAffine3,
    /// Vertical, in degrees, between 0 and 180.
    pub fov: f64,
    /// The radius of the lens: 0 for a pinhole.
    pub aperture: f64,
    pub focus_distance: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shape {
    pub geometry: Geometry,
    /// For a sphere this scales all axes alike. It may mirror, which keeps the outside outside.
    pub to_world: DAffine3,
    /// An index into the description's materials.
    pub material: usize,
    /// Radiance from the front side.
    pub emission: Color,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Geometry {
    /// Radius 1, about the origin.
    Sphere,
    /// The square [−1, 1]² in the plane z = 0, facing +z, with uv (0, 0) at (−1, −1).
    Quad,
    /// The cube [−1, 1]³.
    Box,
    Mesh(Arc<Mesh>),
}

/// Triangles that face the side from which their corners run anticlockwise. Some may be degenerate.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Mesh {
    pub positions: Vec<Vec3>,
    /// One for each position, or none for flat shading. A triangle with a zero normal at a corner is flat.
    pub normals: Vec<Vec3>,
    /// One for each position, or none.
    pub uvs: Vec<Vec2>,
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Material {
    pub model: Model,
    /// Otherwise the back is black.
    pub two_sided: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Model {
    /// Each channel of `color` is at most 1, here and in plastic.
    Diffuse { color: Color },
    /// `ior` is positive.
    Plastic { color: Color, ior: f32, roughness: Roughness },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Roughness {
    /// The microfacet width: 0 is perfectly smooth.
    pub alpha: f32,
    pub distribution: Distribution,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Distribution {
    Ggx,
    Beckmann,
}

/// Directions have unit length.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Light {
    Point {
        position: DVec3,
        intensity: Color,
    },
    /// Angles are degrees from the axis: 0 ≤ inner ≤ outer ≤ 180.
    Spot {
        position: DVec3,
        direction: DVec3,
        intensity: Color,
        inner_angle: f64,
        outer_angle: f64,
    },
    /// `direction` is that of travel.
    Directional {
        direction: DVec3,
        irradiance: Color,
    },
    /// A scene has at most one.
    Environment {
        radiance: Color,
    },
}
