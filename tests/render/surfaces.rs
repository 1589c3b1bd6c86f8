//! Textures, relief, masks, environment maps, instances and layers.

use evenlight::{Image, Layer, Scene, Strategy};
use tempfile::TempDir;

use crate::support::{STRATEGIES, WHITE_SKY, assert_pixels, assert_uniform, mean, parse, render, settings, values};

const CAMERA: &str = "camera = { position = [0, 0, 3], look_at = [0, 0, 0], view_height = 2 }";
const WALL: &str = "type = 'quad', corner = [-1, -1, 0], edge_u = [2, 0, 0], edge_v = [0, 2, 0]";

struct Studio(TempDir);

impl Studio {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn image(self, name: &str, (width, height): (u32, u32), texel: impl Fn(u32, u32) -> [f32; 3]) -> Self {
        let texels = (0..width * height).map(|at| texel(at % width, at / width)).collect();
        Image::new(width, height, texels).save(self.0.path().join(name)).unwrap();
        self
    }

    fn scene(&self, text: &str) -> Scene {
        Scene::from_toml(text, self.0.path()).unwrap_or_else(|error| panic!("{error}\n{text}"))
    }

    fn render(&self, text: &str, spp: u32) -> Image {
        let scene = self.scene(text);
        render(&scene, &settings(&scene, (8, 8), spp))
    }

    /// A narrow view of the environment map `sky.exr`.
    fn sky_towards(&self, direction: &str) -> f64 {
        let camera = format!("camera = {{ position = [0, 0, 0], look_at = {direction}, up = [1, 1, 1], fov = 0.001 }}");
        mean(&self.render(&format!("{camera}\nlights = [{{ type = 'environment', file = 'sky.exr' }}]"), 1))
    }
}

fn wall(material: &str, rest: &str) -> String {
    format!("{CAMERA}\nmaterials.it = {{ {material} }}\nshapes = [{{ {WALL}, material = 'it' }}]\n{rest}")
}

#[test]
fn an_image_stands_upright_and_is_linear_whatever_its_format() {
    for name in ["a.png", "a.exr"] {
        let studio = Studio::new()
            .image(name, (2, 2), |x, y| [[0.02, 0.2], [0.5, 1.0]][y as usize].map(|it| [it; 3])[x as usize]);
        let expected = |x: f64, y: f64| [[0.02, 0.2], [0.5, 1.0]][usize::from(y < 0.0)][usize::from(x > 0.0)];
        let texture = format!("{{ file = '{name}', filter = 'nearest' }}");
        let glowing = studio.render(&format!("{CAMERA}\nshapes = [{{ {WALL}, emission = {texture} }}]"), 4);
        assert_pixels(&glowing, expected, 4e-3, name);
        assert_pixels(
            &studio.render(&wall(&format!("type = 'diffuse', color = {texture}"), WHITE_SKY), 1024),
            expected,
            0.01,
            name,
        );
    }
}

#[test]
fn a_mirror_with_tilted_normals_has_no_black_patches() {
    let studio = Studio::new();
    let mesh = "v -2 -2 0\nv 2 -2 0\nv 2 2 0\nv -2 2 0\nvn 0.866 0 0.5\nvn -0.866 0 0.5\nf 1//1 2//2 3//1 4//1";
    std::fs::write(studio.0.path().join("a.obj"), mesh).unwrap();
    let shapes = "shapes = [{ type = 'mesh', file = 'a.obj', material = 'it' }]";
    let image = studio.render(&format!("{CAMERA}\nmaterials.it.type = 'metal'\n{shapes}\n{WHITE_SKY}"), 16);
    assert_uniform(&image, 1.0, 1e-4, "a mirror");
}

#[test]
fn flat_relief_changes_nothing() {
    let studio = Studio::new().image("flat.exr", (2, 2), |_, _| [0.5, 0.5, 1.0]);
    // The codes 128, 128 and 255.
    let studio = studio.image("flat.png", (2, 2), |_, _| [0.2159, 0.2159, 1.0]);
    let light = "lights = [{ type = 'point', position = [0.3, 0.2, 0.4], intensity = 1 }]";
    let image = |keys: &str| studio.render(&wall(&format!("type = 'plastic', alpha = 0.1{keys}"), light), 4);
    let plain = image("");
    assert!(values(&plain).all(|value| value > 0.0));
    for keys in [", normal_map = 'flat.exr'", ", normal_map = 'flat.png'", ", bump_map = 'flat.png'"] {
        assert!(values(&image(keys)).zip(values(&plain)).all(|(a, b)| (a - b).abs() <= 1e-4 * b), "{keys}");
    }
}

#[test]
fn relief_tilts_the_normal_layer_and_the_other_layers_are_exact() {
    let studio = Studio::new()
        .image("up.exr", (1, 1), |_, _| [0.5, 0.8, 0.9])
        .image("ramp.exr", (64, 1), |x, _| [x as f32 / 64.0; 3]);
    for (keys, normal) in
        [("normal_map = 'up.exr'", [0.0, 0.6, 0.8]), ("bump_map = 'ramp.exr', bump_scale = 1.5", [-0.6, 0.0, 0.8])]
    {
        let scene = studio.scene(&wall(&format!("type = 'diffuse', color = [0.1, 0.2, 0.3], {keys}"), ""));
        let mut settings = settings(&scene, (3, 3), 1);
        settings.layers = vec![Layer::Depth, Layer::Normal, Layer::Albedo];
        let image = render(&scene, &settings);
        for (layer, expected) in [(Layer::Depth, [3.0; 3]), (Layer::Normal, normal), (Layer::Albedo, [0.1, 0.2, 0.3])] {
            let found = image.layer(layer).unwrap()[4];
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{keys}, {layer}: {found:?}");
        }
    }
}

#[test]
fn glass_masks_and_round_shapes_vanish_in_a_white_furnace() {
    for (material, shape) in [
        ("type = 'glass'", "type = 'sphere', radius = 0.9"),
        (
            "type = 'glass', ior = 'diamond'",
            "type = 'box', transform = [{ scale = 0.5 }, { rotate = 50, axis = [1, 2, 0] }]",
        ),
        ("type = 'diffuse', color = 1, opacity = 0.4", "type = 'sphere', radius = 0.9"),
        ("type = 'diffuse', color = 1", "type = 'cylinder', end = [0.3, 0.5, 1], radius = 0.5"),
        ("type = 'metal'", "type = 'disk', normal = [1, 1, 1]"),
    ] {
        let rest = format!("render.max_depth = -1\n{WHITE_SKY}");
        let scene = parse(&format!(
            "{CAMERA}\nmaterials.it = {{ {material} }}\nshapes = [{{ {shape}, material = 'it' }}]\n{rest}"
        ));
        assert_uniform(&render(&scene, &settings(&scene, (4, 4), 8192)), 1.0, 0.01, shape);
    }
    let half = Studio::new().render(&wall("type = 'diffuse', color = 0, opacity = 0.25", WHITE_SKY), 256);
    assert_uniform(&half, 0.75, 0.01, "a mask");
}

#[test]
fn a_map_has_a_black_nadir_and_no_seam() {
    let studio = Studio::new().image("sky.exr", (8, 4), |_, y| [f32::from(y == 0); 3]);
    assert!(studio.sky_towards("[0, -1, 0]") == 0.0 && studio.sky_towards("[0, 1, 0]") > 0.999);
    let studio = studio.image("sky.exr", (8, 4), |x, _| [x as f32; 3]);
    for (direction, expected) in [("[1e-4, 0, -1]", 3.5), ("[-1e-4, 0, -1]", 3.5), ("[1, 0, 0]", 1.5)] {
        assert!((studio.sky_towards(direction) - expected).abs() < 0.01, "{direction}");
    }
}

#[test]
fn light_sampling_finds_all_of_one_bright_texel() {
    for at in [(0, 0), (7, 1), (3, 2), (4, 3)] {
        let studio = Studio::new().image("sky.exr", (8, 4), |x, y| [if (x, y) == at { 1e5 } else { 0.0 }; 3]);
        let scene = studio.scene(&format!(
            "{CAMERA}
            shapes = [{{ type = 'sphere', radius = 1.5 }}]
            lights = [{{ type = 'environment', file = 'sky.exr' }}]"
        ));
        let level = |strategy: Strategy| {
            let mut settings = settings(&scene, (8, 8), if strategy == Strategy::Bsdf { 1 << 15 } else { 1 << 12 });
            settings.strategy = strategy;
            mean(&render(&scene, &settings))
        };
        let [mis, light, bsdf] = STRATEGIES.map(level);
        assert!(
            (light / bsdf - 1.0).abs() < 0.01 && (mis / bsdf - 1.0).abs() < 0.01 && (mis / light - 1.0).abs() < 0.004,
            "{at:?}: {mis}, {light}, {bsdf}"
        );
    }
}

#[test]
fn a_black_map_changes_nothing_and_bad_texels_warn_once() {
    let studio = Studio::new().image("sky.exr", (4, 2), |_, _| [0.0; 3]);
    let lamp = "{ type = 'point', position = [0, 0, 1], intensity = 1 }";
    let text = |more: &str| wall("type = 'diffuse'", &format!("lights = [{lamp}{more}]"));
    let with_sky = text(", { type = 'environment', file = 'sky.exr' }");
    assert_eq!(studio.render(&with_sky, 8).pixels(), studio.render(&text(""), 8).pixels());

    let studio = studio.image("sky.exr", (4, 2), |x, _| [[f32::NAN, f32::INFINITY, -1.0, 1.0][x as usize]; 3]);
    let scene = studio.scene(&with_sky);
    assert!(matches!(scene.warnings(), [warning] if warning.contains("sky.exr: 6 texels")), "{:?}", scene.warnings());
    // Bad texels count as black.
    let mended = Studio::new().image("sky.exr", (4, 2), |x, _| [f32::from(x == 3); 3]);
    assert_eq!(studio.render(&with_sky, 64).pixels(), mended.render(&with_sky, 64).pixels());
}

#[test]
fn instances_look_like_copies() {
    let studio = Studio::new();
    let ball = std::fs::read(crate::support::project_path("tests/scenes/ball.obj")).unwrap();
    let image = |files: usize| {
        (0..files).for_each(|file| std::fs::write(studio.0.path().join(format!("{file}.obj")), &ball).unwrap());
        let shape = |at: usize| {
            let (x, y, mirror) = ((at % 42) as f64 / 21.0 - 1.0, (at / 42) as f64 / 21.0 - 1.0, [0.03, -0.03][at % 2]);
            let steps = format!(
                "{{ scale = [{mirror}, 0.03, 0.03] }}, {{ rotate = {at}, axis = [1, 2, 3] }}, \
                 {{ translate = [{x}, {y}, 0] }}"
            );
            format!(
                "{{ type = 'mesh', file = '{}.obj', smooth = true, material = '{}', transform = [{steps}] }}",
                at % files,
                ["a", "b", "b"][at % 3]
            )
        };
        let materials = "materials.a = { type = 'diffuse', color = { checker = [0.9, 0.1] }, two_sided = false }
            materials.b.type = 'glass'";
        let shapes: Vec<String> = (0..42 * 42).map(shape).collect();
        studio.render(&format!("{CAMERA}\n{materials}\nshapes = [{}]\n{WHITE_SKY}", shapes.join(",")), 1024)
    };
    let (instances, copies) = (image(1), image(2));
    assert_ne!(instances.pixels(), copies.pixels(), "both are copies");
    let worst = values(&instances).zip(values(&copies)).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!((mean(&copies) - 0.806).abs() < 0.005 && worst < 0.006, "{} and {worst}", mean(&copies));
}

/// Mitsuba's pixels deviate by 0.74% under such a sun. A pdf that is even over each texel gives 11%.
#[test]
fn a_sun_of_one_texel_is_sampled_as_it_is_interpolated() {
    let sun = |x, y| [if (x, y) == (80, 32) { 1e5 } else { 0.0 }; 3];
    let studio = Studio::new().image("sky.exr", (256, 128), sun);
    let scene = studio.scene(
        "camera = { position = [0, 4, 0], look_at = [0, 0, 0], up = [0, 0, 1] }
        shapes = [{ type = 'disk', radius = 30, normal = [0, 1, 0] }]
        lights = [{ type = 'environment', file = 'sky.exr' }]",
    );
    let settings = settings(&scene, (24, 24), 64);
    let image = evenlight::render(&scene, &evenlight::samplers::Independent, &settings).unwrap();
    let level = mean(&image);
    let deviation = (values(&image).map(|it| (it / level - 1.0).powi(2)).sum::<f64>() / (3.0 * 24.0 * 24.0)).sqrt();
    assert!(deviation < 0.012, "{deviation}");
    // The first and the last row lie at the poles. At 45° the sine in the texel's size and the cosine make a half.
    let irradiance = 1e5 * std::f64::consts::PI.powi(2) / (128.0 * 127.0) / 2.0;
    assert!((level / (0.5 * irradiance / std::f64::consts::PI) - 1.0).abs() < 0.005, "{level}");
}

#[test]
fn each_face_of_a_bare_mirror_cube_stands_out_from_the_backdrop() {
    let folder = tempfile::tempdir().unwrap();
    let corners: String = (0..8).map(|at| format!("v {} {} {}\n", at >> 2, at >> 1 & 1, at & 1)).collect();
    let faces = "f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4";
    std::fs::write(folder.path().join("a.obj"), format!("mtllib a.mtl\n{corners}usemtl a\n{faces}")).unwrap();
    std::fs::write(folder.path().join("a.mtl"), "newmtl a\nKd 1 1 1\nPm 1\nPr 0").unwrap();
    let scene = Scene::load(folder.path().join("a.obj")).unwrap();
    let image = render(&scene, &settings(&scene, (40, 40), 4));
    let level = |(x, y): (usize, usize)| image.pixels()[y * 40 + x][1];
    for (face, backdrop) in [((14, 20), (1, 20)), ((20, 6), (20, 1)), ((28, 20), (38, 20))] {
        assert!((level(face) / level(backdrop)).ln().abs() > 0.2, "{} beside {}", level(face), level(backdrop));
    }
}
