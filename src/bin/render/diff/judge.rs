//! Compares one pair, and accepts its image if that is asked for.

use std::{fs::File, io, path::Path, time::Instant};

use evenlight::{
    ErrorKind, Image,
    diff::{self, Options, Report},
    output,
};
use evenlight_io::paths;
use evenlight_report::diff::{Case, Status};

use super::super::{Result, console};
use super::pairs::Pair;

/// A pair's verdict, with all that could be read and measured.
pub struct Judged {
    pub case: Case,
    pub images: [Option<Image>; 2],
    pub report: Option<Report>,
}

/// A file that does not exist is an error, unless it `may_be_missing`.
pub fn judge(pair: &Pair, options: &Options, may_be_missing: bool) -> Judged {
    let start = Instant::now();
    let opened = rayon::join(|| console::open_image(&pair.image), || console::open_image(&pair.reference));
    let (ours, theirs) = (pair.image.display(), pair.reference.display());
    let is_missing = |error: &evenlight::Error| may_be_missing && error.kind() == ErrorKind::NotFound;
    let report = match &opened {
        (Ok(image), Ok(reference)) => diff::compare(image, reference, options)
            .map_err(|cause| (Status::Error, format!("{ours} against {theirs}: {cause}"))),
        (Err(error), _) | (_, Err(error)) if !is_missing(error) => Err((Status::Error, error.to_string())),
        (Ok(image), Err(_)) => Err(match diff::check_usable(image, "the image") {
            Ok(()) => (Status::Missing, format!("there is no reference {theirs}")),
            Err(cause) => (Status::Error, format!("{ours}: {cause}")),
        }),
        (Err(_), _) => Err((Status::Missing, format!("there is no image {ours}"))),
    };
    let (status, message) = match &report {
        Ok(report) => (if report.same() { Status::Same } else { Status::Different }, report.to_string()),
        Err((status, cause)) => (*status, format!("{}: {cause}", status.name())),
    };
    let (name, report) = (pair.name.display().to_string(), report.ok());
    let warning = report.as_ref().and_then(Report::warning);
    let case = Case { name, status, message, warning, seconds: start.elapsed().as_secs_f64() };
    Judged { case, images: [opened.0.ok(), opened.1.ok()], report }
}

impl Judged {
    /// Copies the image over its reference, if it failed and is fit to be one.
    pub fn update(&mut self, pair: &Pair) -> Result {
        let is_fit = self.images[0].as_ref().is_some_and(|image| diff::check_usable(image, "").is_ok());
        if is_fit && self.case.status.fails() {
            output::write(&pair.reference, |file| io::copy(&mut File::open(&pair.image)?, file).map(drop))?;
            (self.case.status, self.case.message) = (Status::Updated, format!("updated; it was {}", self.case.message));
        }
        Ok(())
    }
}

/// Fails unless a copy of the file `image` would be right under the name `reference`.
pub fn check_update(image: &Path, reference: &Path) -> Result {
    if output::is_stream(image)
        || output::is_stream(reference)
        || paths::extension(image) != paths::extension(reference)
    {
        return Err("--update copies the image, so both must be regular files with the same extension".into());
    }
    Ok(())
}
