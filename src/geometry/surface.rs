//! From a ray's hit to the surface there.

use bytemuck::{Pod, Zeroable};
use evenlight_simd::{Float, Int, Mask, Packed, Queue, Simd, Vector, field, record, simd};

use super::{
    FIRST_TRIANGLE, Geometry, NONE, Ray, Rays, UvPoint,
    shape::{Face, FaceKind, SurfacePoint, with_face},
};
use crate::{
    kinds::Listed,
    texture::{Corners, TexturePoint, Uv},
};

record! {
    pub(super) struct SurfaceIds, SurfaceIdLanes {
        material: Int,
        /// The light that the surface is, or [`NONE`].
        light: Int,
    }
}

/// One face of an analytic shape.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct FaceRow {
    pub ids: SurfaceIds,
    /// The number of a [`FaceKind`], which says what `params` holds.
    pub kind: u32,
    pub params: Packed<{ FaceKind::MOST_WORDS }>,
}

record! {
    /// The surfaces at some hits.
    pub(crate) struct Surface, Surfaces {
        position: Vector,
        /// The geometric normal of the front side.
        normal: Vector,
        shading_normal: Vector,
        /// A bound on the distance from `position` to the surface, with the rounding of the next ray's test.
        offset: Float,
        /// The texture coordinates, on a triangle.
        u: Float,
        v: Float,
        material: Int,
        light: Int,
    }
}

impl Geometry {
    /// Returns whether the scene has neither triangles nor rare faces.
    pub fn is_plain(&self) -> bool {
        let mut is_plain = self.meshes.triangles.is_empty();
        with_face!(each F => {
            is_plain &= !F::IS_RARE || self.faces.iter().all(|face| face.kind != F::KIND as u32);
        });
        is_plain
    }

    /// Prepares for calls of [`surfaces`](Self::surfaces) on the groups of `rays` that follow the one at `start`.
    #[inline(always)]
    pub fn prefetch_surfaces<S: Simd>(&self, simd: S, rays: &Queue<Ray>, start: usize) {
        self.meshes.prefetch(simd, rays.column(field!(Ray.hit)), start);
    }

    /// Returns the surfaces that the rays of `found` have hit. The other lanes are meaningless. `PLAIN` promises
    /// [`is_plain`](Self::is_plain).
    #[inline(always)]
    pub fn surfaces<S: Simd, const PLAIN: bool>(&self, rays: &Rays<S>, found: Mask<S>) -> Surfaces<S> {
        let on_triangle = found & rays.hit.ge(FIRST_TRIANGLE);
        let on_face = found & !on_triangle;
        let (row, zero) = (on_face.select(rays.hit, 0), Vector::zero(found.simd()));
        let kind = self.faces.fetch_part::<u32, S>(row, field!(FaceRow.kind));
        let mut point = SurfacePoint { position: zero, normal: zero, offset: zero.x };
        with_face!(each F => {
            let chosen = on_face & kind.eq(F::KIND as u32);
            if const { !(PLAIN && F::IS_RARE) } && chosen.any() {
                let face = self.faces.fetch_part::<F, S>(row, field!(FaceRow.params));
                point = chosen.select(F::locate(&face, rays), point);
            }
        });
        let SurfacePoint { position, normal, offset } = point;
        let SurfaceIdLanes { material, light } = self.faces.fetch_part::<SurfaceIds, S>(row, field!(FaceRow.ids));
        let surfaces =
            Surfaces { position, normal, shading_normal: normal, offset, u: zero.x, v: zero.x, material, light };
        if PLAIN || !on_triangle.any() {
            return surfaces;
        }
        on_triangle.select(self.meshes.locate(rays, on_triangle), surfaces)
    }

    /// Returns what textures need to know of the same hits, in the lanes of `wanted`. Outside `in_full`, the tangents
    /// and the colour may be left out.
    #[inline(always)]
    pub fn uv_at<S: Simd>(
        &self,
        rays: &Rays<S>,
        surface: &Surfaces<S>,
        wanted: Mask<S>,
        in_full: Mask<S>,
    ) -> UvPoint<S> {
        let (on_triangle, zero) = (rays.hit.ge(FIRST_TRIANGLE), Vector::zero(wanted.simd()));
        let (on_face, in_full) = (wanted & !on_triangle, wanted & on_triangle & in_full);
        let mut point = UvPoint::new([surface.u, surface.v], zero, zero);
        if on_face.any() {
            point = on_face.select(self.uv_on_faces(wanted.simd(), rays.hit, surface.position, on_face), point);
        }
        if in_full.any() {
            point = in_full.select(self.uv_on_triangles(wanted.simd(), rays, surface, in_full), point);
        }
        point
    }

    /// Makes the points for lookups at `uv`. The lanes of `wanted` can read attributes too, which takes their surfaces,
    /// their instances and their positions.
    #[inline(always)]
    pub fn texture_point<S: Simd>(
        &self,
        uv: Uv<S>,
        surface: [Int<S>; 2],
        position: Vector<S>,
        wanted: Mask<S>,
    ) -> TexturePoint<'_, S> {
        let on_mesh = wanted & surface[0].ge(FIRST_TRIANGLE) & !surface[0].eq(NONE);
        let mut point = TexturePoint { uv, position, origin: &self.origin, on_triangles: None };
        if on_mesh.any() {
            point.on_triangles =
                Some((&self.meshes.attributes, self.corners(wanted.simd(), surface, position, on_mesh)));
        }
        point
    }

    #[simd]
    #[inline(never)]
    fn corners<S: Simd>(&self, _simd: S, surface: [Int<S>; 2], position: Vector<S>, on_mesh: Mask<S>) -> Corners<S> {
        self.meshes.corners(surface, position, on_mesh)
    }

    /// Returns how far along `normal` a point on a smooth mesh lies below the curved surface that its normals suggest.
    #[simd]
    #[inline(never)]
    pub fn bulge<S: Simd>(
        &self,
        simd: S,
        surface: [Int<S>; 2],
        position: Vector<S>,
        normal: Vector<S>,
        live: Mask<S>,
    ) -> Float<S> {
        let (on_mesh, zero) = (live & surface[0].ge(FIRST_TRIANGLE), Float::splat(simd, 0.0));
        if on_mesh.any() { on_mesh.select(self.meshes.bulge(surface, position, normal, on_mesh), zero) } else { zero }
    }

    #[simd]
    #[inline(never)]
    fn uv_on_faces<S: Simd>(&self, _simd: S, face: Int<S>, position: Vector<S>, found: Mask<S>) -> UvPoint<S> {
        self.uv_maps.fetch(found.select(face, 0)).uv_at(position, found)
    }

    #[simd]
    #[inline(never)]
    fn uv_on_triangles<S: Simd>(&self, _simd: S, rays: &Rays<S>, surface: &Surfaces<S>, found: Mask<S>) -> UvPoint<S> {
        self.meshes.uv_at(rays, surface, found)
    }
}
