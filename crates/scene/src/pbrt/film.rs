//! `Film` and `PixelFilter`, as settings.

use evenlight_image::MAX_SIDE;
use evenlight_io::Result;
use glam::DVec3;

use super::{
    UPGRADE,
    entity::Entity,
    params::Params,
    spectrum::{Spectrum, of_chromaticity},
};
use crate::{Filter, Profile, Settings, description::Color};

/// Sets the image's size and crop, and returns the factor by which the film multiplies radiance.
pub(super) fn read(film: &Entity, settings: &mut Settings) -> Result<Color> {
    if film.kind.eq_ignore_ascii_case("image") {
        return Err(film.error(format!("is unknown: {UPGRADE}")));
    }
    if film.one_of("film", film.kind, &["rgb", "gbuffer", "spectral"])? != "rgb" {
        film.warn("is replaced by `rgb`, so its other channels are left out");
    }
    let params = film.params()?;
    params.ignore(&["filename", "savefp16", "diagonal", "coordinatesystem", "nbuckets", "lambdamin", "lambdamax"]);
    let size = [params.count("xresolution", 1280, 1..=MAX_SIDE)?, params.count("yresolution", 720, 1..=MAX_SIDE)?];
    let sized = Settings { width: size[0], height: size[1], crop: crop(&params, size)?, ..settings.clone() };
    sized.validate().map_err(|cause| film.error(format!("cannot be rendered: {cause}")))?;
    *settings = sized;

    params.warn("maxcomponentvalue", "is ignored, since clamping would bias the image");
    let has_sensor = params.string("sensor")?.is_some_and(|it| !it.eq_ignore_ascii_case("cie1931"));
    if has_sensor {
        params.warn("sensor", "is replaced by `cie1931`");
    }
    let mut gain =
        DVec3::splat(params.number("iso", 100.0, 0.0..=1e12)? / 100.0 * params.number("scale", 1.0, 0.0..=1e12)?);
    if let Some(temperature) = params.positive("whitebalance")? {
        params.warn("whitebalance", "is approximated by a factor on each channel");
        gain /= daylight(temperature.clamp(2000.0, 25000.0));
    }
    params.finish();
    Ok(gain.as_vec3())
}

/// Returns the colour of the CIE's daylight of this temperature, or that of a black body where there is none.
fn daylight(temperature: f64) -> DVec3 {
    let terms = match temperature {
        ..4000.0 => return Spectrum::Blackbody(temperature).emission(),
        ..7000.0 => [-4.607, 2.9678, 0.099_11, 0.244_063],
        _ => [-2.0064, 1.9018, 0.247_48, 0.237_04],
    };
    let x = terms.into_iter().fold(0.0, |sum, term| sum * 1000.0 / temperature + term);
    of_chromaticity(x, -3.0 * x * x + 2.87 * x - 0.275)
}

fn crop(params: &Params, [width, height]: [u32; 2]) -> Result<Option<[u32; 4]>> {
    let sides = [width, width, height, height].map(f64::from);
    let edges = match (params.get("cropwindow"), params.get("pixelbounds")) {
        (Some(window), _) => {
            let shares = window.array::<4>(-1e3..=1e3)?;
            // The product is rounded to single precision first, as in pbrt.
            [0, 1, 2, 3].map(|at| f64::from((shares[at] as f32 * sides[at] as f32).ceil()))
        }
        (None, Some(bounds)) => bounds.array(-1e9..=1e9)?,
        (None, None) => return Ok(None),
    };
    let [left, right, top, bottom] = [0, 1, 2, 3].map(|at| edges[at].clamp(0.0, sides[at]) as u32);
    let window = [left.min(right), top.min(bottom), left.abs_diff(right), top.abs_diff(bottom)];
    Ok(Some(window).filter(|_| window != [0, 0, width, height]))
}

pub(super) fn filter(filter: &Entity, settings: &mut Settings) -> Result<()> {
    let (kind, params) =
        (filter.one_of("filter", filter.kind, &["box", "triangle", "gaussian", "mitchell", "sinc"])?, filter.params()?);
    let default = match kind {
        "box" => 0.5,
        "gaussian" => 1.5,
        "sinc" => 4.0,
        _ => 2.0,
    };
    let radii = [params.number("xradius", default, 1e-3..=1e3)?, params.number("yradius", default, 1e-3..=1e3)?];
    let radius = (radii[0] * radii[1]).sqrt();
    if radii[0] != radii[1] {
        filter.warn(format!("must be round, so both its radii are taken to be {radius:.3}"));
    }
    let (profile, scale) = match kind {
        "box" => (Profile::Box, 2.0 * radius),
        "triangle" => (Profile::Tent, radius),
        "gaussian" => {
            let sigma = params.number("sigma", 0.5, 1e-3..=1e3)?;
            if radius < 2.0 * sigma {
                filter.warn("is cut off near its middle, and is replaced by a whole one that is as wide");
            }
            (Profile::Gaussian, spread(sigma, radius) / spread(0.5, 2.0))
        }
        _ => {
            params.ignore(&["B", "C", "tau"]);
            filter.warn("is replaced by a `triangle`, which has no negative lobes");
            (Profile::Tent, if kind == "sinc" { 1.0 } else { radius / 2.0 })
        }
    };
    settings.filter = Filter { profile, scale: scale as f32, inside_only: false };
    params.finish();
    Ok(())
}

/// Returns the standard deviation of a Gaussian that is lowered so as to end at `radius`.
fn spread(sigma: f64, radius: f64) -> f64 {
    let (height, reach) = (|x: f64| (-0.5 * (x / sigma).powi(2)).exp_m1(), radius.min(6.0 * sigma));
    let places = (0..256).map(|step| (f64::from(step) + 0.5) / 256.0 * reach);
    let moment = |power| places.clone().map(|x| x.powi(power) * (height(x) - height(reach))).sum::<f64>();
    (moment(2) / moment(0)).sqrt()
}
