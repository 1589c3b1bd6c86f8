//! What the renderer promises about sample counts, seeds, threads and samplers from outside.

use std::{
    collections::BTreeSet,
    sync::{
        Mutex,
        atomic::{AtomicU64, Ordering},
    },
};

use evenlight::{
    Sampler, Scene,
    samplers::{Address, Independent},
};

use crate::support::{
    SCENES, STRATEGIES, assert_uniform, every_sampler, glowing_room, mean, named_scene, on_threads, parse, render,
    settings, values,
};

fn sky(radiance: f64, filter: &str) -> Scene {
    parse(&format!(
        "camera = {{ position = [0, 0, 1], look_at = [0, 0, 0] }}
        film.filter = '{filter}'
        lights = [{{ type = 'environment', radiance = {radiance} }}]"
    ))
}

#[test]
fn a_sky_of_one_is_exactly_one_at_any_count() {
    for filter in ["box", "tent", "gaussian"] {
        let scene = sky(1.0, filter);
        for sampler in every_sampler() {
            for spp in [1, 3, 10, 1000] {
                let image = evenlight::render(&scene, &*sampler, &settings(&scene, (7, 5), spp)).unwrap();
                assert_uniform(&image, 1.0, 0.0, &format!("{spp} samples of {} through {filter}", sampler.name()));
            }
        }
    }
}

/// Notes the pixel, index and count of every point that it is asked for.
#[derive(Default)]
struct Recorder(Mutex<BTreeSet<(u16, u16, u32, u32)>>);

impl Sampler for Recorder {
    fn sample(&self, address: Address) -> [f32; 4] {
        self.0.lock().unwrap().insert((address.pixel.x, address.pixel.y, address.index, address.count));
        Independent.sample(address)
    }
}

#[test]
fn the_count_asked_for_is_the_count_taken() {
    let scene = named_scene("cornell");
    for spp in [3, 10, 1000] {
        let (recorder, reported) = (Recorder::default(), AtomicU64::new(0));
        let progress = |progress: evenlight::Progress| _ = reported.fetch_max(progress.done, Ordering::Relaxed);
        evenlight::render_with_progress(&scene, &recorder, &settings(&scene, (7, 5), spp), &progress).unwrap();
        let expected = (0..35).flat_map(|pixel| (0..spp).map(move |index| (pixel % 7, pixel / 7, index, spp)));
        assert!(recorder.0.into_inner().unwrap() == expected.collect(), "other points were drawn at {spp} samples");
        assert_eq!(reported.into_inner(), 35 * u64::from(spp));
    }
}

#[test]
fn sums_do_not_drift_over_a_hundred_million_samples() {
    // Sums of 0.5 are exact for longer than most, so a value that is no short binary fraction goes with it.
    let scene = parse(
        "camera = { position = [0, 0, 1], look_at = [0, 0, 0] }
        lights = [{ type = 'environment', radiance = [0.5, 0.1, 0.7] }]",
    );
    let image = evenlight::render(&scene, &Independent, &settings(&scene, (1, 1), 100_000_000)).unwrap();
    assert_eq!(image.pixels(), [[0.5, 0.1, 0.7]]);
}

/// Each segment adds 1. Roulette starts after 64 of them, and without its weights 200 segments would give 163.
#[test]
fn russian_roulette_leaves_a_white_room_as_bright_as_its_depth() {
    let scene = glowing_room(1.0);
    let mut settings = settings(&scene, (16, 16), 64);
    for sampler in every_sampler() {
        // The standard errors are 0.015 and 0.55.
        for (depth, margin) in [(64, 0.08), (200, 2.5)] {
            settings.max_depth = Some(depth);
            let found = mean(&evenlight::render(&scene, &*sampler, &settings).unwrap());
            assert!((found - f64::from(depth)).abs() < margin, "{} at depth {depth} gives {found}", sampler.name());
        }
    }
}

#[test]
fn dimensions_never_run_out_in_a_closed_white_room() {
    let scene = glowing_room(1.0);
    let mut settings = settings(&scene, (8, 8), 16);
    for sampler in every_sampler() {
        for depth in [Some(2000), None] {
            settings.max_depth = depth;
            let found = mean(&evenlight::render(&scene, &*sampler, &settings).unwrap());
            // Roulette leaves too heavy a tail to ask for 2,000: the mean of n paths is mostly near 200 ln n, or 1,400.
            // Fewer than one seed in 10,000 falls below 600, which takes paths of many hundred segments.
            assert!(found.is_finite() && found > 600.0, "{} at depth {depth:?} gives {found}", sampler.name());
        }
    }
}

#[test]
fn the_mean_of_sixteen_seeds_has_a_quarter_of_the_error() {
    let (scene, exact) = (glowing_room(0.5), 1.75);
    let mut settings = settings(&scene, (64, 64), 4);
    settings.max_depth = Some(3);
    for sampler in every_sampler() {
        let (mut squares, mut mean_errors) = (0.0, vec![0.0; 3 * 64 * 64]);
        for seed in 0..16 {
            settings.seed = seed;
            let image = evenlight::render(&scene, &*sampler, &settings).unwrap();
            for (value, mean_error) in values(&image).zip(&mut mean_errors) {
                squares += (value - exact).powi(2) / 16.0;
                *mean_error += (value - exact) / 16.0;
            }
        }
        let ratio = (mean_errors.iter().map(|error| error * error).sum::<f64>() / squares).sqrt();
        assert!((0.235..0.265).contains(&ratio), "{}: the error falls to {ratio}", sampler.name());
    }
}

#[test]
fn the_number_of_threads_changes_no_pixel() {
    // Many pixels with few samples, and the reverse, divide the work differently.
    for (name, size, spp) in [("veach_mis", (61, 37), 7), ("crowd", (61, 37), 7), ("meshes", (2, 1), 50_001)] {
        let on = |threads| {
            on_threads(threads, || {
                let scene = named_scene(name);
                render(&scene, &settings(&scene, size, spp))
            })
        };
        let alone = on(1);
        for threads in [1, 2, 7] {
            assert!(on(threads).pixels() == alone.pixels(), "{name} on {threads} threads");
        }
    }
}

struct Constant([f32; 4]);

impl Sampler for Constant {
    fn sample(&self, _: Address) -> [f32; 4] {
        self.0
    }
}

#[test]
fn samples_at_the_corners_of_the_unit_cube_give_finite_images() {
    for name in SCENES {
        let scene = named_scene(name);
        let mut settings = settings(&scene, (48, 32), 1);
        settings.max_depth = Some(16);
        for corner in 0..16 {
            let sampler = Constant([1, 2, 4, 8].map(|bit| if corner & bit == 0 { 0.0 } else { 1f32.next_down() }));
            for strategy in STRATEGIES {
                settings.strategy = strategy;
                let image = evenlight::render(&scene, &sampler, &settings).unwrap();
                let bad = values(&image).find(|value| !(0.0..f64::INFINITY).contains(value));
                assert_eq!(bad, None, "{name} with {strategy} and {:?}", sampler.0);
                assert!(mean(&image) > 0.0, "{name} with {strategy} and {:?} is black", sampler.0);
            }
        }
    }
}

/// A veil covers half of each pixel of the top row, which pairs a pixel's y with the last dimension of the next slot.
#[test]
fn sz_is_no_noisier_than_independent_points_on_the_edge_of_a_veil() {
    let scene = parse(
        "camera = { position = [0, 0, 4], look_at = [0, 0, 0], view_height = 2 }
        materials.veil = { type = 'diffuse', color = 0, opacity = 0.25 }
        shapes = [{ type = 'quad', corner = [-5000, -5, 0], edge_u = [1e4, 0, 0], edge_v = [0, 5.5, 0], material = 'veil' }]
        lights = [{ type = 'environment', radiance = 1 }]",
    );
    for spp in [2, 3, 4, 6, 8, 16, 32, 64] {
        let image = evenlight::render(&scene, &evenlight::samplers::Sz, &settings(&scene, (4096, 2), spp)).unwrap();
        let variance = values(&image).take(3 * 4096).map(|it| (it - 0.875).powi(2)).sum::<f64>() / (3.0 * 4096.0);
        assert!(variance < 0.875 * 0.125 / f64::from(spp), "{variance} at {spp} spp");
    }
}
