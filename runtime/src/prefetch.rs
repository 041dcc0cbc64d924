//! Asking for memory before a lookup reads it. Nothing here can change an answer.

use fks_format::bucket::Word;
use fks_format::region::{Boundary, Layout, Slot};
use fks_format::{Probe, hint};

use crate::view::{Reach, View};

const LINE: u64 = 64;

impl View<'_> {
    /// Asks for the record that a lone lookup is about to compare, once the filter has admitted it.
    ///
    /// A hint does not depend on the bucket's word. So a processor that expects a hit runs ahead to
    /// here while the word is still on its way, and one that expects a miss does not come at all.
    #[inline(always)]
    pub(crate) fn prefetch_for_one(self, probe: Probe, slot: Slot, layout: Layout) {
        if self.header().hinted {
            self.prefetch_hinted(probe, layout);
        } else if layout.record_width().is_none() && self.plan.reach == Reach::Memory {
            self.prefetch_record(slot, layout);
        }
    }

    /// A hint is out by a few records either way, so the longer they are, the more lines it takes.
    #[inline(always)]
    fn prefetch_hinted(self, probe: Probe, layout: Layout) {
        // The mask changes nothing, but shows the compiler that the sums cannot overflow.
        let table = self.plan.hints_start & (u64::MAX >> 1);
        let Some(guess) = hint::guess(self.bytes, table, probe.bucket) else { return };
        let fetch =
            |distance| prefetch(self.bytes, self.units(guess).wrapping_add_signed(distance));
        fetch(-8);
        fetch(56);
        if layout.record_width().is_none() {
            fetch(-72);
            fetch(120);
            if self.header().boundary != Boundary::One {
                fetch(-136);
                fetch(184);
                fetch(248);
                fetch(312);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch_word(self, probe: Probe) {
        prefetch(self.bytes, Word::address(probe.bucket));
        prefetch(self.bytes, Word::address(probe.bucket) + (Word::LEN as u64 - 1));
    }

    /// Asks for the table of `slot` and for where its record is likely to be, all at once.
    #[inline(always)]
    pub(crate) fn prefetch_record(self, slot: Slot, layout: Layout) {
        let fetch = |offset| prefetch(self.bytes, slot.region.wrapping_add(offset));
        if let Some(width) = layout.record_width() {
            fetch(u64::from(slot.cell) * width);
            fetch(u64::from(slot.cell) * width + width - 1);
            return;
        }
        fetch(0);
        if slot.boundary == Boundary::One {
            fetch(LINE);
        } else {
            // Records are longer than a line or so, and the cell tells roughly where this one is.
            let guess = u64::from(slot.cell) * u64::from(self.plan.mean_record);
            fetch(guess);
            fetch(guess + LINE);
            fetch(guess + 2 * LINE);
        }
    }
}

/// Asks the processor to fetch the cache line at `offset`, which need not be within `bytes`.
#[inline(always)]
#[allow(unsafe_code)]
fn prefetch(bytes: &[u8], offset: u64) {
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
