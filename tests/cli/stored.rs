//! Released versions wrote the files in `tests/stored`. They must always open, and must never be made again.

use std::{fs, path::Path};

use evenlight::Image;

use crate::support::Folder;

/// Copies the files of one folder under `tests/stored`, since resuming a checkpoint rewrites it.
fn copy_of(name: &str) -> Folder {
    let folder = Folder::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(name)).unwrap() {
        let entry = entry.unwrap();
        if entry.path().is_file() {
            fs::copy(entry.path(), folder.path(entry.file_name().to_str().unwrap())).unwrap();
        }
    }
    folder
}

/// Merges the two stored parts of a scene, checks that its checkpoint holds the same image, and continues that.
fn merge_and_resume(folder: &Folder, name: &str) -> Image {
    let format = if folder.path(&format!("{name}.toml")).exists() { "toml" } else { "pbrt" };
    let resume = format!("{name}.{format} --replicates 2 --checkpoint {name}.checkpoint -o resumed.exr");
    folder.succeed(&format!("merge {name}-1.exr {name}-0.exr -o merged.exr"));
    folder.succeed(&resume);
    let [merged, resumed] = ["merged.exr", "resumed.exr"].map(|name| Image::open(folder.path(name)).unwrap());
    assert_eq!((merged.pixels(), merged.standard_errors()), (resumed.pixels(), resumed.standard_errors()));
    folder.succeed(&format!("{resume} --spp 32"));
    let continued = Image::open(folder.path("resumed.exr")).unwrap();
    assert_eq!(continued.setting("spp"), Some("32"));
    assert!(continued.pixels() != merged.pixels(), "no sample was added");
    merged
}

#[test]
fn a_released_checkpoint_and_its_parts_still_open() {
    let merged = merge_and_resume(&copy_of("."), "wall");
    assert_eq!((merged.width(), merged.pixels()[0]), (6, [0.5, 0.25, 2.0]));
}

#[test]
fn a_splatted_checkpoint_and_its_parts_still_open() {
    let folder = copy_of("splatted");
    for name in ["tent", "gaussian"] {
        let merged = merge_and_resume(&folder, name);
        assert_eq!((merged.setting("splat"), merged.pixels()[0]), (Some("true"), [0.5, 0.25, 2.0]));
        // A layout that had changed would still resume, but to another image.
        folder.succeed(&format!("{name}.toml --replicates 2 --spp 32 -o plain.exr"));
        folder.succeed("diff resumed.exr plain.exr --metric max --threshold 0.2");
    }
}

#[test]
fn a_cropped_checkpoint_of_media_and_layered_materials_still_opens() {
    let merged = merge_and_resume(&copy_of("media"), "kinds");
    assert_eq!((merged.width(), merged.height()), (6, 4));
}

#[test]
fn the_fingerprint_of_every_variant_is_the_released_one() {
    let folder = copy_of("variants");
    folder.succeed("merge all-1.exr all-0.exr -o merged.exr");
    // Corrections are compared only after the fingerprints have been found equal.
    let stored = folder.read("all.checkpoint");
    let resume = "all.toml --replicates 2 --checkpoint all.checkpoint -o resumed.exr";
    folder.refuse(resume, "masks, pbr materials, shading normals has been corrected since");
    assert!(folder.read("all.checkpoint") == stored, "the checkpoint was not kept");
    for axis in ["x", "y", "diagonal", "smaller", "larger"] {
        let resume = format!("perspective.xml --checkpoint perspective-{axis}.checkpoint -o resumed.exr");
        folder.succeed(&format!("{resume} -D axis={axis} --spp 16"));
        let other = if axis == "x" { "y" } else { "x" };
        folder.refuse(&format!("{resume} -D axis={other} --spp 16"), "another scene");
    }
}

#[test]
fn a_guided_checkpoint_and_its_parts_still_open() {
    let folder = copy_of("guided");
    let merged = merge_and_resume(&folder, "yard");
    let guide = Image::open(folder.path("resumed.exr")).unwrap().setting("guide").map(str::to_owned);
    assert!(guide.is_some() && guide.as_deref() == merged.setting("guide"));
    // A guide that was misread would still resume, but with more noise than no guide at all.
    let [guided, plain] = ["--checkpoint yard.checkpoint", "--guiding off"].map(|flags| {
        let summary = folder.json(&format!("yard.toml --replicates 2 --spp 512 {flags} -o a.exr"));
        summary["estimated_error"].as_f64().unwrap()
    });
    assert!(guided < plain / 2.0, "{guided} against {plain}");
}

#[test]
fn the_checkpoint_and_parts_of_a_pbrt_scene_still_open() {
    merge_and_resume(&copy_of("pbrt"), "kinds");
}

#[test]
fn a_checkpoint_of_sz_and_a_denoised_image_still_open() {
    let folder = copy_of("sz");
    let merged = merge_and_resume(&folder, "ball");
    let stored = Image::open_with_layers(&folder.path("denoised.exr")).unwrap();
    assert_eq!((merged.setting("sampler"), stored.pixels()), (Some("sz"), merged.pixels()));
    assert!(stored.denoised().is_some_and(|layer| layer != stored.pixels()));
}
