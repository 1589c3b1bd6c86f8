//! The vertices and triangles of meshes, and the surface at a hit on one.

use evenlight_scene::description::Attribute;
use evenlight_simd::{Float, Int, Mask, Record, Simd, Table, Vector, field, lane_count, prefetch_row, record};
use glam::{Vec2, Vec3};

use super::{
    FIRST_TRIANGLE, ROUNDING, Rays, SurfaceIds, Surfaces, UvPoint,
    instance::{Instance, Instances},
};
use crate::texture::{Attributes, Corners};

/// Fewer triangles than this stay in the cache.
const FEWEST_PREFETCHED: usize = 4096;
/// Marks the vertices of a mesh that has no texture coordinates, whose triangles each take [`PLAIN_UVS`].
pub(super) const NO_UV: Vec2 = Vec2::MAX;
pub(super) const PLAIN_UVS: [Vec2; 3] = [Vec2::ZERO, Vec2::X, Vec2::Y];

record! {
    pub(super) struct Triangle, Triangles {
        /// The numbers of its three vertices.
        a: Int,
        b: Int,
        c: Int,
        /// The place of its [`SurfaceIds`].
        ids: Int,
    }
}

record! {
    /// All that a hit reads of a vertex, in half a cache line.
    pub(super) struct MeshVertex, MeshVertices {
        position: Vector,
        u: Float,
        /// The normal is zero on a flat triangle.
        normal: Vector,
        v: Float,
    }
}

pub(super) struct Meshes {
    /// The triangles of instanced meshes come first.
    pub triangles: Table<Triangle>,
    pub first_placed_triangle: u32,
    pub vertices: Table<MeshVertex>,
    /// Whether any vertex has a normal or a uv.
    pub has_attributes: bool,
    pub attributes: Attributes,
    pub surface_ids: Table<SurfaceIds>,
    pub instances: Table<Instance>,
}

/// The triangles that rays have hit.
struct Hits<S: Simd> {
    triangle: Triangles<S>,
    /// The corners in the world.
    corners: [Vector<S>; 3],
    /// The lanes that have hit an instance, if any; their instances; and the size of what is rounded in placing them.
    instanced: Option<(Mask<S>, Instances<S>, Vector<S>)>,
}

impl Meshes {
    /// Starts loading what the groups of `hits` after the one at `start` will read: triangles, and nearer
    /// ahead the vertices that those name.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, simd: S, hits: &[u32], start: usize) {
        let (triangles, vertices) = (&*self.triangles, &*self.vertices);
        if triangles.len() < FEWEST_PREFETCHED {
            return;
        }
        // The first group also does the turns of those that would come before it.
        let ahead = |distance: usize| {
            let end = hits.len().min(start + distance + lane_count::<S>());
            hits[if start == 0 { 0 } else { end.min(start + distance) }..end]
                .iter()
                .map(|&hit| (hit.wrapping_sub(FIRST_TRIANGLE) as usize).min(triangles.len() - 1))
        };
        ahead(32).for_each(|number| prefetch_row(simd, triangles, number));
        for number in ahead(16) {
            let Triangle { a, b, c, .. } = triangles[number];
            [a, b, c].into_iter().for_each(|vertex| prefetch_row(simd, vertices, vertex as usize));
        }
    }

    #[inline(always)]
    fn position<S: Simd>(&self, vertex: Int<S>) -> Vector<S> {
        self.vertices.fetch_part::<Vec3, S>(vertex, field!(MeshVertex.position))
    }

    #[inline(always)]
    fn hits<S: Simd>(&self, [surface, instance]: [Int<S>; 2], found: Mask<S>) -> Hits<S> {
        let number = found.select(surface - FIRST_TRIANGLE, 0);
        let triangle = self.triangles.fetch(number);
        let corners @ [a, b, c] = [self.position(triangle.a), self.position(triangle.b), self.position(triangle.c)];
        let lanes = found & number.lt(self.first_placed_triangle);
        if !lanes.any() {
            return Hits { triangle, corners, instanced: None };
        }
        let instance = self.instances.fetch(lanes.select(instance, 0));
        let corners = [
            lanes.select(instance.point(a), a),
            lanes.select(instance.point(b), b),
            lanes.select(instance.point(c), c),
        ];
        Hits { triangle, corners, instanced: Some((lanes, instance, instance.magnitude(a))) }
    }

    /// Returns the surfaces that the rays of `found` have hit, which must be triangles.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, rays: &Rays<S>, found: Mask<S>) -> Surfaces<S> {
        let Hits { triangle, corners: [start, corner_b, corner_c], instanced } =
            self.hits([rays.hit, rays.instance], found);
        let mut ids = self.surface_ids.fetch(triangle.ids);

        // Edges are scaled to about unit length, so that fourth powers of lengths stay in range.
        let (edge_b, edge_c) = (corner_b - start, corner_c - start);
        let extent = edge_b.abs().max(edge_c.abs()).max_element();
        let scale = extent.recip();
        let (unit_b, unit_c) = (edge_b * scale, edge_c * scale);
        let perpendicular = unit_b.cross(unit_c);
        let inverse_area = perpendicular.length_squared().inverse_sqrt();
        let mut normal = perpendicular * inverse_area;

        // The barycentric coordinates follow Möller and Trumbore 1997.
        let sweep = ((rays.origin - start) * scale).cross(rays.direction);
        let inverse_facing = perpendicular.dot(rays.direction).recip();
        let (b, c) = (-unit_c.dot(sweep) * inverse_facing, unit_b.dot(sweep) * inverse_facing);

        let mut magnitude = start.abs();
        if let Some((instanced, instance, rounded)) = instanced {
            magnitude = instanced.select((magnitude + rounded) * extent.constant(2.0), magnitude);
            normal = instanced.select(normal * instance.winding, normal);
            ids.material = instanced.select(instance.material, ids.material);
        }
        let offset = normal.abs().dot_add(magnitude, extent) * ROUNDING;
        // Hits stay inside the edges, so that no ray starts beyond an adjoining triangle.
        let margin = (magnitude.max_element().mul_add(ROUNDING, offset * 4.0) * scale * inverse_area).min(0.1);
        let (a, b, c) = ((1.0 - b - c).clamp(margin, 1.0), b.clamp(margin, 1.0), c.clamp(margin, 1.0));
        let share = (a + b + c).recip();
        let (a, b, c) = (a * share, b * share, c * share);
        let position = edge_b.mul_add(b, edge_c * c) + start;

        let (mut shading_normal, mut u, mut v) = (normal, b, c);
        if self.has_attributes {
            let at_a = self.vertices.fetch(triangle.a);
            let (at_b, at_c) = (self.vertices.fetch(triangle.b), self.vertices.fetch(triangle.c));
            let mut blend = at_a.normal.mul_add(a, at_b.normal.mul_add(b, at_c.normal * c));
            let shortest = at_a.normal.length_squared().min(at_b.normal.length_squared());
            let smooth = shortest.min(at_c.normal.length_squared()).min(blend.length_squared()).gt(1e-12);
            if let Some((instanced, instance, _)) = instanced {
                blend = instanced.select(instance.normal(blend), blend);
            }
            shading_normal = smooth.select(blend.normalize(), normal);
            let has_none = at_a.u.eq(NO_UV.x);
            u = has_none.select(b, (at_b.u - at_a.u).mul_add(b, (at_c.u - at_a.u).mul_add(c, at_a.u)));
            v = has_none.select(c, (at_b.v - at_a.v).mul_add(b, (at_c.v - at_a.v).mul_add(c, at_a.v)));
        }
        Surfaces { position, normal, shading_normal, offset, u, v, material: ids.material, light: ids.light }
    }

    /// Adds the tangents and the vertex colour to what [`locate`](Self::locate) has found.
    #[inline(always)]
    pub fn uv_at<S: Simd>(&self, rays: &Rays<S>, surface: &Surfaces<S>, found: Mask<S>) -> UvPoint<S> {
        let Hits { triangle, corners: [start, corner_b, corner_c], .. } = self.hits([rays.hit, rays.instance], found);
        let (edge_b, edge_c) = (corner_b - start, corner_c - start);
        let color = Vec3::ONE.splat(found.simd());
        let mut point = UvPoint { u: surface.u, v: surface.v, dpdu: edge_b, dpdv: edge_c, color };
        if self.has_attributes {
            let at_a = self.vertices.fetch(triangle.a);
            let (at_b, at_c) = (self.vertices.fetch(triangle.b), self.vertices.fetch(triangle.c));
            let (to_b, to_c) = ([at_b.u - at_a.u, at_b.v - at_a.v], [at_c.u - at_a.u, at_c.v - at_a.v]);
            let area = to_b[0] * to_c[1] - to_b[1] * to_c[0];
            let (spread, inverse) = (area.abs().gt(1e-20), area.recip());
            point.dpdu = spread.select((edge_b * to_c[1] - edge_c * to_b[1]) * inverse, edge_b);
            point.dpdv = spread.select((edge_c * to_b[0] - edge_b * to_c[0]) * inverse, edge_c);
        }
        if !self.attributes.is_empty() {
            let weights = barycentric([start, corner_b, corner_c], surface.position);
            let corners = Corners { vertices: [triangle.a, triangle.b, triangle.c], weights, on_mesh: found };
            point.color = self.attributes.at(Attribute::COLOR, &corners);
        }
        point
    }

    /// Finds points on the triangles that these surfaces and instances are.
    #[inline(always)]
    pub fn corners<S: Simd>(&self, surface: [Int<S>; 2], position: Vector<S>, on_mesh: Mask<S>) -> Corners<S> {
        let Hits { triangle, corners, .. } = self.hits(surface, on_mesh);
        Corners { vertices: [triangle.a, triangle.b, triangle.c], weights: barycentric(corners, position), on_mesh }
    }

    /// Returns how far above such points lies the smooth surface that the vertex normals stand for, on the side of
    /// `normal` (Hanika 2021, "Hacking the shadow terminator").
    #[inline(always)]
    pub fn bulge<S: Simd>(
        &self,
        surface: [Int<S>; 2],
        position: Vector<S>,
        normal: Vector<S>,
        found: Mask<S>,
    ) -> Float<S> {
        let Hits { triangle, corners, instanced } = self.hits(surface, found);
        let (weights, mut height) = (barycentric(corners, position), position.x.constant(0.0));
        for (at, vertex) in [triangle.a, triangle.b, triangle.c].into_iter().enumerate() {
            let mut own = self.vertices.fetch(vertex).normal;
            if let Some((instanced, instance, _)) = instanced {
                own = instanced.select(instance.normal(own), own);
            }
            // This is the distance along `normal` to the tangent plane at the corner.
            let rise = (corners[at] - position).dot(own) / own.dot(normal);
            let most = (corners[at] - position).length_squared().sqrt();
            height = rise.clamp(0.0, most).mul_add(weights[at], height);
        }
        height
    }
}

#[inline(always)]
fn barycentric<S: Simd>([start, corner_b, corner_c]: [Vector<S>; 3], position: Vector<S>) -> [Float<S>; 3] {
    let (edge_b, edge_c) = (corner_b - start, corner_c - start);
    let scale = edge_b.abs().max(edge_c.abs()).max_element().recip();
    let (unit_b, unit_c, offset) = (edge_b * scale, edge_c * scale, (position - start) * scale);
    let perpendicular = unit_b.cross(unit_c);
    let dual = perpendicular * perpendicular.length_squared().recip();
    let (b, c) = (offset.cross(unit_c).dot(dual).clamp(0.0, 1.0), unit_b.cross(offset).dot(dual).clamp(0.0, 1.0));
    [(1.0 - b - c).max(0.0), b, c]
}
