//! Fast reads from a compact image. The image's length is checked once for the whole directory, and
//! then once for each region.

#![allow(unsafe_code)]

use fks_format::bucket::{BucketWord, Filter, Shape};
use fks_format::compact::{ANCHOR_LEN, Compact, GROUP, Offsets};
use fks_format::query::Query;
use fks_format::{Family, Probe, TAIL};

use crate::plan::{CheckedView, NeedsSlowPath, View};
use crate::prefetch::{prefetch, prefetch_around};

/// The bytes that can always be read from the start of a region or a record, because the tail
/// follows it.
pub(super) type Window = [u8; TAIL.len()];

/// A compact image whose length has been checked, so that its directory needs no further checks.
#[derive(Clone, Copy)]
pub(crate) struct Directory<'a>(pub CheckedView<'a>);

impl<'a> Directory<'a> {
    /// Returns `None` if the image has no fast lookup in the compact layout.
    #[inline(always)]
    pub fn of(view: View<'a>) -> Option<Self> {
        Some(Self(CheckedView::of(view)?))
    }

    #[inline(always)]
    pub fn view(self) -> View<'a> {
        self.0.view()
    }

    /// The width of the values, if it is fixed. The remainder changes nothing, but shows the
    /// optimiser that the width is small.
    #[inline(always)]
    pub(super) fn value_len(self) -> usize {
        self.0.sections().value_len as usize % 16
    }

    /// The bytes at `offset`, unless that is in the tail or past it.
    #[inline(always)]
    pub(super) fn window(self, offset: u64) -> Option<&'a Window> {
        if offset > self.0.sections().last_window {
            fks_format::hint::cold_path();
            return None;
        }
        // SAFETY: `offset` was checked above, and a window has the length of the tail.
        Some(unsafe { self.read(offset) })
    }

    /// # Safety
    ///
    /// `offset` must be at most `last_window`, and `N` at most the length of a window.
    #[inline(always)]
    unsafe fn read<const N: usize>(self, offset: u64) -> &'a [u8; N] {
        debug_assert!(offset <= self.0.sections().last_window && N <= TAIL.len());
        // SAFETY: the view has at least `last_window` bytes and one window more. An array of bytes
        // needs no alignment.
        unsafe { &*self.0.start().add(offset as usize).cast() }
    }

    #[inline(always)]
    pub fn hash(self, query: impl Query) -> Result<u64, NeedsSlowPath> {
        query.hash(&self.0.sections().first_level, Family::Compact).ok_or(NeedsSlowPath)
    }

    /// The bucket that `hash` leads to.
    #[inline(always)]
    pub fn bucket_for(self, hash: u64) -> ProbedBucket<'a> {
        let Probe { bucket, fraction } = Probe::new(hash, self.0.sections().buckets);
        ProbedBucket { directory: self, number: bucket as u64, fraction }
    }
}

/// A bucket of a directory, and the fraction of the hash that led to it.
#[derive(Clone, Copy)]
pub(crate) struct ProbedBucket<'a> {
    pub(super) directory: Directory<'a>,
    /// The number of the bucket, which is always below the number of buckets.
    number: u64,
    pub fraction: u64,
}

impl ProbedBucket<'_> {
    /// Whether the bucket's filter lets the key pass.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn admits(self) -> bool {
        // SAFETY: every bucket has a filter, in the directory.
        let filter = unsafe { self.directory.read(Compact::filter_address(self.number as u32)) };
        Filter(u16::from_le_bytes(*filter)).admits(self.fraction)
    }

    /// Prefetches `LINES` cache lines around where the region would be if all regions of its group
    /// had the same size. The anchors are few enough to stay in the cache, so this prefetch starts
    /// before the bucket's word has arrived.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn prefetch_region<const LINES: u64>(self) {
        let (start, end) = (self.anchor(0), self.anchor(1));
        let half_buckets = 2 * (self.number % GROUP as u64) + 1;
        let share = end.wrapping_sub(start).wrapping_mul(half_buckets) / (2 * GROUP) as u64;
        prefetch_around::<LINES>(self.directory.view().bytes, start.wrapping_add(share));
    }

    /// Prefetches what [`admits`](Self::admits) reads.
    #[inline(always)]
    pub fn prefetch_filter(self) {
        prefetch(self.directory.view().bytes, Compact::filter_address(self.number as u32));
    }

    /// Prefetches what [`word`](Self::word) reads.
    #[inline(always)]
    pub fn prefetch_word(self, unit: OffsetUnit) {
        prefetch(self.directory.view().bytes, self.word_address(unit));
        prefetch(self.directory.view().bytes, self.anchor_address());
    }

    /// The bucket's shape and region. It has no shape if the bucket is far or empty.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn word(self, unit: OffsetUnit) -> BucketWord {
        // SAFETY: `Sections::of` saw that there is room for a word of either size for every bucket.
        let &[code, low, high] = unsafe { self.directory.read(self.word_address(unit)) };
        let offset = match unit {
            OffsetUnit::Record { len } => low as u64 * len,
            OffsetUnit::Byte => u16::from_le_bytes([low, high]) as u64,
        };
        BucketWord { shape: Shape::from_code(code), region: self.anchor(0).wrapping_add(offset) }
    }

    /// The anchor of the bucket's group if `ahead` is 0, or of the next group if it is 1.
    #[inline(always)]
    fn anchor(self, ahead: u64) -> u64 {
        // SAFETY: the directory has an anchor for every group, and one more after the last.
        u64::from_le_bytes(*unsafe {
            self.directory.read(self.anchor_address() + ahead % 2 * ANCHOR_LEN)
        })
    }

    #[inline(always)]
    fn anchor_address(self) -> u64 {
        self.directory.0.sections().anchors_start + self.number / GROUP as u64 * ANCHOR_LEN
    }

    #[inline(always)]
    fn word_address(self, unit: OffsetUnit) -> u64 {
        let offsets = if let OffsetUnit::Byte = unit { Offsets::Two } else { Offsets::Records };
        self.directory.0.sections().words_start + self.number * offsets.word_len()
    }
}

/// What the offsets in the words count.
#[derive(Clone, Copy)]
pub(crate) enum OffsetUnit {
    /// Records of this length, in offsets of one byte.
    Record { len: u64 },
    /// Bytes, in offsets of two bytes.
    Byte,
}
