//! The `render` program, run as a user runs it.

mod diff;
mod diff_folders;
mod flags;
mod guiding;
mod long;
mod outputs;
mod pictures;
mod points;
mod sampler_files;
#[cfg(unix)]
mod slurm;
#[cfg(unix)]
mod slurm_commands;
mod stack;
mod staging;
mod stored;
mod subcommands;
mod support;
mod sweep;
mod tev;
#[cfg(unix)]
mod unix;
mod walk;
