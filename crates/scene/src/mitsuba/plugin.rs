//! One object of the document, which remembers what was asked of it.

use std::{
    cell::{Cell, RefCell},
    collections::HashSet,
    fmt::{self, Display},
    ops::RangeInclusive,
};

use evenlight_io::{
    Error, Result,
    names::{quoted, unknown},
};
use glam::DAffine3;

use super::{
    document::{Document, Entry, Object},
    property::Property,
    value::Value,
};

/// A view of one object, like Mitsuba's `Properties`.
pub(super) struct Plugin<'a> {
    /// The object's index, which identifies it among the many references to it.
    pub index: usize,
    document: &'a Document,
    object: &'a Object,
    /// Whether each entry has been read.
    used: Vec<Cell<bool>>,
    /// The names that were asked for, which a message offers for a misspelt one.
    asked: RefCell<Vec<&'static str>>,
}

impl<'a> Plugin<'a> {
    pub fn new(document: &'a Document, index: usize) -> Self {
        let object = &document.objects[index];
        Self { index, document, object, used: vec![Cell::new(false); object.entries.len()], asked: RefCell::default() }
    }

    pub fn tag(&self) -> &'a str {
        &self.object.tag
    }

    pub fn kind(&self) -> &'a str {
        &self.object.kind
    }

    /// Returns an error whose `cause` continues a sentence that starts with the plugin.
    pub fn error(&self, cause: impl Display) -> Error {
        self.object.place.error(format!("{self} {cause}"))
    }

    pub fn warn(&self, cause: impl Display) {
        self.document.warnings.borrow_mut().push(self.error(cause).to_string());
    }

    /// Returns what `read` gives, or records its error so that the reading can go on and find the scene's other faults.
    pub fn attempt<T>(&self, read: impl FnOnce() -> Result<T>) -> Option<T> {
        let is_full = self.document.faults.borrow().is_full();
        let result = (!is_full).then(read)?;
        self.document.faults.borrow_mut().keep(result)
    }

    /// Returns the file and the line that declare it.
    pub fn place(&self) -> String {
        format!("{}:{}", self.object.place.file.display(), self.object.place.line)
    }

    /// Returns whether the scene is written for Mitsuba 0.5 or 0.6.
    pub fn is_old(&self) -> bool {
        self.document.is_old
    }

    /// Returns the textures among its descendants.
    pub fn textures_within(&self) -> Vec<Plugin<'a>> {
        let (mut pending, mut seen, mut found) = (vec![self.index], HashSet::new(), Vec::new());
        while let Some(index) = pending.pop() {
            let object = &self.document.objects[index];
            found.extend((object.tag == "texture").then(|| Self::new(self.document, index)));
            pending.extend(object.entries.iter().filter_map(|it| self.object_in(it)).filter(|&it| seen.insert(it)));
        }
        found
    }

    /// Returns whether a texture that follows the uv coordinates is among its descendants.
    pub fn holds_pattern(&self) -> bool {
        self.textures_within().iter().any(|texture| ["bitmap", "checkerboard"].contains(&texture.kind()))
    }

    /// Returns the object with this `tag` that a property holds, or `None` if it is absent or a plain value.
    pub fn named_child(&self, name: &'static str, tag: &str) -> Result<Option<Plugin<'a>>> {
        let Some((property, index)) = self.get(name).and_then(|it| Some((it, self.object_in(it.entry)?))) else {
            return Ok(None);
        };
        let child = Self::new(self.document, index);
        if child.tag() == tag {
            Ok(Some(child))
        } else {
            Err(property.error(format!("must be a <{tag}>, not {child}")))
        }
    }

    pub fn unsupported(&self, supported: &[&str]) -> Error {
        self.error(format!("is not supported (supported: {})", supported.join(", ")))
    }

    /// Returns a property, and marks it as read.
    pub fn get(&self, name: &'static str) -> Option<Property<'a>> {
        self.asked.borrow_mut().push(name);
        let at = self.object.entries.iter().position(|entry| entry.name == name)?;
        self.used[at].set(true);
        Some(Property { document: self.document, entry: &self.object.entries[at] })
    }

    pub fn required(&self, name: &'static str) -> Result<Property<'a>> {
        self.get(name).ok_or_else(|| self.error(format!("needs the property `{name}`")))
    }

    /// Checks that at most one of two properties is given.
    pub fn either(&self, first: &'static str, second: &'static str) -> Result<()> {
        let both = self.get(first).and(self.get(second));
        both.map_or(Ok(()), |second| Err(second.error(format!("cannot be given together with `{first}`"))))
    }

    /// Accepts properties that have no bearing on the image that Mitsuba converges to.
    pub fn ignore(&self, names: &[&'static str]) {
        names.iter().for_each(|name| _ = self.get(name));
    }

    pub fn boolean(&self, name: &'static str, default: bool) -> Result<bool> {
        self.get(name).map_or(Ok(default), Property::boolean)
    }

    pub fn number(&self, name: &'static str, default: f64, range: RangeInclusive<f64>) -> Result<f64> {
        self.get(name).map_or(Ok(default), |property| property.number(range))
    }

    pub fn count(&self, name: &'static str, default: u32, range: RangeInclusive<u32>) -> Result<u32> {
        let range = i64::from(*range.start())..=i64::from(*range.end());
        self.get(name).map_or(Ok(default), |property| Ok(property.integer(range)? as u32))
    }

    /// Reads one of the named `options`, of which the first is the default.
    pub fn choice<T: Copy>(&self, name: &'static str, options: &[(&str, T)]) -> Result<T> {
        self.get(name).map_or(Ok(options[0].1), |property| property.choice(options))
    }

    pub fn transform(&self, name: &'static str) -> Result<DAffine3> {
        self.get(name).map_or(Ok(DAffine3::IDENTITY), Property::transform)
    }

    /// Returns the objects of one kind that it holds or refers to, whatever their names.
    pub fn children(&self, tag: &'static str) -> impl Iterator<Item = Plugin<'a>> {
        self.object.entries.iter().zip(&self.used).filter_map(move |(entry, used)| {
            let index = self.object_in(entry).filter(|&index| self.document.objects[index].tag == tag)?;
            used.set(true);
            Some(Self::new(self.document, index))
        })
    }

    pub fn child(&self, tag: &'static str) -> Result<Option<Plugin<'a>>> {
        let mut children = self.children(tag);
        let first = children.next();
        children.next().map_or(Ok(first), |_| Err(self.error(format!("has more than one <{tag}>"))))
    }

    pub fn required_child(&self, tag: &'static str) -> Result<Plugin<'a>> {
        self.child(tag)?.ok_or_else(|| self.error(format!("needs a <{tag}>")))
    }

    fn object_in(&self, entry: &Entry) -> Option<usize> {
        if let Value::Object(index) = entry.value { Some(index) } else { None }
    }

    /// Records a fault for each entry that was not asked for. As in Mitsuba 0.6, a stray value in one of its files is
    /// only a warning.
    pub fn finish(&self) {
        let mut known = self.asked.take();
        known.sort_unstable();
        known.dedup();
        for (entry, _) in self.object.entries.iter().zip(&self.used).filter(|(_, used)| !used.get()) {
            let child = self.object_in(entry).map(|index| Self::new(self.document, index));
            let fault = entry.place.error(match &child {
                Some(child) if entry.name.is_empty() || !["texture", "spectrum"].contains(&child.tag()) => {
                    format!("{child} is not supported in {self}")
                }
                _ => format!("{self} has an {}", unknown("property", &entry.name, &known)),
            });
            if self.is_old() && child.is_none() {
                self.document.warnings.borrow_mut().push(format!("{fault}; it is ignored"));
            } else {
                self.attempt::<()>(|| Err(fault));
            }
        }
    }
}

impl Display for Plugin<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.tag() {
            "scene" => formatter.write_str("the scene"),
            tag => write!(formatter, "the {tag} {}", quoted(self.kind())),
        }
    }
}
