//! Veach's figure in numbers: each technique fails somewhere, and their combination nowhere.

use std::ops::Range;

use evenlight::{Image, samplers::Independent};

use crate::support::{STRATEGIES, named_scene, settings};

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
    assert!(light > 10.0 * mis && mis < 2.0 * bsdf, "large light: mis {mis:e}, light {light:e}, bsdf {bsdf:e}");

    let [mis, light, bsdf] = estimates.each_ref().map(|estimate| variance_in(estimate, SMALL_LIGHT_IN_ROUGH_PLATE));
    assert!(bsdf > 10.0 * mis && mis < 2.0 * light, "small light: mis {mis:e}, light {light:e}, bsdf {bsdf:e}");
}
