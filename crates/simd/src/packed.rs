//! Room for any one of several records, like a union. A table of these holds a different kind in each row.

use bytemuck::{Pod, Zeroable};

/// The words of some record, padded with zeros to `N`. Something else must say which kind of record it is.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Packed<const N: usize>([u32; N]);

impl<const N: usize> Packed<N> {
    pub fn new<R: Pod>(record: &R) -> Self {
        const { assert!(size_of::<R>() <= 4 * N) };
        let mut packed = Self::zeroed();
        bytemuck::bytes_of_mut(&mut packed)[..size_of::<R>()].copy_from_slice(bytemuck::bytes_of(record));
        packed
    }

    /// Overwrites the words from `offset` on.
    pub fn set(&mut self, offset: usize, values: &[f32]) {
        self.0[offset..][..values.len()].copy_from_slice(bytemuck::cast_slice(values));
    }

    /// Reads the words as an `R`.
    #[inline(always)]
    pub fn get<R: Pod>(&self) -> R {
        bytemuck::pod_read_unaligned(&bytemuck::bytes_of(self)[..size_of::<R>()])
    }
}

/// Returns the `N` that holds records of all these sizes in bytes.
pub const fn most_words(sizes: &[usize]) -> usize {
    match *sizes {
        [] => 0,
        [size, ref rest @ ..] => {
            let most = most_words(rest);
            if size / 4 > most { size / 4 } else { most }
        }
    }
}
