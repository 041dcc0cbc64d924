//! The one hint that lookups give to the processor.

pub(crate) const CACHE_LINE: u64 = 64;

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
