//! What valid TOML scenes mean.

use glam::{DAffine3, DVec3, dvec3};

use super::*;
use crate::{
    Settings,
    description::{Back, Fade, Light, Material, MicrofacetDistribution, Model, Plastic, Projection, Roughness},
};

pub(super) const EVERY_KEY: &str = r#"version = 1
[camera]
position = [3, 0, 0]
look_at = [1, 0, 0]
up = [1, 0, 2]
fov = 25.5
aperture = 0.1
focus_distance = 7
[film]
width = 30
height = 2e1
filter = "box"
[render]
spp = 1_000
sampler = "sobol"
max_depth = -1
seed = 0xffffffffffffffff
[materials]
matte = { type = "diffuse", color = [0, 0.25, 1], two_sided = false }
shiny = { type = "plastic", color = 0.25, ior = 2, alpha = 0.5, distribution = "beckmann" }
[[shapes]]
type = "sphere"
center = [1, 2, 3]
radius = 2
material = "shiny"
emission = [1, 2, 3]
[[shapes]]
type = "quad"
corner = [1, 0, 0]
edge_u = [2, 0, 0]
edge_v = [2, 4, 0]
material = "matte"
[[shapes]]
type = "box"
transform = [{ scale = [2, 1, 1] }, { rotate = 90, axis = [0, 0, 5] }, { translate = [0, 0, 3] }]
[[shapes]]
type = "mesh"
file = "clean.obj"
smooth = true
transform = [{ matrix = [0, 1, 0, 4, 2, 0, 0, 5, 0, 0, 3, 6, 0, 0, 0, 1] }]
[[lights]]
type = "point"
position = [1, 2, 3]
intensity = 4
[[lights]]
type = "spot"
position = [0, 5, 0]
look_at = [0, 1, 0]
intensity = 5
inner_angle = 10
outer_angle = 20
[[lights]]
type = "directional"
direction = [0, 0, -1e-200]
irradiance = 6
[[lights]]
type = "environment"
radiance = 7
"#;

#[track_caller]
fn assert_columns(transform: DAffine3, columns: [[f64; 3]; 4]) {
    assert!(transform.abs_diff_eq(DAffine3::from_cols_array_2d(&columns), 1e-12), "{transform}");
}

#[test]
fn every_key_is_read() {
    let Description { camera, settings, sampler, materials, shapes, lights, warnings, .. } =
        from_toml(EVERY_KEY, &inputs()).unwrap();
    assert_columns(camera.to_world, [[0., 1., 0.], [0., 0., 1.], [1., 0., 0.], [3., 0., 0.]]);
    assert_eq!(
        (camera.projection, camera.aperture, camera.focus_distance),
        (Projection::Perspective { fov: 25.5 }, 0.1, 7.0)
    );
    let expected = Settings { width: 30, height: 20, spp: 1000, max_depth: None, seed: u64::MAX, ..Default::default() };
    assert_eq!((settings, sampler.as_deref()), (expected, Some("sobol")));

    let roughness = Roughness::new(0.5, MicrofacetDistribution::Beckmann);
    let shiny =
        Material::new(Model::Plastic(Plastic { ior: 2.0, roughness, tint: 1.0.into(), nonlinear: false }), 0.25);
    let matte = Material { back: Back::Black, ..Material::new(Model::Diffuse, Vec3::new(0.0, 0.25, 1.0)) };
    assert_eq!([&materials[shapes[0].material], &materials[shapes[1].material]], [&shiny, &matte]);

    let geometries = [0, 1, 2].map(|shape| shapes[shape].geometry.clone());
    assert_eq!(geometries, [Geometry::Sphere, Geometry::Quad, Geometry::Box]);
    assert_eq!([shapes[0].emission.constant, shapes[1].emission.constant], [Vec3::new(1.0, 2.0, 3.0), Vec3::ZERO]);
    assert_columns(shapes[0].to_world, [[2., 0., 0.], [0., 2., 0.], [0., 0., 2.], [1., 2., 3.]]);
    assert_columns(shapes[1].to_world, [[1., 0., 0.], [1., 2., 0.], [0., 0., 1.], [3., 2., 0.]]);
    assert_columns(shapes[2].to_world, [[0., 2., 0.], [-1., 0., 0.], [0., 0., 1.], [0., 0., 3.]]);
    assert_columns(shapes[3].to_world, [[0., 2., 0.], [1., 0., 0.], [0., 0., 3.], [4., 5., 6.]]);

    let (position, intensity) = (dvec3(0.0, 5.0, 0.0), Vec3::splat(5.0));
    let expected = [
        Light::Point { position: dvec3(1.0, 2.0, 3.0), intensity: Vec3::splat(4.0) },
        Light::Spot {
            position,
            direction: DVec3::NEG_Y,
            intensity,
            inner_angle: 10.0,
            outer_angle: 20.0,
            fade: Fade::Linear,
        },
        Light::Directional { direction: DVec3::NEG_Z, irradiance: Vec3::splat(6.0) },
        Light::environment(Vec3::splat(7.0), None, glam::DMat3::IDENTITY),
    ];
    assert_eq!((lights, warnings), (expected.to_vec(), vec![]));
}

#[test]
fn defaults_are_as_documented() {
    let tables =
        "[materials.coat]\ntype = 'plastic'\n[[shapes]]\ntype = 'sphere'\n[[shapes]]\ntype = 'box'\nemission = 1";
    let Description { camera, settings, sampler, materials, shapes, .. } = scene(tables).unwrap();
    assert_columns(camera.to_world, [[1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [0., 0., 5.]]);
    assert_eq!(
        (camera.projection, camera.aperture, camera.focus_distance),
        (Projection::Perspective { fov: 40.0 }, 0.0, 5.0)
    );
    assert_eq!((settings, sampler), (Settings::default(), None));
    assert_eq!(shapes[0].to_world, DAffine3::IDENTITY);
    let roughness = Roughness::new(0.0, MicrofacetDistribution::Ggx);
    assert_eq!(
        materials[0],
        Material::new(Model::Plastic(Plastic { ior: 1.5, roughness, tint: 1.0.into(), nonlinear: false }), 0.5)
    );
    assert_eq!(materials[shapes[0].material], Material::new(Model::Diffuse, 0.5));
    assert_eq!(materials[shapes[1].material], Material::new(Model::Diffuse, 0.0));
}

#[test]
fn letter_case_does_not_matter() {
    let clean = from_toml(EVERY_KEY, &inputs()).unwrap();
    // TOML itself spells these in lower case.
    let loud = EVERY_KEY.to_uppercase().replace("TRUE", "true").replace("FALSE", "false").replace("0X", "0x");
    assert_same(&from_toml(&loud, &inputs()).unwrap(), &clean);
    let mixed = EVERY_KEY.replace("[[shapes]]\ntype = \"quad\"", "[[Shapes]]\nType = \"Quad\"");
    assert_same(&from_toml(&mixed.replace("\"shiny\"", "\"Shiny\""), &inputs()).unwrap(), &clean);
}

#[test]
fn the_bundled_scenes_load_without_warnings() {
    for (name, shapes) in [("cornell", 8), ("veach_mis", 10)] {
        let description = load(&project().join(format!("scenes/{name}.toml"))).unwrap();
        assert_eq!((description.shapes.len(), description.warnings), (shapes, vec![]));
    }
}

#[test]
fn the_example_in_the_manual_loads() {
    let manual = fs::read_to_string(project().join("docs/scene-format.md")).unwrap();
    let example = manual.split("```").nth(1).unwrap().strip_prefix("toml").unwrap();
    let description = from_toml(example, &inputs()).unwrap();
    assert_eq!((description.shapes.len(), description.lights.len()), (2, 1));
}

#[test]
fn no_check_depends_on_the_scale_or_the_place() {
    for (size, away) in [(1e-9, 0.0), (1e-6, 0.0), (1e-3, 5000.0), (1e6, 0.0), (1e9, 0.0)] {
        let text = format!(
            "[camera]\nposition = [{away}, 0, {size}]\nlook_at = [{away}, 0, 0]\nup = [0, {size}, 0]
            [[shapes]]\ntype = 'quad'\ncorner = [{away}, 0, 0]\nedge_u = [{size}, 0, 0]\nedge_v = [0, {size}, 0]
            [[shapes]]\ntype = 'sphere'\nradius = {size}\ntransform = [{{ rotate = 33, axis = [{size}, 0, {size}] }}]
            [[shapes]]\ntype = 'box'\ntransform = [{{ matrix = [{size},0,0,0, 0,{size},0,0, 0,0,{size},0, 0,0,0,1] }}]"
        );
        let shapes = from_toml(&text, &inputs()).unwrap().shapes;
        assert_eq!(shapes[0].to_world.z_axis, DVec3::Z);
        assert_eq!(shapes[2].to_world.y_axis, DVec3::Y * size);
        let parallel = text.replace("edge_v = [0, ", "edge_v = [-3e11, 1e-9, 0] # ");
        assert_refused(from_toml(&parallel, &inputs()), &["`edge_v` is parallel"]);
    }
}

#[test]
fn mirrors_are_kept() {
    for kind in ["box", "sphere"] {
        let tables = format!("[[shapes]]\ntype = '{kind}'\nemission = 1\ntransform = [{{ scale = [-1, 1, 1] }}]");
        assert_eq!(scene(&tables).unwrap().shapes[0].to_world, DAffine3::from_scale(dvec3(-1.0, 1.0, 1.0)));
    }
}

#[test]
fn a_key_without_effect_is_a_warning() {
    let description = scene("[[lights]]\ntype = 'environment'\nradiance = 1\nscale = 2").unwrap();
    assert_eq!(description.warnings, ["<scene>:7: `scale` has no effect on `radiance`"]);
}

#[test]
fn a_hundred_thousand_shapes_and_materials_load() {
    let pair = |n| format!("[materials.m{n}]\ntype = 'diffuse'\n[[shapes]]\ntype = 'box'\nmaterial = 'M{n}'\n");
    let description = scene(&(0..100_000).map(pair).collect::<String>()).unwrap();
    assert!(description.shapes.iter().map(|shape| shape.material).eq(0..100_000));
}
