//! Reading a compact image's directory with one check of bounds for its three arrays.

#![allow(unsafe_code)]

use fks_format::bucket::Filter;
use fks_format::compact::{ANCHOR_LEN, Compact, GROUP, Offsets, StoredWord};
use fks_format::{Probe, TAIL};

/// A directory that is known to lie within its bytes, with a tail's length to spare.
#[derive(Clone, Copy)]
pub(super) struct Directory<'a> {
    bytes: &'a [u8],
    layout: &'a Compact,
    /// The layout's own, as a constant.
    offsets: Offsets,
}

/// A bucket whose number is below the number of buckets, or 0.
#[derive(Clone, Copy)]
pub(super) struct Bucket<'a> {
    directory: Directory<'a>,
    number: u32,
}

impl<'a> Directory<'a> {
    /// Gives `None` if the layout has other `offsets`, or `bytes` are too few. Opening has checked
    /// their length, but a holder's `as_ref` may give other bytes each time.
    #[inline(always)]
    pub fn new(bytes: &'a [u8], layout: &'a Compact, offsets: Offsets) -> Option<Self> {
        let is_whole = bytes.len() as u64 >= layout.groups_start() + TAIL.len() as u64;
        if is_whole && layout.offsets() as u8 == offsets as u8 {
            Some(Self { bytes, layout, offsets })
        } else {
            None
        }
    }

    /// The bucket that `hash` leads to, and the fraction that is left of the hash.
    #[inline(always)]
    pub fn bucket(self, hash: u64) -> (Bucket<'a>, u64) {
        let Probe { bucket, fraction } = Probe::new(hash, self.layout.buckets());
        (Bucket { directory: self, number: bucket }, fraction)
    }

    /// # Safety
    ///
    /// `address` must be at most `groups_start`, and `N` at most the length of the tail.
    #[inline(always)]
    unsafe fn read<const N: usize>(self, address: u64) -> [u8; N] {
        debug_assert!(address <= self.layout.groups_start() && N <= TAIL.len());
        // SAFETY: `new` checked that there are `groups_start` bytes and a tail, and the caller keeps
        // within them. An array of bytes needs no alignment.
        unsafe { *self.bytes.as_ptr().add(address as usize).cast() }
    }
}

impl Bucket<'_> {
    #[inline(always)]
    pub fn filter(self) -> Filter {
        // SAFETY: every bucket has a filter, and the filters come before `groups_start`.
        let bytes = unsafe { self.directory.read(Compact::filter_address(self.number)) };
        Filter(u16::from_le_bytes(bytes))
    }

    #[inline(always)]
    pub fn word(self) -> StoredWord {
        let Directory { layout, offsets, .. } = self.directory;
        let address = layout.words_start() + self.number as u64 * offsets.word_len();
        // SAFETY: every bucket has a word, of the size that `new` checked, before `groups_start`.
        StoredWord::from_bits(u64::from_le_bytes(unsafe { self.directory.read(address) }), offsets)
    }

    /// The anchor of the bucket's group, and where the middle of its region would be if all the
    /// group's regions had one size.
    #[inline(always)]
    pub fn anchor_and_guess(self) -> (u64, u64) {
        let address = self.directory.layout.anchor_address(self.number / GROUP);
        // SAFETY: every group has an anchor and then another, which ends at `groups_start` or before.
        let (start, end) =
            unsafe { (self.directory.read(address), self.directory.read(address + ANCHOR_LEN)) };
        let (start, end) = (u64::from_le_bytes(start), u64::from_le_bytes(end));
        let half_buckets = (2 * (self.number % GROUP) + 1) as u64;
        let share = end.wrapping_sub(start).wrapping_mul(half_buckets) / (2 * GROUP) as u64;
        (start, start.wrapping_add(share))
    }
}
