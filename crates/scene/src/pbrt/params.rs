//! Lists of parameters, such as `"float radius" [2]`. A value is parsed when it is asked for.

use std::{cell::RefCell, fmt::Display, ops::RangeInclusive, path::PathBuf, str::FromStr};

use evenlight_io::{
    Error, Result,
    names::{nearest, quoted, unknown},
};
use glam::DVec3;
use memchr::memchr;
use rayon::prelude::*;

use super::{
    entity::Entity,
    files::Place,
    lexer::{Lexer, Token},
    spectrum::Gamut,
};
use crate::limits::{MAX_COORDINATE, MAX_PBRT_PARAMETERS};

pub(super) const COORDINATES: RangeInclusive<f64> = -MAX_COORDINATE..=MAX_COORDINATE;
/// A thread parses about this many bytes of a long list at a time.
const RUN: usize = 1 << 18;
/// Short lists start with room for this many entries, since threads that grow them wait for each other's allocator.
const ROOM: usize = 64;

/// What a parameter is declared to be. Numbers are told apart only by their count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Numbers,
    Bool,
    String,
    Texture,
    Rgb,
    Blackbody,
    Spectrum,
}

#[rustfmt::skip]
const TYPES: [(&str, Type); 17] = [
    ("float", Type::Numbers), ("integer", Type::Numbers), ("point3", Type::Numbers), ("point2", Type::Numbers),
    ("normal", Type::Numbers), ("string", Type::String), ("rgb", Type::Rgb), ("texture", Type::Texture),
    ("bool", Type::Bool), ("spectrum", Type::Spectrum), ("blackbody", Type::Blackbody), ("vector3", Type::Numbers),
    ("vector2", Type::Numbers), ("normal3", Type::Numbers), ("point", Type::Numbers), ("vector", Type::Numbers),
    ("color", Type::Rgb),
];

#[derive(Clone, Copy)]
pub(super) struct Param<'a> {
    pub place: Place<'a>,
    pub name: &'a str,
    pub declared: Type,
    /// The text of its values, without brackets.
    pub values: &'a str,
    pub gamut: Gamut,
}

/// A number that a list may hold.
pub(super) trait Number: FromStr + Send + Copy {
    /// What a message says that it must be.
    const NAME: &str;

    fn is_sound(self) -> bool {
        true
    }
}

impl Number for f64 {
    const NAME: &str = "a finite number";

    fn is_sound(self) -> bool {
        self.is_finite()
    }
}

impl Number for f32 {
    const NAME: &str = "a number within ±1e12";

    fn is_sound(self) -> bool {
        self.abs() <= MAX_COORDINATE as f32
    }
}

impl Number for u32 {
    const NAME: &str = "a whole number from 0 up";
}

/// Parses the numbers of some text in the file of `place`.
pub(super) fn numbers<T: Number>(place: Place, text: &str) -> Result<Vec<T>> {
    let parse = |token: Token| {
        let number = if let Token::Word(word) = token { word.parse::<T>().ok() } else { None };
        let fault = || place.of(token.text()).error(format!("{} is not {}", quoted(token.text()), T::NAME));
        number.filter(|it| it.is_sound()).ok_or_else(fault)
    };
    let parse_all = |text: &str| {
        let mut numbers = Vec::with_capacity(text.len().div_ceil(2).min(ROOM));
        Lexer(text).try_for_each(|token| parse(token).map(|number| numbers.push(number))).map(|()| numbers)
    };
    if text.len() < 2 * RUN {
        return parse_all(text);
    }
    // Only the end of a line is sure to lie outside a comment.
    let (has_comments, mut rest, mut runs) = (memchr(b'#', text.as_bytes()).is_some(), text, Vec::new());
    while !rest.is_empty() {
        let end = rest.bytes().skip(RUN).position(|byte| byte == b'\n' || byte == b' ' && !has_comments);
        let run;
        (run, rest) = rest.split_at(end.map_or(rest.len(), |end| RUN + end));
        runs.push(run);
    }
    let lists: Vec<Result<Vec<T>>> = runs.into_par_iter().map(parse_all).collect();
    Ok(lists.into_iter().collect::<Result<Vec<_>>>()?.concat())
}

impl<'a> Param<'a> {
    /// Parses a list of them, in the file of `place`.
    pub fn list(place: Place<'a>, text: &'a str, gamut: Gamut) -> Result<Vec<Self>> {
        let (mut params, mut tokens) = (Vec::with_capacity(ROOM / 8), Lexer(text));
        while let Some(token) = tokens.next() {
            let (place, mut words, rest) = (place.of(token.text()), token.text().split_ascii_whitespace(), tokens.0);
            let (Token::Quoted(_), Some(declared), Some(name)) = (token, words.next(), words.next()) else {
                let found = quoted(token.text());
                return Err(place.error(format!("a parameter such as `\"float radius\"` must come here, not {found}")));
            };
            let Some(&(_, declared)) = TYPES.iter().find(|it| it.0.eq_ignore_ascii_case(declared)) else {
                return Err(place.error(unknown("type of parameter", declared, &TYPES.map(|it| it.0))));
            };
            let values = match tokens.next() {
                Some(Token::List(values)) => values,
                Some(_) => &rest[..rest.len() - tokens.0.len()],
                None => return Err(place.error(format!("{} has no value", quoted(name)))),
            };
            params.push(Self { place, name, declared, values, gamut });
            if params.len() > MAX_PBRT_PARAMETERS {
                return Err(place.error(format!("there are over the limit of {MAX_PBRT_PARAMETERS} parameters")));
            }
        }
        Ok(params)
    }

    /// The cause continues a sentence about it.
    pub fn error(&self, cause: impl Display) -> Error {
        self.place.error(format!("{} {cause}", quoted(self.name)))
    }

    pub fn numbers<T: Number>(&self) -> Result<Vec<T>> {
        numbers(self.place, self.values)
    }

    /// Returns its numbers in groups, such as the three of a point.
    pub fn groups<T: Number, const N: usize, G: From<[T; N]>>(&self) -> Result<Vec<G>> {
        let numbers = self.numbers::<T>()?;
        let (groups, []) = numbers.as_chunks() else {
            return Err(self.error(format!("has {} numbers, which is not a multiple of {N}", numbers.len())));
        };
        Ok(groups.iter().map(|&group| group.into()).collect())
    }

    pub fn array<const N: usize>(&self, range: RangeInclusive<f64>) -> Result<[f64; N]> {
        let wanted = || if N == 1 { "one number".to_owned() } else { format!("{N} numbers") };
        let values = <[f64; N]>::try_from(self.numbers()?);
        let values = values.map_err(|found| self.error(format!("needs {}, not {}", wanted(), found.len())))?;
        match values.iter().find(|value| !range.contains(value)) {
            Some(value) => {
                Err(self.error(format!("must be from {:?} to {:?}, not {value:?}", range.start(), range.end())))
            }
            None => Ok(values),
        }
    }

    pub fn strings<const N: usize>(&self) -> Result<[&'a str; N]> {
        let text = |token| if let Token::Quoted(text) = token { Some(text) } else { None };
        let found: Option<Vec<&str>> = Lexer(self.values).take(N + 1).map(text).collect();
        let wanted = || if N == 1 { "one string".to_owned() } else { format!("{N} strings") };
        found.and_then(|it| it.try_into().ok()).ok_or_else(|| self.error(format!("needs {} in quotes", wanted())))
    }
}

/// The parameters of an entity. They remember which names were asked for.
pub(super) struct Params<'a> {
    pub entity: &'a Entity<'a>,
    own: Vec<Param<'a>>,
    asked: RefCell<Vec<&'static str>>,
}

impl<'a> Params<'a> {
    pub fn new(entity: &'a Entity<'a>) -> Result<Self> {
        Ok(Self {
            entity,
            own: Param::list(entity.place, entity.text, entity.gamut)?,
            asked: Vec::with_capacity(ROOM / 2).into(),
        })
    }

    /// Returns the last parameter of this name.
    pub fn get(&self, name: &'static str) -> Option<Param<'a>> {
        self.asked.borrow_mut().push(name);
        let defaults = self.entity.defaults.iter().flat_map(|it| it.iter());
        defaults.chain(&self.own).rev().find(|it| it.name.eq_ignore_ascii_case(name)).copied()
    }

    /// Accepts parameters that do not change the picture.
    pub fn ignore(&self, names: &[&'static str]) {
        self.asked.borrow_mut().extend(names);
    }

    pub fn number(&self, name: &'static str, default: f64, range: RangeInclusive<f64>) -> Result<f64> {
        self.get(name).map_or(Ok(default), |param| Ok(param.array::<1>(range)?[0]))
    }

    /// Returns a number that counts only if it is above 0.
    pub fn positive(&self, name: &'static str) -> Result<Option<f64>> {
        Ok(Some(self.number(name, 0.0, -1e20..=1e20)?).filter(|&it| it > 0.0))
    }

    pub fn count(&self, name: &'static str, default: u32, range: RangeInclusive<u32>) -> Result<u32> {
        let number = self.number(name, default.into(), f64::from(*range.start())..=f64::from(*range.end()))?;
        match self.get(name) {
            Some(param) if number.fract() != 0.0 => Err(param.error("must be a whole number")),
            _ => Ok(number as u32),
        }
    }

    pub fn vector(&self, name: &'static str, default: DVec3) -> Result<DVec3> {
        self.get(name).map_or(Ok(default), |param| param.array(COORDINATES).map(DVec3::from))
    }

    pub fn boolean(&self, name: &'static str, default: bool) -> Result<bool> {
        let Some(param) = self.get(name) else { return Ok(default) };
        let mut words = Lexer(param.values).map(|it| it.text().to_ascii_lowercase());
        let value = words.next().and_then(|it| it.parse().ok()).filter(|_| words.next().is_none());
        value.ok_or_else(|| param.error("must be `true` or `false`"))
    }

    /// Returns a string, unless it is missing or empty.
    pub fn string(&self, name: &'static str) -> Result<Option<&'a str>> {
        Ok(self.get(name).map(|param| param.strings::<1>()).transpose()?.map(|[it]| it).filter(|it| !it.is_empty()))
    }

    /// Returns one of the `known` names, of which the first is the default.
    pub fn choice(&self, name: &'static str, known: &[&'static str]) -> Result<&'static str> {
        self.entity.one_of(name, self.string(name)?.unwrap_or(known[0]), known)
    }

    pub fn file(&self, name: &'static str) -> Result<Option<PathBuf>> {
        let find = |(param, name): (Param, &str)| param.place.find(&self.entity.context.folder, name);
        self.get(name).zip(self.string(name)?).map(find).transpose()
    }

    pub fn required_file(&self, name: &'static str) -> Result<PathBuf> {
        self.file(name)?.ok_or_else(|| self.entity.error(format!("needs a `{name}`")))
    }

    /// Warns about a parameter, if it is there. The cause continues a sentence about it.
    pub fn warn(&self, name: &'static str, cause: impl Display) {
        if let Some(param) = self.get(name) {
            self.entity.context.notes.add(param.place, format!("{} {cause}", quoted(param.name)));
        }
    }

    /// Warns of each parameter that nothing has asked for.
    pub fn finish(&self) {
        let asked = self.asked.borrow();
        for param in self.own.iter().filter(|it| !asked.iter().any(|name| name.eq_ignore_ascii_case(it.name))) {
            let hint = nearest(param.name, asked.iter().copied()).map(|it| format!("; did you mean `{it}`?"));
            let (name, owner) = (quoted(param.name), self.entity.directive.name());
            let cause = format!("{name} means nothing to this {owner}, and is ignored{}", hint.unwrap_or_default());
            self.entity.context.notes.add(param.place, cause);
        }
    }
}
