//! Mitsuba's XML scenes: their images against Mitsuba's own, their syntax, and what is refused.

mod conventions;
mod old;
mod refusals;
mod syntax;

use std::{
    fs,
    path::{Path, PathBuf},
};

use evenlight::{Image, Result, Scene, diff, samplers::Sobol};

/// On one line.
const SENSOR: &str = "<sensor type='perspective'><film type='hdrfilm'><integer name='width' value='8'/>\
    <integer name='height' value='6'/><rfilter type='box'/></film></sensor>";

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/xml").join(name)
}

/// `body` starts on line 2 of `scene.xml`, which has the other `files` beside it.
fn load_among(body: &str, files: &[(&str, &[u8])]) -> Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    let text = format!("<scene version='3.0.0'>{SENSOR}\n{body}</scene>");
    for (name, contents) in [("scene.xml", text.as_bytes())].iter().chain(files) {
        fs::write(folder.path().join(name), contents).unwrap();
    }
    Scene::load(folder.path().join("scene.xml"))
}

fn load(body: &str) -> Result<Scene> {
    load_among(body, &[])
}

fn render(scene: &Scene) -> Image {
    evenlight::render(scene, &Sobol, &scene.settings()).unwrap()
}

fn compare(scene: &Scene, reference: &str) -> diff::Report {
    let mut settings = scene.settings();
    (settings.spp, settings.replicates) = (1024, 16);
    let image = evenlight::render(scene, &Sobol, &settings).unwrap();
    let mut options = diff::Options::default();
    options.tolerance = 0.005;
    diff::compare(&image, &Image::open(path(&format!("references/{reference}.exr"))).unwrap(), &options).unwrap()
}

#[test]
fn every_plugin_agrees_with_mitsuba() {
    let names = "emitters instances legacy materials orthographic ply shapes textures thin thinlens wrappers \
        attributes blends bounces crossings daylight fog principled projectors smoke";
    let differences = names.split(' ').filter_map(|name| {
        let report = compare(&Scene::load(path(&format!("{name}.xml"))).unwrap(), name);
        (!report.same()).then(|| format!("{name}: {report}"))
    });
    assert_eq!(differences.collect::<Vec<_>>().join("\n"), "");
}

#[test]
fn slightly_wrong_scenes_differ() {
    for (name, definition) in [("thinlens", ("axis", "x")), ("materials", ("depth", "3"))] {
        let scene = Scene::load_with(path(&format!("{name}.xml")), &[definition]).unwrap();
        assert!(!compare(&scene, name).same(), "{name} with {definition:?} goes unnoticed");
    }
}
