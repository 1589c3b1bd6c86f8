//! The defining properties of `sz`, `burley`, `pmj02` and `cascaded`, in a render and as point sets.

mod common;

use common::{fill, generate, mean, nudged_histogram, point_sets, t_value};
use evenlight_samplers::{Batch, Burley, Cascaded, Pmj02, Points, Request, Sampler, Scramble, Sz};

type Rows = Vec<Vec<f64>>;

/// The 16 dimensions from `first` on, for each of some pixels.
fn rendered(sampler: &dyn Sampler, count: u32, first: u32, pixels: u32) -> Vec<Rows> {
    let slots = [0, 1, 2, 3].map(|slot| point_sets(sampler, 7, count, first / 4 + slot, pixels));
    let row = |pixel: usize, index: usize| slots.iter().flat_map(|sets| sets[pixel][index]).collect();
    (0..pixels as usize).map(|pixel| (0..count as usize).map(|index| row(pixel, index)).collect()).collect()
}

/// The first 16 dimensions and 16 later ones, of some pixels and of a point set.
fn blocks(sampler: &dyn Sampler, count: u32) -> Vec<Rows> {
    let set = generate(sampler, count, 64, 3);
    let of_set = [0, 48].map(|first| set.rows().map(|row| row[first..][..16].to_vec()).collect());
    [rendered(sampler, count, 0, 12), rendered(sampler, count, 48, 12), of_set.into()].concat()
}

fn fills(rows: &[Vec<f64>], axes: &[(usize, u32)]) -> bool {
    nudged_histogram(rows.iter().map(Vec::as_slice), axes, 0.0).iter().all(|&count| count == 1)
}

fn is_net(rows: &[Vec<f64>], x: usize, y: usize) -> bool {
    let m = rows.len().ilog2();
    (0..=m).all(|bits| fills(rows, &[(x, 1 << bits), (y, 1 << (m - bits))]))
}

fn every_pair() -> impl Iterator<Item = (usize, usize)> {
    (0..16).flat_map(|x| (x + 1..16).map(move |y| (x, y)))
}

#[test]
fn every_256_points_of_sz_fill_a_grid_in_each_pair_and_in_each_slot() {
    for rows in blocks(&Sz, 512).iter().flat_map(|rows| rows.chunks(256)) {
        assert!(every_pair().all(|(x, y)| fills(rows, &[(x, 16), (y, 16)])));
        assert!([0, 4, 8, 12].iter().all(|first| fills(rows, &[0, 1, 2, 3].map(|at| (first + at, 4)))));
    }
}

#[test]
fn every_triple_of_an_sz_block_fills_a_grid_at_4096_points() {
    for rows in rendered(&Sz, 4096, 0, 2) {
        for (x, y) in every_pair() {
            assert!((y + 1..16).all(|z| fills(&rows, &[(x, 16), (y, 16), (z, 16)])), "{x} and {y}");
        }
    }
}

#[test]
fn the_leading_points_of_the_sequences_are_nets_in_their_pairs() {
    for (sampler, step) in [(&Sz as &dyn Sampler, 2), (&Pmj02, 2), (&Burley, 4)] {
        for rows in blocks(sampler, 1000) {
            for (x, m) in (0..16).step_by(step).flat_map(|x| (0..=9).map(move |m| (x, m))) {
                assert!(is_net(&rows[..1 << m], x, x + 1), "{} in dimension {x} at 2^{m}", sampler.name());
            }
        }
    }
}

#[test]
fn the_points_of_the_sequences_do_not_depend_on_the_count() {
    let indices = Vec::from_iter(0..100);
    for sampler in [&Sz as &dyn Sampler, &Pmj02, &Burley] {
        for slot in [0, 3, 9, u32::MAX] {
            let first = |count| fill(sampler, &Batch::new(2, count, slot, &[4; 100], &indices));
            assert!([256, 257, 65_537, u32::MAX].into_iter().all(|count| first(count) == first(100)));
        }
    }
}

/// The plain sequence fails this at 16 points, where two of its slots are the same. So does Sobol's.
#[test]
fn sz_is_no_noisier_than_independent_points_on_the_corner_of_any_pair() {
    const PIXELS: u32 = 3000;
    for count in [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64] {
        let sets = rendered(&Sz, count, 0, PIXELS);
        for ((x, y), [width, height]) in every_pair().flat_map(|it| [[0.5; 2], [0.5, 0.25]].map(|sides| (it, sides))) {
            let area = width * height;
            let error = |rows: &Rows| mean(rows.iter().map(|row| f64::from(row[x] < width && row[y] < height))) - area;
            let ratio = mean(sets.iter().map(|rows| error(rows).powi(2))) * f64::from(count) / (area * (1.0 - area));
            // At one point the ratio is 1, with a deviation of 0.04.
            assert!(ratio < 1.17, "dimensions {x} and {y} at {count}: {ratio}");
        }
    }
}

#[test]
fn the_plain_sz_sequence_starts_as_sobols() {
    let plain = Request::new(64, 2).with_scramble(Scramble::None);
    let sorted = |sampler: &dyn Sampler| {
        let points = Points::generate(sampler, &plain).unwrap();
        let mut rows = Vec::from_iter(points.rows().map(|row| [row[0], row[1]].map(f64::to_bits)));
        rows.sort_unstable();
        rows
    };
    assert_eq!(sorted(&Sz), sorted(&evenlight_samplers::Sobol));
}

#[test]
fn pmj02_puts_each_new_point_in_the_opposite_quarter_of_an_old_ones_cell() {
    let points = generate(&Pmj02, 2048, 2, 5);
    let rows = Vec::from_iter(points.rows());
    for level in 0..=5 {
        let quarter = |index: usize| [0, 1].map(|axis| (rows[index][axis] * f64::from(2 << level)) as u32);
        let old = 1 << (2 * level);
        assert!((0..old).all(|index| quarter(old + index) == quarter(index).map(|it| it ^ 1)), "{old} points");
    }
}

#[test]
fn the_slots_of_burley_are_sobols_first_in_orders_of_their_own() {
    let [near, far] = [0, 9].map(|slot| point_sets(&Burley, 1, 512, slot, 1).remove(0));
    assert!([&near, &far].iter().all(|points| t_value(points, 0, 2) <= 1 && t_value(points, 1, 2) <= 1));
    // In the same order the two would lie in 16 cells of a 16 × 16 grid.
    let joined = Vec::from_iter(near.iter().zip(&far).map(|(near, far)| [near[0], far[0]]));
    let counts = nudged_histogram(joined.iter().map(|it| &it[..]), &[(0, 16), (1, 16)], 0.0);
    assert!(counts.iter().filter(|&&count| count > 0).count() > 60);
}

#[test]
fn every_two_consecutive_dimensions_of_cascaded_are_a_net() {
    for m in 0..=10 {
        for rows in blocks(&Cascaded, 1 << m) {
            assert!((0..15).all(|x| is_net(&rows, x, x + 1)), "at 2^{m}");
        }
    }
}
