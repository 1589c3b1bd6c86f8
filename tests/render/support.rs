//! Scenes, settings and assertions that several topics share.

use std::path::{Path, PathBuf};

use evenlight::{ErrorKind, Image, Sampler, Scene, Settings, Strategy, samplers};

pub const STRATEGIES: [Strategy; 3] = [Strategy::Mis, Strategy::Light, Strategy::Bsdf];
pub const WHITE_SKY: &str = "lights = [{ type = 'environment', radiance = 1 }]";

/// The scenes that have a reference from Mitsuba.
pub const SCENES: [&str; 5] = ["veach_mis", "cornell", "lights", "meshes", "crowd"];

/// An edit of the Cornell box that makes its lamp 2% brighter.
pub const BRIGHTER_LAMP: (&str, &str) = ("[18.387, 13.987, 6.754]", "[18.755, 14.267, 6.889]");

pub fn project_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The text of a bundled scene, or of one in `tests/scenes`.
pub fn scene_text(name: &str) -> String {
    let read = |folder| std::fs::read_to_string(project_path(&format!("{folder}/{name}.toml")));
    read("tests/scenes").or_else(|_| read("scenes")).unwrap()
}

pub fn parse(text: &str) -> Scene {
    Scene::from_toml(text, project_path("tests/scenes")).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn named_scene(name: &str) -> Scene {
    parse(&scene_text(name))
}

/// The scene's settings at another size and sample count.
pub fn settings(scene: &Scene, (width, height): (u32, u32), spp: u32) -> Settings {
    let mut settings = scene.settings();
    (settings.width, settings.height, settings.spp) = (width, height, spp);
    settings
}

pub fn render(scene: &Scene, settings: &Settings) -> Image {
    evenlight::render(scene, &samplers::Sobol, settings).unwrap()
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

pub fn every_sampler() -> impl Iterator<Item = Box<dyn Sampler>> {
    samplers::registry().iter().map(|entry| entry.create())
}

pub fn values(image: &Image) -> impl Iterator<Item = f64> {
    image.pixels().as_flattened().iter().map(|&value| value.into())
}

pub fn mean(image: &Image) -> f64 {
    values(image).sum::<f64>() / values(image).count() as f64
}

/// The root of the relMSE.
pub fn true_error(image: &Image, truth: &Image) -> f64 {
    let squares = values(image).zip(values(truth)).map(|(a, b)| (a - b).powi(2) / (b * b + 0.01));
    (squares.sum::<f64>() / values(truth).count() as f64).sqrt()
}

/// A camera in a closed room of six quads, whose radiance is `1 + albedo + albedo² + …`, a term for each segment.
pub fn glowing_room(albedo: f64) -> Scene {
    let axes = ["[2, 0, 0]", "[0, 2, 0]", "[0, 0, 2]"];
    let mut text = format!(
        "camera = {{ position = [0.1, 0.2, 0.3], look_at = [1, 0.5, -1], fov = 90 }}
        materials.wall = {{ type = 'diffuse', color = {albedo} }}\n"
    );
    for (axis, far_corner) in ["[1, -1, -1]", "[-1, 1, -1]", "[-1, -1, 1]"].into_iter().enumerate() {
        let (u, v) = (axes[(axis + 1) % 3], axes[(axis + 2) % 3]);
        for (corner, u, v) in [("[-1, -1, -1]", u, v), (far_corner, v, u)] {
            text += &format!(
                "[[shapes]]\ntype = 'quad'\ncorner = {corner}\nedge_u = {u}\nedge_v = {v}
                material = 'wall'\nemission = 1\n"
            );
        }
    }
    parse(&text)
}

/// Checks each pixel against the mean over its area of `expected(x, y)`, with x rightwards and y upwards from −1 to 1.
/// The tolerance is a share of the brightest expected pixel.
#[track_caller]
pub fn assert_pixels(image: &Image, expected: impl Fn(f64, f64) -> f64, tolerance: f64, case: &str) {
    const STEPS: u32 = 16;
    let across = |pixel: u32, size: u32| {
        (0..STEPS).map(move |step| 2.0 * (f64::from(pixel * STEPS + step) + 0.5) / f64::from(size * STEPS) - 1.0)
    };
    let (width, height) = (image.width(), image.height());
    let pixel_mean = |index: u32| {
        let points = across(index % width, width).flat_map(|x| across(index / width, height).map(move |y| (x, -y)));
        points.map(|(x, y)| expected(x, y)).sum::<f64>() / f64::from(STEPS * STEPS)
    };
    let means: Vec<f64> = (0..width * height).map(pixel_mean).collect();
    let allowed = tolerance * means.iter().copied().fold(0.0, f64::max);
    for ((index, pixel), mean) in (0..).zip(image.pixels()).zip(means) {
        let close = pixel.iter().all(|&value| (f64::from(value) - mean).abs() <= allowed);
        assert!(close, "{case}: pixel ({}, {}) is {pixel:?}, not {mean} ± {allowed}", index % width, index / width);
    }
}

#[track_caller]
pub fn assert_uniform(image: &Image, expected: f64, tolerance: f64, case: &str) {
    assert_pixels(image, |_, _| expected, tolerance, case);
}

#[track_caller]
pub fn assert_error<T>(result: evenlight::Result<T>, kind: ErrorKind, cause: &str) {
    let Err(error) = result else { panic!("nothing is refused with `{cause}`") };
    assert!(error.kind() == kind && error.to_string().contains(cause), "{error:?} is not {kind:?} with `{cause}`");
}

/// Looks straight down at the square ±1 of the plane z = 0, from a height of 1.
pub const OVERHEAD: &str = "camera = { position = [0, 0, 1], look_at = [0, 0, 0], view_height = 2 }";

/// The keys of a square that faces +z, at this height and with this half side.
pub fn sheet(height: f64, half: f64) -> String {
    let side = 2.0 * half;
    format!("type = 'quad', corner = [-{half}, -{half}, {height}], edge_u = [{side}, 0, 0], edge_v = [0, {side}, 0]")
}

/// Renders the text of a scene at 4 × 4 pixels.
pub fn small(text: &str, spp: u32) -> Image {
    let scene = parse(text);
    render(&scene, &settings(&scene, (4, 4), spp))
}

/// Checks that every strategy gives a scene this mean, to within a share of it.
#[track_caller]
pub fn assert_mean_by_every_strategy(text: &str, spp: u32, expected: f64, tolerance: f64) {
    let scene = parse(text);
    let mut settings = settings(&scene, (4, 4), spp);
    for strategy in STRATEGIES {
        settings.strategy = strategy;
        let found = mean(&render(&scene, &settings));
        assert!((found - expected).abs() <= tolerance * expected, "{strategy}: {found}, not {expected}, for\n{text}");
    }
}
