//! Many lookups at once. Each is split at its two cache misses, and the steps of later keys run
//! while the memory of earlier ones is fetched.

use core::borrow::Borrow;
use core::iter::Fuse;
use core::marker::PhantomData;

use fks_format::Probe;
use fks_format::bucket::Word;
use fks_format::region::{Boundary, Record};

use crate::Key;
use crate::lookup::{Slot, Types, View};

/// How many keys ahead of the answers the hashing runs. Finding cells runs half as far ahead.
const DEPTH: usize = 32;

const CACHE_LINE: u64 = 64;

/// The records of a sequence of keys.
pub(crate) struct Batch<'a, K: ?Sized, I: Iterator, T> {
    view: View<'a>,
    types: T,
    keys: Fuse<I>,
    borrow: PhantomData<fn(&K)>,
    /// Rings of the keys in flight and of what is known about each.
    pending: [Option<I::Item>; DEPTH],
    probes: [Probe; DEPTH],
    slots: [Option<Slot>; DEPTH],
    /// Counts calls of `advance`, modulo the depth.
    turn: usize,
    in_flight: usize,
}

impl<'a, K, I, T> Batch<'a, K, I, T>
where
    K: Key + ?Sized,
    I: Iterator<Item: Borrow<K>>,
    T: Types,
{
    pub fn new(view: View<'a>, types: T, keys: I) -> Self {
        Self {
            view,
            types,
            keys: keys.fuse(),
            borrow: PhantomData,
            pending: [const { None }; DEPTH],
            probes: [Probe::default(); DEPTH],
            slots: [None; DEPTH],
            turn: 0,
            in_flight: 0,
        }
    }

    /// Hashes one new key, finds the cell of the one in the middle, and gives back the oldest.
    #[inline(always)]
    fn advance(&mut self) -> Option<(I::Item, Option<Slot>)> {
        let (view, layout) = (self.view, self.types.layout());
        let (oldest, middle) = (self.turn % DEPTH, (self.turn + DEPTH / 2) % DEPTH);
        self.turn = (oldest + 1) % DEPTH;

        let newest = self.keys.next();
        if let Some(key) = &newest {
            let key = K::encode(key.borrow());
            let probe = match view.short_key(key.as_ref()) {
                Some(short) if layout.key.width().is_none() => view.probe_short(&short),
                _ => view.probe(key.as_ref(), layout),
            };
            prefetch(view.bytes, Word::address(probe.bucket));
            self.probes[oldest] = probe;
            self.in_flight += 1;
        }

        let slot = view.slot(self.probes[middle]);
        if let Some(slot) = slot {
            match layout.record_width() {
                Some(width) => {
                    let record = slot.region + u64::from(slot.cell) * width;
                    prefetch(view.bytes, record);
                    prefetch(view.bytes, record + width - 1);
                }
                None => {
                    prefetch(view.bytes, slot.region);
                    prefetch(view.bytes, slot.region + CACHE_LINE);
                    if slot.boundary != Boundary::One {
                        prefetch(view.bytes, slot.region + 2 * CACHE_LINE);
                        prefetch(view.bytes, slot.region + 3 * CACHE_LINE);
                    }
                }
            }
        }
        self.slots[middle] = slot;

        let key = core::mem::replace(&mut self.pending[oldest], newest)?;
        self.in_flight -= 1;
        Some((key, self.slots[oldest]))
    }

    #[inline(always)]
    fn answer(&self, key: &[u8], slot: Slot) -> Option<Record<'a>> {
        let (view, layout) = (self.view, self.types.layout());
        match view.short_key(key) {
            Some(short) if layout.key.width().is_none() && slot.boundary == Boundary::One => {
                view.compare_short(slot.region, slot.cell, &short, key.len(), layout)
            }
            _ => view.compare(slot, key, layout),
        }
    }
}

impl<'a, K, I, T> Iterator for Batch<'a, K, I, T>
where
    K: Key + ?Sized,
    I: Iterator<Item: Borrow<K>>,
    T: Types,
{
    type Item = Option<Record<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.advance() {
                Some((key, slot)) => {
                    let key = K::encode(key.borrow());
                    return Some(slot.and_then(|slot| self.answer(key.as_ref(), slot)));
                }
                None if self.in_flight == 0 => return None,
                None => {}
            }
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.keys.size_hint();
        (
            least.saturating_add(self.in_flight),
            most.and_then(|most| most.checked_add(self.in_flight)),
        )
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
