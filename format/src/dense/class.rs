//! The description of one class, and the second-level function that leads to its cells.

use crate::first_level::Probe;
use crate::hash::scale;
use crate::wire::{self, FieldReader};

/// The most buckets in one part of a class.
pub const MAX_PART_BUCKETS: u32 = 1 << 16;

/// Where the buckets and the cells of one class are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class {
    /// The number of its first bucket among the buckets of all classes.
    pub first_bucket: u32,
    /// The number of its buckets.
    pub buckets: u32,
    /// The number of its cells.
    pub cells: u32,
    /// The length of a cell in bytes.
    pub cell_len: u16,
    /// The class is cut by this many high bits of the hash into *parts* of equal size. The cell of
    /// a key is in the same part as its bucket, so each part can be built and checked by itself.
    pub part_bits: u16,
    /// Where its first cell is in the image.
    pub start: u64,
}

impl Class {
    /// The size of a stored description in bytes.
    pub const LEN: usize = 24;

    /// A class with no keys. Every hash leads to a bucket that no image has.
    pub const EMPTY: Self =
        Self { first_bucket: u32::MAX, buckets: 0, cells: 0, cell_len: 0, part_bits: 0, start: 0 };

    /// What is added to a seed to make its multiplier. Any large number would do. Without it, two
    /// keys with nearly the same fraction would share a cell under every seed.
    const FIRST_MULTIPLIER: u64 = 0x61C8_8647;

    /// The class that these bytes describe.
    #[inline(always)]
    pub const fn from_bytes(bytes: &[u8; Self::LEN]) -> Self {
        let mut fields = FieldReader(bytes);
        Self {
            first_bucket: fields.u32(),
            buckets: fields.u32(),
            cells: fields.u32(),
            cell_len: fields.u16(),
            part_bits: fields.u16(),
            start: fields.u64(),
        }
    }

    /// The description as it is stored.
    pub fn to_bytes(self) -> [u8; Self::LEN] {
        wire::join(&[
            &self.first_bucket.to_le_bytes(),
            &self.buckets.to_le_bytes(),
            &self.cells.to_le_bytes(),
            &self.cell_len.to_le_bytes(),
            &self.part_bits.to_le_bytes(),
            &self.start.to_le_bytes(),
        ])
    }

    /// The bucket within this class that `hash` leads to.
    #[inline(always)]
    pub const fn probe(&self, hash: u64) -> Probe {
        Probe::new(hash, self.buckets)
    }

    /// The second-level function: the cell that `seed` gives the key with this `hash` and
    /// [`fraction`](Probe::fraction). It leaves the hash's part bits as they are.
    #[inline(always)]
    pub const fn cell(&self, hash: u64, fraction: u64, seed: u8) -> u32 {
        let product = fraction.wrapping_mul(Self::FIRST_MULTIPLIER + seed as u64);
        scale(hash ^ product.wrapping_shr(self.part_bits as u32), self.cells)
    }

    /// Where `cell` is in the image.
    #[inline(always)]
    pub const fn address(&self, cell: u32) -> u64 {
        self.start.wrapping_add(cell as u64 * self.cell_len as u64)
    }

    /// Where the cells of this class end.
    #[inline]
    pub const fn end(&self) -> u64 {
        self.address(self.cells)
    }

    /// The number of buckets in each part.
    #[inline]
    pub const fn buckets_in_part(&self) -> u32 {
        self.buckets >> self.part_bits
    }

    /// The number of cells in each part.
    #[inline]
    pub const fn cells_in_part(&self) -> u32 {
        self.cells >> self.part_bits
    }

    /// Whether the buckets and the cells divide evenly into parts of an allowed size.
    #[inline]
    pub const fn has_equal_parts(&self) -> bool {
        let Some(parts) = 1_u32.checked_shl(self.part_bits as u32) else { return false };
        self.buckets % parts == 0
            && self.cells % parts == 0
            && self.buckets >= parts
            && self.cells >= parts
            && self.buckets / parts <= MAX_PART_BUCKETS
    }

    /// Where a class with cells of `cell_len` bytes starts, if what precedes it ends at `end`. It is
    /// aligned so that a cell of 16, 32 or 64 bytes lies in one cache line.
    #[inline]
    pub const fn start_after(end: u64, cell_len: u16) -> u64 {
        end.next_multiple_of(1 << (cell_len | 64).trailing_zeros())
    }
}
