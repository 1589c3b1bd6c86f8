//! `render merge`: puts the parts of a sharded render together.

use std::path::PathBuf;

use super::{Result, console, outputs};

#[derive(clap::Args)]
pub struct Arguments {
    /// The files that `render --shard` wrote, in any order
    #[arg(required = true, value_name = "PART")]
    parts: Vec<PathBuf>,
    /// The file to write: a linear .exr, or an sRGB .png or .jpg; may be repeated
    #[arg(short, long = "output", value_name = "FILE", required = true)]
    outputs: Vec<PathBuf>,
    #[command(flatten)]
    format: outputs::Format,
}

pub fn run(arguments: &Arguments) -> Result {
    outputs::check_destinations(&arguments.outputs)?;
    arguments.format.check()?;
    outputs::refuse_to_replace(&arguments.outputs, &arguments.parts, "a part")?;
    let (image, note) = evenlight::job::merge(&arguments.parts)?;
    note.iter().for_each(|note| console::note(format_args!("note: {note}")));
    outputs::save(image, &arguments.outputs, arguments.format).map(drop)
}
