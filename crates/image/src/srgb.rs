//! The sRGB transfer function of IEC 61966-2-1, in both directions, and its primaries.

use glam::{DMat3, DVec3};

/// The matrix from CIE XYZ to linear sRGB, with the digits that Mitsuba and pbrt use.
pub const XYZ_TO_SRGB: DMat3 = DMat3::from_cols(
    DVec3::new(3.240_479, -0.969_256, 0.055_648),
    DVec3::new(-1.537_150, 1.875_991, -0.204_043),
    DVec3::new(-0.498_535, 0.041_556, 1.057_311),
);

/// Decodes an sRGB value from 0 to 1 to linear light.
pub fn srgb_to_linear(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// Encodes a linear value from 0 to 1.
pub fn linear_to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

/// Encodes a linear value as the nearest 8-bit code. Values outside [0, 1] saturate, and NaN gives 0.
pub fn srgb_code(linear: f32) -> u8 {
    (255.0 * linear_to_srgb(linear) + 0.5) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_round_to_the_nearest_code() {
        let decode = |value: f64| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
        for code in 0..=255 {
            for offset in [-0.49, 0.0, 0.49] {
                assert_eq!(srgb_code(decode((f64::from(code) + offset) / 255.0) as f32), code);
            }
        }
        assert_eq!([-1.0, f32::NAN, 7.0, f32::INFINITY].map(srgb_code), [0, 0, 255, 255]);
    }
}
