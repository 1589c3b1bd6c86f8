//! Textures, as the reflectance of a surface under the sky.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::support::assert_pixels;

fn shown(textures: &str, files: &[(&str, &[u8])]) -> Image {
    let world = format!(
        r#"{SKY} AttributeBegin {textures} AttributeEnd Material "diffuse" "texture reflectance" "t" {SQUARE}"#
    );
    picture(OVERHEAD, &world, files)
}

fn srgb(code: f64) -> f64 {
    ((code / 255.0 + 0.055) / 1.055).powf(2.4)
}

#[test]
fn images_are_decoded_as_in_pbrt() {
    let files: [(&str, &[u8]); 4] = [
        ("grey.png", &png(&[[102, 102, 102, 255]])),
        ("color.png", &png(&[[255, 102, 0, 255]])),
        ("alpha.png", &png(&[[255, 0, 0, 102]])),
        ("grey.ppm", b"P3 1 1 255 102 102 102\n"),
    ];
    for (values, file, keys, expected) in [
        ("spectrum", "grey.png", "", srgb(102.0)),
        ("spectrum", "grey.png", r#""string encoding" "linear""#, 0.4),
        ("spectrum", "grey.png", r#""string encoding" "gamma 2""#, 0.16),
        ("spectrum", "grey.png", r#""string encoding" "linear" "float scale" 2 "bool invert" true"#, 0.2),
        ("spectrum", "grey.png", r#""string encoding" "linear" "float scale" 5"#, 1.0),
        ("spectrum", "grey.ppm", r#""string encoding" "linear""#, srgb(102.0)),
        ("float", "color.png", "", (1.0 + srgb(102.0)) / 3.0),
        ("float", "alpha.png", "", srgb(102.0)),
    ] {
        let texture = format!(r#"Texture "t" "{values}" "imagemap" "string filename" "{file}" {keys}"#);
        assert_color(&shown(&texture, &files), [expected; 3], 2e-3, &texture);
    }
}

#[test]
fn images_stand_upright_and_wrap() {
    let file = pfm(2, |x, y| [[0.1, 0.2], [0.4, 0.8]][y][x]);
    let texel = |s: f64, t: f64| [[0.4, 0.8], [0.1, 0.2]][usize::from(t >= 0.5)][usize::from(s >= 0.5)];
    let wraps: [(&str, Field); 3] = [
        ("repeat", &|s, t| texel(s.rem_euclid(1.0), t)),
        ("clamp", &texel),
        ("black", &|s, t| if (0.0..1.0).contains(&s) { texel(s, t) } else { 0.0 }),
    ];
    for (wrap, expected) in wraps {
        let texture = format!(
            r#"Texture "t" "spectrum" "imagemap" "string filename" "a.pfm" "string filter" "point"
            "string wrap" "{wrap}" "float uscale" 2 "float udelta" -.5"#
        );
        assert_pixels(&shown(&texture, &[("a.pfm", &file)]), |x, y| expected(x + 0.5, y.midpoint(1.0)), 0.01, wrap);
    }
}

#[test]
fn mappings_take_points_in_the_textures_own_space() {
    // The square lies at z = 0.5 there.
    let mappings: [(&str, Field<[f64; 2]>); 3] = [
        (r#""planar" "vector3 v1" [0 .5 0] "vector3 v2" [.25 0 1] "float udelta" .5"#, &|x, y| {
            [y / 2.0 + 0.5, x / 4.0 + 0.5]
        }),
        (r#""cylindrical""#, &|x, y| [0.5 + y.atan2(x) / TAU, 0.5]),
        (r#""spherical""#, &|x, y| [x.hypot(y).atan2(0.5) / PI, (y.atan2(x) / TAU).rem_euclid(1.0)]),
    ];
    for (mapping, place) in mappings {
        let texture = format!(
            r#"Translate 0 0 -.5 Texture "t" "float" "bilerp" "float v01" .6 "float v10" .2 "float v11" .8
            "string mapping" {mapping}"#
        );
        assert_pixels(&shown(&texture, &[]), |x, y| 0.2 * place(x, y)[0] + 0.6 * place(x, y)[1], 0.01, mapping);
    }
}

#[test]
fn textures_combine() {
    let parts = r#"Texture "a" "spectrum" "constant" "rgb value" [.8 .8 .8]
        Texture "b" "float" "checkerboard" "float uscale" 2 "float tex1" .5 "float tex2" .25"#;
    let cases: [(&str, Field); 4] = [
        (r#""scale" "texture tex" "a" "texture scale" "b""#, &|x, _| if x < 0.0 { 0.4 } else { 0.2 }),
        (r#""mix" "texture tex1" "a" "texture amount" "b""#, &|x, _| if x < 0.0 { 0.9 } else { 0.85 }),
        (r#""checkerboard" "float vscale" 2 "texture tex1" "a" "texture tex2" "b""#, &|x, y| {
            if y < 0.0 { 0.8 } else { 0.375 - 0.125 * x.signum() }
        }),
        (r#""checkerboard" "integer dimension" 3"#, &|x, y| f64::from(x * y < 0.0)),
    ];
    for (texture, expected) in cases {
        let textures = format!(r#"{parts} Translate 0 0 .5 Texture "t" "spectrum" {texture}"#);
        assert_pixels(&shown(&textures, &[]), expected, 0.01, texture);
    }
}
