//! Joining the fields of a short key in registers.
//!
//! A load that spans several recent stores must wait until those have reached the cache, and they
//! wait in turn for every earlier lookup. So if the fields were copied to memory one by one, no two
//! lookups could overlap, and a large table would take twice as long.

use super::block::Block;
use crate::fields::Output;

/// Up to 16 bytes. `len` goes on counting when there are more.
#[derive(Clone, Copy, Debug, Default)]
pub struct Joined {
    bits: u128,
    len: usize,
}

impl Joined {
    /// The most bytes that it holds.
    pub const LONGEST: usize = 16;

    /// Writes the bytes to `room` with a single store, unless there are too many.
    #[inline(always)]
    pub fn store(self, room: &mut [u8; Self::LONGEST]) -> Option<&[u8]> {
        Block::store(self.bits, room);
        room.get(..self.len)
    }
}

impl Output for Joined {
    #[inline(always)]
    fn append(&mut self, piece: &[u8]) {
        // Each case reads both ends of the piece, which may overlap.
        let len = piece.len();
        let bits = if let (Some(&first), Some(&last)) = (piece.first_chunk(), piece.last_chunk()) {
            let last = u128::from(u64::from_le_bytes(last))
                .wrapping_shl((len as u32).wrapping_sub(8).wrapping_mul(8));
            u128::from(u64::from_le_bytes(first)) | last
        } else if let (Some(&first), Some(&last)) = (piece.first_chunk(), piece.last_chunk()) {
            (u64::from(u32::from_le_bytes(first))
                | u64::from(u32::from_le_bytes(last)) << (8 * (len - 4)))
                .into()
        } else if let (Some(&first), Some(&last)) = (piece.first_chunk(), piece.last()) {
            (u32::from(u16::from_le_bytes(first)) | u32::from(last) << (8 * (len - 1))).into()
        } else {
            piece.first().map_or(0, |&only| only.into())
        };
        self.bits |= bits.wrapping_shl((self.len as u32).wrapping_mul(8));
        self.len = self.len.saturating_add(len);
    }
}
