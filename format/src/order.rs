//! The extra tables of an ordered image that has regions. One maps each cell to its position in the
//! input, and the other maps each position back to its cell.

use crate::bucket::Prefix;
use crate::region::Boundary;
use crate::wire::{self, FieldReader};

/// The size of a position in bytes.
pub const POSITION_LEN: usize = 4;

/// The position of a vacant cell.
pub const VACANT: u32 = u32::MAX;

/// The position of the record in `cell` of the region that starts at `region`.
///
/// The positions are stored backwards, before the region and its prefix, so a lookup never has to
/// skip them.
#[inline]
pub fn position(image: &[u8], region: u64, cell: u32, boundary: Boundary) -> Option<u32> {
    let prefix = if boundary == Boundary::Wide { Prefix::LEN as u64 } else { 0 };
    let back = prefix + (u64::from(cell) + 1) * POSITION_LEN as u64;
    wire::u32_at(image, region.checked_sub(back)?)
}

/// An entry of the order table: where the record at one position is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    /// The record's bucket.
    pub bucket: u32,
    /// The record's cell within that bucket.
    pub cell: u32,
}

impl Address {
    /// The size of an address in bytes.
    pub const LEN: usize = 8;

    /// Reads the address of `position` from the order table that starts at `table`.
    #[inline]
    pub fn read(image: &[u8], table: u64, position: u32) -> Option<Self> {
        let start = table.checked_add(u64::from(position) * Self::LEN as u64)?;
        let mut fields = FieldReader(wire::array::<{ Self::LEN }>(image, start)?);
        Some(Self { bucket: fields.u32(), cell: fields.u32() })
    }

    /// The address as it is stored.
    #[inline]
    pub fn to_bytes(self) -> [u8; Self::LEN] {
        (u64::from(self.bucket) | u64::from(self.cell) << 32).to_le_bytes()
    }
}
