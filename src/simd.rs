//! Wide vector instructions, chosen at run time so that one build runs on every processor.

/// Runs `work` compiled for AVX2 where the processor has it.
///
/// Only what is inlined gains, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the only requirement is AVX2, which was detected just above.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

/// Keys that a loop handles at a time: they stay in the fastest cache. A multiple of 64.
pub(crate) const BLOCK: usize = 1 << 10;

/// Starts to load the memory at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it faults on no address.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

#[inline(always)]
pub(crate) fn prefetch_all<T>(items: &[T]) {
    const CACHE_LINE: usize = 64;
    let start = items.as_ptr().cast::<u8>();
    (0..size_of_val(items) + CACHE_LINE).step_by(CACHE_LINE).for_each(|offset| prefetch(start.wrapping_add(offset)));
}

/// Starts to load the memory one block after `keys`. Where keys are read in place, that is the
/// next block, which then arrives while this one is worked on. Elsewhere it does no harm.
#[inline(always)]
pub(crate) fn prefetch_next_block(keys: &[u64]) {
    keys.chunks(8).for_each(|line| prefetch(line.as_ptr().wrapping_add(BLOCK)));
}
