//! Records that each lane looks up by its own index.

use std::ops::Deref;

use bytemuck::Pod;

use super::{
    Columns, Int, Lanes, Record, Simd, Slab, Source, gather, lane_count,
    lookup::{gather_4, max_permuted, permute, prefetch_row},
    record::Splat,
};

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Column([u32; 32]);

pub struct Table<R> {
    rows: Slab<R>,
    length: usize,
    /// The first rows again, word by word. A small table is read by permuting registers, which beats a gather.
    columns: Vec<Column>,
}

impl<R: Pod> From<Vec<R>> for Table<R> {
    fn from(rows: Vec<R>) -> Self {
        Slab::from(rows).into()
    }
}

impl<R: Pod> From<Slab<R>> for Table<R> {
    fn from(rows: Slab<R>) -> Self {
        let words: &[u32] = bytemuck::cast_slice(&rows);
        let column = |offset| Column(std::array::from_fn(|row| *words.get(row * Self::WORDS + offset).unwrap_or(&0)));
        let columns = (0..Self::WORDS).map(column).collect();
        Self { length: rows.len(), rows, columns }
    }
}

impl<R: Pod> Deref for Table<R> {
    type Target = [R];

    #[inline(always)]
    fn deref(&self) -> &[R] {
        &self.rows
    }
}

impl<R: Record> Table<R> {
    /// Returns each lane's row. An index out of range gives meaningless values.
    #[inline(always)]
    pub fn fetch<S: Simd>(&self, index: Int<S>) -> R::Lanes<S> {
        self.fetch_part::<R, S>(index, 0)
    }
}

impl<R: Pod> Table<R> {
    const WORDS: usize = size_of::<R>() / 4;

    /// Starts loading each lane's row into the cache.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, index: Int<S>) {
        let rows = &*self.rows;
        index.as_slice().iter().for_each(|&row| prefetch_row(index.simd(), rows, row as usize));
    }

    /// Fills `columns` with the first words of the rows `indices`, which are whole groups of lanes.
    #[inline(always)]
    pub fn fetch_into<S: Simd>(&self, simd: S, indices: &[u32], columns: &mut Columns) {
        const { assert!(Self::WORDS >= 4) };
        let mut columns = columns.iter_mut().enumerate();
        while let Some((offset, column)) = columns.next() {
            let groups = indices.chunks_exact(lane_count::<S>()).zip((0..).step_by(lane_count::<S>()));
            if self.length <= max_permuted::<S>() {
                // Going word by word keeps a small table's column in registers.
                let Column(words) = self.columns[offset];
                for (index, start) in groups {
                    permute::<S, true>(&words, Int::load(simd, index)).store(&mut column[start..]);
                }
                continue;
            }
            // The last block of a row overlaps the one before it.
            let first = offset.min(Self::WORDS - 4);
            let mut targets = [None, None, None, None];
            targets[offset - first] = Some(column);
            targets[offset - first + 1..].fill_with(|| columns.next().map(|(_, column)| column));
            for (index, start) in groups {
                for (target, word) in targets.iter_mut().zip(gather_4(&self.rows, Int::load(simd, index), first)) {
                    if let Some(target) = target {
                        word.store(&mut target[start..]);
                    }
                }
            }
        }
    }

    /// Reads a `Part` from each lane's row, starting at the word `offset`.
    #[inline(always)]
    pub fn fetch_part<Part: Record, S: Simd>(&self, index: Int<S>, offset: usize) -> Part::Lanes<S> {
        // On AVX2 a permute of two registers costs more than a broadcast, or than a share of a transpose.
        let is_long = const { lane_count::<S>() == 8 && Part::WORDS >= 4 };
        if !is_long && self.length <= max_permuted::<S>() {
            return Lanes::read(&Permuted::<S, true> { columns: &self.columns[..Self::WORDS], index }, offset);
        }
        if const { Self::WORDS > 2 }
            && index.eq(index.first()).all()
            && let Some(row) = self.rows.get(index.first() as usize)
        {
            return Lanes::read(&Splat::of(index.simd(), row), offset);
        }
        if is_long && self.length <= lane_count::<S>() {
            return Lanes::read(&Permuted::<S, false> { columns: &self.columns[..Self::WORDS], index }, offset);
        }
        if const { Self::WORDS >= 4 && Part::WORDS > 1 } {
            const { assert!(Part::WORDS <= MOST_TRANSPOSED) };
            let (rows, mut words) = (&*self.rows, Transposed([index; MOST_TRANSPOSED + 3]));
            for first in (0..Part::WORDS).step_by(4) {
                // The last block of a row overlaps the one before it.
                let start = (offset + first).min(Self::WORDS - 4);
                let (block, skipped) = (gather_4(rows, index, start), offset + first - start);
                words.0[first..first + 4 - skipped].copy_from_slice(&block[skipped..]);
            }
            return Lanes::read(&words, 0);
        }
        Lanes::read(&Gathered { words: bytemuck::cast_slice(&self.rows), start: index * Self::WORDS as u32 }, offset)
    }
}

/// A table that fits in one register, or in two if it is `WIDE`.
struct Permuted<'a, S: Simd, const WIDE: bool> {
    columns: &'a [Column],
    index: Int<S>,
}

impl<S: Simd, const WIDE: bool> Source<S> for Permuted<'_, S, WIDE> {
    #[inline(always)]
    fn word(&self, offset: usize) -> Int<S> {
        permute::<S, WIDE>(&self.columns[offset].0, self.index)
    }
}

const MOST_TRANSPOSED: usize = 48;

struct Transposed<S: Simd>([Int<S>; MOST_TRANSPOSED + 3]);

impl<S: Simd> Source<S> for Transposed<S> {
    #[inline(always)]
    fn word(&self, offset: usize) -> Int<S> {
        self.0[offset]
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
