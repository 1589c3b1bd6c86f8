//! A scene as plain data: what every reader yields.
//!
//! A reader has checked all that it puts here. Numbers are finite, colours are not negative, transforms can be
//! inverted, and indices are in range.

mod material;
mod paint;

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3};

pub(crate) use self::{material::*, paint::*};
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
    /// The camera looks down its own −z, with +y up and +x to the right. Only an orthographic one may be scaled.
    pub to_world: DAffine3,
    pub projection: Projection,
    /// The measure of the image that the projection fixes.
    pub span: Span,
    /// The nearest and farthest depths that it sees.
    pub clip: [f64; 2],
    /// The radius of the lens: 0 for a pinhole.
    pub aperture: f64,
    pub focus_distance: f64,
}

impl Camera {
    /// With a vertical field of view, and no clipping.
    pub fn pinhole(to_world: DAffine3, fov: f64) -> Self {
        let (projection, clip) = (Projection::Perspective { fov }, [0.0, f64::INFINITY]);
        Self { to_world, projection, span: Span::Height, clip, aperture: 0.0, focus_distance: 1.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    /// In degrees, between 0 and 180.
    Perspective { fov: f64 },
    /// Its span runs from −1 to 1 in the camera's own space.
    Orthographic,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Span {
    Width,
    Height,
    Diagonal,
    Smaller,
    Larger,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shape {
    pub geometry: Geometry,
    /// For a sphere this scales all axes alike. It may mirror, which keeps the outside outside.
    pub to_world: DAffine3,
    /// An index into the description's materials.
    pub material: usize,
    /// Radiance from the front side.
    pub emission: Paint,
    /// Swaps the front and the back.
    pub flipped: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Geometry {
    /// Radius 1, about the origin.
    Sphere,
    /// The square [−1, 1]² in the plane z = 0, facing +z, with uv (0, 0) at (−1, −1).
    Quad,
    /// The cube [−1, 1]³.
    Box,
    /// Radius 1, in the plane z = 0, facing +z. u is the radius, and v the angle in turns.
    Disk,
    /// Radius 1, open at both ends, from z = 0 to z = 1. u is the angle in turns, and v is z.
    Cylinder,
    /// Shapes that share one are instanced, where that saves memory.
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
    /// One for each position, or none. Linear.
    pub colors: Vec<Color>,
    pub triangles: Vec<[u32; 3]>,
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
    /// A scene has at most one. `radiance` multiplies the latitude-longitude `map`, which is sRGB if it has integers.
    Environment {
        radiance: Color,
        map: Option<Arc<Bitmap>>,
        to_world: DMat3,
    },
}
