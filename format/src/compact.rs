//! The directory of the compact layout, for tables whose cost is cache misses and bytes.
//!
//! The directory consists of three arrays. Most misses read only the filters, so misses are fast as
//! long as that array stays in the cache.
//!
//! | Array | Has | Which holds |
//! |---|---|---|
//! | filters | 2 bytes for each bucket | its [`Filter`](crate::bucket::Filter) |
//! | words | 2, 3 or 5 bytes for each bucket | its [`Shape`], and its region's offset from an anchor |
//! | anchors | 8 bytes for each *group* of 16 buckets | where the group's regions start |
//!
//! A bucket is *far* if its word cannot describe it, because the bucket is wide or its offset is too
//! large. Its word then leads to a [`FarWord`] at the end of its group, which has room for any
//! offset. So one huge value slows its own group a little, and widens nothing.

use crate::bucket::{BucketWord, Shape};
use crate::constants::HEADER_LEN;
use crate::region::Boundary;
use crate::types::Types;
use crate::wire;

/// How many buckets share an anchor.
pub const GROUP: u32 = 16;

/// The size of a filter in bytes.
const FILTER_LEN: u64 = 2;

/// The size of an anchor in bytes.
pub const ANCHOR_LEN: u64 = 8;

/// The size of the offset in a bucket's word, and what it counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offsets {
    /// One byte that counts records, which must have a fixed width.
    Records = 1,
    /// Two bytes that count bytes.
    Two = 2,
    /// Four bytes that count bytes.
    Four = 4,
}

impl Offsets {
    /// The size of a word in bytes: a shape and an offset.
    #[inline(always)]
    pub const fn word_len(self) -> u64 {
        1 + self as u64
    }

    /// The largest offset that a word holds.
    #[inline(always)]
    pub const fn largest(self) -> u64 {
        (1 << (8 * self as u32)) - 1
    }
}

/// Where the sections of a compact image start. The fields are private so that they always agree
/// with the number of buckets, which lets a lookup check its bounds once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compact {
    boundary: Boundary,
    offsets: Offsets,
    /// How many bytes one unit of an offset stands for.
    unit: u8,
    buckets: u32,
    words_start: u64,
    anchors_start: u64,
    groups_start: u64,
}

impl Compact {
    /// The sections of an image with this many `buckets`.
    pub const fn new(types: Types, buckets: u32, boundary: Boundary, offsets: Offsets) -> Self {
        let unit = match (offsets, types.record_width()) {
            (Offsets::Records, Some(width)) => width as u8,
            _ => 1,
        };
        let words_start = Self::filter_address(buckets);
        let anchors_start = words_start + buckets as u64 * offsets.word_len();
        let groups_start = anchors_start + (buckets.div_ceil(GROUP) as u64 + 1) * ANCHOR_LEN;
        Self { boundary, offsets, unit, buckets, words_start, anchors_start, groups_start }
    }

    /// The size of the boundaries, except in wide buckets.
    #[inline(always)]
    pub const fn boundary(&self) -> Boundary {
        self.boundary
    }

    /// The size of the offsets in the words.
    #[inline(always)]
    pub const fn offsets(&self) -> Offsets {
        self.offsets
    }

    /// How many bytes one unit of an offset stands for.
    #[inline(always)]
    pub const fn unit(&self) -> u8 {
        self.unit
    }

    /// The number of buckets.
    #[inline(always)]
    pub const fn buckets(&self) -> u32 {
        self.buckets
    }

    /// Where the filter of `bucket` is.
    #[inline(always)]
    pub const fn filter_address(bucket: u32) -> u64 {
        HEADER_LEN as u64 + bucket as u64 * FILTER_LEN
    }

    /// Where the words start.
    #[inline(always)]
    pub const fn words_start(&self) -> u64 {
        self.words_start
    }

    /// Where the word of `bucket` is. `offsets` is the layout's own, which a caller may have as a
    /// constant.
    #[inline(always)]
    pub const fn word_address(&self, bucket: u32, offsets: Offsets) -> u64 {
        self.words_start + bucket as u64 * offsets.word_len()
    }

    /// Where the anchor of `group` is. One more anchor follows the last group's, and marks its end.
    #[inline(always)]
    pub const fn anchor_address(&self, group: u32) -> u64 {
        self.anchors_start + group as u64 * ANCHOR_LEN
    }

    /// Where the directory ends, and the first group's regions start.
    #[inline(always)]
    pub const fn groups_start(&self) -> u64 {
        self.groups_start
    }

    /// Reads the anchor of `group`.
    #[inline(always)]
    pub fn anchor(&self, image: &[u8], group: u32) -> Option<u64> {
        wire::u64_at(image, self.anchor_address(group))
    }

    /// Reads the word of `bucket` as it is stored.
    #[inline(always)]
    pub fn stored_word(&self, image: &[u8], bucket: u32) -> Option<StoredWord> {
        let bits = wire::u64_at(image, self.word_address(bucket, self.offsets))?;
        Some(StoredWord::from_bits(bits, self.offsets))
    }

    /// Reads a far word of `group`. They are stored backwards from the end of the group.
    #[inline(always)]
    pub fn far_word(&self, image: &[u8], group: u32, index: u64) -> Option<BucketWord> {
        let address = self.anchor(image, group + 1)?.checked_sub((index + 1) * FarWord::LEN)?;
        Some(FarWord(wire::u64_at(image, address)?).into())
    }

    /// The stored form of `word`, for a bucket whose group starts at `anchor`. Returns `None` if
    /// the bucket is far.
    #[inline]
    pub fn near_word(&self, word: BucketWord, anchor: u64) -> Option<StoredWord> {
        let (distance, unit) = (u32::try_from(word.region - anchor).ok()?, u32::from(self.unit));
        let offset = u64::from(distance / unit);
        let fits = distance % unit == 0 && offset <= self.offsets.largest();
        fits.then_some(StoredWord::Near { shape: word.shape?, offset })
    }
}

/// A bucket's entry in the array of words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoredWord {
    /// The word of an ordinary bucket.
    Near {
        /// The bucket's second-level function.
        shape: Shape,
        /// How far its region is from the group's anchor, in records or in bytes.
        offset: u64,
    },
    /// The word of a far bucket.
    Far {
        /// How many far buckets come before this one in its group.
        index: u64,
    },
}

impl StoredWord {
    /// The bits of the word of a bucket that has no keys. No far bucket has so high an index.
    pub const EMPTY_BITS: u64 = u64::MAX;

    /// The word in the low bytes of `bits`. The other bytes are ignored.
    #[inline(always)]
    pub fn from_bits(bits: u64, offsets: Offsets) -> Self {
        let offset = bits >> 8 & offsets.largest();
        match Shape::from_code(bits as u8) {
            Some(shape) => Self::Near { shape, offset },
            None => Self::Far { index: offset },
        }
    }

    /// The word as a number, whose low bytes are stored.
    #[inline]
    pub fn to_bits(self) -> u64 {
        match self {
            Self::Near { shape, offset } => u64::from(shape.code()) | offset << 8,
            Self::Far { index } => u64::from(Shape::NO_CODE) | index << 8,
        }
    }
}

/// The full word of a far bucket: a shape's code, and above it where the region starts in the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FarWord(pub u64);

impl FarWord {
    /// The size of a far word in bytes.
    pub const LEN: u64 = 8;
}

impl From<BucketWord> for FarWord {
    fn from(BucketWord { shape, region }: BucketWord) -> Self {
        Self(u64::from(shape.map_or(Shape::NO_CODE, Shape::code)) | region << 8)
    }
}

impl From<FarWord> for BucketWord {
    fn from(FarWord(bits): FarWord) -> Self {
        Self { shape: Shape::from_code(bits as u8), region: bits >> 8 }
    }
}
