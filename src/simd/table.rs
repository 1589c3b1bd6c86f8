//! Records that each lane looks up by its own index.

use std::ops::Deref;

use super::{
    Int, Lanes, Record, Simd, Slab, Source, gather,
    lookup::{permute, permute_reach},
};

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Column([u32; 32]);

pub(crate) struct Table<R> {
    rows: Slab<R>,
    length: usize,
    /// The first rows again, word by word. A small table is read by permuting registers, which beats a gather.
    columns: Vec<Column>,
}

impl<R: Record> From<Vec<R>> for Table<R> {
    fn from(rows: Vec<R>) -> Self {
        let words: &[u32] = bytemuck::cast_slice(&rows);
        let column = |offset| Column(std::array::from_fn(|row| *words.get(row * R::WORDS + offset).unwrap_or(&0)));
        let columns = (0..R::WORDS).map(column).collect();
        Self { length: rows.len(), rows: rows.into(), columns }
    }
}

impl<R: Record> Deref for Table<R> {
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
        if self.length <= permute_reach::<S>() {
            return Lanes::read(&Permuted { columns: &self.columns[..R::WORDS], index }, 0);
        }
        let first = index.as_slice()[0];
        if const { R::WORDS > 2 }
            && index.eq(first).all()
            && let Some(row) = self.rows.get(first as usize)
        {
            return row.splat(index.simd());
        }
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
