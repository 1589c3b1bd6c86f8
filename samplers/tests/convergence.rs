//! How fast each sampler's error falls.

mod common;

use std::f64::consts::{E, FRAC_PI_4};

use common::{Point, all_samplers, squared_error, standardise};
use evenlight_samplers::{Halton, Independent, Padded, Sampler, Sobol, Stratified, Supercube};

fn disc(point: &Point) -> f64 {
    f64::from(point[0].hypot(point[1]) < 1.0) - FRAC_PI_4
}

fn smooth(point: &Point) -> f64 {
    (point[0] + point[1]).exp() - (E - 1.0).powi(2)
}

fn assert_slope(sampler: &dyn Sampler, slot: u32, counts: [u32; 2], f: fn(&Point) -> f64, expected: f64) {
    let [few, many] = counts.map(|count| squared_error(sampler, count, slot, 300, f).sqrt());
    let slope = (many / few).ln() / (f64::from(counts[1]) / f64::from(counts[0])).ln();
    assert!((slope - expected).abs() < 0.1, "{} at {counts:?}: slope {slope}", sampler.name());
}

#[test]
fn independent_has_the_variance_of_monte_carlo() {
    for count in [1, 3, 64, 1000] {
        let ratio = squared_error(&Independent, count, 0, 4000, |point| standardise(point[1])) * f64::from(count);
        assert!((ratio - 1.0).abs() < 0.1, "{count} points: {ratio}");
    }
}

#[test]
fn stratified_error_on_a_disc_falls_as_three_quarters() {
    assert_slope(&Stratified, 0, [16, 4096], disc, -0.75);
    assert_slope(&Stratified, 9, [17, 4099], disc, -0.75);
}

#[test]
fn stratified_loses_little_at_a_prime_count() {
    for (prime, square) in [(61, 64), (97, 100), (251, 256)] {
        let [prime, square] = [prime, square].map(|count| squared_error(&Stratified, count, 0, 2000, smooth));
        assert!(prime < 1.3 * square, "{prime} against {square}");
    }
}

#[test]
fn scrambled_nets_reach_three_halves_on_a_smooth_integrand() {
    assert_slope(&Sobol, 0, [64, 8192], smooth, -1.5);
    assert_slope(&Padded, 0, [64, 8192], smooth, -1.5);
    assert_slope(&Supercube, 40, [64, 8192], smooth, -1.5);
}

#[test]
fn halton_error_on_a_smooth_integrand_falls_as_the_count() {
    assert_slope(&Halton, 0, [20, 5000], smooth, -1.0);
}

#[test]
fn every_sampler_beats_monte_carlo_on_the_leading_slots() {
    let variance = FRAC_PI_4 * (1.0 - FRAC_PI_4);
    for sampler in all_samplers().filter(|sampler| sampler.name() != "independent") {
        for (count, slot) in [(3, 0), (10, 0), (60, 1), (97, 2), (256, 3)] {
            // The stripes of bases 41 and 43 are what Faure's permutations are for.
            let striped = sampler.name() == "halton-plain" && slot == 3;
            let error = squared_error(&*sampler, count, slot, 2000, disc);
            assert_eq!(error < variance / f64::from(count), !striped, "{} at {count} in slot {slot}", sampler.name());
        }
    }
}
