//! The one place where a text file is read and decoded, and where an offset becomes a line number.

use std::{
    fmt::Display,
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::{memchr, memchr2_iter};

use crate::{Error, Result};

/// The number of leading bytes that decide a file's encoding.
const HEAD_BYTES: usize = 4096;
/// A thread reads this much of a large file at a time.
#[cfg(unix)]
const PART_BYTES: usize = 1 << 22;
const NOT_TEXT: &str = "this is not text in UTF-8, UTF-16 or Windows-1252";

/// The byte that marks a line break inside a continued line. It counts as a line, and decoded text has no other.
pub const JOINED_BREAK: u8 = b'\r';

/// The decoded text of a file, with no byte-order mark and with `\n` for every line break.
pub struct Source {
    /// The file that messages name.
    pub path: PathBuf,
    /// The file's contents.
    pub text: String,
    /// The number of the text's first line in the file.
    first_line: usize,
}

impl Source {
    /// Reads a file of at most `max_bytes` in UTF-8, UTF-16 or Windows-1252.
    pub fn read(path: &Path, max_bytes: u64) -> Result<Self> {
        let text = read_text(path, max_bytes).map_err(|cause| Error::unreadable(path, cause))?;
        Ok(Self { path: path.to_owned(), text, first_line: 1 })
    }

    /// Decodes the contents of a file, as [`read`](Self::read) does.
    pub fn from_bytes(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let encoding = detect_encoding(&bytes[..bytes.len().min(HEAD_BYTES)]);
        let text = encoding.and_then(|it| to_text(bytes, it)).ok_or_else(|| Error::in_file(path, NOT_TEXT))?;
        Ok(Self { path: path.to_owned(), text, first_line: 1 })
    }

    /// Wraps text of at most `max_bytes` that is already in memory. Messages call it `name`.
    pub fn from_text(name: &Path, text: &str, max_bytes: u64) -> Result<Self> {
        check_size(text.len() as u64, max_bytes).map_err(|cause| Error::in_file(name, cause))?;
        Ok(Self { path: name.to_owned(), text: tidy(text.to_owned()), first_line: 1 })
    }

    /// Wraps other text, which stands for that of this file from the byte at `offset` on.
    pub fn excerpt(&self, offset: usize, text: String) -> Self {
        Self { path: self.path.clone(), text, first_line: self.first_line + self.breaks_between(0, offset) }
    }

    /// Returns an error on the line that holds the byte at `offset`.
    pub fn error(&self, offset: usize, cause: impl Display) -> Error {
        Error::at_line(&self.path, self.first_line + self.breaks_between(0, offset), cause)
    }

    /// Formats each offset and cause as `file:line: cause`, in the order of the text and in one pass over it.
    pub fn warnings(&self, mut causes: Vec<(usize, String)>) -> Vec<String> {
        causes.sort_by_key(|&(offset, _)| offset);
        let (mut line, mut counted) = (self.first_line, 0);
        let locate = |(offset, cause)| {
            line += self.breaks_between(counted, offset);
            counted = offset;
            Error::at_line(&self.path, line, cause).to_string()
        };
        causes.into_iter().map(locate).collect()
    }

    /// Returns the offset of `part`, which is a slice of the text.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    fn breaks_between(&self, start: usize, end: usize) -> usize {
        let last = self.text.len();
        memchr2_iter(b'\n', JOINED_BREAK, &self.text.as_bytes()[start.min(last)..end.min(last)]).count()
    }
}

/// Opens a regular file of at most `max_bytes`, and returns it with its size.
pub fn open(path: &Path, max_bytes: u64) -> io::Result<(File, u64)> {
    // Asked before opening, because opening a pipe waits for a writer.
    let metadata = fs::metadata(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::new(io::ErrorKind::NotFound, "no such file"),
        _ => error,
    })?;
    if metadata.is_dir() {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "this is a directory, not a file"));
    }
    if !metadata.is_file() {
        return Err(io::Error::other("this is a device, a pipe or a socket, not a regular file"));
    }
    check_size(metadata.len(), max_bytes)?;
    Ok((File::open(path)?, metadata.len()))
}

fn check_size(size: u64, max_bytes: u64) -> io::Result<()> {
    if size > max_bytes {
        return Err(io::Error::other(format!("{size} bytes is over the limit of {} MiB", max_bytes >> 20)));
    }
    Ok(())
}

fn read_text(path: &Path, max_bytes: u64) -> io::Result<String> {
    let (file, size) = open(path, max_bytes)?;
    // The file may hold more than its size says.
    let mut file = file.take(max_bytes + 1);
    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut bytes)?;
    let encoding = detect_encoding(&bytes).ok_or_else(|| io::Error::other(NOT_TEXT))?;
    #[cfg(unix)]
    if size > 2 * PART_BYTES as u64 {
        bytes = read_in_parts(file.get_mut(), size)?;
    }
    bytes.try_reserve_exact(usize::try_from(size).unwrap_or(usize::MAX).saturating_sub(bytes.len()))?;
    file.read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64, max_bytes)?;
    to_text(bytes, encoding).ok_or_else(|| io::Error::other(NOT_TEXT))
}

fn to_text(bytes: Vec<u8>, encoding: &'static Encoding) -> Option<String> {
    Some(tidy(decode(bytes, encoding))).filter(|text| memchr(0, text.as_bytes()).is_none())
}

/// Reads the first `size` bytes on all threads, since most of the time goes into touching new memory.
#[cfg(unix)]
fn read_in_parts(file: &mut File, size: u64) -> io::Result<Vec<u8>> {
    use std::{io::Seek, os::unix::fs::FileExt};

    use rayon::prelude::*;

    let mut bytes = bytemuck::try_zeroed_vec(size as usize).map_err(|()| io::ErrorKind::OutOfMemory)?;
    let parts = bytes.par_chunks_mut(PART_BYTES).enumerate();
    parts.try_for_each(|(number, part)| file.read_exact_at(part, (number * PART_BYTES) as u64))?;
    file.seek(io::SeekFrom::Start(size))?;
    Ok(bytes)
}

/// Guesses the encoding from the start of a file. Returns `None` for binary data.
fn detect_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let padding = head.iter().rev().take_while(|&&byte| byte == 0).count();
    if padding == HEAD_BYTES {
        return None;
    }
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Some(encoding);
    }
    // In UTF-16 the high byte of every ASCII character is zero.
    let head = &head[..head.len() - padding];
    let zeros_from = |start| head.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros_from(0), zeros_from(1)) {
        (0, 0) => Some(UTF_8),
        // Too few for UTF-16: text with a stray NUL, or binary data if it has other control codes too.
        (even, odd) if 8 * (even + odd) < head.len() => head.iter().all(|byte| !(1..9).contains(byte)).then_some(UTF_8),
        (even, odd) if odd > 4 * even => Some(UTF_16LE),
        (even, odd) if even > 4 * odd => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes `bytes`, without copying valid UTF-8. Bytes that are not UTF-8 are Windows-1252, which covers Latin-1.
fn decode(bytes: Vec<u8>, encoding: &'static Encoding) -> String {
    if encoding != UTF_8 {
        return encoding.decode_with_bom_removal(&bytes).0.into_owned();
    }
    String::from_utf8(bytes).unwrap_or_else(|mixed| {
        let mut text = String::with_capacity(mixed.as_bytes().len() + HEAD_BYTES);
        for chunk in mixed.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
        text
    })
}

/// Drops byte-order marks, padding and DOS's end-of-file mark, and makes every line break `\n`, in place.
fn tidy(mut text: String) -> String {
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    let Some(first) = memchr(b'\r', text.as_bytes()) else { return text };

    let mut bytes = text.into_bytes();
    let (mut kept, mut next) = (first, first);
    while next < bytes.len() {
        // `next` is at a CR. CR CR LF is a CRLF that was converted twice.
        next += match bytes[next + 1..] {
            [b'\n', ..] => 2,
            [b'\r', b'\n', ..] => 3,
            _ => 1,
        };
        let length = memchr(b'\r', &bytes[next..]).unwrap_or(bytes.len() - next);
        bytes[kept] = b'\n';
        bytes.copy_within(next..next + length, kept + 1);
        kept += 1 + length;
        next += length;
    }
    bytes.truncate(kept);
    String::from_utf8(bytes).expect("only ASCII was changed")
}

#[test]
fn a_stray_nul_is_not_taken_for_utf_16() {
    assert_eq!(detect_encoding(b"# a comment\0 and more\nv 0 0 0\n"), Some(UTF_8));
    assert_eq!(detect_encoding(b"v\0 \x000\0 \x001\0\n\0"), Some(UTF_16LE));
    assert_eq!(detect_encoding(b"some\x01\x02 binary\0 data here"), None);
}
