//! The `render` program: a module for each subcommand, over the `evenlight` library.

mod completions;
mod console;
mod convert;
mod diff;
mod folders;
mod init;
mod integrate;
mod interrupt;
mod merge;
mod options;
mod outputs;
mod points;
mod previews;
mod quality;
pub(crate) mod report;
pub(crate) mod samplers;
mod sbatch_options;
mod scene;
mod slurm;
mod stack;
mod staging;
mod submit;
mod suggest;
pub(crate) mod sweep;
mod tev;
mod walk;
mod walk_study;
mod work;

use std::{env, ffi::OsString, io, path::PathBuf, process::ExitCode};

use clap::{CommandFactory, Parser, Subcommand};
use evenlight_simd::HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

/// The result of a subcommand. Every failure is bad input or usage, and its text is all that the user needs.
type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The exit status for bad input or usage, which is also clap's.
const BAD_INPUT: u8 = 2;

const EXAMPLES: &str = "\
Examples:
  render init
      Write the bundled scenes into ./scenes
  render scenes/veach_mis.toml --sampler sobol
      Make renders/veach_mis-sobol.png and .exr
  render scenes/veach_mis.toml --strategy bsdf -o bsdf.png
      See what BSDF sampling does alone
  render model.stl --up z --orbit -40,15 --floor --tonemap agx -o model.jpg
      Make a picture of a bare model
  render scenes/cornell.toml --size 256x256 --spp 1024 --max-depth -1 -o box.exr --json
      Follow paths of any length, and report as JSON

Exit status: 0 success, 1 diff found a difference, 2 bad input or usage, 129, 130 or 143 interrupted.";

/// Evenlight: a physically based path tracer with pluggable samplers
#[derive(Parser)]
#[command(name = "render", version, after_help = EXAMPLES, max_term_width = 120)]
#[command(arg_required_else_help = true, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(args_override_self = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    scene: scene::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Write the bundled scenes into DIR/scenes, overwriting nothing
    Init(init::Arguments),
    /// Estimate a test function's integral, with an error bar
    Integrate(integrate::Arguments),
    /// List the samplers
    Samplers,
    /// Compare an image with a reference, or a folder with a folder of them, allowing for noise
    Diff(Box<diff::Arguments>),
    /// Average independent runs of any renderer into an image with standard errors
    Stack(stack::Arguments),
    /// Write an image as EXR, PNG or JPEG, with an exposure and a tone map, or denoised
    Convert(convert::Arguments),
    /// Compare samplers: a ranked table, a CSV file and a page of plots
    Sweep(Box<sweep::Arguments>),
    /// Write a sampler's points as CSV, a NumPy array or a picture
    Points(points::Arguments),
    /// Measure how evenly the points in a file fill the unit cube
    Quality(quality::Arguments),
    /// Put the parts of a sharded render together
    Merge(merge::Arguments),
    /// Render on a Slurm cluster
    Submit(Box<submit::Arguments>),
    /// Solve a Laplace or Poisson problem by walk on spheres
    Walk(walk::Arguments),
    /// Compare the methods of `walk`: a table, a CSV file and a page of plots
    WalkStudy(walk_study::Arguments),
    /// Print the completions for a shell
    Completions(completions::Arguments),
}

fn main() -> ExitCode {
    status(env::args_os().collect(), &env::current_exe).into()
}

/// Runs the program and returns its exit status. The Python package starts here, and `locate` finds what started it.
pub(crate) fn status(words: Vec<OsString>, locate: &dyn Fn() -> io::Result<PathBuf>) -> u8 {
    run(words, locate).unwrap_or_else(|error| {
        console::note(format_args!("error: {error}"));
        BAD_INPUT
    })
}

fn run(words: Vec<OsString>, locate: &dyn Fn() -> io::Result<PathBuf>) -> Result<u8> {
    interrupt::install()?;
    if let Some(first) = words.get(1) {
        suggest::refuse_mistyped_subcommand(first.as_ref(), &CommandLine::command())?;
    }
    let command_line = CommandLine::parse_from(words);
    match command_line.command {
        Some(Command::Init(arguments)) => init::run(&arguments),
        Some(Command::Integrate(arguments)) => integrate::run(&arguments),
        Some(Command::Samplers) => samplers::run(),
        Some(Command::Diff(arguments)) => return diff::run(&arguments),
        Some(Command::Stack(arguments)) => stack::run(&arguments),
        Some(Command::Sweep(arguments)) => sweep::run(&arguments),
        Some(Command::Points(arguments)) => points::run(&arguments),
        Some(Command::Quality(arguments)) => quality::run(&arguments),
        Some(Command::Merge(arguments)) => merge::run(&arguments),
        Some(Command::Submit(arguments)) => submit::run(&arguments, &locate()?),
        Some(Command::Walk(arguments)) => walk::run(&arguments),
        Some(Command::WalkStudy(arguments)) => walk_study::run(&arguments),
        Some(Command::Convert(arguments)) => convert::run(&arguments),
        Some(Command::Completions(arguments)) => completions::run(&arguments, CommandLine::command()),
        None => scene::run(&command_line.scene),
    }?;
    Ok(0)
}
