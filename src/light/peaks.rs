//! Finer pdfs within the few cells of an environment map that hold much of its light unevenly, as those of a sun do.

use evenlight_simd::{Float, Int, Mask, Simd, Table};

use crate::{
    distribution::{Distribution1D, Rounding},
    geometry::NONE,
};

/// A peak is divided into this many parts along each axis.
const SIDE: u32 = 32;
/// A cell is a peak if its share of the light, times the relative variance within it, is at least this. Only the
/// cells with at least that share are looked into, and only so many of them are kept.
const LEAST_HARM: f32 = 1.0 / 1024.0;
const MOST_PEAKS: usize = 256;
/// Every part keeps this share of the mean pdf, since light may lie between the places that were looked at.
const LEAST_SHARE: f32 = 1e-3;

pub(super) struct Peaks {
    /// The number of each cell's peak, or [`NONE`].
    numbers: Table<u32>,
    /// The marginal distribution of each peak's rows, and that of the columns within each row.
    rows: Distribution1D,
    columns: Distribution1D,
}

impl Peaks {
    /// `shares` are the cells' parts of the light, and `level` gives the map at a place within a cell.
    pub fn new(shares: impl ExactSizeIterator<Item = f32>, level: impl Fn(usize, [f32; 2]) -> f32) -> Option<Self> {
        let (count, place) = (shares.len(), |part: u32| (part as f32 + 0.5) / SIDE as f32);
        let look_into = |(cell, share): (usize, f32)| {
            let levels = Vec::from_iter((0..SIDE * SIDE).map(|at| level(cell, [place(at % SIDE), place(at / SIDE)])));
            let mean = levels.iter().sum::<f32>() / levels.len() as f32;
            let variance = levels.iter().map(|it| (it / mean - 1.0).powi(2)).sum::<f32>() / levels.len() as f32;
            let weights = Vec::from_iter(levels.iter().map(|it| it / mean + LEAST_SHARE));
            (share * variance >= LEAST_HARM).then_some((share * variance, cell, weights))
        };
        let mut peaks = Vec::from_iter(shares.enumerate().filter(|it| it.1 >= LEAST_HARM).filter_map(look_into));
        if peaks.is_empty() {
            return None;
        }
        peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut numbers, mut weights) = (vec![NONE; count], Vec::new());
        for ((_, cell, own), number) in peaks.into_iter().take(MOST_PEAKS).zip(0..) {
            numbers[cell] = number;
            weights.extend(own);
        }
        let totals = Vec::from_iter(weights.chunks(SIDE as usize).map(|row| row.iter().sum::<f32>()));
        let [rows, columns] = [totals, weights].map(|it| Distribution1D::new(&it, SIDE as usize, Rounding::AtLeastOne));
        Some(Self { numbers: numbers.into(), rows, columns })
    }

    /// Returns the cells' peaks, or 0, and the lanes that have one. A cell whose `pmf` is small is not looked up.
    #[inline(always)]
    fn find<S: Simd>(&self, cell: Int<S>, pmf: Float<S>) -> Option<(Int<S>, Mask<S>)> {
        let is_likely = pmf.ge(LEAST_HARM / 2.0);
        if !is_likely.any() {
            return None;
        }
        let number = self.numbers.fetch(is_likely.select(cell, 0));
        let is_peak = is_likely & !number.eq(NONE);
        if is_peak.any() { Some((is_peak.select(number, 0), is_peak)) } else { None }
    }

    /// Moves even places in cells that had this pmf. Returns them with the factor on their pdf.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, cell: Int<S>, pmf: Float<S>, [u, v]: [Float<S>; 2]) -> ([Float<S>; 2], Float<S>) {
        let Some((peak, is_peak)) = self.find(cell, pmf) else { return ([u, v], u.constant(1.0)) };
        let row = self.rows.sample(peak, v);
        let column = self.columns.sample(peak * SIDE + row.index, u);
        let moved = [
            is_peak.select((column.index.to_float() + column.remapped) / SIDE as f32, u),
            is_peak.select((row.index.to_float() + row.remapped) / SIDE as f32, v),
        ];
        (moved, is_peak.select(row.pmf * column.pmf * (SIDE * SIDE) as f32, 1.0))
    }

    /// Returns that factor at places in cells.
    #[inline(always)]
    pub fn factor<S: Simd>(&self, cell: Int<S>, pmf: Float<S>, [u, v]: [Float<S>; 2]) -> Float<S> {
        let Some((peak, is_peak)) = self.find(cell, pmf) else { return u.constant(1.0) };
        let (column, row) = ((u * SIDE as f32).to_int().min(SIDE - 1), (v * SIDE as f32).to_int().min(SIDE - 1));
        let pmf = self.rows.pmf(peak, row) * self.columns.pmf(peak * SIDE + row, column);
        is_peak.select(pmf * (SIDE * SIDE) as f32, 1.0)
    }
}
