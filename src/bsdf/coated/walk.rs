//! Tabulates the random walk of light in a coat, so that the BSDFs need none.

use evenlight_simd::{Float, Int, Mask, Simd, Vector, lane_count, math, simd};

use crate::bsdf::{
    coat::{COSINES, rounded_width, total},
    fresnel::Boundary,
    microfacet::{MIN_ALPHA, Microfacets},
};

/// The number of walks from each cosine.
const WALKS: u32 = 512;
/// A walk over a metal ends here. What little is left is lost.
const LONGEST_WALK: u32 = 32;
/// Each dimension of the walks steps by the fraction of one of these roots, which makes a Kronecker sequence.
const PRIMES: [u32; 16] = [5, 2, 3, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53];

/// Two refractions at a rough top widen a metal's lobe by this much of the top's width, times 1 − 1 / η.
pub(super) const BLUR: f32 = 1.0;
/// The rounds in which a table is fitted to both directions.
const ROUNDS: usize = 4;
/// Where almost none of a lobe gets out, no factor can give it the right power. This keeps it from trying.
const MOST_FACTOR: f32 = 1.1;

/// The steps of the grid of slabs in each unit of the thickness, and of the logarithm of the index.
const STEPS: f32 = 200.0;

/// A coat, and what to tabulate of it for a given width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::bsdf) struct Slab {
    pub ior: f32,
    pub thickness: f32,
    pub subject: Subject,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::bsdf) enum Subject {
    /// The light that reaches the base, and the share of diffuse light that comes back to it. The width is the top's.
    Entering,
    /// See [`Slab::direct`]. The width is a metal's, under a top of this width.
    Direct(f32),
    /// See [`Slab::freed`]. The same holds, and light meets the metal up to this many times.
    Freed(f32, u32),
}

/// Light on its way through the coat.
struct Beam<S: Simd> {
    /// The direction back to where it came from, as the next interface sees it.
    wo: Vector<S>,
    power: Float<S>,
}

impl Slab {
    /// Returns a function of the cosine outside, and a number.
    #[simd]
    pub fn tabulate<S: Simd>(&self, simd: S, alpha: f32) -> ([f32; COSINES], f32) {
        match self.subject {
            Subject::Entering => self.over_diffuse(simd, alpha),
            Subject::Direct(top) => (self.direct(simd, [top, alpha]), 0.0),
            Subject::Freed(top, bounces) => self.freed(simd, [top, alpha], bounces),
        }
    }

    /// Returns the nearest of a grid of slabs, whose steps change the light that gets out by about 1%.
    pub fn rounded(&self) -> Self {
        let subject = match self.subject {
            Subject::Entering => Subject::Entering,
            Subject::Direct(top) => Subject::Direct(rounded_width(top)),
            Subject::Freed(top, bounces) => Subject::Freed(rounded_width(top), bounces.min(LONGEST_WALK)),
        };
        let round = |value: f32| (value * STEPS).round() / STEPS;
        Self { ior: round(self.ior.ln()).exp(), thickness: round(self.thickness), subject }
    }

    /// Returns a key that tells it from others.
    pub fn words(&self) -> [u32; 4] {
        let (top, bounces) = match self.subject {
            Subject::Entering => (-1.0, 0),
            Subject::Direct(top) => (top, u32::MAX),
            Subject::Freed(top, bounces) => (top, bounces),
        };
        [self.ior.to_bits(), self.thickness.to_bits(), top.to_bits(), bounces]
    }

    #[inline(always)]
    fn over_diffuse<S: Simd>(&self, simd: S, alpha: f32) -> ([f32; COSINES], f32) {
        let top = facets(simd, alpha);
        let entering = |step| {
            mean_over_walks(
                simd,
                #[inline(always)]
                |walk| [self.entering(&top, step, walk).power],
            )[0]
        };
        // Diffuse light from the base comes back to it.
        let returning = |step: usize| {
            mean_over_walks(
                simd,
                #[inline(always)]
                |walk| {
                    let cos = ((point(walk, 2) + step as f32) / COSINES as f32).max(1e-6);
                    let rising = self.crossed(Vector::at_cosine(cos), cos * 2.0);
                    [self.meet_top(&top, &rising, self.ior.recip(), walk, 0).0.power]
                },
            )[0]
        };
        (std::array::from_fn(entering), (0..COSINES).map(returning).sum::<f32>() / COSINES as f32)
    }

    /// Returns the light from the cosine number `step` that reaches the base.
    #[inline(always)]
    fn entering<S: Simd>(&self, top: &Microfacets<S>, step: usize, walk: Int<S>) -> Beam<S> {
        let cos = Float::splat(walk.simd(), cosine(step));
        let outside = Beam { wo: Vector::at_cosine(cos), power: cos.constant(1.0) };
        let (_, Beam { wo, power }, _) = self.meet_top(top, &outside, self.ior, walk, 0);
        self.crossed(wo, power)
    }

    /// Takes a beam to a white metal, and up to the top again.
    #[inline(always)]
    fn off_metal<S: Simd>(&self, base: &Microfacets<S>, beam: &Beam<S>, walk: Int<S>, bounce: u32) -> Beam<S> {
        let wi = beam.wo.reflect(base.sample_vndf(beam.wo, point(walk, 4 * bounce - 2), point(walk, 4 * bounce - 1)));
        self.crossed(wi, beam.power * unshadowed(base, beam.wo, wi, wi.z))
    }

    /// Tabulates the factor, for each of the two directions, that gives a blurred lobe under a smooth and clear top the
    /// power of the light that meets a white metal once. `widths` are those of the top and of the metal.
    #[inline(always)]
    fn direct<S: Simd>(&self, simd: S, widths: [f32; 2]) -> [f32; COSINES] {
        let [top, base] = widths.map(|alpha| facets(simd, alpha));
        let blurred = facets(simd, widths[1].hypot(widths[0] * BLUR * (1.0 - self.ior.recip())));
        let powers: [f32; COSINES] = std::array::from_fn(|step| {
            mean_over_walks(
                simd,
                #[inline(always)]
                |walk| {
                    let rising = self.off_metal(&base, &self.entering(&top, step, walk), walk, 1);
                    [self.meet_top(&top, &rising, self.ior.recip(), walk, 4).1.power]
                },
            )[0]
        });
        // This is the share of the lobe from each cosine that leaves at each.
        let mut shares = vec![[0.0; COSINES]; COSINES];
        for (step, shares) in shares.iter_mut().enumerate() {
            let wo =
                Vector::at_cosine(Float::splat(simd, (1.0 - (1.0 - cosine(step).powi(2)) / self.ior.powi(2)).sqrt()));
            for walk in (0..WALKS).step_by(lane_count::<S>()).map(|first| Int::lane_numbers(simd) + first) {
                let wi = wo.reflect(blurred.sample_vndf(wo, point(walk, 0), point(walk, 1)));
                let (power, cos_2) =
                    (unshadowed(&blurred, wo, wi, wi.z), 1.0 - (1.0 - wi.z.square()) * self.ior.powi(2));
                for (power, cos_2) in power.as_slice().iter().zip(cos_2.as_slice()).filter(|it| *it.1 >= 0.0) {
                    shares[(cos_2.sqrt().min(1.0) * (COSINES - 1) as f32).round() as usize] += power / WALKS as f32;
                }
            }
        }
        (0..ROUNDS).fold(powers.map(f32::sqrt), |factors, _| {
            let leaving =
                |step: usize| shares[step].iter().zip(factors).map(|(share, factor)| share * factor).sum::<f32>();
            std::array::from_fn(|step| (factors[step] * powers[step] / leaving(step).max(1e-6)).sqrt().min(MOST_FACTOR))
        })
    }

    /// Tabulates the light that total reflection has sent back to a white metal, and that gets out in the end. Its BSDF
    /// is taken to be the product of the table at both cosines, over π. The number is the q for which a metal of
    /// reflectance r gives about r² (1 − q) / (1 − qr) of that.
    #[inline(always)]
    fn freed<S: Simd>(&self, simd: S, widths: [f32; 2], bounces: u32) -> ([f32; COSINES], f32) {
        let [top, base] = widths.map(|alpha| facets(simd, alpha));
        let from = |step| {
            mean_over_walks(
                simd,
                #[inline(always)]
                |walk| {
                    let (mut beam, mut was_trapped) = (self.entering(&top, step, walk), Mask::splat(simd, false));
                    let mut sums = [beam.power.constant(0.0); 2];
                    for bounce in 1..=bounces.min(LONGEST_WALK) {
                        let rising = self.off_metal(&base, &beam, walk, bounce);
                        let (back, out, is_total) = self.meet_top(&top, &rising, self.ior.recip(), walk, 4 * bounce);
                        let freed = was_trapped.select(out.power, 0.0);
                        sums = [sums[0] + freed, freed.mul_add(bounce as f32, sums[1])];
                        (beam, was_trapped) = (back, was_trapped | is_total);
                    }
                    sums
                },
            )
        };
        let found: [[f32; 2]; COSINES] = std::array::from_fn(from);
        // These integrate a table that is linear between its steps, times twice the cosine.
        let weight = |step: usize| match step {
            0 => 1.0 / 3.0,
            _ if step == COSINES - 1 => step as f32 - 1.0 / 3.0,
            _ => 2.0 * step as f32,
        } / ((COSINES - 1) as f32).powi(2);
        let [power, bounces] = [0, 1].map(|at| (0..COSINES).map(|step| found[step][at] * weight(step)).sum::<f32>());
        let further = (bounces / power.max(1e-20) - 2.0).max(0.0);
        (found.map(|[freed, _]| freed / power.max(1e-20).sqrt()), further / (1.0 + further))
    }

    /// Splits a beam at one facet of the top, beyond which the index is `ior`. Returns the reflected part after it has
    /// crossed the coat, the refracted part, and the lanes whose reflection is total.
    #[inline(always)]
    fn meet_top<S: Simd>(
        &self,
        top: &Microfacets<S>,
        &Beam { wo, power }: &Beam<S>,
        ior: f32,
        walk: Int<S>,
        dimension: u32,
    ) -> (Beam<S>, Beam<S>, Mask<S>) {
        let normal = top.sample_vndf(wo, point(walk, dimension), point(walk, dimension + 1));
        let boundary = Boundary::new(wo.dot(normal), power.constant(ior));
        let (reflected, refracted) = (wo.reflect(normal), boundary.refract(wo, normal));
        let back = power * boundary.reflectance * unshadowed(top, wo, reflected, reflected.z);
        let through = power * (1.0 - boundary.reflectance) * unshadowed(top, wo, refracted, -refracted.z);
        (self.crossed(reflected, back), Beam { wo: refracted, power: through }, boundary.cos_refracted.le(0.0))
    }

    /// Takes light along `wi` to the other side of the coat. The coat is isotropic, so only the slope matters.
    #[inline(always)]
    fn crossed<S: Simd>(&self, wi: Vector<S>, power: Float<S>) -> Beam<S> {
        let cos = wi.z.abs().clamp(1e-4, 1.0);
        Beam { wo: Vector::at_cosine(cos), power: power * transmittance(cos.constant(self.thickness), cos) }
    }
}

fn cosine(step: usize) -> f32 {
    (step as f32 / (COSINES - 1) as f32).max(1e-4)
}

/// Returns the share of light that crosses a coat at this cosine.
#[inline(always)]
pub(super) fn transmittance<S: Simd>(thickness: Float<S>, cos: Float<S>) -> Float<S> {
    math::exp((-thickness / cos).max(-40.0))
}

#[inline(always)]
fn facets<S: Simd>(simd: S, alpha: f32) -> Microfacets<S> {
    Microfacets::ggx(Float::splat(simd, alpha.max(MIN_ALPHA)))
}

/// Returns the share of the light from a visible facet that gets away along `wi`: none unless `rise` is positive.
#[inline(always)]
fn unshadowed<S: Simd>(facets: &Microfacets<S>, wo: Vector<S>, wi: Vector<S>, rise: Float<S>) -> Float<S> {
    rise.gt(0.0).select(facets.smith_g1(wi) * facets.correlation(wo, wi), 0.0)
}

#[inline(always)]
fn point<S: Simd>(walk: Int<S>, dimension: u32) -> Float<S> {
    if dimension == 0 {
        return (walk.to_float() + 0.5) / WALKS as f32;
    }
    let (round, prime) = ((dimension - 1) / PRIMES.len() as u32, PRIMES[(dimension as usize - 1) % PRIMES.len()]);
    let root = if dimension == 1 { (5f64.sqrt() - 1.0) / 2.0 } else { f64::from(prime + 60 * round).sqrt() };
    ((walk * (root.fract() * 2f64.powi(32)) as u32 + (1 << 31)) >> 8).to_float() / (1 << 24) as f32
}

#[simd]
fn mean_over_walks<S: Simd, const N: usize>(simd: S, values: impl Fn(Int<S>) -> [Float<S>; N]) -> [f32; N] {
    let mut sums = [0.0; N];
    for first in (0..WALKS).step_by(lane_count::<S>()) {
        sums.iter_mut().zip(values(Int::lane_numbers(simd) + first)).for_each(|(sum, value)| *sum += total(value));
    }
    sums.map(|sum| (sum / f64::from(WALKS)) as f32)
}
