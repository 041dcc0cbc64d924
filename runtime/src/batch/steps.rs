//! The steps of a lookup as the conveyor takes them, each asking for the memory that the next reads.

use fks_format::bucket::Word;
use fks_format::compact::{Compact, FarWord, Offsets};
use fks_format::format1::{Format1, WORD_LEN};
use fks_format::region::{Boundary, Slot};
use fks_format::{Body, Probe, Types, shard};

use crate::compact::{Directory, Unit};
use crate::prefetch::{LINE, prefetch};
use crate::regions::Regions;
use crate::shards::Shard;
use crate::view::View;

/// What the latest answers suggest that the next will be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outlook {
    /// Hits only. A filter would rule nothing out, so it is not worth its cache miss.
    Hits,
    Mixed,
}

/// The first two steps of a lookup. A key's *home* is the number of its shard, or 0.
pub(super) trait Steps<'a>: Copy {
    /// The image with this `home` number. The third step compares the key in it.
    fn regions(self, home: u32) -> Option<Regions<'a>>;

    /// Step 1: the home of `key`, and its hash there.
    fn hash(self, key: &[u8], types: Types, outlook: Outlook) -> Option<(u32, u64)>;

    /// Step 2: the cell, unless the bucket's filter rules the key out.
    fn slot(self, home: u32, hash: u64, types: Types, outlook: Outlook) -> Option<Slot>;
}

/// The usual case, which has the shortest steps: one compact image.
#[derive(Clone, Copy)]
pub(super) struct OneImage<'a> {
    regions: Regions<'a>,
    layout: &'a Compact,
    directory: Directory<'a>,
}

impl<'a> OneImage<'a> {
    #[inline(always)]
    pub fn of(view: View<'a>) -> Option<Self> {
        let (regions, directory) = (Regions::of(view)?, Directory::of(view)?);
        let Body::Compact(layout) = &regions.header.body else { return None };
        Some(Self { regions, layout, directory })
    }

    #[inline(always)]
    fn prefetch_bucket(self, hash: u64, types: Types, outlook: Outlook) {
        let bucket = self.directory.bucket_for(hash);
        if outlook == Outlook::Mixed {
            bucket.prefetch_filter();
        }
        bucket.prefetch_word(self.unit(types));
    }

    #[inline(always)]
    fn unit(self, types: Types) -> Unit {
        match types.record_width() {
            Some(len) if self.layout.offsets() == Offsets::Records => Unit::Record { len },
            _ => Unit::Byte,
        }
    }
}

impl<'a> Steps<'a> for OneImage<'a> {
    #[inline(always)]
    fn regions(self, _: u32) -> Option<Regions<'a>> {
        Some(self.regions)
    }

    #[inline(always)]
    fn hash(self, key: &[u8], types: Types, outlook: Outlook) -> Option<(u32, u64)> {
        let hash = self.regions.hash(key, types);
        self.prefetch_bucket(hash, types, outlook);
        Some((0, hash))
    }

    #[inline(always)]
    fn slot(self, _: u32, hash: u64, types: Types, outlook: Outlook) -> Option<Slot> {
        let bucket = self.directory.bucket_for(hash);
        if outlook == Outlook::Mixed && !bucket.admits() {
            return None;
        }
        match bucket.word(self.unit(types)) {
            Word { shape: Some(shape), region } if region <= FarWord::LARGEST_REGION => {
                Some(Slot {
                    region,
                    cell: shape.cell(bucket.fraction),
                    boundary: self.layout.boundary(),
                })
            }
            _ => any_slot(self.regions, hash),
        }
    }
}

#[cold]
#[inline]
fn any_slot(regions: Regions<'_>, hash: u64) -> Option<Slot> {
    regions.slot(Probe::new(hash, regions.header.buckets))
}

/// Any image that has regions, or a folder of them.
impl<'a> Steps<'a> for View<'a> {
    #[inline(always)]
    fn regions(self, home: u32) -> Option<Regions<'a>> {
        Regions::of(image_of(self, home))
    }

    #[inline(always)]
    fn hash(self, key: &[u8], types: Types, outlook: Outlook) -> Option<(u32, u64)> {
        let shards = self.plan.shards().len() as u32;
        let home = if shards == 0 { 0 } else { shard::of(key, types.key, self.plan.case, shards) };
        let regions @ Regions { bytes, header } = self.regions(home)?;
        let hash = regions.hash(key, types);
        if let Body::Format1(_) = header.body {
            let word = Format1::word_address(Probe::new(hash, header.buckets).bucket);
            prefetch(bytes, word);
            prefetch(bytes, word + (WORD_LEN as u64 - 1));
        } else if let Some(image) = OneImage::of(image_of(self, home)) {
            image.prefetch_bucket(hash, types, outlook);
        }
        Some((home, hash))
    }

    #[inline(always)]
    fn slot(self, home: u32, hash: u64, types: Types, outlook: Outlook) -> Option<Slot> {
        if let Some(image) = OneImage::of(image_of(self, home)) {
            return image.slot(home, hash, types, outlook);
        }
        let regions = self.regions(home)?;
        regions.slot(Probe::new(hash, regions.header.buckets))
    }
}

#[inline(always)]
fn image_of(view: View<'_>, home: u32) -> View<'_> {
    view.plan.shards().get(home as usize).map_or(view, Shard::view)
}

/// Asks for the table of `slot` and for where its record is likely to be, all at once.
#[inline(always)]
pub(super) fn prefetch_record(bytes: &[u8], slot: Slot, types: Types, mean_record: u64) {
    let fetch = |offset| prefetch(bytes, slot.region.wrapping_add(offset));
    if let Some(width) = types.record_width() {
        fetch(u64::from(slot.cell) * width);
        fetch(u64::from(slot.cell) * width + width - 1);
        return;
    }
    fetch(0);
    if slot.boundary == Boundary::One {
        fetch(LINE);
    } else {
        // Records are longer than a line or so, and the cell tells roughly where this one is.
        let guess = u64::from(slot.cell).wrapping_mul(mean_record);
        fetch(guess);
        fetch(guess.wrapping_add(LINE));
        fetch(guess.wrapping_add(2 * LINE));
    }
}
