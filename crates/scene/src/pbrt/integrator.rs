//! `Integrator`, `Sampler` and `Option`, as settings.

use evenlight_io::Result;

use super::{UPGRADE, entity::Entity, lexer::Lexer};
use crate::Settings;

#[rustfmt::skip]
const INTEGRATORS: [&str; 11] = [
    "volpath", "path", "simplepath", "simplevolpath", "randomwalk", "bdpt", "mlt", "sppm", "lightpath",
    "ambientocclusion", "function",
];
/// pbrt's samplers, and the nearest of ours.
const SAMPLERS: [(&str, &str); 7] = [
    ("zsobol", "zsobol"),
    ("sobol", "sobol"),
    ("paddedsobol", "supercube"),
    ("pmj02bn", "pmj02"),
    ("halton", "halton"),
    ("stratified", "stratified"),
    ("independent", "independent"),
];

/// Sets the depth, and returns whether the integrator renders media.
pub(super) fn read(integrator: &Entity, settings: &mut Settings) -> Result<bool> {
    if ["directlighting", "whitted"].contains(&integrator.kind) {
        return Err(integrator.error(format!("is unknown: {UPGRADE}")));
    }
    let (kind, params) = (integrator.one_of("integrator", integrator.kind, &INTEGRATORS)?, integrator.params()?);
    settings.max_depth = Some(params.count("maxdepth", 5, 0..=i32::MAX as u32)? + 1);
    if params.boolean("regularize", false)? {
        params.warn("regularize", "is ignored, since it would bias the image");
    }
    if INTEGRATORS[..5].contains(&kind) {
        params.ignore(&["lightsampler", "samplelights", "samplebsdf"]);
        params.finish();
    } else {
        integrator.warn("is replaced by the path tracer, and only its `maxdepth` is read");
    }
    Ok(["volpath", "simplevolpath", "bdpt", "mlt"].contains(&kind))
}

/// Sets the number of samples, and returns the name of our sampler if the scene names one.
pub(super) fn sampler(sampler: &Entity, settings: &mut Settings) -> Result<Option<String>> {
    settings.spp = 16;
    if sampler.kind.is_empty() {
        return Ok(None);
    }
    if ["02sequence", "lowdiscrepancy", "maxmindist", "random"].contains(&sampler.kind) {
        return Err(sampler.error(format!("is unknown: {UPGRADE}")));
    }
    let (kind, params) = (sampler.one_of("sampler", sampler.kind, &SAMPLERS.map(|it| it.0))?, sampler.params()?);
    settings.spp = match kind {
        "stratified" => params.count("xsamples", 4, 1..=65_535)? * params.count("ysamples", 4, 1..=65_535)?,
        _ => params.count("pixelsamples", if kind == "independent" { 4 } else { 16 }, 1..=u32::MAX)?,
    };
    if params.get("seed").is_some() {
        settings.seed = params.number("seed", 0.0, -1e15..=1e15)? as i64 as u64;
    }
    if !params.boolean("jitter", true)? {
        params.warn("jitter", "is always on, since the image would be biased without it");
    }
    params.ignore(&["randomization"]);
    params.finish();
    Ok(SAMPLERS.iter().find(|it| it.0 == kind).map(|it| it.1.to_owned()))
}

/// The options that would change the picture come first.
#[rustfmt::skip]
const OPTIONS: [&str; 11] = [
    "disablepixeljitter", "forcediffuse", "seed", "disabletexturefiltering", "disablewavelengthjitter", "wavefront",
    "displacementedgescale", "msereferenceimage", "msereferenceout", "rendercoordsys", "pixelstats",
];

pub(super) fn option(option: &Entity, seed: &mut u64) -> Result<()> {
    let name = option.kind.split_whitespace().last().unwrap_or_default().replace(['-', '_'], "");
    let (name, mut values) = (option.one_of("option", &name, &OPTIONS)?, Lexer(option.text).map(|it| it.text().trim()));
    let (Some(value), None) = (values.next(), values.next()) else { return Err(option.error("needs one value")) };
    if name == "seed" {
        *seed = value.parse::<i64>().map_err(|_| option.error("needs a whole number"))? as u64;
    } else if OPTIONS[..2].contains(&name) && !value.eq_ignore_ascii_case("false") {
        option.warn("is not supported, and is ignored");
    }
    Ok(())
}
