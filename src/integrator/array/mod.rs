//! Array-RQMC: a pixel's paths go through each bounce together, sorted, and take points by their ranks.

mod key;
mod ranking;

use std::ops::Range;

use evenlight_samplers::{array::Rule, integrate::derive_seed};
use evenlight_simd::{BATCH, Simd, with_simd};

use self::ranking::Ranking;
use super::{
    Integrator, Wavefront,
    batch::Batch,
    group::{Group, has_vertices},
    radiance::{Radiance, Traced},
};

/// The most paths in an array. A pixel with more samples has several, which start at multiples of this.
pub(crate) const ARRAY: u32 = 1 << 14;
/// The first vertices of a pixel are nearly one point, and sorting them gains less than it costs.
const FIRST_SORTED: u32 = 2;

/// Where sorted paths get their numbers.
#[derive(Clone, Copy)]
pub(super) struct Dealer {
    pub rule: Rule,
    pub seed: u64,
    /// The paths that each array starts with.
    pub length: u32,
}

/// What a batch of paths keeps between two bounces, while the other batches of its array take their turns.
struct Band {
    groups: Vec<Group>,
    radiance: Radiance,
}

impl Band {
    fn with(&mut self, wave: &mut Wavefront, work: impl FnOnce(&mut Wavefront)) {
        self.exchange(wave);
        work(wave);
        self.exchange(wave);
    }

    fn exchange(&mut self, wave: &mut Wavefront) {
        std::mem::swap(&mut self.groups, &mut wave.groups);
        std::mem::swap(&mut self.radiance, &mut wave.radiance);
    }
}

/// A thread's working memory for arrays.
pub(super) struct Arrays {
    bands: Vec<Band>,
    ranking: Ranking,
}

impl Integrator<'_> {
    /// Works as [`trace_samples`](Self::trace_samples) does, for `indices` that start where an array does.
    pub(super) fn trace_in_arrays(
        &self,
        rule: Rule,
        wave: &mut Wavefront,
        pixels: &[u32],
        indices: Range<u32>,
        sink: &mut dyn FnMut(Traced),
    ) {
        let mut arrays =
            wave.arrays.take().unwrap_or_else(|| Box::new(Arrays { bands: Vec::new(), ranking: Ranking::new(rule) }));
        for first in indices.clone().step_by(ARRAY as usize) {
            let length = ARRAY.min(indices.end - first);
            let dealer = Dealer { rule, seed: derive_seed(!self.seed, first.into()), length };
            let (integrator, together) = (Self { dealer: Some(dealer), ..*self }, (BATCH / length as usize).max(1));
            for (pixels, owner) in pixels.chunks(together).zip((0..).step_by(together)) {
                let all =
                    Batch { pixels, indices: first..first + length, paths: 0..pixels.len() as u64 * u64::from(length) };
                with_simd!(self.settings.simd, simd => {
                    integrator.trace_arrays(simd, wave, &mut arrays, &all, owner, sink)
                });
            }
        }
        wave.arrays = Some(arrays);
    }

    /// Either `all` fits in one batch, or it is of one pixel.
    fn trace_arrays<S: Simd>(
        &self,
        simd: S,
        wave: &mut Wavefront,
        Arrays { bands, ranking }: &mut Arrays,
        all: &Batch,
        first_owner: usize,
        sink: &mut dyn FnMut(Traced),
    ) {
        let batches = (0..all.paths.end)
            .step_by(BATCH)
            .map(|first| Batch { paths: first..all.paths.end.min(first + BATCH as u64), ..all.clone() });
        let count = all.len().div_ceil(BATCH);
        bands.resize_with(bands.len().max(count), || Band { groups: self.groups(), radiance: Radiance::default() });
        let bands = &mut bands[..count];

        ranking.start(all.pixels.len(), all.indices.len());
        for (band, batch) in bands.iter_mut().zip(batches.clone()) {
            band.groups.iter_mut().for_each(|group| group.ranks.clear());
            band.with(wave, |wave| self.launch(simd, wave, &batch));
            ranking.find_anchors(&batch, &wave.paths.rays);
        }
        for depth in 1..self.max_depth() {
            if !bands.iter().any(|band| has_vertices(&band.groups)) {
                break;
            }
            if depth >= FIRST_SORTED {
                ranking.rank(simd, self.settings.simd, depth, bands);
            }
            for band in bands.iter_mut().filter(|band| has_vertices(&band.groups)) {
                band.with(wave, |wave| self.bounce(simd, wave, depth));
            }
        }
        bands.iter().zip(batches).for_each(|(band, batch)| band.radiance.hand_over(&batch, first_owner, sink));
    }
}
