//! Stanford PLY, as text or as binary data in either byte order, and perhaps gzipped.

mod assemble;
mod attributes;
mod elements;
mod header;
mod record;
mod values;

use std::{
    io::{BufReader, Read},
    path::Path,
};

use evenlight_io::{
    Error, Result,
    names::quoted,
    paths,
    text::{self, Source},
};
use glam::DVec3;

use self::{
    elements::Polygons,
    header::{Format, Header, MAX_HEADER_BYTES},
    values::{Binary, Text, Values},
};
use super::{
    asset::{Asset, Surface},
    bitmap::Bitmaps,
    gzip,
    limits::MAX_MESH_BYTES,
    mesh::Smoothing,
};
use crate::description::{Material, Mesh, Model, Pattern, Texture};

/// The contents of the data after the header.
#[derive(Default)]
struct Body {
    vertices: Mesh,
    origin: DVec3,
    polygons: Polygons,
}

/// Reads a PLY file. Without `bitmaps`, no texture is read.
pub(super) fn read(
    path: &Path,
    smoothing: Smoothing,
    bitmaps: Option<&mut Bitmaps>,
    warnings: &mut Vec<String>,
) -> Result<Asset> {
    read_with(path, smoothing, bitmaps, &[], warnings)
}

/// Does the same, and keeps those of the `wanted` attributes that the file has.
pub(super) fn read_with(
    path: &Path,
    smoothing: Smoothing,
    bitmaps: Option<&mut Bitmaps>,
    wanted: &[String],
    warnings: &mut Vec<String>,
) -> Result<Asset> {
    let (header, Body { vertices, origin, polygons }) = read_file(path, wanted, warnings)?;
    let (mesh, mut runs) = assemble::assemble(vertices, &polygons, smoothing).map_err(|it| Error::in_file(path, it))?;
    if mesh.triangles.is_empty() {
        return Err(Error::in_file(path, "there are no faces of three or more corners, only points and lines"));
    }
    if polygons.sizes.iter().any(|&size| size < 3) {
        warnings.push(Error::in_file(path, "faces of fewer than three corners are skipped").to_string());
    }
    drop(polygons);

    let mut surfaces = Vec::new();
    if let Some(bitmaps) = bitmaps.filter(|_| !mesh.uvs.is_empty()) {
        for (line, name) in header.textures.iter().take(MAX_TEXTURES) {
            let found = paths::resolve_moved(paths::folder_of(path), name);
            let blame = |cause| Error::at_line(path, *line, format!("the texture is left out: {cause}"));
            let bitmap = found.map_err(blame).and_then(|file| bitmaps.get_found(&file, blame));
            surfaces.push(bitmap.map_err(|fault| warnings.push(fault.to_string())).ok().map(|bitmap| {
                let texture = Texture { pattern: Pattern::image(bitmap, true), to_pattern: Texture::UPRIGHT };
                Surface { material: Material::new(Model::Diffuse, texture), emission: 0.0.into() }
            }));
        }
    }
    runs.relabel(|texture| texture.min(surfaces.len()));
    Ok(Asset::of_parts(mesh, origin, &runs, surfaces))
}

/// The most textures that are read. Each missing one costs a search of its folder.
const MAX_TEXTURES: usize = 4096;

fn read_file(path: &Path, wanted: &[String], warnings: &mut Vec<String>) -> Result<(Header, Body)> {
    let unreadable = |cause| Error::unreadable(path, cause);
    let inflated = gzip::inflate(path, MAX_MESH_BYTES)?;
    let (mut file, size): (Box<dyn Read>, u64) = match &inflated {
        Some(bytes) => (Box::new(&bytes[..]), bytes.len() as u64),
        None => text::open(path, MAX_MESH_BYTES).map(|(file, size)| (Box::new(file) as _, size)).map_err(unreadable)?,
    };
    let mut head = Vec::new();
    file.by_ref().take(MAX_HEADER_BYTES as u64).read_to_end(&mut head).map_err(unreadable)?;
    let is_wide = head.iter().take(4).any(|&byte| byte == 0);
    if !is_wide {
        let header = Header::parse(path, &head)?;
        header.check_counts(path, size.saturating_sub(header.length as u64))?;
        if header.format != Format::Text {
            let bytes = BufReader::with_capacity(1 << 16, head[header.length..].chain(file));
            let mut values = Binary { path, bytes, big_endian: header.format == Format::BigEndian };
            return read_body(path, &header, wanted, &mut values, warnings).map(|body| (header, body));
        }
    }
    drop(file);
    let source =
        inflated.map_or_else(|| Source::read(path, MAX_MESH_BYTES), |bytes| Source::from_bytes(path, bytes))?;
    let header = Header::parse(path, source.text.as_bytes())?;
    let rest = source.text.get(header.length..).filter(|_| header.format == Format::Text);
    let rest = rest.ok_or_else(|| Error::in_file(path, "the file was saved as text, which has damaged it"))?;
    header.check_counts(path, rest.len() as u64)?;
    let mut values = Text { source: &source, rest, record: header.length };
    read_body(path, &header, wanted, &mut values, warnings).map(|body| (header, body))
}

fn read_body(
    path: &Path,
    header: &Header,
    wanted: &[String],
    values: &mut impl Values,
    warnings: &mut Vec<String>,
) -> Result<Body> {
    let find = |name| header.elements.iter().find(|element| element.name == name && element.count > 0);
    let vertices = find("vertex").ok_or_else(|| Error::in_file(path, "there are no vertices"))?;
    let Some(faces) = find("face").or(find("tristrips")) else {
        let cause = "there are no faces: the file is a point cloud, which has no surface to render; make a mesh of it";
        return Err(Error::in_file(path, cause));
    };
    let position = record::components(vertices, elements::POSITION)
        .ok_or_else(|| Error::at_line(path, vertices.line, "vertices need the properties `x`, `y` and `z`"))?;
    let indices = faces
        .find(elements::INDICES, true)
        .ok_or_else(|| Error::at_line(path, faces.line, "faces need the list property `vertex_indices`"))?;

    for (element, prefix) in [(vertices, "vertex_"), (faces, "face_")] {
        for name in attributes::Columns::new(element, prefix, wanted).integer_colors(element) {
            let cause = format!(
                "{} holds integers, which are used as they are, as in Mitsuba; \
                 a `scale` of 0.003922 on the texture makes 255 white",
                quoted(name)
            );
            warnings.push(Error::at_line(path, element.line, cause).to_string());
        }
    }

    let mut body = Body::default();
    for element in &header.elements {
        if element.line == vertices.line {
            (body.vertices, body.origin) = elements::vertices(element, position, wanted, values)?;
        } else if element.line == faces.line {
            body.polygons = match element.name.as_str() {
                "face" => elements::faces(element, indices, vertices.count, wanted, values),
                _ => elements::strips(element, indices, vertices.count, values),
            }?;
        } else {
            if element.count > 0 && ["vertex", "face", "tristrips"].contains(&element.name.as_str()) {
                let cause = "only one element of vertices and one of faces or strips are read, so this is skipped";
                warnings.push(Error::at_line(path, element.line, cause).to_string());
            }
            record::each(element, values, |_| Ok(()))?;
        }
    }
    if !values.is_finished() {
        warnings
            .push(values.error("there is more data than the header declares, and it is skipped".into()).to_string());
    }
    Ok(body)
}
