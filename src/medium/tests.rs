use evenlight_scene::description::{Grid, Volume, Wrap};
use evenlight_simd::{BATCH, Record, with_baseline};

use super::*;
use crate::testing::Random;

const SIZE: [u32; 3] = [19, 14, 23];

/// Makes a grid that is empty for low x, even for high x, and rough between.
fn cloud(channels: u32, nearest: bool, wrap: Option<Wrap>) -> Medium {
    let mut random = Random(3);
    let value = |at: u32| match at / channels % SIZE[0] {
        ..6 => 0.0,
        6..12 => random.unit().powi(3) * 2.0,
        _ => 0.3,
    };
    let values = (0..SIZE.iter().product::<u32>() * channels).map(value).collect();
    let to_world = DAffine3::from_rotation_y(0.4) * DAffine3::from_scale(DVec3::new(2.0, 1.0, 1.5));
    let grid = Some(Arc::new(Grid { size: SIZE, channels, values }));
    let sigma_t =
        Volume { constant: Vec3::new(5.0, 2.0, 0.5), grid, to_world, nearest, wrap, fades: wrap.is_none() && !nearest };
    Medium { sigma_t, albedo: Vec3::new(0.9, 0.5, 0.7).into(), g: 0.0, is_bounded: true }
}

fn specimens() -> [Medium; 5] {
    [
        Medium::uniform(Vec3::new(1.0, 0.3, 0.0), Vec3::new(0.2, 1.0, 0.5), 0.0),
        cloud(1, false, None),
        cloud(3, false, Some(Wrap::Clamp)),
        cloud(1, true, Some(Wrap::Mirror)),
        cloud(1, false, Some(Wrap::Repeat)),
    ]
}

const ORIGIN: Vec3 = Vec3::new(-0.5, 0.2, 0.9);
const DIRECTION: Vec3 = Vec3::new(0.8, 0.168, -0.576);
const LENGTH: f32 = 2.4;

/// Integrates the transmittance from [`ORIGIN`] to `end` by small steps.
fn marched(medium: &Medium, end: f32) -> Vec3 {
    let (grid, Row { min, max, .. }) = (VoxelGrid::new(&medium.sigma_t, DAffine3::IDENTITY), media(medium).rows[0]);
    let density = |point: Vec3| match &grid {
        _ if point.clamp(min, max) != point => Vec3::ZERO,
        Some(grid) => with_baseline!(simd => Vec3::first(grid.at(simd, grid.point(point.splat(simd))))),
        None => Vec3::ONE,
    };
    let depth: Vec3 = (0..4000).map(|step| density(ORIGIN + DIRECTION * (step as f32 + 0.5) / 4000.0 * end)).sum();
    (depth * medium.sigma_t.constant * end / -4000.0).exp()
}

fn media(medium: &Medium) -> Media {
    Media::new(&[Arc::new(medium.clone())], DAffine3::IDENTITY)
}

/// Returns many spans along the test's ray, after `flies` or after their attenuation.
fn traced(medium: &Medium, flies: bool) -> Vec<Span> {
    let (media, mut random, mut walks, mut spans) = (media(medium), Random(1), Walks::default(), Queue::default());
    let mut batch = |seed| {
        let span = |_| Span {
            origin: ORIGIN,
            direction: DIRECTION,
            length: LENGTH,
            weight: Vec3::ONE,
            depth: -(1.0 - random.unit()).ln(),
            choice: random.unit(),
            ..Span::default()
        };
        spans.assign(&Vec::from_iter((0..BATCH).map(span)));
        with_baseline!(simd => match flies {
            true => media.fly(simd, &mut spans, &mut walks, seed),
            false => media.attenuate(simd, &mut spans, &mut walks, seed),
        });
        Vec::from_iter((0..BATCH).map(|at| spans.get(at)))
    };
    (0..64).flat_map(&mut batch).collect()
}

/// Checks that the mean of the values is within five standard errors of `expected`.
#[track_caller]
fn assert_mean(values: impl Iterator<Item = Vec3>, expected: Vec3, case: &str) {
    let values = Vec::from_iter(values.map(|it| it.as_dvec3()));
    let mean = values.iter().sum::<DVec3>() / values.len() as f64;
    let error = values.iter().map(|it| (it - mean).powf(2.0)).sum::<DVec3>().map(f64::sqrt) / values.len() as f64;
    assert!(
        (mean - expected.as_dvec3()).abs().cmple(5.0 * error + 5e-4).all(),
        "{case}: {mean} ± {error}, not {expected}"
    );
}

#[test]
fn the_transmittance_is_unbiased() {
    for (case, medium) in specimens().iter().enumerate() {
        let expected = marched(medium, LENGTH);
        assert!(expected.min_element() < 0.5, "{case}: the ray misses the medium");
        assert_mean(traced(medium, false).iter().map(|span| span.weight), expected, &case.to_string());
    }
}

#[test]
fn each_stretch_scatters_the_light_that_it_takes_times_the_albedo() {
    for (case, medium) in specimens().iter().enumerate() {
        let spans = traced(medium, true);
        let within = |test: &dyn Fn(&Span) -> bool| {
            Vec::from_iter(spans.iter().map(|it| it.weight * f32::from(test(it)))).into_iter()
        };
        assert_mean(within(&|it| it.has_collided == 0), marched(medium, LENGTH), &format!("{case} at the end"));
        for [from, to] in (0..8).map(|step| [step, step + 1].map(|it| it as f32 / 8.0 * LENGTH)) {
            let expected = (marched(medium, from) - marched(medium, to)) * medium.albedo.constant;
            let values = within(&|it| it.has_collided == 1 && (from..to).contains(&it.length));
            assert_mean(values, expected, &format!("{case} from {from} to {to}"));
        }
    }
}

#[test]
fn a_grid_is_linear_between_the_centres_of_its_voxels() {
    let grid = Some(Arc::new(Grid { size: [2, 1, 2], channels: 1, values: vec![0.0, 1.0, 2.0, 7.0] }));
    for (nearest, wrap, [x, z], expected) in [
        (false, None, [1.0, 1.0], 2.5),
        (false, None, [0.75, 0.1], 0.25),
        (false, None, [2.1, 1.5], 0.0),
        (true, None, [1.1, 1.1], 7.0),
        (false, Some(Wrap::Clamp), [9.0, -3.0], 1.0),
        (false, Some(Wrap::Repeat), [2.25, 1.5], 3.25),
        (false, Some(Wrap::Mirror), [3.25, -1.5], 3.25),
    ] {
        let volume = Volume { grid: grid.clone(), nearest, wrap, ..Vec3::ONE.into() };
        let grid = VoxelGrid::new(&volume, DAffine3::IDENTITY).unwrap();
        let found = with_baseline!(simd => grid.at(simd, Vec3::new(x, 0.5, z).splat(simd)).x.first());
        assert!((found - expected).abs() < 1e-6, "{wrap:?} at {x}, {z}: {found}");
    }
}

#[test]
fn a_nest_keeps_the_highest_rank_first_and_then_the_latest() {
    let id = |rank: u32, number: u32| rank << nest::RANK_SHIFT | number;
    with_baseline!(simd => {
        let (all, mut nest) = (Mask::splat(simd, true), Nest::default().splat(simd));
        for entered in [id(1, 5), id(2, 6), id(1, 7), id(0, 8)] {
            nest = nest.enter(entered.splat(simd), all);
        }
        assert_eq!(nest.ids().map(|it| it.first()), [id(2, 6), id(1, 7), id(1, 5), id(0, 8)]);
        nest = nest.leave(id(1, 7).splat(simd), all).leave(id(3, 9).splat(simd), all);
        assert_eq!(nest.ids().map(|it| it.first()), [id(2, 6), id(1, 5), id(0, 8), 0]);
    });
}
