//! Axis-aligned boxes.

use bytemuck::{Pod, Zeroable};
use evenlight_simd::{Float, Record, Simd, Vector};
use glam::{DAffine3, DVec3, Vec3};

use super::Rays;

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    #[inline]
    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self { min: point, max: point }))
    }

    /// Bounds the box ±`half` after `to_world`, with room for rounding.
    pub fn of_transformed(half: DVec3, to_world: &DAffine3) -> Self {
        let extent = to_world.matrix3.abs() * half;
        let extent = extent + (extent + to_world.translation.abs()) * f64::from(4.0 * super::ROUNDING);
        Self { min: (to_world.translation - extent).as_vec3(), max: (to_world.translation + extent).as_vec3() }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn scaled(self, factor: f32) -> Self {
        Self { min: self.min * factor, max: self.max * factor }
    }

    pub fn center(self) -> Vec3 {
        self.min.midpoint(self.max)
    }

    pub fn size(self) -> Vec3 {
        self.max - self.min
    }

    /// Returns the surface area, which is in proportion to the probability that a random ray meets the box.
    pub fn area(self) -> f64 {
        let size = self.size().as_dvec3();
        2.0 * (size.x * size.y + size.y * size.z + size.z * size.x)
    }

    /// Returns half of that, sooner, for a box whose squares fit in single precision.
    pub fn half_area(self) -> f32 {
        let size = self.size();
        size.x * (size.y + size.z) + size.y * size.z
    }
}

/// A few boxes that hold some of a scene's shapes.
#[derive(Default)]
pub(crate) struct Cover(Vec<Bounds>);

impl Cover {
    const MOST_BOXES: usize = 8;

    /// Adds a box. If there are too many, the two that cost the least area are joined.
    pub fn add(&mut self, bounds: Bounds) {
        let slack = 16.0 * super::ROUNDING * bounds.min.abs().max(bounds.max.abs()).max_element();
        self.0.push(Bounds { min: bounds.min - slack, max: bounds.max + slack });
        if self.0.len() > Self::MOST_BOXES {
            let cost =
                |&(a, b): &(usize, usize)| self.0[a].union(self.0[b]).area() - self.0[a].area() - self.0[b].area();
            let pairs = (0..self.0.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            let (a, b) = pairs.min_by(|one, other| cost(one).total_cmp(&cost(other))).expect("there are several");
            let other = self.0.swap_remove(b);
            self.0[a] = self.0[a].union(other);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns distances before and after which rays are outside all the boxes. The first is infinite for most that
    /// miss.
    #[inline(always)]
    pub fn extent<S: Simd>(&self, rays: &Rays<S>) -> [Float<S>; 2] {
        let (simd, inverse) = (rays.t_max.simd(), safe_inverse(rays.direction));
        let (mut first, mut last) = (Float::splat(simd, f32::INFINITY), Float::splat(simd, 0.0));
        for Bounds { min, max } in &self.0 {
            let [entry, exit] = span([min.splat(simd), max.splat(simd)], rays.origin, inverse);
            let meets = entry.le(exit * 1.0001);
            (first, last) = (meets.select(first.min(entry), first), meets.select(last.max(exit), last));
        }
        [first * 0.9999, last * 1.0002]
    }
}

/// Returns one over each component, which is finite even for 0.
#[inline(always)]
pub(crate) fn safe_inverse<S: Simd>(direction: Vector<S>) -> Vector<S> {
    direction.map(
        #[inline(always)]
        |rate| rate.abs().max(1e-18).recip().copysign(rate),
    )
}

/// Returns where rays enter a box, or 0 if they start inside, and where they leave it. They miss it if that is sooner.
#[inline(always)]
pub(crate) fn span<S: Simd>([min, max]: [Vector<S>; 2], origin: Vector<S>, inverse: Vector<S>) -> [Float<S>; 2] {
    let (low, high) = ((min - origin) * inverse, (max - origin) * inverse);
    [low.min(high).max_element().max(0.0), low.max(high).min_element()]
}
