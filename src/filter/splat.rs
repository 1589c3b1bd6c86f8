//! The geometry and the weights of splatting.
//!
//! Samples are drawn in cells, which are as large as pixels and centred on their corners. Along each axis a cell then
//! lies under the fewest pixels: its `taps`, two for a tent and four for a Gaussian. Tap `j` of cell `c` is pixel
//! `c + j − (taps − 1)`, so pixel `p` gathers from the cells `p` to `p + taps − 1`.

use std::{f64::consts::SQRT_2, ops::Range};

use evenlight_image::MAX_SIDE;
use evenlight_samplers::Sampler;
use evenlight_scene::{Filter, Profile, Settings};
use evenlight_simd::{Float, Simd, math};
use statrs::function::erf::erf;

/// The cost of a sample grows with the square of this, so a wider filter is sampled.
pub(crate) const MOST_TAPS: usize = 16;
/// The height at which the Gaussian is cut off, e⁻⁸.
const GAUSSIAN_FLOOR: f64 = 3.354_626_279e-4;

#[derive(Clone, Copy)]
pub(crate) struct Splat {
    pub axes: [Axis; 2],
}

/// The cells along one side of an image.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    filter: Filter,
    pub pixels: usize,
    /// The pixels of the film that a crop window leaves out before these, and after them.
    margins: [usize; 2],
    pub taps: usize,
}

impl Splat {
    /// Returns `None` if the filter is to be sampled: on request, or where splatting would lose or cannot be done.
    pub fn new(settings: &Settings, sampler: &dyn Sampler) -> Option<Self> {
        let filter = settings.filter;
        let radius = match filter.profile {
            Profile::Box => return None,
            Profile::Tent => filter.scale,
            Profile::Gaussian => 2.0 * filter.scale,
        };
        let taps = 2 * radius.ceil() as usize;
        let ([left, top, columns, rows], film) =
            (settings.window().map(|it| it as usize), [settings.width, settings.height].map(|it| it as usize));
        let axis = |first: usize, pixels: usize, all: usize| Axis {
            filter,
            pixels,
            margins: [first, all - first - pixels],
            taps,
        };
        let splat = Self { axes: [axis(left, columns, film[0]), axis(top, rows, film[1])] };
        // A sampler tells cells apart by 16 bits on each axis.
        let fits = taps <= MOST_TAPS && film.iter().all(|side| side + taps - 1 <= MAX_SIDE as usize);
        (!settings.sample_filter && sampler.has_independent_pixels() && fits && splat.gain() > 1.0).then_some(splat)
    }

    pub fn taps(&self) -> usize {
        self.axes[0].taps
    }

    /// Returns the factor by which splatting lowers a pixel's variance under even noise, (∫f)² / ∫f². Neighbours
    /// correlate, so the variance of a large block's sum is that many times the sum of its pixels' variances.
    pub fn gain(&self) -> f64 {
        let Filter { profile, scale, .. } = self.axes[0].filter;
        let along_axis = match profile {
            Profile::Box => 1.0,
            Profile::Tent => 1.5,
            Profile::Gaussian => 1.77,
        };
        (along_axis * f64::from(scale)).powi(2)
    }
}

impl Axis {
    /// Returns the cells that `pixels` gather from.
    pub fn cells_under(&self, pixels: Range<usize>) -> Range<usize> {
        let (start, end) = (pixels.start, pixels.end + self.taps - 1);
        if self.filter.inside_only {
            start.max((self.taps / 2 - 1).saturating_sub(self.margins[0]))
                ..end.min(self.pixels + self.margins[1] + self.taps / 2)
        } else {
            start..end
        }
    }

    /// Returns the two pixels whose common corner is the centre of a cell, or the nearest that exist.
    pub fn pixels_beside(&self, cell: usize) -> [usize; 2] {
        [cell, cell + 1].map(|cell| cell.saturating_sub(self.taps / 2).min(self.pixels - 1))
    }

    /// Returns where the side of the cell `0` lies on the film, in pixels.
    fn start(&self) -> f32 {
        0.5 - (self.taps / 2) as f32 + self.margins[0] as f32
    }

    /// Returns the length of the whole film.
    fn film(&self) -> usize {
        self.margins[0] + self.pixels + self.margins[1]
    }

    /// Returns the part of each cell that lies on the film, as its start and its length within [0, 1].
    #[inline(always)]
    fn extent<S: Simd>(&self, cell: Float<S>) -> [Float<S>; 2] {
        if !self.filter.inside_only {
            return [cell.constant(0.0), cell.constant(1.0)];
        }
        let side = cell + self.start();
        let (low, high) = ((-side).max(0.0), (self.film() as f32 - side).min(1.0));
        [low, high - low]
    }

    /// Returns the place on the film of the sample `u` of each cell.
    #[inline(always)]
    pub fn position<S: Simd>(&self, cell: Float<S>, u: Float<S>) -> Float<S> {
        let [low, length] = self.extent(cell);
        cell + self.start() + u.mul_add(length, low)
    }

    /// Returns the weight of that sample at a tap. Its mean over `u` is the filter's integral over the cell.
    #[inline(always)]
    pub fn weight<S: Simd>(&self, cell: Float<S>, u: Float<S>, tap: usize) -> Float<S> {
        let [low, length] = self.extent(cell);
        let x = (u.mul_add(length, low) + self.offset(tap) as f32) * self.filter.scale.recip();
        let height = match self.filter.profile {
            Profile::Box => x.abs().le(0.5).select(x.constant(1.0), 0.0),
            Profile::Tent => 1.0 - x.abs(),
            Profile::Gaussian => math::exp(x.square().min(5.0) * -2.0) - GAUSSIAN_FLOOR as f32,
        };
        height.max(0.0) * length
    }

    /// Returns how far a cell's side lies past the centre of the pixel at a tap.
    fn offset(&self, tap: usize) -> f64 {
        (self.taps / 2) as f64 - 1.0 - tap as f64
    }

    /// Returns the integral of a pixel's filter over the even cells, and over the odd ones.
    pub fn integrals(&self, pixel: usize) -> [f64; 2] {
        let scale = f64::from(self.filter.scale);
        let from_center = |x: f64| match self.filter.profile {
            Profile::Box => x.clamp(-0.5, 0.5),
            Profile::Tent => x.clamp(-1.0, 1.0) * (1.0 - x.abs().min(1.0) / 2.0),
            Profile::Gaussian => {
                let x = x.clamp(-2.0, 2.0);
                (std::f64::consts::PI / 8.0).sqrt() * erf(SQRT_2 * x) - GAUSSIAN_FLOOR * x
            }
        };
        let center = (self.margins[0] + pixel) as f64 + 0.5;
        let (first, last) = if self.filter.inside_only { (-center, self.film() as f64 - center) } else { (-1e9, 1e9) };
        let mut integrals = [0.0; 2];
        for cell in self.cells_under(pixel..pixel + 1) {
            let side = self.offset(pixel + self.taps - 1 - cell);
            let [low, high] = [side, side + 1.0].map(|x| from_center(x.clamp(first, last) / scale));
            integrals[cell % 2] += (high - low) * scale;
        }
        integrals
    }
}
