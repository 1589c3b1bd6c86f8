//! The plots and the spectra of a scene, for the page and for papers.

use evenlight_report::page::{Axis, Mark, Plot, Series, Sheet, rounded};

use super::{Curve, Point, Sweep, measure::Study, tables::label};

/// The horizontal axis of a plot of error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Against {
    /// The seconds of a render.
    Time,
    /// The samples per pixel.
    Samples,
}

pub(super) fn plot(sweep: &Sweep, study: &Study, title: &str, against: Against) -> Plot {
    let (axis, x): (_, fn(&Point) -> f64) = match against {
        Against::Time => (Axis { label: "seconds", ticks: Vec::new() }, |point| point.seconds),
        Against::Samples => {
            let ticks = sweep.spp.iter().copied().map(f64::from).collect();
            (Axis { label: "samples per pixel", ticks }, |point| point.spp.into())
        }
    };
    let estimators = sweep.estimators().len();
    let series = |(index, curve): (usize, &Curve)| {
        let slope = curve.fit(x).map(|fit| format!(" ({:.2})", fit.slope).replace('-', "−"));
        let mark = |point: &Point| Mark { x: x(point), y: point.relmse, band: point.interval() };
        Series {
            label: label(sweep, curve) + &slope.unwrap_or_default(),
            color: if study.curves.len() == estimators { index } else { index / estimators },
            pattern: if estimators == 1 { index } else { index % estimators },
            marks: curve.points.iter().map(mark).collect(),
        }
    };
    let series = study.curves.iter().enumerate().map(series).collect();
    Plot { title: title.to_owned(), x: axis, y: Axis { label: "relMSE", ticks: Vec::new() }, series }
}

/// Returns the spectrum of a curve's error, in which white noise is a middle grey.
pub(super) fn spectrum(study: &Study, curve: usize) -> Option<Vec<[u8; 3]>> {
    let powers = study.readings[curve].spectrum.powers()?;
    Some(powers.iter().map(|power| [(power * 127.5).round() as u8; 3]).collect())
}

pub(super) fn spectra(sweep: &Sweep, study: &Study) -> Sheet {
    let picture = |(index, curve): (usize, &Curve)| {
        Some(([label(sweep, curve), rounded(curve.low_frequency_power?)], spectrum(study, index)?))
    };
    let pictures = study.curves.iter().enumerate().filter_map(picture).collect();
    Sheet { title: format!("{}, {} spp", study.name, sweep.pictured_spp()), pictures }
}
