//! What every operation reads an image through.

use fks_format::Header;
use fks_format::bucket::Word;
use fks_format::region::Layout;

use crate::shards::Shards;

/// An image of this size mostly stays in a core's own cache, where prefetching only costs time.
const CACHED_BYTES: u64 = 1 << 20;

/// A checked header, and what is derived from it once.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub header: Header,
    pub reach: Reach,
    pub text: Text,
    unit: u32,
    /// The mean length of a key and its value.
    pub mean_record: u32,
    pub hints_start: u64,
    pub shards: Shards,
}

/// How far away an image's records are likely to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Cache,
    Memory,
    /// In other images, for this one is a folder.
    Shards,
}

/// What is known of an image's `str`s.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Text {
    Unchecked,
    /// `verify` passed on bytes that cannot change, so they are all UTF-8.
    Verified,
}

impl Plan {
    pub const fn new(header: Header) -> Self {
        let is_large = header.hinted || header.file_bytes > CACHED_BYTES;
        Self {
            header,
            reach: if is_large { Reach::Memory } else { Reach::Cache },
            text: Text::Unchecked,
            unit: 1 << header.unit_log2,
            mean_record: (header.payload_bytes / (header.keys as u64 + 1)) as u32,
            hints_start: header.hints_start(),
            shards: Shards::NONE,
        }
    }
}

/// An image's bytes and plan. Every read is checked, so the two need not agree.
///
/// It is `pub` only to appear in a hidden method of `Value`. No other crate can name or get one.
#[derive(Clone, Copy)]
#[allow(missing_debug_implementations)]
pub struct View<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) plan: &'a Plan,
}

impl<'a> View<'a> {
    #[inline(always)]
    pub(crate) fn header(self) -> &'a Header {
        &self.plan.header
    }

    /// Where the region of a bucket starts.
    #[inline(always)]
    pub(crate) fn region(self, word: Word) -> u64 {
        self.units(word.offset)
    }

    /// The bytes in `count` units.
    #[inline(always)]
    pub(crate) fn units(self, count: u32) -> u64 {
        // The mask changes nothing, but shows the compiler that later sums cannot overflow.
        u64::from(count) * u64::from(self.plan.unit & (u32::MAX >> 2))
    }
}

/// A source of an image's [`Layout`]: a constant for a typed map, a field for an untyped image.
pub(crate) trait Types: Copy {
    fn layout(self) -> Layout;
}

impl Types for Layout {
    #[inline(always)]
    fn layout(self) -> Layout {
        self
    }
}
