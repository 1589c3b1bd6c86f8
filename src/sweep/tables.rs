//! The rows and sentences that the terminal, the CSV file and the page share.

use evenlight_report::page::{Cell, Table, rounded};

use super::{
    Curve, Point, Sweep,
    measure::Study,
    reference::{self, Origin},
};

/// Returns a table with a row for each curve, best first.
pub(super) fn ranking(study: &Study) -> Table {
    Table::new((1..).zip(study.ranked()).map(|(rank, curve)| {
        let fit = curve.fit(|point| point.spp.into());
        [
            ("#", Cell::Count(rank)),
            ("sampler", Cell::Text(curve.sampler.clone())),
            ("strategy", Cell::Text(curve.strategy.to_string())),
            ("gain (time)", curve.gain_at_equal_time.into()),
            ("gain (spp)", curve.gain_at_equal_samples.into()),
            ("relMSE", Cell::Number(curve.last().relmse)),
            ("×/÷", curve.last().interval().map(|[_, high]| high / curve.last().relmse).into()),
            ("seconds", Cell::Number(curve.last().seconds)),
            ("slope", fit.as_ref().map(|fit| fit.slope).into()),
            ("±", fit.and_then(|fit| fit.margin).into()),
        ]
    }))
}

/// Returns each count with a ranking at that count, if some sampler is at its best only at certain counts.
pub(super) fn by_count(sweep: &Sweep, study: &Study) -> Vec<(String, Table)> {
    let table = |(at, spp): (usize, &u32)| {
        let mut rows = Vec::from_iter(study.curves.iter().zip(&study.gains));
        rows.sort_by(|a, b| a.0.points[at].relmse.total_cmp(&b.0.points[at].relmse));
        let row = |(curve, gains): (&Curve, &Vec<Option<f64>>)| {
            [
                ("sampler", Cell::Text(curve.sampler.clone())),
                ("strategy", Cell::Text(curve.strategy.to_string())),
                ("gain (spp)", gains[at].into()),
                ("relMSE", Cell::Number(curve.points[at].relmse)),
            ]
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
    [
        format!(
            "{width}x{height}{splatted}{guided}, {runs} run{plural}, shown at {spp} spp. Ranked by error after {seconds} s; \
             gains are over independent."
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
    let advice = "to give a table for each count, name the files as in file:points-{n}.npy";
    let caveats = study.caveats.iter().map(|caveat| format!("{caveat}; {advice}"));
    let failed = checks.into_iter().filter(|check| check.0).map(|(_, warning)| warning.to_owned());
    caveats.chain(failed).map(|warning| format!("{}: {warning}", study.name)).collect()
}
