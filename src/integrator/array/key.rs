//! The sort key of a vertex. From the highest bits down: its pixel, which way its surface faces, whether that is
//! seen steeply, and its place along a Hilbert curve across the surface.
//!
//! Places are taken as the pixel's first hit sees them. So the key needs no bounds of the scene, and is finest where
//! most paths go.
//!
//! A last, random bit shuffles equal keys. Behind a mirror all a pixel's paths have one key. Were their ranks then
//! their indices, they would take the very points that the camera gave them, and the error would never fall.

use evenlight_simd::{Float, Int, Mask, Queue, Simd, Vector, gather, record, simd};

use super::ARRAY;
use crate::{
    geometry::Ray,
    integrator::wavefront::{CROSSING, Vertex},
};

record! {
    pub(super) struct KeyParts, KeyLanes {
        /// The key, with zeros for the place.
        rest: Int,
        /// The place, in the unit square.
        u: Float,
        v: Float,
    }
}

/// A normal points into one of 3 × 3 cells on a face of a cube, and one more bit tells steep from shallow.
const CLASS_BITS: u32 = (6 * 9 * 2_u32).next_power_of_two().ilog2();
/// Within this share of its distance from the camera, places about a first hit go by position, and beyond by direction.
const NEAR: f32 = 1.0 / 8.0;

/// How a key's bits are shared out.
pub(super) struct Layout {
    length: usize,
    pub axis_bits: u32,
}

impl Layout {
    /// A surface has about as many cells as an array has paths.
    pub fn new(length: usize) -> Self {
        Self { length, axis_bits: length.ilog2().div_ceil(2) }
    }

    #[inline(always)]
    pub fn key(rest: u32, place: u32) -> u32 {
        rest | place << 1
    }

    /// Returns the place of a key's pixel in the batch.
    pub fn owner(&self, key: u32) -> usize {
        (key >> (CLASS_BITS + 2 * self.axis_bits + 1)) as usize
    }
}

/// The words of each pixel's first hit, and of the distance that counts as near to it. That is 0 until there is a hit.
#[derive(Default)]
pub(super) struct Anchors([Vec<u32>; 4]);

impl Anchors {
    pub fn reset(&mut self, pixels: usize) {
        for column in &mut self.0 {
            column.clear();
            column.resize(pixels, 0);
        }
    }

    pub fn len(&self) -> usize {
        self.0[0].len()
    }

    pub fn has(&self, owner: usize) -> bool {
        self.0[3][owner] != 0
    }

    pub fn set(&mut self, owner: usize, ray: &Ray) {
        let values = (ray.origin + ray.direction * ray.t_max).extend(ray.t_max * NEAR).to_array();
        self.0.iter_mut().zip(values).for_each(|(column, value)| column[owner] = value.to_bits());
    }

    #[inline(always)]
    fn fetch<S: Simd>(&self, column: usize, owner: Int<S>) -> Float<S> {
        match self.0[column][..] {
            [only] => owner.constant(only).as_float(),
            ref words => gather(words, owner).as_float(),
        }
    }
}

#[simd]
pub(super) fn find_parts<S: Simd>(
    simd: S,
    layout: &Layout,
    anchors: &Anchors,
    depth: u32,
    vertices: &Queue<Vertex>,
    parts: &mut Queue<KeyParts>,
) {
    parts.set_len(vertices.len());
    let (per_path, last_owner) = ((layout.length as f32).recip(), anchors.len() as u32 - 1);
    for start in vertices.groups(simd) {
        let vertex = vertices.load(simd, start);
        let owner = (((vertex.path_id & (CROSSING - 1)).to_float() + 0.5) * per_path).to_int().min(last_owner);
        let anchor = Vector::new(anchors.fetch(0, owner), anchors.fetch(1, owner), anchors.fetch(2, owner));
        let away = vertex.position - anchor;
        let seen = away * (away.length_squared().sqrt() + anchors.fetch(3, owner)).quick_recip();

        let size = vertex.shading_normal.abs();
        let (is_x, is_y) = (size.x.ge(size.y.max(size.z)), size.y.ge(size.z));
        let (seen, normal) = (turned(seen, is_x, is_y), turned(vertex.shading_normal, is_x, is_y));
        let face = is_x.select(owner.constant(0), is_y.select(owner.constant(2), 4)) + (normal.z.to_bits() >> 31);
        let steep = seen.z.abs().ge(0.5).select(owner.constant(1), 0);
        let class = (owner << CLASS_BITS) + face * 18 + third(normal.x) * 6 + third(normal.y) * 2 + steep;
        let (u, v) = (seen.x.mul_add(0.5, 0.5), seen.y.mul_add(0.5, 0.5));
        let rest = (class << (2 * layout.axis_bits + 1)) | coin(vertex.index, depth);
        parts.store(start, KeyLanes { rest, u, v });
    }
}

/// Rotates the coordinates, so that x, or else y, or else z is the last.
#[inline(always)]
fn turned<S: Simd>(vector: Vector<S>, is_x: Mask<S>, is_y: Mask<S>) -> Vector<S> {
    let Vector { x, y, z } = vector;
    is_x.select(Vector::new(y, z, x), is_y.select(Vector::new(z, x, y), vector))
}

/// Returns which third of a cube's face a normal with this lesser coordinate points into.
#[inline(always)]
fn third<S: Simd>(coordinate: Float<S>) -> Int<S> {
    coordinate.mul_add(2.0, 1.5).clamp(0.0, 2.0).to_int()
}

/// Returns the top bit of a hash, whose factors are from Wellons's hash prospector.
#[inline(always)]
fn coin<S: Simd>(index: Int<S>, depth: u32) -> Int<S> {
    let word = (index + depth.wrapping_mul(ARRAY)) * 0x21f0_aaad;
    ((word ^ (word >> 15)) * 0x735a_2d97) >> 31
}
