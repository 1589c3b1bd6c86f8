//! The one error type: bad input, with where it was found.

use std::{
    fmt,
    path::{Path, PathBuf},
};

/// What is wrong with a file or a setting. It prints as `file:line: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

/// The result of anything that reads users' input.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { file: None, line: None, cause: cause.to_string() }
    }

    pub(crate) fn in_file(file: &Path, cause: impl fmt::Display) -> Self {
        Self { file: Some(file.to_owned()), ..Self::new(cause) }
    }

    /// `line` counts from 1.
    pub(crate) fn at_line(file: &Path, line: usize, cause: impl fmt::Display) -> Self {
        Self { line: Some(line), ..Self::in_file(file, cause) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(formatter, "{}:{line}: {}", file.display(), self.cause),
            (Some(file), None) => write!(formatter, "{}: {}", file.display(), self.cause),
            (None, _) => formatter.write_str(&self.cause),
        }
    }
}

impl std::error::Error for Error {}
