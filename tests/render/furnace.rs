//! White furnaces: what absorbs nothing is invisible under a uniform sky.

use crate::support::{STRATEGIES, WHITE_SKY, assert_uniform, mean, parse, render, settings};

fn assert_invisible(material: &str, shapes: &str) {
    let scene = parse(&format!(
        "camera = {{ position = [1, 2, 4], look_at = [0, 0, 0], fov = 30 }}
        render.max_depth = -1
        materials.white = {material}
        shapes = [{shapes}]
        {WHITE_SKY}"
    ));
    let mut settings = settings(&scene, (6, 6), 8192);
    for strategy in STRATEGIES {
        settings.strategy = strategy;
        let (image, case) = (render(&scene, &settings), format!("{strategy} on {material}: {shapes}"));
        assert_uniform(&image, 1.0, 0.05, &case);
        assert!((mean(&image) - 1.0).abs() < 5e-3, "{case}: the mean is {}", mean(&image));
    }
}

#[test]
fn each_white_shape_is_invisible() {
    for shape in [
        "type = 'sphere'",
        "type = 'box'",
        "type = 'mesh', file = 'ball.obj'",
        "type = 'quad', corner = [-1, -1, 0], edge_u = [0, 2, 0], edge_v = [2, 0, 0]",
    ] {
        assert_invisible("{ type = 'diffuse', color = 1 }", &format!("{{ {shape}, material = 'white' }}"));
    }
}

#[test]
fn white_shapes_that_light_each_other_are_invisible() {
    let shapes = "
        { type = 'sphere', center = [-0.5, 0, 0], radius = 0.5, material = 'white' },
        { type = 'sphere', center = [0.5, 0, 0], radius = 0.6, material = 'white' },
        { type = 'box', transform = [{ translate = [0, -1.5, 0] }], material = 'white' }";
    assert_invisible("{ type = 'diffuse', color = 1 }", shapes);
}

#[test]
fn smooth_white_plastic_is_invisible() {
    for ior in [1.1, 1.5, 2.5] {
        let material = format!("{{ type = 'plastic', color = 1, ior = {ior} }}");
        assert_invisible(&material, "{ type = 'sphere', material = 'white' }");
    }
}

#[test]
fn white_materials_that_get_their_energy_back_are_invisible() {
    for material in [
        "type = 'pbr', roughness = 1",
        "type = 'metal', alpha = 0.7, compensate = true",
        "type = 'pbr', metallic = 0, roughness = 0.6, sheen_color = 1",
        "type = 'translucent', color = 0.5, transmittance = 0.5",
        "type = 'diffuse', color = 1, opacity = 0.5",
        "type = 'thin_glass'",
    ] {
        assert_invisible(&format!("{{ {material} }}"), "{ type = 'sphere', material = 'white' }");
    }
}
