//! A user's table keeps its structure, and is unbiased whatever it holds.

mod common;

use common::{fill, generate, histogram, is_stratified, least_distance, looks_uniform, pairs, point_sets};
use common::{refusal, slot_of, squared_error, t_value};
use evenlight_samplers::{Batch, Lattice, Points, Request, Scramble, SimdLevel, Sobol, TableSampler};

fn table(points: Points) -> TableSampler {
    TableSampler::new("table".to_owned(), points).unwrap()
}

fn six_digits(points: &Points) -> Points {
    Points::new(points.dimensions(), points.values().iter().map(|value| (value * 1e6).round() / 1e6).collect()).unwrap()
}

#[test]
fn a_net_stays_a_net_and_so_do_its_first_points() {
    let sampler = table(generate(&Sobol, 256, 6, 0));
    for count in [16, 256] {
        let set = slot_of(&generate(&sampler, count, 2, 5), 0);
        assert!(point_sets(&sampler, 0, count, 0, 5).iter().chain([&set]).all(|points| t_value(points, 0, 1) == 0));
    }
}

#[test]
fn a_lattice_stays_a_lattice_even_when_rounded() {
    for count in [89, 256] {
        let points = generate(&Lattice::default(), count, 2, 0);
        let distance = least_distance(&slot_of(&points, 0), 0..2);
        for shifted in point_sets(&table(six_digits(&points)), 0, count, 0, 5) {
            assert!((least_distance(&shifted, 0..2) - distance).abs() < 1e-5, "{count}");
        }
    }
}

#[test]
fn part_of_an_ordered_table_is_no_worse_than_independent_points() {
    let sampler = table(generate(&Lattice::default(), 256, 2, 0));
    // A sublattice has 1/n of the variance, and a random subset that of drawing without replacement.
    for (count, expected) in [(32, 1.0 / 32.0), (30, (256.0 - 30.0) / 255.0)] {
        let ratio = squared_error(&sampler, count, 0, 4000, |point| point[0] - 0.5) * 12.0 * f64::from(count);
        assert!((ratio / expected - 1.0).abs() < 0.09, "{count}: {ratio}");
    }
}

#[test]
fn any_table_gives_uniform_points_in_and_past_its_dimensions() {
    let corners = Points::new(2, vec![0.0, 0.0, 1.0, 1.0, 0.1, 0.1, 0.1, 0.1]).unwrap();
    let (pixels, indices) = (Vec::from_iter(0..40_000), vec![1; 40_000]);
    for sampler in [corners, generate(&Sobol, 8, 6, 0), generate(&Lattice::default(), 7, 5, 0)].map(table) {
        for slot in [0, 1, u32::MAX] {
            let mut batch = Batch::new(0, 3, slot, &pixels, &indices);
            let points = fill(&sampler, &batch);
            assert!(pairs().all(|(x, y)| looks_uniform(&histogram(&points, &[(x, 16), (y, 16)]))), "slot {slot}");
            batch.simd = SimdLevel::available()[0];
            assert_eq!(points, fill(&sampler, &batch));
        }
        let points = Vec::from_iter((0..10_000).map(|seed| slot_of(&generate(&sampler, 3, 7, seed), 0)[1]));
        assert!(pairs().all(|(x, y)| looks_uniform(&histogram(&points, &[(x, 16), (y, 16)]))));
        assert!(is_stratified(&point_sets(&sampler, 0, 4, 1, 1)[0], &[(3, 4)]));
    }
}

#[test]
fn without_a_scramble_the_points_are_the_table_and_no_more() {
    let points = generate(&Lattice::default(), 10, 3, 0);
    let sampler = table(points.clone());
    assert_eq!(Points::generate(&sampler, &Request::new(10, 3).with_scramble(Scramble::None)), Ok(points));
    assert_eq!(refusal(&sampler, 11, 3), "table has 10 points, too few for 11 samples");
}

#[test]
fn each_pixel_takes_one_whole_replicate_and_all_are_taken_alike() {
    // A shift keeps the step between two points, which tells the replicates apart.
    let set = |step: f64| Points::new(6, [[0.0; 6], [step; 6]].concat()).unwrap();
    let sampler = TableSampler::with_replicates("sets".into(), [0.1, 0.2, 0.3].map(set).into()).unwrap();
    let steps = |slot| {
        let sets = point_sets(&sampler, 0, 2, slot, 3000);
        let step = |set: &Vec<[f64; 4]>| (set[1][1] - set[0][1]).abs().min(1.0 - (set[1][1] - set[0][1]).abs());
        Vec::from_iter(sets.iter().map(|set| (step(set) * 10.0).round() as u32))
    };
    let first = steps(0);
    assert_eq!(first, steps(1));
    assert!(looks_uniform(&[1, 2, 3].map(|step| first.iter().filter(|&&it| it == step).count() as u32)));
    assert!(TableSampler::with_replicates("sets".into(), vec![set(0.1), generate(&Sobol, 4, 6, 0)]).is_err());
}
