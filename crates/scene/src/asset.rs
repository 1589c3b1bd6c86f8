//! The contents of a model file: the common form of OBJ, PLY and glTF.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::mesh::parts::{self, Runs};
use crate::description::{Camera, Color, Geometry, Light, Material, Mesh, Model, Shape, TexturedValue};

/// The shapes, materials, camera and lights of one model file.
#[derive(Default)]
pub(super) struct Asset {
    /// The meshes, placed in the file's own space. Their `material` is an index into `materials`.
    pub shapes: Vec<Shape>,
    /// The file's materials. If there are none, the scene's default applies.
    pub materials: Vec<Material>,
    pub cameras: Vec<NamedCamera>,
    pub lights: Vec<Light>,
    /// What the file calls its emitting shapes, by their rising indices.
    pub lamp_names: Vec<(usize, String)>,
}

pub(super) struct NamedCamera {
    /// What the file calls it and the node that holds it.
    pub names: Vec<String>,
    pub camera: Camera,
    /// The width over the height of the image that it is meant for.
    pub aspect: Option<f64>,
}

/// A material and the radiance that it emits.
#[derive(Clone)]
pub(super) struct Surface {
    pub material: Material,
    pub emission: TexturedValue,
}

/// Returns the material of a surface that has none.
pub(super) fn grey() -> Material {
    Material::new(Model::Diffuse, 0.5)
}

impl Asset {
    /// Applies a rotation about the origin to all of it.
    pub fn turn(&mut self, rotation: DAffine3) {
        let cameras = self.cameras.iter_mut().map(|it| &mut it.camera.to_world);
        self.shapes.iter_mut().map(|it| &mut it.to_world).chain(cameras).for_each(|it| *it = rotation * *it);
        for light in &mut self.lights {
            let vectors = match light {
                Light::Point { position: vector, .. } | Light::Directional { direction: vector, .. } => vec![vector],
                Light::Spot { position, direction, .. } => vec![position, direction],
                _ => unreachable!("a model has only the punctual lights of glTF"),
            };
            vectors.into_iter().for_each(|it| *it = rotation.matrix3 * *it);
        }
    }

    /// Makes a shape for each label of `runs`, which is an index into `surfaces`. A shape with no surface is grey, or
    /// takes the vertex colours.
    pub fn of_parts(mesh: Mesh, origin: DVec3, runs: &Runs, mut surfaces: Vec<Option<Surface>>) -> Self {
        let mut asset = Self::default();
        let mut is_plain = true;
        for (label, mesh) in parts::split(mesh, runs) {
            let (own, has_colors) = (surfaces.get_mut(label).and_then(Option::take), !mesh.colors.is_empty());
            is_plain &= own.is_none() && !has_colors;
            let Surface { mut material, emission } = own.unwrap_or_else(|| {
                let material = if has_colors { Material::new(Model::Diffuse, Color::ONE) } else { grey() };
                Surface { material, emission: TexturedValue::default() }
            });
            // Scans have the same colours in their texture and on their vertices.
            material.vertex_colors = has_colors && material.color.texture.is_none();
            let (geometry, to_world) = (Geometry::Mesh(Arc::new(mesh)), DAffine3::from_translation(origin));
            asset.shapes.push(Shape::new(geometry, to_world, asset.materials.len(), emission));
            asset.materials.push(material);
        }
        if is_plain {
            asset.materials.clear();
            asset.shapes.iter_mut().for_each(|shape| shape.material = 0);
        }
        asset
    }
}
