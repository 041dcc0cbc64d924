//! The fields of a cell, and the entries of the order table that lead to cells.

use super::key::ClassId;
use crate::order::POSITION_LEN;
use crate::types::{Type, Types};
use crate::wire::{self, FieldReader};

/// The byte that fills a key's field after a shorter spelling. It never occurs in UTF-8.
pub const PADDING: u8 = 0xFF;

/// No record of fixed width has more bytes than this, so the length of a cell fits in 16 bits.
const LONGEST_RECORD: u16 = 1 << 14;

/// The lengths in bytes of the fields that surround the key in a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Margins {
    /// The value, which comes first.
    pub value: u16,
    /// The position, which comes last. Only an ordered image has it.
    pub position: u16,
}

impl Margins {
    /// The margins in an image with these `types`, or `None` if its values vary in width. If they
    /// are records of a fixed width, that is `record_len`.
    #[inline]
    pub const fn of(types: Types, record_len: u16, ordered: bool) -> Option<Self> {
        let value = match (types.value.width(), types.value, record_len) {
            (Some(width), ..) => width as u16,
            (None, Type::Record, 1..=LONGEST_RECORD) => record_len,
            (None, ..) => return None,
        };
        Some(Self { value, position: if ordered { POSITION_LEN as u16 } else { 0 } })
    }

    /// The length of a cell whose key field has `key_len` bytes.
    #[inline]
    pub const fn cell_len(self, key_len: usize) -> u16 {
        self.value + key_len as u16 + self.position
    }
}

/// Where a key of the overflow class is in the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// The offset of its first byte.
    pub start: u64,
    /// Its length in bytes.
    pub len: u32,
}

impl Span {
    /// The size of a stored span in bytes.
    pub const LEN: usize = 12;

    /// Every byte of a vacant cell of the overflow class. Its span lies outside any image.
    pub const VACANT: u8 = 0xFF;

    /// Reads the span in a cell's key `field`.
    #[inline]
    pub fn read(field: &[u8]) -> Option<Self> {
        let mut fields = FieldReader(field.first_chunk::<{ Self::LEN }>()?);
        Some(Self { start: fields.u64(), len: fields.u32() })
    }

    /// The span as it is stored.
    pub fn to_bytes(self) -> [u8; Self::LEN] {
        wire::join(&[&self.start.to_le_bytes(), &self.len.to_le_bytes()])
    }

    /// The bytes of `image` that the span covers.
    #[inline]
    pub fn bytes(self, image: &[u8]) -> Option<&[u8]> {
        wire::between(image, self.start, self.start.checked_add(self.len.into())?)
    }
}

/// An entry of the order table: one cell of one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellId {
    /// The class.
    pub class: ClassId,
    /// The number of the cell within that class.
    pub cell: u32,
}

impl CellId {
    /// The size of a stored entry in bytes.
    pub const LEN: usize = 5;

    /// Reads the entry of `position` from the order table that starts at `table`.
    #[inline]
    pub fn read(image: &[u8], table: u64, position: u32) -> Option<Self> {
        let start = table.checked_add(u64::from(position) * Self::LEN as u64)?;
        let [class, cell @ ..] = *wire::array::<{ Self::LEN }>(image, start)?;
        Some(Self { class: ClassId(class), cell: u32::from_le_bytes(cell) })
    }

    /// The entry as it is stored.
    #[inline]
    pub fn to_bytes(self) -> [u8; Self::LEN] {
        let [a, b, c, d] = self.cell.to_le_bytes();
        [self.class.0, a, b, c, d]
    }
}
