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
