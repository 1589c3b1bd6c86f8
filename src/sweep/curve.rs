//! The statistics of a sweep: means with intervals, slopes, and error at equal time.

use evenlight_scene::{Heuristic, Strategy};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The statistics of the runs at one sample count.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The number of samples per pixel.
    pub spp: u32,
    /// The mean relMSE, less the reference's own. Too noisy a reference can leave it negative.
    pub relmse: f64,
    /// The median time of a render, in seconds.
    pub seconds: f64,
    /// The half-width of the 95% confidence interval of ln(relMSE).
    log_margin: Option<f64>,
}

impl Point {
    pub(super) fn new(spp: u32, errors: &[f64], times: Vec<f64>) -> Self {
        let (runs, relmse) = (errors.len() as f64, mean(errors));
        let variance = errors.iter().map(|error| (error - relmse).powi(2)).sum::<f64>() / (runs - 1.0);
        let student = StudentsT::new(0.0, 1.0, runs - 1.0).ok().filter(|_| is_positive(relmse));
        let log_margin = student.map(|student| student.inverse_cdf(0.975) * (variance / runs).sqrt() / relmse);
        Self { log_margin, ..Self::without_interval(spp, relmse, times) }
    }

    pub(super) fn without_interval(spp: u32, relmse: f64, mut times: Vec<f64>) -> Self {
        times.sort_by(f64::total_cmp);
        Self { spp, relmse, seconds: times[(times.len() - 1) / 2].midpoint(times[times.len() / 2]), log_margin: None }
    }

    /// Returns the 95% confidence interval of the relMSE. It is symmetric in the logarithm, since errors are skewed.
    pub fn interval(&self) -> Option<[f64; 2]> {
        self.log_margin.map(|margin| [-margin, margin].map(|step| self.relmse * step.exp()))
    }
}

/// The results of one sampler with one strategy on one scene.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// The subject's name.
    pub scene: String,
    /// The sampler's name.
    pub sampler: String,
    /// The strategy that sampled direct light.
    pub strategy: Strategy,
    /// The heuristic, which matters only for MIS.
    pub heuristic: Heuristic,
    /// The results at each sample count, in ascending order.
    pub points: Vec<Point>,
    /// The relMSE of `independent` with the same strategy and the first heuristic over this curve's, at the largest
    /// count.
    pub gain_at_equal_samples: Option<f64>,
    /// The relMSE of `independent` over this curve's, at the longest time that all curves of the scene reach.
    pub gain_at_equal_time: Option<f64>,
    /// The power of the error at low frequencies over its mean power, at the middle count. White noise has 1, and blue
    /// noise less. An image under 32 × 32 pixels has none.
    pub low_frequency_power: Option<f64>,
}

impl Curve {
    /// Returns the least-squares slope of ln(relMSE) against ln(samples): −1 for plain Monte Carlo.
    pub fn slope(&self) -> Option<f64> {
        self.fit(|point| point.spp.into()).map(|fit| fit.slope)
    }

    pub(super) fn last(&self) -> &Point {
        self.points.last().expect("a sweep has a sample count")
    }

    /// Fits a line through the positive errors, on logarithmic axes.
    pub(super) fn fit(&self, x: fn(&Point) -> f64) -> Option<Fit> {
        let points = || self.points.iter().filter(|point| is_positive(point.relmse));
        let center = points().map(|point| x(point).ln()).sum::<f64>() / points().count() as f64;
        let offset = |point: &Point| x(point).ln() - center;
        let spread: f64 = points().map(|point| offset(point).powi(2)).sum();
        let slope = points().map(|point| offset(point) * point.relmse.ln()).sum::<f64>() / spread;
        // The slope is a weighted sum of independent points, so their margins add in squares.
        let squares: Option<f64> = points().map(|point| Some((offset(point) * point.log_margin?).powi(2))).sum();
        (spread > 0.0).then(|| Fit { slope, margin: squares.map(|sum| sum.sqrt() / spread) })
    }

    pub(super) fn error_after(&self, seconds: f64) -> f64 {
        error_after(&self.points, seconds)
    }
}

/// Returns the error after that time, interpolated on logarithmic axes. Before the first point, error is taken to fall
/// as 1 / time.
pub(super) fn error_after(points: &[Point], seconds: f64) -> f64 {
    let Some(index) = points.iter().rposition(|point| point.seconds <= seconds) else {
        return points[0].relmse * points[0].seconds / seconds;
    };
    let before = &points[index];
    match points.get(index + 1) {
        Some(after) if is_positive(before.relmse) && is_positive(after.relmse) => {
            let share = (seconds / before.seconds).ln() / (after.seconds / before.seconds).ln();
            before.relmse * (after.relmse / before.relmse).powf(share)
        }
        _ => before.relmse,
    }
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// A least-squares line on logarithmic axes.
pub(super) struct Fit {
    pub slope: f64,
    /// The half-width of the slope's 95% confidence interval.
    pub margin: Option<f64>,
}

pub(super) fn gain(baseline: f64, error: f64) -> Option<f64> {
    (is_positive(baseline) && is_positive(error)).then(|| baseline / error)
}

fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns a curve whose error falls as n^−1.5, with two runs 10% either side. A sample takes a second.
    fn power_law(counts: &[u32]) -> Curve {
        let point = |&spp: &u32| {
            Point::new(spp, &[0.9, 1.1].map(|noise| noise * f64::from(spp).powf(-1.5)), vec![spp.into(); 2])
        };
        Curve {
            scene: String::new(),
            sampler: String::new(),
            strategy: Strategy::Mis,
            heuristic: Heuristic::Balance,
            low_frequency_power: None,
            points: counts.iter().map(point).collect(),
            gain_at_equal_samples: None,
            gain_at_equal_time: None,
        }
    }

    #[test]
    fn a_point_has_students_interval_and_the_median_time() {
        let point = Point::new(1, &[9.0, 10.0, 11.0], vec![50.0, 1.0, 2.0]);
        let factor = (4.302_653 / 3f64.sqrt() / 10.0).exp();
        let [low, high] = point.interval().unwrap();
        assert!((low - 10.0 / factor).abs() < 1e-3 && (high - 10.0 * factor).abs() < 1e-3, "{low} {high}");
        assert_eq!(point.seconds, 2.0);
        assert_eq!(Point::new(1, &[9.0], vec![1.0]).interval(), None);
    }

    #[test]
    fn the_fit_recovers_a_power_law() {
        let fit = power_law(&[4, 16, 64]).fit(|point| point.spp.into()).unwrap();
        assert!((fit.slope + 1.5).abs() < 1e-12);
        assert!((fit.margin.unwrap() - 1.270_62 * 2f64.sqrt() / 16f64.ln()).abs() < 1e-3);
        assert_eq!(power_law(&[4]).slope(), None);
    }

    #[test]
    fn errors_are_interpolated_in_time() {
        for (seconds, expected) in [(2.0, 0.25), (9.0, 1.0 / 27.0), (64.0, 1.0 / 512.0)] {
            assert!((power_law(&[4, 16, 64]).error_after(seconds) - expected).abs() < 1e-12, "{seconds}");
        }
    }
}
