//! NumPy's `.npy` format, versions 1 to 3: a Python dictionary, and then the array's bytes.

use std::io::{self, BufReader, ErrorKind, Read};

use evenlight_io::names::quoted;
use evenlight_samplers::Points;
use half::f16;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER_BYTES: u32 = 1 << 20;
const MAX_SETS: usize = 1 << 20;

/// The type and the shape of an array.
struct Header {
    value_bytes: usize,
    big_endian: bool,
    by_column: bool,
    /// The number of sets of points, which is 1 unless the array has three axes.
    sets: usize,
    rows: usize,
    columns: usize,
}

/// Reads what follows the magic bytes in a file of `size` bytes.
pub(super) fn read(file: impl Read, size: u64) -> io::Result<Vec<Points>> {
    let mut file = BufReader::with_capacity(1 << 16, file);
    let (text, start) = read_header(&mut file).map_err(|cause| match cause.kind() {
        ErrorKind::UnexpectedEof => io::Error::other("the file ends inside its NumPy header"),
        _ => cause,
    })?;
    let Header { value_bytes, big_endian, by_column, sets, rows, columns } = parse(&text).map_err(io::Error::other)?;
    let needed = [sets, rows, columns].iter().fold(value_bytes as u128, |size, &it| size.saturating_mul(it as u128));
    let present = size - start.min(size);
    if needed != present.into() {
        let rows = sets.saturating_mul(rows);
        return Err(io::Error::other(format!(
            "{rows} rows of {columns} values take {needed} bytes, but {present} follow the header"
        )));
    }
    let mut tables = vec![Vec::new(); sets];
    for values in &mut tables {
        values.try_reserve_exact(rows * columns)?;
        values.resize(rows * columns, 0.0);
    }
    for index in 0..sets * rows * columns {
        let mut bytes = [0; 8];
        file.read_exact(&mut bytes[..value_bytes])?;
        if big_endian {
            bytes[..value_bytes].reverse();
        }
        let bits = u64::from_le_bytes(bytes);
        let (set, place) = match by_column {
            true => (index % sets, index / sets % rows * columns + index / sets / rows),
            false => (index / (rows * columns), index % (rows * columns)),
        };
        tables[set][place] = match value_bytes {
            2 => f16::from_bits(bits as u16).into(),
            4 => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits),
        };
    }
    let checked = |(set, values)| {
        let place = if sets > 1 { format!("replicate {}: ", set + 1) } else { String::new() };
        Points::new(columns, values).map_err(|cause| io::Error::other(format!("{place}{cause}")))
    };
    tables.into_iter().enumerate().map(checked).collect()
}

/// Reads the header's dictionary, and returns it with the offset of the array.
fn read_header(file: &mut impl Read) -> io::Result<(String, u64)> {
    let (mut version, mut length) = ([0; 2], [0; 4]);
    file.read_exact(&mut version)?;
    let length_bytes = match version {
        [1, _] => 2,
        [2 | 3, _] => 4,
        [major, minor] => return Err(io::Error::other(format!("NumPy format {major}.{minor} is not supported"))),
    };
    file.read_exact(&mut length[..length_bytes])?;
    let length = u32::from_le_bytes(length);
    if length > MAX_HEADER_BYTES {
        return Err(io::Error::other(format!("a NumPy header of {length} bytes is over the limit of 1 MiB")));
    }
    let mut text = vec![0; length as usize];
    file.read_exact(&mut text)?;
    Ok((String::from_utf8_lossy(&text).into_owned(), (MAGIC.len() + 2 + length_bytes + text.len()) as u64))
}

fn parse(text: &str) -> Result<Header, String> {
    let text = text.replace('"', "'").replace(char::is_whitespace, "");
    let invalid = |key: &str| format!("the NumPy header has no valid `{key}`");
    let after = |key: &str| text.split_once(&format!("'{key}':")).map(|(_, rest)| rest).ok_or_else(|| invalid(key));

    let kind = after("descr")?.strip_prefix('\'').and_then(|rest| rest.split('\'').next());
    let kind = kind.ok_or("the array has named fields; save a plain array of floats")?;
    let value_bytes = match kind.trim_start_matches(['<', '>', '=', '|']) {
        "f2" => 2,
        "f4" => 4,
        "f8" => 8,
        _ => return Err(format!("the array's type is {}, not float16, float32 or float64", quoted(kind))),
    };
    let by_column = match after("fortran_order")? {
        rest if rest.starts_with("True") => true,
        rest if rest.starts_with("False") => false,
        _ => return Err(invalid("fortran_order")),
    };
    let shape = after("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    // Python 2 wrote long integers as `16L`.
    let sizes = shape.ok_or_else(|| invalid("shape"))?.0.split_terminator(',').map(|size| size.trim_end_matches('L'));
    let sizes: Vec<usize> = sizes.map(str::parse).collect::<Result<_, _>>().map_err(|_| invalid("shape"))?;
    let [sets, rows, columns] = match sizes[..] {
        _ if sizes.contains(&0) => return Err("there are no points: the array is empty".into()),
        [rows] => [1, rows, 1],
        [rows, columns] => [1, rows, columns],
        [..=MAX_SETS, _, _] => [sizes[0], sizes[1], sizes[2]],
        [_, _, _] => return Err(format!("the array has over the limit of {MAX_SETS} replicates")),
        _ => return Err(format!("the array has {} axes; save it with the shape (points, dimensions)", sizes.len())),
    };
    Ok(Header { value_bytes, big_endian: kind.starts_with('>'), by_column, sets, rows, columns })
}
