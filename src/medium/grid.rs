//! Looks up grids of voxels.

use std::{ops::RangeInclusive, sync::Arc};

use evenlight_scene::description::{Grid, Volume, Wrap};
use evenlight_simd::{Float, Int, Record, Simd, Vector, gather, simd};
use glam::{DAffine3, DVec3, UVec3, Vec3};

/// A grid in its place. In its own space a voxel is a unit cube, and the first has a corner at the origin.
pub(super) struct VoxelGrid {
    grid: Arc<Grid>,
    pub to_voxels: DAffine3,
    /// The columns of that transform.
    columns: [Vec3; 4],
    nearest: bool,
    wrap: Option<Wrap>,
    fades: bool,
}

impl VoxelGrid {
    /// Returns `None` for a constant. `recenter` takes the description's space to the scene's.
    pub fn new(volume: &Volume, recenter: DAffine3) -> Option<Self> {
        let grid = volume.grid.clone()?;
        let to_voxels =
            DAffine3::from_scale(UVec3::from(grid.size).as_dvec3()) * (recenter * volume.to_world).inverse();
        let columns = to_voxels.to_cols_array_2d().map(|column| DVec3::from(column).as_vec3());
        Some(Self { grid, to_voxels, columns, nearest: volume.nearest, wrap: volume.wrap, fades: volume.fades })
    }

    pub fn size(&self) -> DVec3 {
        UVec3::from(self.grid.size).as_dvec3()
    }

    /// Takes a vector to the grid's space.
    #[inline(always)]
    pub fn vector<S: Simd>(&self, world: Vector<S>) -> Vector<S> {
        let ([x, y, z, _], simd) = (&self.columns, world.x.simd());
        x.splat(simd).mul_add(world.x, y.splat(simd).mul_add(world.y, z.splat(simd) * world.z))
    }

    #[inline(always)]
    pub fn point<S: Simd>(&self, world: Vector<S>) -> Vector<S> {
        self.vector(world) + self.columns[3].splat(world.x.simd())
    }

    /// Returns the value at a point of the grid's space.
    #[simd]
    pub fn at<S: Simd>(&self, simd: S, point: Vector<S>) -> Vector<S> {
        let Grid { size: [width, height, depth], channels, ref values } = *self.grid;
        let (x, right) = self.neighbours(point.x, width, channels);
        let (y, up) = self.neighbours(point.y, height, channels * width);
        let (z, back) = self.neighbours(point.z, depth, channels * width * height);
        let mut found = [right; 3];
        for channel in 0..channels as usize {
            let words: &[u32] = bytemuck::cast_slice(&values[channel..]);
            if self.nearest {
                found[channel] = gather(words, x[0] + y[0] + z[0]).as_float();
                continue;
            }
            let mut rows = [right; 4];
            for (row, first) in rows.iter_mut().zip([y[0] + z[0], y[1] + z[0], y[0] + z[1], y[1] + z[1]]) {
                *row = gather(words, first + x[0]).as_float().lerp(gather(words, first + x[1]).as_float(), right);
            }
            found[channel] = rows[0].lerp(rows[1], up).lerp(rows[2].lerp(rows[3], up), back);
        }
        let value = if channels == 1 { Vector::grey(found[0]) } else { Vector::new(found[0], found[1], found[2]) };
        if self.wrap.is_some() {
            return value;
        }
        let depth = point.min(self.size().as_vec3().splat(simd) - point);
        let kept = |depth: Float<S>| (depth + 0.5).min(1.0);
        let value = if self.fades { value * (kept(depth.x) * kept(depth.y) * kept(depth.z)) } else { value };
        depth.min_element().ge(0.0).select(value, Vector::zero(simd))
    }

    /// Returns the places of the two voxels around a coordinate, which lie `stride` apart, and the second's share.
    #[inline(always)]
    fn neighbours<S: Simd>(&self, at: Float<S>, count: u32, stride: u32) -> ([Int<S>; 2], Float<S>) {
        let (at, side) = (if self.nearest { at } else { at - 0.5 }, count as f32);
        let (first, mut places) = (at.floor(), [at.to_bits(); 2]);
        for (place, voxel) in places.iter_mut().zip([first, first + 1.0]) {
            let wrapped = match self.wrap {
                None | Some(Wrap::Clamp) => voxel,
                Some(Wrap::Repeat) => voxel - ((voxel + 0.5) / side).floor() * side,
                Some(Wrap::Mirror) => ((voxel + 0.5) - ((voxel + 0.5) / (2.0 * side)).round() * (2.0 * side)).abs(),
            };
            *place = wrapped.clamp(0.0, side).to_int().min(count - 1) * stride;
        }
        (places, at - first)
    }

    /// Returns the least and the greatest value of any channel within a box of the grid's space.
    pub fn extremes(&self, low: DVec3, high: DVec3) -> [f32; 2] {
        let Grid { size: [width, height, _], channels, ref values } = *self.grid;
        let is_cut = |outside: bool| self.wrap.is_none() && outside;
        if is_cut(high.min_element() < 0.0 || low.cmpgt(self.size()).any()) {
            return [0.0; 2];
        }
        let margin = if self.fades { 0.5 } else { 0.0 };
        let least =
            if is_cut(low.min_element() < margin || high.cmpgt(self.size() - margin).any()) { 0.0 } else { f32::MAX };
        let [columns, rows, slices] = [0, 1, 2].map(|axis| self.voxels(low[axis], high[axis], self.grid.size[axis]));
        let (first, length) = (columns.start() * channels as usize, columns.count() * channels as usize);
        let starts =
            slices.flat_map(|z| rows.clone().map(move |y| (z * height as usize + y) * (width * channels) as usize));
        let voxels = starts.flat_map(|start| &values[start + first..][..length]);
        voxels.fold([least, 0.0], |[least, most], &value| [least.min(value), most.max(value)])
    }

    /// Returns the voxels along an axis that lookups between two coordinates read, or more.
    fn voxels(&self, low: f64, high: f64, count: u32) -> RangeInclusive<usize> {
        let (reach, last) = (if self.nearest { 0.0 } else { 0.5 }, f64::from(count - 1));
        let ends = [(low - reach).floor(), (high + reach).floor()];
        if matches!(self.wrap, Some(Wrap::Repeat | Wrap::Mirror)) && (ends[0] < 0.0 || ends[1] > last) {
            return 0..=last as usize;
        }
        ends[0].clamp(0.0, last) as usize..=ends[1].clamp(0.0, last) as usize
    }

    /// Returns whether a lookup near one face reads voxels far from it.
    pub fn is_periodic(&self) -> bool {
        matches!(self.wrap, Some(Wrap::Repeat | Wrap::Mirror))
    }
}
