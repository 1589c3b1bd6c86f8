//! `render walk-study`: compares the methods of `render walk` on problems.

use std::path::PathBuf;

use evenlight::walk::{Problem, Report, Study};

use super::{Result, console, interrupt, options, walk::Common};

#[derive(clap::Args)]
pub struct Arguments {
    /// The problems: TOML files, such as those in scenes/walk
    #[arg(required = true, value_name = "PROBLEM")]
    problems: Vec<PathBuf>,
    /// The folder for index.html and results.csv
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The numbers of walkers in a replicate
    #[arg(short = 'n', long, value_name = "N,N", value_delimiter = ',', default_value = "128,512,4096,16384,131072")]
    walkers: Vec<u32>,
    /// The number of replicates at the largest count; smaller counts get up to four times as many
    #[arg(long, value_name = "R", default_value = "100")]
    replicates: u32,
    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: &Arguments) -> Result {
    let Common { seed, threads, simd, quiet } = arguments.common;
    let study = Study::new(&arguments.walkers, arguments.replicates, seed, simd)?;
    interrupt::deferred(|| Report::check_destination(&arguments.output))?;
    options::start_threads(threads)?;
    let mut problems = Vec::new();
    for path in &arguments.problems {
        problems.push((options::short_name(path, &arguments.problems), Problem::load(path)?));
    }

    let bar = console::progress_bar(study.walks() * problems.len() as u64, quiet);
    let report = study.run(&problems, &|walks| bar.inc(walks))?;
    drop(bar);
    report.warnings().for_each(console::warning);
    // A failure of either leaves the results in the other.
    let printed = console::result(format_args!("{report}\n"));
    let paths = interrupt::deferred(|| report.save(&arguments.output))?;
    printed.and_then(|()| paths.iter().try_for_each(|path| console::result_path(path)))
}
