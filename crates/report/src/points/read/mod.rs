//! Tables of points in the unit cube: CSV, whitespace-separated text and NumPy arrays.

mod dialect;
mod layout;
mod npy;
mod table;
#[cfg(test)]
mod tests;

use std::{io::Read, path::Path};

use evenlight_io::{
    Error, ErrorKind, Result, paths,
    text::{self, Source},
};
use evenlight_samplers::Points;

/// The largest table of points, as text or as an array.
const MAX_POINT_BYTES: u64 = 2 << 30;
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// Reads points in [0, 1], a row each, from a NumPy `.npy` file, CSV or whitespace-separated text.
///
/// The contents decide the format. Headers, comments and an index column are skipped.
///
/// # Errors
/// - [`ErrorKind::NotFound`] if there is no such file.
/// - [`ErrorKind::Io`] if it cannot be read.
/// - [`ErrorKind::InvalidFile`] if it is malformed, is over 2 GiB, has no points, or has a value outside [0, 1]. The
///   message names the row of a bad value.
pub fn read_points(path: impl AsRef<Path>) -> Result<Points> {
    read_points_with_warnings(path.as_ref()).map(|(points, _)| points)
}

/// Does what [`read_points`] does, and also returns a warning wherever the file can be read in two ways.
#[doc(hidden)]
pub fn read_points_with_warnings(path: &Path) -> Result<(Points, Vec<String>)> {
    let (sets, warnings) = read_sets(path)?;
    let cause = "the array has 3 axes, and only `file:` takes replicates; save one with the shape (points, dimensions)";
    <[Points; 1]>::try_from(sets).map(|[points]| (points, warnings)).map_err(|_| Error::in_file(path, cause))
}

/// Does the same, but also takes an array of the shape (replicates, points, dimensions).
pub(crate) fn read_sets(path: &Path) -> Result<(Vec<Points>, Vec<String>)> {
    let unreadable = |cause| Error::unreadable(path, cause);
    let (mut file, size) = text::open(path, MAX_POINT_BYTES).map_err(unreadable)?;
    let mut magic = Vec::new();
    file.by_ref().take(npy::MAGIC.len() as u64).read_to_end(&mut magic).map_err(unreadable)?;
    if magic == npy::MAGIC {
        return Ok((npy::read(file, size).map_err(unreadable)?, Vec::new()));
    }
    if magic.starts_with(ZIP_MAGIC) {
        return Err(Error::in_file(path, "this is an archive, such as .npz or .xlsx; save the points as .npy or CSV"));
    }
    let (points, warnings) =
        table::read(&Source::read(path, MAX_POINT_BYTES).map_err(|error| match paths::extension(path).as_str() {
            "npy" if error.kind() == ErrorKind::InvalidFile => {
                Error::in_file(path, "this is not a NumPy file; write it with numpy.save")
            }
            _ => error,
        })?)?;
    Ok((vec![points], warnings))
}
