//! Mitsuba's `serialized` format: meshes that are each a zlib stream, and then a table of their offsets.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Error, ErrorKind, Read, Seek, SeekFrom},
    path::Path,
};

use evenlight_io::text;
use flate2::read::ZlibDecoder;
use glam::{Vec2, Vec3};

use crate::{
    description::Mesh,
    limits::{MAX_COORDINATE, MAX_MESH_BYTES, MAX_SERIALIZED_COUNT},
    mesh::normals::unit_or_zero,
};

const MAGIC: u16 = 0x041c;
const HAS_NORMALS: u32 = 0x1;
const HAS_UVS: u32 = 0x2;
const HAS_COLORS: u32 = 0x8;
const DOUBLE_PRECISION: u32 = 0x2000;
const MAX_NAME_BYTES: u64 = 1 << 16;

/// Reads the mesh numbered `part`, from 0.
pub(super) fn read(path: &Path, part: u32) -> io::Result<Mesh> {
    let (mut file, size) = text::open(path, MAX_MESH_BYTES)?;
    let mesh = seek_part(&mut file, size, part).and_then(|named| unpack(BufReader::new(ZlibDecoder::new(file)), named));
    mesh.map_err(
        |error| if error.kind() == ErrorKind::UnexpectedEof { Error::other("the file is cut short") } else { error },
    )
}

fn bytes<const N: usize>(reader: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes).map(|()| bytes)
}

/// Reads a mesh's header, and returns whether the version is 4, which has names and wide offsets, and not 3.
fn header(file: &mut File) -> io::Result<bool> {
    match [u16::from_le_bytes(bytes(file)?), u16::from_le_bytes(bytes(file)?)] {
        [MAGIC, version @ (3 | 4)] => Ok(version == 4),
        [MAGIC, version] => Err(Error::other(format!("version {version} is not supported, only 3 and 4"))),
        _ => Err(Error::other("this is not a serialized mesh")),
    }
}

/// Moves past the header of the mesh numbered `part`, and returns what [`header`] does.
fn seek_part(file: &mut File, size: u64, part: u32) -> io::Result<bool> {
    let is_wide = header(file)?;
    if part == 0 {
        return Ok(is_wide);
    }
    file.seek(SeekFrom::End(-4))?;
    let count = u32::from_le_bytes(bytes(file)?);
    if part >= count {
        return Err(Error::other(format!("`shape_index` is {part}, but there are only {count} meshes")));
    }
    let damaged = || Error::other("the table of meshes at the end is damaged");
    let from_end = 4 + u64::from(count - part) * if is_wide { 8 } else { 4 };
    file.seek(SeekFrom::Start(size.checked_sub(from_end).ok_or_else(damaged)?))?;
    let offset = if is_wide { u64::from_le_bytes(bytes(file)?) } else { u32::from_le_bytes(bytes(file)?).into() };
    file.seek(SeekFrom::Start(Some(offset).filter(|&offset| offset < size).ok_or_else(damaged)?))?;
    header(file)
}

fn unpack(mut stream: impl BufRead, named: bool) -> io::Result<Mesh> {
    let stream = &mut stream;
    let flags = u32::from_le_bytes(bytes(stream)?);
    if named {
        stream.take(MAX_NAME_BYTES).skip_until(0)?;
    }
    let (vertices, triangles) = (u64::from_le_bytes(bytes(stream)?), u64::from_le_bytes(bytes(stream)?));
    if ![vertices, triangles].iter().all(|count| (1..=MAX_SERIALIZED_COUNT).contains(count)) {
        let claim = format!("the mesh claims {vertices} vertices and {triangles} triangles");
        return Err(Error::other(format!("{claim}; each must be from 1 to {MAX_SERIALIZED_COUNT}")));
    }
    let count_if = |flag| if flags & flag == 0 { 0 } else { vertices };
    let double = flags & DOUBLE_PRECISION != 0;
    let positions = records(stream, vertices, double, Vec3::from_array)?;
    let normals = records(stream, count_if(HAS_NORMALS), double, |normal| unit_or_zero(normal.into()))?;
    let uvs = records(stream, count_if(HAS_UVS), double, Vec2::from_array)?;
    let colors =
        records(stream, count_if(HAS_COLORS), double, |color| Vec3::from(color).max(Vec3::ZERO).min(Vec3::ONE))?;
    let within = |values: &[f32]| values.iter().all(|value| f64::from(value.abs()) <= MAX_COORDINATE);
    if !within(bytemuck::cast_slice(&positions)) || !within(bytemuck::cast_slice(&uvs)) {
        return Err(Error::other(format!("a vertex is NaN, or past the limit of ±{MAX_COORDINATE:e} on coordinates")));
    }
    let mut corner = || match u32::from_le_bytes(bytes(stream)?) {
        index if u64::from(index) < vertices => Ok(index),
        index => Err(Error::other(format!("a triangle uses vertex {index}, but there are only {vertices}"))),
    };
    let triangles = (0..triangles).map(|_| Ok([corner()?, corner()?, corner()?])).collect::<io::Result<_>>()?;
    // Reading on to the end tests the checksum.
    stream.fill_buf()?;
    Ok(Mesh { positions, normals, uvs, colors, triangles, attributes: Vec::new() })
}

/// Reads `count` records of `N` floats. Memory grows with the data, and not with what `count` claims.
fn records<const N: usize, T>(
    stream: &mut impl Read,
    count: u64,
    double: bool,
    make: impl Fn([f32; N]) -> T,
) -> io::Result<Vec<T>> {
    let record = |_| {
        let mut values = [0.0; N];
        for value in &mut values {
            *value =
                if double { f64::from_le_bytes(bytes(stream)?) as f32 } else { f32::from_le_bytes(bytes(stream)?) };
        }
        Ok(make(values))
    };
    (0..count).map(record).collect()
}
