//! What to render of a scene, and with which estimator.

use evenlight_image::{Layer, MAX_PIXELS, MAX_SIDE};
use evenlight_io::{Error, Result, named_enum};
use evenlight_samplers::SimdLevel;

use crate::Filter;

/// The most samples of one technique at the first hit.
pub(crate) const MAX_TECHNIQUE_SAMPLES: u32 = 1024;
/// The most replicates of a render.
pub(crate) const MAX_REPLICATES: u32 = 1 << 16;

named_enum! {
    /// The sampling techniques that find the lights. All choices converge to the same image.
    Strategy, StrategyCase {
        /// Light sampling and BSDF sampling, combined by multiple importance sampling.
        Mis = "mis",
        /// Light sampling (next-event estimation), with BSDF sampling only after delta lobes, such as mirrors.
        Light = "light",
        /// BSDF sampling, with light sampling only for delta lights: point, spot and directional ones.
        Bsdf = "bsdf",
    }
}

named_enum! {
    /// The weighting of the techniques in multiple importance sampling (Veach and Guibas 1995).
    Heuristic, HeuristicCase {
        /// The balance heuristic: weights in proportion to the sample count times the pdf.
        Balance = "balance",
        /// The power heuristic: weights in proportion to the square of the sample count times the pdf.
        Power = "power",
        /// The cutoff heuristic: the balance heuristic, without a technique that has under a tenth of the other's weight.
        Cutoff = "cutoff",
        /// The maximum heuristic: all of the weight to the technique with the larger sample count times pdf.
        Maximum = "maximum",
        /// The weights of least variance for direct light at the first hit (Kondapaneni et al. 2019), which are fitted
        /// for each pixel on samples that are thrown away. They may be negative. Later hits use the balance heuristic.
        Optimal = "optimal",
    }
}

named_enum! {
    /// The way in which light sampling picks a light.
    LightChoice, LightChoiceCase {
        /// A light BVH, which picks each light by its estimated contribution at the shading point.
        Tree = "tree",
        /// The textbook estimator, which picks each light and each emitting shape equally often, and samples an
        /// environment by its own brightness.
        Uniform = "uniform",
    }
}

named_enum! {
    /// Whether a guide is trained before the image's samples, to steer their paths and to end those of little worth.
    /// The image is unbiased either way.
    Guiding, GuidingCase {
        /// Guiding where the scene and the settings suggest that it will pay for its training: long renders of rooms.
        Auto = "auto",
        /// Guiding in every render.
        On = "on",
        /// No guiding.
        Off = "off",
    }
}

/// The settings of one render. Start from those of a scene, and change fields.
///
/// A render refuses a value that is out of range with
/// [`ErrorKind::InvalidArgument`](evenlight_io::ErrorKind::InvalidArgument).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The image's width in pixels, from 1 to 65,536. An image has at most 2²⁸ pixels.
    pub width: u32,
    /// The image's height in pixels, from 1 to 65,536.
    pub height: u32,
    /// The number of samples per pixel, at least 1.
    pub spp: u32,
    /// The number of independent randomisations that share those samples, from 1 to 65,536. With two or more, the image
    /// has standard errors.
    pub replicates: u32,
    /// The estimated square root of the image's relMSE at which to stop, from 10⁻⁵ up. If it is set, sampling is
    /// adaptive and ignores `spp`.
    pub target_error: Option<f64>,
    /// The approximate limit on the render's time in seconds, from 10⁻³ up. If it is set, sampling is adaptive and
    /// ignores `spp`.
    pub time_limit: Option<f64>,
    /// The seed, which selects one of many independent randomisations of the sampler.
    pub seed: u64,
    /// The most segments in a path: 1 shows emitters alone, 2 adds direct light, and `None` is unlimited.
    pub max_depth: Option<u32>,
    /// The sampling techniques that find the lights.
    pub strategy: Strategy,
    /// The heuristic of multiple importance sampling.
    pub heuristic: Heuristic,
    /// The way in which light sampling picks a light.
    pub light_choice: LightChoice,
    /// The number of light samples at the first hit, from 1 to 1,024.
    pub light_samples: u32,
    /// The number of BSDF samples at the first hit, from 1 to 1,024.
    pub bsdf_samples: u32,
    /// Whether to train a guide for the paths.
    pub guiding: Guiding,
    /// The SIMD instruction set to render with.
    pub simd: SimdLevel,
    /// The AOVs that the image holds beside its colours.
    pub layers: Vec<Layer>,
    /// Whether to importance sample the pixel filter, and give each sample to one pixel. By default a sample is
    /// splatted onto every pixel under a tent or a Gaussian, which gives the same expected image with less noise, but
    /// correlates neighbouring pixels.
    pub sample_filter: bool,
    /// The part of the image to render, as its left, top, width and height in pixels. The result has that size.
    pub crop: Option<[u32; 4]>,
    /// Whether camera rays pass through area lights, and see black in place of the environment.
    pub hide_emitters: bool,
    /// The pixel filter.
    #[doc(hidden)]
    pub filter: Filter,
    /// Whether the environment is black where the camera sees it directly.
    #[doc(hidden)]
    pub hide_environment: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            width: 768,
            height: 512,
            spp: 64,
            replicates: 1,
            target_error: None,
            time_limit: None,
            seed: 0,
            max_depth: Some(16),
            strategy: Strategy::Mis,
            heuristic: Heuristic::Balance,
            light_choice: LightChoice::Tree,
            light_samples: 1,
            bsdf_samples: 1,
            guiding: Guiding::Auto,
            simd: SimdLevel::best(),
            sample_filter: false,
            filter: Filter::BOX,
            crop: None,
            hide_emitters: false,
            hide_environment: false,
            layers: Vec::new(),
        }
    }
}

impl Settings {
    /// Checks that every setting is in range.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        let ranges = [
            ("the width", self.width, MAX_SIDE),
            ("the height", self.height, MAX_SIDE),
            ("the number of samples per pixel", self.spp, u32::MAX),
            ("the number of replicates", self.replicates, MAX_REPLICATES),
            ("the number of light samples", self.light_samples, MAX_TECHNIQUE_SAMPLES),
            ("the number of BSDF samples", self.bsdf_samples, MAX_TECHNIQUE_SAMPLES),
        ];
        if let Some((what, value, most)) = ranges.into_iter().find(|&(_, value, most)| !(1..=most).contains(&value)) {
            return Err(Error::new(format!("{what} must be from 1 to {most}, not {value}")));
        }
        if u64::from(self.width) * u64::from(self.height) > MAX_PIXELS {
            return Err(Error::new(format!("{}x{} is over the limit of {MAX_PIXELS} pixels", self.width, self.height)));
        }
        let ([left, top, columns, rows], Self { width, height, .. }) = (self.window(), self);
        if columns.min(rows) == 0 || left.saturating_add(columns) > *width || top.saturating_add(rows) > *height {
            let cause =
                format!("the crop window {columns}x{rows}+{left}+{top} must be a part of the {width}x{height} image");
            return Err(Error::new(cause));
        }
        for (what, goal, least) in [("the target error", self.target_error, 1e-5), ("the time", self.time_limit, 1e-3)]
        {
            if let Some(goal) = goal.filter(|goal| !(least..=1e9).contains(goal)) {
                return Err(Error::new(format!("{what} must be from {least:e} to 1e9, not {goal}")));
            }
        }
        if self.replicates > self.spp && !self.is_adaptive() {
            let Self { replicates, spp, .. } = self;
            return Err(Error::new(format!("{spp} samples per pixel cannot be split among {replicates} replicates")));
        }
        Ok(())
    }

    /// Returns whether a target error or a time limit takes the place of `spp`.
    #[doc(hidden)]
    pub fn is_adaptive(&self) -> bool {
        self.target_error.is_some() || self.time_limit.is_some()
    }

    /// Returns the crop window, or the whole image as one.
    #[doc(hidden)]
    pub fn window(&self) -> [u32; 4] {
        self.crop.unwrap_or([0, 0, self.width, self.height])
    }

    /// Returns the width and the height of the result, which are those of the crop window if there is one.
    #[doc(hidden)]
    pub fn size(&self) -> [usize; 2] {
        [2, 3].map(|at| self.window()[at] as usize)
    }

    /// Returns the number of pixels in the result.
    #[doc(hidden)]
    pub fn pixels(&self) -> usize {
        self.size().iter().product()
    }

    /// Changes the image's size, and keeps a crop window on the same part of the view.
    #[doc(hidden)]
    pub fn resize(&mut self, width: u32, height: u32) {
        let span = |start: u32, length: u32, old: u32, new: u32| {
            let scale = |edge: u32| (f64::from(edge) * f64::from(new) / f64::from(old)).round() as u32;
            let first = scale(start).min(new.saturating_sub(1));
            (first, scale(start + length).saturating_sub(first).max(1))
        };
        self.crop = self.crop.map(|[left, top, columns, rows]| {
            let (across, down) = (span(left, columns, self.width, width), span(top, rows, self.height, height));
            [across.0, down.0, across.1, down.1]
        });
        (self.width, self.height) = (width, height);
    }
}
