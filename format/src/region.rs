//! A region: the table of one bucket, and its records.
//!
//! When keys and values both have a fixed width, the cells are the records, and a vacant cell
//! repeats a neighbour. Otherwise the region is a list of boundaries, counted from its own start,
//! and then the records in cell order. A vacant cell has no bytes.

use crate::{Types, wire};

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

    /// `N` boundaries of the region at `region`, from number `first` on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read<const N: usize>(self, image: &[u8], region: u64, first: u64) -> Option<[u64; N]> {
        if self == Self::One {
            wire::numbers::<1, N>(image, region + first)
        } else if self == Self::Two {
            wire::numbers::<2, N>(image, region + 2 * first)
        } else {
            crate::seldom();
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

/// How the types decide the shape of a region. These methods are made to be inlined where the types
/// are constants.
impl Types {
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
        let Extent { start, value, end } = self.extent(image, slot)?;
        let value = if start == end && self.value.width().is_some() { end } else { value };
        Some(Record {
            key: wire::between(image, start, value)?,
            value: wire::between(image, value, end)?,
        })
    }

    /// The record in `slot`, if its key is `key_len` bytes long. That leaves less to check.
    #[inline(always)]
    pub fn record_with_key_len(
        self,
        image: &[u8],
        slot: Slot,
        key_len: usize,
    ) -> Option<Record<'_>> {
        let Extent { start, value, end } = self.extent(image, slot)?;
        if start + key_len as u64 != value {
            return None;
        }
        let len = self
            .value
            .width()
            .map_or(end.checked_sub(start), |width| Some((key_len + width) as u64))?;
        let (key, value) = wire::between(image, start, start + len)?.split_at_checked(key_len)?;
        Some(Record { key, value })
    }

    #[inline(always)]
    fn extent(self, image: &[u8], Slot { region, cell, boundary }: Slot) -> Option<Extent> {
        let cell = u64::from(cell);
        let [start, value, end] = match (self.record_width(), self.value.width()) {
            (Some(size), Some(width)) => {
                [cell * size, (cell + 1) * size - width as u64, (cell + 1) * size]
            }
            (_, Some(width)) => {
                let [start, end] = boundary.read(image, region, cell)?;
                [start, end.wrapping_sub(width as u64), end]
            }
            (_, None) => boundary.read(image, region, 2 * cell)?,
        };
        Some(Extent { start: region + start, value: region.wrapping_add(value), end: region + end })
    }
}

/// Where a region's table says that a record and its value start in the image, and where they end.
struct Extent {
    start: u64,
    value: u64,
    end: u64,
}
