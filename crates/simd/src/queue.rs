//! Records stored as a structure of arrays, which stages read in order and append to.

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable};

use super::{Float, Int, Lanes, Mask, Record, Simd, Sink, Source, lane_count, lookup::Order};

/// The most paths in flight on a thread. All their queues fit in the L2 cache.
pub const BATCH: usize = 1024;

/// The spare lanes let the last group be written whole, and keep columns out of each other's cache sets.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Column([u32; BATCH + 16]);

/// Up to [`BATCH`] records.
pub struct Queue<R> {
    columns: Box<[Column]>,
    len: usize,
    record: PhantomData<R>,
}

impl<R: Record> Default for Queue<R> {
    fn default() -> Self {
        Self { columns: vec![Column::zeroed(); R::WORDS].into(), len: 0, record: PhantomData }
    }
}

impl<R: Record> Queue<R> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Sets the length. New records hold whatever was there before.
    #[inline(always)]
    pub fn set_len(&mut self, len: usize) {
        assert!(len <= BATCH);
        self.len = len;
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Returns where each group of lanes starts.
    #[inline(always)]
    pub fn groups<S: Simd>(&self, _: S) -> impl Iterator<Item = usize> + use<S, R> {
        (0..self.len.div_ceil(lane_count::<S>())).map(|group| group * lane_count::<S>())
    }

    /// Returns which lanes of the group at `start` hold records. The others hold stale ones.
    #[inline(always)]
    pub fn live<S: Simd>(&self, simd: S, start: usize) -> Mask<S> {
        Int::lane_numbers(simd).lt((self.len - start) as u32)
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, start: usize) -> R::Lanes<S> {
        assert!(start <= BATCH);
        Lanes::read(&Reader { simd, columns: &self.columns[..R::WORDS], start }, 0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, start: usize, records: R::Lanes<S>) {
        self.store_field(start, 0, records);
    }

    /// Overwrites the field at `offset` (see `field!`) in the group at `start`.
    #[inline(always)]
    pub fn store_field<S: Simd>(&mut self, start: usize, offset: usize, values: impl Lanes<S>) {
        assert!(start <= BATCH);
        values.write(&mut Writer { columns: &mut self.columns[..R::WORDS], start, order: None }, offset);
    }

    /// Overwrites the words at `offsets` of each group with what `change` makes of its records.
    #[inline(always)]
    pub fn update<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        offsets: [usize; N],
        change: impl Fn(R::Lanes<S>) -> [Int<S>; N],
    ) {
        let (columns, end, mut start) = (&mut self.columns[..R::WORDS], self.len.min(BATCH), 0);
        while start < end {
            let words = change(Lanes::read(&Reader { simd, columns, start }, 0));
            for (offset, word) in offsets.into_iter().zip(words) {
                word.store(&mut columns[offset].0[start..]);
            }
            start += lane_count::<S>();
        }
    }

    /// Appends the lanes of `keep`, in order.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, keep: Mask<S>, records: R::Lanes<S>) {
        let start = self.len;
        assert!(start <= BATCH);
        records.write(&mut Writer { columns: &mut self.columns[..R::WORDS], start, order: Some(Order::of(keep)) }, 0);
        self.len += keep.count();
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> R {
        let mut record = R::zeroed();
        let words: &mut [u32] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut record));
        let columns = &self.columns[..R::WORDS];
        for offset in 0..R::WORDS {
            words[offset] = columns[offset].0[index];
        }
        record
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, record: &R) {
        let words: &[u32] = bytemuck::cast_slice(std::slice::from_ref(record));
        self.columns[..R::WORDS].iter_mut().zip(words).for_each(|(column, &word)| column.0[index] = word);
    }

    /// Replaces all the records.
    pub fn assign(&mut self, records: &[R]) {
        self.set_len(records.len());
        records.iter().enumerate().for_each(|(index, record)| self.set(index, record));
    }

    /// Returns the word at `offset` of every record.
    #[inline(always)]
    pub fn column<T: Pod>(&self, offset: usize) -> &[T] {
        bytemuck::cast_slice(&self.columns[offset].0[..self.len])
    }

    /// Returns the same with the stale lanes of the last group.
    #[inline(always)]
    pub fn whole_groups<S: Simd>(&self, _: S, offset: usize) -> &[u32] {
        &self.columns[offset].0[..self.len.next_multiple_of(lane_count::<S>())]
    }

    /// Returns the same with all the stale and spare places.
    #[inline(always)]
    pub fn whole_column(&self, offset: usize) -> &[u32] {
        &self.columns[offset].0
    }

    #[inline(always)]
    pub fn column_mut<T: Pod>(&mut self, offset: usize) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.columns[offset].0[..self.len])
    }

    /// Returns the first `N` columns at once.
    pub fn columns_mut<T: Pod, const N: usize>(&mut self) -> [&mut [T]; N] {
        let columns: &mut [Column; N] = self.columns.first_chunk_mut().expect("the record has N words");
        columns.each_mut().map(|column| bytemuck::cast_slice_mut(&mut column.0[..self.len]))
    }
}

/// Columns that lie beside a [`Queue`], for a record whose type is known only at run time.
pub struct Columns(Box<[Column]>);

impl Columns {
    pub fn new(words: usize) -> Self {
        Self(vec![Column::zeroed(); words].into())
    }

    /// Reads the group at `start` as an `R`.
    #[inline(always)]
    pub fn load<R: Record, S: Simd>(&self, simd: S, start: usize) -> R::Lanes<S> {
        assert!(start <= BATCH);
        Lanes::read(&Reader { simd, columns: &self.0[..R::WORDS], start }, 0)
    }

    /// Overwrites the words from `offset` on, in the lanes of `mask` of the group at `start`.
    #[inline(always)]
    pub fn update<S: Simd, L: Lanes<S>>(&mut self, start: usize, offset: usize, mask: Mask<S>, values: L) {
        let old: L = Lanes::read(&Reader { simd: mask.simd(), columns: &self.0, start }, offset);
        mask.select(values, old).write(&mut Writer { columns: &mut self.0, start, order: None }, offset);
    }

    /// Writes the lanes of `keep` of the group at `start` of `other` to the places from `to` on.
    #[inline(always)]
    pub fn copy_from<S: Simd>(&mut self, to: usize, other: &Self, start: usize, keep: Mask<S>) {
        let order = Order::of(keep);
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            order.apply(Int::load(keep.simd(), &other.0[start..])).store(&mut own.0[to..]);
        }
    }

    /// Multiplies the float at `offset` in the group at `start`.
    #[inline(always)]
    pub fn scale<S: Simd>(&mut self, start: usize, offset: usize, factor: Float<S>) {
        let words = &mut self.0[offset].0[start..];
        (Int::load(factor.simd(), words).as_float() * factor).to_bits().store(words);
    }

    /// Overwrites the words from `offset` on of one record.
    #[inline(always)]
    pub fn set<const N: usize>(&mut self, index: usize, offset: usize, values: [f32; N]) {
        for (column, value) in self.0[offset..offset + N].iter_mut().zip(values) {
            column.0[index % BATCH] = value.to_bits();
        }
    }

    #[inline(always)]
    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut [u32]> {
        self.0.iter_mut().map(|column| &mut column.0[..])
    }
}

struct Reader<'a, S> {
    simd: S,
    columns: &'a [Column],
    start: usize,
}

impl<S: Simd> Source<S> for Reader<'_, S> {
    #[inline(always)]
    fn word(&self, offset: usize) -> Int<S> {
        Int::load(self.simd, &self.columns[offset].0[self.start..])
    }
}

struct Writer<'a, S: Simd> {
    columns: &'a mut [Column],
    start: usize,
    order: Option<Order<S>>,
}

impl<S: Simd> Sink<S> for Writer<'_, S> {
    #[inline(always)]
    fn put(&mut self, offset: usize, word: Int<S>) {
        let word = if let Some(order) = self.order { order.apply(word) } else { word };
        word.store(&mut self.columns[offset].0[self.start..]);
    }
}
