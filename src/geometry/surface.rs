//! From a ray's hit to the surface there.

use super::{FIRST_TRIANGLE, Geometry, Rays, quad, sphere};
use crate::simd::{Mask, Simd, record};

record! {
    /// What shading needs to know of a surface.
    struct Look, Looks {
        material: Int,
        /// [`super::NONE`] unless the surface emits.
        light: Int,
    }
}

record! {
    /// A quad, one side of a box, or a sphere.
    struct Face, Faces {
        material: Int,
        light: Int,
        /// 0 for a flat face.
        radius: Float,
        center: Vector,
        normal: Vector,
        axis_u: Vector,
        axis_v: Vector,
        dual_u: Vector,
        dual_v: Vector,
        /// Hits stay this far inside the edges, so that no ray starts beyond an adjoining face.
        limit_u: Float,
        limit_v: Float,
        /// A ray leaves the point (u, v) from a height of `offsets · (|u|, |v|, 1)`.
        offsets: Vector,
    }
}

record! {
    struct Spots {
        position: Vector,
        normal: Vector,
        offset: Float,
    }
}

record! {
    struct Surfaces {
        position: Vector,
        /// Of the true surface, on its front side.
        normal: Vector,
        shading_normal: Vector,
        /// Bounds the distance from `position` to the surface, rounding in the next ray's tests included.
        offset: Float,
        material: Int,
        light: Int,
    }
}

impl Geometry {
    /// The surfaces that the rays of `found` have hit. Other lanes are meaningless.
    #[inline(always)]
    pub fn surfaces<S: Simd>(&self, rays: &Rays<S>, found: Mask<S>) -> Surfaces<S> {
        let on_triangle = found & rays.hit.ge(FIRST_TRIANGLE);
        let on_face = found & !on_triangle;
        let face = self.faces.fetch(rays.hit.or_else(on_face, 0));
        let mut spot = quad::locate(&face, rays);
        let on_sphere = on_face & face.radius.gt(0.0);
        if on_sphere.any() {
            spot = on_sphere.select(sphere::locate(&face, rays), spot);
        }
        let Spots { position, normal, offset } = spot;
        let surfaces =
            Surfaces { position, normal, shading_normal: normal, offset, material: face.material, light: face.light };
        match &self.tree {
            Some(tree) if on_triangle.any() => {
                let triangles = tree.triangles(rays.hit.or_else(on_triangle, FIRST_TRIANGLE));
                on_triangle.select(self.meshes.locate(&triangles, rays), surfaces)
            }
            _ => surfaces,
        }
    }
}
