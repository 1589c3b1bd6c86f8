//! Samplers by name, among them those that a file defines.

use std::path::Path;

#[cfg(doc)]
use evenlight_io::ErrorKind;
use evenlight_io::{Error, Result, text::Source};
use evenlight_samplers::{CustomSobol, Sampler};

use crate::tables;

/// The largest file of direction numbers.
const MAX_DIRECTION_BYTES: u64 = 32 << 20;

/// Opens a sampler by its name, which is one of these:
///
/// - the name of a built-in sampler, as [`samplers::parse`](evenlight_samplers::parse) takes it;
/// - `file:POINTS`, for a table that [`read_points`](crate::points::read_points) reads, or for one table for each
///   count, if `{spp}` or `{n}` stands for the count in the file's name. An array may have a first axis of replicates;
/// - `sobol:FILE`, for direction numbers in Joe and Kuo's format.
///
/// `warn` is called wherever a file can be read in two ways.
///
/// # Errors
/// - [`ErrorKind::InvalidArgument`] if the name is unknown or malformed.
/// - [`ErrorKind::NotFound`] if there is no such file.
/// - [`ErrorKind::Io`] if the file cannot be read.
/// - [`ErrorKind::InvalidFile`] if its contents define no sampler.
pub fn open_sampler(name: &str, warn: impl FnMut(String)) -> Result<Box<dyn Sampler>> {
    let (kind, path) = name.split_once(':').map_or(("", Path::new("")), |(kind, path)| (kind, Path::new(path)));
    match kind.to_ascii_lowercase().as_str() {
        "file" | "sobol" if path.as_os_str().is_empty() => {
            Err(Error::new(format!("`{name}` needs a file's name after it")))
        }
        "file" => tables::open(name, path, warn),
        "sobol" => {
            let sampler = CustomSobol::from_direction_numbers(&Source::read(path, MAX_DIRECTION_BYTES)?.text);
            Ok(Box::new(sampler.map_err(|cause| Error::in_file(path, cause))?))
        }
        _ => evenlight_samplers::parse(name).map_err(Error::new),
    }
}
