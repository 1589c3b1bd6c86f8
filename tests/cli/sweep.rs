//! `sweep`: its files, its cache and its refusals.

use crate::support::{ENDLESS, Folder, SCENE};

const QUICK: &str = "--spp 8,2 --runs 2 --reference-spp 256 -o out";

#[test]
fn there_is_a_row_for_each_combination_and_a_repeat_gives_the_same_errors() {
    let folder = Folder::new();
    let command = format!("sweep ball.toml --samplers sobol,halton --strategies mis,bsdf --plot a.svg {QUICK}");
    assert!(folder.succeed(&command).stdout.contains("Reference: rendered"));
    assert_eq!(folder.column("scene"), ["ball"; 8]);
    assert_eq!(folder.column("sampler"), [["sobol"; 4], ["halton"; 4]].concat());
    assert_eq!(folder.column("strategy"), ["mis", "mis", "bsdf", "bsdf"].repeat(2));
    assert_eq!(folder.column("spp"), ["2", "8"].repeat(4));
    assert!(folder.column("seconds").iter().all(|seconds| seconds.parse::<f64>().unwrap() > 0.0));
    assert!(folder.read("a.svg").starts_with(b"<svg"));

    let errors = folder.column("relmse");
    assert!(folder.succeed(&format!("{command} --threads 1")).stdout.contains("Reference: cached"));
    assert_eq!(folder.column("relmse"), errors);
}

#[test]
fn a_given_reference_sets_the_size_and_is_doubted_without_standard_errors() {
    let folder = Folder::new();
    let command = "sweep ball.toml --samplers sobol --spp 2 --reference true.exr -o out";
    folder.succeed("ball.toml --size 10x7 --spp 256 -o true.exr");
    let printed = folder.succeed(command);
    assert!(printed.stdout.contains("10x7") && printed.stderr.contains("no standard errors"));
    folder.succeed("ball.toml --size 10x7 --spp 256 --replicates 8 -o true.exr");
    assert_eq!(folder.succeed(command).stderr, "");
    folder.refuse(&format!("{command} --size 9x9"), "the reference is 10x7, but the renders are 9x9");
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("<b>x<")).unwrap();
    for name in ["<b>x</b>.toml", "b>.toml", "=1+1.toml"] {
        folder.write(name, SCENE);
    }
    folder.succeed(&format!("sweep <b>x</b>.toml b>.toml =1+1.toml --samplers sobol --plot a.svg {QUICK}"));
    assert_eq!(folder.column("scene"), [["<b>x</b>.toml"; 2], ["b>.toml"; 2], ["'=1+1"; 2]].concat());
    for file in ["out/index.html", "a.svg"] {
        let text = String::from_utf8(folder.read(file)).unwrap();
        assert!(text.contains("&lt;b&gt;x&lt;/b&gt;") && text.contains("=1+1") && !text.contains("<b>"), "{file}");
    }
}

#[test]
fn bad_input_is_refused_before_the_work() {
    let folder = Folder::new();
    for (flags, message) in [
        ("-o ball.toml", "cannot be written"),
        ("-o out --cache ball.toml", "cannot be written"),
        ("-o out --plot a.png", "must end in .svg"),
        ("-o out --samplers sobel", "did you mean `sobol`"),
        ("-o out --samplers sobol,SOBOL", "named twice"),
        ("-o out --spp 0", "samples per pixel must be from 1"),
        ("-o out --runs 0", "runs must be from 1"),
        ("-o out --reference-spp 3", "at least 8"),
        ("-o out --reference missing.exr", "missing.exr"),
        ("-o out --reference a.exr ball.toml", "one scene"),
        ("-o out missing.toml", "missing.toml"),
    ] {
        folder.refuse(&format!("sweep ball.toml {ENDLESS} {flags}"), message);
    }
}

#[test]
fn a_lattice_keeps_the_commas_of_its_vector() {
    let folder = Folder::new();
    folder.succeed(&format!("sweep ball.toml --samplers lattice:1,3,5,array-sobol {QUICK}"));
    assert_eq!(folder.column("sampler"), [["lattice:1,3,5"; 2], ["array-sobol"; 2]].concat());
}

#[test]
fn a_folder_is_swept_with_every_sampler_and_gets_figures() {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("set/room")).unwrap();
    for name in ["a b.toml", "room/scene.toml", "room/part.toml", ".hidden.toml", "notes.txt"] {
        folder.write(&format!("set/{name}"), &SCENE.replace("width = 12, height = 8", "width = 32, height = 32"));
    }
    let figures = "--plot {scene}.svg --against time,samples --spectra spectra.svg";
    let printed = folder.succeed(&format!("sweep set --spp 2,4 --runs 2 --reference-spp 256 -o out {figures}")).stdout;
    assert!(printed.contains("on 2 scenes") && printed.contains("At equal time, with = for a tie"), "{printed}");
    assert_eq!(folder.column("sampler").len(), 2 * 2 * evenlight::samplers::registry().len());
    assert_eq!(folder.list("out"), ["index.html", "leaderboard.csv", "leaderboard.tex", "references", "results.csv"]);
    let text = |name: &str| String::from_utf8(folder.read(name)).unwrap();
    for plot in ["a_b.svg", "room.svg"].map(text) {
        assert!(plot.contains("samples per pixel") && plot.contains("seconds"));
    }
    assert_eq!(text("spectra.svg").matches("<image").count(), 2 * evenlight::samplers::registry().len());
    folder.refuse("sweep out -o other", "it has no scenes");
    folder.refuse("sweep set -o other --plot a.svg --spectra a.svg", "two figures would have this name");
}

#[test]
fn each_heuristic_is_paired_with_mis_alone() {
    let folder = Folder::new();
    let lamp = "{ type = 'sphere', center = [2, 0, 2], emission = 3 }]";
    folder.write("ball.toml", &SCENE.replace("'sphere' }]", &format!("'sphere' }}, {lamp}")));
    let command = format!("sweep ball.toml --samplers sz --heuristics power,optimal {QUICK} --strategies");
    folder.succeed(&format!("{command} mis,bsdf"));
    assert_eq!(folder.column("strategy"), [&["mis"; 4][..], &["bsdf"; 2]].concat());
    assert_eq!(folder.column("heuristic")[..4], ["power", "power", "optimal", "optimal"]);
    assert_ne!(folder.column("relmse")[0], folder.column("relmse")[2]);
    folder.refuse(&format!("{command} bsdf"), "only with the strategy `mis`");
}
