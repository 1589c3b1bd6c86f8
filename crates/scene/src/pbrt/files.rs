//! The text of a scene: its own file and all that it includes, each read once.

use std::{
    collections::HashMap,
    fmt::Display,
    path::{Path, PathBuf},
    sync::OnceLock,
};

use evenlight_io::{Error, Result, paths, text::Source};
use memchr::memchr_iter;

use super::{
    lexer::{Lexer, Token, unescaped},
    statement::{self, Directive, Statement},
};
use crate::{
    gzip,
    limits::{MAX_PBRT_BYTES, MAX_PBRT_INCLUDE_NESTING},
};

/// Lines are counted ahead for stretches of this many bytes.
const STRETCH: usize = 1 << 11;

pub(super) struct File {
    source: Source,
    statements: Vec<Statement>,
    /// The number of the file that each `Include` and `Import` names, in their order.
    pub includes: Vec<usize>,
    /// Whether it is included more than once, or by a file that is.
    is_repeated: bool,
    /// The number of line breaks before each stretch.
    breaks: OnceLock<Vec<usize>>,
}

impl File {
    /// Yields each statement that `is_wanted`: its directive, its place, and the text that follows the directive.
    pub fn statements(
        &self,
        is_wanted: impl Fn(Directive) -> bool,
    ) -> impl Iterator<Item = (Directive, Place<'_>, &str)> {
        self.statements.iter().enumerate().filter(move |it| is_wanted(it.1.directive())).map(|(number, statement)| {
            let (directive, offset, text) = (statement.directive(), statement.offset(), &self.source.text);
            let end = self.statements.get(number + 1).map_or(text.len(), |next| next.offset());
            (directive, Place { file: self, offset }, &text[offset + directive.name().len()..end])
        })
    }

    pub fn count(&self, directive: Directive) -> usize {
        self.statements.iter().filter(|it| it.directive() == directive).count()
    }

    pub fn end(&self) -> Place<'_> {
        Place { file: self, offset: self.source.text.trim_end().len() }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    file: &'a File,
    offset: usize,
}

impl<'a> Place<'a> {
    /// Returns the place of `part`, which is a slice of the same file.
    pub fn of(self, part: &str) -> Self {
        Self { offset: self.file.source.offset_of(part), ..self }
    }

    /// Returns the text from the start of `first` to the end of `last`, which are slices of the same file.
    pub fn span(self, first: &str, last: &str) -> &'a str {
        self.file.source.text[self.of(first).offset..self.of(last).offset + last.len()].trim_ascii_end()
    }

    pub fn path(self) -> &'a Path {
        &self.file.source.path
    }

    pub fn is_repeated(self) -> bool {
        self.file.is_repeated
    }

    /// Returns a key that sorts places by file and line.
    pub fn order(self) -> (&'a Path, usize) {
        (self.path(), self.offset)
    }

    pub fn line(self) -> usize {
        let (bytes, count) = (self.file.source.text.as_bytes(), |bytes| memchr_iter(b'\n', bytes).count());
        let sums =
            || bytes.chunks(STRETCH).scan(0, |sum, stretch| Some(*sum + count(stretch)).inspect(|it| *sum = *it));
        let before = self.file.breaks.get_or_init(|| [0].into_iter().chain(sums()).collect())[self.offset / STRETCH];
        1 + before + count(&bytes[self.offset / STRETCH * STRETCH..self.offset])
    }

    pub fn error(self, cause: impl Display) -> Error {
        Error::at_line(self.path(), self.line(), cause)
    }

    /// Finds a file that is named here. As in pbrt, that is from the scene's `folder`, or else from this file's.
    pub fn find(self, folder: &Path, name: &str) -> Result<PathBuf> {
        let find = |folder| paths::resolve_file(folder, &unescaped(name));
        find(folder).or_else(|cause| find(paths::folder_of(self.path())).map_err(|_| self.error(cause)))
    }
}

/// The scene's own file is the last.
pub(super) struct Files(pub Vec<File>);

/// What a file comes to with its includes.
#[derive(Clone, Copy)]
struct Reach {
    number: usize,
    bytes: u64,
    depth: usize,
}

impl Files {
    pub fn read(path: &Path) -> Result<Self> {
        let mut loader = Loader { folder: paths::folder_of(path), files: Vec::new(), known: HashMap::new(), bytes: 0 };
        loader.load(path, 0)?;
        // A file comes after all that it includes.
        let (mut files, mut uses) = (loader.files, vec![0usize; loader.known.len()]);
        for (number, file) in files.iter_mut().enumerate().rev() {
            file.is_repeated = uses[number] > 1;
            file.includes.iter().for_each(|&inner| uses[inner] += 1 + usize::from(file.is_repeated));
        }
        Ok(Self(files))
    }
}

struct Loader<'a> {
    folder: &'a Path,
    files: Vec<File>,
    /// The files by their canonical paths. One that is still being read is `None`.
    known: HashMap<PathBuf, Option<Reach>>,
    /// Their size so far, counting each once.
    bytes: u64,
}

impl Loader<'_> {
    /// Reads a file that lies `depth` includes deep.
    fn load(&mut self, path: &Path, depth: usize) -> Result<Reach> {
        let source = gzip::read_text(path, MAX_PBRT_BYTES)?;
        let statements = statement::find_all(&source)?;
        let file = File { source, statements, includes: Vec::new(), is_repeated: false, breaks: OnceLock::new() };
        self.known.insert(paths::canonical(path), None);
        self.bytes += file.source.text.len() as u64;

        let (mut includes, mut by_name) = (Vec::new(), HashMap::new());
        let mut reach = Reach { number: 0, bytes: file.source.text.len() as u64, depth: 0 };
        for (directive, place, text) in file.statements(|it| matches!(it, Directive::Include | Directive::Import)) {
            let mut tokens = Lexer(text);
            let (Some(Token::Quoted(name)), None) = (tokens.next(), tokens.next()) else {
                return Err(place.error(format!("`{}` needs one file name in quotes", directive.name())));
            };
            let inner = by_name.get(name).copied().map_or_else(|| self.include(place, name, depth + 1), Ok)?;
            by_name.insert(name, inner);
            includes.push(inner.number);
            (reach.bytes, reach.depth) = (reach.bytes + inner.bytes, reach.depth.max(inner.depth + 1));
            if reach.bytes.max(self.bytes) > MAX_PBRT_BYTES {
                let limit = MAX_PBRT_BYTES >> 30;
                return Err(
                    place.error(format!("the scene's text, with each include, is over the limit of {limit} GiB"))
                );
            }
        }
        reach.number = self.files.len();
        self.files.push(File { includes, ..file });
        self.known.insert(paths::canonical(path), Some(reach));
        Ok(reach)
    }

    fn include(&mut self, place: Place, name: &str, depth: usize) -> Result<Reach> {
        let path = place.find(self.folder, name)?;
        let known = self.known.get(&paths::canonical(&path)).copied();
        if depth + known.flatten().map_or(0, |it| it.depth) > MAX_PBRT_INCLUDE_NESTING {
            return Err(place.error(format!("includes are nested over the limit of {MAX_PBRT_INCLUDE_NESTING} deep")));
        }
        match known {
            Some(reach) => reach.ok_or_else(|| place.error(format!("{} includes itself", path.display()))),
            None => self.load(&path, depth),
        }
    }
}
