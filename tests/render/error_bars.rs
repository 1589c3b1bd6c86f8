//! Standard errors and adaptive sampling tell the truth.

use evenlight::{ErrorKind, Image, Scene, Settings, samplers::Sobol};

use crate::support::{
    WHITE_SKY, assert_error, assert_uniform, named_scene, parse, render, settings, true_error, values,
};

/// Returns the share of lit values that the 95% intervals of an image of 8 replicates cover.
pub fn coverage(image: &Image, truth: &Image) -> f64 {
    let errors = image.standard_errors().unwrap().as_flattened();
    let lit = values(image).zip(values(truth)).zip(errors).filter(|((_, truth), _)| *truth > 0.0);
    // Student's t at 7 degrees of freedom.
    let covered: Vec<bool> = lit.map(|((a, b), &error)| (a - b).abs() <= 2.365 * f64::from(error)).collect();
    covered.iter().filter(|&&covered| covered).count() as f64 / covered.len() as f64
}

fn truth(name: &str, size: (u32, u32)) -> (Scene, Settings, Image) {
    let scene = named_scene(name);
    let mut settings = settings(&scene, size, 8192);
    settings.seed = 99;
    let image = render(&scene, &settings);
    settings.seed = 0;
    (scene, settings, image)
}

#[test]
fn intervals_cover_and_the_estimated_error_is_the_true_one() {
    let (scene, mut settings, truth) = truth("cornell", (48, 48));
    for spp in [256, 260] {
        (settings.spp, settings.replicates) = (spp, 8);
        let image = render(&scene, &settings);
        let share = coverage(&image, &truth);
        assert!((0.93..=0.97).contains(&share), "{share} at {spp} samples");
        let ratio = image.estimated_error().unwrap() / true_error(&image, &truth);
        // Over seeds the ratio has a deviation of 0.02.
        assert!((0.92..1.08).contains(&ratio), "{ratio} at {spp} samples");
    }
}

#[test]
fn a_target_error_is_reached_and_not_far_overshot() {
    let (scene, mut settings, truth) = truth("veach_mis", (72, 48));
    for (target, replicates) in [(0.02, 1), (0.04, 1), (0.03, 4)] {
        (settings.target_error, settings.replicates) = (Some(target), replicates);
        // So small an image is aimed at 0.8 of the target, and one run's error deviates by a tenth of that.
        let ratios = [0, 1, 2, 3, 4, 5, 6, 7].map(|seed| {
            settings.seed = seed;
            let image = render(&scene, &settings);
            let (error, estimate) = (true_error(&image, &truth), image.estimated_error().unwrap());
            assert!(error < 1.25 * target, "{error} for {target}");
            assert_eq!(image.standard_errors().is_some(), replicates > 1);
            [error / target, estimate / error]
        });
        let means = [0, 1].map(|at| ratios.iter().map(|it| it[at]).sum::<f64>() / 8.0);
        assert!((0.75..1.0).contains(&means[0]) && (means[1] - 1.0).abs() < 0.12, "{ratios:?} for {target}");
    }
}

/// With a rarely found light, a sampler that stops where it has seen nothing comes out far too dark.
#[test]
fn the_mean_of_adaptive_renders_is_unbiased() {
    let (scene, mut settings, truth) = truth("cornell", (32, 32));
    (settings.strategy, settings.target_error) = (evenlight::Strategy::Bsdf, Some(0.6));
    let level =
        |image: &Image| values(image).zip(values(&truth)).filter(|(_, b)| *b < 1.0).map(|(a, _)| a).sum::<f64>();
    let ratios = (0..100).map(|seed| {
        settings.seed = seed;
        level(&render(&scene, &settings)) / level(&truth)
    });
    let ratios: Vec<f64> = ratios.collect();
    let mean = ratios.iter().sum::<f64>() / 100.0;
    let noise = (ratios.iter().map(|ratio| (ratio - mean).powi(2)).sum::<f64>() / 9900.0).sqrt();
    assert!(noise < 0.004 && (mean - 1.0).abs() < 4.0 * noise, "{mean} ± {noise}");
}

#[test]
fn the_error_is_not_understated_where_light_is_rarely_found() {
    let (scene, mut settings, truth) = truth("cornell", (48, 48));
    settings.strategy = evenlight::Strategy::Bsdf;
    for (replicates, target) in [(2, None), (1, Some(0.6))] {
        (settings.spp, settings.replicates, settings.target_error) = (64, replicates, target);
        let image = render(&scene, &settings);
        let ratio = image.estimated_error().unwrap() / true_error(&image, &truth);
        assert!((0.95..1.4).contains(&ratio), "{ratio} with {replicates}");
    }
}

#[test]
fn no_pixel_is_left_out_without_noise_or_without_time() {
    let scene = parse(&format!("camera = {{ position = [0, 0, 1], look_at = [0, 0, 0] }}\n{WHITE_SKY}"));
    for (size, target, time) in [((1, 1), Some(1e-5), None), ((9, 3), Some(0.1), None), ((70, 50), None, Some(1e-3))] {
        let mut settings = settings(&scene, size, 1);
        (settings.target_error, settings.time_limit) = (target, time);
        let image = render(&scene, &settings);
        assert_uniform(&image, 1.0, 0.0, "a sky");
        assert_eq!(image.estimated_error(), Some(0.0));
    }
}

#[test]
fn impossible_goals_are_refused() {
    let scene = named_scene("cornell");
    type Change = fn(&mut Settings);
    let cases: [(Change, &str); 4] = [
        (|settings| settings.replicates = 5, "4 samples per pixel cannot be split among 5 replicates"),
        (|settings| settings.replicates = 0, "replicates must be from 1"),
        (|settings| settings.target_error = Some(f64::NAN), "the target error must be from 1e-5 to 1e9, not NaN"),
        (|settings| settings.time_limit = Some(-1.0), "the time must be from 1e-3 to 1e9, not -1"),
    ];
    for (change, cause) in cases {
        let mut settings = settings(&scene, (2, 2), 4);
        change(&mut settings);
        assert_error(evenlight::render(&scene, &Sobol, &settings), ErrorKind::InvalidArgument, cause);
    }
}

#[test]
fn an_adaptive_render_says_how_sure_its_error_is() {
    let scene = named_scene("cornell");
    let mut settings = settings(&scene, (40, 40), 8192);
    settings.seed = 99;
    let truth = render(&scene, &settings);
    for replicates in [1, 4] {
        let deviations = (0..20).map(|seed| {
            (settings.target_error, settings.replicates, settings.seed) = (Some(0.06), replicates, seed);
            let image = render(&scene, &settings);
            let uncertainty: f64 = image.setting("error_uncertainty").unwrap().parse().unwrap();
            (true_error(&image, &truth) / image.estimated_error().unwrap()).ln() / uncertainty
        });
        let spread = (deviations.map(|it| it * it).sum::<f64>() / 20.0).sqrt();
        assert!((0.3..1.3).contains(&spread), "{replicates}: {spread}");
    }
}
