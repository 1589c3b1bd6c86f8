//! Sobol' sequences on a user's table.

mod common;

use common::{assert_error, histogram, is_stratified, looks_uniform, pairs, point_sets, t_value};
use evenlight_samplers::{CustomSobol, ErrorKind, Points, Request, Sobol};
use proptest::{prelude::*, test_runner::RngSeed};

const TABLE: &str = "d\ts\ta\tm_i\n2\t1\t0\t1 \n3 2 1 1 3\n4 3 1 1 3 1\n5 3 2 1 1 1\n6 4 1 1 1 3 3\n";

#[test]
fn joe_and_kuos_rows_give_sobol_however_they_are_saved() {
    let (request, bare) = (Request::new(5000, 6), TABLE.split_once('\n').unwrap().1);
    let texts = [TABLE, bare, &format!("\u{feff}{bare}"), &format!("# Mine\n\n{}", TABLE.trim())].map(String::from);
    for text in texts.into_iter().chain(["\r\n", "\r", " # note\n\n"].map(|end| TABLE.replace('\n', end))) {
        let sampler = CustomSobol::from_direction_numbers(&text).unwrap();
        assert!(Points::generate(&sampler, &request) == Points::generate(&Sobol, &request), "{text:?}");
        assert_error(
            Points::generate(&sampler, &Request::new(4, 7)),
            ErrorKind::InvalidArgument,
            "6 dimensions, not 7",
        );
    }
}

#[test]
fn a_table_may_count_from_0_and_have_degrees_over_31() {
    let request = Request::new(1024, 4);
    for first in ["", "0 0 0\n"] {
        let text = format!("# d s a m_i\n{first}1 1 0 1\n2 2 1 1 3\n3 3 1 1 3 1\n");
        let sampler = CustomSobol::from_direction_numbers(&text).unwrap();
        assert!(Points::generate(&sampler, &request) == Points::generate(&Sobol, &request), "{text:?}");
    }
    // These initial numbers are the rows of Pascal's triangle, as in Sobol's second dimension.
    let rows = std::iter::successors(Some(1_u64), |row| Some(row ^ row << 1));
    let initial: String = rows.take(40).map(|row| format!(" {row}")).collect();
    let sampler = CustomSobol::from_direction_numbers(&format!("1 40 {}{initial}", 1_u64 << 38)).unwrap();
    let request = Request::new(1024, 2);
    assert_eq!(Points::generate(&sampler, &request), Points::generate(&Sobol, &request));
}

#[test]
fn rendering_pads_and_reuses_a_short_table() {
    let sampler = CustomSobol::from_direction_numbers(TABLE).unwrap();
    assert_eq!(t_value(&point_sets(&sampler, 0, 256, 2, 1)[0], 0, 1), 0);
    for slot in [1, 3, u32::MAX] {
        let sets = point_sets(&sampler, 0, 16, slot, 4000);
        assert!((0..4).all(|dimension| is_stratified(&sets[0], &[(dimension, 16)])));
        let points = Vec::from_iter(sets.iter().map(|set| set[5]));
        assert!(pairs().all(|(x, y)| looks_uniform(&histogram(&points, &[(x, 8), (y, 8)]))));
    }
}

#[test]
fn a_bad_row_is_named_with_its_cause() {
    let cases = [
        ("", "line 1: expected direction numbers"),
        ("d s a m_i\n", "line 2: expected direction numbers"),
        ("2 1 0 x", "line 1: `x` is not a whole number"),
        ("d s a m\r\n\r\n2 1", "line 3: expected a dimension"),
        ("2 1 0 1\n4 2 1 1 3", "line 2: expected dimension 3, not 4"),
        ("2 0 0", "line 1: the degree must be from 1 to 64"),
        ("2 65 0", "line 1: the degree must be from 1 to 64"),
        ("2 2 2 1 3", "line 1: the coefficients of degree 2 must be below 2"),
        ("2 2 1 1", "line 1: degree 2 needs as many initial numbers, not 1"),
        ("2 2 1 1 2", "line 1: initial number 2 must be odd and below 4"),
        ("2 2 1 1 5", "line 1: initial number 2 must be odd and below 4"),
    ];
    for (text, start) in cases {
        let error = CustomSobol::from_direction_numbers(text).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidData && error.to_string().starts_with(start), "{error:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_valid_row_is_stratified(degree in 1..32_u32, inner: u32, bits: [u32; 31]) {
        let initial: String = (1..=degree).zip(bits).map(|(k, bits)| format!(" {}", bits >> (32 - k) | 1)).collect();
        let text = format!("2 {degree} {}{initial}", inner % (1 << (degree - 1)));
        let sampler = CustomSobol::from_direction_numbers(&text).unwrap();
        prop_assert!(is_stratified(&point_sets(&sampler, 0, 512, 0, 1)[0], &[(1, 512)]));
    }
}
