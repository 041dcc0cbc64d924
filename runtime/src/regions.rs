//! Reading an image that keeps each bucket's keys in a region: the compact layout, or format 1.
//!
//! The two differ only in the directory that leads to a region. The code here is general and
//! handles keys of every kind. Even if the image is damaged, visiting all regions takes time linear
//! in its size.

mod verify;

use core::ops::Range;

use fks_format::bucket::{BucketWord, Filter, Prefix};
use fks_format::compact::Compact;
use fks_format::order::{self, Address};
use fks_format::query::Query;
use fks_format::region::{Boundary, Record, Slot};
use fks_format::{Body, Case, Header, Probe, Types, fold, with_query};

use crate::error::Damage;
use crate::plan::{Contents, Plan, View};

/// An image that has regions.
#[derive(Clone, Copy)]
pub(crate) struct Regions<'a> {
    pub bytes: &'a [u8],
    pub header: &'a Header,
}

/// A bucket that has keys.
#[derive(Clone, Copy)]
pub(crate) struct Bucket {
    pub number: u32,
    pub filter: Filter,
    pub word: BucketWord,
    pub cells: u32,
    pub boundary: Boundary,
}

impl Bucket {
    #[inline]
    pub fn slot(&self, cell: u32) -> Slot {
        Slot { region: self.word.region, cell, boundary: self.boundary }
    }
}

/// The routine for any image with regions, and the slow path of the faster ones.
#[inline]
pub(crate) fn any_key<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    Some(Regions::of(View { bytes, plan })?.find(key, plan.types)?.1.value)
}

impl<'a> Regions<'a> {
    /// The image of `view`, unless that is a folder or in the direct layout.
    #[inline(always)]
    pub fn of(view: View<'a>) -> Option<Self> {
        match &view.plan.contents {
            Contents::File(Header { body: Body::Direct(_), .. })
            | Contents::Folder(_)
            | Contents::Subset(_) => None,
            Contents::File(header) => Some(Self { bytes: view.bytes, header }),
        }
    }

    /// Finds the cell and the record of `key`, using the three steps below.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn find(self, key: &[u8], types: Types) -> Option<(Slot, Record<'a>)> {
        let slot = self.slot(self.probe(key, types))?;
        Some((slot, self.compare(slot, key, types)?))
    }

    /// Step 1: the bucket of `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn probe(self, key: &[u8], types: Types) -> Probe {
        Probe::new(self.hash(key, types), self.header.buckets)
    }

    #[inline(always)]
    pub fn hash(self, key: &[u8], types: Types) -> u64 {
        self.header.first_level.hash(key, types.key, self.header.case)
    }

    /// Step 2: the cell, unless the bucket's filter rules the key out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn slot(self, probe: Probe) -> Option<Slot> {
        if !self.filter(probe.bucket)?.admits(probe.fraction) {
            return None;
        }
        let (BucketWord { shape, region }, boundary) = self.word(probe.bucket)?;
        Some(match shape {
            Some(shape) => Slot { region, cell: shape.cell(probe.fraction), boundary },
            None => {
                let cell = wide_cell(self.bytes, region, probe.fraction)?;
                Slot { region, cell, boundary: Boundary::Wide }
            }
        })
    }

    /// Step 3: the record in `slot`, if it is the record of `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn compare(self, slot: Slot, key: &[u8], types: Types) -> Option<Record<'a>> {
        with_query!(
            key: types.key,
            self.header.case,
            |query| match types.record_with_key_len(self.bytes, slot, query.key_len()) {
                Some(record) if query.matches(record.key) => return Some(record),
                // An ASCII key can match a stored key that is not ASCII, because the Kelvin sign
                // folds to `k`.
                _ if query.case() == Case::Unicode => {}
                _ => return None,
            },
            {}
        );
        let Record { key: stored, value } = types.record(self.bytes, slot)?;
        // A vacant cell would match the empty key.
        let is_possible = !key.is_empty() || self.header.has_empty_key;
        (is_possible && fold::same(stored, key, self.header.case))
            .then_some(Record { key: stored, value })
    }

    #[inline(always)]
    fn filter(self, bucket: u32) -> Option<Filter> {
        match &self.header.body {
            _ if bucket >= self.header.buckets => None,
            Body::Format1(layout) => Some(layout.word(self.bytes, bucket)?.0),
            _ => Compact::filter(self.bytes, bucket),
        }
    }

    /// The word of `bucket`, and the size of its boundaries unless it is wide.
    #[inline(always)]
    fn word(self, bucket: u32) -> Option<(BucketWord, Boundary)> {
        match &self.header.body {
            Body::Compact(layout) => Some((layout.word(self.bytes, bucket)?, layout.boundary())),
            Body::Format1(layout) => Some((layout.word(self.bytes, bucket)?.1, layout.boundary)),
            Body::Direct(_) => None,
        }
    }

    /// The bucket with this number, unless it is empty.
    #[inline]
    pub fn bucket(self, number: u32) -> Result<Option<Bucket>, Damage> {
        let damage = Damage::Region { bucket: number };
        let filter = self.filter(number).ok_or(damage)?;
        if filter == Filter::EMPTY {
            return Ok(None);
        }
        let (word, boundary) = self.word(number).ok_or(damage)?;
        let (cells, boundary) = match word.shape {
            Some(shape) => (shape.cells(), boundary),
            None => (Prefix::read(self.bytes, word.region).ok_or(damage)?.cells, Boundary::Wide),
        };
        Ok(Some(Bucket { number, filter, word, cells, boundary }))
    }

    /// Where the region of `bucket` ends, if its table fits in it and it fits in the image.
    #[inline]
    fn region_end(self, bucket: &Bucket) -> Option<u64> {
        let (types, Bucket { word, cells, boundary, .. }) = (self.header.types, *bucket);
        let len = types.region_len(self.bytes, word.region, cells, boundary)?;
        let end = word.region.checked_add(len)?;
        (len >= types.table_len(cells, boundary) && end <= self.header.records_end()).then_some(end)
    }

    /// Iterates over the buckets that have keys. A region that overlaps the one before is an error,
    /// which bounds the work on a damaged image.
    #[inline]
    pub fn buckets(self) -> Buckets<'a> {
        let header = self.header;
        Buckets {
            regions: self,
            numbers: 0..header.buckets,
            bytes: header.records_start()..header.records_end(),
        }
    }

    /// The record in a cell, unless the cell is vacant.
    #[inline]
    pub fn occupant(self, bucket: &Bucket, cell: u32) -> Result<Option<Record<'a>>, Damage> {
        let header = self.header;
        let record = header.types.record(self.bytes, bucket.slot(cell));
        let record = record.ok_or(Damage::Record { bucket: bucket.number, cell })?;
        let occupied = if header.types.record_width().is_some() {
            self.leads_to(record.key, bucket, cell)
        } else {
            record.size() > 0 || header.has_empty_key && self.leads_to(&[], bucket, cell)
        };
        Ok(occupied.then_some(record))
    }

    /// Whether a lookup of `key` ends in this cell.
    #[inline]
    fn leads_to(self, key: &[u8], bucket: &Bucket, cell: u32) -> bool {
        self.ends_in(self.probe(key, self.header.types), bucket, cell)
    }

    #[inline]
    fn ends_in(self, probe: Probe, bucket: &Bucket, cell: u32) -> bool {
        probe.bucket == bucket.number && self.slot(probe).is_some_and(|slot| slot.cell == cell)
    }

    /// The input position of the key in `slot`, in an ordered image.
    #[inline]
    pub fn position(self, slot: Slot) -> Option<u32> {
        order::position(self.bytes, slot.region, slot.cell, slot.boundary)
    }

    /// The record at an input position, in an ordered image.
    #[inline]
    pub fn record_at(self, position: u32) -> Option<Record<'a>> {
        let address = Address::read(self.bytes, self.header.records_end(), position)?;
        self.header.types.record(self.bytes, self.bucket(address.bucket).ok()??.slot(address.cell))
    }
}

#[cold]
#[inline]
fn wide_cell(image: &[u8], region: u64, fraction: u64) -> Option<u32> {
    Some(Prefix::read(image, region)?.cell(fraction))
}

/// One end of a sequence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Front,
    Back,
}

impl End {
    #[inline]
    pub fn take_from<I: DoubleEndedIterator>(self, items: &mut I) -> Option<I::Item> {
        if self == Self::Front { items.next() } else { items.next_back() }
    }
}

#[derive(Clone)]
pub(crate) struct Buckets<'a> {
    pub regions: Regions<'a>,
    /// The buckets that are left, and the bytes within which their regions must lie.
    numbers: Range<u32>,
    bytes: Range<u64>,
}

impl Buckets<'_> {
    #[inline]
    fn take_at(&mut self, end: End) -> Option<Result<Bucket, Damage>> {
        loop {
            let Some(bucket) = self.regions.bucket(end.take_from(&mut self.numbers)?).transpose()
            else {
                continue;
            };
            return Some(bucket.and_then(|bucket| {
                let start = bucket.word.region;
                let stop = self.regions.region_end(&bucket);
                let stop = stop.filter(|&stop| self.bytes.start <= start && stop <= self.bytes.end);
                let stop = stop.ok_or(Damage::Region { bucket: bucket.number })?;
                self.bytes =
                    if end == End::Front { stop..self.bytes.end } else { self.bytes.start..start };
                Ok(bucket)
            }));
        }
    }
}

impl Iterator for Buckets<'_> {
    type Item = Result<Bucket, Damage>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.take_at(End::Front)
    }
}

impl DoubleEndedIterator for Buckets<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.take_at(End::Back)
    }
}
