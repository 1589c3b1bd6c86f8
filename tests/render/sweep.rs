//! Sweeps through the library.

use std::{
    fs,
    panic::{AssertUnwindSafe, catch_unwind},
};

use evenlight::{
    Sampler, Scene,
    samplers::{Address, Independent, Sobol},
    sweep::{Curve, Report, Subject, Sweep},
};

use crate::support::{named_scene, parse};

const BALL: &str = "camera = { position = [0, 0, 3], look_at = [0, 0, 0] }
    film = { width = 8, height = 6 }
    lights = [{ type = 'environment', radiance = 1 }]";

/// The text of the report's results.csv or index.html.
fn saved(report: &Report, name: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    report.save(folder.path()).unwrap();
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn reference_error(report: &Report) -> f64 {
    let text = saved(report, "results.csv");
    let [headings, row] = [0, 1].map(|line| text.lines().nth(line).unwrap().split(','));
    headings.zip(row).find(|cell| cell.0 == "reference_relmse").unwrap().1.parse().unwrap()
}

fn sweep(spp: &[u32], runs: u32, reference_spp: u32) -> Sweep {
    let mut sweep = Sweep::default();
    (sweep.spp, sweep.runs, sweep.reference_spp) = (spp.to_vec(), runs, Some(reference_spp));
    sweep
}

fn sized(scene: &Scene, width: u32, height: u32) -> Subject<'_> {
    let mut subject = Subject::new("scene", scene);
    (subject.settings.width, subject.settings.height) = (width, height);
    subject
}

fn curve<'a>(report: &'a Report, sampler: &str) -> &'a Curve {
    report.curves().find(|curve| curve.sampler == sampler).unwrap()
}

#[test]
fn independent_has_slope_minus_one_and_sobol_a_steeper_one() {
    let scene = named_scene("veach_mis");
    let sweep = sweep(&[4, 16, 64], 16, 1024);
    let report = sweep.run(&[sized(&scene, 96, 64)], &[&Independent, &Sobol]).unwrap();
    let [independent, sobol] = ["independent", "sobol"].map(|name| curve(&report, name).slope().unwrap());
    // Over seeds the slopes have a deviation of 0.015, and the gain one of 0.15.
    assert!((independent + 1.0).abs() < 0.06 && (sobol + 1.45).abs() < 0.08, "{report}");
    assert!((curve(&report, "sobol").gain_at_equal_samples.unwrap() - 7.2).abs() < 1.0, "{report}");
}

#[test]
fn a_noisy_reference_does_not_flatten_the_curve() {
    let scene = named_scene("cornell");
    let error = |reference_spp| {
        let sweep = sweep(&[64], 4, reference_spp);
        let report = sweep.run(&[sized(&scene, 48, 48)], &[&Independent]).unwrap();
        (curve(&report, "independent").points[0].relmse, reference_error(&report))
    };
    let ((rough, noise), (exact, _)) = (error(64), error(1024));
    assert!(noise > 0.4 * exact, "the reference is too good to test anything: {noise} beside {exact}");
    assert!((rough / exact - 1.0).abs() < 0.15, "{rough} beside {exact}");
}

#[test]
fn a_biased_sampler_levels_off() {
    struct Lopsided;
    impl Sampler for Lopsided {
        fn sample(&self, address: Address) -> [f32; 4] {
            Sobol.sample(address).map(|value| value * value)
        }
    }
    let scene = named_scene("cornell");
    let sweep = sweep(&[64, 256], 2, 512);
    let report = sweep.run(&[sized(&scene, 16, 16)], &[&Lopsided]).unwrap();
    let [curve] = report.curves().collect::<Vec<_>>()[..] else { panic!("only the sampler asked for is listed") };
    assert!(
        curve.slope().unwrap().abs() < 0.22 && (0.03..0.1).contains(&curve.gain_at_equal_samples.unwrap()),
        "{report}"
    );
}

#[test]
fn the_cache_is_used_until_the_scene_a_named_file_or_a_setting_changes() {
    let folder = tempfile::tempdir().unwrap();
    let cache = folder.path().join("cache");
    let mut sweep = sweep(&[2], 1, 8);
    sweep.cache = Some(cache.clone());
    // The triangle is behind the camera, so that only the fingerprint can tell.
    let run = |corner: u32, extra: &str, depth| {
        fs::write(folder.path().join("a.obj"), format!("v 0 0 900\nv 1 0 900\nv 0 {corner} 900\nf 1 2 3\n")).unwrap();
        let text = format!("{BALL}\nshapes = [{{ type = 'mesh', file = 'a.obj' }}]\n{extra}");
        let scene = Scene::from_toml(&text, folder.path()).unwrap();
        let mut subject = Subject::new("scene", &scene);
        subject.settings.max_depth = depth;
        let text = sweep.run(&[subject], &[&Sobol]).unwrap().to_string();
        ["rendered", "cached"].into_iter().find(|origin| text.contains(&format!("Reference: {origin}"))).unwrap()
    };
    assert_eq!(run(1, "", None), "rendered");
    assert_eq!(run(1, "# a comment", None), "cached");
    assert_eq!(run(2, "", None), "rendered");
    assert_eq!(run(1, "", Some(3)), "rendered");
    assert_eq!(run(1, "materials.red = { type = 'diffuse', color = 0.1 }", None), "rendered");
    fs::read_dir(cache).unwrap().for_each(|file| fs::write(file.unwrap().path(), "damaged").unwrap());
    assert_eq!([run(1, "", None), run(1, "", None)], ["rendered", "cached"]);
}

#[test]
fn a_scene_without_noise_has_no_slope_and_still_a_page() {
    let scene = parse(BALL);
    for (width, height) in [(1, 1), (300, 2)] {
        let sweep = sweep(&[1, 2], 2, 8);
        let report = sweep.run(&[sized(&scene, width, height)], &[&Sobol]).unwrap();
        let sobol = curve(&report, "sobol");
        assert_eq!((sobol.points[1].relmse, sobol.slope(), sobol.gain_at_equal_time), (0.0, None, None));
        assert_eq!(saved(&report, "index.html").matches("<svg").count(), 2);
    }
}

/// The bands come from whole runs, so they hold however the pixels of one run correlate.
#[test]
fn a_splatted_sweep_says_so_and_warns_of_a_sampler_that_cannot_splat() {
    let scene = parse(&crate::support::scene_text("cornell").replace("[film]", "[film]\nfilter = 'tent'"));
    let (zsobol, mut subject) = (evenlight::open_sampler("zsobol", drop).unwrap(), sized(&scene, 32, 32));
    let mut run = |sample_filter| {
        subject.settings.sample_filter = sample_filter;
        let report = sweep(&[16], 8, 512).run(std::slice::from_ref(&subject), &[&Independent, &*zsobol]).unwrap();
        let warns = report.warnings().iter().any(|warning| warning.contains("less noise than zsobol"));
        assert_eq!([report.to_string().contains("32x32, splatted"), warns], [!sample_filter; 2], "{report}");
        curve(&report, "independent").points[0].interval().unwrap()
    };
    let ([_, splatted], [sampled, _]) = (run(false), run(true));
    assert!(splatted < sampled, "{splatted} and {sampled}");
}

#[test]
fn an_interrupted_sweep_goes_on_to_the_same_errors() {
    let (scene, folder) = (named_scene("cornell"), tempfile::tempdir().unwrap());
    let (subjects, mut sweep) = ([sized(&scene, 32, 32)], sweep(&[2, 4], 5, 8));
    let errors = |report: &Report| {
        let own = curve(report, "sobol");
        (Vec::from_iter(own.points.iter().map(|it| (it.relmse, it.interval()))), own.low_frequency_power)
    };
    let whole = sweep.run(&subjects, &[&Sobol]).unwrap();
    sweep.cache = Some(folder.path().to_owned());
    // A run has 12 samples for each pixel, so this stops in the third.
    let stop = |progress: evenlight::Progress| assert!(progress.done < (8 + 30) * 32 * 32, "interrupted");
    assert!(catch_unwind(AssertUnwindSafe(|| sweep.run_with_progress(&subjects, &[&Sobol], &stop))).is_err());
    let resumed = sweep.run(&subjects, &[&Sobol]).unwrap();
    assert!(resumed.to_string().contains("5 runs (2 resumed)"), "{resumed}");
    assert_eq!(errors(&resumed), errors(&whole));
    assert!(!sweep.run(&subjects, &[&Sobol]).unwrap().to_string().contains("resumed"));
}

#[test]
fn the_leaderboard_tells_a_tie_from_a_lead() {
    struct Twin;
    impl Sampler for Twin {
        fn sample(&self, address: Address) -> [f32; 4] {
            Sobol.sample(address)
        }

        fn name(&self) -> &str {
            "twin_1"
        }
    }
    let (veach, cornell) = (named_scene("veach_mis"), named_scene("cornell"));
    let mut subjects = [sized(&veach, 48, 32), sized(&cornell, 32, 32)];
    subjects[1].name = "box".into();
    let report = sweep(&[16], 12, 512).run(&subjects, &[&Sobol, &Twin, &Independent]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let paths = report.save_leaderboard(folder.path()).unwrap();
    let rows = csv::Reader::from_path(&paths[0]).unwrap().into_records().map(Result::unwrap);
    for row in rows.filter(|row| &row[0] == "samples") {
        let gains = report.curves().filter(|it| it.sampler == row[1]).map(|it| it.gain_at_equal_samples.unwrap());
        assert!((row[4].parse::<f64>().unwrap() / gains.product::<f64>().sqrt() - 1.0).abs() < 1e-4, "{row:?}");
        assert_eq!([&row[7], &row[8]], if &row[1] == "independent" { ["3", "3"] } else { ["1", "2"] }, "{report}");
    }
    assert!(report.to_string().lines().last().unwrap().ends_with(" > independent"), "{report}");
    let latex = fs::read_to_string(&paths[1]).unwrap();
    assert!(latex.contains(r"twin\_1 &") && latex.contains(r"\end{tabular}"), "{latex}");
}

#[test]
fn blue_noise_has_little_power_at_low_frequencies() {
    let (scene, zsobol) = (named_scene("cornell"), evenlight::samplers::ZSobol);
    let mut subject = sized(&scene, 128, 128);
    subject.settings.max_depth = Some(2);
    let report = sweep(&[1], 4, 256).run(&[subject], &[&Sobol, &zsobol]).unwrap();
    let [white, blue] = ["sobol", "zsobol"].map(|name| curve(&report, name).low_frequency_power.unwrap());
    assert!((white - 1.0).abs() < 0.15 && blue < 0.7, "{white} and {blue}");
}
