//! The exact structure of each construction.

mod common;

use common::{fill, histogram, is_stratified, pairs, point_sets, t_value};
use evenlight_samplers::{Batch, Halton, Independent, Padded, Sampler, Sobol, Stratified, Supercube};

#[test]
fn the_first_pair_is_a_0_m_2_net() {
    let cases: [(&dyn Sampler, u32); 6] =
        [(&Sobol, 0), (&Sobol, 5300), (&Padded, 0), (&Supercube, 0), (&Supercube, 7), (&Supercube, u32::MAX)];
    for (sampler, slot) in cases {
        for m in 0..=17_u32 {
            for points in point_sets(sampler, u64::from(m), 1 << m, slot, 2) {
                assert_eq!(t_value(&points, 0, 1), 0, "{} in slot {slot} at 2^{m}", sampler.name());
            }
        }
    }
}

#[test]
fn every_pair_of_a_supercube_slot_meets_the_bound_of_its_polynomials() {
    let degree_less_one = [0, 0, 1, 2];
    for m in 1..=12 {
        let points = &point_sets(&Supercube, 3, 1 << m, m, 1)[0];
        for (x, y) in pairs() {
            assert!(t_value(points, x, y) <= degree_less_one[x] + degree_less_one[y], "({x}, {y}) at 2^{m}");
        }
    }
}

#[test]
fn the_first_triple_of_a_supercube_slot_is_a_1_m_3_net() {
    let points = &point_sets(&Supercube, 3, 512, 4, 1)[0];
    for x in 0..=8 {
        for y in 0..=8 - x {
            assert!(is_stratified(points, &[(0, 1 << x), (1, 1 << y), (2, 1 << (8 - x - y))]));
        }
    }
}

#[test]
fn sobol_puts_the_best_pair_of_each_leading_slot_first() {
    for slot in 0..16 {
        let sets: Vec<_> = (2..=12).flat_map(|m| point_sets(&Sobol, 0, 1 << m, slot, 1)).collect();
        let sum_of_t = |(x, y)| sets.iter().map(|points| t_value(points, x, y)).sum::<u32>();
        assert_eq!(pairs().map(sum_of_t).min(), Some(sum_of_t((0, 1))), "slot {slot}");
    }
}

#[test]
fn every_sobol_dimension_is_stratified() {
    for slot in (0..10_700).step_by(7).chain([5299, u32::MAX]) {
        let points = &point_sets(&Sobol, 5, 512, slot, 1)[0];
        assert!((0..4).all(|dimension| is_stratified(points, &[(dimension, 512)])), "slot {slot}");
    }
}

#[test]
fn the_last_whole_block_of_sobol_indices_is_a_net() {
    let indices = Vec::from_iter(u32::MAX - 511..u32::MAX - 255);
    assert_eq!(t_value(&fill(&Sobol, &Batch::new(0, u32::MAX, 0, &[9; 256], &indices)), 0, 1), 0);
}

#[test]
fn sobol_and_independent_points_do_not_depend_on_the_count() {
    let indices = Vec::from_iter(0..100);
    for sampler in [&Sobol as &dyn Sampler, &Independent] {
        let first = |count| fill(sampler, &Batch::new(2, count, 3, &[4; 100], &indices));
        assert!([256, 257, 65_536, 65_537, u32::MAX].into_iter().all(|count| first(count) == first(100)));
    }
}

#[test]
fn padded_is_sobol_for_three_slots() {
    for slot in 0..5 {
        assert_eq!(point_sets(&Padded, 1, 60, slot, 2) == point_sets(&Sobol, 1, 60, slot, 2), slot < 3);
    }
}

#[test]
fn padding_has_one_point_in_each_row_and_column() {
    let cases: [(&dyn Sampler, u32); 3] = [(&Padded, 3), (&Padded, u32::MAX), (&Halton, 13)];
    for (sampler, slot) in cases {
        for count in (1..=130).chain([1000, 4096, 65_537, 300_007]) {
            let points = &point_sets(sampler, 8, count, slot, 1)[0];
            assert!((0..4).all(|dimension| is_stratified(points, &[(dimension, count)])), "{count} points");
        }
    }
}

#[test]
fn stratified_has_one_point_in_each_cell_at_any_count() {
    for count in (1..=300_u32).chain([1024, 9973, 65_536, 100_003]) {
        let points = &point_sets(&Stratified, 4, count, count % 5, 1)[0];
        let rows = count.isqrt();
        let lengths = (0..rows).map(|row| count / rows + u32::from(row < count % rows));
        let ends: Vec<u32> = lengths.scan(0, |end, length| Some(*end + length).inspect(|&next| *end = next)).collect();
        for (x, y) in [(0, 1), (2, 3)] {
            let cell = |point: &[f64; 4]| {
                let row = ends.partition_point(|&end| f64::from(end) <= point[y] * f64::from(count));
                let start = if row == 0 { 0 } else { ends[row - 1] };
                start + (point[x] * f64::from(ends[row] - start)) as u32
            };
            let mut cells: Vec<u32> = points.iter().map(cell).collect();
            cells.sort_unstable();
            assert!(cells.into_iter().eq(0..count), "{count} points on ({x}, {y})");
        }
    }
}

#[test]
fn halton_stratifies_every_pair_in_successive_primes() {
    let primes: Vec<u32> = (2..240).filter(|n| (2..*n).all(|factor| n % factor != 0)).collect();
    for (slot, bases) in (0..).zip(primes.chunks(4)) {
        for (x, y) in pairs() {
            let points = &point_sets(&Halton, 6, bases[x] * bases[y], slot, 1)[0];
            assert!(is_stratified(points, &[(x, bases[x]), (y, bases[y])]), "bases {} and {}", bases[x], bases[y]);
        }
    }
    let points = &point_sets(&Halton, 6, 16 * 27 * 25 * 7, 0, 1)[0];
    assert!(is_stratified(points, &[(0, 16), (1, 27), (2, 25), (3, 7)]));
}

#[test]
fn halton_digits_are_faures_up_to_a_shift() {
    for points in point_sets(&Halton, 0, 25, 0, 20) {
        let digits = |index: usize| [(points[index][2] * 5.0) as u32, (points[index][2] * 25.0) as u32 % 5];
        let unshifted = |index, place: usize| (digits(index)[place] + 5 - digits(0)[place]) % 5;
        assert_eq!([0, 1, 2, 3, 4].map(|index| unshifted(index, 0)), [0, 3, 2, 1, 4]);
        assert_eq!([0, 5, 10, 15, 20].map(|index| unshifted(index, 1)), [0, 3, 2, 1, 4]);
    }
}

#[test]
fn bases_29_and_31_have_no_diagonal_stripes() {
    // Stripes along the diagonal leave some values of x − y, modulo 1, without any point.
    let has_stripes = |points: Vec<[f64; 2]>| {
        let across: Vec<_> = points.iter().map(|[x, y]| [(x - y).rem_euclid(1.0); 4]).collect();
        histogram(&across, &[(0, 8)]).contains(&0)
    };
    let plain = |index: u32, base: u32| f64::from(index % base * base + index / base) / f64::from(base * base);
    assert!(has_stripes((0..200).map(|index| [plain(index, 29), plain(index, 31)]).collect()));
    for points in point_sets(&Halton, 0, 200, 2, 50) {
        assert!(!has_stripes(points.iter().map(|point| [point[1], point[2]]).collect()));
    }
}
