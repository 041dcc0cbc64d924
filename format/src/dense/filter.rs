//! The filters of the dense layout, which reject most absent keys before any cell is read.
//!
//! An absent key that passes costs a wait for memory, so the time of a miss depends mostly on how few
//! do. The array has 16 bits for each bucket, but a key's four bits are spread over its own bucket's
//! share and the next three. A crowded bucket thus borrows room from its neighbours, and 6% of absent
//! keys pass, where 8% would with a separate filter for each bucket.

use crate::bucket::split_mix;

/// The 64 bits of the array that start at a bucket's share. They are stored inverted: each key clears
/// the bits of its mask, so a single AND tests for a key.
#[derive(Clone, Copy, Debug)]
pub struct Filter(pub u64);

impl Filter {
    /// The size of a filter in bytes.
    pub const LEN: usize = 8;

    /// The bytes between the filters of two consecutive buckets.
    pub const STRIDE: usize = 2;

    /// The bytes by which the last filter reaches past its bucket's share.
    pub const OVERHANG: usize = Self::LEN - Self::STRIDE;

    /// Every byte of an array to which no key has been added.
    pub const BLANK: u8 = 0xFF;

    /// This filter with one more key added, given by the [fraction](crate::Probe::fraction) of its
    /// hash.
    #[inline(always)]
    #[must_use]
    pub fn with(self, fraction: u64) -> Self {
        Self(self.0 & !mask(fraction))
    }

    /// Whether the key with this fraction may be in the bucket.
    #[inline(always)]
    pub fn admits(self, fraction: u64) -> bool {
        self.0 & mask(fraction) == 0
    }
}

#[inline(always)]
fn mask(fraction: u64) -> u64 {
    MASKS[(fraction >> 55) as usize]
}

/// Each mask has one bit in each quarter. With half as many masks, a tenth more absent keys would pass.
static MASKS: [u64; 512] = {
    let (mut masks, mut bit) = ([0; 512], 0);
    while bit < 4 * masks.len() {
        let (index, quarter) = (bit / 4, bit as u32 % 4);
        let place = (split_mix(index as u64) >> (4 * quarter)) as u32 % 16;
        masks[index] |= 1 << (16 * quarter + place);
        bit += 1;
    }
    masks
};
