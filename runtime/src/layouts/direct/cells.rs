//! Reading the cells of a direct image. Even if the image is damaged, visiting all cells takes time
//! linear in its size.

use core::ops::Range;

use fks_format::direct::{Direct, INDEX_LEN, KeyField, LONGEST_CELL, Levels, Span};
use fks_format::hash::scale;
use fks_format::region::Record;
use fks_format::{Body, Header, Types, Widths, fold, wire};

use crate::error::Damage;
use crate::opened::plan::Contents;
use crate::opened::view::View;

/// The bytes of a cell, and then whatever follows it in the image.
pub(super) type Cell = [u8; LONGEST_CELL];

/// An image in the direct layout.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a> {
    pub bytes: &'a [u8],
    pub header: &'a Header,
    pub layout: &'a Direct,
}

impl<'a> Cells<'a> {
    /// The image of `view`, if it is in this layout.
    #[inline(always)]
    pub fn of(view: View<'a>) -> Option<Self> {
        match &view.plan.contents {
            Contents::File(header @ Header { body: Body::Direct(layout), .. }) => {
                Some(Self { bytes: view.bytes, header, layout })
            }
            _ => None,
        }
    }

    /// The number of the cell that `hash` leads to, which may be past the last. `levels` is the
    /// layout's own, passed apart so that a routine can make it a constant.
    #[inline(always)]
    pub fn number_for(self, hash: u64, levels: Levels) -> Option<u64> {
        Some(match levels {
            Levels::One => scale(hash, self.layout.cells) as u64,
            Levels::Two => {
                let bucket = hash.wrapping_shr(self.layout.bucket_shift as u32);
                Direct::word(self.bytes, bucket as u32)?.cell(hash)
            }
        })
    }

    #[inline(always)]
    pub(super) fn cell_for(self, hash: u64, levels: Levels) -> Option<&'a Cell> {
        self.layout.cell(self.bytes, self.number_for(hash, levels)?)
    }

    /// The value of a `cell` whose key takes `key_len` bytes.
    #[inline(always)]
    pub(super) fn value(
        self,
        cell: &'a Cell,
        key_len: usize,
        width: Option<u8>,
    ) -> Option<&'a [u8]> {
        let field = cell.split_at_checked(key_len)?.1;
        match width {
            Some(width) => Some(field.split_at_checked(width as usize)?.0),
            None => Span(u64::from_le_bytes(*field.first_chunk()?)).bytes(self.bytes),
        }
    }

    #[inline(always)]
    pub fn hash(self, key: &[u8], types: Types) -> u64 {
        self.header.first_level.hash(key, types.key, self.header.case)
    }

    /// The number of the cell of `key`, and its record. It serves keys of every kind.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn find(self, key: &[u8], types: Types) -> Option<(u32, Record<'a>)> {
        let number =
            u32::try_from(self.number_for(self.hash(key, types), self.layout.levels)?).ok()?;
        let record = self.record(number, types)?;
        fold::same(record.key, key, self.header.case).then_some((number, record))
    }

    /// What the cell with this `number` holds. A vacant cell holds a copy of another's record if the
    /// keys are integers, and nothing if they are strings.
    #[inline(always)]
    pub fn record(self, number: u32, types: Types) -> Option<Record<'a>> {
        let (cell, widths) = (self.layout.cell(self.bytes, number.into())?, Widths::of(types));
        let (key, key_len) = match widths.key {
            Some(width) => (cell.get(..width.into())?, width.into()),
            None if KeyField::read(cell).is_vacant() => return None,
            None => (self.spelling(number)?.bytes(self.bytes)?, KeyField::LEN),
        };
        Some(Record { key, value: self.value(cell, key_len, widths.value)? })
    }

    /// Where the string key of a cell is, as it was spelled.
    #[inline(always)]
    pub(super) fn spelling(self, number: u32) -> Option<Span> {
        let start = self.index(self.layout.spellings_start, number)?;
        let end = self.index(self.layout.spellings_start, number + 1)?;
        Some(Span::new(start, end.checked_sub(start)?))
    }

    /// The record in a cell, or `Some(None)` if the cell is vacant. It gives `None` if there is no
    /// such cell, or the cell is damaged.
    #[inline]
    pub fn occupant(self, number: u32) -> Option<Option<Record<'a>>> {
        let types = self.header.types;
        if types.key_width().is_none() {
            let is_vacant =
                KeyField::read(self.layout.cell(self.bytes, number.into())?).is_vacant();
            return if is_vacant { Some(None) } else { self.record(number, types).map(Some) };
        }
        let record = self.record(number, types)?;
        let home = self.number_for(self.hash(record.key, types), self.layout.levels);
        Some((home == Some(number.into())).then_some(record))
    }

    /// The numbers of the cells that `bucket` owns.
    #[inline]
    pub fn owned_by(self, bucket: u32) -> Result<Range<u32>, Damage> {
        let first_cell = |bucket| match self.layout.levels {
            _ if bucket == self.header.buckets => Some(self.layout.cells),
            Levels::One => Some(bucket),
            Levels::Two => Some(Direct::word(self.bytes, bucket)?.first_cell()),
        };
        match (first_cell(bucket), first_cell(bucket + 1)) {
            (Some(start), Some(end)) if start <= end && end <= self.layout.cells => Ok(start..end),
            _ => Err(Damage::Word { bucket }),
        }
    }

    /// The input position of the key in a cell, in an ordered image.
    #[inline]
    pub fn position(self, number: u32) -> Option<u32> {
        self.index(self.layout.positions_start, number)
    }

    /// The number of the cell of the key at an input position, in an ordered image.
    #[inline]
    pub fn number_at(self, position: u32) -> Option<u32> {
        self.index(self.layout.order_start, position)
    }

    #[inline(always)]
    pub(super) fn index(self, table: u32, entry: u32) -> Option<u32> {
        wire::u32_at(self.bytes, u64::from(table) + u64::from(entry) * u64::from(INDEX_LEN))
    }
}
