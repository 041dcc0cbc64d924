//! Prefetching, which asks the processor to load memory before a lookup reads it. A prefetch never
//! changes an answer.

/// The size of a cache line in bytes.
pub(crate) const LINE: u64 = 64;

/// Prefetches `LINES` cache lines that are centred on `offset`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn prefetch_around<const LINES: u64>(bytes: &[u8], offset: u64) {
    let mut line = 0;
    while line < LINES {
        prefetch(bytes, offset.wrapping_add(line * LINE).wrapping_sub((LINES - 1) * LINE / 2));
        line += 1;
    }
}

/// Asks the processor to fetch the cache line at `offset`, which need not be within `bytes`.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch(bytes: &[u8], offset: u64) {
    let address = bytes.as_ptr().wrapping_add(offset as usize);
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: SSE is enabled, and a prefetch is a hint that neither reads nor faults at any address.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(all(target_arch = "aarch64", not(miri)))]
    // SAFETY: PRFM is a hint that neither reads nor faults at any address, and changes no register.
    unsafe {
        core::arch::asm!(
            "prfm pldl1keep, [{address}]",
            address = in(reg) address,
            options(nostack, readonly, preserves_flags),
        );
    }
    let _ = address;
}
