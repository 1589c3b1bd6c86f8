//! The outline, the uv and the front of each shape.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::support::{assert_pixels, assert_uniform};

/// Under the sky, the radiance of a convex surface of this is 0.2 u + 0.6 v.
const RAMP: &str = r#"Texture "t" "spectrum" "bilerp" "rgb v00" [0 0 0] "rgb v01" [.6 .6 .6] "rgb v10" [.2 .2 .2]
    "rgb v11" [.8 .8 .8] Material "diffuse" "texture reflectance" "t""#;

fn turns(x: f64, y: f64) -> f64 {
    (y.atan2(x) / TAU).rem_euclid(1.0)
}

/// `uv` gives the coordinates that are seen at each place, if any.
#[track_caller]
fn assert_uv(shape: &str, uv: impl Fn(f64, f64) -> Option<[f64; 2]>) {
    let expected = |x, y| uv(x, y).map_or(1.0, |[u, v]| 0.2 * u + 0.6 * v);
    assert_pixels(&overhead(&format!("{SKY} {RAMP} {shape}")), expected, 0.03, shape);
}

#[test]
fn spheres() {
    let on_sphere = |x: f64, y: f64| (x.hypot(y) < 1.0).then(|| [turns(x, y), 1.0 - x.hypot(y).asin() / PI]);
    assert_uv(r#"Shape "sphere""#, on_sphere);
    assert_uv(r#"Scale .5 .5 .5 Shape "sphere" "float radius" 1.5"#, |x, y| on_sphere(x / 0.75, y / 0.75));
    assert_uv(r#"Scale 1 .5 2 Shape "sphere""#, |x, y| on_sphere(x, 2.0 * y));
    assert_uv(r#"Shape "sphere" "float zmin" 0 "float zmax" .8 "float phimax" 270"#, |x, y| {
        let v = x.hypot(y).acos() / 0.8f64.asin();
        (v <= 1.0 && turns(x, y) < 0.75).then(|| [turns(x, y) / 0.75, v])
    });
}

#[test]
fn disks() {
    assert_uv(r#"Shape "disk""#, |x, y| (x.hypot(y) < 1.0).then(|| [turns(x, y), 1.0 - x.hypot(y)]));
    assert_uv(r#"Shape "disk" "float innerradius" .5 "float phimax" 180"#, |x, y| {
        (y > 0.0 && (0.5..1.0).contains(&x.hypot(y))).then(|| [2.0 * turns(x, y), 2.0 - 2.0 * x.hypot(y)])
    });
    // The camera is at a height of 5.
    for (height, expected) in [(4, 0.5), (6, 1.0)] {
        let shape = format!(r#"Shape "disk" "float radius" 2 "float height" {height}"#);
        assert_uniform(&overhead(&format!("{SKY} {shape}")), expected, 0.01, &shape);
    }
}

#[test]
fn cylinders() {
    // The turn takes its y towards the camera, and its z down the image.
    let side = |turns: f64| move |x: f64, y: f64| (y > -0.5).then(|| [x.acos() / TAU / turns, (1.0 - y) / 1.5]);
    assert_uv(r#"Rotate 90 1 0 0 Shape "cylinder" "float zmax" .5"#, side(1.0));
    assert_uv(r#"Rotate 90 1 0 0 Shape "cylinder" "float zmax" .5 "float phimax" 180"#, side(0.5));
}

#[test]
fn triangles() {
    assert_uv(SQUARE, |x, y| Some([x.midpoint(1.0), y.midpoint(1.0)]));
    // Without a uv of its own, a triangle's corners have (0, 0), (1, 0) and (1, 1).
    let plain = |x: f64, y: f64| Some([x.midpoint(1.0) + (y + 1.0) / 1.3, (y + 1.0) / 1.3]).filter(|uv| uv[0] < 1.0);
    assert_uv(r#"Shape "trianglemesh" "point3 P" [-1 -1 0 1 -1 0 -1 .3 0]"#, plain);
    let ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
        element face 1\nproperty list uchar int vertex_indices\nend_header\n-1 -1 0\n1 -1 0\n-1 .3 0\n3 0 1 2\n";
    let world = format!(r#"{SKY} {RAMP} Shape "plymesh" "string filename" "a.ply""#);
    let expected = |x, y| plain(x, y).map_or(1.0, |[u, v]| 0.2 * u + 0.6 * v);
    assert_pixels(&picture(OVERHEAD, &world, &[("a.ply", ply.as_bytes())]), expected, 0.03, "plymesh");
}

#[test]
fn bilinear_patches() {
    assert_uv(r#"Shape "bilinearmesh" "point3 P" [-1 -1 0 1 -1 0 -1 1 0 0 1 0]"#, |x, y| {
        Some([(x + 1.0) / (1.5 - y / 2.0), y.midpoint(1.0)]).filter(|uv| uv[0] < 1.0)
    });
    // The saddle z = xy / 2, under a light from straight above.
    let direct = format!(r#"Integrator "path" "integer maxdepth" 1 {OVERHEAD}"#);
    let saddle = r#"LightSource "distant" "point3 to" [0 0 -1] "float scale" 3.14159
        Shape "bilinearmesh" "point3 P" [-1 -1 .5 1 -1 -.5 -1 1 -.5 1 1 .5]"#;
    assert_pixels(&picture(&direct, saddle, &[]), |x, y| 0.5 / (x.hypot(y) / 2.0).hypot(1.0), 0.003, "saddle");
}

#[test]
fn subdivision_reaches_the_limit_surface() {
    // A triangle's boundary becomes a cubic B-spline, which encloses 21/40 of its area. pbrt's last step gives each
    // vertex's neighbours a fifth and not a sixth, which matters less with each level.
    let shape = r#"Material "diffuse" "rgb reflectance" [0 0 0]
        Shape "loopsubdiv" "integer levels" 5 "point3 P" [-1 -1 0 1 -1 0 -1 1 0] "integer indices" [0 1 2]"#;
    let covered = 1.0 - mean(&overhead(&format!("{SKY} {shape}")));
    assert!((covered / 0.5 - 21.0 / 40.0).abs() < 0.005, "{covered}");
}

#[test]
fn alpha_is_the_share_that_is_there() {
    assert_uniform(&overhead(&format!(r#"{SKY} {SQUARE} "float alpha" .25"#)), 0.75 + 0.25 * 0.5, 0.01, "constant");
    let stripes = format!(r#"{SKY} Texture "a" "float" "checkerboard" "float uscale" 2 {SQUARE} "texture alpha" "a""#);
    assert_pixels(&overhead(&stripes), |x, _| if x < 0.0 { 0.5 } else { 1.0 }, 0.01, "texture");
    let lamp = format!(r#"AreaLightSource "diffuse" {SQUARE} "float alpha" .25"#);
    assert_uniform(&overhead(&lamp), 0.25, 0.01, "lamp");
}

#[test]
fn the_front_is_where_pbrt_has_it() {
    let downward = format!(r#"{SQUARE} "normal N" [0 0 -1 0 0 -1 0 0 -1 0 0 -1]"#);
    let subdivided = r#"Shape "loopsubdiv" "point3 P" [-20 -20 0 40 -20 0 -20 40 0]"#;
    let patch = r#"Shape "bilinearmesh" "point3 P" [-1 -1 0 1 -1 0 -1 1 0 1 1 0]"#;
    let (disk, sphere) = (r#"Shape "disk" "float radius" 2"#, r#"Shape "sphere" "float radius" 2"#);
    for (shape, faces_up) in
        [(SQUARE, true), (&downward, false), (subdivided, false), (patch, true), (disk, true), (sphere, true)]
    {
        for (before, flips) in [("", false), ("ReverseOrientation", true), ("Scale -1 1 1", false)] {
            let world =
                format!(r#"Material "diffuse" "rgb reflectance" [0 0 0] AreaLightSource "diffuse" {before} {shape}"#);
            assert_uniform(&overhead(&world), f64::from(faces_up != flips), 1e-4, &world);
        }
    }
}

#[test]
fn instances_compose_their_transforms() {
    let world = format!(
        r#"{SKY} ObjectInstance "a" ObjectBegin "a" Translate .5 0 0 Shape "sphere" "float radius" .4 ObjectEnd
        Scale -1 2 1 ObjectInstance "a""#
    );
    let is_covered = |x: f64, y: f64| (x - 0.5).hypot(y) < 0.4 || (x + 0.5).hypot(y / 2.0) < 0.4;
    let black = r#"Material "diffuse" "rgb reflectance" [0 0 0]"#;
    assert_pixels(&overhead(&format!("{black} {world}")), |x, y| f64::from(!is_covered(x, y)), 0.04, "instances");
}
