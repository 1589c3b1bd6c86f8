//! A guide lowers the noise of a room, and changes nothing else, however bad it is.

use std::{fs, sync::Mutex};

use evenlight::{
    Guiding, Heuristic, Image, LightChoice, Progress, Scene, Settings, SimdLevel, Strategy, diff, job::Job,
    samplers::Sobol,
};

use crate::{
    error_bars::coverage,
    references::difference,
    support::{
        SCENES, STRATEGIES, WHITE_SKY, every_sampler, glowing_room, mean, named_scene, on_threads, parse, render,
        scene_text, settings, true_error,
    },
};

fn guided(scene: &Scene, size: (u32, u32), spp: u32) -> Settings {
    let mut settings = settings(scene, size, spp);
    settings.guiding = Guiding::On;
    settings
}

#[track_caller]
fn assert_same(image: &Image, reference: &Image, case: &str) {
    let report = diff::compare(image, reference, &diff::Options::default()).unwrap();
    assert!(report.same(), "{case}: {report}");
}

/// Renders with a guide whose cells have been spoiled in its checkpoint, as docs/long-renders.md lays that out.
fn misguided(scene: &Scene, settings: &Settings) -> Image {
    let (folder, mut first) = (tempfile::tempdir().unwrap(), settings.clone());
    let path = folder.path().join("checkpoint");
    (first.guiding, first.spp) = (Guiding::On, settings.replicates);
    let mut job = Job::new(scene, &Sobol, &first, None, true).unwrap();
    job.run(&|_| {}, &|| false);
    job.save(&path).unwrap();

    let mut bytes = fs::read(&path).unwrap();
    bytes.truncate(bytes.len() - 16);
    let word = |at: usize| u32::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize;
    let guide = 24 + word(20) + 32 * (settings.width * settings.height * settings.replicates) as usize;
    let (cells, has_sky) = (word(guide), word(guide + 4) == 1);
    let (mut floats, tables): (Vec<f32>, _) = (Vec::new(), guide + 4 * (14 + 4 * (cells - 12)));
    // Half of the cells think little of lights, and the others little of bounces.
    (0..cells).for_each(|cell| {
        floats.extend(if cell % 2 == 0 { [0.8, 0.5, 1e6, 0.0, 0.9] } else { [0.6, 1e6, 0.3, 0.0, 0.5] })
    });
    (0..cells).for_each(|cell| floats.extend((0..8).map(|cluster| [0.3, 3.0][(cell + cluster) % 2])));
    // All the lobes are narrow, and aim at one point.
    let columns = [[1.0; 8], [0.6; 8], [-0.8; 8], [0.0; 8], [0.1; 8], [40.0; 8]];
    let lobes = [columns.as_flattened(), &[0.0; 3]].concat().repeat(cells);
    floats.extend(&lobes);
    if has_sky {
        floats.extend(vec![0.7; cells].into_iter().chain(lobes));
    }
    assert_eq!(tables + 4 * floats.len(), bytes.len());
    bytes.splice(tables.., floats.into_iter().flat_map(f32::to_le_bytes));
    bytes.extend(xxhash_rust::xxh3::xxh3_128(&bytes).to_le_bytes());
    fs::write(&path, bytes).unwrap();

    let mut job = Job::new(scene, &Sobol, settings, None, true).unwrap();
    job.resume(&path).unwrap();
    job.run(&|_| {}, &|| false);
    job.image()
}

#[test]
fn a_room_gets_less_noise_and_honest_error_bars() {
    let scene = named_scene("ajar");
    let mut settings = guided(&scene, (32, 24), 8192);
    (settings.replicates, settings.seed) = (8, 99);
    let truth = render(&scene, &settings);
    (settings.spp, settings.seed) = (2048, 0);
    let image = render(&scene, &settings);
    settings.guiding = Guiding::Off;
    let plain = render(&scene, &settings);
    assert_same(&truth, &plain, "the room");
    let (error, unguided) = (image.estimated_error().unwrap(), plain.estimated_error().unwrap());
    assert!(error < 0.75 * unguided, "{error} against {unguided}");
    // The truth has a quarter of the variance itself, which leaves 92.8% for exact intervals.
    let (share, ratio) = (coverage(&image, &truth), error * 1.25f64.sqrt() / true_error(&image, &truth));
    assert!(
        share > 0.9 && (0.85..1.15).contains(&ratio),
        "{share} are covered, and the error is {ratio} of the true one"
    );
}

#[test]
fn every_scene_agrees_with_its_reference() {
    for name in SCENES {
        let found = difference(name, &scene_text(name), &Sobol, |it| (it.spp, it.guiding) = (128, Guiding::On));
        assert_eq!(found, None, "{name}");
    }
}

#[test]
fn every_sampler_agrees() {
    for sampler in every_sampler() {
        let found =
            difference("cornell", &scene_text("cornell"), &*sampler, |it| (it.spp, it.guiding) = (32, Guiding::On));
        assert_eq!(found, None, "{}", sampler.name());
    }
}

#[test]
fn every_estimator_and_instruction_set_agrees() {
    let agrees = |case: &str, change: &dyn Fn(&mut Settings)| {
        let found = difference("lights", &scene_text("lights"), &Sobol, |settings| {
            settings.guiding = Guiding::On;
            change(settings);
        });
        assert_eq!(found, None, "{case}");
    };
    agrees("light", &|it| it.strategy = Strategy::Light);
    agrees("bsdf", &|it| it.strategy = Strategy::Bsdf);
    agrees("optimal", &|it| it.heuristic = Heuristic::Optimal);
    agrees("power", &|it| (it.heuristic, it.light_samples, it.bsdf_samples) = (Heuristic::Power, 2, 3));
    agrees("uniform", &|it| it.light_choice = LightChoice::Uniform);
    SimdLevel::available().iter().for_each(|&level| agrees(&level.to_string(), &|it| it.simd = level));
}

#[test]
fn crossings_media_and_layers_keep_their_images() {
    let kinds = Scene::load(crate::support::project_path("tests/stored/media/kinds.toml")).unwrap();
    for (name, scene) in [("crossings", named_scene("crossings")), ("kinds", kinds), ("meshes", named_scene("meshes"))]
    {
        let mut settings = guided(&scene, (12, 8), 16384);
        (settings.replicates, settings.crop, settings.sample_filter) = (16, None, true);
        let (good, bad) = (render(&scene, &settings), misguided(&scene, &settings));
        (settings.guiding, settings.seed) = (Guiding::Off, 1);
        let plain = render(&scene, &settings);
        assert_same(&good, &plain, name);
        assert_same(&bad, &plain, name);
    }
}

#[test]
fn furnaces_hold_with_a_good_guide_and_with_a_bad_one() {
    let ring = |material: &str| {
        parse(&format!(
            "camera = {{ position = [1, 2, 4], look_at = [0, 0, 0], fov = 30 }}
            render.max_depth = -1
            materials.white = {{ {material} }}
            shapes = [
                {{ type = 'cylinder', start = [0, 0, -0.5], end = [0, 0, 0.5], radius = 1, material = 'white' }},
                {{ type = 'disk', center = [0, -1.1, 0], normal = [0, 1, 0], radius = 2, material = 'white' }},
            ]
            {WHITE_SKY}"
        ))
    };
    let materials = [
        "type = 'diffuse', color = 1",
        "type = 'plastic', color = 1",
        "type = 'metal', alpha = 0.7, compensate = true",
        "type = 'pbr', metallic = 0, roughness = 0.6",
        "type = 'translucent', color = 0.7, transmittance = 0.3",
    ];
    let furnaces = materials.map(|it| (it, ring(it), 1.0)).into_iter().chain([("a room", glowing_room(0.5), 2.0)]);
    for ((case, scene, expected), strategy) in furnaces.zip(STRATEGIES.into_iter().cycle()) {
        for strategy in [Strategy::Mis, strategy] {
            let mut settings = guided(&scene, (4, 4), 65536);
            (settings.strategy, settings.replicates) = (strategy, 16);
            for image in [render(&scene, &settings), misguided(&scene, &settings)] {
                let errors = image.standard_errors().unwrap().iter().map(|error| f64::from(error[0]).powi(2));
                let (found, noise) = (mean(&image) / expected, errors.sum::<f64>().sqrt() / 16.0 / expected);
                assert!(
                    noise < 0.02 && (found - 1.0).abs() < 2e-3 + 4.0 * noise,
                    "{case}, {strategy}: {found} ± {noise}"
                );
            }
        }
    }
}

#[test]
fn pixels_do_not_depend_on_threads_or_on_stops() {
    let scene = named_scene("lights");
    let settings = guided(&scene, (40, 30), 8);
    let image = on_threads(1, || render(&scene, &settings));
    assert_eq!(on_threads(5, || render(&scene, &settings)).pixels(), image.pixels());
    let mut job = Job::new(&scene, &Sobol, &settings, None, true).unwrap();
    let runs = (1..).find(|_| job.run(&|_| {}, &|| true)).unwrap();
    assert!(runs > 20 && job.image().pixels() == image.pixels(), "after {runs} runs");
}

#[test]
fn training_is_reported_apart_from_the_paths_of_the_image() {
    let (scene, reports) = (named_scene("cornell"), Mutex::new(Vec::new()));
    let note = |Progress { done, total, training, .. }| reports.lock().unwrap().push((done, total, training));
    on_threads(1, || evenlight::render_with_progress(&scene, &Sobol, &guided(&scene, (8, 8), 4), &note)).unwrap();
    let reports = reports.into_inner().unwrap();
    let (training, image) = reports.split_at(reports.partition_point(|it| it.2.is_some()));
    assert!(training.is_sorted_by_key(|it| it.2) && training.iter().all(|it| (it.0, it.1) == (0, 256)));
    assert_eq!((training.last(), image.last()), (Some(&(0, 256, Some(1.0))), Some(&(256, 256, None))));
}

#[test]
fn auto_guides_only_long_renders_of_noisy_rooms() {
    let is_guided = |name: &str, change: &dyn Fn(&mut Settings)| {
        let scene = named_scene(name);
        let (mut settings, has_trained) = (settings(&scene, (128, 128), 256), Mutex::new(false));
        change(&mut settings);
        let mut job = Job::new(&scene, &Sobol, &settings, None, false).unwrap();
        job.run(&|progress| *has_trained.lock().unwrap() |= progress.training.is_some(), &|| true);
        has_trained.into_inner().unwrap()
    };
    assert!(is_guided("ajar", &|_| {}) && is_guided("ajar", &|it| it.target_error = Some(0.02)));
    assert!(!is_guided("ajar", &|it| it.spp = 16) && !is_guided("ajar", &|it| it.target_error = Some(2.0)));
    assert!(
        !is_guided("ajar", &|it| it.strategy = Strategy::Light) && !is_guided("ajar", &|it| it.guiding = Guiding::Off)
    );
    assert!(SCENES.iter().all(|name| !is_guided(name, &|_| {})));
}

#[test]
fn extreme_sizes_and_brightnesses_give_a_guide_that_can_be_stored() {
    for (scale, emission) in [(1e-9, 1e-25), (1e9, 1e20), (1.0, 0.0)] {
        let scene = parse(&format!(
            "camera = {{ position = [0, 0, 0], look_at = [0, 0, {scale}] }}
            render.guiding = 'on'
            shapes = [
                {{ type = 'box', transform = [{{ scale = {scale} }}] }},
                {{ type = 'box', transform = [{{ translate = [0, 5, 0] }}, {{ scale = {} }}], emission = {emission:e} }},
            ]",
            scale / 10.0
        ));
        let (settings, folder) = (settings(&scene, (4, 4), 16), tempfile::tempdir().unwrap());
        let job = || Job::new(&scene, &Sobol, &settings, None, true).unwrap();
        let (mut first, mut second, path) = (job(), job(), folder.path().join("checkpoint"));
        first.run(&|_| {}, &|| false);
        first.save(&path).unwrap();
        second.resume(&path).unwrap();
        assert!(mean(&second.image()).is_finite() && second.image().setting("guide").is_some(), "{scale}");
    }
}
