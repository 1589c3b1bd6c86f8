//! How much light a dielectric coat lets in, and how much it traps: integrals that are tabulated once.

use std::collections::BTreeMap;

use evenlight_simd::{Float, Int, Record, Simd, Table, Vector, lane_count, record, simd, with_baseline};
use rayon::prelude::*;

use super::{coated::walk::Slab, fresnel::Boundary, microfacet::Microfacets};

/// The number of tabulated cosines, which are evenly spaced from 0 to 1.
pub(super) const COSINES: usize = 64;
/// The number of normals in each mean.
const NORMALS: u32 = 1024;

record! {
    /// A straight piece of a tabulated function.
    struct Span, Spans {
        start: Float,
        rise: Float,
    }
}

/// The widths at which a coat with a textured width is tabulated. Their roots are evenly spaced up to 1.
const WIDTHS: u32 = 32;

record! {
    struct Coat, CoatLanes {
        ior: Float,
        alpha: Float,
        beckmann: Int,
    }
}

/// Past this many tables, slabs share those of a grid, which bounds the time to make them.
const MOST_OWN_TABLES: usize = 256;

/// What a table is of, but for a width.
#[derive(Clone, Copy)]
enum Recipe {
    /// The index, and the flag of the distribution.
    Plastic(f32, u32),
    Slab(Slab),
}

type Key = ([u32; 4], Option<u32>);

fn key(recipe: Recipe, alpha: Option<f32>) -> Key {
    let words = match recipe {
        Recipe::Plastic(ior, beckmann) => [ior.to_bits(), u32::MAX, beckmann, 0],
        Recipe::Slab(slab) => slab.words(),
    };
    (words, alpha.map(f32::to_bits))
}

/// Collects the distinct coats of a scene.
#[derive(Default)]
pub(crate) struct CoatsBuilder {
    tables: Vec<(Recipe, f32)>,
    numbers: BTreeMap<Key, u32>,
}

impl CoatsBuilder {
    /// Returns the number of a coat's table. Without an `alpha`, tables for a range of widths follow from there.
    pub(super) fn add(&mut self, ior: f32, alpha: Option<f32>, beckmann: u32) -> u32 {
        self.number(Recipe::Plastic(ior, beckmann), alpha)
    }

    /// Does the same for a slab, and also returns 1 if a range of widths follows, or else 0.
    pub(super) fn add_slab(&mut self, slab: Slab, alpha: Option<f32>) -> [u32; 2] {
        let has_own = self.tables.len() < MOST_OWN_TABLES || self.numbers.contains_key(&key(Recipe::Slab(slab), alpha));
        let (slab, alpha) = if has_own { (slab, alpha) } else { (slab.rounded(), alpha.map(rounded_width)) };
        [self.number(Recipe::Slab(slab), alpha), alpha.is_none().into()]
    }

    fn number(&mut self, recipe: Recipe, alpha: Option<f32>) -> u32 {
        *self.numbers.entry(key(recipe, alpha)).or_insert_with(|| {
            let (first, width) = (self.tables.len() as u32, |step| ((step as f32 + 0.5) / WIDTHS as f32).powi(2));
            match alpha {
                Some(alpha) => self.tables.push((recipe, alpha)),
                None => self.tables.extend((0..WIDTHS).map(|step| (recipe, width(step)))),
            }
            first
        })
    }

    pub fn tabulate(self) -> Coats {
        // The level does not depend on that of the render, so that all levels have the same tables.
        let tables = self.tables.par_iter().map(|&(recipe, alpha)| match recipe {
            Recipe::Plastic(ior, beckmann) => with_baseline!(simd => integrate(simd, &Coat { ior, alpha, beckmann })),
            Recipe::Slab(slab) => tabulate(slab, alpha),
        });
        let (tables, trapped): (Vec<[f32; COSINES]>, Vec<f32>) = tables.unzip();
        let spans = tables.iter().flat_map(|table| {
            (0..COSINES).map(|step| Span { start: table[step], rise: table[(step + 1).min(COSINES - 1)] - table[step] })
        });
        Coats { transmittances: spans.collect::<Vec<Span>>().into(), trapped: trapped.into() }
    }
}

/// AVX2 takes under half the time of the baseline, and rounds alike on all the CPUs that have it.
fn tabulate(slab: Slab, alpha: f32) -> ([f32; COSINES], f32) {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(simd) = fearless_simd::Level::new().as_avx2() {
        return slab.tabulate(simd, alpha);
    }
    with_baseline!(simd => slab.tabulate(simd, alpha))
}

/// Returns the nearest of a few widths. Their roots are evenly spaced, and a smooth surface stays so.
pub(super) fn rounded_width(alpha: f32) -> f32 {
    ((alpha.sqrt() * WIDTHS as f32).round() / WIDTHS as f32).powi(2)
}

/// The tables of a scene's coats.
pub(crate) struct Coats {
    transmittances: Table<Span>,
    trapped: Table<f32>,
}

impl Coats {
    /// Returns the number of the table for `alpha`. `steps` is 1 where a range of widths follows `first`, or else 0.
    #[inline(always)]
    pub(super) fn for_width<S: Simd>(first: Int<S>, steps: Int<S>, alpha: Float<S>) -> Int<S> {
        if steps.eq(1).any() { first + (alpha.sqrt() * WIDTHS as f32).to_int().min(WIDTHS - 1) * steps } else { first }
    }

    /// Returns the share of the diffuse light under a coat that the coat sends back down.
    #[inline(always)]
    pub(super) fn trapped<S: Simd>(&self, coat: Int<S>) -> Float<S> {
        self.trapped.fetch(coat)
    }

    /// Returns the share of light from an angle of cosine `cos` that a rough coat refracts inwards.
    #[inline(always)]
    pub(super) fn transmittance<S: Simd>(&self, coat: Int<S>, cos: Float<S>) -> Float<S> {
        let place = cos.clamp(0.0, 1.0) * (COSINES - 1) as f32;
        let step = place.to_int();
        let span = self.transmittances.fetch(coat * COSINES as u32 + step);
        span.rise.mul_add(place - step.to_float(), span.start)
    }
}

/// Returns the transmittance at each cosine, and the trapped share.
#[simd]
fn integrate<S: Simd>(simd: S, coat: &Coat) -> ([f32; COSINES], f32) {
    let lanes = coat.splat(simd);
    if coat.alpha == 0.0 {
        let mut trapped = 0.0;
        for first in (0..4 * NORMALS).step_by(lane_count::<S>()) {
            let cos = ((Int::lane_numbers(simd) + first).to_float() + 0.5) / (4 * NORMALS) as f32;
            trapped += total(Boundary::new(cos, lanes.ior.recip()).reflectance * cos) * 2.0 / f64::from(4 * NORMALS);
        }
        return ([0.0; COSINES], trapped as f32);
    }
    let facets = Microfacets::of_widths([lanes.alpha; 2], lanes.beckmann.eq(1));
    let (mut transmittance, mut trapped) = ([0.0; COSINES], 0.0);
    for (step, transmittance) in transmittance.iter_mut().enumerate() {
        let cos = (step as f32 / (COSINES - 1) as f32).max(1e-6);
        let wo = glam::Vec3::new((1.0 - cos * cos).sqrt(), 0.0, cos).splat(simd);
        let (mut entering, mut returning) = (0.0, 0.0);
        for first in (0..NORMALS).step_by(lane_count::<S>()) {
            let (u, v) = lattice_point::<S, NORMALS, 633>(Int::lane_numbers(simd) + first);
            let (inward, back_down) = shares(&facets, lanes.ior, wo, facets.sample_vndf(wo, u, v));
            entering += total(inward) / f64::from(NORMALS);
            returning += total(back_down) / f64::from(NORMALS);
        }
        *transmittance = entering as f32;
        // This is the plain mean over the table's cosines, end points included, as Mitsuba 3 takes it.
        trapped += returning * 2.0 * f64::from(cos) / COSINES as f64;
    }
    (transmittance, trapped as f32)
}

/// Returns two shares of the light along `wo` that meets a facet: that which enters from outside, and that which is
/// reflected from inside.
#[inline(always)]
fn shares<S: Simd>(facets: &Microfacets<S>, ior: Float<S>, wo: Vector<S>, normal: Vector<S>) -> (Float<S>, Float<S>) {
    let cos = wo.dot(normal).max(0.0);
    let outside = Boundary::new(cos, ior);
    let (refracted, reflected) = (outside.refract(wo, normal), wo.reflect(normal));
    let inward = (1.0 - outside.reflectance) * facets.smith_g1(refracted);
    let back_down = Boundary::new(cos, ior.recip()).reflectance * facets.smith_g1(reflected);
    (refracted.z.lt(0.0).select(inward, 0.0), reflected.z.gt(0.0).select(back_down, 0.0))
}

/// Returns a point of a rank-1 lattice. Its size is a power of two, and its generator near a golden section of that.
#[inline(always)]
pub(super) fn lattice_point<S: Simd, const SIZE: u32, const GENERATOR: u32>(index: Int<S>) -> (Float<S>, Float<S>) {
    let other = (index * GENERATOR) & (SIZE - 1);
    ((index.to_float() + 0.5) / SIZE as f32, (other.to_float() + 0.5) / SIZE as f32)
}

#[inline(always)]
pub(super) fn total<S: Simd>(values: Float<S>) -> f64 {
    values.as_slice().iter().copied().map(f64::from).sum()
}

#[cfg(test)]
mod tests {
    use super::{super::coated::walk::Subject, *};

    #[test]
    fn a_slab_has_nearly_the_same_table_without_avx2() {
        for subject in [Subject::Entering, Subject::Direct(0.1), Subject::Freed(0.1, 4)] {
            let slab = Slab { ior: 1.5, thickness: 0.01, subject };
            let (usual, other) = (tabulate(slab, 0.2), with_baseline!(simd => slab.tabulate(simd, 0.2)));
            let pairs = usual.0.into_iter().zip(other.0).chain([(usual.1, other.1)]);
            pairs.for_each(|(usual, other)| assert!((usual - other).abs() < 1e-3, "{subject:?}: {usual}, {other}"));
        }
    }

    #[test]
    fn very_many_coats_share_a_few_tables_that_are_nearly_their_own() {
        let slab = |at: u32| Slab { ior: 1.4 + at as f32 * 1e-5, thickness: 0.0124, subject: Subject::Entering };
        let (mut coats, alpha) = (CoatsBuilder::default(), 0.1);
        let numbers = Vec::from_iter((0..10_000).map(|at| coats.add_slab(slab(at), Some(alpha))[0]));
        assert!(coats.tables.len() < MOST_OWN_TABLES + 20);
        assert_eq!(coats.add_slab(slab(7), Some(alpha))[0], numbers[7], "equal coats look alike");
        for at in [1234, 5678, 9999] {
            let (Recipe::Slab(shared), width) = coats.tables[numbers[at as usize] as usize] else { unreachable!() };
            let [own, other] =
                [(slab(at), alpha), (shared, width)].map(|it| with_baseline!(simd => it.0.tabulate(simd, it.1)));
            assert!((own.0[40] / other.0[40] - 1.0).abs() < 0.01 && (own.1 / other.1 - 1.0).abs() < 0.02);
        }
    }
}
