//! The readers, tested through `load` and `from_toml`.

mod files;
mod large;
mod meshes;
mod mtl;
mod mutations;
mod pbrt;
mod ply;
mod refusals;
mod scenes;
mod stl;

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use evenlight_io::Result;
use glam::Vec3;
use proptest::test_runner::{Config, RngSeed};

use super::{from_toml, load};
use crate::description::{Description, Geometry, Mesh};

/// A camera, in three lines.
const CAMERA: &str = "[camera]\nposition = [0, 0, 5]\nlook_at = [0, 0, 0]\n";
/// The vertices of a triangle, in three lines.
const CORNERS: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

fn project() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

fn inputs() -> PathBuf {
    project().join("tests/inputs")
}

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Reads a scene in which `tables` follow a camera, so that they start on line 4.
fn scene(tables: &str) -> Result<Description> {
    from_toml(&format!("{CAMERA}{tables}"), &inputs())
}

fn mesh_of(description: &Description, shape: usize) -> Arc<Mesh> {
    match &description.shapes[shape].geometry {
        Geometry::Mesh(mesh) => mesh.clone(),
        other => panic!("{other:?} is no mesh"),
    }
}

/// Reads a scene of one mesh, `model.obj`, whose shape has the further `keys`.
fn obj_scene(contents: impl AsRef<[u8]>, keys: &str) -> Result<Description> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model.obj"), contents).unwrap();
    from_toml(&format!("{CAMERA}[[shapes]]\ntype = 'mesh'\nfile = 'model.obj'\n{keys}"), folder.path())
}

/// Loads the first of these files, which share a folder.
fn load_among(files: &[(&str, &[u8])]) -> Result<Description> {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }
    load(&folder.path().join(files[0].0))
}

fn obj(contents: impl AsRef<[u8]>, keys: &str) -> Arc<Mesh> {
    mesh_of(&obj_scene(contents, keys).unwrap(), 0)
}

/// Returns each triangle's normal times its area.
fn areas(mesh: &Mesh) -> Vec<Vec3> {
    let corners = mesh.triangles.iter().map(|triangle| triangle.map(|vertex| mesh.positions[vertex as usize]));
    corners.map(|[a, b, c]| (b - a).cross(c - a) / 2.0).collect()
}

#[track_caller]
fn assert_says(message: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}

#[track_caller]
fn assert_refused(result: Result<Description>, parts: &[&str]) {
    match result {
        Ok(_) => panic!("accepted, instead of saying {parts:?}"),
        Err(error) => assert_says(&error.to_string(), parts),
    }
}

#[track_caller]
fn assert_same(a: &Description, b: &Description) {
    assert_eq!(format!("{a:?}"), format!("{b:?}"));
}
