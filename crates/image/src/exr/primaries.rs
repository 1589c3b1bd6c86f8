//! The colour space that a header declares, by `chromaticities` or by the Color Interop Forum's `colorInteropID`.

use ::exr::meta::{
    attribute::{AttributeValue, Text},
    header::Header,
};
use evenlight_io::names::quoted;
use glam::{DMat3, DVec2, DVec3};

use crate::{srgb::XYZ_TO_SRGB, srgb_to_linear};

/// The CIE xy chromaticities of red, green, blue and white.
type Primaries = [[f64; 2]; 4];

const D65: [f64; 2] = [0.3127, 0.3290];
const ACES_WHITE: [f64; 2] = [0.321_68, 0.337_67];
const REC709: Primaries = [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06], D65];
/// OpenEXR's way to say that the channels are X, Y and Z.
const XYZ: Primaries = [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0], [1.0 / 3.0; 2]];
const GAMUTS: [(&str, Primaries); 7] = [
    ("rec709", REC709),
    ("ap0", [[0.7347, 0.2653], [0.0, 1.0], [0.0001, -0.0770], ACES_WHITE]),
    ("ap1", [[0.713, 0.293], [0.165, 0.830], [0.128, 0.044], ACES_WHITE]),
    ("p3d65", [[0.680, 0.320], [0.265, 0.690], [0.150, 0.060], D65]),
    ("rec2020", [[0.708, 0.292], [0.170, 0.797], [0.131, 0.046], D65]),
    ("adobergb", [[0.64, 0.33], [0.21, 0.71], [0.15, 0.06], D65]),
    ("ciexyzd65", XYZ),
];
/// The matrix from XYZ to the cone responses of the Bradford transform (Lam 1985).
const BRADFORD: DMat3 =
    DMat3::from_cols_array(&[0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296]);

/// A transfer function.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Curve {
    Linear,
    Srgb,
    Gamma(f32),
}

impl Curve {
    pub fn decode(self, value: f32) -> f32 {
        match self {
            Self::Linear => value,
            Self::Srgb => srgb_to_linear(value),
            Self::Gamma(gamma) => value.abs().powf(gamma).copysign(value),
        }
    }
}

pub(super) struct ColorSpace {
    primaries: Primaries,
    pub curve: Curve,
}

impl ColorSpace {
    /// Takes what cannot be understood for linear sRGB, and adds a warning.
    pub fn of(header: &Header, warnings: &mut Vec<String>) -> Self {
        let mut space = Self { primaries: REC709, curve: Curve::Linear };
        let stated = header.shared_attributes.chromaticities;
        let key = Text::from_slice_unchecked(b"colorInteropID");
        if let Some(AttributeValue::Text(name)) = header.own_attributes.other.get(&key) {
            let name = String::from_utf8_lossy(name.as_slice()).to_lowercase();
            match Self::named(&name) {
                Some(named) => space = named,
                None if stated.is_some() || ["", "data", "unknown"].contains(&name.as_str()) => {}
                None => {
                    warnings.push(format!("the colour space {} is unknown, and taken as linear sRGB", quoted(&name)))
                }
            }
        }
        if let Some(it) = stated {
            let primaries = [it.red, it.green, it.blue, it.white].map(|point| [point.0, point.1].map(f64::from));
            if to_xyz(primaries).inverse().is_finite() {
                space.primaries = primaries;
            } else {
                warnings.push("its chromaticities span no colour space, and are ignored".into());
            }
        }
        space
    }

    /// Parses a name such as `lin_ap1_scene`.
    fn named(name: &str) -> Option<Self> {
        let mut words = name.split('_');
        let curve = match words.next()? {
            "lin" => Curve::Linear,
            "srgb" => Curve::Srgb,
            gamma => Curve::Gamma(f32::from(gamma.strip_prefix('g')?.parse::<u8>().ok()?) / 10.0),
        };
        let gamut = words.next()?;
        Some(Self { primaries: GAMUTS.iter().find(|it| it.0 == gamut)?.1, curve })
    }

    /// Returns the weights of red, green and blue in the luminance.
    pub fn luminance(&self) -> DVec3 {
        to_xyz(self.primaries).row(1)
    }

    /// Returns the matrix to linear sRGB, unless that is the space already. With `adapt`, white stays white.
    pub fn to_srgb(&self, adapt: bool) -> Option<DMat3> {
        let is =
            |other: Primaries| self.primaries.iter().zip(other).all(|(&a, b)| DVec2::from(a).distance(b.into()) < 1e-3);
        if is(REC709) || is(XYZ) {
            return is(XYZ).then_some(XYZ_TO_SRGB);
        }
        let (from, to) = (to_xyz(self.primaries), to_xyz(REC709));
        let [from_white, to_white] = [from, to].map(|matrix| BRADFORD * matrix * DVec3::ONE);
        let adaptation = BRADFORD.inverse() * DMat3::from_diagonal(to_white / from_white) * BRADFORD;
        Some(to.inverse() * if adapt { adaptation } else { DMat3::IDENTITY } * from)
    }
}

/// Returns the matrix to linear sRGB from a gamut such as `ap0`, `p3d65` or `rec2020`, or `None` for sRGB's own or an
/// unknown one. With `adapt`, white stays white.
pub fn gamut_to_srgb(name: &str, adapt: bool) -> Option<DMat3> {
    ColorSpace::named(&format!("lin_{name}"))?.to_srgb(adapt)
}

/// Returns the matrix to CIE XYZ under which white has a luminance of 1.
fn to_xyz(primaries: Primaries) -> DMat3 {
    let [red, green, blue, white] = primaries.map(|[x, y]| DVec3::new(x, y, 1.0 - x - y));
    let unscaled = DMat3::from_cols(red, green, blue);
    unscaled * DMat3::from_diagonal(unscaled.inverse() * white / white.y)
}
