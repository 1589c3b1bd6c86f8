//! The power spectrum of an image's error, where blue noise shows as a dark middle.

use std::{array, f64::consts::TAU};

use evenlight_image::{Image, relmse::DARKNESS};
use glam::{DVec2, Vec3};

/// The side of the tiles whose spectra are averaged (Bartlett 1948).
pub(super) const SIDE: usize = 32;
/// Frequencies up to this many cycles in a tile are low.
const LOW: f64 = 4.0;

/// A sum of the spectra of tiles, with the frequency 0 in the middle. Each has a mean of 1, so that no firefly rules.
#[derive(Clone)]
pub(super) struct Spectrum(pub Vec<f64>);

impl Default for Spectrum {
    fn default() -> Self {
        Self(vec![0.0; SIDE * SIDE])
    }
}

impl Spectrum {
    /// Adds the relative error of each whole tile of an image.
    pub fn add(&mut self, image: &Image, reference: &Image) {
        let (width, height) = (image.width() as usize, image.height() as usize);
        let error = |at: usize| {
            let [value, truth] = [image, reference].map(|it| Vec3::from(it.pixels()[at]).as_dvec3());
            ((value - truth) / (truth * truth + DARKNESS).map(f64::sqrt)).element_sum()
        };
        for (column, row) in (0..height / SIDE).flat_map(|row| (0..width / SIDE).map(move |column| (column, row))) {
            let at = |place: usize| (row * SIDE + place / SIDE) * width + column * SIDE + place % SIDE;
            let tile = Vec::from_iter((0..SIDE * SIDE).map(|place| DVec2::X * error(at(place))));
            let powers =
                Vec::from_iter(transposed_transform(&transposed_transform(&tile)).iter().map(|it| it.length_squared()));
            let mean = powers.iter().sum::<f64>() / powers.len() as f64;
            if mean.is_normal() {
                self.0.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power / mean);
            }
        }
    }

    /// Returns the powers over their mean, unless no tile had any error.
    pub fn powers(&self) -> Option<Vec<f64>> {
        let mean = self.0.iter().sum::<f64>() / self.0.len() as f64;
        (mean > 0.0).then(|| self.0.iter().map(|it| it / mean).collect())
    }

    /// Returns the mean power at low frequencies, which is 1 for white noise.
    pub fn low_frequency_power(&self) -> Option<f64> {
        let frequency = |step: usize| step as f64 - (SIDE / 2) as f64;
        let is_low = |at: &usize| frequency(at % SIDE).hypot(frequency(at / SIDE)) <= LOW;
        let (powers, low) = (self.powers()?, (0..SIDE * SIDE).filter(is_low));
        Some(low.clone().map(|at| powers[at]).sum::<f64>() / low.count() as f64)
    }
}

/// Makes a column of the Fourier transform of each row.
fn transposed_transform(tile: &[DVec2]) -> Vec<DVec2> {
    let turns: [DVec2; SIDE] = array::from_fn(|step| DVec2::from_angle(-TAU * step as f64 / SIDE as f64));
    let term = |at: usize| {
        let (frequency, row) = (at / SIDE + SIDE / 2, &tile[at % SIDE * SIDE..][..SIDE]);
        row.iter().enumerate().map(|(x, value)| turns[frequency * x % SIDE].rotate(*value)).sum()
    };
    (0..SIDE * SIDE).map(term).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_has_its_power_at_its_own_frequency() {
        let image = |cycles: f64| {
            let wave = |at: usize| [(1.0 + 0.1 * (TAU * cycles * (at % 64) as f64 / 32.0).cos()) as f32; 3];
            Image::new(64, 40, (0..64 * 40).map(wave).collect())
        };
        let flat = Image::new(64, 40, vec![[1.0; 3]; 64 * 40]);
        for (cycles, is_low) in [(3, true), (9, false)] {
            let mut spectrum = Spectrum::default();
            spectrum.add(&image(cycles as f64), &flat);
            let powers = spectrum.powers().unwrap();
            assert!([16 - cycles, 16 + cycles].iter().all(|x| (powers[16 * SIDE + x] - 512.0).abs() < 0.01));
            assert_eq!(spectrum.low_frequency_power().unwrap() > 1e-6, is_low);
        }
    }
}
