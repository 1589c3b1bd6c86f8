//! Optimal MIS at the first vertex, as a control variate on the balance heuristic (Kondapaneni et al. 2019).
//!
//! A light sample that arrives adds a coefficient times the weight that a BSDF sample would have had there. A BSDF
//! sample that finds a light takes away the coefficient times the weight of a light sample. Both have the same mean, so
//! the image is unbiased whatever the coefficients are.

use evenlight_simd::{BATCH, Float, Int, Mask, Simd, Table, Vector};
use glam::Vec3;

use super::{
    Integrator,
    mis::Mis,
    steer::{PixelWeights, load_weights, store_weights},
};
use crate::{light::LightSamples, warp::DELTA_PDF};

/// A channel takes part where the BSDF's weight and the lamp's radiance are above these, since they are divided by.
const LEAST_WEIGHT: f32 = 1e-6;
const LEAST_RADIANCE: f32 = 1e-20;

/// What the samples of the first vertex add to their pixel. Each pair is for light samples and for BSDF samples.
pub(crate) struct Controls {
    /// The factors on their ordinary values, and on their control terms.
    factors: [f32; 2],
    signs: [f32; 2],
    /// Whether they measure direct light for a fit, and so leave out the lamps that the camera sees.
    pub(super) are_probing: bool,
    /// The first source as a word, and the steps of the table's index along a row and down a column.
    first: u32,
    strides: [u32; 2],
    coefficients: Table<Vec3>,
}

impl Controls {
    /// Takes the coefficients of a grid of pixels or cells, in rows of `width` from the one at `first`.
    pub fn new(coefficients: Vec<Vec3>, first: u32, width: u32) -> Self {
        let (coefficients, strides) = (coefficients.into(), [1, width]);
        Self { factors: [1.0; 2], signs: [1.0, -1.0], are_probing: false, first, strides, coefficients }
    }

    /// Makes a path measure a sum of the techniques' ordinary values and of their control terms, with these factors.
    pub fn probe(factors: [f32; 2], signs: [f32; 2]) -> Self {
        Self { factors, signs, are_probing: true, first: 0, strides: [0; 2], coefficients: vec![Vec3::ONE].into() }
    }

    #[inline(always)]
    fn of<S: Simd>(&self, pixel: Int<S>, live: Mask<S>) -> Vector<S> {
        let place = pixel - self.first;
        self.coefficients.fetch(live.select((place & 0xffff) * self.strides[0] + (place >> 16) * self.strides[1], 0))
    }

    /// Returns the value of light samples over their throughput. The last argument is the BSDF towards each.
    #[inline(always)]
    pub(super) fn of_light_sample<S: Simd>(
        &self,
        (integrator, mis): (&Integrator, Mis),
        (pixel, live): (Int<S>, Mask<S>),
        light: &LightSamples<S>,
        (f_cos, pdf): (Vector<S>, Float<S>),
    ) -> Vector<S> {
        let weight = light.pdf.eq(DELTA_PDF).select(pdf.constant(0.0), mis.bsdf_weight(light.pdf, pdf));
        let mut term = self.of(pixel, live) * (weight * (self.signs[0] / mis.light_samples as f32));
        let (mut radiance, is_far) = (light.weight * light.pdf, live & light.is_of_environment());
        if let Some((environment, _)) = integrator.lights.environment().filter(|_| is_far.any()) {
            // The shadow ray will multiply the value by this.
            let own = environment.radiance(
                &environment.locate(is_far.select(light.wi, Vector::at_cosine(pdf.constant(1.0))), None),
                is_far,
            );
            radiance = is_far.select(own, radiance);
            term = is_far.select(term / own.max(Vector::grey(pdf.constant(LEAST_RADIANCE))), term);
        }
        let term = masked(masked(term, f_cos, pdf * LEAST_WEIGHT), radiance, pdf.constant(LEAST_RADIANCE));
        (f_cos * light.weight).mul_add(mis.light_weight(light.pdf, pdf) * self.factors[0], term)
    }

    /// Notes for BSDF samples of this `weight` the coefficient over it, which their throughput will cancel.
    #[inline(always)]
    pub(super) fn note<S: Simd>(
        &self,
        [pixel, path_id]: [Int<S>; 2],
        live: Mask<S>,
        weight: Vector<S>,
        notes: &mut PixelWeights,
    ) {
        let least = weight.x.constant(LEAST_WEIGHT);
        let ratio = masked(self.of(pixel, live) / weight.max(Vector::grey(least)), weight, least);
        store_weights(notes, path_id & (BATCH as u32 - 1), live, ratio);
    }
}

/// Returns the value over their throughput of BSDF samples that have found this radiance. `pdfs` are those of the light
/// and of the BSDF.
#[inline(always)]
pub(super) fn of_bsdf_sample<S: Simd>(
    mis: Mis,
    controls: Option<(&Controls, &PixelWeights)>,
    path_id: Int<S>,
    radiance: Vector<S>,
    [light_pdf, pdf]: [Float<S>; 2],
) -> Vector<S> {
    let ordinary = radiance * mis.bsdf_weight(light_pdf, pdf);
    let Some((controls, notes)) = controls else { return ordinary };
    let weight = (pdf.eq(DELTA_PDF) | light_pdf.eq(0.0)).select(pdf.constant(0.0), mis.light_weight(light_pdf, pdf));
    let term =
        load_weights(notes, path_id & (BATCH as u32 - 1)) * (weight * (controls.signs[1] / mis.bsdf_samples as f32));
    ordinary.mul_add(controls.factors[1], masked(term, radiance, pdf.constant(LEAST_RADIANCE)))
}

/// Keeps the channels of `value` in which `other` is above `least`.
#[inline(always)]
fn masked<S: Simd>(value: Vector<S>, other: Vector<S>, least: Float<S>) -> Vector<S> {
    let Vector { x, y, z } = value;
    Vector::new(other.x.gt(least).select(x, 0.0), other.y.gt(least).select(y, 0.0), other.z.gt(least).select(z, 0.0))
}
