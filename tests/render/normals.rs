//! Shading normals lose no light, and leave no notches.

use std::{f64::consts::PI, fmt::Write};

use evenlight::{Image, Scene};

use crate::support::{STRATEGIES, WHITE_SKY, assert_uniform, render, settings};

/// Loads a scene beside `coarse.obj`, a smooth unit ball of 8 × 5 faces, and `tilts.exr`, a steep normal map.
fn scene(text: &str) -> Scene {
    let (folder, mut obj) = (tempfile::tempdir().unwrap(), String::new());
    for (ring, step) in (0..=5).flat_map(|ring| (0..8).map(move |step| (ring, step))) {
        let ((sin, y), (z, x)) = ((f64::from(ring) * PI / 5.0).sin_cos(), (f64::from(step) * PI / 4.0).sin_cos());
        writeln!(obj, "v {0:.6} {y:.6} {1:.6}\nvn {0:.6} {y:.6} {1:.6}", x * sin, z * sin).unwrap();
    }
    for at in 0..40 {
        let next = at / 8 * 8 + (at + 1) % 8;
        writeln!(obj, "f {0}//{0} {1}//{1} {2}//{2} {3}//{3}", at + 1, next + 1, next + 9, at + 9).unwrap();
    }
    std::fs::write(folder.path().join("coarse.obj"), obj).unwrap();
    let tilt = |at: u32| [0.5 + 0.45 * (at as f32).sin(), 0.5 + 0.3 * (2.3 * at as f32).cos(), 0.75];
    Image::new(8, 8, (0..64).map(tilt).collect()).save(folder.path().join("tilts.exr")).unwrap();
    Scene::from_toml(text, folder.path()).unwrap()
}

#[test]
fn white_surfaces_with_tilted_normals_are_invisible_in_a_furnace() {
    let models =
        ["'metal'", "'diffuse', color = 1", "'pbr', roughness = 0.4", "'glass'", "'pbr', metallic = 0, clearcoat = 1"];
    for model in models {
        for (shape, map) in [("'mesh', file = 'coarse.obj'", ""), ("'sphere'", ", normal_map = { file = 'tilts.exr' }")]
        {
            let scene = scene(&format!(
                "camera = {{ position = [1, 2, 4], look_at = [0, 0, 0], fov = 26 }}\nrender.max_depth = -1\n{WHITE_SKY}
                materials.it = {{ type = {model}{map} }}\nshapes = [{{ type = {shape}, material = 'it' }}]"
            ));
            let mut settings = settings(&scene, (12, 12), 4096);
            for strategy in &STRATEGIES[..2] {
                settings.strategy = *strategy;
                // Light sampling alone is noisy on a glossy surface.
                if *strategy == STRATEGIES[0] || model.contains("diffuse") {
                    assert_uniform(
                        &render(&scene, &settings),
                        1.0,
                        0.04,
                        &format!("{strategy} on {model} and {shape}"),
                    );
                }
            }
        }
    }
}

#[test]
fn the_terminator_of_a_coarse_ball_has_no_notch() {
    let scene = scene(
        "camera = { position = [0, 0, 4], look_at = [0, 0, 0], view_height = 1 }\nrender.max_depth = 2
        shapes = [{ type = 'mesh', file = 'coarse.obj' }]
        lights = [{ type = 'directional', direction = [-1, -0.3, -0.2], irradiance = 6.283185 }]",
    );
    let image = render(&scene, &settings(&scene, (48, 48), 16));
    let rows = image.pixels().chunks(48);
    let steepest = rows.flat_map(|row| row.windows(2).map(|pair| (pair[1][0] - pair[0][0]).abs())).fold(0.0, f32::max);
    // A true sphere's cosine gains about 1/48 in a pixel.
    assert!((0.015..0.04).contains(&steepest), "{steepest}");
}
