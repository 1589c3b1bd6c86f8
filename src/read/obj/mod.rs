//! Wavefront OBJ.
//!
//! The text is cut into chunks of whole statements, which are read in parallel, twice: first for their vertex data,
//! then, when every index has a meaning, for their faces.

mod faces;
mod notes;
mod statements;
mod vertices;
mod weld;

use std::path::Path;

use rayon::prelude::*;

use self::{notes::Notes, vertices::Vertices};
use super::{asset::Asset, bitmap::Bitmaps, limits::MAX_MESH_BYTES, mesh::Smoothing, text::Source};
use crate::{Error, Result};

/// What is wrong, and the part of the text where it is.
struct Fault<'a> {
    at: &'a str,
    cause: String,
}

pub(super) fn read(
    path: &Path,
    smoothing: Smoothing,
    _: Option<&mut Bitmaps>,
    warnings: &mut Vec<String>,
) -> Result<Asset> {
    let mut source = Source::read(path, MAX_MESH_BYTES)?;
    source.text = statements::normalise(source.text);
    let chunks = statements::chunks(&source.text);
    let locate = |fault: Fault| source.error(source.offset_of(fault.at), fault.cause);

    // Results are gathered in order, so that the fault reported does not depend on the threads.
    let mut vertices = Vertices::default();
    let mut starts = Vec::with_capacity(chunks.len());
    for part in chunks.par_iter().map(|chunk| vertices::read(chunk)).collect::<Vec<_>>() {
        starts.push(vertices.state());
        vertices.append(part.map_err(locate)?);
    }

    let mut notes = Notes::default();
    let mut triangles = Vec::with_capacity(chunks.len());
    let parts = chunks.par_iter().zip(starts).map(|(chunk, start)| faces::read(chunk, start, &vertices));
    for part in parts.collect::<Vec<_>>() {
        let part = part.map_err(locate)?;
        triangles.push(part.triangles);
        notes.append(part.notes);
    }
    if triangles.iter().all(Vec::is_empty) {
        return Err(Error::in_file(path, format!("there are no faces: {}", notes.why_no_faces(&vertices))));
    }
    warnings.extend(notes.into_warnings(&source));
    drop(source);
    Ok(Asset::of_parts(
        weld::weld(&vertices, triangles, smoothing),
        Default::default(),
        &Default::default(),
        Vec::new(),
    ))
}
