//! Every sampler, estimator and instruction set converges to Mitsuba's image.

use evenlight::{Heuristic, Image, Sampler, Settings, SimdLevel, Strategy, diff, samplers::Sobol};

use crate::support::{
    BRIGHTER_LAMP, SCENES, every_sampler, named_scene, parse, project_path, render, scene_text, settings, values,
};

const REPLICATES: u32 = 16;
/// What two correct renderers may differ by, through tabulation and ray offsets.
const MODEL_TOLERANCE: f64 = 0.005;
/// The most noise in the overall level at which agreement still means something.
const MOST_NOISE: f64 = 0.005;

/// How the scene in `text` differs from Mitsuba's image `name`. `adjust` sees the samples of one replicate.
pub fn difference(name: &str, text: &str, sampler: &dyn Sampler, adjust: impl Fn(&mut Settings)) -> Option<String> {
    let (scene, reference) = (parse(text), Image::open(project_path(&format!("tests/references/{name}.exr"))).unwrap());
    let mut settings = settings(&scene, (reference.width(), reference.height()), 64);
    adjust(&mut settings);
    (settings.spp, settings.replicates) = (settings.spp * REPLICATES, REPLICATES);
    let image = evenlight::render(&scene, sampler, &settings).unwrap();
    let noise = level_noise(&image, &reference);
    assert!(noise <= MOST_NOISE, "too noisy to compare: the level is uncertain by {noise}");

    let mut options = diff::Options::default();
    options.tolerance = MODEL_TOLERANCE;
    let report = diff::compare(&image, &reference, &options).unwrap();
    (!report.same()).then(|| report.to_string())
}

/// The relative standard error of the image's mean, weighted so that visible lamps do not decide it.
fn level_noise(image: &Image, reference: &Image) -> f64 {
    let (mut level, mut variance) = (0.0, 0.0);
    for (&error, expected) in image.standard_errors().unwrap().as_flattened().iter().zip(values(reference)) {
        level += expected / (expected + 0.05);
        variance += (f64::from(error) / (expected + 0.05)).powi(2);
    }
    variance.sqrt() / level
}

/// Our own references need no tolerance, so they catch changes too small to set us apart from Mitsuba.
#[test]
fn every_scene_matches_its_snapshot() {
    for name in SCENES {
        let scene = named_scene(name);
        let mut settings = settings(&scene, (36, 24), 4096);
        settings.replicates = REPLICATES;
        diff::assert_matches(&render(&scene, &settings), project_path(&format!("tests/snapshots/{name}.exr")));
    }
}

#[test]
fn every_scene_agrees() {
    let differences = SCENES.map(|name| Some((name, difference(name, &scene_text(name), &Sobol, |s| s.spp = 128)?)));
    assert!(differences.iter().all(Option::is_none), "{differences:?}");
}

#[test]
fn slightly_wrong_scenes_differ() {
    for (name, right, wrong) in [
        ("cornell", BRIGHTER_LAMP.0, BRIGHTER_LAMP.1),
        ("veach_mis", "alpha = 0.05 ", "alpha = 0.06 "),
        ("lights", "\"beckmann\" }", "\"ggx\" }"),
        ("meshes", "smooth = true", "smooth = false"),
        ("meshes", "aperture = 0.3", "aperture = 0.2"),
    ] {
        let text = scene_text(name).replace(right, wrong);
        assert!(difference(name, &text, &Sobol, |s| s.spp = 128).is_some(), "{name} with {wrong} goes unnoticed");
    }
}

#[test]
fn every_sampler_agrees() {
    for sampler in every_sampler() {
        // One count is a power of two, and the other a prime.
        for (name, spp) in [("veach_mis", 64), ("cornell", 61)] {
            let found = difference(name, &scene_text(name), &*sampler, |settings| settings.spp = spp);
            assert_eq!(found, None, "{name} with {}", sampler.name());
        }
    }
}

#[test]
fn every_strategy_and_heuristic_agrees() {
    for name in ["lights", "meshes"] {
        for (strategy, heuristic) in [
            (Strategy::Light, Heuristic::Balance),
            (Strategy::Bsdf, Heuristic::Balance),
            (Strategy::Mis, Heuristic::Power),
            (Strategy::Mis, Heuristic::Cutoff),
            (Strategy::Mis, Heuristic::Maximum),
            (Strategy::Mis, Heuristic::Optimal),
        ] {
            let found = difference(name, &scene_text(name), &Sobol, |settings| {
                (settings.strategy, settings.heuristic) = (strategy, heuristic);
            });
            assert_eq!(found, None, "{name} with {strategy} and {heuristic}");
        }
    }
}

#[test]
fn several_samples_of_each_technique_agree() {
    for (name, strategy, heuristic, counts) in [
        ("veach_mis", Strategy::Mis, Heuristic::Balance, (4, 1)),
        ("veach_mis", Strategy::Mis, Heuristic::Power, (2, 5)),
        ("veach_mis", Strategy::Mis, Heuristic::Optimal, (3, 2)),
        ("veach_mis", Strategy::Mis, Heuristic::Maximum, (1, 4)),
        ("lights", Strategy::Mis, Heuristic::Cutoff, (2, 1)),
        ("lights", Strategy::Mis, Heuristic::Balance, (1, 3)),
        ("lights", Strategy::Light, Heuristic::Balance, (3, 2)),
        ("lights", Strategy::Bsdf, Heuristic::Balance, (2, 3)),
    ] {
        let found = difference(name, &scene_text(name), &Sobol, |settings| {
            (settings.spp, settings.strategy, settings.heuristic) = (32, strategy, heuristic);
            (settings.light_samples, settings.bsdf_samples) = counts;
        });
        assert_eq!(found, None, "{name} with {strategy}, {heuristic} and {counts:?} samples");
    }
}

/// Levels see the same sample values, so that only rounding, and the few paths that it turns, sets them apart.
#[test]
fn every_simd_level_gives_nearly_the_same_pixels() {
    for name in SCENES {
        let scene = named_scene(name);
        let mut settings = settings(&scene, (48, 32), 16);
        let best = render(&scene, &settings);
        for &level in SimdLevel::available() {
            settings.simd = level;
            let image = render(&scene, &settings);
            let close = values(&image).zip(values(&best)).filter(|(a, b)| (a - b).abs() <= 1e-3 * (b + 0.01)).count();
            let share = close as f64 / values(&best).count() as f64;
            assert!(share >= 0.995, "{name}: only {share} of the values at {level} are those at the best level");
        }
    }
}
