//! What a large image adds: a table, small enough to stay in the cache, that tells roughly where a
//! bucket's region is. With it a lookup waits for the region and the bucket's word together.
//!
//! A hint is only ever used to prefetch, so a wrong one costs time and never an answer.

use crate::wire;

/// The size of a hint in bytes.
pub const LEN: u64 = 4;

/// How many buckets lie between one hint and the next.
pub const STRIDE: u32 = 16;

/// The hints in the table of an image that has this many `buckets`.
#[inline]
pub const fn count(buckets: u32) -> u32 {
    buckets.div_ceil(STRIDE) + 1
}

/// The hint for a bucket whose predecessors' regions end at byte `end`, a whole number of units.
#[inline]
pub fn at(end: u64, unit_log2: u8) -> u32 {
    u32::try_from(end >> unit_log2).unwrap_or(u32::MAX)
}

/// Where the region of `bucket` is likely to start, in units, by the table that starts at `table`.
/// Regions lie in the order of their buckets, so this interpolates between two hints.
#[inline(always)]
pub fn guess(image: &[u8], table: u64, bucket: u32) -> Option<u32> {
    let pair = wire::array::<8>(image, table + u64::from(bucket / STRIDE) * LEN)?;
    let (before, after) = (wire::u32_at(pair, 0)?, wire::u32_at(pair, LEN)?);
    Some(before.wrapping_add(after.wrapping_sub(before).wrapping_mul(bucket % STRIDE) / STRIDE))
}
