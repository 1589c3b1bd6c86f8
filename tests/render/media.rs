//! Participating media, against closed forms.

use std::f64::consts::PI;

use crate::support::{OVERHEAD, WHITE_SKY, assert_mean_by_every_strategy, assert_uniform, mean, parse, sheet, small};

const PUFF: &str = "grid = '../xml/assets/puff.vol', transform = [{ translate = -0.5 }, { scale = 2 }]";

#[test]
fn a_medium_that_absorbs_nothing_is_invisible_in_a_furnace() {
    let outside = "position = [0.5, 1, 4], look_at = [0, 0, 0], fov = 25";
    for (medium, wall, camera) in [
        ("sigma_t = 2".to_owned(), "invisible", outside),
        ("sigma_t = [0.5, 1, 3], g = 0.7".to_owned(), "invisible", outside),
        ("sigma_t = 1, g = -0.5".to_owned(), "glass", outside),
        ("sigma_t = 2".to_owned(), "invisible", "position = [0.1, 0.2, 0.3], look_at = [1, 0, 0]"),
        (format!("sigma_t = 12, {PUFF}"), "invisible", outside),
        (format!("sigma_t = [2, 4, 6], g = 0.3, {PUFF}"), "invisible", outside),
    ] {
        let text = format!(
            "camera = {{ {camera} }}\nrender.max_depth = -1\n{WHITE_SKY}\nmedia.it = {{ albedo = 1, {medium} }}
            materials.it = {{ type = '{wall}', medium = 'it' }}\nshapes = [{{ type = 'box', material = 'it' }}]"
        );
        assert_mean_by_every_strategy(&text, 8192, 1.0, 0.015);
    }
}

#[test]
fn absorption_follows_beers_law_wherever_the_medium_is_put() {
    let block = |material: &str, top: f64, bottom: f64| {
        let (half, middle) = ((top - bottom) / 2.0, top.midpoint(bottom));
        format!(
            "{{ type = 'box', material = '{material}', transform = [{{ scale = [3, 3, {half}] }}, {{ translate = [0, 0, {middle}] }}] }},"
        )
    };
    // The camera is at a height of 1, and the lamp at −3.
    for (world, shapes, depth) in [
        ("medium = 'thin'", String::new(), 1.0f64),
        ("", block("thin", 0.0, -2.0), 0.5),
        ("", block("thin", 2.0, -1.0), 0.5),
        ("", block("thin", 0.0, -3.0), 0.75),
        ("", block("thin", 3.0, -2.0) + &block("dense", 2.0, 0.0), 1.5),
        ("", block("thin", 0.0, -1.0) + &block("dense", -1.0, -2.0), 1.25),
        ("medium = 'thin'", block("clear", 0.0, -2.0), 0.5),
    ] {
        let text = format!(
            "{OVERHEAD}\n{world}\nshapes = [{shapes} {{ {}, emission = 1, material = 'black' }}]
            media = {{ thin = {{ sigma_t = 0.25, albedo = 0 }}, dense = {{ sigma_t = 1, albedo = 0 }} }}
            [materials]
            thin = {{ type = 'invisible', medium = 'thin' }}\ndense = {{ type = 'invisible', medium = 'dense' }}
            clear = {{ type = 'glass', ior = 1 }}\nblack = {{ type = 'diffuse', color = 0 }}",
            sheet(-3.0, 2.0)
        );
        assert_uniform(&small(&text, 64), (-depth).exp(), 1e-4, &text);
    }
}

#[test]
fn sunlight_that_scatters_once_in_a_slab_has_its_closed_form() {
    for g in [0.0, 0.6, -0.3f64] {
        // The slab stands on a white floor, which gets the light that is left.
        let text = format!(
            "{OVERHEAD}\nrender.max_depth = 2\nmedia.it = {{ sigma_t = 0.7, albedo = 0.8, g = {g} }}
            materials = {{ it = {{ type = 'invisible', medium = 'it' }}, white = {{ type = 'diffuse', color = 1 }} }}
            shapes = [{{ type = 'box', material = 'it', transform = [{{ scale = [2, 2, 0.5] }}] }}, {{ {}, material = 'white' }}]
            lights = [{{ type = 'directional', direction = [0, 0, -1], irradiance = 1 }}]",
            sheet(-0.5, 3.0)
        );
        let (backwards, left) = ((1.0 - g * g) / (4.0 * PI * (1.0 + g).powi(3)), (-1.4f64).exp());
        let (found, expected) = (mean(&small(&text, 4096)), 0.8 * backwards * (1.0 - left) / 2.0 + left / PI);
        assert!((found / expected - 1.0).abs() < 3e-3, "{g}: {found}, not {expected}");
    }
}

#[test]
fn a_sky_outside_an_endless_medium_is_warned_of() {
    let scene = parse(&format!("{OVERHEAD}\n{WHITE_SKY}\nmedium = 'it'\nmedia.it = {{ sigma_t = 0.1 }}"));
    assert!(scene.warnings()[0].contains("has no end"), "{:?}", scene.warnings());
}
