//! Mitsuba's `<film>` and `<rfilter>` plugins, as settings.

use evenlight_image::{Layer, MAX_SIDE};
use evenlight_io::Result;

use super::plugin::Plugin;
use crate::{Filter, Profile, Settings};

/// Sets the image's size and filter, to Mitsuba's defaults if there is no film.
pub(super) fn read(film: Option<Plugin>, settings: &mut Settings) -> Result<()> {
    (settings.width, settings.height) = (768, 576);
    settings.filter = Filter { profile: Profile::Gaussian, scale: 1.0, inside_only: true };
    let Some(film) = film else { return Ok(()) };
    match film.kind() {
        "hdrfilm" | "tiledhdrfilm" => {}
        "ldrfilm" => {
            film.warn("is replaced by `hdrfilm`, with no tone mapping");
            film.ignore(&["exposure", "gamma", "tonemap_method", "key", "burn"]);
        }
        _ => return Err(film.unsupported(&["hdrfilm"])),
    }
    film.ignore(&["file_format", "component_format", "compensate", "banner", "attach_log"]);
    settings.width = film.count("width", settings.width, 1..=MAX_SIDE)?;
    settings.height = film.count("height", settings.height, 1..=MAX_SIDE)?;
    settings.validate().map_err(|cause| film.error(format!("is too large: {cause}")))?;
    let (left, top) = (film.count("crop_offset_x", 0, 0..=MAX_SIDE)?, film.count("crop_offset_y", 0, 0..=MAX_SIDE)?);
    let columns = film.count("crop_width", settings.width, 1..=MAX_SIDE)?;
    let window = [left, top, columns, film.count("crop_height", settings.height, 1..=MAX_SIDE)?];
    settings.crop = Some(window).filter(|_| window != [0, 0, settings.width, settings.height]);
    settings.validate().map_err(|cause| film.error(format!("is cropped wrongly: {cause}")))?;
    if let Some(format) = film.get("pixel_format") {
        let opaque = ["rgb", "luminance", "xyz"].map(|name| (name, false));
        let with_alpha = ["rgba", "luminance_alpha", "luminanceAlpha", "xyza"].map(|name| (name, true));
        let has_alpha = format.choice(&[&opaque[..], &with_alpha].concat())?;
        settings.layers.extend(has_alpha.then_some(Layer::Alpha));
        if !format.text()?.trim().to_ascii_lowercase().starts_with("rgb") {
            format.warn(if has_alpha { "is taken to be `rgba`" } else { "is taken to be `rgb`" });
        }
    }
    // The second is what Mitsuba 0.6 calls it.
    let border = film.boolean("sample_border", false)? | film.boolean("high_quality_edges", false)?;
    settings.filter.inside_only = !border;
    if let Some(filter) = film.child("rfilter")? {
        let read = film.attempt(|| profile(&filter)).inspect(|_| filter.finish());
        (settings.filter.profile, settings.filter.scale) = read.unwrap_or((Profile::Box, 1.0));
    }
    film.finish();
    Ok(())
}

/// Returns a filter's profile and the factor that widens it.
fn profile(filter: &Plugin) -> Result<(Profile, f32)> {
    let width = |name, default| filter.number(name, default, 1e-3..=1e3).map(|width| (width / default) as f32);
    match filter.kind() {
        "box" => Ok((Profile::Box, 1.0)),
        "tent" => Ok((Profile::Tent, width("radius", 1.0)?)),
        "gaussian" => Ok((Profile::Gaussian, width("stddev", 0.5)?)),
        "mitchell" | "catmullrom" | "lanczos" => {
            filter.warn("is replaced by `tent`");
            filter.ignore(&["B", "C", "b", "c", "lobes"]);
            Ok((Profile::Tent, 1.0))
        }
        _ => Err(filter.unsupported(&["box", "tent", "gaussian"])),
    }
}
