//! A region, which holds the second-level table and the records of one bucket.
//!
//! When keys and values both have a fixed width, the cells are the records, and a vacant cell
//! repeats a neighbour. Otherwise a region starts with a list of *boundaries*, which are the
//! offsets of its records from the start of the region. The records follow in cell order, and a
//! vacant cell has no bytes.

use crate::types::Types;
use crate::widths::Widths;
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

    /// Reads `N` boundaries from the start of a `region`, beginning with number `first`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read<const N: usize>(self, region: &[u8], first: u64) -> Option<[u64; N]> {
        if self == Self::One {
            wire::numbers::<1, N>(region, first)
        } else if self == Self::Two {
            wire::numbers::<2, N>(region, 2 * first)
        } else {
            crate::hint::cold_path();
            match self {
                Self::Wide => wire::numbers::<8, N>(region, 8 * first),
                _ => wire::numbers::<4, N>(region, 4 * first),
            }
        }
    }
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

/// These methods are meant to be inlined where the `widths` of the image are constants.
impl Slot {
    /// The record in this cell. If the cell has no bytes, both its key and its value are empty.
    #[inline]
    pub fn record(self, image: &[u8], widths: Widths) -> Option<Record<'_>> {
        let region = wire::from(image, self.region)?;
        let [start, value, end] = self.bounds(region, widths)?;
        let value = if start == end && widths.value.is_some() { end } else { value };
        Some(Record {
            key: wire::between(region, start, value)?,
            value: wire::between(region, value, end)?,
        })
    }

    /// The record in this cell, if its key is `key_len` bytes long. Knowing the length saves bounds
    /// checks.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn record_with_key_len(
        self,
        image: &[u8],
        widths: Widths,
        key_len: usize,
    ) -> Option<Record<'_>> {
        let region = wire::from(image, self.region)?;
        let [start, value, end] = self.bounds(region, widths)?;
        if value.wrapping_sub(start) != key_len as u64 {
            return None;
        }
        let (key, value) = wire::between(region, start, end)?.split_at_checked(key_len)?;
        Some(Record { key, value })
    }

    /// Where the record and its value start in the `region`, and where they end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bounds(self, region: &[u8], widths: Widths) -> Option<[u64; 3]> {
        let cell = self.cell as u64;
        match (widths.key, widths.value) {
            (Some(key), Some(value)) => {
                let start = cell * (key as u64 + value as u64);
                Some([start, start + key as u64, start + key as u64 + value as u64])
            }
            (None, Some(value)) => {
                let [start, end] = self.boundary.read(region, cell)?;
                Some([start, end.wrapping_sub(value as u64), end])
            }
            (_, None) => self.boundary.read(region, 2 * cell),
        }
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

/// The size of a region depends on the types.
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
        let last = u64::from(cells) * self.boundaries_per_cell();
        let [end] = boundary.read(wire::from(image, region)?, last)?;
        Some(end)
    }
}
