//! Veach's figure in numbers: each technique fails somewhere, and their combination nowhere.

use std::ops::Range;

use evenlight::{Heuristic, Image, Scene, Settings, samplers::Independent};

use crate::support::{OVERHEAD, STRATEGIES, WHITE_SKY, mean, named_scene, parse, settings, sheet, values};

const SIZE: (u32, u32) = (96, 64);

/// Columns and rows.
type Region = (Range<usize>, Range<usize>);
const LARGE_LIGHT_IN_SHARP_PLATE: Region = (71..78, 27..30);
const SMALL_LIGHT_IN_ROUGH_PLATE: Region = (18..25, 52..56);

fn variance_in(image: &Image, (columns, rows): Region) -> f64 {
    let start = |x, y| y * SIZE.0 as usize + x;
    let errors = image.standard_errors().unwrap();
    rows.flat_map(|y| errors[start(columns.start, y)..start(columns.end, y)].as_flattened())
        .map(|&error| f64::from(error).powi(2))
        .sum()
}

#[test]
fn mis_beats_each_technique_where_that_one_is_weak() {
    let scene = named_scene("veach_mis");
    let estimates = STRATEGIES.map(|strategy| {
        let mut settings = settings(&scene, SIZE, 1024);
        (settings.strategy, settings.replicates) = (strategy, 16);
        evenlight::render(&scene, &Independent, &settings).unwrap()
    });

    let [mis, light, bsdf] = estimates.each_ref().map(|estimate| variance_in(estimate, LARGE_LIGHT_IN_SHARP_PLATE));
    // Over seeds, light sampling has 650 to 2,500 times the variance of MIS here, and BSDF sampling 1.8 times or more.
    assert!(light > 300.0 * mis && bsdf > 1.3 * mis, "large light: mis {mis:e}, light {light:e}, bsdf {bsdf:e}");

    let [mis, light, bsdf] = estimates.each_ref().map(|estimate| variance_in(estimate, SMALL_LIGHT_IN_ROUGH_PLATE));
    // Here BSDF sampling has 2,000 times or more, and light sampling is within 2% of MIS.
    assert!(
        bsdf > 1000.0 * mis && (mis / light - 1.0).abs() < 0.06,
        "small light: mis {mis:e}, light {light:e}, bsdf {bsdf:e}"
    );
}

/// The mean of an image, and the mean variance of its pixels.
fn measure(scene: &Scene, settings: &Settings, heuristic: Heuristic) -> (f64, f64) {
    let mut settings = settings.clone();
    (settings.heuristic, settings.replicates) = (heuristic, 8);
    let image = evenlight::render(scene, &Independent, &settings).unwrap();
    let squares = image.standard_errors().unwrap().as_flattened().iter().map(|&error| f64::from(error).powi(2));
    (mean(&image), squares.sum::<f64>() / values(&image).count() as f64)
}

/// A floor under an even sky is BSDF sampling's perfect case. Balance spoils it, and optimal weights restore it.
#[test]
fn optimal_weights_remove_the_noise_that_a_needless_technique_adds() {
    let scene = parse(&format!("{OVERHEAD}\n{WHITE_SKY}\nshapes = [{{ {} }}]", sheet(0.0, 9.0)));
    let mut settings = settings(&scene, (12, 12), 4096);
    // The default would leave such a sky to BSDF sampling from the start.
    settings.light_choice = evenlight::LightChoice::Uniform;
    let [balance, optimal] = [Heuristic::Balance, Heuristic::Optimal].map(|it| measure(&scene, &settings, it));
    assert!((optimal.0 - 0.5).abs() < 1e-3 && optimal.1 < 0.5 * balance.1, "{optimal:?} beside {balance:?}");
}

#[test]
fn every_heuristic_gives_the_same_mean_through_masks_fog_and_filters() {
    let (floor, veil, lamp) = (sheet(0.0, 9.0), sheet(1.5, 1.0), sheet(2.0, 1.5));
    let shapes = format!(
        "materials.veil = {{ type = 'diffuse', opacity = 0.5 }}
        materials.floor = {{ type = 'plastic', alpha = 0.3, color = [0.6, 0.3, 0] }}
        shapes = [
            {{ {floor}, material = 'floor' }},
            {{ {veil}, material = 'veil' }},
            {{ {lamp}, flip = true, emission = [0, 2, 3] }},
        ]
        lights = [{{ type = 'environment', radiance = [1, 0, 1] }}, {{ type = 'point', position = [1, 0, 1.2], intensity = 1 }}]"
    );
    let fog = "media.fog = { sigma_t = 0.3, albedo = 0.8 }\nmedium = 'fog'";
    for (extra, crop) in [("", None), (fog, None), ("film.filter = 'gaussian'", Some([3, 2, 4, 5]))] {
        let scene = parse(&format!("{OVERHEAD}\n{extra}\n{shapes}"));
        let mut settings = settings(&scene, (8, 8), 4096);
        settings.crop = crop;
        let (expected, variance) = measure(&scene, &settings, Heuristic::Balance);
        for heuristic in [Heuristic::Cutoff, Heuristic::Maximum, Heuristic::Optimal] {
            let (found, own) = measure(&scene, &settings, heuristic);
            let margin = 4.0 * ((variance + own) / 16.0).sqrt();
            assert!(
                (found - expected).abs() < margin,
                "{heuristic} with `{extra}`: {found}, not {expected} ± {margin}"
            );
        }
    }
}
