//! A suggestion for a mistyped subcommand.

use std::path::Path;

use evenlight_io::names::nearest;

use super::Result;

/// Fails with a suggestion if `first` looks like a mistyped subcommand. clap takes any first word that is no subcommand
/// for a scene, and so never suggests one.
pub fn refuse_mistyped_subcommand(first: &Path, program: &clap::Command) -> Result {
    let Some(word) = first.to_str() else { return Ok(()) };
    if word.contains(['.', '/']) || word.starts_with('-') || first.is_file() {
        return Ok(());
    }
    match nearest(word, program.get_subcommands().map(clap::Command::get_name).chain(["help"])) {
        Some(name) if name != word => {
            Err(format!("`{word}` is neither a scene file nor a subcommand; did you mean `render {name}`?").into())
        }
        _ => Ok(()),
    }
}
