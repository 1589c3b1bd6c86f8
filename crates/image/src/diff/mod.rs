//! Compares an image with a reference, allowing for noise where the images have standard errors.
//!
//! [`compare`] returns a [`Report`] with a verdict and every [`Metric`]. In a test, [`assert_matches`] compares an
//! image with a stored file. Either works on the pixels of any renderer:
//!
//! ```
//! # use evenlight_image as evenlight;
//! use evenlight::{Image, diff};
//!
//! let grey = |level: f32| Image::new(16, 16, vec![[level; 3]; 256]);
//! let (reference, mut options) = (grey(0.5), diff::Options::default());
//!
//! // With no standard errors and no threshold, the pixels must be equal.
//! assert!(diff::compare(&grey(0.5), &reference, &options)?.same());
//! assert!(!diff::compare(&grey(0.51), &reference, &options)?.same());
//!
//! // A threshold on a metric lets a small difference pass.
//! options.threshold = Some((diff::Metric::Rmse, 0.02));
//! let report = diff::compare(&grey(0.51), &reference, &options)?;
//! assert!(report.same());
//! assert!((report.metric(diff::Metric::Rmse) - 0.01).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod flip;
mod guard;
mod metric;
mod noise;
mod report;
mod sensitivity;
mod ssim;

pub use guard::{assert_matches, assert_matches_with, guard};
pub use metric::Metric;
pub use report::Report;

use std::cell::LazyCell;

use evenlight_io::{Error, Result};

use self::report::Verdict;
use crate::{Image, Precision};

/// The options of [`compare`]. Start from the default, and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// A metric and the worst value of it that passes. If it is set, it decides alone. The default is `None`.
    pub threshold: Option<(Metric, f64)>,
    /// The bound on the statistical test's rate of false alarms, between 0 and 1. The default is 0.001.
    pub significance: f64,
    /// The relative difference that the statistical test excuses on top of noise, as between two renderers whose models
    /// differ slightly. It runs from 0, the default, to below 1.
    pub tolerance: f64,
    /// The highest [`Report::noise_ratio`] that passes. The default is `None`, which compares only the means.
    pub max_noise: Option<f64>,
    /// The highest [`Report::sensitivity`] that passes, so that images too noisy to tell apart fail. The default is
    /// `None`.
    pub sensitivity: Option<f64>,
    /// Whether to save time: FLIP is left NaN unless it decides, and the heat map of a pass is left black.
    #[doc(hidden)]
    pub brief: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { threshold: None, significance: 0.001, tolerance: 0.0, max_noise: None, sensitivity: None, brief: false }
    }
}

impl Options {
    /// Fails if an option is out of range.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        let Self { threshold, significance, tolerance, max_noise, sensitivity, .. } = *self;
        let is_not_positive = |limit: Option<f64>| limit.is_some_and(|limit| limit.is_nan() || limit <= 0.0);
        let cause = match threshold {
            Some((metric, value)) if value.is_nan() || (value < 0.0 && !metric.is_similarity()) => {
                format!("{value} is no threshold for {metric}")
            }
            _ if !(significance > 0.0 && significance < 1.0) => {
                format!("the significance must be above 0 and below 1, not {significance}")
            }
            _ if !(0.0..1.0).contains(&tolerance) => {
                format!("the tolerance must be from 0 to below 1, not {tolerance}")
            }
            _ if is_not_positive(max_noise) => "the limit on noise must be above 0".into(),
            _ if is_not_positive(sensitivity) => "the sensitivity must be above 0".into(),
            _ => return Ok(()),
        };
        Err(Error::new(cause))
    }
}

/// Measures how `image` differs from `reference`, and decides whether they are the same.
///
/// A threshold in `options` decides, if there is one. Otherwise a statistical test does, if either image has standard
/// errors. Otherwise the pixels must be equal.
///
/// # Errors
/// [`ErrorKind::InvalidArgument`](evenlight_io::ErrorKind::InvalidArgument) if the sizes differ, a pixel or a standard
/// error is NaN or infinite, an image is an unfinished render, or an option is out of range.
pub fn compare(image: &Image, reference: &Image, options: &Options) -> Result<Report> {
    options.check()?;
    let [size, expected] = [image, reference].map(|image| (image.width(), image.height()));
    if size != expected {
        let [ours, theirs] = [size, expected].map(|(width, height)| format!("{width}x{height}"));
        return Err(Error::new(format_args!("the sizes differ: the image is {ours} and the reference is {theirs}")));
    }
    check_usable(image, "the image")?;
    check_usable(reference, "the reference")?;

    let (images, flip_map) = ([image, reference], LazyCell::new(|| flip::map(image, reference)));
    let mut metrics = metric::measure_plain(image, reference);
    if !options.brief || matches!(options.threshold, Some((Metric::Flip, _))) {
        metrics[Metric::Flip as usize] = metric::mean(&flip_map);
    }
    metrics[Metric::Ssim as usize] = ssim::mean(images);
    let (verdict, sensitivity, noise_ratio, heat) = if let Some(threshold) = options.threshold {
        let value = Some(metrics[threshold.0 as usize]).filter(|&value| threshold.0.accepts(value, threshold.1));
        let sensitivity = value.and_then(|value| sensitivity::of_threshold(images, threshold, value));
        (Verdict::Threshold(threshold.0, threshold.1), sensitivity, None, None)
    } else if image.standard_errors().or(reference.standard_errors()).is_some() {
        let noise::Outcome { finding, heat, sensitivity, noise_ratio } = noise::test(images, options);
        (Verdict::Statistical(finding), sensitivity, noise_ratio, Some(heat))
    } else {
        (Verdict::Exact { unequal_pixels: unequal_pixels(images) }, sensitivity::of_equality(image), None, None)
    };
    let report =
        Report { verdict, options: options.clone(), metrics, sensitivity, noise_ratio, size, heat: Vec::new() };
    let heat = match heat {
        _ if options.brief && report.same() => vec![0.0; image.pixels.len()],
        Some(heat) => heat.map(images, report.alarm()),
        None => relative_to_greatest(flip_map.clone()),
    };
    Ok(Report { heat, ..report })
}

/// Counts the pixels that differ by more than our own conversion between colour spaces can explain.
fn unequal_pixels([image, reference]: [&Image; 2]) -> usize {
    let slack = |image: &Image, pixel: &[f32; 3]| match image.precision {
        converted @ Precision::Converted { .. } => converted.rounding(*pixel, 0),
        _ => 0.0,
    };
    let differ = |(a, b): &(&[f32; 3], &[f32; 3])| {
        a != b && (0..3).any(|channel| (a[channel] - b[channel]).abs() > slack(image, a) + slack(reference, b))
    };
    image.pixels.iter().zip(&reference.pixels).filter(differ).count()
}

fn relative_to_greatest(mut values: Vec<f32>) -> Vec<f32> {
    let greatest = values.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    values.iter_mut().for_each(|value| *value /= greatest);
    values
}

/// Fails if an image is an unfinished render, or is not finite. `name` is what the message calls it.
#[doc(hidden)]
pub fn check_usable(image: &Image, name: &str) -> Result<()> {
    if image.is_unfinished() {
        let spp = image.setting("spp").and_then(|text| text.parse::<f64>().ok());
        let samples = spp.filter(|_| image.setting("shard").is_none()).map(|it| format!(" after {it:.0} spp"));
        return Err(Error::new(format!(
            "{name} is an unfinished render: it was stopped{}",
            samples.unwrap_or_default()
        )));
    }
    for (layer, noun) in [(image.pixels(), "pixel"), (image.standard_errors().unwrap_or_default(), "standard error")] {
        let mut bad = (0..).zip(layer).filter(|(_, pixel)| !pixel.iter().all(|value| value.is_finite()));
        if let Some((index, _)) = bad.next() {
            let (count, x, y) = (1 + bad.count(), index % image.width(), index / image.width());
            let plural = if count == 1 { "" } else { "s" };
            let cause = format!("{name} has {count} NaN or infinite {noun}{plural}, the first at ({x}, {y})");
            return Err(Error::new(cause));
        }
    }
    Ok(())
}
