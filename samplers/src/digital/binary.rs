//! Digital nets in base 2, where a word holds all the digits of a coordinate.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::{Part, assert_requested};
use crate::{
    PointSet, Request, Scramble, SimdLevel,
    arithmetic::{index_bits, unit},
    directions::Matrix,
    hash::{Keys, Purpose},
    scramble, with_simd,
};

/// The fewest values in a block, so that the loops over one fill whole vectors at any number of dimensions.
const BLOCK_VALUES: usize = 128;

/// The point set of generator matrices that give an index of m bits only m digits, as upper-triangular ones do.
///
/// An aligned block of 2ᵏ points is the first block plus one point, so a whole block advances at once. Each table
/// here has a word for each value of a block. Its first digit is bit 0 under Owen's scramble, and otherwise bit 63.
pub(crate) struct BinaryNet {
    count: u64,
    dimensions: usize,
    scramble: Scramble,
    block_rows: u64,
    first_block: Vec<u64>,
    /// The change to a block when its number carries into bit k, for each k.
    steps: Vec<u64>,
    keys: Vec<u64>,
    tail_keys: Vec<u32>,
}

impl BinaryNet {
    /// Creates a net whose points are read in order.
    pub(crate) fn new(matrices: &[Matrix], request: &Request, scramble: Scramble) -> Self {
        let block_bits = index_bits(BLOCK_VALUES.div_ceil(matrices.len()) as u32);
        Self::build(matrices, request, scramble, 0, block_bits as usize)
    }

    /// Creates a net for random access through [`point`](Self::point). It is the coordinates from `first_dimension` on
    /// of a wider set.
    pub(crate) fn scattered(
        matrices: &[Matrix],
        request: &Request,
        scramble: Scramble,
        first_dimension: usize,
    ) -> Self {
        Self::build(matrices, request, scramble, first_dimension, 0)
    }

    fn build(matrices: &[Matrix], request: &Request, scramble: Scramble, offset: usize, block_bits: usize) -> Self {
        let (dimensions, bits) = (matrices.len(), block_bits.max(index_bits(request.count as u32) as usize));
        let length = dimensions << block_bits;
        let (mut first_block, mut keys, mut tail_keys) = (vec![0; length], vec![0; length], vec![0; length]);
        let mut steps = vec![0; (bits - block_bits) * length];
        for (dimension, matrix) in matrices.iter().enumerate() {
            let mut stream = Keys::new(request.seed, Purpose::Values, (offset + dimension) as u32);
            let (key, tail_key) = (stream.next_wide(), stream.next_wide() as u32);
            let columns = scrambled_columns(&matrix[..bits], scramble, &mut stream);
            let shifts_digits = matches!(scramble, Scramble::Digital | Scramble::Permute | Scramble::Linear);
            for row in 0..1 << block_bits {
                let at = row * dimensions + dimension;
                first_block[at] = product(&columns, row as u32) ^ if shifts_digits { key } else { 0 };
                keys[at] = if matches!(scramble, Scramble::Shift | Scramble::Owen) { key } else { 0 };
                tail_keys[at] = tail_key;
                let mut sum = 0;
                for (step, column) in steps.chunks_exact_mut(length).zip(&columns[block_bits..]) {
                    sum ^= column;
                    step[at] = sum;
                }
            }
        }
        let (count, block_rows) = (request.count, 1 << block_bits);
        Self { count, dimensions, scramble, block_rows, first_block, steps, keys, tail_keys }
    }

    /// Writes one point of a [`scattered`](Self::scattered) net.
    pub(crate) fn point(&self, index: u32, row: &mut [f64]) {
        for (dimension, value) in row[..self.dimensions].iter_mut().enumerate() {
            let steps = carries(index.into()).map(|bit| self.steps[bit * self.dimensions + dimension]);
            let digits = steps.fold(self.first_block[dimension], |sum, step| sum ^ step);
            self.finish(&[digits], dimension, std::slice::from_mut(value));
        }
    }

    #[inline(always)]
    fn advance(&self, block: &mut [u64], bit: usize) {
        let step = &self.steps[bit * block.len()..];
        for (digits, change) in block.iter_mut().zip(step) {
            *digits ^= change;
        }
    }

    /// Turns the words of a block from `start` on into values.
    #[inline(always)]
    fn finish(&self, words: &[u64], start: usize, values: &mut [f64]) {
        let items = values.iter_mut().zip(words).zip(&self.keys[start..]);
        if self.scramble == Scramble::Owen {
            for (((value, &digits), &key), &tail_key) in items.zip(&self.tail_keys[start..]) {
                *value = unit(scramble::owen_wide(digits as u32, key, tail_key));
            }
        } else {
            for ((value, digits), &shift) in items {
                *value = unit(digits.wrapping_add(shift));
            }
        }
    }
}

/// Returns the steps whose sum leads from block 0 to block `number`: the bits of its Gray code.
fn carries(number: u64) -> impl Iterator<Item = usize> {
    let mut code = number ^ number >> 1;
    std::iter::from_fn(move || {
        let bit = (code != 0).then_some(code.trailing_zeros() as usize)?;
        code &= code - 1;
        Some(bit)
    })
}

fn product(columns: &[u64], digits: u32) -> u64 {
    columns.iter().enumerate().fold(0, |sum, (bit, column)| sum ^ (column * u64::from(digits >> bit & 1)))
}

fn scrambled_columns(columns: &[u32], scramble: Scramble, stream: &mut Keys) -> Vec<u64> {
    match scramble {
        Scramble::Owen => columns.iter().map(|&column| column.into()).collect(),
        Scramble::Linear => {
            let lower = Vec::from_iter((0..columns.len()).map(|digit| (stream.next_wide() | 1 << 63) >> digit));
            columns.iter().map(|&column| product(&lower, column)).collect()
        }
        _ => columns.iter().map(|&column| u64::from(column).reverse_bits()).collect(),
    }
}

/// Writes the points from `first` on. It has plain loops, which the compiler vectorises for the instruction set.
#[simd]
fn fill_in_lanes<S: Simd>(_simd: S, net: &BinaryNet, first: u64, mut rows: &mut [f64]) {
    let (mut number, mut start) = (first / net.block_rows, (first % net.block_rows) as usize * net.dimensions);
    let mut block = net.first_block.clone();
    for bit in carries(number) {
        net.advance(&mut block, bit);
    }
    loop {
        let (values, rest) = rows.split_at_mut(rows.len().min(block.len() - start));
        net.finish(&block[start..], start, values);
        if rest.is_empty() {
            return;
        }
        (rows, start, number) = (rest, 0, number + 1);
        net.advance(&mut block, number.trailing_zeros() as usize);
    }
}

impl PointSet for BinaryNet {
    fn fill(&self, first: u64, rows: &mut [f64]) {
        assert_requested(first, rows, self.count, self.dimensions);
        if !rows.is_empty() {
            with_simd!(SimdLevel::best(), simd => fill_in_lanes(simd, self, first, rows));
        }
    }
}

impl Part for BinaryNet {
    fn width(&self) -> usize {
        self.dimensions
    }

    fn write(&self, first: u64, rows: &mut [f64], stride: usize) {
        let mut packed = vec![0.0; rows.len().div_ceil(stride) * self.dimensions];
        self.fill(first, &mut packed);
        for (row, point) in rows.chunks_mut(stride).zip(packed.chunks_exact(self.dimensions)) {
            row[..self.dimensions].copy_from_slice(point);
        }
    }
}
