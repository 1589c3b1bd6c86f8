//! The sun's light after it has crossed the atmosphere.

use crate::description::Color;

/// The RGB irradiance of Hošek and Wilkie's (2013) sun, as Mitsuba 3.9 renders it. A line is for an elevation of 2°, 5°
/// and so on to 89°, and holds the turbidities 1 to 10.
const IRRADIANCES: &str = include_str!("sun.txt");

/// Returns the irradiance on a surface that faces the sun. `elevation` is in degrees.
pub(crate) fn hosek_irradiance(elevation: f64, turbidity: f64) -> Color {
    let numbers =
        Vec::from_iter(IRRADIANCES.split_whitespace().map(|word| word.parse().expect("the table has numbers")));
    let span = |place: f64, last: usize| {
        let place = place.clamp(0.0, last as f64);
        (place as usize, (place as usize + 1).min(last), place.fract() as f32)
    };
    let ((low, high, rise), (clear, hazy, haze)) = (span((elevation - 2.0) / 3.0, 29), span(turbidity - 1.0, 9));
    let at = |row: usize, column: usize| Color::from_slice(&numbers[3 * (10 * row + column)..]);
    at(low, clear).lerp(at(low, hazy), haze).lerp(at(high, clear).lerp(at(high, hazy), haze), rise)
}

/// Returns wavelengths in nanometres and the sun's radiance there, as in Mitsuba 0.6. `theta` is in radians from the
/// zenith. The formulas and the tables are from the appendix of Preetham, Shirley and Smits 1999.
pub(crate) fn preetham_spectrum(theta: f64, turbidity: f64) -> Vec<[f64; 2]> {
    let air_mass = (theta.cos() + 0.15 * (93.885 - theta.to_degrees()).powf(-1.253)).recip();
    let aerosols = 0.046_083_658_220_5 * turbidity - 0.045_860_259_285_22;
    let radiance = |(step, outside): (usize, &f64)| {
        let micrometres = 0.38 + 0.01 * step as f64;
        let ozone = step.checked_sub(7).map_or(0.0, |step| OZONE[step]);
        let water = 2.0 * air_mass * step.checked_sub(31).map_or(0.0, |step| WATER[step]);
        let thin = 0.008_735 * micrometres.powf(-4.08) + aerosols * micrometres.powf(-1.3) + 0.35 * ozone;
        [1e3 * micrometres, outside * (-air_mass * thin - 0.2385 * water / (1.0 + 20.07 * water).powf(0.45)).exp()]
    };
    OUTSIDE.iter().enumerate().map(radiance).collect()
}

/// The radiance outside the atmosphere, every 10 nm from 380 nm.
#[rustfmt::skip]
const OUTSIDE: [f64; 38] = [
    16559.0, 16233.7, 21127.5, 25888.2, 25829.1, 24232.3, 26760.5, 29658.3, 30545.4, 30057.5, 30663.7, 28830.4, 28712.1,
    27825.0, 27100.6, 27233.6, 26361.3, 25503.8, 25060.2, 25311.6, 25355.9, 25134.2, 24631.5, 24173.2, 23685.3, 23212.1,
    22827.7, 22339.8, 21970.2, 21526.7, 21097.9, 20728.3, 20240.4, 19870.8, 19427.2, 19072.4, 18628.9, 18259.2,
];
/// The absorption of ozone from 450 nm, and of water vapour from 690 nm.
#[rustfmt::skip]
const OZONE: [f64; 31] = [
    0.003, 0.006, 0.009, 0.014, 0.021, 0.03, 0.04, 0.048, 0.063, 0.075, 0.085, 0.103, 0.12, 0.12, 0.115, 0.125, 0.12,
    0.105, 0.09, 0.079, 0.067, 0.057, 0.048, 0.036, 0.028, 0.023, 0.018, 0.014, 0.011, 0.01, 0.009,
];
const WATER: [f64; 7] = [0.016, 0.024, 0.0125, 1.0, 0.87, 0.061, 0.001];
