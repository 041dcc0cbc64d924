//! A region: the table of one bucket, and its records.
//!
//! When keys and values both have a fixed width, the cells are the records, and a vacant cell
//! repeats a neighbour. Otherwise the region is a list of boundaries, counted from its own start,
//! and then the records in cell order. A vacant cell has no bytes.

use crate::Type;
use crate::hash::ShortKey;
use crate::wire;

/// What a lookup of a short key can touch in a region with one-byte boundaries, whatever those
/// say. Checking once that this much is there stands in for every other bounds check.
pub const WINDOW: usize = 256 + ShortKey::MAX_LEN + size_of::<u64>();

/// The size of a region's boundaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// One byte.
    One = 1,
    /// Two bytes.
    Two = 2,
    /// Four bytes.
    Four = 4,
    /// Eight bytes: in wide buckets, and only there.
    Wide = 8,
}

impl Boundary {
    /// The length of the longest region that such boundaries can describe.
    #[inline]
    pub const fn capacity(self) -> u64 {
        u64::MAX >> (64 - 8 * self as u32)
    }

    /// Boundary number `index` of `region`.
    #[inline(always)]
    pub fn read(self, region: &[u8], index: u64) -> Option<u64> {
        Some(match self {
            Self::One => u8::from_le_bytes(*wire::array(region, index)?).into(),
            Self::Two => u16::from_le_bytes(*wire::array(region, index * 2)?).into(),
            Self::Four => u32::from_le_bytes(*wire::array(region, index * 4)?).into(),
            Self::Wide => u64::from_le_bytes(*wire::array(region, index * 8)?),
        })
    }
}

/// A key and its value, as they are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Record<'a> {
    /// The key.
    pub key: &'a [u8],
    /// The value, which is empty in a set.
    pub value: &'a [u8],
}

impl Record<'_> {
    /// The bytes in the key and the value together.
    #[inline]
    pub fn size(&self) -> u64 {
        self.key.len() as u64 + self.value.len() as u64
    }
}

/// The types of an image's keys and values, which decide how its regions are laid out.
///
/// The methods are made to be inlined where the types are constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The type of the keys.
    pub key: Type,
    /// The type of the values.
    pub value: Type,
}

impl Layout {
    /// The size of a record, if the cells are the records.
    #[inline(always)]
    pub const fn record_width(self) -> Option<u64> {
        match (self.key.width(), self.value.width()) {
            (Some(key), Some(value)) => Some((key + value) as u64),
            _ => None,
        }
    }

    /// The boundaries that each cell has: where its key starts, and where its value starts unless
    /// the value's width tells.
    #[inline(always)]
    pub const fn boundaries_per_cell(self) -> u64 {
        if self.value.width().is_some() { 1 } else { 2 }
    }

    /// The length of a table of `cells` cells, not counting the records that follow it.
    #[inline]
    pub const fn table_len(self, cells: u32, boundary: Boundary) -> u64 {
        match self.record_width() {
            Some(width) => cells as u64 * width,
            None => (cells as u64 * self.boundaries_per_cell() + 1) * boundary as u64,
        }
    }

    /// The length of `region`, whose table has `cells` cells.
    #[inline]
    pub fn region_len(self, region: &[u8], cells: u32, boundary: Boundary) -> Option<u64> {
        match self.record_width() {
            Some(_) => Some(self.table_len(cells, boundary)),
            None => boundary.read(region, u64::from(cells) * self.boundaries_per_cell()),
        }
    }

    /// The record in `cell` of the region that starts at `region`, if the cells are the records.
    #[inline(always)]
    pub fn fixed_record(self, image: &[u8], region: u64, cell: u32) -> Option<Record<'_>> {
        let width = self.record_width()?;
        let start = region + u64::from(cell) * width;
        let record = wire::between(image, start, start + width)?.get(..width as usize)?;
        let (key, value) = record.split_at_checked(self.key.width()?)?;
        Some(Record { key, value })
    }

    /// The record in `cell` of a region with boundaries. If that has no bytes, both its key and its value are empty.
    #[inline(always)]
    pub fn record(self, region: &[u8], cell: u32, boundary: Boundary) -> Option<Record<'_>> {
        let (start, end) = self.extent(region, cell, boundary)?;
        let middle = match self.value.width() {
            Some(_) if start == end => start,
            Some(width) => end.checked_sub(width as u64)?,
            None => boundary.read(region, u64::from(cell) * 2 + 1)?,
        };
        let key = wire::between(region, start, middle)?;
        Some(Record { key, value: wire::between(region, middle, end)? })
    }

    /// The record in `cell`, if its key is `key_len` bytes long.
    #[inline(always)]
    pub fn record_with_key_len(
        self,
        region: &[u8],
        cell: u32,
        boundary: Boundary,
        key_len: usize,
    ) -> Option<Record<'_>> {
        let (start, end) = self.extent(region, cell, boundary)?;
        let middle = start.checked_add(key_len as u64)?;
        let fits = match self.value.width() {
            Some(width) => middle.checked_add(width as u64)? == end,
            None => boundary.read(region, u64::from(cell) * 2 + 1)? == middle,
        };
        if !fits {
            return None;
        }
        let key = wire::between(region, start, middle)?;
        Some(Record { key, value: wire::between(region, middle, end)? })
    }

    /// Where the record in `cell` starts and ends.
    #[inline(always)]
    fn extent(self, region: &[u8], cell: u32, boundary: Boundary) -> Option<(u64, u64)> {
        let cell = u64::from(cell);
        let step = self.boundaries_per_cell();
        Some((boundary.read(region, cell * step)?, boundary.read(region, cell * step + step)?))
    }
}
