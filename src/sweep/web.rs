//! The HTML page of a sweep.

use std::slice;

use evenlight_report::page::{Html, rounded};

use super::{Against, Report, Sweep, figures, measure::Study, pictures::Pictures, spectrum::SIDE, tables};

const INTRODUCTION: &str = "relMSE is the mean of (a − b)² / (b² + 0.01), with b the reference. A gain of 2 means half \
    the relMSE of the independent sampler with the same strategy and the first heuristic, at equal time or at equal \
    samples per pixel (spp). \
    Bands, ×/÷ and ± are 95% confidence intervals over the runs. \
    The legends give fitted slopes: plain Monte Carlo has −1.";

pub(super) fn page(report: &Report) -> String {
    let sections = report.studies.iter().map(|study| section(&report.sweep, study));
    let footer = Html::leaf("p class=note", concat!("Evenlight ", env!("CARGO_PKG_VERSION")));
    let leaderboard = report.leaderboard_of_several().map(|it| {
        let start = [Html::leaf("h2", "Leaderboard"), Html::leaf("p", it.caption()), it.table().html()];
        Html::element("section", start.into_iter().chain(it.orders().map(|order| Html::leaf("p", order))))
    });
    let parts = [Html::leaf("p", INTRODUCTION)].into_iter().chain(leaderboard).chain(sections);
    Html::page("Sampler sweep", parts.chain([footer]))
}

fn section(sweep: &Sweep, study: &Study) -> Html {
    let mut parts = vec![Html::leaf("h2", &study.name)];
    parts.extend((!study.note.is_empty()).then(|| Html::leaf("p class=note", &study.note)));
    parts.extend(tables::warnings(study).iter().map(|warning| Html::leaf("p class=warning", warning)));
    let plots = [("Error against samples", Against::Samples), ("Error against time", Against::Time)]
        .map(|(title, against)| figures::plot(sweep, study, title, against));
    let measurements = tables::measurements(sweep, slice::from_ref(study)).html();
    let by_count = tables::by_count(sweep, study);
    parts.extend([
        Html::leaf("p", tables::captions(sweep, study).join(" ")),
        tables::ranking(sweep, study).html(),
        Html::element("div", by_count.into_iter().flat_map(|(title, it)| [Html::leaf("h3", title), it.html()])),
        Html::element("div class=plots", plots.iter().map(|plot| Html::element("figure", [Html::plot(plot)]))),
        gallery(sweep, study),
        Html::element("details", [Html::leaf("summary", "All measurements"), measurements]),
    ]);
    Html::element("section", parts)
}

fn gallery(sweep: &Sweep, study: &Study) -> Html {
    let Pictures { reference, renders, top_error } = &study.pictures;
    let card = |name: String, pictures: &[Html; 2], spectrum: Option<Html>| {
        Html::element("figure", [Html::leaf("figcaption", name)].into_iter().chain(pictures.clone()).chain(spectrum))
    };
    let cards = study.curves.iter().zip(renders).enumerate().map(|(index, (curve, pictures))| {
        let spectrum =
            figures::spectrum(study, index).map(|it| Html::picture(SIDE, &it, "Power spectrum of the error"));
        card(tables::label(sweep, curve), pictures, spectrum)
    });
    let scale =
        [Html::leaf("span", "relative error 0"), Pictures::color_scale(), Html::leaf("span", rounded(*top_error))];
    Html::element(
        "div",
        [
            Html::leaf("h3", format!("Crops, error maps and spectra at {} spp", sweep.pictured_spp())),
            Html::leaf(
                "p class=note",
                "In a spectrum of the error, white noise is grey and blue noise has a dark middle.",
            ),
            Html::element("div class=scale", scale),
            Html::element("div class=cards", [card("reference".into(), reference, None)].into_iter().chain(cards)),
        ],
    )
}
