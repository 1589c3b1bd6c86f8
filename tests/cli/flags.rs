//! Flags reach the renderer, and bad input is refused with its cause.

use evenlight::{Heuristic, Image, Scene, SimdLevel, Strategy, samplers::Halton};
use serde_json::json;

use crate::support::{Folder, SCENE};

#[test]
fn flags_give_the_image_that_the_library_gives() {
    let folder = Folder::new();
    let scene = Scene::load(folder.path("ball.toml")).unwrap();
    let mut settings = scene.settings();
    (settings.width, settings.height, settings.spp, settings.seed) = (9, 7, 5, u64::MAX);
    (settings.max_depth, settings.light_samples, settings.bsdf_samples) = (None, 2, 3);
    (settings.heuristic, settings.simd) = (Heuristic::Power, SimdLevel::available()[0]);
    for strategy in [Strategy::Mis, Strategy::Light, Strategy::Bsdf] {
        settings.strategy = strategy;
        let report = folder.json(&format!(
            "ball.toml --sampler halton --size 9x7 --spp 5 --seed {} --max-depth -1 --light-samples 2 --bsdf-samples 3
            --heuristic power --strategy {strategy} --simd {} --threads 3 -o a.exr",
            settings.seed, settings.simd
        ));
        let expected = json!({
            "sampler": "halton", "width": 9, "height": 7, "spp": 5, "seed": u64::MAX, "max_depth": -1,
            "light_samples": 2, "bsdf_samples": 3, "heuristic": "power", "strategy": strategy.to_string(),
            "simd": settings.simd.to_string(), "threads": 3, "outputs": ["a.exr"], "non_finite_pixels": 0,
        });
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(&report[key], value, "{key}");
        }
        for key in ["load_seconds", "render_seconds"] {
            assert!(report[key].as_f64().unwrap() > 0.0, "{key}");
        }
        let image = evenlight::render(&scene, &Halton, &settings).unwrap();
        assert_eq!(Image::open(folder.path("a.exr")).unwrap().pixels(), image.pixels());
    }
}

#[test]
fn flags_override_the_scene_which_overrides_the_defaults() {
    let folder = Folder::new();
    folder.write("own.toml", &SCENE.replace("spp = 4", "spp = 6, sampler = 'padded', max_depth = 3, seed = 9"));
    let used = |arguments| {
        let report = folder.json(arguments);
        json!(["sampler", "spp", "max_depth", "seed", "strategy", "heuristic"].map(|key| &report[key]))
    };
    assert_eq!(used("ball.toml"), json!(["sz", 4, 16, 0, "mis", "balance"]));
    assert_eq!(used("own.toml"), json!(["padded", 6, 3, 9, "mis", "balance"]));
    let flags = "own.toml --sampler Halton --spp 1 --spp 2 --max-depth 1 --seed 0 --strategy BSDF";
    assert_eq!(used(flags), json!(["halton", 2, 1, 0, "bsdf", "balance"]));
}

#[test]
fn bad_flags_are_refused() {
    let folder = Folder::new();
    for (flags, message) in [
        ("--sampler sobel", "did you mean `sobol`?"),
        ("--sampler xyz", "independent, stratified"),
        ("--sampelr sobol", "--sampler"),
        ("--spp 0", "--spp"),
        ("--spp -3", "--spp"),
        ("--spp 4294967296", "--spp"),
        ("--seed -1", "--seed"),
        ("--size 64", "768x512"),
        ("--size 0x4", "width"),
        ("--size 4x65537", "height"),
        ("--size 65536x65536", "limit"),
        ("--size 4294967295x4294967295 --spp 4294967295", "width"),
        ("--crop 4x4", "64x48+100+20"),
        ("--crop 4x4+9+0", "must be a part of the 12x8 image"),
        ("--crop 0x4+0+0", "crop window"),
        ("--crop 4x4+4294967295+0", "crop window"),
        ("--max-depth -2", "--max-depth"),
        ("--strategy both", "mis, light, bsdf"),
        ("--heuristic max", "balance, power"),
        ("--light-samples 0", "light samples"),
        ("--bsdf-samples 1025", "BSDF samples"),
        ("--threads 0", "--threads"),
        ("--threads 100000", "--threads"),
        ("--simd mmx", "not a SIMD level"),
        ("--exposure nan", "--exposure"),
        ("--exposure -inf", "--exposure"),
    ] {
        folder.refuse(&format!("ball.toml {flags}"), message);
    }
}

#[test]
fn bad_scenes_are_refused_with_their_file_and_line() {
    let folder = Folder::new();
    folder.refuse("missing.toml --json", "missing.toml");
    folder.refuse("--spp 4", "SCENE");
    for (right, wrong, message) in [
        ("'sphere'", "'sphere', radius = 0", "bad.toml:4:"),
        ("'sphere'", "'sphere', raduis = 1", "radius"),
        ("spp = 4", "spp = = 4", "bad.toml:3:"),
        ("spp = 4", "sampler = 'sobel'", "`sobol`"),
    ] {
        folder.write("bad.toml", &SCENE.replace(right, wrong));
        folder.refuse("bad.toml", message);
    }
}

#[test]
fn definitions_reach_a_mitsuba_scene() {
    let folder = Folder::new();
    let run = |definition: &str| {
        let scene = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/xml/shapes.xml");
        folder.command(&format!("--json -D {definition} -o a.exr")).arg(scene).output().unwrap()
    };
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&run("spp=3").stdout).unwrap()["spp"], 3);
    for (wrong, cause) in [("sp=3", "did you mean `spp`"), ("spp", "a name and a value"), ("spp=x", "view.xml:")] {
        let output = run(wrong);
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
}

#[test]
fn a_target_error_says_how_sure_it_is_and_that_it_ignores_spp() {
    let folder = Folder::new();
    let printed = folder.succeed("ball.toml --spp 9 --target-error 0.02 -o a.exr").stderr;
    assert!(printed.contains("warning: --spp is ignored") && printed.contains("% sure)"), "{printed}");
    let confidence = folder.json("ball.toml --target-error 0.02 -o a.exr")["target_confidence"].as_f64().unwrap();
    assert!((0.5..=0.99).contains(&confidence), "{confidence}");
}
