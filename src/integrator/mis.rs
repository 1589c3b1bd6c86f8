//! The weights of Veach's multi-sample estimator (Veach and Guibas 1995).

use evenlight_scene::{Heuristic, HeuristicCase, Settings, Strategy, StrategyCase};
use evenlight_simd::{Float, Simd};

use crate::warp::DELTA_PDF;

/// The cutoff heuristic drops a technique whose weight is below this share of the other's.
const CUTOFF: f32 = 0.1;
/// Thresholds are moved by this factor. Two pdfs may be equal over a whole lamp, and each technique rounds them its own
/// way.
const TIE_BREAK: f32 = 1.007;

/// How the two techniques are combined at one vertex. Each weight includes one over its technique's sample count.
#[derive(Clone, Copy)]
pub(super) struct Mis {
    strategy: Strategy,
    heuristic: Heuristic,
    pub light_samples: u32,
    pub bsdf_samples: u32,
}

impl Mis {
    /// Makes the weights for the vertex at the end of segment number `depth`. That of 0 is the camera.
    pub fn new(settings: &Settings, depth: u32) -> Self {
        let (light_samples, bsdf_samples) =
            if depth == 1 { (settings.light_samples, settings.bsdf_samples) } else { (1, 1) };
        Self { strategy: settings.strategy, heuristic: settings.heuristic, light_samples, bsdf_samples }
    }

    #[inline(always)]
    pub fn light_weight<S: Simd>(self, light_pdf: Float<S>, bsdf_pdf: Float<S>) -> Float<S> {
        match self.strategy.case() {
            StrategyCase::Mis => self.share((self.light_samples, light_pdf), (self.bsdf_samples, bsdf_pdf), TIE_BREAK),
            StrategyCase::Light | StrategyCase::Bsdf => light_pdf.constant(1.0 / self.light_samples as f32),
        }
    }

    #[inline(always)]
    pub fn bsdf_weight<S: Simd>(self, light_pdf: Float<S>, bsdf_pdf: Float<S>) -> Float<S> {
        let alone = bsdf_pdf.constant(1.0 / self.bsdf_samples as f32);
        let unrivalled = bsdf_pdf.eq(DELTA_PDF) | light_pdf.eq(0.0);
        match self.strategy.case() {
            StrategyCase::Mis => unrivalled.select(
                alone,
                self.share((self.bsdf_samples, bsdf_pdf), (self.light_samples, light_pdf), TIE_BREAK.recip()),
            ),
            StrategyCase::Light => unrivalled.select(alone, 0.0),
            StrategyCase::Bsdf => alone,
        }
    }

    /// Returns the weight of the `own` technique. Each is its sample count and its pdf. The own pdf may be infinite.
    /// `favour` is the factor on its thresholds.
    #[inline(always)]
    fn share<S: Simd>(self, own: (u32, Float<S>), other: (u32, Float<S>), favour: f32) -> Float<S> {
        let ratio = (other.1 * (other.0 as f32 / own.0 as f32) * own.1.clamp(1e-30, 1e37).quick_recip()).min(1e18);
        let ratio = match self.heuristic.case() {
            HeuristicCase::Balance | HeuristicCase::Optimal => ratio,
            HeuristicCase::Power => ratio.square(),
            HeuristicCase::Cutoff => {
                let kept = ratio.lt(CUTOFF * favour).select(ratio.constant(0.0), ratio);
                return ratio
                    .gt(favour / CUTOFF)
                    .select(ratio.constant(0.0), (1.0 / own.0 as f32) * (1.0 + kept).quick_recip());
            }
            HeuristicCase::Maximum => return ratio.gt(favour).select(ratio.constant(0.0), 1.0 / own.0 as f32),
        };
        (1.0 / own.0 as f32) * (1.0 + ratio).quick_recip()
    }
}
