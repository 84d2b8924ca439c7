//! The system's allocator, which asks Linux for huge pages behind large arrays, as NumPy does.
//!
//! Filling an array then takes one page fault in 512, and jumping around in it seldom misses the TLB.

use std::alloc::{GlobalAlloc, Layout, System};

/// Each array may waste part of one huge page, so smaller ones are left alone.
const LEAST_BYTES: usize = 4 << 20;

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

fn advised(memory: *mut u8, bytes: usize) -> *mut u8 {
    const PAGE: usize = 1 << 12;
    if bytes >= LEAST_BYTES && !memory.is_null() {
        let before = memory.addr() % PAGE;
        // SAFETY: the advice changes neither the contents of these pages nor who may use them. It may be refused.
        unsafe { libc::madvise(memory.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE) };
    }
    memory
}

// SAFETY: each method returns just what the system's does.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        advised(unsafe { System.realloc(memory, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(memory, layout) }
    }
}
