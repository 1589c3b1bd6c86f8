//! A thing that a statement defines, before its parameters are read.

use std::{
    fmt::Display,
    path::{Path, PathBuf},
    sync::Arc,
};

use evenlight_io::{
    Error, Result,
    names::{quoted, unknown},
    paths,
};

use super::{
    files::Place,
    notes::Notes,
    params::{Param, Params},
    spectrum::{Gamut, NamedSpectra},
    statement::Directive,
};

/// What all the entities of a scene share.
pub(super) struct Context {
    pub folder: PathBuf,
    pub notes: Notes,
    pub spectra: NamedSpectra,
}

impl Context {
    pub fn new(path: &Path) -> Self {
        Self { folder: paths::folder_of(path).to_owned(), notes: Notes::default(), spectra: NamedSpectra::default() }
    }
}

#[derive(Clone)]
pub(super) struct Entity<'a> {
    pub context: &'a Context,
    pub place: Place<'a>,
    pub directive: Directive,
    /// Its type, such as `sphere`. That of a named material or medium is a parameter, and this is its name.
    pub kind: &'a str,
    /// The text of its parameters, and those that `Attribute` statements add.
    pub text: &'a str,
    pub defaults: Option<Arc<Vec<Param<'a>>>>,
    pub gamut: Gamut,
}

impl<'a> Entity<'a> {
    pub fn params(&self) -> Result<Params<'_>> {
        Params::new(self)
    }

    pub fn defaults(&self) -> &[Param<'a>] {
        self.defaults.as_ref().map_or(&[], |it| it)
    }

    /// Returns the one of the `known` names that `kind` is, in any letter case.
    pub fn one_of(&self, what: &str, kind: &str, known: &[&'static str]) -> Result<&'static str> {
        let trimmed = kind.trim();
        let found = known.iter().find(|it| it.eq_ignore_ascii_case(trimmed));
        found.copied().ok_or_else(|| self.place.error(unknown(what, kind, known)))
    }

    /// Tells apart the entities that come from the same text in different settings.
    pub fn setting(&self) -> (usize, Gamut) {
        (self.defaults.as_ref().map_or(0, |it| Arc::as_ptr(it).addr()), self.gamut)
    }

    /// The cause continues a sentence about it.
    pub fn error(&self, cause: impl Display) -> Error {
        self.place.error(self.about(cause))
    }

    pub fn warn(&self, cause: impl Display) {
        self.context.notes.add(self.place, self.about(cause));
    }

    fn about(&self, cause: impl Display) -> String {
        format!("the {} {} {cause}", self.directive.name(), quoted(self.kind))
    }
}
