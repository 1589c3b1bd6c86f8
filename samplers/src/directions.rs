//! Sobol' generator matrices, from the direction numbers of Joe and Kuo (2008).
//!
//! `data/joe-kuo-6.21201.bin`, written by `data/pack.py`, has an 8-byte header (`JoeKuo`, 0, and the version, 1), then
//! a 22-byte record for each dimension but the first. A record is one little-endian number. Its low 19 bits are the
//! primitive polynomial, with both end terms. The initial numbers m₁, m₂, … follow: mₖ is odd and below 2ᵏ, so it is
//! stored without its lowest bit, in k − 1 bits.

/// The number of dimensions in the table.
pub(crate) const DIMENSIONS: usize = 21_201;

const HEADER: &[u8] = b"JoeKuo\x00\x01";
const RECORD_BYTES: usize = 22;
const POLYNOMIAL_BITS: usize = 19;

static TABLE: &[u8; HEADER.len() + (DIMENSIONS - 1) * RECORD_BYTES] = include_bytes!("../data/joe-kuo-6.21201.bin");

/// A generator matrix, a column for each bit of the index. Bit 0 of a column is the first digit after the point.
pub(crate) type Matrix = [u32; 32];

/// Returns the generator matrix of `dimension`, counted from 0.
pub(crate) fn matrix(dimension: usize) -> Matrix {
    let Some(row) = dimension.checked_sub(1) else {
        return std::array::from_fn(|bit| 1 << bit);
    };
    let record = &TABLE[HEADER.len() + row * RECORD_BYTES..][..RECORD_BYTES];
    let polynomial = field(record, 0, POLYNOMIAL_BITS);
    expand(polynomial.into(), (0..).map(|bit| field(record, POLYNOMIAL_BITS + (bit * bit - bit) / 2, bit) << 1 | 1))
}

/// Multiplies a vector of bits by the matrix that has these columns.
pub(crate) fn product(columns: &[u32], bits: u32) -> u32 {
    columns.iter().enumerate().fold(0, |sum, (bit, column)| sum ^ (column * (bits >> bit & 1)))
}

/// Returns the generator matrix of a polynomial, given with both end terms, and its initial numbers m₁, m₂, ….
pub(crate) fn expand(polynomial: u128, initial: impl Iterator<Item = u32>) -> Matrix {
    let degree = polynomial.ilog2() as usize;
    let mut columns = [0; 32];
    for (bit, number) in initial.take(degree.min(columns.len())).enumerate() {
        columns[bit] = number.reverse_bits() >> (31 - bit);
    }
    for bit in degree..columns.len() {
        let earlier = &columns[bit - degree..bit];
        let terms = earlier.iter().enumerate().map(|(power, column)| column * ((polynomial >> power) as u32 & 1));
        columns[bit] = terms.fold(earlier[0] << degree, |sum, term| sum ^ term);
    }
    columns
}

/// Returns the `width` bits of `record` from `position` on. The width is at most 25.
fn field(record: &[u8], position: usize, width: usize) -> u32 {
    let word = record[position / 8..].iter().take(4).rfold(0, |word, &byte| word << 8 | u32::from(byte));
    word >> (position % 8) & ((1 << width) - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_has_this_version() {
        assert!(TABLE.starts_with(HEADER));
    }

    #[test]
    fn the_first_points_are_the_published_ones() {
        // In eighths, and in Gray-code order, as Joe and Kuo's program prints them.
        let published = [[0, 0, 0], [4, 4, 4], [6, 2, 2], [2, 6, 6], [3, 3, 5], [7, 7, 1], [5, 1, 7], [1, 5, 3]];
        for (position, expected) in published.into_iter().enumerate() {
            let index = position ^ position >> 1;
            let digits = |columns: Matrix| (0..3).fold(0, |sum, bit| sum ^ (columns[bit] * (index as u32 >> bit & 1)));
            assert_eq!([0, 1, 2].map(|dimension| digits(matrix(dimension)).reverse_bits() >> 29), expected);
        }
    }

    #[test]
    fn far_dimensions_match_the_text_of_the_table() {
        // Direction numbers 6, 18, 19 and 32, by the recurrence on the integers m, from the unpacked table.
        let expected = [
            (100, [0x9400_0000, 0xd7f9_4000, 0x81ca_a000, 0x2942_7f87]),
            (1111, [0xd400_0000, 0x0b83_4000, 0xe5c2_2000, 0x138c_000d]),
            (21_200, [0x1c00_0000, 0x544b_4000, 0x6da1_e000, 0xd956_5cdd]),
        ];
        for (dimension, numbers) in expected {
            assert_eq!([5, 17, 18, 31].map(|bit| matrix(dimension)[bit].reverse_bits()), numbers);
        }
    }

    #[test]
    fn every_matrix_is_upper_triangular_with_a_unit_diagonal() {
        for dimension in 0..DIMENSIONS {
            assert!(matrix(dimension).iter().enumerate().all(|(bit, column)| column >> bit == 1), "{dimension}");
        }
    }
}
