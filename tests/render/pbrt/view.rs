//! Cameras and films.

use super::*;
use crate::support::{assert_pixels, assert_uniform};

/// A lamp over the part of the plane z = 0 where x > 0 and y > 0.5, which shines both ways.
const CORNER: &str = r#"AreaLightSource "diffuse" "bool twosided" true
    Shape "bilinearmesh" "point3 P" [0 .5 0 9 .5 0 0 9 0 9 9 0]"#;

fn corner(x: f64, y: f64) -> f64 {
    f64::from(x > 0.0 && y > 0.5)
}

#[test]
fn the_camera_is_left_handed_and_its_fov_is_of_the_shorter_side() {
    let film = |width, height| format!(r#"Film "rgb" "integer xresolution" {width} "integer yresolution" {height}"#);
    let from = |z| format!(r#"LookAt 0 0 {z} 0 0 0 0 1 0 Camera "perspective""#);
    let cases: [(String, Field); 7] = [
        (from(-1), &corner),
        (from(1), &|x, y| corner(-x, y)),
        (format!("Scale -1 1 1 {}", from(1)), &corner),
        (format!("{} {}", from(-1), film(16, 8)), &|x, y| corner(2.0 * x, y)),
        (format!("{} {}", from(-1), film(8, 16)), &|x, y| corner(x, 2.0 * y)),
        (format!(r#"{} "float frameaspectratio" .5"#, from(-1)), &|x, y| corner(x, 2.0 * y)),
        (format!(r#"{OVERHEAD} "float screenwindow" [-1 3 0 2]"#), &|x, y| corner(2.0 * x + 1.0, y + 1.0)),
    ];
    for (options, expected) in cases {
        assert_pixels(&picture(&options, CORNER, &[]), expected, 0.01, &options);
    }
}

#[test]
fn a_lens_blurs_all_but_its_focal_distance() {
    let lens = |distance| {
        format!(r#"Translate 0 0 1 Camera "perspective" "float lensradius" 1 "float focaldistance" {distance}"#)
    };
    assert_pixels(&picture(&lens(1), CORNER, &[]), corner, 0.01, "in focus");
    let blurred = picture(&lens(2), CORNER, &[]).pixels()[4][0];
    assert!((0.4..0.7).contains(&blurred), "{blurred}");
}

#[test]
fn the_film_scales_and_crops() {
    let film = r#"Film "rgb" "integer xresolution" 8 "integer yresolution" 8"#;
    let exposed = format!(r#"{OVERHEAD} "float shutterclose" .5 {film} "float iso" 400 "float scale" 3"#);
    assert_uniform(&picture(&exposed, SKY, &[]), 6.0, 1e-6, "exposure");
    for crop in [r#""float cropwindow" [.3 1 0 .5]"#, r#""integer pixelbounds" [3 8 0 4]"#] {
        let image = picture(&format!("{OVERHEAD} {film} {crop}"), CORNER, &[]);
        assert_eq!((image.width(), image.height()), (5, 4));
        assert_pixels(&image, |x, y| f64::from(x > -0.6 && y > 0.0), 0.01, crop);
    }
}

#[test]
fn filters_are_as_wide_as_in_pbrt() {
    // This is the share of each that lies over half a pixel to one side.
    for (filter, expected) in [
        (r#""box" "float xradius" 1 "float yradius" 1"#, 0.25),
        (r#""triangle""#, 9.0 / 32.0),
        (r#""gaussian""#, 0.153),
    ] {
        let image = picture(&format!(r#"{OVERHEAD} PixelFilter {filter}"#), &format!("Translate 0 -5 0 {CORNER}"), &[]);
        let found = image.pixels().iter().skip(3).step_by(8).map(|it| it[0]).sum::<f32>() / 8.0;
        assert!((found - expected).abs() < 0.01, "{filter}: {found}");
    }
}

#[test]
fn maxdepth_counts_bounces() {
    let room = r#"ReverseOrientation AreaLightSource "diffuse" Shape "sphere" "float radius" 9"#;
    for (integrator, expected) in [
        (r#""path" "integer maxdepth" 0"#, 1.0),
        (r#""volpath" "integer maxdepth" 2"#, 1.75),
        (r#""path""#, 63.0 / 32.0),
    ] {
        assert_color(&picture(&format!("Integrator {integrator}"), room, &[]), [expected; 3], 0.005, integrator);
    }
}
