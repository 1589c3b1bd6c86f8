//! Tone maps, JPEG, `convert`, denoising without a denoiser, and completions.

use evenlight::{Image, Layer};
use evenlight_image::Planes;

use crate::support::{ENDLESS, Folder};

fn corner(folder: &Folder, name: &str) -> [u8; 3] {
    image::open(folder.path(name)).unwrap().into_rgb8().get_pixel(0, 0).0
}

#[test]
fn each_tone_map_gives_its_own_codes_and_leaves_the_exr_alone() {
    let folder = Folder::new();
    folder.succeed("ball.toml -o plain.exr -o plain.png");
    // The sky is 0.5, 0.25 and 2.
    for (tonemap, codes) in [("clip", [188, 137, 255]), ("neutral", [154, 128, 250]), ("AgX", [180, 158, 229])] {
        folder.succeed(&format!("ball.toml --tonemap {tonemap} -o a.exr -o a.png"));
        assert_eq!(corner(&folder, "a.png"), codes, "{tonemap}");
        assert!(folder.read("a.exr") == folder.read("plain.exr"));
    }
    assert_eq!(corner(&folder, "plain.png"), [188, 137, 255]);
    folder.refuse("ball.toml --tonemap aces", "clip, agx, neutral");
}

#[test]
fn convert_writes_what_the_render_would_have() {
    let (folder, look) = (Folder::new(), "--exposure -1.5 --tonemap agx");
    for flags in ["--size 64x48", "--alpha --aov depth,albedo --replicates 2"] {
        folder.succeed(&format!("ball.toml {flags} {look} -o a.exr -o a.png -o a.JPG"));
        let printed = folder.succeed(&format!("convert a.exr {look} -o b.exr -o b.png -o b.jpeg"));
        for (ours, theirs) in [("a.exr", "b.exr"), ("a.png", "b.png"), ("a.JPG", "b.jpeg")] {
            assert!(folder.read(ours) == folder.read(theirs), "{theirs} with {flags}");
        }
        assert_eq!(printed.stderr.contains("a JPEG has no alpha"), flags.contains("alpha"));
    }
    folder.succeed("convert a.png -o c.png");
    let [before, after] = ["a.png", "c.png"].map(|name| image::open(folder.path(name)).unwrap().into_rgba8());
    assert!(before.pixels().any(|it| (1..255).contains(&it[3])) && before == after);
    folder.refuse("convert a.exr -o a.exr", "the image to convert");
    folder.refuse("convert ball.toml -o x.png", "ball.toml: cannot be read");
    folder.succeed("ball.toml --shard 0/2 -o part.exr");
    folder.refuse("convert part.exr -o x.png", "render merge");
}

#[test]
fn a_jpeg_is_near_the_png_and_is_marked_while_unfinished() {
    let folder = Folder::new();
    folder.succeed("ball.toml --size 96x64 -o a.png -o a.jpg");
    assert!(folder.read("a.jpg").starts_with(b"\xff\xd8\xff\xe0"));
    folder.succeed("diff a.jpg a.png --metric psnr --threshold 35");
    let image = Image::open(folder.path("a.png")).unwrap().with_metadata(vec![("complete".into(), "false".into())]);
    image.save(folder.path("b.jpg")).unwrap();
    folder.refuse("diff b.jpg a.png", "unfinished");
}

#[test]
fn a_missing_denoiser_is_reported_before_the_render() {
    let folder = Folder::new();
    folder.succeed("ball.toml -o a.exr");
    for command in [&format!("ball.toml {ENDLESS}"), "convert a.exr"] {
        let mut command = folder.command(&format!("{command} --denoise -o b.png"));
        let output = command.env("EVENLIGHT_OIDN", folder.path("ball.toml")).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains("conda-forge openimagedenoise"), "{output:?}");
    }
    folder.refuse("ball.toml --shard 0/2 --denoise -o part.exr", "give --denoise to `render merge`");
    assert_eq!(folder.list("."), ["a.exr", "ball.toml"]);
}

#[test]
fn a_denoised_layer_shows_only_where_it_is_asked_for() {
    let folder = Folder::new();
    let planes = [("rgb", 0.0), ("albedo", 0.5), ("denoised", 1.0)].map(|it| (it.0.into(), vec![[it.1; 3]; 4]));
    let metadata = vec![("denoiser".into(), "a test".into())];
    Planes { size: [2, 2], planes: planes.into(), metadata }.into_image().unwrap().save(folder.path("a.exr")).unwrap();
    folder.succeed("convert a.exr -o plain.png");
    folder.succeed("convert a.exr --denoise -o smooth.png -o b.exr");
    assert_eq!([corner(&folder, "plain.png"), corner(&folder, "smooth.png")], [[0; 3], [255; 3]]);
    let copy = Image::open_with_layers(&folder.path("b.exr")).unwrap();
    assert!(copy.denoised().is_some() && copy.layer(Layer::Albedo).is_some());
    folder.succeed("diff b.exr plain.png");
    folder.run("diff b.exr smooth.png", 1);
}

#[test]
fn completions_offer_subcommands_flags_and_their_values() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.succeed(&format!("completions {shell}")).stdout;
        assert!(["convert", "save-scene", "cascaded", "neutral"].iter().all(|it| script.contains(it)), "{shell}");
    }
    folder.refuse("completions cmd", "powershell");
}
