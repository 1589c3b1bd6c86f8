//! The module `evenlight._native`. The package's Python files check the arguments, and give the results their shape.
#![cfg(feature = "extension")]

mod image;
mod points;
#[path = "../../src/bin/render/main.rs"]
#[expect(dead_code, reason = "Python starts the program, in place of its `main`")]
mod program;
mod scene;
mod sweep;
mod task;

use std::{ffi::OsString, path::PathBuf};

use pyo3::prelude::*;

/// Runs the `render` program, which may end the process.
#[pyfunction]
fn main(python: Python, words: Vec<OsString>, script: PathBuf) -> u8 {
    python.detach(|| program::status(words, &|| Ok(script.clone())))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        image::{compare, guard, png, read_image, save_image, stack},
        main,
        points::{discrepancy, generate, quality, samplers},
        scene::{Scene, load, parse, render},
        sweep::{Report, sweep},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const DEFAULT_SAMPLER: &str = super::program::samplers::DEFAULT;
    #[pymodule_export]
    const SWEPT_SAMPLERS: &str = super::program::sweep::DEFAULT_SAMPLERS;
}
