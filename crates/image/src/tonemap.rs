//! From radiance to the range of a display.

use evenlight_io::named_enum;
use glam::{Mat3, Vec3};

named_enum! {
    /// The curve that fits radiance into an 8-bit file.
    Tonemap, TonemapCase {
        /// Each channel is cut off at 1.
        Clip = "clip",
        /// Sobotka's AgX, which takes 16.5 stops and fades bright colours to white, as film does.
        Agx = "agx",
        /// Khronos PBR Neutral, which keeps a surface's own colour and compresses only highlights.
        Neutral = "neutral",
    }
}

/// Far past where either curve is white. Infinity would turn into NaN.
const BRIGHTEST: f32 = 1e12;

impl Tonemap {
    /// Maps linear radiance to linear light on a display, whose white is 1. The curves take NaN for 0.
    pub fn apply(self, radiance: [f32; 3]) -> [f32; 3] {
        let finite = || Vec3::from(radiance).map(|value| if value > 0.0 { value.min(BRIGHTEST) } else { 0.0 });
        match self.case() {
            TonemapCase::Clip => radiance,
            TonemapCase::Agx => agx(finite()).into(),
            TonemapCase::Neutral => neutral(finite()).into(),
        }
    }
}

/// The inset of Sobotka's configuration moves each primary towards white, and keeps grey.
const INSET: Mat3 = Mat3::from_cols(
    Vec3::new(0.842_401, 0.042_401, 0.042_401),
    Vec3::new(0.078_436_5, 0.878_436_5, 0.078_436_5),
    Vec3::new(0.079_162_5, 0.079_162_5, 0.879_162_5),
);
const OUTSET: Mat3 = Mat3::from_cols(
    Vec3::new(1.196_998_7, -0.053_001_3, -0.053_001_3),
    Vec3::new(-0.098_045_6, 1.151_954_4, -0.098_045_6),
    Vec3::new(-0.098_953_1, -0.098_953_1, 1.151_046_9),
);
const MIDDLE_GREY: f32 = 0.18;
/// For the toe and for the shoulder: the stops from middle grey to its end, and its sharpness.
const TOE: (f32, f32) = (10.0, 3.0);
const SHOULDER: (f32, f32) = (6.5, 3.25);
/// The curve's slope at middle grey, for each stop. Its values are for a display with this gamma.
const SLOPE: f32 = 2.0 / (TOE.0 + SHOULDER.0);
const GAMMA: f32 = 2.2;

fn agx(radiance: Vec3) -> Vec3 {
    let curve = |value: f32| {
        let stops = (value / MIDDLE_GREY).log2().clamp(-TOE.0, SHOULDER.0);
        let (reach, power) = if stops < 0.0 { TOE } else { SHOULDER };
        // The line through middle grey bends so that it is 0.5 away at the end.
        let bend = 2f32.powf(power) - (SLOPE * reach).powf(-power);
        0.5 + SLOPE * stops * (1.0 + bend * (SLOPE * stops).abs().powf(power)).powf(-power.recip())
    };
    (OUTSET * (INSET * radiance).map(curve)).clamp(Vec3::ZERO, Vec3::ONE).powf(GAMMA)
}

/// The constants of the Khronos specification: the Fresnel term that is taken off, the level at which compression
/// starts, and the rate of desaturation.
const FRESNEL: f32 = 0.04;
const KNEE: f32 = 0.8 - FRESNEL;
const DESATURATION: f32 = 0.15;

fn neutral(radiance: Vec3) -> Vec3 {
    let least = radiance.min_element().min(2.0 * FRESNEL);
    let color = radiance - (least - least * least / (4.0 * FRESNEL));
    let peak = color.max_element();
    if peak <= KNEE {
        return color;
    }
    let compressed = 1.0 - (1.0 - KNEE).powi(2) / (peak + 1.0 - 2.0 * KNEE);
    Vec3::splat(compressed).lerp(color * (compressed / peak), (1.0 + DESATURATION * (peak - compressed)).recip())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curves_have_their_published_values() {
        let agx_end = MIDDLE_GREY * SHOULDER.0.exp2();
        for (curve, radiance, expected) in [
            (Tonemap::Agx, [0.18; 3], [0.5f32.powf(2.2); 3]),
            (Tonemap::Agx, [1.0; 3], [0.7875f32.powf(2.2); 3]),
            (Tonemap::Agx, [agx_end; 3], [1.0; 3]),
            (Tonemap::Neutral, [0.2, 0.3, 0.7], [0.16, 0.26, 0.66]),
            (Tonemap::Neutral, [0.04; 3], [0.01; 3]),
            (Tonemap::Neutral, [1.0, 0.0, 0.0], [0.88, 0.01556, 0.01556]),
        ] {
            let found = Vec3::from(curve.apply(radiance));
            assert!(found.abs_diff_eq(expected.into(), 1e-3), "{curve} of {radiance:?} is {found}");
        }
    }

    #[test]
    fn any_colour_brightens_steadily_from_black_to_white() {
        let hues = [Vec3::ONE, Vec3::X, Vec3::Z];
        for (curve, hue) in [Tonemap::Agx, Tonemap::Neutral].into_iter().flat_map(|it| hues.map(|hue| (it, hue))) {
            let levels = (-60..=200).map(|step| curve.apply((hue * (step as f32 / 4.0).exp2()).into()));
            let sums = Vec::from_iter(levels.map(|it| Vec3::from(it).element_sum()));
            assert!(sums.is_sorted_by(|a, b| *a <= b + 1e-4) && sums[0] < 1e-3 && sums[260] > 2.999, "{curve}");
            assert!(Vec3::from(curve.apply([f32::INFINITY, f32::NAN, -1.0])).abs_diff_eq(Vec3::ONE, 1e-3));
        }
    }
}
