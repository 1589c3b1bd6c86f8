//! What one cell has learned so far.

use evenlight_simd::Simd;
use glam::{DVec3, Vec3};

use super::{
    CLUSTERS, LIGHT_FACTORS, MOST_SHARE, PdfRatio, Policy,
    fit::{Arrival, Fit},
    records::{LIGHT_COST, Lesson, Record, Worth},
};

/// The shares of the lobes that a cell chooses among. At the highest, light that they miss gets five times the weight.
const SHARES: [f32; 7] = [0.0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8];
/// Shares are judged by the lobes of the pass before, which are worse than the latest. So a cell gives its lobes up
/// only if they have raised the second moment by this factor.
const PATIENCE: f32 = 1.1;
/// Lobes cut up the strata of the sampler, which are worth most at the first vertex. There they are taken to raise the
/// second moment by this times their share.
const LOST_STRATA: f32 = 1.0;
/// The sky's lobes keep this share, so that they can still prove their use.
const LEAST_SKY_SHARE: f32 = 0.1;
/// Lobes change little from pass to pass, so their evidence fades only by this power of the rate of the other sums.
const LOBES_FADING: f32 = 0.6;
/// Every cell is taken to have missed one sample whose square is this many times that of its mean.
const UNSEEN: f32 = 10.0;
/// Every cluster is taken to have had this many samples as good as the mean of all.
const CLUSTER_PRIOR: f32 = 2.0;
/// Roulette spares every vertex of a cell that has fewer samples.
const FEWEST_SAMPLES: f32 = 4.0;
pub(super) const CERTAIN: f32 = 1e12;

/// Sums over records, which fade from pass to pass.
#[derive(Clone, Default)]
struct Sums {
    /// The number of light samples, and the sums of their values and of the squares.
    light: [f32; 3],
    /// The number of bounces, and the sums of their values and of their costs.
    bounce: [f32; 3],
    /// The sum of the bounces' squares, had they been sampled with each of [`SHARES`].
    squares: [f32; SHARES.len()],
    /// For each cluster, the number of its samples, and the sum of their squares had the guide not changed its pmf.
    clusters: [[f32; 2]; CLUSTERS],
    /// The light of the environment, and the part of it that is the lobes' to find.
    sky: [f32; 2],
}

#[derive(Clone)]
pub(super) struct Learner {
    pub fit: Fit,
    /// The shares of the lobes at the first vertex of a path, and at the others.
    shares: [f32; 2],
    pub sky_fit: Fit,
    pub sky_share: f32,
    sums: Sums,
    /// What a light sample and a bounce are worth here.
    pub known: [Worth; 2],
    /// The number of records that have gone to it, which decides when it is split.
    pub load: f32,
}

fn add<const N: usize>(sums: &mut [f32; N], values: [f32; N]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

impl Learner {
    pub fn new(facing: Vec3) -> Self {
        let (fit, known) = (Fit::new(facing), [LIGHT_COST, 1.0].map(|cost| Worth { cost, ..Worth::default() }));
        Self { sky_fit: fit.clone(), fit, shares: [0.0; 2], sky_share: 0.5, sums: Sums::default(), known, load: 0.0 }
    }

    /// Counts what it has seen so far as this share of itself.
    pub fn forget(&mut self, kept: f32) {
        let Sums { light, bounce, squares, clusters, sky } = &mut self.sums;
        let all = [&mut light[..], bounce, squares, clusters.as_flattened_mut(), sky];
        all.into_iter().flatten().for_each(|sum| *sum *= kept);
        [&mut self.fit, &mut self.sky_fit].into_iter().for_each(|fit| fit.forget(kept.powf(LOBES_FADING)));
    }

    pub fn learn<S: Simd>(&mut self, simd: S, records: &[Record]) {
        let (sums, mut arrivals, mut glimpses) = (&mut self.sums, Vec::new(), Vec::new());
        for (position, lesson) in records.iter().map(|record| (record.position(), record.lesson)) {
            match lesson {
                Lesson::Light { value, cluster, cluster_boost } => {
                    add(&mut sums.light, [1.0, value, value * value]);
                    add(&mut sums.clusters[cluster as usize], [1.0, (value * cluster_boost).powi(2)]);
                }
                Lesson::Bounce { worth, wi, pdf_ratio: PdfRatio { without_lobes, with_lobes, responsibility } } => {
                    add(&mut sums.bounce, [1.0, worth.mean, worth.cost]);
                    let pdf_with = |share: f32| (without_lobes + (with_lobes - without_lobes) * share).max(1e-6);
                    add(&mut sums.squares, SHARES.map(|share| worth.square / pdf_with(share)));
                    let weight = worth.mean * responsibility;
                    arrivals.extend((weight > 0.0).then_some(Arrival { position, wi, weight }));
                }
                Lesson::Sky { value, glimpse } => {
                    glimpses.push((Arrival { position, wi: glimpse.wi, weight: value }, glimpse.lobes_part));
                }
            }
        }
        self.update_worths();
        let glimpses = self.update_sky_share(&glimpses);
        if !records.is_empty() {
            let (positions, count) = (records.iter().map(Record::position), records.len() as f32);
            let center = (positions.clone().map(DVec3::from).sum::<DVec3>() / f64::from(count)).as_vec3();
            let radius = (positions.map(|position| position.distance_squared(center)).sum::<f32>() / count).sqrt();
            self.fit.learn(simd, &arrivals, center, radius);
            self.sky_fit.learn(simd, &glimpses, center, radius);
        }
    }

    fn update_worths(&mut self) {
        let Sums { light, bounce, squares, .. } = self.sums;
        let [first, best] = [LOST_STRATA, 0.0].map(|loss| {
            let square = |at: usize| squares[at] * (1.0 + loss * SHARES[at]);
            let best = (1..SHARES.len()).min_by(|&a, &b| square(a).total_cmp(&square(b)));
            best.filter(|&best| square(best) < squares[0] * PATIENCE).unwrap_or(0)
        });
        self.shares = [SHARES[first], SHARES[best]];
        // Sums that have faded so far are left as they were, before they can underflow.
        if let [count @ (0.1..), sum, square] = light {
            self.known[0] = Worth { mean: sum / count, square: square / count, cost: LIGHT_COST };
        }
        if let [count @ (0.1..), sum, cost] = bounce {
            self.known[1] = Worth { mean: sum / count, square: squares[best] / count, cost: cost / count };
        }
    }

    /// Fits the share as if the map were one more lobe, which leaves a sun to the map. Each glimpse comes with its
    /// `lobes_part`. Returns them with the weights that are the lobes' to find.
    fn update_sky_share(&mut self, glimpses: &[(Arrival, f32)]) -> Vec<Arrival> {
        let owed = |share: f32, &(arrival, part): &(Arrival, f32)| {
            arrival.weight * share * part / (share * part + (1.0 - share) * (1.0 - part))
        };
        let old = self.sums.sky;
        for _ in 0..3 {
            self.sums.sky = old;
            glimpses.iter().for_each(|it| add(&mut self.sums.sky, [it.0.weight, owed(self.sky_share, it)]));
            let share = self.sums.sky[1] / self.sums.sky[0];
            self.sky_share = if share.is_nan() { self.sky_share } else { share.clamp(LEAST_SKY_SHARE, MOST_SHARE) };
        }
        glimpses.iter().map(|it| Arrival { weight: owed(self.sky_share, it), ..it.0 }).collect()
    }

    /// `price` is the root of a path's cost over its relative variance, for the whole image.
    pub fn policy(&self, price: f32) -> Policy {
        let ([light, bounce], Sums { light: [lights, ..], bounce: [bounces, ..], .. }) = (self.known, &self.sums);
        let brightness = (light.mean + bounce.mean).min(CERTAIN);
        let rate = |worth: Worth, count: f32| {
            let square = worth.square + UNSEEN * brightness * brightness / (count + 1.0);
            if count < FEWEST_SAMPLES { CERTAIN } else { (price * (square / worth.cost).sqrt()).min(CERTAIN) }
        };
        let [first_share, share] = self.shares;
        Policy { share, first_share, light_rate: rate(light, *lights), bounce_rate: rate(bounce, *bounces), brightness }
    }

    /// Returns the factors that make each cluster's pmf go with the root of its second moment.
    pub fn light_factors(&self) -> [f32; CLUSTERS] {
        let mut all = [0.0; 2];
        self.sums.clusters.iter().for_each(|&cluster| add(&mut all, cluster));
        let (mean, [least, most]) = (all[1] / all[0], LIGHT_FACTORS);
        let factor = |[count, square]: [f32; 2]| ((square / mean + CLUSTER_PRIOR) / (count + CLUSTER_PRIOR)).sqrt();
        self.sums.clusters.map(|sums| if mean.is_normal() { factor(sums).max(least).min(most) } else { 1.0 })
    }
}
