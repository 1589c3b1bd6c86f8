//! `walk` and `walk-study`.

use evenlight::Image;

use crate::support::Folder;

const DISK: &str = "start = [0, 0.5]\nvalue = 'x + 2 * y'\nboundary = [{ type = 'circle', radius = 1 }]\n";

fn with_disk(extra: &str) -> Folder {
    let folder = Folder::new();
    folder.write("disk.toml", &format!("{DISK}{extra}"));
    folder
}

#[test]
fn a_result_depends_on_the_seed_and_not_on_the_threads() {
    let folder = Folder::new();
    folder.succeed("init");
    // Each method has the standard error that 30 replicates show for three. Two million walks give 150.482 ± 0.001.
    for (method, noise) in
        [("mc", 0.09), ("sobol", 0.05), ("lattice", 0.04), ("array-sobol", 0.01), ("array-lattice", 0.01)]
    {
        let run = |flags| {
            folder.json(&format!("walk scenes/walk/gasket.toml --method {method} -n 17000 --replicates 3 {flags}"))
        };
        let (one, three) = (run("--threads 1"), run("--threads 3"));
        assert_eq!([&one["estimate"], &one["variance"]], [&three["estimate"], &three["variance"]]);
        assert_ne!(one["estimate"], run("--seed 1")["estimate"]);
        let [low, estimate, high, stderr, variance, seconds] =
            ["low", "estimate", "high", "stderr", "variance", "seconds"].map(|key| one[key].as_f64().unwrap());
        assert!(149.0 < low && high < 152.0 && seconds > 0.0, "{one}");
        assert!((estimate - 150.482).abs() < 4.5 * noise && stderr < 3.0 * noise, "{one}");
        // Student's t at 2 degrees of freedom.
        assert!([high - estimate, estimate - low].iter().all(|reach| (reach / stderr - 4.3027).abs() < 1e-4), "{one}");
        assert!((variance / stderr.powi(2) - 3.0).abs() < 1e-9);
    }
}

#[test]
fn walks_that_reach_the_step_limit_are_counted() {
    let folder = with_disk("max_steps = 2");
    let result = folder.json("walk disk.toml -n 100 --replicates 2");
    let many = folder.json("walk disk.toml -n 10000 --replicates 2");
    // Of all walks, 96.8% need a third step. The binomial deviations are 2.5 and 25.
    assert!((183..=200).contains(&result["cut_off"].as_u64().unwrap()), "{result}");
    assert!(many["cut_off"].as_u64().unwrap().abs_diff(19_360) < 110, "{many}");
    let printed = folder.succeed("walk disk.toml -n 100 --replicates 2");
    assert!(printed.stdout.contains(&format!("{} cut off", result["cut_off"])));
    assert!(printed.stderr.contains(&format!("{} of 200 walks reached the limit of 2 steps", result["cut_off"])));
}

#[test]
fn bad_input_is_refused() {
    let folder = with_disk("source = 'ln(x)'");
    folder.refuse("walk disk.toml", "disk.toml:4: `source` = `ln(x)` is NaN at (-");
    folder.refuse("walk disk.toml --method halton", "the methods are mc, sobol");
    folder.refuse("walk disk.toml -n 0", "from 1 to 16777216 walkers");
    folder.refuse("walk disk.toml --image a.gif", "must end in .exr, .png or .jpg");
    folder.refuse("walk ball.toml", "unknown key `camera`");
    folder.refuse("walk-study disk.toml -o ball.toml/study", "cannot be written");
    folder.write("3d.toml", "start = [0, 0, 0]\nvalue = 1\nboundary = [{ type = 'sphere', radius = 1 }]");
    folder.refuse("walk 3d.toml --image a.png", "this problem is in 3D");
}

#[test]
fn the_image_shows_the_solution() {
    let folder = with_disk("");
    let draw = |name| {
        folder.succeed(&format!("walk disk.toml -n 16 --image {name} --image-size 10 --image-walks 1024"));
        Image::open(folder.path(name)).unwrap()
    };
    for (index, &[value, ..]) in draw("a.exr").pixels().iter().enumerate() {
        let (x, y) = ((index % 10) as f32 * 0.2 - 0.9, 0.9 - (index / 10) as f32 * 0.2);
        assert!(
            if x.hypot(y) < 1.0 { (value - x - 2.0 * y).abs() < 0.04 } else { value.is_nan() },
            "{x}, {y}: {value}"
        );
    }
    // The colour bar runs down from pale yellow to black.
    let picture = draw("a.png");
    let red = |y: u32| picture.pixels()[(y * picture.width() + 45) as usize][0];
    assert!(red(15) > 0.9 && (0.2..0.7).contains(&red(84)) && red(152) < 0.01);
}

#[test]
fn a_study_ranks_the_methods() {
    let folder = with_disk("");
    let printed = folder.succeed("walk-study disk.toml -n 512,32 --replicates 30 -o out");
    assert!(printed.stdout.contains("gain at equal time"));
    assert_eq!(String::from_utf8(folder.read("out/index.html")).unwrap().matches("<svg").count(), 3);
    let table = String::from_utf8(folder.read("out/results.csv")).unwrap();
    let cell = |method: &str, column: &str| -> f64 {
        let row = table.lines().skip(1).position(|row| row.starts_with(&format!("disk,{method},512,"))).unwrap();
        folder.column(column)[row].parse().unwrap()
    };
    // Over seeds the lattice's reduction is from 35 to 77, and its exit distance 0.39 to 0.48 of the other.
    assert!((0.5..2.0).contains(&cell("mc", "reduction")) && cell("array-lattice", "reduction") > 20.0, "{table}");
    // Kolmogorov's distribution has the mean 0.869.
    assert!((cell("mc", "exit_distance") * 512_f64.sqrt() - 0.869).abs() < 0.2, "{table}");
    assert!(cell("array-lattice", "exit_distance") < 0.6 * cell("mc", "exit_distance"), "{table}");
    assert!(cell("array-lattice", "mean_dimension") > 1.5 * cell("mc", "mean_dimension"), "{table}");
}
