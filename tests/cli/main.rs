//! The `render` program, run as a user runs it.

mod diff;
mod flags;
mod outputs;
mod points;
mod sampler_files;
mod subcommands;
mod support;
mod sweep;
#[cfg(unix)]
mod unix;
