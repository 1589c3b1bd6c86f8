//! Gives a reader arbitrary bytes. The variable `FORMAT` names the reader, as `fuzz/run` lists them.

#![no_main]

use std::{fs, path::Path, sync::LazyLock};

use evenlight::{
    Image, Scene, SimdLevel, diff,
    job::{self, Job},
    samplers::Sobol,
    walk::{Method, Plan, Problem},
};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
static FORMAT: LazyLock<String> = LazyLock::new(|| std::env::var("FORMAT").expect("FORMAT names a reader"));

const USES_MTL: &str = "mtllib input.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
const USES_SERIALIZED: &str = r#"<scene version="3.0.0"><sensor type="perspective"/>
<shape type="serialized"><string name="filename" value="input.serialized"/></shape></scene>"#;

const USES_SPECTRUM: &str = r#"<scene version="3.0.0"><sensor type="perspective"/>
<emitter type="constant"><spectrum name="radiance" filename="input.spd"/></emitter></scene>"#;
const USES_GRID: &str = r#"camera = { position = [0.5, 0.5, 3], look_at = [0.5, 0.5, 0], fov = 10 }
medium = "it"
media.it.grid = "input.vol"
lights = [{ type = "point", position = [2, 2, 2], intensity = 1 }]"#;
/// The scenes that the stored checkpoints are of: one that samples its filter, and one that splats.
static SCENES: LazyLock<[Scene; 2]> = LazyLock::new(|| {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/stored");
    ["wall.toml", "splatted/tent.toml"].map(|name| Scene::load(stored.join(name)).unwrap())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let write = |name: &str, bytes: &[u8]| {
        let path = FOLDER.path().join(name);
        fs::write(&path, bytes).unwrap();
        path
    };
    let input = write(&format!("input.{}", *FORMAT), bytes);
    let scene = match FORMAT.as_str() {
        "csv" | "npy" => return sample(&format!("file:{}", input.display())),
        "directions" => return sample(&format!("sobol:{}", input.display())),
        "exr" | "pfm" | "image" => return compare(&input),
        "part" => return drop(job::merge(&[input])),
        // The checksum is made right, or nothing would get past it.
        "checkpoint" => {
            let body = &bytes[..bytes.len().saturating_sub(16)];
            return resume(&write("state", &[body, &xxhash_rust::xxh3::xxh3_128(body).to_le_bytes()].concat()));
        }
        "spd" => write("scene.xml", USES_SPECTRUM.as_bytes()),
        "vol" => write("scene.toml", USES_GRID.as_bytes()),
        "walk" => return walk(&input),
        "mtl" => write("scene.obj", USES_MTL.as_bytes()),
        "serialized" => write("scene.xml", USES_SERIALIZED.as_bytes()),
        _ => input,
    };
    // What a reader accepts must render too.
    if let Ok(scene) = Scene::load(scene) {
        let mut settings = scene.settings();
        settings.resize(2, 2);
        (settings.spp, settings.max_depth) = (1, Some(3));
        (settings.light_samples, settings.bsdf_samples) = (1, 1);
        evenlight::render(&scene, &Sobol, &settings).unwrap();
    }
});

fn sample(name: &str) {
    let Ok(sampler) = evenlight::open_sampler(name, drop) else { return };
    let mut settings = SCENES[0].settings();
    (settings.width, settings.height, settings.spp, settings.replicates) = (2, 2, 2, 1);
    drop(evenlight::render(&SCENES[0], &*sampler, &settings));
}

/// Compares a small image with its own mirror image, which takes its odd values through the statistical test.
fn compare(input: &Path) {
    let Some(image) = Image::open(input).ok().filter(|image| image.pixels().len() <= 256) else { return };
    let mirrored = Image::new(image.width(), image.height(), image.pixels().iter().rev().copied().collect());
    let errors = image.pixels().iter().map(|pixel| pixel.map(f32::abs)).collect();
    for reference in [mirrored.clone(), mirrored.with_standard_errors(errors)] {
        drop(diff::compare(&image, &reference, &diff::Options::default()).map(|report| report.to_string()));
    }
}

fn resume(state: &Path) {
    for scene in &*SCENES {
        let mut settings = scene.settings();
        settings.replicates = 2;
        let mut job = Job::new(scene, &Sobol, &settings, None, true).unwrap();
        if job.resume(state).is_ok() {
            job.run(&|_| (), &|| false);
            job.image();
        }
    }
}

fn walk(input: &Path) {
    let plan = Plan { method: Method::ArraySobol, walkers: 20, replicates: 1, seed: 0, simd: SimdLevel::best() };
    drop(Problem::load(input).and_then(|problem| plan.solve(&problem, &|_| ())));
}
