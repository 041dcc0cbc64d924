//! The directory of format 1, which is read and no longer written.
//!
//! Each bucket has a 7-byte word: its filter, its shape, and where its region starts. A large image
//! also has *hints*, a table that tells roughly where each region is. Lookups do not read the hints,
//! but verifying checks them.

use crate::bucket::{BucketWord, Filter, Shape};
use crate::region::Boundary;
use crate::wire::{self, FieldReader};

/// The size of the header in bytes.
pub const HEADER_LEN: usize = 192;

/// The size of a bucket's word in bytes.
pub const WORD_LEN: usize = 7;

/// The word of a bucket that has no keys.
pub const EMPTY_WORD: [u8; WORD_LEN] = [0xFF; WORD_LEN];

/// The largest [`Format1::unit_log2`], which is enough for an image of 2⁶⁰ bytes.
pub const MAX_UNIT_LOG2: u8 = 28;

/// The size of a hint in bytes.
pub const HINT_LEN: u64 = 4;

/// How many buckets lie between one hint and the next.
pub const HINT_STRIDE: u32 = 16;

/// The parameters of a format 1 image's body, from its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format1 {
    /// The size of the boundaries, except in wide buckets.
    pub boundary: Boundary,
    /// Regions start at multiples of 2 to this power, which lets 32-bit offsets pass 4 GiB.
    pub unit_log2: u8,
    /// How many hints there are, which is 0 in a small image.
    pub hints: u32,
    /// Where the hints start. If there are none, it is where the tail starts.
    pub hints_start: u64,
}

impl Format1 {
    /// The number of hints in a hinted image with this many `buckets`.
    pub const fn hints_for(buckets: u32) -> u32 {
        buckets.div_ceil(HINT_STRIDE) + 1
    }

    /// Where the word of `bucket` is.
    #[inline(always)]
    pub const fn word_address(bucket: u32) -> u64 {
        HEADER_LEN as u64 + bucket as u64 * WORD_LEN as u64
    }

    /// Reads the word of `bucket`.
    #[inline(always)]
    pub fn word(&self, image: &[u8], bucket: u32) -> Option<(Filter, BucketWord)> {
        let mut fields = FieldReader(wire::array::<WORD_LEN>(image, Self::word_address(bucket))?);
        let filter = Filter(u16::from_le_bytes(fields.take()));
        let shape = Shape::from_code(u8::from_le_bytes(fields.take()));
        Some((filter, BucketWord { shape, region: self.bytes_in(fields.u32()) }))
    }

    /// The hint that a bucket must have if the regions before it end at byte `end`.
    #[inline]
    pub fn hint_for(&self, end: u64) -> u32 {
        u32::try_from(end.div_ceil(1 << self.unit_log2)).unwrap_or(u32::MAX)
    }

    #[inline(always)]
    fn bytes_in(&self, units: u32) -> u64 {
        // The mask changes nothing, but shows the compiler that later sums cannot overflow.
        u64::from(units) << (self.unit_log2 & 31)
    }
}
