//! Reading a compact image with one check of its length, and then one for each region.

#![allow(unsafe_code)]

use core::marker::PhantomData;

use fks_format::bucket::{Filter, Shape, Word};
use fks_format::compact::{ANCHOR_LEN, Compact, GROUP, Offsets};
use fks_format::query::Query;
use fks_format::{Body, Family, FirstLevel, Header, Probe, TAIL};

use crate::prefetch::{prefetch, prefetch_around};
use crate::view::{NeedsSlowPath, Plan, View};

/// As many bytes as follow the start of any region or record, thanks to the tail.
pub(super) type Window = [u8; TAIL.len()];

/// All that a fast lookup needs from the header of a compact image, side by side.
#[derive(Clone, Copy)]
pub(crate) struct Sections {
    first_level: FirstLevel,
    buckets: u32,
    words_start: u64,
    anchors_start: u64,
    /// The last offset at which a window can start. The whole directory comes before it.
    last_window: u64,
    /// Where that window ends.
    len: u64,
    /// The width of the values, or 0 if it varies.
    value_len: u8,
}

impl Sections {
    /// Those of an image that has no fast lookup here. No bytes are long enough for them.
    pub const NONE: Self = Self {
        first_level: FirstLevel::UNUSED,
        buckets: 0,
        words_start: 0,
        anchors_start: 0,
        last_window: 0,
        len: u64::MAX,
        value_len: 0,
    };

    /// The sections of an image, if it is compact and has the usual hash function and offsets.
    #[inline]
    pub const fn of(header: &Header) -> Option<Self> {
        let (Body::Compact(layout), first_level) = (&header.body, header.first_level) else {
            return None;
        };
        if header.keys == 0
            || matches!(first_level.family, Family::Polynomial)
            || matches!(layout.offsets(), Offsets::Four)
        {
            return None;
        }
        let (buckets, words_start, len) =
            (layout.buckets(), layout.words_start(), header.file_bytes);
        let last_window = len.saturating_sub(TAIL.len() as u64);
        // Every image that fks writes has room for these, even one whose own words are shorter.
        let long_words_end = words_start + buckets as u64 * Offsets::Two.word_len();
        if last_window < layout.groups_start() || last_window < long_words_end {
            return None;
        }
        let value_len = if let Some(width) = header.types.value.width() { width as u8 } else { 0 };
        Some(Self {
            first_level,
            buckets,
            words_start,
            anchors_start: layout.anchor_address(0),
            last_window,
            len,
            value_len,
        })
    }
}

/// The bytes of an image, which are known to be as long as its plan's [`Sections`] say.
#[derive(Clone, Copy)]
pub(crate) struct Directory<'a> {
    plan: &'a Plan,
    start: *const u8,
    bytes: PhantomData<&'a [u8]>,
}

impl<'a> Directory<'a> {
    /// Gives `None` if the image has no sections, or its bytes are too few. Opening has checked
    /// their length, but a holder's `as_ref` may give other bytes each time.
    #[inline(always)]
    pub fn of(View { bytes, plan }: View<'a>) -> Option<Self> {
        let is_whole = bytes.len() as u64 >= plan.sections.len;
        if is_whole { Some(Self { plan, start: bytes.as_ptr(), bytes: PhantomData }) } else { None }
    }

    #[inline(always)]
    pub fn view(self) -> View<'a> {
        // SAFETY: `of` had a slice that starts here and is at least so long.
        let bytes =
            unsafe { core::slice::from_raw_parts(self.start, self.plan.sections.len as usize) };
        View { bytes, plan: self.plan }
    }

    /// The width of the values, where it is fixed. The remainder shows the compiler that it is small.
    #[inline(always)]
    pub(super) fn value_len(self) -> usize {
        self.plan.sections.value_len as usize % 16
    }

    /// The bytes at `offset`, unless that is in the tail or past it.
    #[inline(always)]
    pub(super) fn window(self, offset: u64) -> Option<&'a Window> {
        if offset > self.plan.sections.last_window {
            fks_format::seldom();
            return None;
        }
        // SAFETY: that was just checked.
        Some(unsafe { self.read(offset) })
    }

    /// # Safety
    ///
    /// `offset` must be at most `last_window`, and `N` at most the length of a window.
    #[inline(always)]
    unsafe fn read<const N: usize>(self, offset: u64) -> &'a [u8; N] {
        debug_assert!(offset <= self.plan.sections.last_window && N <= TAIL.len());
        // SAFETY: `of` had a slice that holds these bytes. An array of bytes needs no alignment.
        unsafe { &*self.start.add(offset as usize).cast() }
    }

    #[inline(always)]
    pub fn hash(self, query: impl Query) -> Result<u64, NeedsSlowPath> {
        query.hash(&self.plan.sections.first_level, Family::Compact).ok_or(NeedsSlowPath)
    }

    /// The bucket that `hash` leads to.
    #[inline(always)]
    pub fn bucket_for(self, hash: u64) -> Bucket<'a> {
        let Probe { bucket, fraction } = Probe::new(hash, self.plan.sections.buckets);
        Bucket { directory: self, number: bucket as u64, fraction }
    }
}

/// A bucket of a directory, and the fraction of the hash that led to it.
#[derive(Clone, Copy)]
pub(crate) struct Bucket<'a> {
    pub(super) directory: Directory<'a>,
    /// It is below the number of buckets.
    number: u64,
    pub fraction: u64,
}

impl Bucket<'_> {
    /// Whether the bucket's filter lets the key pass.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn admits(self) -> bool {
        // SAFETY: every bucket has a filter, in the directory.
        let filter = unsafe { self.directory.read(Compact::filter_address(self.number as u32)) };
        Filter(u16::from_le_bytes(*filter)).admits(self.fraction)
    }

    /// Asks for `LINES` cache lines around where the region would be if all those in its group had
    /// one size. The anchors are few enough to stay in the cache, so the region is then on its way
    /// before the bucket's word has arrived.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn prefetch_region<const LINES: u64>(self) {
        let (start, end) = (self.anchor(0), self.anchor(1));
        let half_buckets = 2 * (self.number % GROUP as u64) + 1;
        let share = end.wrapping_sub(start).wrapping_mul(half_buckets) / (2 * GROUP) as u64;
        prefetch_around::<LINES>(self.directory.view().bytes, start.wrapping_add(share));
    }

    /// Asks for what [`admits`](Self::admits) reads.
    #[inline(always)]
    pub fn prefetch_filter(self) {
        prefetch(self.directory.view().bytes, Compact::filter_address(self.number as u32));
    }

    /// Asks for what [`word`](Self::word) reads.
    #[inline(always)]
    pub fn prefetch_word(self, unit: Unit) {
        prefetch(self.directory.view().bytes, self.word_address(unit));
        prefetch(self.directory.view().bytes, self.anchor_address());
    }

    /// The bucket's shape and region. It has no shape if the bucket is far or empty.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn word(self, unit: Unit) -> Word {
        // SAFETY: `Sections::of` saw that there is room for a word of either size for every bucket.
        let &[code, low, high] = unsafe { self.directory.read(self.word_address(unit)) };
        let offset = match unit {
            Unit::Record { len } => low as u64 * len,
            Unit::Byte => u16::from_le_bytes([low, high]) as u64,
        };
        Word { shape: Shape::from_code(code), region: self.anchor(0).wrapping_add(offset) }
    }

    /// The anchor of the bucket's own group, or with `ahead` 1 the next.
    #[inline(always)]
    fn anchor(self, ahead: u64) -> u64 {
        // SAFETY: every group has an anchor and then another, in the directory.
        u64::from_le_bytes(*unsafe {
            self.directory.read(self.anchor_address() + ahead % 2 * ANCHOR_LEN)
        })
    }

    #[inline(always)]
    fn anchor_address(self) -> u64 {
        self.directory.plan.sections.anchors_start + self.number / GROUP as u64 * ANCHOR_LEN
    }

    #[inline(always)]
    fn word_address(self, unit: Unit) -> u64 {
        let offsets = if let Unit::Byte = unit { Offsets::Two } else { Offsets::Records };
        self.directory.plan.sections.words_start + self.number * offsets.word_len()
    }
}

/// What the offsets in the words count.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
    /// Records of this length, in offsets of one byte.
    Record { len: u64 },
    /// Bytes, in offsets of two.
    Byte,
}
