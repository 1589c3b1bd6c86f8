//! A Hilbert curve over the box of a domain, as a table. A lookup is quicker than a key, and no key is wasted on
//! the part of a square that an oblong domain leaves empty.

use evenlight_samplers::array::{Driver, Rule, hilbert_keys};
use glam::{UVec3, Vec3};

use super::Problem;
use crate::{
    SimdLevel,
    simd::{Float, Int, Simd, Vector},
};

pub(super) struct Curve {
    /// Square cells: how many there are along each axis, and in a unit of length.
    cells: UVec3,
    density: f32,
    corner: Vec3,
    /// How far along the curve each cell is, as a fraction.
    pub places: Vec<f32>,
}

impl Curve {
    /// Through about `wanted` cells.
    pub fn new(problem: &Problem, wanted: f32, simd: SimdLevel) -> Self {
        let (has_z, sides) = (problem.dimensions == 3, problem.domain.frame.sides);
        let volume: f32 = sides.to_array()[..problem.dimensions].iter().product();
        let most_across = wanted.min(if has_z { 1024.0 } else { 65_536.0 });
        let density = (wanted / volume).powf(1.0 / problem.dimensions as f32).min(most_across / 2.0);
        let cells = (sides * density).round().as_uvec3().max(UVec3::ONE);

        let (count, bits) = (cells.element_product(), cells.max_element().next_power_of_two().ilog2());
        let axis = |stride: u32, length: u32| {
            Vec::from_iter((0..count).map(|cell| (cell / stride % length) as f32 / (1 << bits) as f32))
        };
        let (x, y, mut keys) = (axis(1, cells.x), axis(cells.x, cells.y), vec![0; count as usize]);
        if has_z {
            hilbert_keys(simd, [&x, &y, &axis(cells.x * cells.y, cells.z)], bits, &mut keys);
        } else {
            hilbert_keys(simd, [&x, &y], bits, &mut keys);
        }
        let fraction = |&rank: &u32| (rank as f32 + 0.5) / count as f32;
        let places = Driver::new(Rule::Sobol, count).rank(&keys).iter().map(fraction).collect();
        Self { cells, density, corner: -sides / 2.0, places }
    }

    /// An index of `places`.
    #[inline(always)]
    pub fn cell<S: Simd>(&self, at: Vector<S>) -> Int<S> {
        let mut cell = Float::splat(at.x.simd(), 0.0);
        for (axis, coordinate) in [(2, at.z), (1, at.y), (0, at.x)] {
            let (index, count) = ((coordinate - self.corner[axis]) * self.density, self.cells[axis] as f32);
            cell = cell.mul_add(count, index.clamp(0.0, count - 1.0).floor());
        }
        cell.to_int()
    }
}
