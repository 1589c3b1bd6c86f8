//! The container: JSON, buffers, URIs, and the extensions that a file asks for.

use std::{
    borrow::Cow,
    cell::{Cell, OnceCell, RefCell},
    collections::BTreeSet,
    io::{self, Read},
    path::{Path, PathBuf},
};

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use evenlight_io::{
    Error, Result,
    names::quoted,
    paths,
    text::{self, Source},
};
use gltf::json::Root;
use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::{Outcome, draco, meshopt};
use crate::limits::MAX_MESH_BYTES;

/// The extensions that are read.
const UNDERSTOOD: &[&str] = &[
    draco::EXTENSION,
    meshopt::EXTENSIONS[0],
    meshopt::EXTENSIONS[1],
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
];

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// A parsed file, with its buffers and the warnings so far.
pub(super) struct Document {
    pub root: Root,
    pub folder: PathBuf,
    /// The buffers, each of which is read when it is first needed.
    buffers: Vec<OnceCell<Outcome<Vec<u8>>>>,
    /// The same for the buffer views that are compressed.
    views: Vec<OnceCell<Outcome<Vec<u8>>>>,
    /// The number of bytes that decompression has made.
    decoded: Cell<u64>,
    warnings: RefCell<BTreeSet<String>>,
}

/// Returns `list[index]`, or a message that the file has no such `what`.
pub(super) fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Outcome<&'a T> {
    list.get(index).ok_or_else(|| format!("there is no {what} {index}: the file has {}", list.len()))
}

impl Document {
    pub fn open(path: &Path) -> Result<Self> {
        let (source, binary) = match read_glb(path).map_err(|cause| Error::unreadable(path, cause))? {
            Some((json, binary)) => (Source::from_text(path, &json, MAX_MESH_BYTES)?, binary),
            None => (Source::read(path, MAX_MESH_BYTES)?, None),
        };
        let root = parse(&source)?;
        let mut buffers = vec![OnceCell::new(); root.buffers.len()];
        if let Some((binary, at)) = binary.zip(root.buffers.iter().position(|buffer| buffer.uri.is_none())) {
            buffers[at] = OnceCell::from(Ok(binary));
        }
        let (views, folder) = (vec![OnceCell::new(); root.buffer_views.len()], paths::folder_of(path).to_owned());
        let mut document = Self { root, folder, buffers, views, decoded: Cell::new(0), warnings: RefCell::default() };
        let prepared = document.check_extensions().and_then(|()| draco::expand(&mut document));
        prepared.map_err(|cause| Error::in_file(path, cause))?;
        Ok(document)
    }

    /// Refuses the required extensions that the geometry depends on, and warns of other unknown ones.
    fn check_extensions(&self) -> Outcome<()> {
        let Root { extensions_used: used, extensions_required: required, .. } = &self.root;
        let mut missing = BTreeSet::new();
        for name in used.iter().chain(required).filter(|name| !UNDERSTOOD.contains(&name.as_str())) {
            // These change how a surface looks, or how it moves, and the shapes can be read without them.
            let is_cosmetic =
                ["_materials_", "_texture_", "_lights_", "_animation_"].iter().any(|it| name.contains(it));
            if !is_cosmetic && required.contains(name) {
                missing.insert(quoted(name));
            }
            self.warn(format!("the extension {} is not supported, and is ignored", quoted(name)));
        }
        match Vec::from_iter(missing).as_slice() {
            [] => Ok(()),
            [one] => Err(format!("the file requires the extension {one}, which is not supported")),
            all => Err(format!("the file requires the extensions {}, which are not supported", all.join(", "))),
        }
    }

    pub fn warn(&self, cause: impl Into<String>) {
        self.warnings.borrow_mut().insert(cause.into());
    }

    pub fn into_warnings(self) -> BTreeSet<String> {
        self.warnings.into_inner()
    }

    /// Returns a buffer view's bytes, and its stride if it states one.
    pub fn view(&self, index: usize) -> Outcome<(&[u8], Option<usize>)> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let start = view.byte_offset.map_or(0, |offset| offset.0 as usize);
        let stored = self.range(view.buffer.value(), start, view.byte_length.0 as usize);
        let extensions = view.extensions.as_ref().map(|it| &it.others);
        let bytes = match meshopt::EXTENSIONS.iter().find_map(|&name| extensions?.get(name)) {
            Some(extension) if stored.is_err() => {
                self.views[index].get_or_init(|| meshopt::decode(self, extension)).as_deref().map_err(String::clone)
            }
            _ => stored,
        };
        let bytes = bytes.map_err(|cause| format!("buffer view {index}: {cause}"))?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0)))
    }

    /// Returns some bytes of a buffer.
    pub fn range(&self, index: usize, start: usize, length: usize) -> Outcome<&[u8]> {
        let buffer = item(&self.buffers, index, "buffer")?.get_or_init(|| self.load(index));
        let buffer = buffer.as_ref().map_err(|cause| format!("buffer {index}: {cause}"))?;
        let bytes = buffer.get(start..).and_then(|rest| rest.get(..length));
        bytes.ok_or_else(|| format!("it runs past the end of its buffer of {} bytes", buffer.len()))
    }

    /// Returns how many more bytes decompression may make.
    pub fn room_to_decode(&self) -> u64 {
        MAX_MESH_BYTES - self.decoded.get()
    }

    pub fn count_decoded(&self, bytes: usize) -> Outcome<()> {
        if bytes as u64 > self.room_to_decode() {
            return Err(format!("decompressed, the file is over the limit of {} MiB", MAX_MESH_BYTES >> 20));
        }
        self.decoded.update(|decoded| decoded + bytes as u64);
        Ok(())
    }

    /// Adds decompressed bytes as a buffer with one view, and returns the index of that.
    pub fn add_view(&mut self, bytes: Vec<u8>) -> Outcome<usize> {
        self.count_decoded(bytes.len())?;
        let view = serde_json::json!({ "buffer": self.buffers.len(), "byteLength": bytes.len() });
        self.root.buffer_views.push(serde_json::from_value(view).map_err(|cause| cause.to_string())?);
        self.buffers.push(OnceCell::from(Ok(bytes)));
        self.views.push(OnceCell::new());
        Ok(self.views.len() - 1)
    }

    fn load(&self, index: usize) -> Outcome<Vec<u8>> {
        let buffer = &self.root.buffers[index];
        match self.locate(buffer.uri.as_deref().ok_or("it has no `uri`, and no binary chunk holds it")?)? {
            Resource::Bytes(bytes) => Ok(bytes),
            Resource::File(name) => {
                read_bytes(&paths::resolve(&self.folder, &name)?).map_err(|cause| format!("{}: {cause}", quoted(&name)))
            }
        }
    }

    /// Decodes a data URI, or returns the name of the local file that a URI means.
    pub fn locate(&self, uri: &str) -> Outcome<Resource> {
        let after = |scheme: &str| uri.split_at_checked(scheme.len()).filter(|it| it.0.eq_ignore_ascii_case(scheme));
        if let Some((_, rest)) = after("data:") {
            let (kind, data) = rest.split_once(',').ok_or("the data URI has no comma")?;
            let mut bytes: Vec<u8> = percent_decode_str(data).collect();
            if kind.to_ascii_lowercase().ends_with("base64") {
                bytes.retain(|byte| !byte.is_ascii_whitespace());
                bytes = BASE64.decode(bytes).map_err(|cause| format!("the data URI is not base64: {cause}"))?;
            }
            return Ok(Resource::Bytes(bytes));
        }
        let name = after("file://").map_or(uri, |(_, name)| name);
        if name.contains("://") {
            return Err(format!("{} is not a local file, and nothing is downloaded", quoted(uri)));
        }
        // Some exporters do not encode, so a percent sign may stand for itself.
        let decoded = percent_decode_str(name).decode_utf8_lossy();
        let is_literal = paths::resolve(&self.folder, &decoded).is_err() && paths::resolve(&self.folder, name).is_ok();
        Ok(Resource::File(if is_literal { name.to_owned() } else { decoded.into_owned() }))
    }
}

/// The target of a URI.
pub(super) enum Resource {
    Bytes(Vec<u8>),
    File(String),
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let (file, size) = text::open(path, MAX_MESH_BYTES)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize)?;
    file.take(size).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Returns the JSON and the binary chunk, or `None` if the file is not GLB, whatever its name.
fn read_glb(path: &Path) -> io::Result<Option<(String, Option<Vec<u8>>)>> {
    let mut magic = Vec::new();
    text::open(path, MAX_MESH_BYTES)?.0.take(4).read_to_end(&mut magic)?;
    if magic != b"glTF" {
        return Ok(None);
    }
    let bytes = read_bytes(path)?;
    let word = |at: usize| bytes.get(at..).and_then(<[u8]>::first_chunk).map(|&word| u32::from_le_bytes(word) as usize);
    if let Some(version) = word(4).filter(|&version| version != 2) {
        return Err(io::Error::other(format!("this is GLB version {version}, and only 2 is supported")));
    }
    // The crate subtracts the header's size from this length unchecked.
    let whole = word(8).filter(|&length| length >= 20).and_then(|length| bytes.get(..length));
    let whole = whole.ok_or_else(|| io::Error::other("the file is cut short, or its header gives a wrong length"))?;
    let glb = gltf::Glb::from_slice(whole).map_err(|cause| io::Error::other(format!("damaged GLB: {cause}")))?;
    Ok(Some((String::from_utf8_lossy(&glb.json).into_owned(), glb.bin.map(Cow::into_owned))))
}

/// Parses the JSON, strictly at first and then with the repairs that exporters' files need.
fn parse(source: &Source) -> Result<Root> {
    let refuse = |error: &serde_json::Error| {
        Error::at_line(&source.path, error.line().max(1), format!("not valid glTF: {error}"))
    };
    let check_version = |version: &str| match version.split('.').next() {
        Some("2") => Ok(()),
        _ => Err(Error::in_file(&source.path, format!("this is glTF {}, and only 2 is supported", quoted(version)))),
    };
    let strict = match serde_json::from_str::<Root>(&source.text) {
        Ok(root) => return check_version(&root.asset.version).map(|()| root),
        Err(error) => error,
    };
    let mut json: Value = serde_json::from_str(&source.text).map_err(|error| refuse(&error))?;
    json["asset"]["version"].as_str().map_or(Ok(()), check_version)?;
    // The crate refuses some sound files: a scene with no nodes, and an animation of anything but a node.
    json.as_object_mut().and_then(|root| root.remove("animations"));
    for scene in json.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten() {
        scene.as_object_mut().map(|scene| scene.entry("nodes").or_insert(Value::Array(Vec::new())));
    }
    tidy(&mut json);
    serde_json::from_value(json).map_err(|error| match error.to_string() {
        cause if strict.to_string().starts_with(&cause) => refuse(&strict),
        cause => Error::in_file(&source.path, format!("not valid glTF: {cause}")),
    })
}

/// Drops null members and `extras`, which may be any value, and makes an integer of a number such as 3.0. The parser
/// has limited the depth.
fn tidy(json: &mut Value) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Object(members) => {
            members.retain(|key, member| !member.is_null() && key != "extras");
            members.values_mut().for_each(tidy);
        }
        _ => {
            if let Some(whole) = json.as_f64().filter(|&number| f64::from(number as u32) == number) {
                *json = Value::from(whole as u32);
            }
        }
    }
}
