//! Finds where statements start. A directive is the only kind of word that starts with a letter, but for a few values.

use evenlight_io::{Result, names::unknown, text::Source};
use memchr::memchr_iter;
use rayon::prelude::*;
use strum::{IntoStaticStr, VariantArray, VariantNames};

use super::{
    UPGRADE,
    lexer::{Lexer, Token},
};

#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, VariantArray, VariantNames)]
pub(super) enum Directive {
    // The common ones come first, since a word is compared with each in turn.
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

const NAMES: &[&str] = <Directive as VariantNames>::VARIANTS;

impl Directive {
    fn named(word: &str) -> Option<Self> {
        let place = NAMES.iter().position(|name| *name == word);
        place
            .or_else(|| NAMES.iter().position(|name| name.eq_ignore_ascii_case(word)))
            .map(|at| <Self as VariantArray>::VARIANTS[at])
    }

    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// A directive and its offset, in one word.
#[derive(Clone, Copy)]
pub(super) struct Statement(u64);

impl Statement {
    fn new(directive: Directive, offset: usize) -> Self {
        Self((offset as u64) << 8 | directive as u64)
    }

    pub fn directive(self) -> Directive {
        <Directive as VariantArray>::VARIANTS[self.0 as u8 as usize]
    }

    pub fn offset(self) -> usize {
        (self.0 >> 8) as usize
    }
}

/// A thread searches about this many bytes, if a statement starts within so many lines of there.
const PART: usize = 1 << 20;
const LINES_TRIED: usize = 64;

/// The words that are values. Those of numbers that are not finite get their message when they are parsed.
const VALUES: [&str; 8] = ["true", "false", "All", "StartTime", "EndTime", "nan", "inf", "infinity"];
/// The directives that only earlier versions have.
const RETIRED: [&str; 5] = ["WorldEnd", "SurfaceIntegrator", "VolumeIntegrator", "Renderer", "Volume"];

/// Each statement runs up to the next one.
pub(super) fn find_all(source: &Source) -> Result<Vec<Statement>> {
    let parts: Result<Vec<_>> = divide(&source.text).into_par_iter().map(|part| find_in(source, part)).collect();
    // A cut in a list or a string leaves that open, which is a fault. Only the whole text tells if it is a real one.
    parts.map(|parts| parts.concat()).or_else(|_| find_in(source, &source.text))
}

/// Cuts a long text before lines that start with a directive.
fn divide(text: &str) -> Vec<&str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    let starts_statement = |&at: &usize| {
        let line = &text.as_bytes()[at..text.len().min(at + 256)];
        NAMES.iter().any(|name| line.trim_ascii_start().starts_with(name.as_bytes()))
    };
    for (number, stretch) in text.as_bytes().chunks(PART).enumerate().skip(1) {
        let mut lines = memchr_iter(b'\n', stretch).take(LINES_TRIED).map(|at| number * PART + at + 1);
        if let Some(end) = lines.find(starts_statement) {
            parts.push(&text[std::mem::replace(&mut start, end)..end]);
        }
    }
    parts.push(&text[start..]);
    parts
}

fn find_in(source: &Source, text: &str) -> Result<Vec<Statement>> {
    let mut statements = Vec::new();
    for token in Lexer(text) {
        let offset = source.offset_of(token.text());
        let is_among = |words: &[&str]| words.iter().any(|it| it.eq_ignore_ascii_case(token.text()));
        match token {
            Token::Fault(_, cause) => return Err(source.error(offset, cause)),
            Token::Word(word) if word.starts_with(char::is_alphabetic) => match Directive::named(word) {
                Some(directive) => statements.push(Statement::new(directive, offset)),
                None if is_among(&VALUES) && !statements.is_empty() => {}
                None if is_among(&RETIRED) => return Err(source.error(offset, format!("`{word}`: {UPGRADE}"))),
                None => return Err(source.error(offset, unknown("directive", word, NAMES))),
            },
            _ if statements.is_empty() => {
                return Err(source.error(offset, "a directive such as `Shape` must come first"));
            }
            _ => {}
        }
    }
    Ok(statements)
}
