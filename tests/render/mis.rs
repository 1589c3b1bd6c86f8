//! Veach's figure in numbers: each technique fails somewhere, and their combination nowhere.

use std::ops::Range;

use evenlight::samplers::Independent;

use crate::{
    estimate::Estimate,
    support::{STRATEGIES, named_scene, settings},
};

const SIZE: (u32, u32) = (96, 64);

/// Columns and rows.
type Region = (Range<usize>, Range<usize>);
const LARGE_LIGHT_IN_SHARP_PLATE: Region = (71..78, 27..30);
const SMALL_LIGHT_IN_ROUGH_PLATE: Region = (18..25, 52..56);

fn variance_in(estimate: &Estimate, (columns, rows): Region) -> f64 {
    let start = |x, y| 3 * (y * SIZE.0 as usize + x);
    rows.flat_map(|y| &estimate.variance[start(columns.start, y)..start(columns.end, y)]).sum()
}

#[test]
fn mis_beats_each_technique_where_that_one_is_weak() {
    let scene = named_scene("veach_mis");
    let estimates = STRATEGIES.map(|strategy| {
        let mut settings = settings(&scene, SIZE, 64);
        settings.strategy = strategy;
        Estimate::render(&scene, &Independent, &settings)
    });

    let [mis, light, bsdf] = estimates.each_ref().map(|estimate| variance_in(estimate, LARGE_LIGHT_IN_SHARP_PLATE));
    assert!(light > 10.0 * mis && mis < 2.0 * bsdf, "large light: mis {mis:e}, light {light:e}, bsdf {bsdf:e}");

    let [mis, light, bsdf] = estimates.each_ref().map(|estimate| variance_in(estimate, SMALL_LIGHT_IN_ROUGH_PLATE));
    assert!(bsdf > 10.0 * mis && mis < 2.0 * light, "small light: mis {mis:e}, light {light:e}, bsdf {bsdf:e}");
}
