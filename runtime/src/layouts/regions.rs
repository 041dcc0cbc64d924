//! Reading an image that keeps each bucket's keys in a region: the compact layout, or format 1.
//!
//! The two differ only in the directory that leads to a region. The code here is general and
//! handles keys of every kind. Even if the image is damaged, visiting all regions takes time linear
//! in its size.

mod verify;

use core::ops::Range;

use fks_format::bucket::{BucketWord, Filter, Prefix};
use fks_format::format1::Format1;
use fks_format::order::{self, Address};
use fks_format::query::Query;
use fks_format::region::{Boundary, Record, Slot};
use fks_format::{Body, Header, Probe, Types, Widths, fold, with_query};

use super::answer::{Answer, NeedsSlowPath, after_comparing};
use super::compact::directory;
use super::end::End;
use super::prefetch::prefetch;
use crate::error::Damage;
use crate::opened::plan::{Contents, Plan};
use crate::opened::view::View;

/// An image that has regions.
#[derive(Clone, Copy)]
pub(crate) struct Regions<'a> {
    pub bytes: &'a [u8],
    pub header: &'a Header,
    pub directory: Directory<'a>,
}

/// What leads from a bucket to its region.
#[derive(Clone, Copy)]
pub(crate) enum Directory<'a> {
    Compact(directory::Directory<'a>),
    Format1(&'a Format1),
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
#[inline(never)]
pub(crate) fn any_key<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    Some(Regions::of(View { bytes, plan })?.find(key, plan.types)?.1.value)
}

/// Step 3, for a key that has been loaded: the record in `slot`, if it is the record of `query`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn compare(
    image: &[u8],
    slot: Slot,
    widths: Widths,
    query: impl Query,
) -> Answer<Record<'_>> {
    let record = match slot.record_with_key_len(image, widths, query.key_len()) {
        Some(record) if query.matches(record.key) => Some(record),
        _ => None,
    };
    after_comparing(query, record)
}

impl<'a> Regions<'a> {
    /// The image of `view`, if it has regions.
    #[inline(always)]
    pub fn of(view: View<'a>) -> Option<Self> {
        let Contents::File(header) = &view.plan.contents else { return None };
        let directory = match &header.body {
            Body::Compact(_) => Directory::Compact(directory::Directory::of(view)?),
            Body::Format1(layout) => Directory::Format1(layout),
            Body::Direct(_) | Body::Dense(_) | Body::Keyless(_) => return None,
        };
        Some(Self { bytes: view.bytes, header, directory })
    }

    /// Finds the cell and the record of `key`, using the three steps below.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn find(self, key: &[u8], types: Types) -> Option<(Slot, Record<'a>)> {
        let slot = self.locate(self.hash(key, types))?;
        Some((slot, self.compare(slot, key, types)?))
    }

    /// The bucket of `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn probe(self, key: &[u8], types: Types) -> Probe {
        Probe::new(self.hash(key, types), self.header.buckets)
    }

    /// Step 1: the hash.
    #[inline(always)]
    pub fn hash(self, key: &[u8], types: Types) -> u64 {
        self.header.first_level.hash(key, types.key, self.header.case)
    }

    /// Step 2: the cell, unless the bucket's filter rules the key out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn locate(self, hash: u64) -> Option<Slot> {
        let probe = Probe::new(hash, self.header.buckets);
        if self.admits(probe) { self.slot(probe) } else { None }
    }

    /// Whether the bucket's filter lets the key pass.
    #[inline(always)]
    pub fn admits(self, probe: Probe) -> bool {
        matches!(self.filter(probe), Some(filter) if filter.admits(probe.fraction))
    }

    /// The cell that a key would have, unless its bucket is empty. It does not test the filter.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn slot(self, probe: Probe) -> Option<Slot> {
        let (BucketWord { shape, region }, boundary) = self.word(probe)?;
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
        let answer = with_query!(
            key: types.key,
            self.header.case,
            |query| compare(self.bytes, slot, Widths::of(types), query),
            Err(NeedsSlowPath)
        );
        if let Ok(found) = answer {
            return found;
        }
        self.candidate(slot, key).filter(|record| fold::same(record.key, key, self.header.case))
    }

    /// The record in `slot` that `key` is to be compared with. A vacant cell has no bytes, and must
    /// not match the empty key.
    #[inline(always)]
    pub fn candidate(self, slot: Slot, key: &[u8]) -> Option<Record<'a>> {
        if key.is_empty() && !self.header.has_empty_key { None } else { self.record(slot) }
    }

    #[inline(always)]
    fn filter(self, probe: Probe) -> Option<Filter> {
        match self.directory {
            Directory::Compact(directory) => Some(directory.bucket(probe)?.filter()),
            Directory::Format1(_) if probe.bucket >= self.header.buckets => None,
            Directory::Format1(layout) => Some(layout.word(self.bytes, probe.bucket)?.0),
        }
    }

    /// The word of a bucket that has keys, and the size of its boundaries unless it is wide.
    #[inline(always)]
    fn word(self, probe: Probe) -> Option<(BucketWord, Boundary)> {
        Some(match self.directory {
            Directory::Compact(own) => (own.bucket(probe)?.word()?, own.layout().boundary()),
            Directory::Format1(layout) => match layout.word(self.bytes, probe.bucket)? {
                (Filter::EMPTY, _) => return None,
                (_, word) => (word, layout.boundary),
            },
        })
    }

    /// Prefetches what [`admits`](Self::admits) reads. In format 1 that is part of the word.
    #[inline(always)]
    pub fn prefetch_filter(self, probe: Probe) {
        if let Some(bucket) = self.compact_bucket(probe) {
            bucket.prefetch_filter();
        }
    }

    /// Prefetches what [`slot`](Self::slot) reads.
    #[inline(always)]
    pub fn prefetch_word(self, probe: Probe) {
        match self.compact_bucket(probe) {
            Some(bucket) => bucket.prefetch_word(),
            None => prefetch(self.bytes, Format1::word_address(probe.bucket)),
        }
    }

    #[inline(always)]
    fn compact_bucket(self, probe: Probe) -> Option<directory::ProbedBucket<'a>> {
        match self.directory {
            Directory::Compact(directory) => directory.bucket(probe),
            Directory::Format1(_) => None,
        }
    }

    /// The bucket with this number, unless it is empty.
    #[inline]
    pub fn bucket(self, number: u32) -> Result<Option<Bucket>, Damage> {
        let damage = Damage::Region { bucket: number };
        let probe = Probe { bucket: number, fraction: 0 };
        let filter = self.filter(probe).ok_or(damage)?;
        if filter == Filter::EMPTY {
            return Ok(None);
        }
        let (word, boundary) = self.word(probe).ok_or(damage)?;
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

    /// What a cell holds, even if it is vacant.
    #[inline(always)]
    pub fn record(self, slot: Slot) -> Option<Record<'a>> {
        slot.record(self.bytes, Widths::of(self.header.types))
    }

    /// The record in a cell, unless the cell is vacant.
    #[inline]
    pub fn occupant(self, bucket: &Bucket, cell: u32) -> Result<Option<Record<'a>>, Damage> {
        let header = self.header;
        let record = self.record(bucket.slot(cell));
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
        probe.bucket == bucket.number
            && self.admits(probe)
            && self.slot(probe).is_some_and(|slot| slot.cell == cell)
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
        self.record(self.bucket(address.bucket).ok()??.slot(address.cell))
    }
}

#[cold]
#[inline]
fn wide_cell(image: &[u8], region: u64, fraction: u64) -> Option<u32> {
    Some(Prefix::read(image, region)?.cell(fraction))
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
