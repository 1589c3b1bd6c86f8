//! Lists of numbers, which are most of a large scene's text.

use bytemuck::Pod;
use evenlight_io::{Error, Result, names::quoted};
use memchr::memchr;
use rayon::prelude::*;

use super::{
    files::Place,
    lexer::{Lexer, Token},
};
use crate::limits::MAX_COORDINATE;

/// A thread parses about this many bytes of a long list at a time.
const RUN: usize = 1 << 18;
/// A list that cannot have more numbers than this is gathered on the stack, since threads that resize theirs wait for
/// each other's allocator.
const SHORT: usize = 128;

/// A number that a list may hold.
pub(super) trait Number: Pod + Send {
    /// What a message says that it must be.
    const NAME: &str;

    /// Returns the number that `bytes` start with and its length, if it is one of the right kind.
    fn leading(bytes: &[u8]) -> Option<(Self, usize)>;
}

impl Number for f64 {
    const NAME: &str = "a finite number";

    #[inline]
    fn leading(bytes: &[u8]) -> Option<(Self, usize)> {
        fast_float2::parse_partial::<Self, _>(bytes).ok().filter(|it| it.0.is_finite())
    }
}

impl Number for f32 {
    const NAME: &str = "a number within ±1e12";

    #[inline]
    fn leading(bytes: &[u8]) -> Option<(Self, usize)> {
        fast_float2::parse_partial::<Self, _>(bytes).ok().filter(|it| it.0.abs() <= MAX_COORDINATE as f32)
    }
}

impl Number for u32 {
    const NAME: &str = "a whole number from 0 up";

    #[inline]
    fn leading(bytes: &[u8]) -> Option<(Self, usize)> {
        let start = usize::from(bytes.first() == Some(&b'+'));
        let (mut value, mut end) = (0u32, start);
        while let Some(digit) = bytes.get(end).filter(|it| it.is_ascii_digit()) {
            (value, end) = (value.checked_mul(10)?.checked_add(u32::from(digit - b'0'))?, end + 1);
        }
        (end > start).then_some((value, end))
    }
}

/// Parses the numbers of some text in the file of `place`.
pub(super) fn parse<T: Number>(place: Place, text: &str) -> Result<Vec<T>> {
    let fault = |word: &str| not_a_number::<T>(place, word);
    if text.len() < 2 * SHORT {
        let mut numbers = [T::zeroed(); SHORT];
        return parse_into(place, text, &mut numbers).map(|count| numbers[..count].to_vec());
    }
    if text.len() < 2 * RUN {
        return parse_run(text).map_err(fault);
    }
    // Only the end of a line is sure to lie outside a comment.
    let (has_comments, mut rest, mut runs) = (memchr(b'#', text.as_bytes()).is_some(), text, Vec::new());
    while !rest.is_empty() {
        let end = rest.bytes().skip(RUN).position(|byte| byte == b'\n' || byte == b' ' && !has_comments);
        let run;
        (run, rest) = rest.split_at(end.map_or(rest.len(), |end| RUN + end));
        runs.push(run);
    }
    let lists: Vec<_> = runs.into_par_iter().map(parse_run).collect();
    Ok(lists.into_iter().collect::<std::result::Result<Vec<Vec<T>>, _>>().map_err(fault)?.concat())
}

/// Stores as many of the numbers as fit in `first`, and returns how many there are.
pub(super) fn parse_into<T: Number>(place: Place, text: &str, first: &mut [T]) -> Result<usize> {
    let mut count = 0;
    let store = |number| {
        if let Some(slot) = first.get_mut(count) {
            *slot = number;
        }
        count += 1;
    };
    for_each(text, store).map(|()| count).map_err(|word| not_a_number::<T>(place, word))
}

fn not_a_number<T: Number>(place: Place, word: &str) -> Error {
    place.of(word).error(format!("{} is not {}", quoted(word), T::NAME))
}

fn parse_run<T: Number>(text: &str) -> std::result::Result<Vec<T>, &str> {
    let mut numbers = Vec::with_capacity(SHORT);
    for_each(text, |number| numbers.push(number)).map(|()| numbers)
}

/// The error is the first token that is not such a number.
#[inline]
fn for_each<T: Number>(text: &str, mut take: impl FnMut(T)) -> std::result::Result<(), &str> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    while let Some(&byte) = bytes.get(at) {
        if byte <= b' ' {
            at += 1;
        } else if let Some((number, length)) = T::leading(&bytes[at..])
            && bytes.get(at + length).is_none_or(|&next| next <= b' ')
        {
            take(number);
            at += length + 1;
        } else {
            // The lexer knows comments, and where a word ends.
            let mut tokens = Lexer(&text[at..]);
            let Some(token) = tokens.next() else { break };
            let whole = |word: &str| T::leading(word.as_bytes()).filter(|it| it.1 == word.len());
            let number = if let Token::Word(word) = token { whole(word) } else { None };
            take(number.ok_or(token.text())?.0);
            at = text.len() - tokens.0.len();
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::{fmt::Debug, str::FromStr};

    use proptest::prelude::*;

    use super::*;
    use crate::tests::seeded;

    fn assert_like_std<T: Number + FromStr + PartialEq + Debug>(text: &str, is_sound: fn(&T) -> bool) {
        let by_word = |token| match token {
            Token::Word(word) => word.parse().ok().filter(is_sound).ok_or(word),
            other => Err(other.text()),
        };
        assert_eq!(parse_run::<T>(text), Lexer(text).map(by_word).collect(), "{text:?}");
    }

    proptest! {
        #![proptest_config(seeded(4000))]

        #[test]
        fn a_list_reads_as_its_words_do(
            text in r#"([-+]?[0-9]{0,11}(\.[0-9]{0,20})?([eE][-+]?[0-9]{0,2})?(inf|é|"|\[)?( |\t|\n|#1 a\n){0,2}){0,4}|([0-9]{1,10} ?)*"#
        ) {
            assert_like_std::<f64>(&text, |it| it.is_finite());
            assert_like_std::<f32>(&text, |it| it.abs() <= 1e12);
            assert_like_std::<u32>(&text, |_| true);
        }
    }
}
