//! Records that each lane looks up by its own index.

use std::ops::Deref;

use super::{
    Int, Lanes, Record, Simd, Source, gather,
    lookup::{permute, permute_reach},
    simd,
};

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Column([u32; 32]);

pub(crate) struct Table<R> {
    rows: Vec<R>,
    /// The first rows again, word by word. A small table is read by permuting registers, which beats a gather.
    columns: Vec<Column>,
}

impl<R: Record> From<Vec<R>> for Table<R> {
    fn from(mut rows: Vec<R>) -> Self {
        rows.shrink_to_fit();
        let words: &[u32] = bytemuck::cast_slice(&rows);
        let column = |offset| Column(std::array::from_fn(|row| *words.get(row * R::WORDS + offset).unwrap_or(&0)));
        let columns = (0..R::WORDS).map(column).collect();
        Self { rows, columns }
    }
}

impl<R> Deref for Table<R> {
    type Target = [R];

    #[inline(always)]
    fn deref(&self) -> &[R] {
        &self.rows
    }
}

impl<R: Record> Table<R> {
    /// Each lane's row. An index out of range gives meaningless values.
    #[inline(always)]
    pub fn fetch<S: Simd>(&self, index: Int<S>) -> R::Lanes<S> {
        if self.rows.len() <= permute_reach::<S>() {
            return Lanes::read(&Permuted { columns: &self.columns[..R::WORDS], index }, 0);
        }
        if const { R::WORDS <= 4 } { self.gather(index) } else { self.fetch_wide(index.simd(), index) }
    }

    /// Kept out of line, since inlining every way to read a wide row triples the time to compile.
    #[simd]
    #[inline(never)]
    fn fetch_wide<S: Simd>(&self, simd: S, index: Int<S>) -> R::Lanes<S> {
        let first = index.as_slice()[0];
        match self.rows.get(first as usize) {
            Some(row) if index.eq(first).all() => row.splat(simd),
            _ => self.gather(index),
        }
    }

    #[inline(always)]
    fn gather<S: Simd>(&self, index: Int<S>) -> R::Lanes<S> {
        Lanes::read(&Gathered { words: bytemuck::cast_slice(&self.rows), start: index * R::WORDS as u32 }, 0)
    }
}

struct Permuted<'a, S: Simd> {
    columns: &'a [Column],
    index: Int<S>,
}

impl<S: Simd> Source<S> for Permuted<'_, S> {
    #[inline(always)]
    fn word(&self, offset: usize) -> Int<S> {
        permute(&self.columns[offset].0, self.index)
    }
}

struct Gathered<'a, S: Simd> {
    words: &'a [u32],
    start: Int<S>,
}

impl<S: Simd> Source<S> for Gathered<'_, S> {
    #[inline(always)]
    fn word(&self, offset: usize) -> Int<S> {
        gather(self.words, self.start + offset as u32)
    }
}
