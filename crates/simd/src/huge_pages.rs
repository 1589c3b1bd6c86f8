//! An allocator that asks for huge pages under large blocks. A load fills hundreds of megabytes once, and would spend
//! a tenth of its time on the faults of small pages.
#![allow(unsafe_code, reason = "an allocator has no safe interface")]

use std::alloc::{GlobalAlloc, Layout, System};

/// A block of this size has a whole huge page in it, wherever it starts.
const LEAST_BYTES: usize = 4 << 20;

/// The system's allocator, with that advice to Linux. Only a program should install it, never a library.
pub struct HugePages;

#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LEAST_BYTES && !block.is_null() {
        advise(block, size);
    }
    block
}

/// The advice covers every page that the block touches. Less would split its mapping, which could then not grow.
#[cfg(target_os = "linux")]
#[cold]
fn advise(block: *mut u8, size: usize) {
    // SAFETY: This only returns a number.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let before = block.addr() % page;
    // SAFETY: The pages are mapped, and this advice changes neither their contents nor who may use them. If it is
    // refused, small pages serve.
    unsafe { libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise(_: *mut u8, _: usize) {}

// SAFETY: Each call goes to `System` with the same arguments, and so under the same contract, and returns its result.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[global_allocator]
    static ALLOCATOR: HugePages = HugePages;

    #[test]
    fn a_block_keeps_its_contents_as_it_grows_and_shrinks_past_the_threshold() {
        let (count, mut numbers) = (LEAST_BYTES as u32, Vec::new());
        (0..count).for_each(|number| numbers.push(number));
        assert!(numbers.iter().copied().eq(0..count));
        numbers.truncate(1000);
        numbers.shrink_to_fit();
        assert!(numbers.into_iter().eq(0..1000));
        assert!(std::hint::black_box(vec![0u8; LEAST_BYTES + 1]).iter().all(|&it| it == 0));
    }
}
