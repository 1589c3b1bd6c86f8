//! Shading data for mesh triangles, and the surface at a hit on one.

use glam::Vec3;

use super::{Look, ROUNDING, Rays, Surfaces};
use crate::simd::{Simd, Table, record};

record! {
    struct Triangle, Triangles {
        /// Its three vertices.
        a: Int,
        b: Int,
        c: Int,
        look: Int,
    }
}

record! {
    /// Triangles as the tree stores them.
    struct Corners {
        a: Vector,
        b: Vector,
        c: Vector,
        /// The place in [`Meshes::triangles`].
        number: Int,
    }
}

pub(super) struct Meshes {
    /// In the order of the tree's leaves.
    pub triangles: Table<Triangle>,
    /// By vertex: zero on flat triangles, and empty if all are flat.
    pub normals: Table<Vec3>,
    pub looks: Table<Look>,
}

impl Meshes {
    #[inline(always)]
    pub fn locate<S: Simd>(&self, corners: &Corners<S>, rays: &Rays<S>) -> Surfaces<S> {
        let triangle = self.triangles.fetch(corners.number);
        let look = self.looks.fetch(triangle.look);

        // Edges are scaled to about unit length, so that fourth powers of lengths stay in range.
        let (edge_b, edge_c) = (corners.b - corners.a, corners.c - corners.a);
        let extent = edge_b.abs().max(edge_c.abs()).max_element();
        let scale = extent.recip();
        let (unit_b, unit_c) = (edge_b * scale, edge_c * scale);
        let perpendicular = unit_b.cross(unit_c);
        let inverse_area = perpendicular.length_squared().inverse_sqrt();
        let normal = perpendicular * inverse_area;

        // Möller and Trumbore 1997.
        let sweep = ((rays.origin - corners.a) * scale).cross(rays.direction);
        let inverse_facing = perpendicular.dot(rays.direction).recip();
        let (b, c) = (-unit_c.dot(sweep) * inverse_facing, unit_b.dot(sweep) * inverse_facing);

        let magnitude = corners.a.abs();
        let offset = normal.abs().dot_add(magnitude, extent) * ROUNDING;
        // Hits stay inside the edges, so that no ray starts beyond an adjoining triangle.
        let margin = (magnitude.max_element().mul_add(ROUNDING, offset * 4.0) * scale * inverse_area).min(0.1);
        let (a, b, c) = ((1.0 - b - c).clamp(margin, 1.0), b.clamp(margin, 1.0), c.clamp(margin, 1.0));
        let share = (a + b + c).recip();
        let (a, b, c) = (a * share, b * share, c * share);
        let position = edge_b.mul_add(b, edge_c * c) + corners.a;

        let mut shading_normal = normal;
        if !self.normals.is_empty() {
            let at_a = self.normals.fetch(triangle.a);
            let (at_b, at_c) = (self.normals.fetch(triangle.b), self.normals.fetch(triangle.c));
            let blend = at_a.mul_add(a, at_b.mul_add(b, at_c * c));
            let shortest = at_a.length_squared().min(at_b.length_squared()).min(at_c.length_squared());
            let smooth = shortest.min(blend.length_squared()).gt(1e-12);
            shading_normal = smooth.select(blend.normalize(), normal);
        }
        Surfaces { position, normal, shading_normal, offset, material: look.material, light: look.light }
    }
}
