//! Spectra, which the readers turn into colours.

pub(crate) mod cie;

/// A spectrum, as two or more rising wavelengths in nanometres with their values. It is linear between them and zero
/// outside.
pub(crate) struct Samples(Vec<[f64; 2]>);

impl Samples {
    /// The error continues a sentence about the spectrum.
    pub fn new(pairs: Vec<[f64; 2]>) -> Result<Self, String> {
        if pairs.len() < 2 || !pairs.is_sorted_by(|a, b| a[0] < b[0]) {
            return Err("needs two or more wavelengths, in rising order".into());
        }
        Ok(Self(pairs))
    }

    pub fn at(&self, wavelength: f64) -> f64 {
        let next = self.0.partition_point(|pair| pair[0] < wavelength).clamp(1, self.0.len() - 1);
        let ([start, from], [end, to]) = (self.0[next - 1], self.0[next]);
        if (start..=end).contains(&wavelength) {
            from + (to - from) * (wavelength - start) / (end - start)
        } else {
            0.0
        }
    }
}
