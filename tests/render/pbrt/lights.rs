//! Lights, by what they do to a white floor or to the camera.

use std::f64::consts::PI;

use super::*;
use crate::support::{assert_pixels, assert_uniform};

fn on_floor(light: &str) -> String {
    format!("AttributeBegin {light} AttributeEnd {WHITE} {SQUARE}")
}

/// The radiance of the floor under a point of intensity 1 at a height of 2.
fn under_point(x: f64, y: f64) -> f64 {
    2.0 / x.hypot(y).hypot(2.0).powi(3) / PI
}

#[test]
fn points() {
    for (keys, intensity) in [("", 1.0), (r#""rgb I" [2 2 2] "float scale" 3"#, 6.0), (r#""float power" 10"#, 2.5 / PI)]
    {
        let light = format!(r#"Translate 0 0 1 LightSource "point" "point3 from" [0 0 1] {keys}"#);
        assert_pixels(&overhead(&on_floor(&light)), |x, y| intensity * under_point(x, y), 0.003, keys);
    }
}

#[test]
fn spots_fade_with_a_smoothstep_of_the_cosine() {
    let [inner, outer] = [10f64, 30.0].map(|it| it.to_radians().cos());
    let share = |x: f64, y: f64| {
        let along = ((2.0 / x.hypot(y).hypot(2.0) - outer) / (inner - outer)).clamp(0.0, 1.0);
        along * along * (3.0 - 2.0 * along)
    };
    for (keys, intensity) in [("", 1.0), (r#""float power" 1"#, 1.0 / (PI * (2.0 - inner - outer)))] {
        let light =
            format!(r#"LightSource "spot" "point3 from" [0 0 2] "point3 to" [0 0 0] "float conedeltaangle" 20 {keys}"#);
        assert_pixels(&overhead(&on_floor(&light)), |x, y| intensity * share(x, y) * under_point(x, y), 0.005, keys);
    }
}

#[test]
fn a_projection_shines_its_image() {
    let light =
        r#"Translate 0 0 2 Rotate 180 0 1 0 LightSource "projection" "float fov" 28.0725 "string filename" "a.pfm""#;
    let image = picture(OVERHEAD, &on_floor(light), &[("a.pfm", &pfm(2, |x, y| [[1.0, 2.0], [3.0, 4.0]][y][x]))]);
    let slide = |x: f64, y: f64| [[1.0, 2.0], [3.0, 4.0]][usize::from(y < 0.0)][usize::from(x < 0.0)];
    assert_pixels(
        &image,
        |x, y| if x.abs().max(y.abs()) < 0.5 { slide(x, y) * under_point(x, y) } else { 0.0 },
        0.005,
        light,
    );
}

#[test]
fn distant_lights() {
    for (keys, irradiance) in [(r#""rgb L" [3 3 3]"#, 3.0), (r#""float illuminance" 5 "float scale" 2"#, 10.0)] {
        let light =
            format!(r#"Rotate 60 1 0 0 LightSource "distant" "point3 from" [0 0 1] "point3 to" [0 0 0] {keys}"#);
        assert_uniform(&overhead(&on_floor(&light)), irradiance / 2.0 / PI, 1e-4, keys);
    }
}

#[test]
fn spectra_have_a_luminance_of_one() {
    // These are the CIE's illuminants A and E in linear sRGB.
    for (options, spectrum, expected) in [
        ("", r#""blackbody L" 2856"#, [1.845, 0.826, 0.233]),
        ("", r#""spectrum L" "stdillum-A""#, [1.845, 0.826, 0.233]),
        ("", r#""spectrum L" [300 7 900 7]"#, [1.205, 0.948, 0.909]),
        (r#"ColorSpace "rec2020""#, r#""rgb L" [1 .5 .5]"#, [1.330, 0.438, 0.491]),
    ] {
        assert_color(&overhead(&format!("{options} {SKY} {spectrum}")), expected, 0.003, spectrum);
    }
}

#[test]
fn area_lights() {
    let lamp = |keys: &str, shape: &str| overhead(&format!(r#"AreaLightSource "diffuse" {keys} {shape}"#));
    let (disk, upturned) = (r#"Shape "disk" "float radius" 2"#, format!("Scale 1 -1 -1 {SQUARE}"));
    for (keys, shape, expected) in [
        (r#""rgb L" [2 2 2] "float scale" 3"#, SQUARE, 6.0),
        ("", &upturned, 0.0),
        (r#""bool twosided" true"#, &upturned, 1.0),
        (r#""float power" 8"#, disk, 2.0 / (PI * PI)),
        (r#""float power" 8 "bool twosided" true"#, disk, 1.0 / (PI * PI)),
        (r#""float power" 8"#, r#"Shape "sphere" "float radius" 2"#, 0.5 / (PI * PI)),
        (r#""float power" 8"#, r#"Shape "bilinearmesh" "point3 P" [-1 -1 0 1 -1 0 -1 1 0 1 1 0]"#, 2.0 / PI),
        (r#""float power" 8"#, SQUARE, 4.0 / PI),
    ] {
        assert_uniform(&lamp(keys, shape), expected, 1e-4, keys);
    }
    // Each triangle has the whole power. These have areas of 4 and 8.
    let uneven = r#"Shape "trianglemesh" "point3 P" [0 -2 0 0 2 0 -2 0 0 4 0 0] "integer indices" [0 1 2 0 3 1]"#;
    assert_pixels(
        &lamp(r#""float power" 8"#, uneven),
        |x, _| if x < 0.0 { 2.0 / PI } else { 1.0 / PI },
        1e-3,
        "uneven",
    );
    let world = format!(r#"AreaLightSource "diffuse" "string filename" "a.pfm" {SQUARE}"#);
    let image = picture(OVERHEAD, &world, &[("a.pfm", &pfm(2, |_, y| y as f32))]);
    assert_pixels(&image, |_, y| (0.5 - y).clamp(0.0, 1.0), 0.005, "image");
}

#[test]
fn a_light_with_no_alpha_shines_unseen() {
    // A disk whose radius is its height fills half of the sky's cosine-weighted area.
    let lamp = r#"AreaLightSource "diffuse" "bool twosided" true Translate 0 0 2 Shape "disk" "float radius" 2 "float alpha" 0"#;
    let zoomed = format!(r#"{OVERHEAD} "float screenwindow" [-.01 .01 -.01 .01]"#);
    assert_color(&picture(&zoomed, &on_floor(lamp), &[]), [0.5; 3], 0.003, "floor");
    assert_uniform(&overhead(&format!(r#"Material "conductor" {SQUARE} {lamp}"#)), 0.0, 0.0, "mirror");
}

#[test]
fn infinite_lights_add_up() {
    assert_uniform(
        &overhead(&format!(r#"{SKY} "float illuminance" 2 {SKY} "rgb L" [3 3 3]"#)),
        2.0 / PI + 3.0,
        1e-5,
        "constants",
    );
    let world = format!(r#"{SKY} "string filename" "a.pfm" "float scale" 2 {SKY}"#);
    assert_uniform(&picture(OVERHEAD, &world, &[("a.pfm", &pfm(2, |_, _| 3.0))]), 7.0, 1e-5, "a map and a constant");
}

#[test]
fn a_map_is_an_equal_area_square() {
    // The top of the square is −y, its right is +x, its middle +z and its corners −z.
    let (map, sky) = (pfm(5, |x, y| (1 + x + 10 * y) as f32), format!(r#"{SKY} "string filename" "a.pfm""#));
    let turns =
        [("Rotate 180 1 0 0", 23.0), ("Rotate 90 0 1 0", 25.0), ("Rotate -90 0 1 0", 21.0), ("Rotate 90 1 0 0", 3.0)];
    for (turn, expected) in turns {
        assert_uniform(&picture(OVERHEAD, &format!("{turn} {sky}"), &[("a.pfm", &map)]), expected, 1e-5, turn);
    }
    // A texel of a map of 8 × 8 has a solid angle of π / 16. This one, beside the middle, has a mean cosine of 89 / 96.
    let sun = pfm(8, |x, y| if (x, y) == (4, 3) { 16.0 } else { 0.0 });
    assert_mean(&on_floor(&sky), &[("a.pfm", &sun)], 89.0 / 96.0, 0.01);
}

#[test]
fn the_sky_is_seen_only_through_a_portal() {
    // The portal is the half of a plane above the floor that lies on the side of +x.
    let half = r#""point3 portal" [0 -1e3 1 0 1e3 1 1e3 1e3 1 1e3 -1e3 1]"#;
    let world = on_floor(&format!("{SKY} {half}"));
    assert_pixels(&overhead(&world), |x, _| (1.0 + x / x.hypot(1.0)) / 2.0, 0.03, "half");
    assert_mean(&world, &[], 0.5, 0.01);
    assert_mean(&on_floor(&format!(r#"{SKY} {half} "spectrum L" [300 4 900 4]"#)), &[], 2.0 * 1.0207, 0.01);
    assert_uniform(&overhead(&format!("{SKY} {half}")), 0.0, 0.0, "looking away");
}
