//! `init`, `samplers` and help.

use crate::support::Folder;

#[test]
fn init_writes_scenes_that_render() {
    let folder = Folder::new();
    let printed = folder.succeed("init new/place");
    assert!(printed.stdout.contains("veach_mis.toml") && printed.stdout.contains("cornell.toml"));
    for scene in printed.stdout.lines() {
        folder.succeed(&format!("{scene} --size 12x8 --spp 2 -o a.exr"));
        let image = evenlight::Image::open(folder.path("a.exr")).unwrap();
        assert!(image.pixels().iter().any(|pixel| pixel[0] > 0.0), "{scene} is black");
    }
}

#[test]
fn init_overwrites_nothing() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("scenes")).unwrap();
    folder.write("scenes/cornell.toml", "mine");
    let printed = folder.succeed("init");
    assert!(printed.stderr.contains("cornell.toml") && !printed.stdout.contains("cornell.toml"));
    assert_eq!(folder.read("scenes/cornell.toml"), b"mine");
    assert_eq!(folder.read("scenes/veach_mis.toml"), include_bytes!("../../scenes/veach_mis.toml"));
    folder.refuse("init ball.toml", "cannot be written");
}

#[test]
fn every_listed_sampler_renders() {
    let folder = Folder::new();
    let listing = folder.succeed("samplers").stdout;
    let names: Vec<&str> = listing.lines().map(|line| line.split(' ').next().unwrap()).collect();
    for name in ["independent", "stratified", "halton", "sobol", "padded", "supercube"] {
        assert!(names.contains(&name), "{name} is not in\n{listing}");
    }
    for name in names {
        assert_eq!(folder.json(&format!("ball.toml --sampler {name}"))["sampler"], name);
    }
}

#[test]
fn a_mistyped_subcommand_gets_a_suggestion() {
    let folder = Folder::new();
    folder.refuse("sampler", "did you mean `render samplers`?");
    folder.refuse("inti somewhere", "did you mean `render init`?");
}

#[test]
fn help_has_examples_and_the_manual_has_every_flag() {
    let folder = Folder::new();
    let help = folder.succeed("--help").stdout;
    assert!(help.contains("render scenes/veach_mis.toml --sampler sobol"));
    let flags: Vec<&str> = help.split_whitespace().filter(|word| word.starts_with("--")).collect();
    assert!(flags.contains(&"--max-depth"));
    for flag in flags {
        assert!(
            include_str!("../../docs/command-line.md").contains(flag.trim_end_matches(',')),
            "{flag} is not in the manual"
        );
    }
    folder.refuse("", "Usage");
}
