//! `render integrate`: a test function's integral, with its error bar.

use clap::builder::PossibleValuesParser;
use evenlight::samplers::{
    Request, Scramble,
    integrate::{self, Estimate, Sensitivity, TestFunction},
};
use serde_json::json;

use super::{Result, console, samplers};

#[derive(clap::Args)]
pub struct Arguments {
    /// The function to integrate over the unit cube
    #[arg(long, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(TestFunction::all().iter().map(TestFunction::name)))]
    function: String,
    /// The number of variables
    #[arg(short, long, value_name = "D", default_value = "2")]
    dimensions: usize,
    /// The sampler; `render samplers` lists them
    #[arg(long, value_name = "NAME", default_value = samplers::SOBOL)]
    sampler: String,
    /// The number of points in each replicate
    #[arg(short = 'n', long, value_name = "N", default_value = "4096")]
    count: u64,
    /// The number of independent randomisations, whose spread gives the error
    #[arg(long, value_name = "R", default_value = "16")]
    replicates: u32,
    /// The seed, which selects another set of randomisations
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// The scramble: shift, digital, permute, linear or owen [default: the sampler's own]
    #[arg(long, value_name = "KIND")]
    scramble: Option<Scramble>,
    /// Stratify the cube adaptively, and spend points where the function varies
    #[arg(long)]
    adaptive: bool,
    /// Also estimate the Sobol' indices and the mean dimension
    #[arg(long)]
    indices: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result {
    let function = TestFunction::by_name(&arguments.function).ok_or("unknown function")?;
    let sampler = samplers::create(&arguments.sampler)?;
    samplers::warn_of_count(&*sampler, arguments.count);
    let mut request = Request::new(arguments.count, arguments.dimensions).with_seed(arguments.seed);
    request.scramble = arguments.scramble;
    let (value, replicates) = (|point: &[f64]| function.value(point), arguments.replicates);

    let method = if arguments.adaptive { integrate::adaptive } else { integrate::estimate };
    let Estimate { value: estimate, stderr, low, high, .. } = method(&*sampler, &request, replicates, value)?;
    let indices =
        arguments.indices.then(|| integrate::sensitivity(&*sampler, &request, replicates, value)).transpose()?;
    let exact = function.exact(request.dimensions);
    if !(estimate.is_finite() && stderr.is_finite()) {
        console::warning("the function is too large for double precision in so many dimensions");
    } else if stderr == 0.0 && estimate != exact {
        console::warning("all replicates are equal, so the interval says nothing; take more points");
    }

    if arguments.json {
        let values = |pick: fn(&Sensitivity) -> &[Estimate]| {
            indices.as_ref().map(|indices| Vec::from_iter(pick(indices).iter().map(|index| index.value)))
        };
        return console::result(json!({
            "function": function.name(), "sampler": sampler.name(), "dimensions": request.dimensions,
            "count": request.count, "replicates": replicates,
            "estimate": estimate, "stderr": stderr, "low": low, "high": high, "exact": exact,
            "first_order": values(|indices| &indices.first_order), "total": values(|indices| &indices.total),
            "mean_dimension": indices.as_ref().map(|indices| indices.mean_dimension.value),
        }));
    }
    console::result(format_args!(
        "estimate  {estimate:.10e}\nstderr    {stderr:.2e}\n95%       {low:.10e} to {high:.10e}\nexact     {exact:.10e}"
    ))?;
    indices.as_ref().map_or(Ok(()), print_indices)
}

fn print_indices(indices: &Sensitivity) -> Result {
    let show = |index: &Estimate| format!("{:7.4} ± {:.4}", index.value, index.stderr);
    console::result("\nvariable   first order       total")?;
    for (variable, (first_order, total)) in indices.first_order.iter().zip(&indices.total).enumerate() {
        console::result(format_args!("{variable:<8}  {}  {}", show(first_order), show(total)))?;
    }
    console::result(format_args!("mean dimension {}", show(&indices.mean_dimension)))
}
