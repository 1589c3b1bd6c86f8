//! pbrt's scenes: each feature against a closed form, and whole scenes against pbrt-v4's own images.

mod lights;
mod materials;
mod shapes;
mod textures;
mod view;

use std::{fs, io::Cursor};

use evenlight::{Image, Scene, Strategy, diff};

use crate::support::{mean, project_path, render};

/// Looks straight down at the square ±1, with x rightwards and y upwards.
const OVERHEAD: &str = r#"Scale -1 1 1 LookAt 0 0 5 0 0 0 0 1 0 Camera "orthographic""#;
const SKY: &str = r#"LightSource "infinite""#;
/// Fills that view at z = 0, with uv from 0 to 1.
const SQUARE: &str = r#"Shape "trianglemesh" "point3 P" [-1 -1 0 1 -1 0 1 1 0 -1 1 0] "integer indices" [0 1 2 0 2 3]
    "point2 uv" [0 0 1 0 1 1 0 1]"#;
/// Its radiance is its irradiance over π.
const WHITE: &str = r#"Material "diffuse" "rgb reflectance" [1 1 1]"#;

/// A function of a place in the picture.
type Field<'a, T = f64> = &'a dyn Fn(f64, f64) -> T;

/// Loads a scene of 8 × 8 pixels and 256 samples, unless its `options` say otherwise, with `files` beside it.
fn load(options: &str, world: &str, files: &[(&str, &[u8])]) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    let text = format!(
        r#"Film "rgb" "integer xresolution" 8 "integer yresolution" 8 PixelFilter "box"
        Sampler "sobol" "integer pixelsamples" 256 {options} WorldBegin {world}"#
    );
    for (name, contents) in [("scene.pbrt", text.as_bytes())].iter().chain(files) {
        fs::write(folder.path().join(name), contents).unwrap();
    }
    Scene::load(folder.path().join("scene.pbrt")).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn picture(options: &str, world: &str, files: &[(&str, &[u8])]) -> Image {
    let scene = load(options, world, files);
    assert!(scene.warnings().is_empty(), "{world}: {:?}", scene.warnings());
    render(&scene, &scene.settings())
}

fn overhead(world: &str) -> Image {
    picture(OVERHEAD, world, &[])
}

fn color(image: &Image) -> [f64; 3] {
    [0, 1, 2].map(|at| image.pixels().iter().map(|it| f64::from(it[at])).sum::<f64>() / image.pixels().len() as f64)
}

#[track_caller]
fn assert_color(image: &Image, expected: [f64; 3], tolerance: f64, case: &str) {
    let found = color(image);
    assert!((0..3).all(|at| (found[at] - expected[at]).abs() <= tolerance), "{case}: {found:?}, not {expected:?}");
}

/// Checks that every strategy gives the view from overhead this mean, to within a share of it.
#[track_caller]
fn assert_mean(world: &str, files: &[(&str, &[u8])], expected: f64, tolerance: f64) {
    let scene = load(OVERHEAD, world, files);
    let mut settings = scene.settings();
    for strategy in [Strategy::Mis, Strategy::Light, Strategy::Bsdf] {
        (settings.strategy, settings.spp) = (strategy, 4096);
        let found = mean(&render(&scene, &settings));
        assert!((found - expected).abs() <= tolerance * expected, "{strategy}: {found}, not {expected}, for {world}");
    }
}

/// Makes a PNG of one row.
fn png(texels: &[[u8; 4]]) -> Vec<u8> {
    let (row, mut bytes) =
        (image::RgbaImage::from_raw(texels.len() as u32, 1, texels.concat()), Cursor::new(Vec::new()));
    row.unwrap().write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

/// Makes a square grey PFM, given each texel's column and row from the top.
fn pfm(side: usize, value: impl Fn(usize, usize) -> f32) -> Vec<u8> {
    let values = (0..side * side).flat_map(|at| value(at % side, side - 1 - at / side).to_le_bytes());
    format!("Pf\n{side} {side}\n-1\n").bytes().chain(values).collect()
}

#[test]
fn whole_scenes_agree_with_pbrt() {
    for name in ["shapes", "materials", "lights"] {
        let scene = Scene::load(project_path(&format!("tests/pbrt/{name}.pbrt"))).unwrap();
        assert!(scene.warnings().is_empty(), "{:?}", scene.warnings());
        let (mut settings, mut options) = (scene.settings(), diff::Options::default());
        (settings.spp, settings.replicates, settings.sample_filter, options.tolerance) = (1024, 16, true, 0.02);
        let reference = Image::open(project_path(&format!("tests/pbrt/{name}.exr"))).unwrap();
        let report = diff::compare(&render(&scene, &settings), &reference, &options).unwrap();
        assert!(report.same(), "{name}: {report}");
    }
}
