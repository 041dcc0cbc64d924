//! A region, which holds the second-level table and the records of one bucket.
//!
//! When keys and values both have a fixed width, the cells are the records, and a vacant cell
//! repeats a neighbour. Otherwise a region starts with a list of *boundaries*, which are the
//! offsets of its records from the start of the region. The records follow in cell order, and a
//! vacant cell has no bytes.

use crate::types::Types;
use crate::wire;

/// The size of a region's boundaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// One byte.
    One = 1,
    /// Two bytes.
    Two = 2,
    /// Four bytes.
    Four = 4,
    /// Eight bytes. All wide buckets use this size, and no other bucket does.
    Wide = 8,
}

impl Boundary {
    /// The length of the longest region that such boundaries can describe.
    #[inline]
    pub const fn capacity(self) -> u64 {
        u64::MAX >> (64 - 8 * self as u32)
    }

    /// Reads `N` boundaries of the region that starts at `region`, beginning with number `first`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read<const N: usize>(self, image: &[u8], region: u64, first: u64) -> Option<[u64; N]> {
        if self == Self::One {
            wire::numbers::<1, N>(image, region + first)
        } else if self == Self::Two {
            wire::numbers::<2, N>(image, region + 2 * first)
        } else {
            crate::hint::cold_path();
            match self {
                Self::Wide => wire::numbers::<8, N>(image, region + 8 * first)
                    .filter(|read| read.iter().all(|&one| one < Self::BEYOND_ANY_IMAGE)),
                _ => wire::numbers::<4, N>(image, region + 4 * first),
            }
        }
    }

    /// Offsets of 2⁶⁰ or more are rejected, so that adding them cannot overflow.
    const BEYOND_ANY_IMAGE: u64 = 1 << 60;
}

/// One cell of one region.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// Where the region starts in the image.
    pub region: u64,
    /// The number of the cell.
    pub cell: u32,
    /// The size of the region's boundaries.
    pub boundary: Boundary,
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

/// The layout of a region depends on the types. These methods are meant to be inlined where the
/// types are constants.
impl Types {
    /// The size of a record, if the cells are the records.
    #[inline(always)]
    pub const fn record_width(self) -> Option<u64> {
        match (self.key_width(), self.value_width()) {
            (Some(key), Some(value)) => Some((key + value) as u64),
            _ => None,
        }
    }

    /// The number of boundaries for each cell. One marks the start of the key. A second marks the
    /// start of the value, unless values have a fixed width.
    #[inline(always)]
    pub const fn boundaries_per_cell(self) -> u64 {
        if self.value_width().is_some() { 1 } else { 2 }
    }

    /// The length of a table of `cells` cells, not counting the records that follow it.
    #[inline]
    pub const fn table_len(self, cells: u32, boundary: Boundary) -> u64 {
        match self.record_width() {
            Some(width) => cells as u64 * width,
            None => (cells as u64 * self.boundaries_per_cell() + 1) * boundary as u64,
        }
    }

    /// The length of the region at `region`, whose table has `cells` cells.
    #[inline]
    pub fn region_len(
        self,
        image: &[u8],
        region: u64,
        cells: u32,
        boundary: Boundary,
    ) -> Option<u64> {
        if self.record_width().is_some() {
            return Some(self.table_len(cells, boundary));
        }
        let [end] = boundary.read(image, region, u64::from(cells) * self.boundaries_per_cell())?;
        Some(end)
    }

    /// The record in `slot`. If the cell has no bytes, both its key and its value are empty.
    #[inline]
    pub fn record(self, image: &[u8], slot: Slot) -> Option<Record<'_>> {
        let RecordBounds { start, value, end } = self.record_bounds(image, slot)?;
        let value = if start == end && self.value_width().is_some() { end } else { value };
        Some(Record {
            key: wire::between(image, start, value)?,
            value: wire::between(image, value, end)?,
        })
    }

    /// The record in `slot`, if its key is `key_len` bytes long. Knowing the length saves bounds
    /// checks.
    #[inline(always)]
    pub fn record_with_key_len(
        self,
        image: &[u8],
        slot: Slot,
        key_len: usize,
    ) -> Option<Record<'_>> {
        let RecordBounds { start, value, end } = self.record_bounds(image, slot)?;
        if start + key_len as u64 != value {
            return None;
        }
        let len = self
            .value_width()
            .map_or(end.checked_sub(start), |width| Some((key_len + width) as u64))?;
        let (key, value) = wire::between(image, start, start + len)?.split_at_checked(key_len)?;
        Some(Record { key, value })
    }

    #[inline(always)]
    fn record_bounds(
        self,
        image: &[u8],
        Slot { region, cell, boundary }: Slot,
    ) -> Option<RecordBounds> {
        let cell = u64::from(cell);
        let [start, value, end] = match (self.record_width(), self.value_width()) {
            (Some(size), Some(width)) => {
                [cell * size, (cell + 1) * size - width as u64, (cell + 1) * size]
            }
            (_, Some(width)) => {
                let [start, end] = boundary.read(image, region, cell)?;
                [start, end.wrapping_sub(width as u64), end]
            }
            (_, None) => boundary.read(image, region, 2 * cell)?,
        };
        Some(RecordBounds {
            start: region + start,
            value: region.wrapping_add(value),
            end: region + end,
        })
    }
}

/// Where a region's table says that a record and its value start in the image, and where they end.
struct RecordBounds {
    start: u64,
    value: u64,
    end: u64,
}
