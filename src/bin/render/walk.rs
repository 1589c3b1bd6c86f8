//! `render walk`: the solution of a Laplace or Poisson problem at a point, and a picture of it.

use std::path::{Path, PathBuf};

use evenlight::{
    SimdLevel,
    samplers::integrate::Estimate,
    walk::{Method, Picture, Plan, Problem, Solution},
};
use serde_json::json;

use super::{Result, console, interrupt, options};

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Arguments {
    /// The problem: a TOML file, such as those in scenes/walk
    problem: PathBuf,
    /// The method: mc, sobol, lattice, array-sobol or array-lattice
    #[arg(long, value_name = "NAME", default_value_t = Method::ArrayLattice)]
    method: Method,
    /// The number of walkers in each replicate
    #[arg(short = 'n', long, value_name = "N", default_value = "4096", allow_negative_numbers = true)]
    walkers: u32,
    /// The number of independent randomisations, whose spread gives the error
    #[arg(long, value_name = "R", default_value = "16", allow_negative_numbers = true)]
    replicates: u32,
    /// Also draw the solution over a 2D domain: a .png with a colour bar, or an .exr of the values
    #[arg(long, value_name = "FILE")]
    image: Option<PathBuf>,
    /// The number of pixels along the domain's longer side
    #[arg(long, value_name = "N", default_value = "400", requires = "image", value_parser = options::count(8192))]
    image_size: u32,
    /// The number of walks from each pixel
    #[arg(long, value_name = "N", default_value = "128", requires = "image", value_parser = options::count(1 << 24))]
    image_walks: u32,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    common: Common,
}

/// The flags that `walk-study` has too.
#[derive(clap::Args)]
pub struct Common {
    /// The seed, which selects another set of randomisations
    #[arg(long, value_name = "N", default_value = "0", allow_negative_numbers = true)]
    pub seed: u64,
    /// The number of threads, which changes only the times [default: one for each core]
    #[arg(long, value_name = "N", value_parser = options::count(options::MAX_THREADS))]
    pub threads: Option<u32>,
    /// The instruction set: auto, or one that this CPU has of sse2, avx2, avx512 and neon
    #[arg(long, value_name = "LEVEL", default_value = "auto")]
    pub simd: SimdLevel,
    /// Show no progress bar
    #[arg(short, long)]
    pub quiet: bool,
}

pub fn run(arguments: &Arguments) -> Result {
    let &Arguments { method, walkers, replicates, common: Common { seed, threads, simd, quiet }, .. } = arguments;
    let plan = Plan { method, walkers, replicates, seed, simd };
    plan.check()?;
    options::start_threads(threads)?;
    let problem = Problem::load(&arguments.problem)?;
    if let Some(path) = &arguments.image {
        interrupt::deferred(|| Picture::check(&problem, path))?;
    }

    let bar = console::progress_bar(u64::from(walkers) * u64::from(replicates), quiet);
    let solution = plan.solve(&problem, &|walks| bar.inc(walks))?;
    drop(bar);
    problem.cut_off_warning(solution.cut_off, solution.walks).into_iter().for_each(console::warning);
    if replicates == 1 {
        console::warning("one replicate says nothing of the error");
    }
    if !arguments.json {
        print(&problem, &solution)?;
    }
    if let Some(path) = &arguments.image {
        draw(&problem, Plan { walkers: arguments.image_walks, ..plan }, arguments, path)?;
    }
    if !arguments.json {
        return arguments.image.as_deref().map_or(Ok(()), console::result_path);
    }
    let Solution { estimate: Estimate { value, stderr, low, high, variance, .. }, steps, cut_off, seconds, .. } =
        solution;
    console::result(json!({
        "problem": arguments.problem.to_string_lossy(), "method": method.name(), "walkers": walkers,
        "replicates": replicates, "seed": seed, "epsilon": problem.epsilon(),
        "simd": simd.to_string(), "threads": rayon::current_num_threads(),
        "estimate": value, "stderr": stderr, "low": low, "high": high, "variance": variance, "exact": problem.exact(),
        "steps": steps, "mean_steps": solution.mean_steps(), "cut_off": cut_off, "seconds": seconds,
        "image": arguments.image.as_deref().map(Path::to_string_lossy),
    }))
}

fn print(problem: &Problem, solution: &Solution) -> Result {
    let Estimate { value, stderr, low, high, .. } = solution.estimate;
    let mut lines = vec![format!("estimate  {value:.7e}")];
    lines.extend(stderr.is_finite().then(|| {
        let epsilon = problem.epsilon() as f32;
        format!("stderr    {stderr:.2e}\n95%       {low:.7e} to {high:.7e}, without the bias of epsilon = {epsilon:e}")
    }));
    lines.extend(problem.exact().map(|exact| format!("exact     {exact:.7e}")));
    let Solution { walks, cut_off, seconds, .. } = solution;
    lines.push(format!("walks     {walks}, of {:.1} steps on average; {cut_off} cut off", solution.mean_steps()));
    lines.push(format!("seconds   {seconds:.3}"));
    console::result(lines.join("\n"))
}

fn draw(problem: &Problem, plan: Plan, arguments: &Arguments, path: &Path) -> Result {
    let bar = console::progress_bar(1, arguments.common.quiet);
    let picture = Picture::solve(problem, plan, arguments.image_size, &|rows| {
        bar.set_length(rows);
        bar.inc(1);
    })?;
    drop(bar);
    picture.warning().into_iter().for_each(console::warning);
    Ok(interrupt::deferred(|| picture.save(path))?)
}
