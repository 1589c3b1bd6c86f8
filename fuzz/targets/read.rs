//! Gives a reader arbitrary bytes. The variable `FORMAT` names the reader, as `fuzz/run` lists them.

#![no_main]

use std::{fs, path::Path, sync::LazyLock};

use evenlight::{
    Image, Scene, SimdLevel,
    samplers::Sobol,
    walk::{Method, Plan, Problem},
};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
static FORMAT: LazyLock<String> = LazyLock::new(|| std::env::var("FORMAT").expect("FORMAT names a reader"));

const USES_MTL: &str = "mtllib input.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
const USES_SERIALIZED: &str = r#"<scene version="3.0.0"><sensor type="perspective"/>
<shape type="serialized"><string name="filename" value="input.serialized"/></shape></scene>"#;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let write = |name: &str, bytes: &[u8]| {
        let path = FOLDER.path().join(name);
        fs::write(&path, bytes).unwrap();
        path
    };
    let input = write(&format!("input.{}", *FORMAT), bytes);
    let scene = match FORMAT.as_str() {
        "points" => return drop(evenlight::read_points(input)),
        "image" => return drop(Image::open(input)),
        "walk" => return walk(&input),
        "mtl" => write("scene.obj", USES_MTL.as_bytes()),
        "serialized" => write("scene.xml", USES_SERIALIZED.as_bytes()),
        _ => input,
    };
    // What a reader accepts must render too.
    if let Ok(scene) = Scene::load(scene) {
        let mut settings = scene.settings();
        (settings.width, settings.height, settings.spp, settings.max_depth) = (2, 2, 1, Some(3));
        (settings.light_samples, settings.bsdf_samples) = (1, 1);
        evenlight::render(&scene, &Sobol, &settings).unwrap();
    }
});

fn walk(input: &Path) {
    let plan = Plan { method: Method::ArraySobol, walkers: 20, replicates: 1, seed: 0, simd: SimdLevel::best() };
    drop(Problem::load(input).and_then(|problem| plan.solve(&problem, &|_| ())));
}
