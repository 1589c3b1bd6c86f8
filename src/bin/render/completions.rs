//! `render completions`: a script that makes a shell complete the program's flags.

use clap::{Arg, Command, builder::PossibleValuesParser};
use clap_complete::Shell;
use evenlight::samplers::registry;

use super::{Result, console};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(render completions bash)")]
pub struct Arguments {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(arguments: &Arguments, program: Command) -> Result {
    let mut program = program.mut_args(with_values).mut_subcommands(|command| command.mut_args(with_values));
    // The generator panics if its reader has gone.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut program, "render", &mut script);
    console::stream(|stdout| stdout.write_all(&script))
}

/// Offers the samplers' names, and the choices that a flag's help lists as `a|b`.
fn with_values(flag: Arg) -> Arg {
    let listed = flag.get_value_names().and_then(|names| names.first()).map(ToString::to_string).unwrap_or_default();
    let values = match flag.get_long() {
        Some("sampler" | "samplers") => Vec::from_iter(registry().iter().map(|entry| entry.name().to_owned())),
        _ if listed.contains('|') && !listed.contains('/') => listed.split('|').map(str::to_owned).collect(),
        _ => return flag,
    };
    flag.value_parser(PossibleValuesParser::new(values))
}
