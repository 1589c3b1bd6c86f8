//! What to render of a scene, and with which estimator.

use std::{fmt, str::FromStr};

use crate::{Error, Result, SimdLevel, filter::Filter};

/// The most pixels along a side of an image.
pub(crate) const MAX_SIDE: u32 = 1 << 16;
/// The most pixels in an image.
pub(crate) const MAX_PIXELS: u64 = 1 << 28;
/// The most samples of one technique at the first hit.
pub(crate) const MAX_TECHNIQUE_SAMPLES: u32 = 1024;
pub(crate) const MAX_REPLICATES: u32 = 1 << 16;

/// Declares an enum whose values have names, for flags and file headers.
macro_rules! named_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$value_doc:meta])* $value:ident = $text:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$value_doc])* $value,)+
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.pad(match self { $(Self::$value => $text,)+ })
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text.to_ascii_lowercase().as_str() {
                    $($text => Ok(Self::$value),)+
                    _ => Err(Error::new(format!("`{text}` is not one of {}", [$($text),+].join(", ")))),
                }
            }
        }
    };
}

named_enum! {
    /// Which techniques find the lights. All converge to the same image.
    Strategy {
        /// Both, combined by multiple importance sampling.
        Mis = "mis",
        /// Light sampling, and BSDF sampling only on perfectly smooth bounces.
        Light = "light",
        /// BSDF sampling, and light sampling only for point, spot and directional lights.
        Bsdf = "bsdf",
    }
}

named_enum! {
    /// How multiple importance sampling weighs the techniques (Veach and Guibas 1995).
    Heuristic {
        /// In proportion to sample count times density.
        Balance = "balance",
        /// In proportion to the square of that.
        Power = "power",
    }
}

named_enum! {
    /// How light sampling picks among the lights.
    LightChoice {
        /// By what each is estimated to give the point.
        Tree = "tree",
        /// Each light and each emitting shape equally often, and an environment by its own brightness: the textbook
        /// estimator.
        Uniform = "uniform",
    }
}

named_enum! {
    /// What camera rays meet first, averaged over each pixel. It is 0 where they meet nothing.
    Layer {
        /// The surface's colour: for a metal, its reflectance seen head on.
        Albedo = "albedo",
        /// The shading normal in the scene's space, on the camera's side.
        Normal = "normal",
        /// The distance along the ray.
        Depth = "depth",
    }
}

/// The settings of one render. Start from those of a scene and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Pixels across.
    pub width: u32,
    /// Pixels down.
    pub height: u32,
    /// Samples in each pixel.
    pub spp: u32,
    /// How many independent randomisations share those samples. With two or more, the image has standard errors.
    pub replicates: u32,
    /// Samples adaptively, in place of `spp`, until the root of the image's relMSE is estimated to be this.
    pub target_error: Option<f64>,
    /// Samples adaptively, in place of `spp`, for about this many seconds at most.
    pub time_limit: Option<f64>,
    /// Selects one of many independent randomisations of the sampler.
    pub seed: u64,
    /// The most segments in a path: 1 shows emitters alone, 2 adds direct light, `None` is unlimited.
    pub max_depth: Option<u32>,
    /// Which techniques find the lights.
    pub strategy: Strategy,
    /// How the techniques are weighed.
    pub heuristic: Heuristic,
    /// How a light is picked.
    pub light_choice: LightChoice,
    /// Light samples at the first hit.
    pub light_samples: u32,
    /// BSDF samples at the first hit.
    pub bsdf_samples: u32,
    /// The instruction set.
    pub simd: SimdLevel,
    /// What the image holds beside its colours.
    pub layers: Vec<Layer>,
    pub(crate) filter: Filter,
    /// Makes it black where the camera sees it directly.
    pub(crate) hide_environment: bool,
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
            simd: SimdLevel::best(),
            filter: Filter::BOX,
            hide_environment: false,
            layers: Vec::new(),
        }
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<()> {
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

    pub(crate) fn is_adaptive(&self) -> bool {
        self.target_error.is_some() || self.time_limit.is_some()
    }

    pub(crate) fn pixels(&self) -> usize {
        self.width as usize * self.height as usize
    }
}
