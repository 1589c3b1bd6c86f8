//! `render points`: writes a sampler's points.

use std::path::PathBuf;

use evenlight::{
    output,
    points::{Export, Format, Projection},
    samplers::{Request, Scramble},
};

use super::{Result, console, interrupt, samplers};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true, args_override_self = true)]
pub struct Arguments {
    /// The sampler; `render samplers` lists them
    #[arg(long, value_name = "NAME", default_value = samplers::SOBOL)]
    sampler: String,
    /// The number of points
    #[arg(short = 'n', long, value_name = "N")]
    count: u64,
    /// The number of coordinates of each point
    #[arg(short, long, value_name = "D", default_value_t = 2)]
    dimensions: usize,
    /// The seed, which selects an independent randomisation
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The scramble: none, shift, digital, permute, linear or owen [default: the sampler's usual one]
    #[arg(long, value_name = "KIND")]
    scramble: Option<Scramble>,
    /// Write a .csv, .npy or .svg file in place of printing CSV; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Two dimensions for the picture to show, counted from 0; may be repeated
    #[arg(long, value_name = "I,J", requires = "output")]
    project: Vec<Projection>,
}

pub fn run(arguments: &Arguments) -> Result {
    let formats = arguments.output.iter().map(|path| Format::for_destination(path));
    let formats = formats.collect::<evenlight::Result<Vec<_>>>()?;
    let sampler = samplers::create(&arguments.sampler)?;
    samplers::warn_of_count(&*sampler, arguments.count);
    let mut request = Request::new(arguments.count, arguments.dimensions).with_seed(arguments.seed);
    request.scramble = arguments.scramble;
    let set = sampler.point_set(&request)?;
    let export = Export {
        set: &*set,
        request,
        title: &format!("{}, n = {}", arguments.sampler, request.count),
        projections: &arguments.project,
        cancelled: &interrupt::is_pending,
    };
    if formats.is_empty() {
        return console::stream(|stdout| export.write_csv(stdout));
    }
    for (path, format) in arguments.output.iter().zip(formats) {
        let save = || export.save(path, format);
        // A pipe may block for ever, and has no temporary file to clear away.
        if output::is_stream(path) { save() } else { interrupt::deferred(save) }?;
    }
    Ok(())
}
