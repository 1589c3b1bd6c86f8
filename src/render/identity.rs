//! What makes two renders the same, so that one can continue the other or be merged with it.

use evenlight_samplers::{Batch, SLOT_DIMENSIONS, Sampler};
use evenlight_scene::Settings;
use xxhash_rust::xxh3::Xxh3;

use crate::Scene;

/// Keys and values, as they stand in a file's header.
pub(super) type Entries = Vec<(String, String)>;

/// Lists all that decides the pixels, but for the sample count and the sampler's values.
pub(super) fn of(scene: &Scene, sampler: &dyn Sampler, settings: &Settings) -> Entries {
    let (filter, [left, top, width, height]) = (settings.filter, settings.window());
    let crop = format!("{left},{top} of {}x{}", settings.width, settings.height);
    let entries = [
        ("scene", format!("{:032x}", scene.fingerprint)),
        ("size", format!("{width}x{height}")),
        ("crop", if [width, height] == [settings.width, settings.height] { "none".into() } else { crop }),
        ("filter", format!("{} {} {}", filter.profile as u8, filter.scale, filter.inside_only)),
        ("hide_environment", (settings.hide_environment || settings.hide_emitters).to_string()),
        ("hide_lamps", scene.corrections.hides_lamps(settings).to_string()),
        ("corrections", scene.corrections.names(settings)),
    ];
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).chain(estimator(sampler, settings)).collect()
}

/// Lists the entries that every image records.
pub(super) fn estimator(sampler: &dyn Sampler, settings: &Settings) -> Entries {
    let entries = [
        ("sampler", sampler.name().to_owned()),
        ("replicates", settings.replicates.to_string()),
        ("seed", settings.seed.to_string()),
        ("max_depth", settings.max_depth.map_or(-1, i64::from).to_string()),
        ("strategy", settings.strategy.to_string()),
        ("heuristic", settings.heuristic.to_string()),
        ("light_choice", settings.light_choice.to_string()),
        ("light_samples", settings.light_samples.to_string()),
        ("bsdf_samples", settings.bsdf_samples.to_string()),
    ];
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// Hashes many of the first `taken` samples out of `count`. The hash tells whether a file of points has changed, and
/// whether a larger count keeps the samples of a smaller one.
pub(crate) fn sample_print(sampler: &dyn Sampler, taken: u32, count: u32) -> String {
    let indices: Vec<u32> = (0..taken).step_by(taken.div_ceil(1024) as usize).collect();
    let (pixels, mut hasher) = (vec![0; indices.len()], Xxh3::new());
    let mut columns: [Vec<f32>; SLOT_DIMENSIONS] = std::array::from_fn(|_| vec![0.0; indices.len()]);
    for slot in 0..32 {
        sampler.fill(
            &Batch::new(0, count, slot, &pixels, &indices),
            columns.each_mut().map(|column| Some(&mut column[..])),
        );
        columns.iter().flatten().for_each(|value| hasher.update(&value.to_le_bytes()));
    }
    format!("{:016x}", hasher.digest())
}

pub(super) fn value<'a>(entries: &'a [(String, String)], key: &str) -> Option<&'a str> {
    // Version 0.1.0 had no choice in these, and did not state them.
    let unstated = match key {
        "splat" | "hide_lamps" => Some("false"),
        "crop" | "corrections" => Some("none"),
        _ => None,
    };
    entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1.as_str()).or(unstated)
}

/// Describes the first way in which `found` departs from `expected`.
pub(super) fn difference(found: &[(String, String)], expected: &[(String, String)]) -> Option<String> {
    let mut keys =
        ["scene", "corrections", "filter", "splat"].into_iter().chain(expected.iter().map(|(key, _)| key.as_str()));
    let key = keys.find(|key| value(found, key) != value(expected, key))?;
    let wanted = value(expected, key)?;
    let is_old = !found.iter().any(|entry| entry.0 == "corrections");
    Some(match key {
        "scene" if is_old => {
            "it is of another scene, the scene's files have changed, or version 0.1.0 made it and read them wrongly, \
             which makes its sums wrong; the file is kept"
                .to_owned()
        }
        "corrections" if is_old => format!(
            "version 0.1.0 made it, and the rendering of {wanted} has been corrected since, so its sums are of another \
             image; the file is kept"
        ),
        "scene" | "corrections" => "it is of another scene, or the scene's files have changed".to_owned(),
        "splat" if wanted == "true" => {
            "it was made with --sample-filter, or by a version that did not splat".to_owned()
        }
        "splat" => "it was made by splatting, without --sample-filter".to_owned(),
        "samples" => "its sampler gave other values".to_owned(),
        _ => format!("its {key} is `{}`, not `{wanted}`", value(found, key).unwrap_or("unset").escape_debug()),
    })
}
