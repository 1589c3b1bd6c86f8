//! Samples the environment with the help of a guide, whose cells know through which openings they see it.

use evenlight_simd::{Float, Mask, Simd, Vector};

use super::{Environment, LightContexts, LightSamples};
use crate::{
    guiding::Sky,
    warp::{self, Samples},
};

#[derive(Clone, Copy)]
pub(crate) struct GuidedSky<'a> {
    pub(super) sky: &'a Sky,
    pub(super) environment: &'a Environment,
    pub(super) compensated: bool,
}

impl GuidedSky<'_> {
    /// Returns the probability with which each point samples its cell's lobes in place of the map, and their pdf.
    #[inline(always)]
    pub fn lobes<S: Simd>(&self, context: &LightContexts<S>, wi: Vector<S>) -> [Float<S>; 2] {
        let share = self.sky.shares.fetch(context.cell);
        [share, self.sky.mixtures.pdf(share.simd(), context.cell, &context.position, &wi)]
    }

    /// Returns the pdf of sampling the map alone.
    #[inline(always)]
    pub fn map_pdf<S: Simd>(&self, wi: Vector<S>) -> Float<S> {
        self.environment.pdf(&self.environment.locate(wi, None), self.compensated)
    }

    /// Samples a direction in the lanes of `live`. Its weight leaves out the radiance, as that of the map's does.
    #[inline(always)]
    pub(super) fn sample<S: Simd>(&self, context: &LightContexts<S>, u: &Samples<S>, live: Mask<S>) -> LightSamples<S> {
        let (simd, share) = (live.simd(), self.sky.shares.fetch(context.cell));
        let (is_of_lobes, rest) = warp::reuse(u.choice, share);
        // Lanes that need nothing of the map all read the same part of its tables.
        let of_map = live & !is_of_lobes;
        let mut sample = self
            .environment
            .sample(&of_map.select(*u, Samples { u: u.u.constant(0.5), v: u.u.constant(0.5), ..*u }), self.compensated);
        let is_mixed = live & share.gt(0.0);
        if is_mixed.any() {
            let wi = self.sky.mixtures.sample(simd, context.cell, &context.position, &Samples { choice: rest, ..*u });
            let (wi, map_pdf) = (is_of_lobes.select(wi, sample.wi), is_of_lobes.select(self.map_pdf(wi), sample.pdf));
            let pdf = map_pdf.lerp(self.sky.mixtures.pdf(simd, context.cell, &context.position, &wi), share);
            sample = is_mixed
                .select(LightSamples { wi, weight: Vector::grey(pdf.max(1e-30).recip()), pdf, ..sample }, sample);
        }
        sample
    }
}
