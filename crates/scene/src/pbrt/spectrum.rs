//! Spectra, and the colours that stand for them.

use std::{
    collections::HashMap,
    path::PathBuf,
    sync::{Arc, LazyLock, Mutex, PoisonError, RwLock},
};

use evenlight_image::{XYZ_TO_SRGB, gamut_to_srgb};
use evenlight_io::{
    Error, Result,
    names::{nearest, quoted, unknown},
    text::Source,
};
use glam::{DMat3, DVec3};

use super::{
    UPGRADE,
    lexer::{Lexer, Token, table_row},
    params::{Param, Params, Type},
};
use crate::{
    description::{Color, Curve, LUMINANCE},
    limits::{MAX_EMISSION, MAX_SCENE_BYTES},
    spectrum::{Samples, cie},
};

/// pbrt's names of colour spaces, and ours.
const GAMUTS: [(&str, &str); 4] =
    [("srgb", "rec709"), ("dci-p3", "p3d65"), ("rec2020", "rec2020"), ("aces2065-1", "ap0")];
/// The matrices from each to sRGB: for light, and for what light falls on, whose white stays white.
static TO_SRGB: LazyLock<[[DMat3; 2]; 4]> =
    LazyLock::new(|| GAMUTS.map(|(_, name)| [false, true].map(|adapt| gamut_to_srgb(name, adapt).unwrap_or_default())));

/// The index of each of pbrt's glasses at 550 nm, from Schott's catalogue.
const GLASSES: &str = r#""glass-BK7" [1.5185] "glass-BAF10" [1.6731] "glass-FK51A" [1.4878] "glass-LASF9" [1.8558]
    "glass-F5" [1.6771] "glass-F10" [1.7336] "glass-F11" [1.7911]"#;
/// The chromaticity of each illuminant of the CIE and of ACES, as pbrt tabulates them.
const ILLUMINANTS: &str = r#""stdillum-A" [.4476 .4074] "stdillum-D50" [.3368 .3580] "stdillum-D65" [.3127 .3290]
    "illum-acesD60" [.3217 .3377] "stdillum-F1" [.3131 .3373] "stdillum-F2" [.3721 .3753] "stdillum-F3" [.4091 .3943]
    "stdillum-F4" [.4402 .4033] "stdillum-F5" [.3138 .3453] "stdillum-F6" [.3779 .3883] "stdillum-F7" [.3129 .3293]
    "stdillum-F8" [.3459 .3587] "stdillum-F9" [.3742 .3728] "stdillum-F10" [.3461 .3590] "stdillum-F11" [.3805 .3771]
    "stdillum-F12" [.4369 .4044]"#;
const METALS: &str = include_str!("metals.txt");
/// The wavelengths in nanometres at which one value stands for red, green and blue.
const BANDS: [f64; 3] = [612.0, 549.0, 465.0];

/// The colour space of `rgb` values.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Gamut(u8);

impl Gamut {
    pub fn named(name: &str) -> std::result::Result<Self, String> {
        let found = GAMUTS.iter().position(|it| it.0.eq_ignore_ascii_case(name));
        found.map(|at| Self(at as u8)).ok_or_else(|| unknown("colour space", name, &GAMUTS.map(|it| it.0)))
    }

    /// Returns the colour of its white light.
    pub fn white(self) -> Color {
        (TO_SRGB[usize::from(self.0)][0] * DVec3::ONE).as_vec3()
    }
}

/// What has been worked out from the spectra that a scene may name many times.
#[derive(Default)]
pub(super) struct NamedSpectra {
    files: Mutex<HashMap<PathBuf, Arc<Samples>>>,
    /// By the addresses of η and k.
    conductors: RwLock<HashMap<[usize; 2], [Color; 2]>>,
}

impl NamedSpectra {
    /// Returns the η and k of a conductor in each channel.
    pub fn conductor(&self, eta: &Spectrum, k: &Spectrum) -> [Color; 2] {
        // A spectrum with another owner has a name, and so outlives the table.
        let address = |spectrum: &Spectrum| match spectrum {
            Spectrum::Sampled(samples) if Arc::strong_count(samples) > 1 => Some(Arc::as_ptr(samples).addr()),
            _ => None,
        };
        let Some(key) = address(eta).zip(address(k)).map(<[usize; 2]>::from) else { return conductor(eta, k) };
        let known = self.conductors.read().unwrap_or_else(PoisonError::into_inner).get(&key).copied();
        known.unwrap_or_else(|| {
            let mut conductors = self.conductors.write().unwrap_or_else(PoisonError::into_inner);
            *conductors.entry(key).or_insert_with(|| conductor(eta, k))
        })
    }

    fn get(&self, path: PathBuf) -> Result<Arc<Samples>> {
        let mut known = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(samples) = known.get(&path) {
            return Ok(samples.clone());
        }
        let source = Source::read(&path, MAX_SCENE_BYTES)?;
        let parse = |word: &str| {
            let fault = || source.error(source.offset_of(word), format!("{} is not a finite number", quoted(word)));
            word.trim_matches(',').parse().ok().filter(|it: &f64| it.is_finite()).ok_or_else(fault)
        };
        let numbers = Lexer(&source.text).map(|it| parse(it.text())).collect::<Result<Vec<_>>>()?;
        let samples = paired(&numbers).map_err(|cause| Error::in_file(&path, format!("the spectrum {cause}")))?;
        Ok(known.entry(path).or_insert(samples.into()).clone())
    }
}

fn paired(numbers: &[f64]) -> std::result::Result<Samples, String> {
    let (pairs, []) = numbers.as_chunks() else { return Err("needs a value for each wavelength".into()) };
    Samples::new(pairs.to_vec())
}

pub(super) enum Spectrum {
    Rgb(DVec3, Gamut),
    Sampled(Arc<Samples>),
    /// The temperature is in kelvins, and the peak is 1.
    Blackbody(f64),
}

impl Spectrum {
    /// Reads a parameter that is no texture.
    pub fn read(params: &Params, param: Param) -> Result<Self> {
        let named = matches!(Lexer(param.values).next(), Some(Token::Quoted(_)));
        Ok(match param.declared {
            Type::Numbers => Self::Rgb(DVec3::splat(param.array::<1>(0.0..=MAX_EMISSION)?[0]), Gamut::default()),
            Type::Rgb => Self::Rgb(param.array(0.0..=MAX_EMISSION)?.into(), param.gamut),
            Type::Blackbody if param.numbers::<f64>()?.len() == 2 => {
                return Err(param.error(format!("has a scale: {UPGRADE}")));
            }
            Type::Blackbody => Self::Blackbody(param.array::<1>(100.0..=1e9)?[0]),
            Type::Spectrum if named => Self::named(params, param, param.strings::<1>()?[0])?,
            Type::Spectrum => Self::Sampled(paired(&param.numbers()?).map_err(|cause| param.error(cause))?.into()),
            _ => return Err(param.error("must be an `rgb`, a `spectrum` or a `blackbody`")),
        })
    }

    fn named(params: &Params, param: Param, name: &str) -> Result<Self> {
        if let Some(values) = metal(name) {
            return Ok(values);
        }
        match table_row(GLASSES, name).or_else(|| table_row(ILLUMINANTS, name)).as_deref() {
            Some(&[index]) => return Ok(Self::Rgb(DVec3::splat(index), Gamut::default())),
            Some(&[x, y]) => return Ok(Self::Rgb(of_chromaticity(x, y), Gamut::default())),
            _ => {}
        }
        let context = params.entity.context;
        let path = param.place.find(&context.folder, name).map_err(|fault| {
            let names =
                [METALS, GLASSES, ILLUMINANTS].into_iter().flat_map(Lexer).filter(|it| matches!(it, Token::Quoted(_)));
            nearest(name, names.map(Token::text))
                .map_or(fault, |near| param.place.error(unknown("spectrum", name, &[near])))
        })?;
        context.spectra.get(path).map(Self::Sampled)
    }

    fn at(&self, wavelength: f64) -> f64 {
        match *self {
            Self::Rgb(color, _) => color.dot(LUMINANCE.into()),
            Self::Sampled(ref samples) => samples.at(wavelength),
            Self::Blackbody(temperature) => {
                // Planck's law, with the second radiation constant and Wien's in nanometre kelvins.
                let planck = |wavelength: f64| {
                    (wavelength.powi(5) * (1.438_777e7 / (wavelength * temperature)).exp_m1()).recip()
                };
                planck(wavelength) / planck(2.897_772e6 / temperature)
            }
        }
    }

    /// Returns the colour of a light. As in pbrt, that of a spectrum has a luminance of 1. It may lie outside sRGB.
    pub fn emission(&self) -> DVec3 {
        if let &Self::Rgb(color, Gamut(gamut)) = self {
            return TO_SRGB[usize::from(gamut)][0] * color;
        }
        let xyz = observe(|wavelength, _| self.at(wavelength));
        if xyz.y > 0.0 { XYZ_TO_SRGB * xyz / xyz.y } else { DVec3::ZERO }
    }

    /// Returns the luminance that [`emission`](Self::emission) divides by.
    pub fn normalization(&self) -> f64 {
        if let Self::Rgb(..) = self {
            1.0
        } else {
            (observe(|wavelength, _| self.at(wavelength)).y / observe(|_, _| 1.0).y).max(0.0)
        }
    }

    /// Returns the colour of something that scales daylight by it.
    pub fn factor(&self) -> DVec3 {
        match *self {
            Self::Rgb(color, Gamut(gamut)) => TO_SRGB[usize::from(gamut)][1] * color,
            _ => in_daylight(|wavelength| self.at(wavelength)),
        }
    }

    /// Returns the value in the middle of the visible range, and whether it changes along that.
    pub fn middle(&self) -> (f64, bool) {
        let [red, green, blue] =
            if let &Self::Rgb(color, _) = self { color.into() } else { BANDS.map(|it| self.at(it)) };
        (green, red != green || green != blue)
    }
}

/// Returns one of pbrt's spectra of metals.
pub(super) fn metal(name: &str) -> Option<Spectrum> {
    static SPECTRA: LazyLock<Vec<(&str, Arc<Samples>)>> = LazyLock::new(|| {
        let spectrum = |name| {
            let values = table_row(METALS, name)?;
            let inner = values.iter().zip(0..).map(|(&value, step)| [380.0 + 10.0 * f64::from(step), value]);
            let pairs = [[cie::FIRST, values[0]]].into_iter().chain(inner).chain([[cie::LAST, *values.last()?]]);
            Some((name, Samples::new(pairs.collect()).ok()?.into()))
        };
        Lexer(METALS).filter(|it| matches!(it, Token::Quoted(_))).map(Token::text).filter_map(spectrum).collect()
    });
    SPECTRA.iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| Spectrum::Sampled(it.1.clone()))
}

/// Returns the colour that has this chromaticity and a luminance of 1.
pub(super) fn of_chromaticity(x: f64, y: f64) -> DVec3 {
    XYZ_TO_SRGB * DVec3::new(x, y, 1.0 - x - y) / y
}

/// Sums the observer's response to `power`, which is given each wavelength and the value of D65 there.
fn observe(power: impl Fn(f64, f64) -> f64) -> DVec3 {
    let term = |wavelength: f64| {
        let (observer, d65) = cie::at(wavelength);
        observer * power(wavelength, d65)
    };
    (cie::FIRST as u32..=cie::LAST as u32).map(f64::from).map(term).sum()
}

fn in_daylight(factor: impl Fn(f64) -> f64) -> DVec3 {
    static WHITE: LazyLock<DVec3> = LazyLock::new(|| XYZ_TO_SRGB * observe(|_, d65| d65));
    XYZ_TO_SRGB * observe(|wavelength, d65| factor(wavelength) * d65) / *WHITE
}

/// Returns the η and k of a conductor in each channel. For spectra they give the colour that the conductor has head on
/// in daylight, which their own colours would not.
fn conductor(eta: &Spectrum, k: &Spectrum) -> [Color; 2] {
    if let (Spectrum::Rgb(..), _) | (_, Spectrum::Rgb(..)) = (eta, k) {
        return [eta, k].map(|it| it.factor().max(DVec3::ZERO).as_vec3());
    }
    let head_on = |wavelength| {
        let (eta, k_2) = (eta.at(wavelength).abs(), k.at(wavelength).powi(2));
        ((eta - 1.0).powi(2) + k_2) / ((eta + 1.0).powi(2) + k_2)
    };
    let color = in_daylight(head_on).max(DVec3::ZERO).min(DVec3::splat(Curve::MOST_REFLECTANCE.into()));
    // No k can make up for an η outside these bounds (Gulbrandsen 2014).
    let most = (1.0 + color.map(f64::sqrt)) / (1.0 - color.map(f64::sqrt));
    let own = DVec3::from(BANDS.map(|it| eta.at(it).abs()));
    // Where the colour is brighter than the spectra are in its band, η falls. A larger k would darken the rim.
    let own_k = DVec3::from(BANDS.map(|it| k.at(it))).abs();
    let ratio = (1.0 + color) / (1.0 - color);
    let least = ratio - (ratio * ratio - 1.0 - own_k * own_k).max(DVec3::ZERO).map(f64::sqrt);
    let eta = DVec3::select(own.cmplt(ratio), own.min(least), own).max(most.recip()).min(most);
    let k = ((color * (eta + 1.0).powf(2.0) - (eta - 1.0).powf(2.0)) / (1.0 - color)).max(DVec3::ZERO).map(f64::sqrt);
    [eta.as_vec3(), k.as_vec3()]
}

impl Params<'_> {
    pub fn spectrum(&self, name: &'static str) -> Result<Option<Spectrum>> {
        self.get(name).map(|param| Spectrum::read(self, param)).transpose()
    }

    /// Returns the colour that `convert` makes of a spectrum, brought into sRGB.
    pub fn color(&self, name: &'static str, convert: fn(&Spectrum) -> DVec3) -> Result<Option<Color>> {
        let Some(color) = self.spectrum(name)?.map(|it| convert(&it)) else { return Ok(None) };
        if let Some(param) = self.get(name).filter(|_| !color.abs().cmple(DVec3::splat(2.0 * MAX_EMISSION)).all()) {
            return Err(param.error(format!("is over the limit of {MAX_EMISSION:e}")));
        }
        if color.min_element() < -0.02 * color.max_element() {
            self.warn(name, "lies outside sRGB, so its negative channels are taken as 0");
        }
        Ok(Some(color.max(DVec3::ZERO).as_vec3()))
    }
}
