//! A scene's files as one list of objects, with includes, variables and references resolved.

use std::{
    cell::RefCell,
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
};

use evenlight_io::{
    Error, ErrorKind, Faults, Result,
    names::{quoted, unknown},
    paths,
    text::Source,
};

use super::{
    element::{Element, Place},
    legacy,
    value::{self, Value},
    variables::Variables,
};
use crate::limits::{MAX_XML_BYTES, MAX_XML_FILES, MAX_XML_NESTING, MAX_XML_PATHS};

/// The tags that declare a plugin.
const OBJECTS: &[&str] = &[
    "bsdf",
    "emitter",
    "film",
    "integrator",
    "medium",
    "phase",
    "rfilter",
    "sampler",
    "sensor",
    "shape",
    "texture",
    "volume",
];
/// The tags that are neither plugins nor values.
const DIRECTIVES: &[&str] = &["alias", "default", "include", "path", "ref"];

/// A plugin as the file declares it.
pub(super) struct Object {
    pub tag: String,
    /// The plugin's name.
    pub kind: String,
    pub entries: Vec<Entry>,
    pub place: Place,
}

/// A property or a child of an object.
pub(super) struct Entry {
    /// The property's name, which is empty for a child that has none.
    pub name: String,
    pub value: Value,
    pub place: Place,
}

/// All objects of a scene.
#[derive(Default)]
pub(super) struct Document {
    pub objects: Vec<Object>,
    /// The index of the `<scene>`.
    pub root: usize,
    /// Whether its first file is written for Mitsuba 0.5 or 0.6.
    pub is_old: bool,
    pub warnings: RefCell<Vec<String>>,
    pub faults: RefCell<Faults>,
    /// The search path: the latest `<path>` first, and the scene's folder last.
    folders: Vec<PathBuf>,
}

impl Document {
    pub fn read(path: &Path, definitions: &[(&str, &str)]) -> Result<Self> {
        let document = Self { folders: vec![paths::folder_of(path).into()], ..Self::default() };
        let variables = Variables::new(definitions);
        let mut builder = Builder { document, variables, ids: HashMap::new(), open: Vec::new(), bytes: 0, files: 0 };
        let root = builder.open(path)?;
        if root.tag != "scene" {
            return Err(root.error("is the root element, which must be <scene>"));
        }
        builder.document.root = builder.object(root, 0)?;
        let misspelt = |cause| Error::in_file(path, cause).with_kind(ErrorKind::InvalidArgument);
        builder.variables.check_used().map_err(misspelt)?;
        builder.link()
    }

    /// Finds a file in the search path, or else beside the file that gave the name.
    pub fn find(&self, name: &str, place: &Place) -> Result<PathBuf> {
        let folders = self.folders.iter().map(PathBuf::as_path).chain([paths::folder_of(&place.file)]);
        let mut attempts = folders.map(|folder| paths::resolve(folder, name));
        let first = attempts.next().expect("there is the scene's folder");
        first.or_else(|cause| attempts.find_map(|found| found.ok()).ok_or_else(|| place.error(cause)))
    }
}

/// The state of a document while its files are read.
struct Builder {
    document: Document,
    variables: Variables,
    ids: HashMap<String, usize>,
    /// The chain of files that include one another.
    open: Vec<PathBuf>,
    bytes: u64,
    files: usize,
}

impl Builder {
    fn open(&mut self, path: &Path) -> Result<Element> {
        let source = Source::read(path, MAX_XML_BYTES)?;
        self.open.push(paths::canonical(path));
        (self.bytes, self.files) = (self.bytes + source.text.len() as u64, self.files + 1);
        let mut root = Element::parse(&source)?;
        self.document.is_old |= legacy::upgrade_if_old(&mut root)? && self.files == 1;
        Ok(root)
    }

    fn substitute(&mut self, element: &mut Element) -> Result<()> {
        let done = element.attributes.iter_mut().try_for_each(|(_, text)| self.variables.substitute(text));
        done.map_err(|cause| element.error(cause))
    }

    /// Adds an object after its children, and returns its index.
    fn object(&mut self, mut element: Element, depth: usize) -> Result<usize> {
        element.allow(&["type", "id", "name"])?;
        let kind = if depth == 0 { "" } else { element.required("type")? }.to_owned();
        let mut entries = Vec::new();
        for child in std::mem::take(&mut element.children) {
            self.child(child, &mut entries, depth + 1)?;
        }
        if self.document.is_old {
            self.keep_last_values(&mut entries);
        }
        let mut names = HashSet::new();
        let mut values = entries.iter().filter(|entry| depth > 0 && !entry.name.is_empty());
        if let Some(again) = values.find(|entry| !names.insert(&entry.name)) {
            return Err(again.place.error(format!("the property {} is given twice", quoted(&again.name))));
        }
        let index = self.document.objects.len();
        element.get("id").map_or(Ok(()), |id| self.name(id, index, &element))?;
        self.document.objects.push(Object { tag: element.tag, kind, entries, place: element.place });
        Ok(index)
    }

    /// Lets the last value of a name win, as Mitsuba 0.6 does.
    fn keep_last_values(&mut self, entries: &mut Vec<Entry>) {
        let mut names = HashSet::new();
        entries.reverse();
        entries.retain(|Entry { name, value, place }| {
            let stays = matches!(value, Value::Object(_) | Value::Reference(_)) || names.insert(name.clone());
            let warning = || place.error(format!("the property {} is given again, and the last counts", quoted(name)));
            self.document.warnings.get_mut().extend((!stays).then(|| warning().to_string()));
            stays
        });
        entries.reverse();
    }

    /// Registers an id, which must be new.
    fn name(&mut self, id: &str, index: usize, element: &Element) -> Result<()> {
        let Some(earlier) = self.ids.insert(id.into(), index) else { return Ok(()) };
        let Place { file, line } = &self.document.objects[earlier].place;
        Err(element.error(format!("repeats the id {} of {}:{line}", quoted(id), file.display())))
    }

    fn child(&mut self, mut element: Element, entries: &mut Vec<Entry>, depth: usize) -> Result<()> {
        if depth > MAX_XML_NESTING {
            return Err(element.error(format!("is nested or included over the limit of {MAX_XML_NESTING} deep")));
        }
        self.substitute(&mut element)?;
        let (name, place) = (element.get("name").unwrap_or_default().to_owned(), element.place.clone());
        let value = match element.tag.as_str() {
            "include" => return self.include(&element, entries, depth),
            "alias" | "default" | "path" => return self.declare(&element),
            "ref" => element.leaf(&["id", "name"]).and(element.required("id")).map(|id| Value::Reference(id.into()))?,
            "spectrum" if element.get("type").is_some() => Value::Object(self.object(element, depth)?),
            tag if OBJECTS.contains(&tag) => Value::Object(self.object(element, depth)?),
            tag if value::TAGS.contains(&tag) => {
                element.children.iter_mut().try_for_each(|step| self.substitute(step))?;
                Value::parse(&element)?
            }
            tag => return Err(place.error(unknown("element", tag, &[OBJECTS, DIRECTIVES, value::TAGS].concat()))),
        };
        entries.push(Entry { name, value, place });
        Ok(())
    }

    /// Carries out an `<alias>`, a `<default>` or a `<path>`.
    fn declare(&mut self, element: &Element) -> Result<()> {
        match element.tag.as_str() {
            "alias" => {
                element.leaf(&["id", "as"])?;
                let index = lookup(&self.ids, element.required("id")?, &element.place)?;
                self.name(element.required("as")?, index, element)
            }
            "default" => {
                element.leaf(&["name", "value"])?;
                let (name, value) = (element.required("name")?, element.required("value")?);
                self.variables.set_default(name, value).map_err(|cause| element.error(cause))
            }
            _ => {
                element.leaf(&["value"])?;
                let name = element.required("value")?;
                let beside = paths::resolve(paths::folder_of(&element.place.file), name);
                let folder = beside.or_else(|_| self.document.find(name, &element.place))?;
                self.document.folders.retain(|known| *known != folder);
                self.document.folders.insert(0, folder);
                if self.document.folders.len() > MAX_XML_PATHS {
                    return Err(element.error(format!("is over the limit of {MAX_XML_PATHS} folders to search")));
                }
                Ok(())
            }
        }
    }

    fn include(&mut self, element: &Element, entries: &mut Vec<Entry>, depth: usize) -> Result<()> {
        element.leaf(&["filename", "name"])?;
        let name = element.required("filename")?;
        let path = self.document.find(name, &element.place)?;
        if path.canonicalize().is_ok_and(|path| self.open.contains(&path)) {
            return Err(element.error(format!("makes a cycle: {} includes itself", quoted(name))));
        }
        let mut root = self.open(&path)?;
        if self.bytes > MAX_XML_BYTES || self.files > MAX_XML_FILES {
            let limit = format!("{MAX_XML_FILES} files or {} MiB", MAX_XML_BYTES >> 20);
            return Err(element.error(format!("takes the scene over the limit of {limit}")));
        }
        if let Some(name) = element.get("name") {
            root.attributes.insert(0, ("name".into(), name.into()));
        }
        let children = if root.tag == "scene" { root.children } else { vec![root] };
        children.into_iter().try_for_each(|child| self.child(child, entries, depth + 1))?;
        self.open.pop();
        Ok(())
    }

    /// Resolves the references. It is done last, since a reference may come before its object.
    fn link(mut self) -> Result<Document> {
        for entry in self.document.objects.iter_mut().flat_map(|object| &mut object.entries) {
            if let Value::Reference(id) = &entry.value {
                entry.value = Value::Object(lookup(&self.ids, id, &entry.place)?);
            }
        }
        Ok(self.document)
    }
}

fn lookup(ids: &HashMap<String, usize>, id: &str, place: &Place) -> Result<usize> {
    ids.get(id).copied().ok_or_else(|| {
        let mut known: Vec<&str> = ids.keys().map(String::as_str).collect();
        known.sort_unstable();
        place.error(unknown("id", id, &known))
    })
}
