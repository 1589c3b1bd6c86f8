//! What a model file holds: the common form of OBJ, PLY and glTF.

use crate::scene::description::{Camera, Light, Material, Shape};

#[derive(Default)]
#[allow(dead_code)]
pub(super) struct Asset {
    /// Meshes, placed in the file's own space. Their `material` is an index into `materials`.
    pub shapes: Vec<Shape>,
    pub materials: Vec<Material>,
    pub camera: Option<Camera>,
    /// The width over the height of the image that the camera is meant for.
    pub aspect: Option<f64>,
    pub lights: Vec<Light>,
}
