//! Regression tests against reference files.

use std::{env, path::Path};

use evenlight_io::Result;

use super::{Options, compare};
use crate::Image;

/// The environment variable that makes an assertion replace its reference.
const RENEW: &str = "EVENLIGHT_RENEW";

/// Asserts that `image` is the same as the file `reference`, by [`compare`] with the default options.
///
/// A failure leaves the image and a heat map beside the reference, as `NAME.actual.exr` and `NAME.diff.png`. With
/// `EVENLIGHT_RENEW=1` in the environment, the image becomes the reference instead.
///
/// # Panics
/// If the images differ or cannot be compared, or if the reference is missing or cannot be read or renewed.
#[track_caller]
pub fn assert_matches(image: &Image, reference: impl AsRef<Path>) {
    assert_matches_with(image, reference, &Options::default());
}

/// Does what [`assert_matches`] does, with other options.
///
/// # Panics
/// Where [`assert_matches`] does, and if an option is out of range.
#[track_caller]
pub fn assert_matches_with(image: &Image, reference: impl AsRef<Path>, options: &Options) {
    match guard(image, reference.as_ref(), options, &mut |warning| eprintln!("warning: {warning}")) {
        Ok(None) => {}
        Ok(Some(complaint)) => panic!("{complaint}"),
        Err(error) => panic!("{error}"),
    }
}

/// Does what [`assert_matches_with`] does, but returns why the image fails, or `None` if it passes.
#[doc(hidden)]
pub fn guard(image: &Image, path: &Path, options: &Options, warn: &mut dyn FnMut(String)) -> Result<Option<String>> {
    if env::var_os(RENEW).is_some_and(|value| value == "1") {
        return renew(image, path).map(|()| None);
    }
    let advised = |complaint| format!("{}: {complaint}\nRun with {RENEW}=1 to accept the image.", path.display());
    Ok(complaint(image, path, options, warn)?.map(advised))
}

fn renew(image: &Image, path: &Path) -> Result<()> {
    super::check_usable(image, "the image")?;
    image.save(path)
}

fn complaint(image: &Image, path: &Path, options: &Options, warn: &mut dyn FnMut(String)) -> Result<Option<String>> {
    if !path.exists() {
        return Ok(Some("there is no such reference".into()));
    }
    let report = match compare(image, &Image::open(path)?, options) {
        Ok(report) if report.same() => {
            report.warning().inspect(|warning| warn(format!("{}: {warning}", path.display())));
            return Ok(None);
        }
        Ok(report) => report,
        Err(error) => return Ok(Some(error.to_string())),
    };
    let [actual, heat_map] = ["actual.exr", "diff.png"].map(|ending| path.with_extension(ending));
    Ok(Some(match image.save(&actual).and_then(|()| report.heat_map().save(&heat_map)) {
        Ok(()) => format!("{report}\nSee {} and {}.", actual.display(), heat_map.display()),
        Err(error) => format!("{report}\n{error}"),
    }))
}
