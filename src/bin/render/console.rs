//! All the program's printing. Unlike `println!`, none of it panics when the reader has gone.

use std::{
    fmt::Display,
    io::{self, ErrorKind, Write},
    path::Path,
};

use evenlight::Image;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::Result;

/// Prints a line of results to standard output.
pub fn result(line: impl Display) -> Result {
    write_result(line.to_string().as_bytes())
}

/// Prints a path to standard output byte for byte, so that a script can open it even if it is not UTF-8.
pub fn result_path(path: &Path) -> Result {
    write_result(path.as_os_str().as_encoded_bytes())
}

fn write_result(line: &[u8]) -> Result {
    stream(|stdout| stdout.write_all(&[line, b"\n"].concat()))
}

/// Lets `write` print results until it is done or the reader has gone.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    match write(&mut io::stdout().lock()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(format!("standard output cannot be written: {cause}").into())
        }
        _ => Ok(()),
    }
}

/// Prints a line to standard error. If that fails, there is nowhere left to say so.
pub fn note(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Prints a warning to standard error.
pub fn warning(line: impl Display) {
    note(format_args!("warning: {line}"));
}

/// Opens an image, and prints the warnings about its file.
pub fn open_image(path: &Path) -> evenlight::Result<Image> {
    Image::open(path).inspect(|image| warn_of(image, path))
}

/// Prints the warnings about an image's file.
pub fn warn_of(image: &Image, path: &Path) {
    image.warnings().iter().for_each(|cause| warning(format_args!("{}: {cause}", path.display())));
}

/// Returns a progress bar with the time left. It shows only if standard error is a terminal, and clears itself when
/// dropped.
pub fn progress_bar(steps: u64, quiet: bool) -> ProgressBar {
    if quiet {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{prefix}{wide_bar} {percent:>3}%  {elapsed} gone, {eta} left");
    ProgressBar::new(steps).with_style(style.expect("the template is valid")).with_finish(ProgressFinish::AndClear)
}
