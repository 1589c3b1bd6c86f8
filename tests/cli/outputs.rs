//! What the program writes and prints.

use std::{fs::File, io::Write, path::Path};

use evenlight::Image;
use exr::meta::{
    MetaData,
    attribute::{AttributeValue, LineOrder, SampleType},
};
use flate2::{Compression, write::GzEncoder};

use crate::support::{ENDLESS, Folder, SCENE};

#[test]
fn the_default_outputs_are_named_after_scene_and_sampler() {
    let folder = Folder::new();
    folder.write("ball.v2.toml", SCENE);
    let printed = folder.succeed("ball.v2.toml --sampler halton");
    let paths: Vec<&Path> = printed.stdout.lines().map(Path::new).collect();
    assert_eq!(paths, ["renders/ball.v2-halton.png", "renders/ball.v2-halton.exr"].map(Path::new));
    assert_eq!(folder.list("renders"), ["ball.v2-halton.exr", "ball.v2-halton.png"]);
    assert!(printed.stderr.starts_with("Rendered 12x8 at 4 spp with halton"), "{}", printed.stderr);
    assert_eq!(printed.stderr.lines().count(), 1, "no bar is drawn off a terminal");
}

#[test]
fn a_gzipped_scene_names_its_outputs_as_the_plain_one_does() {
    let folder = Folder::new();
    let mut file = GzEncoder::new(File::create(folder.path("sky.v2.pbrt.GZ")).unwrap(), Compression::fast());
    file.write_all(br#"WorldBegin LightSource "infinite""#).unwrap();
    file.finish().unwrap();
    folder.succeed("sky.v2.pbrt.GZ --size 4x4");
    assert_eq!(folder.list("renders"), ["sky.v2-sz.exr", "sky.v2-sz.png"]);
}

#[test]
fn quiet_prints_nothing_and_folders_are_created() {
    let folder = Folder::new();
    let printed = folder.succeed("ball.toml --quiet -o new/deep/a.PNG -o new/deep/b.exr");
    assert_eq!(printed.stdout + &printed.stderr, "");
    assert_eq!(folder.list("new/deep"), ["a.PNG", "b.exr"]);
    assert_eq!(folder.list("."), ["ball.toml", "new"]);
}

#[test]
fn a_png_is_srgb_and_exposure_leaves_the_exr_alone() {
    let folder = Folder::new();
    for (exposure, codes) in [("0", [188, 137, 255]), ("-2", [99, 71, 188])] {
        folder.succeed(&format!("ball.toml --exposure {exposure} -o a.png -o a.exr"));
        let png = image::open(folder.path("a.png")).unwrap().into_rgb8();
        assert_eq!((png.dimensions(), png[(0, 0)].0), ((12, 8), codes));
        assert_eq!(Image::open(folder.path("a.exr")).unwrap().pixels()[0], [0.5, 0.25, 2.0]);
    }
}

#[test]
fn a_crop_has_its_own_size_and_alpha_clears_the_background() {
    let folder = Folder::new();
    let report = folder.json("ball.toml --crop 7x5+0+0 --alpha -o a.png -o a.exr");
    let png = image::open(folder.path("a.png")).unwrap().into_rgba8();
    assert_eq!((png.dimensions(), &report["width"]), ((7, 5), &7.into()));
    assert_eq!((png[(0, 0)].0, png[(6, 4)].0), ([0; 4], [137, 99, 255, 255]));
    let exr = Image::open(folder.path("a.exr")).unwrap();
    assert_eq!((exr.pixels()[0], exr.pixels()[34]), ([0.0; 3], [0.25, 0.125, 1.0]));
    assert_eq!(MetaData::read_from_file(folder.path("a.exr"), true).unwrap().headers[0].channels.list[0].name, *"A");

    folder.succeed("ball.toml --hide-emitters --crop 7x5+0+0 -o b.exr");
    assert_eq!(Image::open(folder.path("b.exr")).unwrap().pixels(), exr.pixels());
}

#[test]
fn an_exr_holds_float_channels_and_its_settings() {
    let folder = Folder::new();
    folder.succeed("ball.toml --sampler padded --spp 3 --seed 77 --strategy light -o a.exr");
    let header = &MetaData::read_from_file(folder.path("a.exr"), true).unwrap().headers[0];
    let channels = header.channels.list.iter().map(|channel| (channel.name.to_string(), channel.sample_type));
    assert!(channels.eq(["B", "G", "R"].map(|name| (name.to_owned(), SampleType::F32))));
    assert_eq!(header.line_order, LineOrder::Increasing);
    for (key, value) in [("format", "1"), ("sampler", "padded"), ("spp", "3"), ("seed", "77"), ("strategy", "light")] {
        let found = header.own_attributes.other.get(format!("evenlight.{key}").as_bytes());
        assert_eq!(found, Some(&AttributeValue::Text(value.into())), "{key}");
    }
}

#[test]
fn the_same_render_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    let files = |flags| {
        folder.succeed(&format!("ball.toml --size 70x50 {flags} -o a.exr -o a.png"));
        (folder.read("a.exr"), folder.read("a.png"))
    };
    let first = files("--threads 1");
    assert!(first == files("--threads 1") && first == files("--threads 5"));
    assert!(first.1 != files("--seed 1").1);
}

#[test]
fn a_bad_output_is_refused_before_the_work() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("folder.png")).unwrap();
    for output in ["a.gif", "plain", "folder.png", "ball.toml", "ball.toml/a.png"] {
        folder.refuse(&format!("ball.toml {ENDLESS} -o new/good.png -o {output}"), output);
    }
    folder.write("renders", "in the way");
    folder.refuse(&format!("ball.toml {ENDLESS}"), "ball-sz.png");
}

#[test]
fn pixels_that_overflow_are_kept_and_counted() {
    let folder = Folder::new();
    let light = "type = 'point', position = [0, 0, 1e-11], intensity = 1e20";
    let wall = "type = 'quad', corner = [-1e-11, -1e-11, 0], edge_u = [2e-11, 0, 0], edge_v = [0, 2e-11, 0]";
    let camera = "position = [0, 0, 1e-11], look_at = [0, 0, 0], fov = 10";
    folder.write("hot.toml", &format!("camera = {{ {camera} }}\nshapes = [{{ {wall} }}]\nlights = [{{ {light} }}]"));
    let printed = folder.succeed("hot.toml --size 3x2 --quiet -o a.exr");
    assert_eq!(printed.stderr, "warning: 6 of 6 pixels are infinite or NaN\n");
    assert!(Image::open(folder.path("a.exr")).unwrap().pixels().iter().all(|pixel| !pixel[0].is_finite()));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::new();
    for arguments in ["samplers", "init", "ball.toml", "ball.toml --json"] {
        let (_, writer) = std::io::pipe().unwrap();
        let status = folder.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert!(status.success(), "render {arguments}: {status}");
    }
    assert_eq!(folder.list("renders"), ["ball-sz.exr", "ball-sz.png"]);
}
