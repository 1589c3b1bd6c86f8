//! Materials and media, seen head on.

use super::*;
use crate::support::assert_uniform;

/// Makes a wide floor of a material under the sky, with nothing that reflects below it.
fn floor(material: &str) -> String {
    format!(r#"{SKY} {material} Scale 1000 1000 1 {SQUARE}"#)
}

/// The same over a black floor, so that only reflected light shows.
fn over_black(material: &str) -> String {
    format!(r#"{} Translate 0 0 -1 Material "diffuse" "rgb reflectance" [0 0 0] {SQUARE}"#, floor(material))
}

#[test]
fn smooth_materials_reflect_what_fresnel_says() {
    for (material, expected) in [
        (r#""diffuse""#, 0.5),
        (r#""diffuse" "spectrum reflectance" [300 .3 900 .3]"#, 0.3),
        (r#""conductor" "rgb eta" [2 2 2] "rgb k" [3 3 3]"#, 10.0 / 18.0),
        (r#""conductor" "spectrum eta" [300 2 900 2] "spectrum k" [300 3 900 3]"#, 10.0 / 18.0),
        (r#""conductor" "spectrum eta" [300 3 900 3] "spectrum k" [300 0 900 0]"#, 0.25),
        (r#""conductor" "rgb reflectance" [.7 .7 .7]"#, 0.7),
        (r#""dielectric" "float eta" 3"#, 0.25),
        (r#""thindielectric" "float eta" 3"#, 0.4),
        (r#""diffusetransmission" "rgb reflectance" [.1 .1 .1] "float scale" 3"#, 0.3),
        (r#""interface""#, 0.0),
        (r#""coateddiffuse" "rgb reflectance" [0 0 0] "float eta" 3"#, 0.25),
        (r#""coateddiffuse" "rgb reflectance" [1 1 1] "float thickness" 0 "integer maxdepth" 200"#, 1.0),
        // Light meets the base once, and 59.6% of it is then trapped.
        (r#""coateddiffuse" "float thickness" 0 "integer maxdepth" 2"#, 0.04 + 0.96 * 0.5 * 0.404),
        // Under the coat the metal's index is 2 + 3i, and the coat passes half of the light there and back.
        (
            r#""coatedconductor" "rgb conductor.eta" [3 3 3] "rgb conductor.k" [4.5 4.5 4.5] "float thickness" .34657"#,
            0.04 + 0.96 * 0.96 * (5.0 / 18.0) / (1.0 - 0.04 * 5.0 / 18.0),
        ),
    ] {
        let image = picture(
            &format!(r#"{OVERHEAD} Sampler "sobol" "integer pixelsamples" 2048"#),
            &over_black(&format!("Material {material}")),
            &[],
        );
        assert_color(&image, [expected; 3], 0.004, material);
    }
}

/// The values are the means of pbrt-v4's images of the same scenes.
#[test]
fn rough_materials_reflect_what_they_do_in_pbrt() {
    for (material, expected, tolerance) in [
        (r#""conductor" "rgb reflectance" [.8 .8 .8] "float roughness" .5"#, [0.4372, 0.4372, 0.4371], 0.003),
        (r#""conductor""#, [0.9507, 0.6355, 0.5405], 0.005),
        (
            r#""conductor" "spectrum eta" "metal-Al-eta" "spectrum k" "metal-Al-k" "float roughness" .1"#,
            [0.7481, 0.7555, 0.7587],
            0.003,
        ),
        (r#""dielectric" "float roughness" .3"#, [0.4222, 0.4222, 0.4223], 0.003),
        (r#""coateddiffuse" "float roughness" .1"#, [0.2705, 0.2705, 0.2707], 0.003),
        (r#""coateddiffuse" "rgb reflectance" [1 1 1]"#, [0.866, 0.866, 0.8659], 0.003),
        (r#""coateddiffuse" "rgb reflectance" [.9 .4 .05]"#, [0.6487, 0.2524, 0.0685], 0.008),
        (
            r#""coatedconductor" "rgb reflectance" [.9 .9 .9] "float conductor.roughness" .01"#,
            [0.7244, 0.7243, 0.7243],
            0.015,
        ),
        (
            r#""coatedconductor" "float interface.roughness" .02 "float conductor.roughness" .1"#,
            [0.5435, 0.3064, 0.2484],
            0.03,
        ),
    ] {
        let options = format!(r#"{OVERHEAD} Sampler "sobol" "integer pixelsamples" 2048"#);
        let world = format!("{SKY} Material {material} Rotate 50 1 0 0 Scale 3 3 1 {SQUARE}");
        assert_color(&picture(&options, &world, &[]), expected, tolerance, material);
    }
}

#[test]
fn spectra_are_read_from_files() {
    let files: [(&str, &[u8]); 2] = [("eta.spd", b"# metal\n300 2\n900 2\n"), ("k.spd", b"300 3 900\n3")];
    let world = floor(r#"Material "conductor" "spectrum eta" "eta.spd" "spectrum k" "k.spd""#);
    assert_uniform(&picture(OVERHEAD, &world, &files), 10.0 / 18.0, 1e-3, "files");
}

#[test]
fn a_mix_takes_its_amount_of_the_second() {
    let mix = r#"NamedMaterial "c"
        MakeNamedMaterial "a" "string type" "diffuse" "rgb reflectance" [.2 .2 .2]
        MakeNamedMaterial "b" "string type" "conductor" "rgb reflectance" [.6 .6 .6]
        MakeNamedMaterial "c" "string type" "mix" "string materials" ["a" "b"] "float amount" .25"#;
    assert_color(&overhead(&floor(mix)), [0.3; 3], 0.003, "mix");
}

#[test]
fn roughness_is_the_square_of_alpha_unless_that_is_turned_off() {
    // The peak of GGX is 1 / (π α²), and a light and a view along the normal see a quarter of it.
    let textured = r#""texture roughness" "r""#;
    for (keys, alpha) in [
        (r#""float roughness" .25"#, 0.5),
        (r#""float roughness" .25 "bool remaproughness" false"#, 0.25),
        (textured, 0.5),
    ] {
        let world = format!(
            r#"LightSource "distant" "point3 to" [0 0 -1] Texture "r" "float" "checkerboard" "float tex1" .25
            Material "conductor" "rgb reflectance" [.5 .5 .5] {keys} {SQUARE}"#
        );
        assert_uniform(&overhead(&world), 0.5 / (4.0 * std::f64::consts::PI * alpha * alpha), 1e-3, keys);
    }
}

#[test]
fn bumps_and_normal_maps_tilt_the_surface() {
    // The light comes from 45° towards −x, and each map tilts the normal right at it.
    let light = r#"LightSource "distant" "point3 to" [1 0 -1] "float scale" 3.14159"#;
    let ramp = r#"Texture "h" "float" "bilerp" "float v00" 0 "float v01" 0 "float v10" 2 "float v11" 2"#;
    let planar = r#"Texture "h" "float" "bilerp" "float v00" 0 "float v01" 0 "float v10" 4 "float v11" 4
        "string mapping" "planar" "vector3 v1" [.25 0 0] "float udelta" .5"#;
    for material in [
        format!(r#"{ramp} {WHITE} "texture displacement" "h""#),
        format!(r#"{planar} {WHITE} "texture displacement" "h""#),
        format!(r#"{WHITE} "string normalmap" "n.png""#),
    ] {
        let image =
            picture(OVERHEAD, &format!("{light} {material} {SQUARE}"), &[("n.png", &png(&[[37, 128, 218, 255]]))]);
        assert_uniform(&image, 1.0, 2e-3, &material);
    }
}

#[test]
fn thin_glass_is_a_bounce_but_a_mask_is_not() {
    let sheet = |material: &str, alpha: f64| {
        format!(r#"Material "{material}" {SQUARE} "float alpha" {alpha} Translate 0 0 -1"#)
    };
    let (pane, mask) = (sheet("thindielectric", 1.0), sheet("diffuse", 0.0));
    for (depth, sheets, expected) in [(0, &mask, 1.0), (0, &pane, 0.0), (1, &pane, 1.0)] {
        let world = format!("{SKY} {mask} {sheets} {mask} Translate 9 0 0 {pane}");
        let image = picture(&format!(r#"{OVERHEAD} Integrator "volpath" "integer maxdepth" {depth}"#), &world, &[]);
        assert_color(&image, [expected; 3], 0.01, &world);
    }
    // So a distant light gets through only the mask.
    for (sheet, expected) in [(&mask, 0.5f64.sqrt()), (&pane, 0.0)] {
        let light = r#"LightSource "distant" "point3 to" [1 0 -1] "float scale" 3.14159"#;
        let world = format!("{light} {WHITE} {SQUARE} Translate -4 0 4 Scale 2 2 1 {sheet} Translate 0 9 0 {pane}");
        let direct = format!(r#"{OVERHEAD} Integrator "volpath" "integer maxdepth" 2"#);
        assert_color(&picture(&direct, &world, &[]), [expected; 3], 0.002, &world);
    }
}

#[test]
fn media_absorb_by_their_optical_depth() {
    // Two wide sheets bound a layer from z = −1 to 1.
    let through = |medium: &str| {
        overhead(&format!(
            r#"{SKY} MakeNamedMedium "m" {medium} MediumInterface "m" "" Material "interface" Scale 9 9 1
            Translate 0 0 1 {SQUARE} Translate 0 0 -2 ReverseOrientation {SQUARE}"#
        ))
    };
    let even = r#""string type" "homogeneous" "rgb sigma_a" [.1 .2 .3] "rgb sigma_s" [0 0 0] "float scale" 2"#;
    assert_color(&through(even), [-0.4, -0.8, -1.2].map(f64::exp), 0.003, "homogeneous");
    // Beyond the outer voxels' centres the density falls towards 0, which leaves them 7/8 of their worth.
    let grid = r#""string type" "uniformgrid" "rgb sigma_s" [0 0 0] "integer nx" 2 "integer ny" 2 "integer nz" 2
        "point3 p0" [-4 -4 0] "point3 p1" [4 4 1] "float density" [1 1 1 1 3 3 3 3]"#;
    assert_color(&through(grid), [(-2.0f64 * 7.0 / 8.0).exp(); 3], 0.004, "uniformgrid");
    let white = r#""string type" "homogeneous" "rgb sigma_a" [0 0 0] "rgb sigma_s" [.05 .05 .05] "float g" .9"#;
    assert_color(&through(white), [1.0; 3], 0.005, "scattering");
}
