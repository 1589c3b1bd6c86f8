//! Files that may be gzipped, whatever their names.

use std::{
    io::{BufRead, BufReader, Read},
    path::Path,
};

use evenlight_io::{
    Error, Result, paths,
    text::{self, Source},
};
use flate2::bufread::MultiGzDecoder;

use crate::limits::{FREE_GZIP_BYTES, MAX_GZIP_RATIO};

/// Returns a path's extension in lower case, or the one before that if it is `gz`.
pub(crate) fn inner_extension(path: &Path) -> String {
    let outer = paths::extension(path);
    if outer == "gz" { paths::extension(&path.with_extension("")) } else { outer }
}

/// Returns the contents of a gzipped file, which are at most `max_bytes`, or `None` if it is not gzipped.
pub(crate) fn inflate(path: &Path, max_bytes: u64) -> Result<Option<Vec<u8>>> {
    let unreadable = |cause| Error::unreadable(path, cause);
    let (file, size) = text::open(path, max_bytes).map_err(unreadable)?;
    let mut file = BufReader::new(file);
    if !file.fill_buf().map_err(unreadable)?.starts_with(&[0x1f, 0x8b]) {
        return Ok(None);
    }
    let (most, mut bytes) = ((size * MAX_GZIP_RATIO).max(FREE_GZIP_BYTES).min(max_bytes), Vec::new());
    let read = MultiGzDecoder::new(file).take(most + 1).read_to_end(&mut bytes);
    read.map_err(|cause| Error::in_file(path, format!("cannot be decompressed: {cause}")))?;
    if bytes.len() as u64 > most {
        return Err(Error::in_file(path, format!("it grows past the limit of {} MiB when decompressed", most >> 20)));
    }
    Ok(Some(bytes))
}

/// Reads a text file of at most `max_bytes`, which may be gzipped.
pub(crate) fn read_text(path: &Path, max_bytes: u64) -> Result<Source> {
    inflate(path, max_bytes)?.map_or_else(|| Source::read(path, max_bytes), |bytes| Source::from_bytes(path, bytes))
}
