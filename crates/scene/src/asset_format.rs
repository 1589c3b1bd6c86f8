//! The formats of model files, and the reader of each.

use std::{io::Read, path::Path};

use evenlight_io::{Result, paths, text};

use crate::{asset::Asset, bitmap::Bitmaps, gltf, gzip, mesh::Smoothing, obj, ply, stl};

/// The formats, as messages list them.
pub(super) const NAMES: &str = "OBJ, PLY, STL, glTF or GLB";

/// The reader of one format. It takes a path and a list for warnings, and need not read materials without bitmaps.
pub(super) type Reader = fn(&Path, Smoothing, Option<&mut Bitmaps>, &mut Vec<String>) -> Result<Asset>;

/// Returns the reader for a path's extension, or `None` if that is not a model's.
pub(super) fn reader(path: &Path) -> Option<Reader> {
    if gzip::inner_extension(path) == "ply" { Some(ply::read) } else { named(&paths::extension(path)) }
}

/// Returns the reader for an extension in lower case.
pub(super) fn named(extension: &str) -> Option<Reader> {
    Some(match extension {
        "gltf" | "glb" => gltf::read,
        "obj" => obj::read,
        "ply" => ply::read,
        "stl" => stl::read,
        _ => return None,
    })
}

/// Returns the reader for a file that has a signature, whatever its name.
pub(super) fn recognized(path: &Path) -> Option<Reader> {
    let (file, length) = text::open(path, u64::MAX).ok()?;
    let mut start = Vec::new();
    file.take(stl::HEADER_BYTES as u64).read_to_end(&mut start).ok()?;
    named(match start[..] {
        [b'g', b'l', b'T', b'F', ..] => "glb",
        [b'p', b'l', b'y', b'\r' | b'\n', ..] => "ply",
        _ if stl::stated_length(&start) == Some(length) || start.starts_with(b"solid ") => "stl",
        _ => return None,
    })
}
