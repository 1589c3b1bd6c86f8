//! Measures the relMSE of one replicate by tracing a few of its sources again, which costs far less than a second one.

use std::collections::HashMap;

use evenlight_samplers::integrate::derive_seed;
use evenlight_simd::{Float, with_baseline};
use glam::{DVec3, DVec4, Vec3, Vec4};

use super::{
    estimate::{Estimate, Tally},
    levels::Level,
    pilot::Pilot,
    schedule::Scheduler,
    sources::{Finished, Quarters, Sources},
};
use crate::{filter::Splat, integrator::Traced};

/// Too few sources make up for that by being tried up to this many times.
const MOST_REPEATS: usize = 32;

/// How two runs of one source differ.
struct Discrepancy {
    /// Each pixel that it reaches, with the first run's part of that pixel and of its weight, less the second's.
    pixels: Vec<(usize, Vec4)>,
    /// The number of sources that it stands for, times twice the part of it that is the first run's error.
    weight: f64,
}

/// One run of a source.
#[derive(Default)]
struct Run {
    /// For each tap, the means of the weighted radiance and of the weight.
    taps: Vec<Vec4>,
    suspicion: f32,
}

pub(super) struct Trial(Vec<Discrepancy>);

impl Trial {
    /// Tries about `wanted` of some sources again, which were traced with `seed`. Half of the effort goes by suspicion,
    /// so that the few that hold much of the error are not left to chance. `taps_of` may know what a cell has added.
    pub fn new(
        (sources, pilot, scheduler): (&Sources, &Pilot, &Scheduler),
        seed: u64,
        (finished, taps_of): (&[Vec<Finished>], impl Fn(usize) -> Option<Vec<Vec4>>),
        wanted: usize,
    ) -> Self {
        let (finished, count) = (finished.iter().flatten(), finished.iter().map(Vec::len).sum::<usize>().max(1));
        let mean = finished.clone().map(|it| f64::from(it.suspicion)).sum::<f64>() / count as f64;
        let (share, repeats) = (wanted as f64 / count as f64, (wanted / count).clamp(1, MOST_REPEATS));
        let interest = |suspicion: f32| if mean > 0.0 { 1f64.midpoint(f64::from(suspicion) / mean) } else { 1.0 };
        let probability = |it: &Finished| (share * interest(it.suspicion)).min(1.0);
        // One random start and equal strides spread the picks evenly (Madow 1949).
        let (mut place, mut picked) = ((derive_seed(!seed, 0) >> 11) as f64 / (1u64 << 53) as f64, Vec::new());
        for source in finished {
            place += probability(source);
            if place >= 1.0 {
                place -= 1.0;
                picked.push(source);
            }
        }
        let run = |seed| runs((sources, pilot, scheduler), seed, &picked);
        // A sampled pixel's mean is all that it adds to the image, but a cell may have to be traced again to tell.
        let known = |it: &&Finished| {
            let taps = if sources.splat.is_some() { taps_of(it.at)? } else { vec![it.mean().extend(1.0)] };
            Some(Run { taps, suspicion: it.suspicion })
        };
        let firsts = picked.iter().map(known).collect::<Option<Vec<Run>>>().unwrap_or_else(|| run(seed));
        let mut discrepancies = Vec::new();
        for repeat in 0..repeats {
            for ((source, first), second) in picked.iter().zip(&firsts).zip(run(derive_seed(!seed, 1 + repeat as u64)))
            {
                let differences = first.taps.iter().zip(&second.taps).map(|(first, second)| first - second);
                let pixels = reach(sources, source.at)
                    .into_iter()
                    .zip(differences)
                    .filter_map(|(pixel, it)| pixel.map(|(at, scale)| (at, it * scale)));
                // The two runs could have come in either order, so any two blames that add up to 1 are unbiased. These
                // are the balance heuristic. A firefly counts in full if it is in the image, and not at all in a trial.
                let [own, other] = [first, &second].map(|run| interest(run.suspicion));
                discrepancies.push(Discrepancy {
                    pixels: pixels.collect(),
                    weight: 2.0 * own / (own + other) / (probability(source) * repeats as f64),
                });
            }
        }
        Self(discrepancies)
    }

    /// Returns what the sources add to the relative squared errors of an image of this size, given each of its pixels.
    pub fn terms(&self, size: [usize; 2], image: &impl Fn(usize) -> Vec3) -> Vec<f64> {
        let of_pixel = |&(at, difference): &(usize, Vec4)| {
            // The image takes a cell's excess weight back.
            let half = (difference.truncate() - image(at) * difference.w) / 2.0;
            let pair = Estimate { mean: (image(at) - half).into(), error: half.abs().into() };
            2.0 * pair.relative_variance(at, size, |other| image(other).into())
        };
        let terms = self.0.iter().map(|it| it.weight * it.pixels.iter().map(of_pixel).sum::<f64>());
        // Pixels that are not finite are left to the image itself.
        terms.filter(|term| term.is_finite()).collect()
    }
}

/// Tallies the terms of trials, with the largest lowered to the next. One firefly says little of sources yet to come.
pub(super) fn tamed(terms: &[f64]) -> Tally {
    let [_, second] = terms.iter().fold([0.0f64; 2], |[first, second], &it| [first.max(it), second.max(first.min(it))]);
    terms.iter().map(|term| term.min(second)).fold(Tally::default(), Tally::with)
}

/// Returns for each tap of a source its pixel, if that exists, and one over the integral of that pixel's filter.
fn reach(sources: &Sources, at: usize) -> Vec<Option<(usize, f32)>> {
    let (Some(splat), point) = (sources.splat, sources.point(at)) else { return vec![Some((at, 1.0))] };
    let [across, down] = [0, 1].map(|axis| {
        let pixel =
            |tap: usize| (point[axis] + tap + 1).checked_sub(splat.taps()).filter(|&it| it < sources.pixels[axis]);
        Vec::from_iter(
            (0..splat.taps()).map(|tap| pixel(tap).map(|it| (it, splat.axes[axis].integrals(it).iter().sum::<f64>()))),
        )
    });
    let join = |((x, first), (y, second)): ((usize, f64), (usize, f64))| {
        (y * sources.pixels[0] + x, (first * second).recip() as f32)
    };
    down.iter().flat_map(|&row| across.iter().map(move |column| column.zip(row).map(join))).collect()
}

/// Traces each source. One that a stop has left unfinished has no taps.
fn runs((sources, pilot, scheduler): (&Sources, &Pilot, &Scheduler), seed: u64, picked: &[&Finished]) -> Vec<Run> {
    let add = |(sums, quarters): &mut (Vec<DVec4>, Quarters), (at, level): (usize, Level), run: &Traced| {
        quarters.add(level, run);
        let weights =
            sources.splat.map(|splat| [0, 1].map(|axis| weights(splat, axis, sources.point(at)[axis], run.u[axis])));
        for (sample, radiance) in run.radiance.iter().enumerate() {
            let value = DVec3::from(Vec3::from_slice(radiance)).extend(1.0) / f64::from(1u32 << level);
            let Some([across, down]) = &weights else {
                sums[0] += value;
                continue;
            };
            let products = down.iter().flat_map(|down| across.iter().map(|across| down[sample] * across[sample]));
            sums.iter_mut().zip(products).for_each(|(sum, weight)| *sum += value * f64::from(weight));
        }
    };
    let (chosen, taps) = (picked.iter().map(|it| (it.at, it.level)), sources.splat.map_or(1, |it| it.taps()));
    let finish = |(sums, quarters): (Vec<DVec4>, Quarters), (at, level)| (at, (sums, quarters.summary(level)));
    let tasks =
        sources.trace((scheduler, seed), chosen, ((vec![DVec4::ZERO; taps * taps], Quarters::default()), add), finish);
    let found: HashMap<usize, _> = tasks.into_iter().flatten().collect();
    let of_source = |source: &Finished| {
        let (sums, summary) = found.get(&source.at)?;
        Some(Run { taps: sums.iter().map(|it| it.as_vec4()).collect(), suspicion: pilot.suspicion(source, summary) })
    };
    picked.iter().map(|it| of_source(it).unwrap_or_default()).collect()
}

/// Returns for each tap along an axis the weights of a cell's samples.
fn weights(splat: Splat, axis: usize, cell: usize, u: &[f32]) -> Vec<Vec<f32>> {
    let of_tap = |tap| {
        let mut values = u.to_vec();
        values.resize(u.len().next_multiple_of(16), 0.0);
        with_baseline!(simd => for start in (0..u.len()).step_by(Float::splat(simd, 0.0).as_slice().len()) {
            let (cell, u) = (Float::splat(simd, cell as f32), Float::load(simd, &values, start));
            splat.axes[axis].weight(cell, u, tap).store(&mut values, start);
        });
        values
    };
    (0..splat.taps()).map(of_tap).collect()
}
