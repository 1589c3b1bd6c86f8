//! A damaged file is refused with its name, or gives a description that keeps its promises. It never panics.

use proptest::{prelude::*, sample::Index};

use super::{scenes::EVERY_KEY, *};

const MODEL: &str = "mtllib a.mtl\nv 0 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 1\nvt 0 1\nvn 0 0 1\ns 1
f 3 4 5 6 1 2\nf 1/1/1 2//1 \\\n-1/-1 # end\n";

const SPLINTERS: &[&str] = &[
    "",
    "0",
    "-",
    "9",
    ".",
    "e9",
    "e-40",
    "nan",
    " ",
    "\n",
    "\r",
    "\\",
    "\\\n",
    "#",
    "/",
    "[",
    "]",
    "{",
    "}",
    "\"",
    "'",
    "=",
    ",",
    "é",
    "\u{feff}",
    "\u{a0}",
    "\0",
    " 1 5 2",
    "-9223372036854775808",
];

/// An edit: its place, the number of bytes that go, and what replaces them.
type Edit = (Index, usize, Vec<u8>);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let splinter = prop::sample::select(SPLINTERS).prop_map(|text| text.as_bytes().to_vec());
    let bytes = prop_oneof![4 => splinter, 1 => prop::collection::vec(any::<u8>(), 1..3)];
    prop::collection::vec((any::<Index>(), 0..3usize, bytes), 1..4)
}

fn damage(text: &str, edits: Vec<Edit>) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for (place, removed, inserted) in edits {
        let start = place.index(bytes.len());
        bytes.splice(start..bytes.len().min(start + removed), inserted);
    }
    bytes
}

fn assert_sound(description: &Description) {
    assert!(description.camera.to_world.inverse().is_finite());
    description.settings.validate().unwrap();
    for shape in &description.shapes {
        assert!(shape.to_world.is_finite() && shape.to_world.inverse().is_finite());
        assert!(shape.material < description.materials.len());
        assert!(shape.emission.constant.is_finite() && shape.emission.constant.min_element() >= 0.0);
        if let Geometry::Mesh(mesh) = &shape.geometry {
            let count = mesh.positions.len();
            assert!([mesh.normals.len(), mesh.uvs.len()].iter().all(|length| [0, count].contains(length)));
            assert!(mesh.triangles.as_flattened().iter().all(|&vertex| (vertex as usize) < count));
            assert!(mesh.positions.iter().all(|position| position.is_finite()));
            assert!(mesh.normals.iter().all(|&normal| normal == Vec3::ZERO || normal.is_normalized()));
        }
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn damaged_scenes(edits in edits()) {
        match from_toml(&String::from_utf8_lossy(&damage(EVERY_KEY, edits)), &inputs()) {
            Ok(description) => assert_sound(&description),
            Err(error) => prop_assert!(error.to_string().starts_with("<scene>:"), "{error}"),
        }
    }

    #[test]
    fn damaged_pbrt_scenes(edits in edits(), name in prop::sample::select(&["shapes", "materials", "lights"])) {
        let read = |name: &str| fs::read(project().join("tests/pbrt").join(name)).unwrap();
        let text = String::from_utf8(read(&format!("{name}.pbrt"))).unwrap().replace("levels\" 4", "levels\" [1]");
        match load_among(&[("a.pbrt", &damage(&text, edits)), ("sky.pfm", &read("sky.pfm"))]) {
            Ok(description) => assert_sound(&description),
            Err(error) => prop_assert!(error.to_string().contains("a.pbrt:"), "{error}"),
        }
    }

    #[test]
    fn damaged_meshes(edits in edits(), keys in prop::sample::select(&["", "smooth = true", "smooth = 'groups'"])) {
        match obj_scene(damage(MODEL, edits), keys) {
            Ok(description) => assert_sound(&description),
            Err(error) => prop_assert!(error.to_string().contains("model.obj:"), "{error}"),
        }
    }
}
