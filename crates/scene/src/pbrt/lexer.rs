//! Splits text into tokens. A list in brackets is one token, so its numbers are skipped quickly until they are wanted.

use std::borrow::Cow;

use evenlight_simd::with_baseline;
use fearless_simd::{prelude::*, u8x16};
use memchr::{memchr, memchr3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A number, a truth value or a directive.
    Word(&'a str),
    /// What lies between quotes, with its escapes.
    Quoted(&'a str),
    /// What lies between brackets.
    List(&'a str),
    /// Where something is wrong, and what. No token follows it.
    Fault(&'a str, &'static str),
}

impl<'a> Token<'a> {
    pub fn text(self) -> &'a str {
        let (Self::Word(text) | Self::Quoted(text) | Self::List(text) | Self::Fault(text, _)) = self;
        text
    }
}

/// The tokens of the text that it holds, which is what is left.
#[derive(Clone)]
pub(super) struct Lexer<'a>(pub &'a str);

impl<'a> Lexer<'a> {
    /// Fills `strings` with the next tokens, unless any of those is not in quotes.
    #[inline]
    pub fn strings(&mut self, strings: &mut [&'a str]) -> Option<()> {
        for string in strings {
            let Token::Quoted(text) = self.next()? else { return None };
            *string = text;
        }
        Some(())
    }
}

/// This many bytes of a list are searched inline, since a call would cost more than that.
const SHORT_LIST: usize = 128;
const OPEN_STRING: &str = "a string has no closing quote on its line";

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        let (text, bytes, mut start) = (self.0, self.0.as_bytes(), 0);
        loop {
            match *bytes.get(start)? {
                b'#' => start = line_end(bytes, start),
                ..=b' ' => start += 1,
                _ => break,
            }
        }
        let fault = |at: usize, cause| (Token::Fault(&text[at..], cause), text.len());
        let (token, end) = match bytes[start] {
            b'"' => match closing_quote(bytes, start) {
                Some(end) => (Token::Quoted(&text[start + 1..end]), end + 1),
                None => fault(start, OPEN_STRING),
            },
            b'[' => match closing_bracket(bytes, start) {
                Ok(end) => (Token::List(&text[start + 1..end]), end + 1),
                Err(at) => fault(at, if at == start { "a `[` has no `]`" } else { OPEN_STRING }),
            },
            b']' => fault(start, "a `]` has no `[`"),
            _ => {
                let end = position(&bytes[start..], b' ' + 1, b"\"#[]").map_or(bytes.len(), |length| start + length);
                (Token::Word(&text[start..end]), end)
            }
        };
        self.0 = &text[end..];
        Some(token)
    }
}

/// Finds the first byte that is below `least` or among `ends`. Most tokens end within the 16 that are tested at once.
#[inline(always)]
fn position<const N: usize>(bytes: &[u8], least: u8, ends: &[u8; N]) -> Option<usize> {
    let (blocks, rest) = bytes.as_chunks::<16>();
    for (number, &block) in blocks.iter().enumerate() {
        let found = with_baseline!(simd => {
            let block = u8x16::simd_from(simd, block);
            ends.iter().fold(block.simd_lt(least), |found, &end| found | block.simd_eq(end)).to_bitmask()
        });
        if found != 0 {
            return Some(16 * number + found.trailing_zeros() as usize);
        }
    }
    rest.iter().position(|it| *it < least || ends.contains(it)).map(|at| 16 * blocks.len() + at)
}

fn line_end(bytes: &[u8], start: usize) -> usize {
    memchr(b'\n', &bytes[start..]).map_or(bytes.len(), |length| start + length)
}

#[inline]
fn closing_quote(bytes: &[u8], opening: usize) -> Option<usize> {
    let mut at = opening + 1;
    loop {
        at += position(bytes.get(at..)?, 0, b"\"\\\n")?;
        match bytes[at] {
            b'"' => return Some(at),
            b'\\' => at += 2,
            _ => return None,
        }
    }
}

/// The error is where the bracket or the string that is not closed starts.
fn closing_bracket(bytes: &[u8], opening: usize) -> Result<usize, usize> {
    let mut at = opening;
    loop {
        let (near, far) = bytes[at..].split_at(SHORT_LIST.min(bytes.len() - at));
        let further = || Some(near.len() + memchr3(b']', b'"', b'#', far)?);
        at += position(near, 0, b"]\"#").or_else(further).ok_or(opening)?;
        at = match bytes[at] {
            b']' => return Ok(at),
            b'"' => closing_quote(bytes, at).ok_or(at)? + 1,
            _ => line_end(bytes, at),
        };
    }
}

/// Undoes the escapes of backslashes and quotes. Any other backslash stays, as that of a Windows path should.
pub(super) fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    Vec::from_iter(text.split("\\\\").map(|part| part.replace("\\\"", "\"").replace("\\'", "'"))).join("\\").into()
}

/// Returns the numbers of a row in a table of ours, where each name in quotes is followed by a list.
pub(super) fn table_row(table: &str, name: &str) -> Option<Vec<f64>> {
    let mut rest = Lexer(table).skip_while(|it| !matches!(it, Token::Quoted(own) if own.eq_ignore_ascii_case(name)));
    Lexer(rest.nth(1)?.text()).map(|word| word.text().parse().ok()).collect()
}
