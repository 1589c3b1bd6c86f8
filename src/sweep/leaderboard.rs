//! Ranks the curves over all the scenes, by the geometric means of their gains.
//!
//! The intervals come from a bootstrap over the runs. All the curves of a scene are drawn by the same runs, since they
//! took turns and so share the machine's slow spells.

use evenlight_report::page::{Cell, Table};
use evenlight_samplers::integrate::derive_seed;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{Curve, Point, Sweep, curve, measure::Study, tables};

const RESAMPLES: u64 = 400;
/// What is held equal, in the order of the pairs here.
const MEASURES: [&str; 2] = ["time", "samples"];

pub(super) struct Leaderboard<'a> {
    sweep: &'a Sweep,
    /// The scenes in which every error is above 0. No others count.
    studies: Vec<&'a Study>,
    /// For each curve and measure, the mean logarithm of the gain: as measured, and in each resample.
    gains: Vec<[f64; 2]>,
    resampled: Vec<Vec<[f64; 2]>>,
    /// The factor from a deviation among resamples to the half-width of a 95% interval.
    coverage: Option<f64>,
}

/// The place of one curve by one measure.
struct Standing {
    gain: f64,
    /// The factor to multiply and divide it by.
    margin: Option<f64>,
    /// The best and the worst rank that it may have.
    ranks: [usize; 2],
    worst_gain: f64,
}

pub(super) fn is_rankable(study: &Study) -> bool {
    log_gains(study, &Vec::from_iter(0..study.readings[0].errors[0].len()))
        .as_flattened()
        .iter()
        .all(|it| it.is_finite())
}

/// Returns the logarithms of each curve's gains over the baseline, by some of the runs.
fn log_gains(study: &Study, runs: &[usize]) -> Vec<[f64; 2]> {
    let errors = Vec::from_iter(study.readings.iter().map(|readings| {
        let point = |(errors, times): (&Vec<f64>, &Vec<f64>)| {
            let [drawn, times] = [errors, times].map(|all| Vec::from_iter(runs.iter().map(|&run| all[run])));
            // Less the reference's noise, the mean of a resample may be below 0.
            Point::without_interval(0, curve::mean(&drawn).max(curve::mean(errors) / 10.0), times)
        };
        let points = Vec::from_iter(readings.errors.iter().zip(&readings.times).map(point));
        [curve::error_after(&points, study.equal_seconds), points[points.len() - 1].relmse].map(f64::ln)
    }));
    let gains = errors.iter().map(|own| [0, 1].map(|measure| errors[study.baseline][measure] - own[measure]));
    gains.take(study.curves.len()).collect()
}

impl<'a> Leaderboard<'a> {
    /// Returns `None` if no scene can be ranked.
    pub fn new(sweep: &'a Sweep, studies: &'a [Study]) -> Option<Self> {
        let (studies, runs) = (Vec::from_iter(studies.iter().filter(|it| is_rankable(it))), u64::from(sweep.runs));
        let curves = studies.first()?.curves.len();
        let mean_gains = |draw: &dyn Fn(u64, u64) -> u64| {
            let mut means = vec![[0.0; 2]; curves];
            for (study, scene) in studies.iter().zip(0..) {
                let gains = log_gains(study, &Vec::from_iter((0..runs).map(|run| draw(scene, run) as usize)));
                let pairs = means.as_flattened_mut().iter_mut().zip(gains.as_flattened());
                pairs.for_each(|(mean, gain)| *mean += gain / studies.len() as f64);
            }
            means
        };
        let resample = |number| mean_gains(&|scene, run| derive_seed(derive_seed(number, scene), run) % runs);
        let (gains, resampled) = (mean_gains(&|_, run| run), (0..RESAMPLES).map(resample).collect());
        // A bootstrap of few runs spreads too little, by the same factor as their plain variance.
        let student = StudentsT::new(0.0, 1.0, runs as f64 - 1.0).ok();
        let coverage = student.map(|it| it.inverse_cdf(0.975) * (runs as f64 / (runs as f64 - 1.0)).sqrt());
        Some(Self { sweep, studies, gains, resampled, coverage })
    }

    fn curves(&self) -> &[Curve] {
        &self.studies[0].curves
    }

    /// Returns the half-width of the 95% interval of a function of the gains.
    fn margin(&self, value: impl Fn(&[[f64; 2]]) -> f64) -> Option<f64> {
        let values = Vec::from_iter(self.resampled.iter().map(|gains| value(gains)));
        let mean = curve::mean(&values);
        Some(self.coverage? * curve::mean(&Vec::from_iter(values.iter().map(|it| (it - mean).powi(2)))).sqrt())
    }

    /// Returns whether the runs show one curve to be better than another. A single run shows nothing.
    fn beats(&self, measure: usize, [one, other]: [usize; 2]) -> bool {
        let lead = |gains: &[[f64; 2]]| gains[one][measure] - gains[other][measure];
        self.margin(lead).is_some_and(|margin| lead(&self.gains) > margin)
    }

    fn ranked(&self, measure: usize) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.gains.len());
        order.sort_by(|&a, &b| self.gains[b][measure].total_cmp(&self.gains[a][measure]));
        order
    }

    fn standing(&self, measure: usize, own: usize) -> Standing {
        let (count, runs) = (self.gains.len(), Vec::from_iter(0..self.sweep.runs as usize));
        let better = (0..count).filter(|&other| self.beats(measure, [other, own])).count();
        let worse = (0..count).filter(|&other| self.beats(measure, [own, other])).count();
        Standing {
            gain: self.gains[own][measure].exp(),
            margin: self.margin(|gains| gains[own][measure]).map(f64::exp),
            ranks: [1 + better, count - worse],
            worst_gain: self.studies.iter().map(|it| log_gains(it, &runs)[own][measure]).fold(f64::MAX, f64::min).exp(),
        }
    }

    /// Returns a row for each curve, the best at equal time first.
    pub fn table(&self) -> Table {
        Table::new(self.ranked(0).into_iter().map(|own| {
            let [time, samples] = [0, 1].map(|measure| self.standing(measure, own));
            let rank = |Standing { ranks: [best, worst], .. }: &Standing| {
                Cell::Text(if best == worst { best.to_string() } else { format!("{best}–{worst}") })
            };
            tables::names(self.sweep, &self.curves()[own]).into_iter().chain([
                ("rank (time)", rank(&time)),
                ("gain", Cell::Number(time.gain)),
                ("×/÷", time.margin.into()),
                ("worst scene", Cell::Number(time.worst_gain)),
                ("rank (spp)", rank(&samples)),
                ("gain", Cell::Number(samples.gain)),
                ("×/÷", samples.margin.into()),
                ("worst scene", Cell::Number(samples.worst_gain)),
            ])
        }))
    }

    /// Returns a row for each measure and curve.
    pub fn measurements(&self) -> Table {
        let row = |measure: usize, own: usize| {
            let (curve, Standing { gain, margin, ranks, worst_gain }) =
                (&self.curves()[own], self.standing(measure, own));
            [
                ("equal", Cell::Text(MEASURES[measure].into())),
                ("sampler", Cell::Text(curve.sampler.clone())),
                ("strategy", Cell::Text(curve.strategy.to_string())),
                ("heuristic", Cell::Text(curve.heuristic.to_string())),
                ("gain", Cell::Number(gain)),
                ("gain_low", margin.map(|it| gain / it).into()),
                ("gain_high", margin.map(|it| gain * it).into()),
                ("best_rank", Cell::Count(ranks[0] as u64)),
                ("worst_rank", Cell::Count(ranks[1] as u64)),
                ("worst_scene_gain", Cell::Number(worst_gain)),
                ("scenes", Cell::Count(self.studies.len() as u64)),
            ]
        };
        Table::new(
            (0..MEASURES.len()).flat_map(|measure| self.ranked(measure).into_iter().map(move |own| row(measure, own))),
        )
    }

    pub fn caption(&self) -> String {
        let (scenes, spp) = (self.studies.len(), self.curves()[0].last().spp);
        let (plural, estimator) =
            (if scenes == 1 { "" } else { "s" }, tables::estimator(self.sweep, &self.curves()[0]));
        let baseline = estimator.map_or(String::new(), |it| format!(" with {it}"));
        format!(
            "Geometric means of the gains over independent{baseline} on {scenes} scene{plural}, at equal time and at {spp} spp."
        )
    }

    /// Returns a line for each measure, with the curves in tiers. A tier is the best that is left, and all that the
    /// runs cannot tell from that one. Neighbours alone would not do, since a chain of ties may reach anywhere.
    pub fn orders(&self) -> [String; 2] {
        [0, 1].map(|measure| {
            let (mut left, mut tiers) = (self.ranked(measure), Vec::new());
            while let Some(&best) = left.first() {
                let tied = left.extract_if(.., |&mut other| !self.beats(measure, [best, other]));
                tiers.push(Vec::from_iter(tied.map(|own| tables::label(self.sweep, &self.curves()[own]))).join(" = "));
            }
            format!("At equal {}, with = for a tie with a tier's first: {}", MEASURES[measure], tiers.join(" > "))
        })
    }
}
