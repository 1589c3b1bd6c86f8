//! Each test edits one small document: a unit square in the plane z = 0.

mod compression;

use std::{f64::consts::FRAC_1_SQRT_2, fs, io::Cursor, sync::Arc};

use base64::{Engine, engine::general_purpose::STANDARD};
use glam::{DVec3, Vec2, Vec3};
use serde_json::{Value, json};

use super::{Asset, Bitmaps, Geometry, Mesh, Result, Smoothing};
use crate::description::{Channel, Light, MetallicRoughness, Model, Pattern, Projection, Wrap};

const CORNERS: [f32; 12] = [0., 0., 0., 1., 0., 0., 0., 1., 0., 1., 1., 0.];

fn data_uri(bytes: &[u8]) -> String {
    format!("data:;base64,{}", STANDARD.encode(bytes))
}

fn push(json: &mut Value, list: &str, item: Value) -> usize {
    let list = json[list].as_array_mut().unwrap();
    list.push(item);
    list.len() - 1
}

/// Adds an accessor, and returns its index, which is also its view's.
fn add<T: bytemuck::Pod>(json: &mut Value, values: &[T], component: u32, shape: &str, count: usize) -> usize {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    let buffer = push(json, "buffers", json!({"uri": data_uri(bytes), "byteLength": bytes.len()}));
    let view = push(json, "bufferViews", json!({"buffer": buffer, "byteLength": bytes.len()}));
    push(json, "accessors", json!({"bufferView": view, "componentType": component, "type": shape, "count": count}))
}

fn square() -> Value {
    let mut json = json!({
        "asset": {"version": "2.0"}, "buffers": [], "bufferViews": [], "accessors": [], "materials": [{}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5, "material": 0}]}],
        "nodes": [{"mesh": 0}], "scenes": [{"nodes": [0]}],
    });
    add(&mut json, &CORNERS, 5126, "VEC3", 4);
    json
}

fn primitive(json: &mut Value) -> &mut Value {
    &mut json["meshes"][0]["primitives"][0]
}

/// Reads a file beside which lies `a b.bin`, which holds the corners.
fn read_bytes(bytes: &[u8]) -> Result<(Asset, String)> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a b.bin"), bytemuck::cast_slice(&CORNERS)).unwrap();
    let (path, mut warnings) = (folder.path().join("model.gltf"), Vec::new());
    fs::write(&path, bytes).unwrap();
    super::read(&path, Smoothing::FromFile, Some(&mut Bitmaps::default()), &mut warnings)
        .map(|it| (it, warnings.join("\n")))
}

fn read(json: &Value) -> (Asset, String) {
    read_bytes(json.to_string().as_bytes()).unwrap()
}

fn mesh(asset: &Asset, shape: usize) -> Arc<Mesh> {
    let Geometry::Mesh(mesh) = &asset.shapes[shape].geometry else { panic!("no mesh") };
    mesh.clone()
}

#[test]
fn strips_and_fans_keep_their_winding() {
    let mut json = square();
    assert_eq!(mesh(&read(&json).0, 0).triangles, [[0, 1, 2], [1, 3, 2]]);
    primitive(&mut json)["indices"] = add(&mut json, &[0u8, 1, 3], 5121, "SCALAR", 3).into();
    primitive(&mut json)["mode"] = 6.into();
    let fan = mesh(&read(&json).0, 0);
    assert_eq!(
        (&fan.triangles[..], &fan.positions[..]),
        (&[[1, 2, 0]][..], &[Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Y][..])
    );
}

#[test]
fn nodes_nest_share_hide_and_flatten() {
    let mut json = square();
    json["nodes"] = json!([
        {"children": [1, 2, 3, 4], "translation": [5, 0, 0], "rotation": [0, 0, FRAC_1_SQRT_2, FRAC_1_SQRT_2]},
        {"mesh": 0, "scale": [2, 2, 2]}, {"mesh": 0}, {"mesh": 0, "scale": [0, 0, 0]}, {"mesh": 0, "scale": [1, 1, 0]},
    ]);
    (json["scenes"], json["scene"]) = (json!([{}, {"nodes": [0.0]}]), 1.into());
    let asset = read(&json).0;
    assert_eq!(asset.shapes.len(), 3);
    assert!(asset.shapes[0].to_world.transform_point3(DVec3::X).abs_diff_eq(DVec3::new(5.0, 2.0, 0.0), 1e-9));
    assert!(Arc::ptr_eq(&mesh(&asset, 0), &mesh(&asset, 1)));
    assert!(mesh(&asset, 2).positions[1].abs_diff_eq(Vec3::new(5.0, 1.0, 0.0), 1e-6));
}

#[test]
fn an_invisible_node_hides_its_meshes_but_not_its_camera() {
    let mut json = square();
    json["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}]);
    let hidden = json!({"KHR_node_visibility": {"visible": false}});
    json["nodes"] =
        json!([{"mesh": 0, "children": [1]}, {"extensions": hidden, "children": [2]}, {"mesh": 0, "camera": 0}]);
    let asset = read(&json).0;
    assert!(asset.shapes.len() == 1 && asset.cameras.len() == 1);
}

#[test]
fn extras_may_be_any_value() {
    for extras in [json!("note"), json!(3), json!([1, {"a": 2}]), json!(true)] {
        let mut json = square();
        for place in ["", "/asset", "/nodes/0", "/materials/0", "/meshes/0/primitives/0", "/accessors/0"] {
            json.pointer_mut(place).unwrap()["extras"] = extras.clone();
        }
        assert_eq!(read(&json).0.shapes, read(&square()).0.shapes);
    }
}

#[test]
fn sparse_morphs_and_skins_pose_a_mesh() {
    let mut json = square();
    let (at, offset) = (add(&mut json, &[1u8], 5121, "SCALAR", 1), add(&mut json, &[0i16, 0, 32767], 5122, "VEC3", 1));
    let sparse =
        json!({"count": 1, "indices": {"bufferView": at, "componentType": 5121}, "values": {"bufferView": offset}});
    primitive(&mut json)["attributes"]["JOINTS_0"] = add(&mut json, &[0u8; 16], 5121, "VEC4", 4).into();
    primitive(&mut json)["attributes"]["WEIGHTS_0"] = add(&mut json, &[[255u8, 0, 0, 0]; 4], 5121, "VEC4", 4).into();
    let bind = add(&mut json, &glam::Mat4::from_translation(-Vec3::Y).to_cols_array(), 5126, "MAT4", 1);
    let target = json!({"componentType": 5122, "normalized": true, "type": "VEC3", "count": 4, "sparse": sparse});
    primitive(&mut json)["targets"] = json!([{"POSITION": push(&mut json, "accessors", target)}]);
    json["meshes"][0]["weights"] = json!([0.5]);
    json["skins"] = json!([{"joints": [1], "inverseBindMatrices": bind}]);
    json["nodes"] = json!([{"mesh": 0, "skin": 0, "translation": [9, 9, 9]}, {"scale": [2, 2, 2]}]);
    let asset = read(&json).0;
    assert_eq!(mesh(&asset, 0).positions[..2], [Vec3::new(0.0, -2.0, 0.0), Vec3::new(2.0, -2.0, 1.0)]);
    assert_eq!(asset.shapes[0].to_world.translation, DVec3::ZERO);
}

#[test]
fn textures_keep_their_channels_and_one_bad_image_warns() {
    let mut png = Cursor::new(Vec::new());
    image::RgbaImage::new(2, 2).write_to(&mut png, image::ImageFormat::Png).unwrap();
    let mut json = square();
    primitive(&mut json)["attributes"]["TEXCOORD_1"] = add(&mut json, &[[1f32, 0.0]; 4], 5126, "VEC2", 4).into();
    json["images"] = json!([{"uri": data_uri(png.get_ref())}, {"bufferView": 0}]);
    json["samplers"] = json!([{"magFilter": 9728, "wrapT": 33071}]);
    json["textures"] = json!([{"source": 0, "sampler": 0}, {"source": 1}, {}]);
    let transform = json!({"KHR_texture_transform": {"offset": [0, 1], "rotation": 0.5f64.asin(), "scale": [2, 2]}});
    json["materials"][0] = json!({
        "pbrMetallicRoughness": {"metallicRoughnessTexture": {"index": 0, "texCoord": 1, "extensions": transform}},
        "normalTexture": {"index": 1}, "emissiveTexture": {"index": 2}, "emissiveFactor": [1, 1, 1],
        "alphaMode": "MASK",
    });
    let (asset, warnings) = read(&json);
    assert!(warnings.contains("image 1 is left out") && warnings.contains("KTX2"), "{warnings}");
    assert_eq!((asset.materials[0].cutoff, asset.shapes[0].emission.constant), (Some(0.5), Vec3::ZERO));
    let Model::MetallicRoughness(MetallicRoughness { roughness, .. }) = &asset.materials[0].model else {
        panic!("another model")
    };
    let texture = roughness.texture.as_ref().unwrap();
    let Pattern::Image { channel, srgb, nearest, wrap, .. } = texture.pattern else { panic!("no image") };
    assert_eq!((channel, srgb, nearest, wrap), (Channel::Green, false, true, [Wrap::Repeat, Wrap::Clamp]));
    assert!(texture.to_pattern.transform_point2(mesh(&asset, 0).uvs[0]).abs_diff_eq(Vec2::X * 3f32.sqrt(), 1e-6));
}

#[test]
fn extensions_give_glass_emission_cameras_and_lights() {
    let mut json = square();
    json["materials"][0] = json!({
        "emissiveFactor": [1, 0, 0], "pbrMetallicRoughness": {"metallicFactor": 0},
        "extensions": {
            "KHR_materials_emissive_strength": {"emissiveStrength": 7}, "KHR_materials_ior": {"ior": 1.25},
            "KHR_materials_transmission": {"transmissionFactor": 1},
        },
    });
    json["cameras"] = json!([{"type": "orthographic", "orthographic": {"xmag": 4, "ymag": 2, "znear": 1, "zfar": 9}}]);
    json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "directional", "intensity": 683}]}});
    json["nodes"][0] = json!({"mesh": 0, "camera": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}});
    let (asset, warnings) = read(&json);
    let Model::MetallicRoughness(pane) = &asset.materials[0].model else { panic!("another model") };
    assert_eq!((pane.ior, pane.is_glassy(), asset.materials[0].model.solid_ior()), (1.25, true, None));
    assert_eq!(asset.shapes[0].emission.constant, Vec3::X * 7.0);
    let crate::asset::NamedCamera { camera, aspect, .. } = &asset.cameras[0];
    assert_eq!((camera.projection, camera.clip, *aspect), (Projection::Orthographic, [1.0, 9.0], Some(2.0)));
    assert_eq!(asset.lights, [Light::Directional { direction: -DVec3::Z, irradiance: Vec3::splat(683.0) }]);
    assert!(warnings.contains("--exposure -8"), "{warnings}");
}

#[test]
fn every_container_gives_the_same_mesh_and_no_damage_panics() {
    let mut json = square();
    let expected = mesh(&read(&json).0, 0);
    json["buffers"][0]["uri"] = "A%20b.bin".into();
    assert_eq!(mesh(&read(&json).0, 0), expected);
    json["buffers"][0] = json!({"byteLength": 48});
    let text = format!("{:512}", json.to_string());
    let word = |value: u32| value.to_le_bytes();
    let head = [*b"glTF", word(2), word(28 + 512 + 48), word(512), *b"JSON"].concat();
    let glb = [&head, text.as_bytes(), &word(48), b"BIN\0", bytemuck::cast_slice(&CORNERS)].concat();
    assert_eq!(mesh(&read_bytes(&glb).unwrap().0, 0), expected);
    for at in 0..glb.len() {
        assert!(read_bytes(&glb[..at]).is_err());
        for byte in [0, b'9', 255] {
            let damaged = [&glb[..at], &[byte], &glb[at + 1..]].concat();
            assert!(read_bytes(&damaged).err().is_none_or(|error| error.to_string().contains("model.gltf")));
        }
    }
}

#[test]
fn faults_are_refused_with_their_cause() {
    let doubling: Vec<Value> = (1..60).map(|next| json!({"children": [next, next]})).chain([json!({})]).collect();
    for (pointer, value, cause) in [
        ("/nodes", json!([{"children": [1]}, {"children": [0]}]), "cycle"),
        ("/nodes", json!(doubling), "nodes repeat"),
        ("/nodes/0/mesh", json!(3), "no mesh 3"),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(7), "no accessor 7"),
        ("/meshes/0/primitives/0", json!({"attributes": {"POSITION": 0}, "indices": 1}), "index 4 is out of range"),
        ("/meshes/0/primitives/0/mode", json!(0), "no triangles"),
        ("/accessors/0/count", json!(u64::MAX), "do not fit"),
        ("/accessors/0", json!({"componentType": 5126, "type": "VEC3", "count": 1_000_000_000}), "over the limit"),
        ("/bufferViews/0/byteLength", json!(49), "past the end"),
        ("/buffers/0/uri", json!("scheme://place/a.bin"), "not a local file"),
        ("/buffers/0/uri", json!(data_uri(&[255; 48])), "NaN"),
        ("/extensionsRequired", json!(["EXT_b", "EXT_a"]), "the extensions `EXT_a`, `EXT_b`"),
        ("/asset/version", json!("1.0"), "only 2"),
    ] {
        let mut json = square();
        add(&mut json, &[0u8, 1, 4], 5121, "SCALAR", 3);
        json["extensionsRequired"] = json!([]);
        *json.pointer_mut(pointer).unwrap() = value;
        let error = read_bytes(json.to_string().as_bytes()).err().expect(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
}
