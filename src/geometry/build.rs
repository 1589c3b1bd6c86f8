//! Collects shapes, and compiles them for tracing.

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

use super::{
    Bounds, Geometry, Look, NONE,
    cuboid::{self, Cuboid},
    primitive::{Form, Primitive},
    quad::{Parallelogram, Quad},
    sphere::Sphere,
    surface::Face,
    tree::Tree,
    triangle::{Meshes, Triangle},
};
use crate::{
    Error, Result,
    scene::description::{self, Mesh, Shape},
};

/// The most primitives that are tested one by one. Each costs about 1/100 of a walk through the tree.
const MAX_LOOSE: usize = 48;
/// Keeps every table within the 2³¹ words that a gather can address.
const MAX_TRIANGLES: usize = 100_000_000;

/// A piece of a shape's surface, which may become a light.
pub(crate) enum Patch {
    Parallelogram(Parallelogram),
    Sphere(Sphere),
    /// Anticlockwise from the front.
    Triangle([Vec3; 3]),
}

#[derive(Default)]
pub(crate) struct GeometryBuilder {
    pub(super) primitives: Vec<(Primitive, Bounds)>,
    faces: Vec<Face>,
    pub(super) positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    pub(super) triangles: Vec<Triangle>,
    looks: Vec<Look>,
}

impl GeometryBuilder {
    pub fn check_size(shapes: &[Shape]) -> Result<()> {
        let size = |shape: &Shape| match &shape.geometry {
            description::Geometry::Mesh(mesh) => mesh.triangles.len(),
            _ => 12,
        };
        match shapes.iter().map(size).sum() {
            ..=MAX_TRIANGLES => Ok(()),
            count => Err(Error::new(format!("the scene has {count} triangles, over the limit of {MAX_TRIANGLES}"))),
        }
    }

    /// `light_of` gives the light that each patch of the shape becomes, or [`NONE`].
    pub fn add(
        &mut self,
        geometry: &description::Geometry,
        to_world: &DAffine3,
        material: u32,
        mut light_of: impl FnMut(Patch) -> u32,
    ) {
        let mut look = |patch| Look { material, light: light_of(patch) };
        let first_face = self.faces.len() as u32;
        let (axes, center) = (to_world.matrix3, to_world.translation);
        let (form, bounds) = match geometry {
            description::Geometry::Mesh(mesh) => return self.add_mesh(mesh, to_world, look),
            description::Geometry::Quad => {
                let shape = Parallelogram::new(center, axes.x_axis, axes.y_axis, -axes.z_axis);
                self.faces.push(shape.face(look(Patch::Parallelogram(shape)), 0.0));
                (Form::Quad(Quad::new(&shape)), Bounds::of_transformed(DVec3::new(1.0, 1.0, 0.0), to_world))
            }
            description::Geometry::Box => {
                for (side, depth) in cuboid::sides(to_world) {
                    self.faces.push(side.face(look(Patch::Parallelogram(side)), 2.0 * depth));
                }
                (Form::Cuboid(Cuboid::new(to_world)), Bounds::of_transformed(DVec3::ONE, to_world))
            }
            description::Geometry::Sphere => {
                let radius = axes.x_axis.length();
                let sphere = Sphere { center: center.as_vec3(), radius: radius as f32 };
                self.faces.push(sphere.face(look(Patch::Sphere(sphere))));
                (
                    Form::Sphere(sphere),
                    Bounds::of_transformed(DVec3::splat(radius), &DAffine3::from_translation(center)),
                )
            }
        };
        self.primitives.push((Primitive { form, first_face }, bounds));
    }

    fn add_mesh(&mut self, mesh: &Mesh, to_world: &DAffine3, mut look_of: impl FnMut(Patch) -> Look) {
        let first = self.positions.len();
        let place = |point: &Vec3| to_world.transform_point3(point.as_dvec3()).as_vec3();
        self.positions.par_extend(mesh.positions.par_iter().with_min_len(1 << 14).map(place));
        if !mesh.normals.is_empty() {
            let to_world = to_world.matrix3.inverse().transpose();
            let turn = |normal: &Vec3| (to_world * normal.as_dvec3()).normalize_or_zero().as_vec3();
            self.normals.resize(first, Vec3::ZERO);
            self.normals.par_extend(mesh.normals.par_iter().with_min_len(1 << 14).map(turn));
        }
        let mirrored = to_world.matrix3.determinant() < 0.0;
        self.triangles.reserve(mesh.triangles.len());
        for triangle in &mesh.triangles {
            let mut vertices = triangle.map(|vertex| first + vertex as usize);
            let Some(perpendicular) = perpendicular(vertices.map(|vertex| self.positions[vertex])) else { continue };
            // Vertex normals, where there are any, say which side is the front.
            let outward: Vec3 = vertices.iter().filter_map(|&vertex| self.normals.get(vertex)).sum();
            if if outward == Vec3::ZERO { mirrored } else { outward.dot(perpendicular) < 0.0 } {
                vertices.swap(1, 2);
            }
            let look = look_of(Patch::Triangle(vertices.map(|vertex| self.positions[vertex])));
            if look.light != NONE || self.looks.last() != Some(&look) {
                self.looks.push(look);
            }
            let [a, b, c] = vertices.map(|vertex| vertex as u32);
            self.triangles.push(Triangle { a, b, c, look: self.looks.len() as u32 - 1 });
        }
    }

    pub fn finish(mut self) -> Geometry {
        let loose = self.take_loose();
        if !self.normals.is_empty() {
            self.normals.resize(self.positions.len(), Vec3::ZERO);
        }
        let (tree, triangles) = Tree::build(&self.positions, &self.triangles, &self.primitives).unzip();
        let meshes = Meshes {
            triangles: triangles.unwrap_or_default().into(),
            normals: self.normals.into(),
            looks: self.looks.into(),
        };
        Geometry { loose, tree, faces: self.faces.into(), meshes }
    }

    /// Removes the primitives that are better off outside the tree: all if they are few, else the very large.
    fn take_loose(&mut self) -> Vec<Primitive> {
        let mut count = self.primitives.len();
        if count > MAX_LOOSE {
            self.primitives.sort_by(|a, b| b.1.area().total_cmp(&a.1.area()));
            let all = self.primitives.iter().fold(Bounds::EMPTY, |all, (_, bounds)| all.union(*bounds));
            count = self.primitives.partition_point(|(_, bounds)| bounds.area() > all.area() / 16.0).min(MAX_LOOSE);
        }
        self.primitives.drain(..count).map(|(primitive, _)| primitive).collect()
    }
}

/// A vector on the front side, unless the triangle is too thin for single precision to tell which side that is.
fn perpendicular([a, b, c]: [Vec3; 3]) -> Option<Vec3> {
    let (edge_b, edge_c) = (b - a, c - a);
    let scale = edge_b.abs().max(edge_c.abs()).max_element().recip();
    let (edge_b, edge_c) = (edge_b * scale, edge_c * scale);
    let perpendicular = edge_b.cross(edge_c);
    let [u, v] = [edge_b.abs(), edge_c.abs()];
    let rounding = f32::EPSILON * (Vec3::new(u.y, u.z, u.x) * Vec3::new(v.z, v.x, v.y) + 1e-10);
    perpendicular.abs().cmpgt(rounding * 2.0).any().then_some(perpendicular)
}
