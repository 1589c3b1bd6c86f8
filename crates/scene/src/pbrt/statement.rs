//! Finds where statements start. A directive is the only kind of word that starts with a letter, but for a few values.

use evenlight_io::{Result, names::unknown, text::Source};
use strum::{EnumString, IntoStaticStr, VariantNames};

use super::{
    UPGRADE,
    lexer::{Lexer, Token},
};

#[derive(Clone, Copy, Debug, PartialEq, EnumString, IntoStaticStr, VariantNames)]
#[strum(ascii_case_insensitive)]
pub(super) enum Directive {
    // The common ones come first, since a name is compared with each in turn.
    Shape,
    AttributeBegin,
    AttributeEnd,
    ObjectInstance,
    Translate,
    Rotate,
    Scale,
    Transform,
    ConcatTransform,
    NamedMaterial,
    Material,
    Accelerator,
    ActiveTransform,
    AreaLightSource,
    Attribute,
    Camera,
    ColorSpace,
    CoordinateSystem,
    CoordSysTransform,
    Film,
    Identity,
    Import,
    Include,
    Integrator,
    LightSource,
    LookAt,
    MakeNamedMaterial,
    MakeNamedMedium,
    MediumInterface,
    ObjectBegin,
    ObjectEnd,
    Option,
    PixelFilter,
    ReverseOrientation,
    Sampler,
    Texture,
    TransformBegin,
    TransformEnd,
    TransformTimes,
    WorldBegin,
}

impl Directive {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// The words that are values. Those of numbers that are not finite get their message when they are parsed.
const VALUES: [&str; 8] = ["true", "false", "All", "StartTime", "EndTime", "nan", "inf", "infinity"];
/// The directives that only earlier versions have.
const RETIRED: [&str; 5] = ["WorldEnd", "SurfaceIntegrator", "VolumeIntegrator", "Renderer", "Volume"];

/// Returns each statement's directive and its offset. A statement runs up to the next one.
pub(super) fn find_all(source: &Source) -> Result<Vec<(Directive, usize)>> {
    let mut statements = Vec::new();
    for token in Lexer(&source.text) {
        let offset = source.offset_of(token.text());
        let is_among = |words: &[&str]| words.iter().any(|it| it.eq_ignore_ascii_case(token.text()));
        match token {
            Token::Fault(_, cause) => return Err(source.error(offset, cause)),
            Token::Word(word) if word.starts_with(char::is_alphabetic) => match word.parse() {
                Ok(directive) => statements.push((directive, offset)),
                Err(_) if is_among(&VALUES) && !statements.is_empty() => {}
                Err(_) if is_among(&RETIRED) => return Err(source.error(offset, format!("`{word}`: {UPGRADE}"))),
                Err(_) => return Err(source.error(offset, unknown("directive", word, Directive::VARIANTS))),
            },
            _ if statements.is_empty() => {
                return Err(source.error(offset, "a directive such as `Shape` must come first"));
            }
            _ => {}
        }
    }
    statements.shrink_to_fit();
    Ok(statements)
}
