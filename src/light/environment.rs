//! Light from infinitely far away: constant and sampled uniformly, or a map.

use std::{
    f32::consts::{FRAC_1_PI, PI, TAU},
    sync::Arc,
};

use evenlight_scene::description::{Bitmap, Channel, Color, Pattern, Texture, Wrap};
use evenlight_simd::{Float, Int, Mask, Record, Simd, Vector, math, record};
use glam::{Affine2, DMat3, Vec2, Vec3};
use rayon::prelude::*;

use super::{
    Light, LightBounds, LightFlags, LightRow, LightSamples, Receivers, Shared, bvh::NEAREST, equal_area, peaks::Peaks,
    portal::Portal,
};
use crate::{
    distribution::{Distribution1D, Rounding},
    texture::{self, Uv, look_up, texel_luminance},
    warp::{self, Samples},
};

const UNIFORM_PDF: f32 = 1.0 / (4.0 * PI);
/// A cell of an equal-area map is as large as one of latitude and longitude that has this sine from the pole.
const MEAN_SINE: f32 = 2.0 / PI;
/// The most cells, across and down, in which a map's pdf is constant. More would fall out of the cache.
const MOST_CELLS: [u32; 2] = [1024, 512];
/// The tables of this many cells stay in the L2 cache.
const MOST_CACHED_CELLS: u32 = 1 << 14;

/// The share of its pdf that compensation leaves to the dim part of a map.
const LEAST_SHARE: f32 = 0.02;

/// Leaves the tables in `environment`. A map that is all black makes a black light. With the bitmap go its rotation,
/// and whether it is an equal-area square.
pub(super) fn compile(
    radiance: Color,
    bitmap: Option<(&Arc<Bitmap>, DMat3, bool)>,
    portal: Option<Portal>,
    environment: &mut Option<Environment>,
) -> LightRow {
    let map = bitmap.and_then(|(bitmap, to_world, is_equal_area)| Map::new(bitmap, to_world, is_equal_area));
    let radiance = if bitmap.is_some() && map.is_none() { Color::ZERO } else { radiance };
    *environment = Some(Environment { color: radiance, map, portal });
    LightRow::new(EnvironmentLight { radiance })
}

record! {
    /// The row that stands for the scene's [`Environment`].
    pub(crate) struct EnvironmentLight, EnvironmentLights {
        radiance: Vector,
    }
}

impl Light for EnvironmentLight {
    const FLAGS: LightFlags = LightFlags::INFINITE.union(LightFlags::RARE);
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "lights = [{ type = 'environment', radiance = 2 }]",
        "lights = [{ type = 'environment', file = '../references/veach_mis.exr', transform = [{ rotate = 70, axis = [1, 2, 3] }] }]",
    ];

    fn color(&self) -> Color {
        self.radiance
    }

    fn bounds(&self, far: f32) -> (LightBounds, f64) {
        // From inside the box, this gives about the irradiance under an open sky.
        (LightBounds::all_round(Vec3::ZERO, Vec3::splat(far)), f64::from(far).powi(2) * f64::from(NEAREST) * 10.0)
    }

    #[inline(always)]
    fn sample<S: Simd>(
        _: &Self::Lanes<S>,
        _: &Receivers<S>,
        u: &Samples<S>,
        _: Mask<S>,
        shared: Shared,
    ) -> LightSamples<S> {
        shared.environment.expect("an environment light has tables").sample(u, shared.compensated)
    }
}

pub(crate) struct Environment {
    color: Color,
    map: Option<Map>,
    pub portal: Option<Portal>,
}

/// The coordinates of a latitude-longitude map run across from the centre of the first texel, and down from pole to
/// pole. So a cell lies between texels, and has some pdf wherever the interpolated radiance is not zero.
struct Map {
    /// Whether it is an equal-area square instead, whose cells are made of whole texels.
    is_equal_area: bool,
    texture: Texture,
    /// Its own axes, in the world.
    axes: [Vec3; 3],
    half_texel: f32,
    cells: [u32; 2],
    /// The first is in proportion to radiance, and the second to its excess over the mean.
    distributions: [Cells; 2],
    peaks: Option<Peaks>,
}

struct Cells {
    /// The marginal distribution of the rows, and that of the columns within each row.
    rows: Distribution1D,
    columns: Distribution1D,
    /// The mean of the function that the distribution follows.
    brightness: f32,
}

impl Cells {
    /// `areas` are those of the cells in each row.
    fn new(levels: &[f32], areas: &[f32], level: impl Fn(f32) -> f32) -> Self {
        let length = levels.len() / areas.len();
        let rows = levels.chunks(length).zip(areas);
        let mut weights = Vec::with_capacity(levels.len());
        rows.for_each(|(row, area)| weights.extend(row.iter().map(|&it| level(it) * area)));
        let totals: Vec<f32> = weights.chunks(length).map(|row| row.iter().sum()).collect();
        let brightness = totals.iter().sum::<f32>() / (areas.iter().sum::<f32>() * length as f32);
        Self {
            rows: Distribution1D::new(&totals, totals.len(), Rounding::AtLeastOne),
            columns: Distribution1D::new(&weights, length, Rounding::AtLeastOne),
            brightness,
        }
    }
}

impl Environment {
    /// Returns the mean that sampling aims at, before its colour. Compensation leaves nothing of a constant.
    pub fn brightness(&self, compensated: bool) -> f32 {
        self.map.as_ref().map_or(f32::from(!compensated), |map| map.distributions[usize::from(compensated)].brightness)
    }

    /// The weight leaves out the radiance, which is looked up only if the shadow ray arrives.
    #[inline(always)]
    pub(super) fn sample<S: Simd>(&self, u: &Samples<S>, compensated: bool) -> LightSamples<S> {
        let t_max = u.u.constant(f32::INFINITY);
        let Some(map) = &self.map else {
            let (wi, pdf) = (warp::spherical_cap(u.u, u.v, t_max.constant(2.0)), t_max.constant(UNIFORM_PDF));
            return LightSamples { wi, t_max, weight: Vector::grey(pdf.recip()), pdf };
        };
        let cells = &map.distributions[usize::from(compensated)];
        let row = cells.rows.sample(Int::splat(t_max.simd(), 0), u.v);
        let column = cells.columns.sample(row.index, u.u);
        let (mut within, mut pmf) = ([column.remapped, row.remapped], row.pmf * column.pmf);
        if let Some(peaks) = &map.peaks {
            let (moved, factor) = peaks.sample(row.index * map.cells[0] + column.index, pmf, within);
            (within, pmf) = (moved, pmf * factor);
        }
        let u = (column.index.to_float() + within[0]) / map.cells[0] as f32;
        let v = (row.index.to_float() + within[1]) / map.cells[1] as f32;
        let (local, sin) = if map.is_equal_area {
            (equal_area::to_sphere([u, v]), u.constant(MEAN_SINE))
        } else {
            let ((sin, cos), (sin_phi, cos_phi)) =
                (math::sin_cos_turns(v * 0.5), math::sin_cos_turns(u + map.half_texel));
            (Vector::new(sin * sin_phi, cos, -(sin * cos_phi)), sin)
        };
        let [x, y, z] = map.axes(t_max.simd());
        let wi = x.mul_add(local.x, y.mul_add(local.y, z * local.z)).renormalize();
        let pdf = map.pdf(pmf, sin);
        LightSamples { wi, t_max, weight: Vector::grey(pdf.recip()), pdf }
    }

    /// Prepares for [`sample`](Self::sample) two groups of lanes ahead. Returns the rows, for the next step.
    #[inline(always)]
    pub fn prefetch_far<S: Simd>(&self, u: &Samples<S>, compensated: bool) -> Int<S> {
        let zero = Int::splat(u.u.simd(), 0);
        let Some(map) = &self.map else { return zero };
        let cells = &map.distributions[usize::from(compensated)];
        let row = cells.rows.sample(zero, u.v).index;
        cells.columns.prefetch_guides(row, u.u);
        row
    }

    /// Prepares for it one group ahead.
    #[inline(always)]
    pub fn prefetch_near<S: Simd>(&self, row: Int<S>, u: &Samples<S>, compensated: bool) {
        if let Some(map) = &self.map {
            map.distributions[usize::from(compensated)].columns.prefetch_entries(row, u.u);
        }
    }

    /// Returns whether sampling it would wait for memory.
    pub fn is_large(&self) -> bool {
        self.map.as_ref().is_some_and(|map| map.cells[0] * map.cells[1] > MOST_CACHED_CELLS)
    }

    /// Finds directions on the map, and starts loading their texels. Given whether sampling is `compensated`, it also
    /// starts loading their pmfs.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, wi: Vector<S>, compensated: Option<bool>) -> MapPoints<S> {
        let Some(map) = &self.map else { return MapPoints { uv: [wi.x; 2], sin: wi.x } };
        let at = map.locate(wi);
        texture::prefetch(&map.texture, at.uv);
        if let Some(compensated) = compensated {
            let [column, row] = map.cell(at.uv);
            map.distributions[usize::from(compensated)].columns.prefetch_pmf(row, column);
        }
        at
    }

    /// Returns the pdf of sampling a direction, once the environment is picked.
    #[inline(always)]
    pub fn pdf<S: Simd>(&self, at: &MapPoints<S>, compensated: bool) -> Float<S> {
        let Some(map) = &self.map else { return at.sin.constant(if compensated { 0.0 } else { UNIFORM_PDF }) };
        let ([column, row], cells) = (map.cell(at.uv), &map.distributions[usize::from(compensated)]);
        let mut pmf = cells.rows.pmf(row.constant(0), row) * cells.columns.pmf(row, column);
        if let Some(peaks) = &map.peaks {
            let [columns, rows] = map.cells;
            let within = [at.uv[0] * columns as f32 - column.to_float(), at.uv[1] * rows as f32 - row.to_float()];
            pmf = pmf * peaks.factor(row * columns + column, pmf, within);
        }
        map.pdf(pmf, at.sin)
    }

    /// Returns the radiance from a direction.
    #[inline(always)]
    pub fn radiance<S: Simd>(&self, at: &MapPoints<S>, live: Mask<S>) -> Vector<S> {
        let color = self.color.splat(live.simd());
        match &self.map {
            Some(map) => color * look_up::<S, false>(live.simd(), &map.texture, at.uv, live),
            None => color,
        }
    }
}

/// The coordinates of directions on a map, and their sines from the pole.
#[derive(Clone, Copy)]
pub(crate) struct MapPoints<S: Simd> {
    uv: Uv<S>,
    sin: Float<S>,
}

impl Map {
    /// Returns `None` if the map is black.
    fn new(bitmap: &Arc<Bitmap>, to_world: DMat3, is_equal_area: bool) -> Option<Self> {
        let (width, height) = (bitmap.width, bitmap.height);
        let spans = [width, if is_equal_area { height } else { (height - 1).max(1) }];
        let cells = [0, 1].map(|axis| spans[axis].min(MOST_CELLS[axis]));
        // These are the texels that have a part in a cell.
        let texels = |axis: usize, cell: u32| {
            cell * spans[axis] / cells[axis]
                ..=((cell + 1) * spans[axis]).div_ceil(cells[axis]) - u32::from(is_equal_area)
        };
        let columns = Vec::from_iter((0..cells[0]).map(|column| texels(0, column)));
        let mut levels = vec![0.0; (cells[0] * cells[1]) as usize];
        levels.par_chunks_mut(columns.len()).enumerate().for_each(|(row, levels)| {
            let (rows, mut sums) = (texels(1, row as u32), vec![0.0; width as usize]);
            for first in rows.clone().map(|y| y.min(height - 1) * width) {
                sums.iter_mut().zip(first..).for_each(|(sum, at)| *sum += texel_luminance(bitmap, at));
            }
            sums.push(sums[0]);
            for (level, span) in levels.iter_mut().zip(&columns) {
                let sums = &sums[*span.start() as usize..=*span.end() as usize];
                *level = sums.iter().sum::<f32>() / (sums.len() * rows.size_hint().0) as f32;
            }
        });
        let area = |row: u32| if is_equal_area { MEAN_SINE } else { ((row as f32 + 0.5) / cells[1] as f32 * PI).sin() };
        let areas = Vec::from_iter((0..cells[1]).map(area));
        let plain = Some(Cells::new(&levels, &areas, |level| level)).filter(|it| it.brightness > 0.0)?;
        let compensated = Cells::new(&levels, &areas, |level| (level - plain.brightness).max(level * LEAST_SHARE));

        let total = plain.brightness * areas.iter().sum::<f32>() * cells[0] as f32;
        let shares = levels.iter().enumerate().map(|(cell, level)| level * areas[cell / cells[0] as usize] / total);
        let peaks = Peaks::new(shares, |cell, within| {
            let corner = [cell as u32 % cells[0], cell as u32 / cells[0]];
            let place = [0, 1].map(|it| (corner[it] as f32 + within[it]) * spans[it] as f32 / cells[it] as f32);
            luminance_at(bitmap, if is_equal_area { place.map(f32::floor) } else { place })
        });

        let (mut wrap, size) = ([Wrap::Repeat, Wrap::Clamp], Vec2::new(width as f32, height as f32));
        let mut to_pattern =
            Affine2::from_translation(0.5 / size) * Affine2::from_scale(Vec2::new(1.0, 1.0 - 1.0 / size.y));
        if is_equal_area {
            (wrap, to_pattern) = ([Wrap::Clamp; 2], Affine2::IDENTITY);
        }
        let pattern = Pattern::Image {
            bitmap: bitmap.clone(),
            srgb: true,
            channel: Channel::Color,
            nearest: is_equal_area,
            wrap,
        };
        Some(Self {
            is_equal_area,
            texture: Texture { pattern, to_pattern },
            axes: [0, 1, 2].map(|axis| to_world.col(axis).normalize().as_vec3()),
            half_texel: 0.5 / size.x,
            cells,
            distributions: [plain, compensated],
            peaks,
        })
    }

    #[inline(always)]
    fn axes<S: Simd>(&self, simd: S) -> [Vector<S>; 3] {
        [self.axes[0].splat(simd), self.axes[1].splat(simd), self.axes[2].splat(simd)]
    }

    #[inline(always)]
    fn locate<S: Simd>(&self, wi: Vector<S>) -> MapPoints<S> {
        let [x, y, z] = self.axes(wi.x.simd());
        let (x, y, z) = (wi.dot(x), wi.dot(y), wi.dot(z));
        if self.is_equal_area {
            return MapPoints { uv: equal_area::to_square(Vector::new(x, y, z)), sin: x.constant(MEAN_SINE) };
        }
        let sin = x.mul_add(x, z.square()).sqrt();
        let turns = math::atan2(x, -z).mul_add(1.0 / TAU, -self.half_texel);
        MapPoints { uv: [turns - turns.floor(), math::atan2(sin, y) * FRAC_1_PI], sin }
    }

    /// Returns the column and the row of a point's cell.
    #[inline(always)]
    fn cell<S: Simd>(&self, [u, v]: Uv<S>) -> [Int<S>; 2] {
        let [columns, rows] = self.cells;
        [(u * columns as f32).to_int().min(columns - 1), (v * rows as f32).to_int().min(rows - 1)]
    }

    /// Returns the solid-angle pdf in a cell that has this pmf, at this sine from the pole.
    #[inline(always)]
    fn pdf<S: Simd>(&self, pmf: Float<S>, sin: Float<S>) -> Float<S> {
        pmf * ((self.cells[0] * self.cells[1]) as f32 / (TAU * PI)) * sin.max(1e-9).recip()
    }
}

/// Interpolates a map, whose texels lie at whole coordinates.
fn luminance_at(bitmap: &Arc<Bitmap>, [x, y]: [f32; 2]) -> f32 {
    let texel = |x: u32, y: u32| texel_luminance(bitmap, y.min(bitmap.height - 1) * bitmap.width + x % bitmap.width);
    let along = |row: u32| texel(x as u32, row) * (1.0 - x.fract()) + texel(x as u32 + 1, row) * x.fract();
    along(y as u32) * (1.0 - y.fract()) + along(y as u32 + 1) * y.fract()
}
