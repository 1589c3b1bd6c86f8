//! Log-log plots with bands, as SVG.

use std::ops::Range;

use plotters::{coord::Shift, prelude::*};

use super::printable;

/// The width of a plot: about twice its size on a screen, because `plotters` rounds to whole units.
pub(super) const WIDTH: u32 = 900;
/// That width in a file: one column of a paper, in which the labels have 8.5 points.
const COLUMN_MILLIMETRES: f64 = 84.0;
const CHART_HEIGHT: u32 = 700;
const LEGEND_ROW: u32 = 40;
const FONT: (&str, u32) = ("sans-serif", 32);
const LINE_WIDTH: u32 = 4;
/// The longest label that fits half the width.
const SHORT_LABEL: usize = 22;
/// The series' colours: grey, then Okabe and Ito's, which stay apart for the colour-blind, then three of Paul Tol's.
const COLORS: [u32; 10] =
    [0x555555, 0xe69f00, 0x009e73, 0x0072b2, 0xcc79a7, 0xd55e00, 0x56b4e9, 0x332288, 0x999933, 0x882255];
/// The lengths of a dash and a gap, for every pattern but the first, which is solid.
const DASHES: [(u32, u32); 5] = [(16, 10), (4, 8), (30, 8), (9, 5), (6, 16)];
/// The corners of the markers, which tell curves apart in grey. After these come the same again, but hollow.
const MARKERS: [&[(i32, i32)]; 5] = [
    &[(10, 0), (7, 7), (0, 10), (-7, 7), (-10, 0), (-7, -7), (0, -10), (7, -7)],
    &[(9, 9), (-9, 9), (-9, -9), (9, -9)],
    &[(0, -13), (12, 8), (-12, 8)],
    &[(13, 0), (0, 13), (-13, 0), (0, -13)],
    &[(0, 13), (12, -8), (-12, -8)],
];
/// A curve of more points gets small dots.
const MOST_MARKED: usize = 14;
const KEY_WIDTH: i32 = 76;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A log-log plot with a legend.
pub struct Plot {
    /// The heading above the plot.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// The curves, in the order of the legend.
    pub series: Vec<Series>,
}

/// A logarithmic axis, whose range fits the data.
pub struct Axis {
    /// The name of the quantity.
    pub label: &'static str,
    /// The values to label. Round numbers are chosen if there are none.
    pub ticks: Vec<f64>,
}

/// One curve of a plot.
pub struct Series {
    /// The curve's name in the legend.
    pub label: String,
    /// The index of the curve's colour and marker.
    pub color: usize,
    /// The index of the curve's dash pattern, of which 0 is a solid line.
    pub pattern: usize,
    /// The data points. Those that a logarithmic axis cannot show are left out.
    pub marks: Vec<Mark>,
}

/// One data point.
#[derive(Clone, Copy)]
pub struct Mark {
    /// The horizontal coordinate.
    pub x: f64,
    /// The vertical coordinate.
    pub y: f64,
    /// The lower and upper edge of the uncertainty in `y`.
    pub band: Option<[f64; 2]>,
}

impl Plot {
    /// Draws rows of plots as one SVG file, in which each is as wide as one column of a paper.
    pub fn figure(rows: &[Vec<Self>]) -> String {
        let (svg, size) = Self::svg(&Vec::from_iter(rows.iter().map(Vec::as_slice)));
        in_columns(&svg, size)
    }

    /// Returns the picture and its size.
    pub(crate) fn svg(rows: &[&[Self]]) -> (String, [u32; 2]) {
        let lines = rows.iter().copied().flatten().map(|plot| plot.series.len().div_ceil(plot.legend_columns())).max();
        let height = CHART_HEIGHT + LEGEND_ROW * lines.unwrap_or(0) as u32 + LEGEND_ROW / 2;
        let grid = (rows.len().max(1), rows.iter().map(|row| row.len()).max().unwrap_or(0).max(1));
        let (mut svg, size) = (String::new(), [WIDTH * grid.1 as u32, height * grid.0 as u32]);
        let draw = |root: Area| {
            root.fill(&WHITE)?;
            for (row, areas) in rows.iter().zip(root.split_evenly(grid).chunks(grid.1)) {
                row.iter().zip(areas).try_for_each(|(plot, area)| plot.draw(area))?;
            }
            root.present()
        };
        draw(SVGBackend::with_string(&mut svg, size.into()).into_drawing_area())
            .expect("drawing in memory cannot fail");
        (svg, size)
    }

    fn draw(&self, area: &Area) -> Drawn {
        let (above, below) = area.split_vertically(CHART_HEIGHT);
        let marks = || self.series.iter().flat_map(Series::visible);
        let x = span(marks().map(|mark| mark.x));
        // A very wide band runs off the plot, and does not squeeze the curves.
        let y = span(marks().flat_map(|mark| mark.edges().map(|edge| edge.clamp(mark.y / 3.0, mark.y * 3.0))));
        let mut chart = ChartBuilder::on(&above)
            .caption(printable(&self.title), (FONT.0, 38))
            .margin(16)
            .margin_right(30)
            .x_label_area_size(84)
            .y_label_area_size(136)
            .build_cartesian_2d(
                x.clone().log_scale().with_key_points(self.x.ticks_in(&x)),
                y.clone().log_scale().with_key_points(self.y.ticks_in(&y)),
            )?;
        chart
            .configure_mesh()
            .x_desc(self.x.label)
            .y_desc(self.y.label)
            .label_style(FONT)
            .bold_line_style(BLACK.mix(0.12).stroke_width(2))
            .x_label_formatter(&tick_label)
            .y_label_formatter(&tick_label)
            .draw()?;
        for series in &self.series {
            let edge = |side: usize| series.visible().map(move |at| (at.x, at.edges()[side].clamp(y.start, y.end)));
            let outline: Vec<_> = edge(0).chain(edge(1).rev()).collect();
            chart.draw_series([Polygon::new(outline, series.color().mix(0.18))])?;
        }
        for series in &self.series {
            let places: Vec<_> = series.visible().map(|mark| chart.backend_coord(&(mark.x, mark.y))).collect();
            let (left, top) = area.get_base_pixel();
            let places: Vec<_> = places.into_iter().map(|(x, y)| (x - left, y - top)).collect();
            series.draw_line(area, places.clone())?;
            places.into_iter().try_for_each(|at| series.draw_marker(area, at))?;
        }
        self.draw_legend(&below)
    }

    fn legend_columns(&self) -> usize {
        if self.series.iter().all(|series| series.label.chars().count() <= SHORT_LABEL) { 2 } else { 1 }
    }

    fn draw_legend(&self, area: &Area) -> Drawn {
        let columns = self.legend_columns();
        self.series.iter().enumerate().try_for_each(|(index, series)| {
            let (x, y) =
                (10 + (index % columns) as i32 * WIDTH as i32 / 2, (index / columns) as i32 * LEGEND_ROW as i32);
            series.draw_line(area, vec![(x, y + 16), (x + KEY_WIDTH, y + 16)])?;
            series.draw_marker(area, (x + KEY_WIDTH / 2, y + 16))?;
            area.draw(&Text::new(printable(&series.label), (x + KEY_WIDTH + 10, y + 4), FONT))
        })
    }
}

impl Series {
    fn visible(&self) -> impl DoubleEndedIterator<Item = &Mark> {
        self.marks.iter().filter(|mark| [mark.x, mark.y].iter().all(|value| value.is_normal() && *value > 0.0))
    }

    fn color(&self) -> RGBColor {
        let [_, red, green, blue] = COLORS[self.color % COLORS.len()].to_be_bytes();
        RGBColor(red, green, blue)
    }

    fn draw_marker(&self, area: &Area, (x, y): (i32, i32)) -> Drawn {
        if self.marks.len() > MOST_MARKED {
            return area.draw(&Circle::new((x, y), 6, self.color().filled()));
        }
        let corners = Vec::from_iter(MARKERS[self.color % MARKERS.len()].iter().map(|it| (x + it.0, y + it.1)));
        let is_hollow = self.color / MARKERS.len() % 2 == 1;
        area.draw(&Polygon::new(corners.clone(), if is_hollow { WHITE } else { self.color() }))?;
        area.draw(&PathElement::new([&corners[..], &corners[..2]].concat(), self.color().stroke_width(3)))
    }

    fn draw_line(&self, area: &Area, places: Vec<(i32, i32)>) -> Drawn {
        let style = self.color().stroke_width(LINE_WIDTH);
        match (self.pattern % (DASHES.len() + 1)).checked_sub(1).map(|index| DASHES[index]) {
            None => area.draw(&PathElement::new(places, style)),
            Some((dash, gap)) => area.draw(&plotters::element::DashedPathElement::new(places, dash, gap, style)),
        }
    }
}

impl Mark {
    fn edges(&self) -> [f64; 2] {
        self.band.filter(|band| !band.iter().any(|edge| edge.is_nan())).unwrap_or([self.y; 2])
    }
}

impl Axis {
    /// Returns the given ticks that are in range, or else the finest set of round numbers that is not crowded.
    fn ticks_in(&self, range: &Range<f64>) -> Vec<f64> {
        const MOST: usize = 7;
        let powers = range.start.log10().floor() as i32..=range.end.log10().ceil() as i32;
        let multiples = |digits: &[f64]| {
            let all = powers.clone().flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)));
            all.filter(|tick| range.contains(tick)).collect::<Vec<_>>()
        };
        let mut ticks: Vec<f64> = self.ticks.iter().copied().filter(|tick| range.contains(tick)).collect();
        if ticks.is_empty() {
            let sets = [&[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0][..], &[1.0, 2.0, 5.0], &[1.0, 3.0]];
            ticks = sets.map(multiples).into_iter().find(|set| set.len() <= MOST).unwrap_or_else(|| multiples(&[1.0]));
        }
        ticks.iter().copied().step_by(ticks.len().div_ceil(MOST).max(1)).collect()
    }
}

/// Gives an SVG picture of this size its size on paper.
pub(super) fn in_columns(svg: &str, [width, height]: [u32; 2]) -> String {
    let [across, down] = [width, height].map(|it| f64::from(it) * COLUMN_MILLIMETRES / f64::from(WIDTH));
    svg.replacen(
        &format!(r#"width="{width}" height="{height}""#),
        &format!(r#"width="{across:.1}mm" height="{down:.1}mm""#),
        1,
    )
}

/// Returns the range of the values with a margin, so that it is never empty.
fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let extremes = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = extremes.unwrap_or((1.0, 1.0));
    low / 1.2..high * 1.2
}

fn tick_label(value: &f64) -> String {
    // Single precision hides the rounding of the powers of ten.
    let short = *value as f32;
    if (0.99e-3..1e6).contains(value) { format!("{short}") } else { format!("{short:e}") }
}
