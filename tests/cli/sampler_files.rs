//! Samplers that a user's files define, and `render integrate`.

use std::f64::consts::{FRAC_PI_6, PI};

use crate::support::{Folder, SCENE};

#[test]
fn a_table_of_points_renders_and_its_faults_are_named() {
    let folder = Folder::new();
    folder.succeed("points --sampler sobol -n 16 -d 6 -o sets/a.npy");
    let printed = folder.succeed("ball.toml --size 4x4 --spp 16 --sampler file:sets/a.npy");
    assert!(printed.stdout.starts_with("renders/ball-file-sets-a.npy.png\n"), "{}", printed.stdout);
    folder.refuse("ball.toml --spp 17 --sampler file:sets/a.npy", "has 16 points, too few for 17 samples");
    folder.refuse("ball.toml --target-error 0.1 --sampler file:sets/a.npy", "adaptively");
    folder.refuse(
        "sweep ball.toml --spp 4,32 --samplers file:sets/a.npy -o out",
        "has 16 points, too few for 32 samples",
    );
    folder.succeed("sweep ball.toml --size 8x8 --spp 4,16 --runs 2 --samplers file:sets/a.npy -o out");
    for (text, cause) in [("0.1,0.2\n0.3,1.5\n", "row 2"), ("0.1,0.2\n0.3\n", "row 2")] {
        folder.write("bad.csv", text);
        folder.refuse("ball.toml --sampler file:bad.csv", cause);
    }
}

#[test]
fn the_first_direction_numbers_of_the_table_give_sobol_points() {
    let folder = Folder::new();
    folder.write("numbers.txt", "\u{feff}d s a m_i\r\n2 1 0 1\r\n3 2 1 1 3\r\n");
    let points = |name: &str| folder.succeed(&format!("points --sampler {name} -n 32 -d 3 --scramble none")).stdout;
    assert_eq!(points("sobol:numbers.txt"), points("sobol"));
    folder.write("numbers.txt", "2 1 0 1\n3 2 1 1 2\n");
    folder.refuse("points --sampler sobol:numbers.txt -n 4", "numbers.txt: line 2");
}

#[test]
fn an_integral_lies_in_its_interval() {
    let folder = Folder::new();
    for more in ["", "--adaptive", "--indices"] {
        let found = folder
            .json(&format!("integrate --function ball -d 3 --sampler sobol -n 1024 --replicates 16 --json {more}"));
        let [low, exact, high] = ["low", "exact", "high"].map(|key| found[key].as_f64().unwrap());
        assert!(low < exact && exact < high && (exact - FRAC_PI_6).abs() < 1e-15, "{found}");
        // From 1,600 replicates, 16 have a standard error of 0.0015. Independent points would have 0.0039.
        assert!((0.0007..0.0024).contains(&found["stderr"].as_f64().unwrap()), "{found}");
    }
    let [plain, adaptive, indices] = ["", "--adaptive", "--indices"]
        .map(|more| folder.json(&format!("integrate --function ball -d 3 -n 4096 {more}")));
    assert_ne!(plain["estimate"], adaptive["estimate"]);
    // The slices of the ball have the area πx(1 − x), and its chords the mean square π/8.
    let variance = FRAC_PI_6 * (1.0 - FRAC_PI_6);
    for (key, part) in [("first_order", PI * PI / 180.0), ("total", FRAC_PI_6 - PI / 8.0)] {
        let close = |axis: usize| (indices[key][axis].as_f64().unwrap() - part / variance).abs() < 0.015;
        assert!(plain[key].is_null() && (0..3).all(close), "{key} in {indices}");
    }
    folder.refuse("integrate --function exp --replicates 1", "from 2 to 1048576 replicates, not 1");
}

#[test]
fn a_subset_of_a_table_is_warned_of_and_each_count_may_have_its_own() {
    let folder = Folder::new();
    for count in [4, 16] {
        folder.succeed(&format!("points --sampler hammersley -n {count} -d 2 -o set-{count}.npy"));
    }
    let sweep = "sweep ball.toml --size 8x8 --spp 4,16 --runs 2 -o out --samplers";
    let thinned = folder.succeed(&format!("{sweep} file:set-16.npy"));
    assert!(thinned.stderr.contains("has 16 points, so 4 are a random subset"), "{}", thinned.stderr);
    assert!(thinned.stdout.contains("At 4 spp") && thinned.stdout.contains("At 16 spp"), "{}", thinned.stdout);
    assert!(folder.succeed("ball.toml --sampler file:set-16.npy -o a.exr").stderr.contains("random subset"));
    assert!(!folder.succeed(&format!("{sweep} file:set-{{n}}.npy")).stderr.contains("subset"));
    let points = |name: &str| folder.succeed(&format!("points --sampler file:{name} -n 4 -d 2")).stdout;
    assert_eq!(points("set-{n}.npy"), points("set-4.npy"));
    assert_eq!(points("set-{spp}.npy"), points("set-4.npy"));
    folder.refuse("ball.toml --sampler file:other-{n}.npy", "no file has this name");
}

#[test]
fn every_kind_of_name_works_in_a_scene_file_and_in_a_sweep() {
    let folder = Folder::new();
    folder.succeed("points --sampler halton -n 4 -d 6 -o near/set-4.npy");
    folder.write("near/a,b.txt", "# d s a m\n1 1 0 1\n2 2 1 1 3\n");
    let names = ["file:@set-4.npy", "file:@set-{spp}.npy", "sobol:@a,b.txt", "lattice:1,3", "lattice:korobov", "pmj02"];
    for name in names {
        let [beside, from_here] = ["", "near/"].map(|folder| name.replace('@', folder));
        folder.write("near/ball.toml", &SCENE.replace("spp = 4", &format!("spp = 4, sampler = '{beside}'")));
        folder.succeed("near/ball.toml -o named.png");
        folder.succeed(&format!("ball.toml --sampler {from_here} -o flagged.png"));
        assert!(folder.read("named.png") == folder.read("flagged.png"), "{name}");
    }
    let list = names.join(",").replace('@', "near/");
    folder.succeed(&format!("sweep ball.toml --spp 4 --runs 1 -o out --samplers {list}"));
    assert_eq!(folder.column("sampler").join(","), list);
    folder.write("lost.toml", &SCENE.replace("spp = 4", "sampler = 'file:lost.npy'"));
    folder.refuse("lost.toml", "lost.toml:3:");
}

#[test]
fn an_array_may_have_an_axis_of_replicates() {
    let folder = Folder::new();
    let header = format!("{:<117}\n", "{'descr': '<f8', 'fortran_order': False, 'shape': (3, 2, 1), }");
    let values = [0.0, 0.5, 0.125, 0.625, 0.25, 0.75_f64].map(f64::to_le_bytes);
    let bytes = [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), values.as_flattened()].concat();
    std::fs::write(folder.path("sets.npy"), bytes).unwrap();
    folder.succeed("ball.toml --spp 2 --sampler file:sets.npy");
    folder.refuse("ball.toml --spp 3 --sampler file:sets.npy", "has 2 points, too few for 3 samples");
}
