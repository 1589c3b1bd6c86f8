//! The light that glTF's materials and lamps give, against the formulas of the specification and its extensions.

use std::f64::consts::PI;

use evenlight::{Image, Scene};
use serde_json::{Value, json};

use crate::support::{assert_pixels, assert_uniform, mean, render, settings};

/// Renders the square ±2 of the plane z = 0 from above, with this material, and the other `nodes`. The node `{ "mesh":
/// 1 }` is the same square with the second material, which emits 1 from its front.
fn view(material: &Value, mut nodes: Vec<Value>, light: &Value) -> Image {
    let corners: [f32; 18] = [-2., -2., 0., 2., -2., 0., 2., 2., 0., -2., -2., 0., 2., 2., 0., -2., 2., 0.];
    let colors = [[1.0f32, 1.0, 1.0, 0.25]; 6];
    let bytes = Vec::from_iter(corners.iter().chain(colors.as_flattened()).flat_map(|it| it.to_le_bytes()));
    let mut attributes = json!({ "POSITION": 0 });
    if material["name"] == "faded" {
        attributes["COLOR_0"] = json!(1);
    }
    nodes.extend([json!({ "mesh": 0 }), json!({ "camera": 0, "translation": [0, 0, 1] })]);
    let unlit = json!({ "extensions": { "KHR_materials_unlit": {} } });
    let document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": Vec::from_iter(0..nodes.len()) }],
        "nodes": nodes,
        "cameras": [{ "type": "orthographic", "orthographic": { "xmag": 1, "ymag": 1, "znear": 0.01, "zfar": 100 } }],
        "meshes": [
            { "primitives": [{ "attributes": attributes, "material": 0 }] },
            { "primitives": [{ "attributes": { "POSITION": 0 }, "material": 1 }] },
        ],
        "materials": [material, unlit],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 6, "type": "VEC3", "min": [-2, -2, 0], "max": [2, 2, 0] },
            { "bufferView": 0, "byteOffset": 72, "componentType": 5126, "count": 6, "type": "VEC4" },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": bytes.len() }],
        "buffers": [{ "uri": "data.bin", "byteLength": bytes.len() }],
        "extensions": { "KHR_lights_punctual": { "lights": [light] } },
    });
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.bin"), bytes).unwrap();
    std::fs::write(folder.path().join("scene.gltf"), document.to_string()).unwrap();
    let scene = Scene::load(folder.path().join("scene.gltf")).unwrap();
    let mut settings = settings(&scene, (8, 8), 1024);
    settings.max_depth = Some(2);
    render(&scene, &settings)
}

/// A node with the light, turned about x by this many degrees.
fn lamp(degrees: f64, height: f64) -> Value {
    let (sin, cos) = (degrees.to_radians() / 2.0).sin_cos();
    let extensions = json!({ "KHR_lights_punctual": { "light": 0 } });
    json!({ "rotation": [sin, 0, 0, cos], "translation": [0, 0, height], "extensions": extensions })
}

/// Returns the radiance of a material, under a sun that makes a white Lambertian surface facing it 1.
fn sunlit(material: &Value, degrees: f64) -> f64 {
    let sun = json!({ "type": "directional", "intensity": 1000 });
    mean(&view(material, vec![lamp(degrees, 0.0)], &sun)) / mean(&view(&matte(1.0), vec![lamp(0.0, 0.0)], &sun))
}

fn dielectric(grey: f64, roughness: f64, extensions: &Value) -> Value {
    let core = json!({ "baseColorFactor": [grey, grey, grey, 1], "metallicFactor": 0, "roughnessFactor": roughness });
    json!({ "pbrMetallicRoughness": core, "extensions": extensions, "doubleSided": true })
}

fn matte(grey: f64) -> Value {
    dielectric(grey, 1.0, &json!({ "KHR_materials_specular": { "specularFactor": 0 } }))
}

/// Returns π f cos θ of the appendix's specular lobe, seen from straight above, and lit from `degrees`.
fn lobe(roughness: f64, f0: f64, degrees: f64) -> f64 {
    let (square, cos, cos_half) = (roughness.powi(4), degrees.to_radians().cos(), (degrees.to_radians() / 2.0).cos());
    let ndf = square / (PI * (cos_half * cos_half * (square - 1.0) + 1.0).powi(2));
    let visibility = 0.5 / (cos + (square + (1.0 - square) * cos * cos).sqrt());
    PI * ndf * visibility * (f0 + (1.0 - f0) * (1.0 - cos_half).powi(5)) * cos
}

#[test]
fn the_lobes_have_the_values_of_the_specification() {
    let metal = json!({ "pbrMetallicRoughness": { "baseColorFactor": [0.5, 0.5, 0.5, 1], "roughnessFactor": 0.3 } });
    let coat = json!({
        "KHR_materials_specular": { "specularFactor": 0 },
        "KHR_materials_clearcoat": { "clearcoatFactor": 0.5, "clearcoatRoughnessFactor": 0.3 },
    });
    let leaf = json!({
        "KHR_materials_specular": { "specularFactor": 0 },
        "KHR_materials_diffuse_transmission": { "diffuseTransmissionFactor": 0.25 },
    });
    for (material, degrees, expected) in [
        (metal.clone(), 10.0, lobe(0.3, 0.5, 10.0)),
        (metal, 60.0, lobe(0.3, 0.5, 60.0)),
        (dielectric(0.0, 0.3, &json!({})), 20.0, lobe(0.3, 0.04, 20.0)),
        (dielectric(0.5, 0.3, &json!({})), 60.0, lobe(0.3, 0.04, 60.0) + 0.96 * 0.25),
        (dielectric(0.0, 0.3, &json!({ "KHR_materials_ior": { "ior": 3 } })), 20.0, lobe(0.3, 0.25, 20.0)),
        (matte(0.5), 60.0, 0.25),
        (dielectric(0.0, 1.0, &coat), 5.0, 0.5 * lobe(0.3, 0.04, 5.0)),
        (dielectric(1.0, 1.0, &leaf), 180.0, 0.25),
    ] {
        // The compensation adds under 1% at this roughness.
        let found = sunlit(&material, degrees);
        assert!((found / expected - 1.0).abs() < 0.01, "{material} at {degrees}°: {found}, not {expected}");
    }
    let mut cloth = matte(0.0);
    cloth["extensions"]["KHR_materials_sheen"] = json!({ "sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 0.7 });
    assert!(sunlit(&cloth, 0.0) < 1e-3 && sunlit(&cloth, 70.0) > 0.05);
}

#[test]
fn a_spot_fades_with_the_square_of_the_cosine() {
    let spot = json!({ "type": "spot", "intensity": 1000, "spot": { "innerConeAngle": 0.1, "outerConeAngle": 0.8 } });
    let whole = mean(&view(&matte(1.0), vec![lamp(0.0, 0.0)], &json!({ "type": "directional", "intensity": 1000 })));
    let expected = |x: f64, y: f64| {
        let cos = (1.0 + x * x + y * y).sqrt().recip();
        whole * ((cos - 0.8f64.cos()) / (0.1f64.cos() - 0.8f64.cos())).clamp(0.0, 1.0).powi(2) * cos.powi(3)
    };
    assert_pixels(&view(&matte(1.0), vec![lamp(0.0, 1.0)], &spot), expected, 2e-3, "the floor");
}

#[test]
fn what_is_behind_shows_through_alpha_and_thin_glass_from_either_side() {
    let (none, behind) = (json!({ "type": "point", "intensity": 0 }), json!({ "mesh": 1, "translation": [0, 0, -1] }));
    let pane = dielectric(1.0, 0.0, &json!({ "KHR_materials_transmission": { "transmissionFactor": 1 } }));
    let mut faded = matte(0.0);
    (faded["name"], faded["alphaMode"]) = (json!("faded"), json!("BLEND"));
    assert_uniform(&view(&faded, vec![behind.clone()], &none), 0.75, 2e-3, "vertex alpha");
    assert_uniform(&view(&pane, vec![behind.clone()], &none), 0.96, 3e-3, "a pane");
    let reversed = json!({ "mesh": 0, "translation": [0, 0, 0.5], "rotation": [1, 0, 0, 0] });
    assert_uniform(&view(&pane, vec![behind, reversed.clone()], &none), 0.96 * 0.96, 5e-3, "two panes");

    let mut glow = matte(0.0);
    glow["emissiveFactor"] = json!([1, 1, 1]);
    assert_uniform(&view(&glow, vec![reversed], &none), 1.0, 1e-6, "the back of a lamp");
    (glow["pbrMetallicRoughness"]["baseColorFactor"][3], glow["alphaMode"]) = (json!(0.25), json!("BLEND"));
    assert_uniform(&view(&glow, vec![], &none), 0.25, 1e-6, "a faint lamp");
}
