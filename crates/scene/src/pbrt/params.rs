//! Lists of parameters, such as `"float radius" [2]`. A value is parsed when it is asked for.

use std::{cell::RefCell, fmt::Display, ops::RangeInclusive, path::PathBuf};

use bytemuck::Pod;
use evenlight_io::{
    Error, Result,
    names::{nearest, quoted, unknown},
};
use glam::DVec3;

use super::{
    entity::Entity,
    files::Place,
    lexer::{Lexer, Token},
    numbers::{self, Number},
    spectrum::Gamut,
};
use crate::limits::{MAX_COORDINATE, MAX_PBRT_PARAMETERS};

pub(super) const COORDINATES: RangeInclusive<f64> = -MAX_COORDINATE..=MAX_COORDINATE;
/// Lists start with room for most entities, since threads that grow them wait for each other's allocator.
const ROOM_FOR_PARAMS: usize = 8;
const ROOM_FOR_NAMES: usize = 32;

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

impl<'a> Param<'a> {
    /// Parses a list of them, in the file of `place`.
    pub fn list(place: Place<'a>, text: &'a str, gamut: Gamut) -> Result<Vec<Self>> {
        let (mut params, mut tokens) = (Vec::with_capacity(ROOM_FOR_PARAMS), Lexer(text));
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
        numbers::parse(self.place, self.values)
    }

    /// Returns its numbers in groups, such as the three of a point. The bound `From` ensures that a `G` has `N`.
    pub fn groups<T: Number, const N: usize, G: Pod + From<[T; N]>>(&self) -> Result<Vec<G>> {
        let numbers = self.numbers::<T>()?;
        if !numbers.len().is_multiple_of(N) {
            return Err(self.error(format!("has {} numbers, which is not a multiple of {N}", numbers.len())));
        }
        Ok(bytemuck::cast_slice_box(numbers.into_boxed_slice()).into_vec())
    }

    pub fn array<const N: usize>(&self, range: RangeInclusive<f64>) -> Result<[f64; N]> {
        let wanted = || if N == 1 { "one number".to_owned() } else { format!("{N} numbers") };
        let mut values = [0.0; N];
        let count = numbers::parse_into(self.place, self.values, &mut values)?;
        if count != N {
            return Err(self.error(format!("needs {}, not {count}", wanted())));
        }
        match values.iter().find(|value| !range.contains(value)) {
            Some(value) => {
                Err(self.error(format!("must be from {:?} to {:?}, not {value:?}", range.start(), range.end())))
            }
            None => Ok(values),
        }
    }

    pub fn strings<const N: usize>(&self) -> Result<[&'a str; N]> {
        let (mut tokens, mut strings) = (Lexer(self.values), [""; N]);
        let wanted = || if N == 1 { "one string".to_owned() } else { format!("{N} strings") };
        let found = tokens.strings(&mut strings).filter(|()| tokens.next().is_none());
        found.map(|()| strings).ok_or_else(|| self.error(format!("needs {} in quotes", wanted())))
    }
}

/// Returns one bit that stands for a name, in any letter case.
#[inline]
fn sketch(name: &str) -> u64 {
    1 << ((5 * name.len() + usize::from(name.bytes().next().unwrap_or(0) % 32)) % 64)
}

/// The parameters of an entity. They remember which names were asked for.
pub(super) struct Params<'a> {
    pub entity: &'a Entity<'a>,
    own: Vec<Param<'a>>,
    /// The [`sketch`]es of their names and those of the defaults. Most names that are asked for are not there.
    sketches: u64,
    asked: RefCell<Vec<&'static str>>,
}

impl<'a> Params<'a> {
    pub fn new(entity: &'a Entity<'a>) -> Result<Self> {
        let own = Param::list(entity.place, entity.text, entity.gamut)?;
        let sketches = entity.defaults().iter().chain(&own).fold(0, |all, it| all | sketch(it.name));
        Ok(Self { entity, own, sketches, asked: Vec::with_capacity(ROOM_FOR_NAMES).into() })
    }

    /// Returns the last parameter of this name.
    #[inline]
    pub fn get(&self, name: &'static str) -> Option<Param<'a>> {
        self.asked.borrow_mut().push(name);
        if self.sketches & sketch(name) == 0 { None } else { self.search(name).copied() }
    }

    fn search(&self, name: &str) -> Option<&Param<'a>> {
        let has_name = |it: &&Param| it.name.eq_ignore_ascii_case(name);
        self.own.iter().rfind(has_name).or_else(|| self.entity.defaults().iter().rfind(has_name))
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
