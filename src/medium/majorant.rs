//! A coarse grid of bounds on a medium's density, so that rays take long steps where it is thin.

use evenlight_simd::{Float, Record, Simd, Table, Vector, record};
use glam::{DAffine3, DVec3, UVec3, Vec3};
use rayon::prelude::*;

use super::grid::VoxelGrid;
use crate::geometry::Bounds;

/// The most cells along an axis, and the fewest voxels along a cell.
const MOST_CELLS: f64 = 64.0;
const FEWEST_VOXELS: f64 = 4.0;
/// Crossing a cell costs about what a collision does, so a cell is at least this many mean free paths long at the
/// greatest density.
const LEAST_DEPTH: f64 = 2.0;
/// The most times that building the bounds reads each voxel.
const MOST_READS: f64 = 64.0;
/// A ray counts as being in the cell that it reaches within this share of a cell's side, which keeps it moving.
const NUDGE: f32 = 1.0 / 1024.0;

record! {
    pub(super) struct Extremes, ExtremeLanes {
        least: Float,
        most: Float,
    }
}

/// In its own space a cell is a unit cube, and the first has a corner at the origin.
pub(super) struct Majorants {
    cells: Table<Extremes>,
    size: UVec3,
    corner: Vec3,
    /// The number of cells in a unit of the world, along each axis.
    scale: Vec3,
}

impl Majorants {
    /// The cells fill `bounds`. `sigma_t` is the greatest extinction for a density of 1.
    pub fn new(grid: &VoxelGrid, sigma_t: f32, bounds: Bounds) -> Self {
        let (extent, spread) = (bounds.size().as_dvec3(), grid.to_voxels.matrix3.abs());
        let densest = f64::from(sigma_t * grid.extremes(DVec3::ZERO, grid.size())[1]);
        let voxels = DVec3::from_array([0, 1, 2].map(|axis| spread.col(axis).max_element())) * extent;
        let mut size = (extent * densest / LEAST_DEPTH)
            .min(voxels / FEWEST_VOXELS)
            .ceil()
            .clamp(DVec3::ONE, DVec3::splat(MOST_CELLS));
        let reads = |size: DVec3| {
            let each = if grid.is_periodic() { grid.size() } else { (spread * (extent / size) + 2.0).min(grid.size()) };
            (size * each).element_product()
        };
        while reads(size) > MOST_READS * grid.size().element_product() {
            size = (size / 2.0).ceil();
        }

        let to_voxels =
            grid.to_voxels * DAffine3::from_translation(bounds.min.into()) * DAffine3::from_scale(extent / size);
        let (half, count) = (to_voxels.matrix3.abs() * DVec3::splat(0.5 + 4.0 * f64::from(NUDGE)), size.as_uvec3());
        let cell = |at: u32| {
            let place = UVec3::new(at % count.x, at / count.x % count.y, at / count.x / count.y);
            let center = to_voxels.transform_point3(place.as_dvec3() + 0.5);
            let [least, most] = grid.extremes(center - half, center + half);
            Extremes { least, most }
        };
        let cells: Vec<_> = (0..count.element_product()).into_par_iter().map(cell).collect();
        Self { cells: cells.into(), size: count, corner: bounds.min, scale: (size / extent).as_vec3() }
    }

    /// Takes the origin and the direction of rays to its own space.
    #[inline(always)]
    pub fn enter<S: Simd>(&self, origin: Vector<S>, direction: Vector<S>) -> [Vector<S>; 2] {
        let (corner, scale) = (self.corner.splat(origin.x.simd()), self.scale.splat(origin.x.simd()));
        [(origin - corner) * scale, direction * scale]
    }

    /// Returns the bounds of the cells that such rays are in at `t`, and where they leave them. `inverse` is one over
    /// the direction.
    #[inline(always)]
    pub fn cell<S: Simd>(
        &self,
        [origin, direction]: [Vector<S>; 2],
        inverse: Vector<S>,
        t: Float<S>,
    ) -> (ExtremeLanes<S>, Float<S>) {
        let (point, mut index, mut exit) =
            (direction.mul_add(t, origin), t.to_bits().constant(0), t.constant(f32::INFINITY));
        let axes =
            [(point.z, inverse.z, self.size.z), (point.y, inverse.y, self.size.y), (point.x, inverse.x, self.size.x)];
        for (at, inverse, count) in axes {
            let cell = (at + at.constant(NUDGE).copysign(inverse)).floor();
            exit = exit.min((inverse.gt(0.0).select(cell + 1.0, cell) - at) * inverse);
            index = index * count + cell.clamp(0.0, (count - 1) as f32).to_int();
        }
        (self.cells.fetch(index), (t + exit).max(t * (1.0 + 2.0 * f32::EPSILON)))
    }
}
