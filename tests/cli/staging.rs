//! The flags that set up a bare model, and the scenes that are saved from them.

use evenlight::Image;
use serde_json::json;

use crate::support::Folder;

/// A red, a green and a blue lamp, which face +x, +y and +z.
const AXES: &str = "mtllib axes.mtl
v 1 -1 -1\nv 1 1 -1\nv 1 1 1\nv 1 -1 1\nv -1 1 -1\nv -1 1 1\nv -1 -1 1
usemtl r\nf 1 2 3 4\nusemtl g\nf 2 5 6 3\nusemtl b\nf 4 3 6 7";
const COLORS: &str = "newmtl r\nKd 0 0 0\nKe 2 0 0\nnewmtl g\nKd 0 0 0\nKe 0 2 0\nnewmtl b\nKd 0 0 0\nKe 0 0 2";
const PYRAMID: &str = "v 0 2 0\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nv -1 0 1\ns 1\nf 1 2 3\nf 1 3 4\nf 1 4 5\nf 1 5 2";

fn models() -> Folder {
    let folder = Folder::new();
    for (name, text) in [("axes.obj", AXES), ("axes.mtl", COLORS), ("it's\"a\".obj", PYRAMID), ("a.obj", PYRAMID)] {
        // Windows refuses the quotes.
        _ = std::fs::write(folder.path(name), text);
    }
    Image::new(4, 2, (0..8).map(|at| [at as f32, 1.0, 0.0]).collect()).save(folder.path("sky.exr")).unwrap();
    let corners: [f32; 9] = [-2.0, -1.0, 0.0, 2.0, -1.0, 0.0, 0.0, 2.0, -1.0];
    std::fs::write(folder.path("data.bin"), corners.map(f32::to_le_bytes).as_flattened()).unwrap();
    let lit =
        |light: u32| json!({ "translation": [0.3, 0, 2], "extensions": { "KHR_lights_punctual": { "light": light } } });
    let document = json!({
        "asset": { "version": "2.0" },
        "nodes": [
            { "mesh": 0 },
            { "camera": 0, "name": "Wide", "translation": [0, 0, 5], "rotation": [0, 0, 0.2, 0.98] },
            { "camera": 1, "translation": [0, 0, 3] },
            lit(0), lit(1), lit(2),
        ],
        "cameras": [
            { "type": "perspective", "perspective": { "yfov": 1, "znear": 5.2, "aspectRatio": 2 } },
            { "type": "orthographic", "name": "flat", "orthographic": { "xmag": 2, "ymag": 2, "znear": 0, "zfar": 3.6 } },
        ],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3" }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
        "buffers": [{ "uri": "data.bin", "byteLength": 36 }],
        "extensions": { "KHR_lights_punctual": { "lights": [
            { "type": "point", "color": [1, 0, 0] },
            { "type": "spot", "color": [0, 1, 0], "spot": { "innerConeAngle": 0.1, "outerConeAngle": 0.7 } },
            { "type": "directional", "color": [0, 0, 1] },
        ] } },
    });
    folder.write("set.gltf", &document.to_string());
    folder
}

/// Returns the pixels of a render of 9 × 9.
fn pixels(folder: &Folder, command: &str) -> Vec<[f32; 3]> {
    folder.succeed(&format!("{command} --size 9x9 --spp 4 -o a.exr"));
    Image::open(folder.path("a.exr")).unwrap().into_pixels()
}

#[test]
fn up_and_orbit_turn_the_face_that_they_name_to_the_camera() {
    let folder = models();
    for (flags, channel) in [
        ("--orbit 0,0", 2),
        ("--orbit 90,0", 0),
        ("--orbit -270,0", 0),
        ("--orbit 0,90", 1),
        ("--up z --orbit 0,90", 2),
        ("--up Z --orbit 180,0", 1),
        ("--up x --orbit 0,90", 0),
        ("--up x --orbit -90,0", 1),
    ] {
        let expected: [f32; 3] = std::array::from_fn(|at| if at == channel { 2.0 } else { 0.0 });
        assert_eq!(pixels(&folder, &format!("axes.obj {flags}"))[40], expected, "{flags}");
    }
}

#[test]
fn a_map_replaces_the_studio_and_a_floor_lies_under_the_model() {
    let folder = models();
    assert!(pixels(&folder, "a.obj --env sky.exr").iter().all(|it| it[2] == 0.0 && it[1] > 0.0));
    // A floor of albedo 0.25, far from the model, under a sky whose green is 1.
    let view = pixels(&folder, "a.obj --env sky.exr --floor --orbit 0,8");
    assert!(view[0][1] == 1.0 && (0.05..0.6).contains(&view[80][1]), "{:?} and {:?}", view[0], view[80]);
    assert!(folder.succeed("a.obj --floor --orbit 0,-40 --size 2x2 -o a.exr").stderr.contains("below the floor"));
}

#[test]
fn a_camera_is_chosen_by_name_or_number() {
    let folder = models();
    assert!(folder.succeed("set.gltf --size 2x2 -o a.exr").stderr.contains("--camera chooses among `Wide`, `flat`"));
    let [first, wide, flat, second] =
        ["", "--camera wide", "--camera flat", "--camera 1"].map(|it| pixels(&folder, &format!("set.gltf {it}")));
    assert!(first == wide && flat == second && first != second);
    assert_eq!(folder.json("set.gltf --camera Wide --spp 1 -o a.exr")["width"], 1024);
    folder.refuse("set.gltf --camera top", "no camera `top`; its cameras are `Wide`, `flat`");
}

#[test]
fn a_saved_scene_gives_the_same_picture_from_anywhere() {
    let (folder, elsewhere) = (models(), Folder::new());
    let odd = if cfg!(windows) { "a.obj" } else { "it's\"a\".obj --size 10x24" };
    for flags in [
        odd,
        "a.obj --up z --orbit -50,90 --floor --seed 18446744073709551615 --sampler halton",
        "a.obj --up x --env sky.exr --max-depth 2 --alpha --crop 9x8+3+2",
        "axes.obj --floor --hide-emitters",
        "set.gltf",
        "set.gltf --camera flat --up z --env sky.exr",
        "set.gltf --orbit 10,10",
    ] {
        folder.succeed(&format!("--size 24x16 --spp 4 {flags} -o a.exr --save-scene saved/a.toml"));
        std::fs::rename(folder.path("saved/a.toml"), elsewhere.path("moved.toml")).unwrap();
        elsewhere.succeed("moved.toml -o b.exr");
        let [ours, theirs] = [folder.path("a.exr"), elsewhere.path("b.exr")].map(|it| Image::open(it).unwrap());
        let values = ours.pixels().as_flattened().iter().zip(theirs.pixels().as_flattened());
        assert!(ours.pixels().len() == theirs.pixels().len() && values.clone().any(|(a, _)| *a > 0.01), "{flags}");
        assert!(values.clone().all(|(a, b)| (a - b).abs() < 1e-4), "{flags}");
    }
}

#[test]
fn flags_that_cannot_apply_are_refused() {
    let folder = models();
    for (command, cause) in [
        ("ball.toml --floor", "only a bare model"),
        ("ball.toml --save-scene b.toml", "is a scene already"),
        ("a.obj --save-scene b.xml", "must end in .toml"),
        ("a.obj --orbit 10", "an azimuth and an elevation"),
        ("a.obj --orbit 0,91", "from -90 to 90"),
        ("a.obj --orbit nan,0", "an azimuth within"),
        ("a.obj --up w", "x, y, z"),
        ("a.obj --camera 0", "no camera to choose"),
        ("a.obj --env missing.exr", "missing.exr"),
        ("a.obj --env sky.exr -o sky.exr", "the environment map"),
        ("set.gltf --camera 0 --orbit 0,0", "cannot be used with"),
    ] {
        folder.refuse(command, cause);
    }
}
