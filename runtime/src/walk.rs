//! Visiting an image's buckets and cells, in time linear in its size whatever its bytes are.

use fks_format::bucket::{Filter, Prefix, Word};
use fks_format::order::{self, Address};
use fks_format::region::{Boundary, Record, Slot};

use crate::error::Damage;
use crate::view::View;

/// A bucket that has keys.
#[derive(Clone, Copy)]
pub(crate) struct Bucket {
    pub number: u32,
    pub word: Word,
    pub region: u64,
    pub cells: u32,
    pub boundary: Boundary,
}

impl Bucket {
    #[inline]
    pub fn slot(&self, cell: u32) -> Slot {
        Slot { region: self.region, cell, boundary: self.boundary }
    }
}

impl<'a> View<'a> {
    /// The bucket with this number, unless it is empty.
    #[inline]
    pub(crate) fn bucket(self, number: u32) -> Result<Option<Bucket>, Damage> {
        let damage = Damage::Region { bucket: number };
        let word = Word::read(self.bytes, number).ok_or(damage)?;
        if word.filter == Filter::EMPTY {
            return if word == Word::EMPTY { Ok(None) } else { Err(damage) };
        }
        let region = self.region(word);
        let (cells, boundary) = match word.shape {
            Some(shape) => (shape.cells(), self.header().boundary),
            None => (Prefix::read(self.bytes, region).ok_or(damage)?.cells, Boundary::Wide),
        };
        Ok(Some(Bucket { number, word, region, cells, boundary }))
    }

    /// Where the region of `bucket` ends, if its table fits in it and it fits in the image.
    #[inline]
    pub(crate) fn region_end(self, bucket: &Bucket) -> Option<u64> {
        let (header, Bucket { region, cells, boundary, .. }) = (self.header(), *bucket);
        let len = header.layout.region_len(self.bytes, region, cells, boundary)?;
        let end = region.checked_add(len)?;
        (len >= header.layout.table_len(cells, boundary) && end <= header.regions_end())
            .then_some(end)
    }

    /// The buckets that have keys. Their regions must follow one another, which bounds the work.
    #[inline]
    pub(crate) fn buckets(self) -> Buckets<'a> {
        Buckets { view: self, next: 0, end_of_last: self.header().directory_end() }
    }

    /// The record in a cell, unless the cell is vacant.
    #[inline]
    pub(crate) fn occupant(self, bucket: &Bucket, cell: u32) -> Result<Option<Record<'a>>, Damage> {
        let header = self.header();
        let record = header.layout.record(self.bytes, bucket.slot(cell));
        let record = record.ok_or(Damage::Record { bucket: bucket.number, cell })?;
        let occupied = if header.layout.record_width().is_some() {
            self.leads_to(record.key, bucket, cell)
        } else {
            record.size() > 0 || header.has_empty_key && self.leads_to(&[], bucket, cell)
        };
        Ok(occupied.then_some(record))
    }

    /// Whether a lookup of `key` ends in this cell.
    #[inline]
    pub(crate) fn leads_to(self, key: &[u8], bucket: &Bucket, cell: u32) -> bool {
        let probe = self.probe(key, self.header().layout);
        probe.bucket == bucket.number && self.slot(probe).is_some_and(|slot| slot.cell == cell)
    }

    /// The input position of `key`, in an ordered image.
    #[inline]
    pub(crate) fn position_of(self, key: &[u8]) -> Option<usize> {
        let header = Some(self.header()).filter(|header| header.ordered)?;
        let slot = self.slot(self.probe(key, header.layout))?;
        self.find_in(slot, key, header.layout)?;
        let position = order::position(self.bytes, slot.region, slot.cell, slot.boundary)?;
        (position < header.keys).then_some(position as usize)
    }

    /// The record at an input position, in an ordered image.
    #[inline]
    pub(crate) fn record_at(self, position: usize) -> Option<Record<'a>> {
        let header = Some(self.header()).filter(|header| header.ordered)?;
        let position = u32::try_from(position).ok().filter(|&position| position < header.keys)?;
        let address = Address::read(self.bytes, header.regions_end(), position)?;
        header.layout.record(self.bytes, self.bucket(address.bucket).ok()??.slot(address.cell))
    }
}

#[derive(Clone)]
pub(crate) struct Buckets<'a> {
    pub view: View<'a>,
    next: u32,
    pub end_of_last: u64,
}

impl Iterator for Buckets<'_> {
    type Item = Result<Bucket, Damage>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        while self.next < self.view.header().buckets {
            self.next += 1;
            let Some(bucket) = self.view.bucket(self.next - 1).transpose() else { continue };
            return Some(bucket.and_then(|bucket| {
                let end =
                    self.view.region_end(&bucket).filter(|_| bucket.region >= self.end_of_last);
                self.end_of_last = end.ok_or(Damage::Region { bucket: bucket.number })?;
                Ok(bucket)
            }));
        }
        None
    }
}
