//! Sheets of plots: projections of a point set, and the spectrum of one.

use std::{fmt::Write, path::Path, str::FromStr};

use evenlight_io::{Error, ErrorKind, Result, output, paths};
use evenlight_samplers::{Points, quality::Spectrum};

use super::panel::{self, SIZE, View};
use crate::{
    markup::escape_text,
    page::{Axis, Mark, Plot, Series},
};

const COLUMNS: usize = 3;
const FONT: &str = r#"font-family="sans-serif" font-size="26""#;
const TITLE_HEIGHT: usize = 70;
const MAX_PROJECTIONS: usize = 64;
/// The most points times frequencies in a quadrant of the spectrum.
const MAX_SPECTRUM_STEPS: f64 = 1e10;
/// The least power that is plotted. A lattice has none between its peaks, which a logarithmic axis cannot show.
const LEAST_POWER: f64 = 1e-6;

/// A pair of dimensions to plot, counted from 0. It is written `I,J`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Projection([usize; 2]);

impl FromStr for Projection {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let axes = text.split_once(',').and_then(|(x, y)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]));
        axes.map(Self).ok_or("give two dimensions, counted from 0, such as 9,10")
    }
}

/// The plots that judge a point set.
pub struct Plots(String);

impl Plots {
    /// Draws the `projections`, or a choice of them, and the spectrum of the first.
    pub fn new(points: &Points, title: &str, projections: &[Projection]) -> Result<Self> {
        let mut views = views(projections, points.count(), points.dimensions())?;
        views.iter_mut().for_each(|view| view.add(points.rows()));
        let mut panels: Vec<String> = views.iter().map(View::svg).collect();
        panels.extend(spectrum_panels(points, views[0].axes)?);
        Ok(Self(sheet(title, &panels)))
    }

    /// Fails if [`save`](Self::save) would, as far as can be known beforehand.
    pub fn check_destination(path: &Path) -> Result<()> {
        if paths::extension(path) != "svg" {
            return Err(Error::in_file(path, "the name must end in .svg").with_kind(ErrorKind::InvalidArgument));
        }
        output::check(path)
    }

    /// Writes the whole SVG file, or nothing.
    pub fn save(&self, path: &Path) -> Result<()> {
        output::write(path, |file| file.write_all(self.0.as_bytes()))
    }
}

/// Returns an SVG file of the views, with no spectrum.
pub(super) fn projections(title: &str, views: &[View]) -> String {
    sheet(title, &views.iter().map(View::svg).collect::<Vec<_>>())
}

/// Returns empty views of the `wanted` projections, or else of the first pairs, a middle one and the last.
pub(super) fn views(wanted: &[Projection], count: usize, dimensions: usize) -> Result<Vec<View>> {
    if let Some(axis) = wanted.iter().flat_map(|pair| pair.0).find(|&axis| axis >= dimensions) {
        return Err(Error::new(format!("the dimensions are 0 to {}, so {axis} cannot be drawn", dimensions - 1)));
    }
    if wanted.len() > MAX_PROJECTIONS {
        return Err(Error::new(format!("a picture shows at most {MAX_PROJECTIONS} projections")));
    }
    let mut pairs: Vec<[usize; 2]> = wanted.iter().map(|pair| pair.0).collect();
    if pairs.is_empty() {
        let (middle, last) = (dimensions / 2, dimensions - 1);
        pairs = match dimensions {
            1 => return Ok(vec![View::new((0, None), count)]),
            2..=4 => (1..dimensions).flat_map(|y| (0..y).map(move |x| [x, y])).collect(),
            5 | 6 => vec![[0, 1], [0, 2], [1, 2], [2, 3], [0, last], [last - 1, last]],
            _ => vec![[0, 1], [0, 2], [1, 2], [2, 3], [middle, middle + 1], [last - 1, last]],
        };
    }
    Ok(pairs.into_iter().map(|[x, y]| View::new((x, Some(y)), count)).collect())
}

fn spectrum_panels(points: &Points, (x, y): (usize, Option<usize>)) -> Result<Vec<String>> {
    // Structure ends at about the inverse of the spacing.
    let count = points.count() as f64;
    let highest = (2.5 * count.sqrt()).min((MAX_SPECTRUM_STEPS / count).sqrt()).max(16.0) as usize;
    let spectrum = Spectrum::new(points, [x, y.unwrap_or(x)], highest).map_err(Error::new)?;
    Ok(match y {
        Some(y) => {
            vec![panel::spectrum(&spectrum, [x, y]), power_plot("Mean power on rings", &spectrum.radial_means())]
        }
        None => {
            vec![power_plot("Power spectrum", &Vec::from_iter((1..=highest).map(|u| spectrum.power(u as isize, 0))))]
        }
    })
}

/// Plots `powers`, which are for the frequencies from 1 up.
fn power_plot(title: &str, powers: &[f64]) -> String {
    let mark = |frequency: usize, power: f64| Mark { x: frequency as f64, y: power.max(LEAST_POWER), band: None };
    let series = |label: &str, color, pattern, marks| Series { label: label.into(), color, pattern, marks };
    let series = vec![
        series("independent points", 0, 1, vec![mark(1, 1.0), mark(powers.len(), 1.0)]),
        series("these points", 3, 0, (1..).zip(powers).map(|(frequency, &power)| mark(frequency, power)).collect()),
    ];
    let [x, y] = ["frequency", "power"].map(|label| Axis { label, ticks: Vec::new() });
    format!(r#"<g transform="translate(0 50)">{}</g>"#, Plot::svg(&[&[Plot { title: title.into(), x, y, series }]]).0)
}

/// Lays the panels out under a title, as a whole SVG file.
fn sheet(title: &str, panels: &[String]) -> String {
    let columns = if panels.len() == 4 { 2 } else { panels.len().min(COLUMNS) };
    let (width, height) = (columns * SIZE, TITLE_HEIGHT + panels.len().div_ceil(columns) * SIZE);
    let title = escape_text(title);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" viewBox="0 0 {width} {height}" {FONT}>
<rect width="{width}" height="{height}" fill="white"/>
<text x="{}" y="56" text-anchor="middle" font-size="34">{title}</text>
"#,
        width / 2,
        height / 2,
        width / 2,
    );
    for (index, panel) in panels.iter().enumerate() {
        let (x, y) = (index % columns * SIZE, TITLE_HEIGHT + index / columns * SIZE);
        let _ = writeln!(svg, r#"<g transform="translate({x} {y})">{panel}</g>"#);
    }
    svg + "</svg>\n"
}
