//! The rows and sentences that the terminal, the CSV file and the page share.

use evenlight_report::page::{Cell, Table, rounded};
use evenlight_scene::Strategy;

use super::{
    Curve, Point, Sweep,
    measure::Study,
    reference::{self, Origin},
};

/// Returns what tells a curve from the others of its sampler, if there are any.
pub(super) fn estimator(sweep: &Sweep, curve: &Curve) -> Option<String> {
    let has_heuristic = sweep.heuristics.len() > 1 && curve.strategy == Strategy::Mis;
    (sweep.estimators().len() > 1)
        .then(|| if has_heuristic { curve.heuristic.to_string() } else { curve.strategy.to_string() })
}

pub(super) fn label(sweep: &Sweep, curve: &Curve) -> String {
    estimator(sweep, curve).map_or(curve.sampler.clone(), |it| format!("{}, {it}", curve.sampler))
}

/// Returns the cells that name a curve.
pub(super) fn names(sweep: &Sweep, curve: &Curve) -> Vec<(&'static str, Cell)> {
    let heuristic =
        if curve.strategy == Strategy::Mis { Cell::Text(curve.heuristic.to_string()) } else { Cell::Missing };
    let both = [("sampler", Cell::Text(curve.sampler.clone())), ("strategy", Cell::Text(curve.strategy.to_string()))];
    both.into_iter().chain((!sweep.heuristics.is_empty()).then_some(("heuristic", heuristic))).collect()
}

/// Returns a table with a row for each curve, best first.
pub(super) fn ranking(sweep: &Sweep, study: &Study) -> Table {
    Table::new((1..).zip(study.ranked()).map(|(rank, curve)| {
        let fit = curve.fit(|point| point.spp.into());
        [("#", Cell::Count(rank))].into_iter().chain(names(sweep, curve)).chain([
            ("gain (time)", curve.gain_at_equal_time.into()),
            ("gain (spp)", curve.gain_at_equal_samples.into()),
            ("relMSE", Cell::Number(curve.last().relmse)),
            ("×/÷", curve.last().interval().map(|[_, high]| high / curve.last().relmse).into()),
            ("seconds", Cell::Number(curve.last().seconds)),
            ("slope", fit.as_ref().map(|fit| fit.slope).into()),
            ("±", fit.and_then(|fit| fit.margin).into()),
        ])
    }))
}

/// Returns each count with a ranking at that count, if some sampler is at its best only at certain counts.
pub(super) fn by_count(sweep: &Sweep, study: &Study) -> Vec<(String, Table)> {
    let table = |(at, spp): (usize, &u32)| {
        let mut rows = Vec::from_iter(study.curves.iter().zip(&study.gains));
        rows.sort_by(|a, b| a.0.points[at].relmse.total_cmp(&b.0.points[at].relmse));
        let row = |(curve, gains): (&Curve, &Vec<Option<f64>>)| {
            let figures = [("gain (spp)", gains[at].into()), ("relMSE", Cell::Number(curve.points[at].relmse))];
            names(sweep, curve).into_iter().chain(figures)
        };
        (format!("At {spp} spp"), Table::new(rows.into_iter().map(row)))
    };
    sweep.spp.iter().enumerate().filter(|_| !study.caveats.is_empty()).map(table).collect()
}

/// Returns a table with a row for each point of each curve.
pub(super) fn measurements(sweep: &Sweep, studies: &[Study]) -> Table {
    let row = |study: &Study, curve: &Curve, point: &Point| {
        [
            ("scene", Cell::Text(curve.scene.clone())),
            ("sampler", Cell::Text(curve.sampler.clone())),
            ("strategy", Cell::Text(curve.strategy.to_string())),
            ("spp", Cell::Count(point.spp.into())),
            ("relmse", Cell::Number(point.relmse)),
            ("seconds", Cell::Number(point.seconds)),
            ("relmse_low", point.interval().map(|[low, _]| low).into()),
            ("relmse_high", point.interval().map(|[_, high]| high).into()),
            ("runs", Cell::Count(sweep.runs.into())),
            ("slope", curve.slope().into()),
            ("gain_equal_spp", curve.gain_at_equal_samples.into()),
            ("gain_equal_time", curve.gain_at_equal_time.into()),
            ("reference_relmse", study.reference_noise.into()),
            ("heuristic", Cell::Text(curve.heuristic.to_string())),
            ("low_frequency_power", curve.low_frequency_power.filter(|_| point.spp == sweep.pictured_spp()).into()),
        ]
    };
    let curves = studies.iter().flat_map(|study| study.curves.iter().map(move |curve| (study, curve)));
    Table::new(curves.flat_map(|(study, curve)| curve.points.iter().map(move |point| row(study, curve, point))))
}

/// Returns two lines that say how to read the ranking.
pub(super) fn captions(sweep: &Sweep, study: &Study) -> [String; 2] {
    let ([width, height], runs) = (study.settings.size(), sweep.runs);
    let (spp, seconds) = (study.curves[0].last().spp, rounded(study.equal_seconds));
    let plural = if runs == 1 { "" } else { "s" };
    let splatted = if study.filtering[0].is_empty() { "" } else { ", splatted" };
    let origin = match study.reference_origin {
        Origin::Given => "given".to_owned(),
        Origin::Rendered => format!("rendered at {} spp", reference::spp(sweep)),
        Origin::Cached => format!("cached, {} spp", reference::spp(sweep)),
    };
    let noise = study.reference_noise.map(|noise| format!("its own relMSE of {} is subtracted", rounded(noise)));
    let guided = study
        .training_seconds
        .map(|it| format!(", guided after {} s of training that the times leave out", rounded(it)));
    let guided = guided.unwrap_or_default();
    let resumed = if study.resumed_runs > 0 { format!(" ({} resumed)", study.resumed_runs) } else { String::new() };
    [
        format!(
            "{width}x{height}{splatted}{guided}, {runs} run{plural}{resumed}, shown at {spp} spp. Ranked by error after \
             {seconds} s; gains are over independent."
        ),
        format!("Reference: {origin}; {}.", noise.as_deref().unwrap_or("taken as exact")),
    ]
}

pub(super) fn warnings(study: &Study) -> Vec<String> {
    let errors = || study.curves.iter().flat_map(|curve| &curve.points).map(|point| point.relmse);
    let [splatting, sampling] = &study.filtering;
    let unlike = format!(
        "the others splat, and so have less noise than {}, which must sample the filter; \
         give --sample-filter to compare them alike",
        sampling.join(" and ")
    );
    let checks = [
        (!splatting.is_empty() && !sampling.is_empty(), unlike.as_str()),
        (errors().any(|error| !error.is_finite()), "some renders have infinite or NaN pixels, and so no error to plot"),
        (
            study.reference_noise.is_some_and(|noise| errors().any(|error| error < noise)),
            "the reference is noisier than the best runs, whose errors are less sure than their bands say; \
             give it more samples",
        ),
        (
            study.reference_noise.is_none(),
            "the reference has no standard errors, so any noise in it flattens the curves; \
             render it with --replicates",
        ),
    ];
    let advice = "to give a table for each count, name the files as in file:points-{spp}.npy";
    let caveats = study.caveats.iter().map(|caveat| format!("{caveat}; {advice}"));
    let failed = checks.into_iter().filter(|check| check.0).map(|(_, warning)| warning.to_owned());
    caveats.chain(failed).map(|warning| format!("{}: {warning}", study.name)).collect()
}
