//! `render quality`: measures a file of points.

use std::path::PathBuf;

use evenlight::points::{Plots, Projection, Report};

use super::{Result, console, interrupt, outputs};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true, args_override_self = true)]
pub struct Arguments {
    /// The file of points in [0, 1], one to a row: CSV, whitespace-separated text or NumPy .npy
    file: PathBuf,
    /// The base of the t-value [default: the prime that the count is a power of]
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u32).range(2..))]
    base: Option<u32>,
    /// Compute the L2 discrepancies and the distances however long they take
    #[arg(long)]
    exhaustive: bool,
    /// Write plots of projections and of the power spectrum to an .svg file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Two dimensions to plot, counted from 0; may be repeated, and the first pair gets the spectrum
    #[arg(long, value_name = "I,J", requires = "output")]
    project: Vec<Projection>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result {
    let Arguments { file, output, .. } = arguments;
    if let Some(output) = output {
        Plots::check_destination(output)?;
        if outputs::is_same_file(output, file) {
            return Err(format!("{}: the plots would replace the points", output.display()).into());
        }
    }
    let (points, warnings) = evenlight::read_points_with_warnings(file)?;
    warnings.iter().for_each(console::warning);
    let title = format!("{}, n = {}", file.file_name().unwrap_or_default().display(), points.count());
    let plots = output.as_ref().map(|_| Plots::new(&points, &title, &arguments.project)).transpose()?;
    let report = Report::new(&points, arguments.base, arguments.exhaustive)?;
    report.warnings().iter().for_each(console::warning);
    if let Some((plots, output)) = plots.zip(output.as_ref()) {
        interrupt::deferred(|| plots.save(output))?;
    }
    if arguments.json { console::result(report.to_json()) } else { console::result(report) }
}
