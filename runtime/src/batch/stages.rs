//! The stages of a pipelined lookup. Each prefetches the memory that the next stage reads.

use fks_format::bucket::BucketWord;
use fks_format::compact::{Compact, FarWord, Offsets};
use fks_format::format1::{Format1, WORD_LEN};
use fks_format::region::{Boundary, Slot};
use fks_format::{Body, Probe, Types, shard};

use crate::compact::{Directory, OffsetUnit};
use crate::plan::{Shard, View};
use crate::prefetch::{LINE, prefetch};
use crate::regions::Regions;

/// What the next lookups are expected to be, judging by the latest ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Forecast {
    /// Only hits. The filter would reject nothing, so reading it is not worth a cache miss.
    Hits,
    Mixed,
}

/// The first two stages of a lookup. `shard` is the number of the image that holds the key, which
/// is 0 if there is only one image.
pub(super) trait Stages<'a>: Copy {
    /// The image with this `shard` number. The third stage compares the key in it.
    fn regions(self, shard: u32) -> Option<Regions<'a>>;

    /// Stage 1: returns the shard of `key`, and its hash in that shard.
    fn hash(self, key: &[u8], types: Types, forecast: Forecast) -> Option<(u32, u64)>;

    /// Stage 2: returns the cell, or `None` if the bucket's filter rejects the key.
    fn slot(self, shard: u32, hash: u64, types: Types, forecast: Forecast) -> Option<Slot>;
}

/// A single compact image. This is the common case, and it has the shortest stages.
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
    fn prefetch_bucket(self, hash: u64, types: Types, forecast: Forecast) {
        let bucket = self.directory.bucket_for(hash);
        if forecast == Forecast::Mixed {
            bucket.prefetch_filter();
        }
        bucket.prefetch_word(self.unit(types));
    }

    #[inline(always)]
    fn unit(self, types: Types) -> OffsetUnit {
        match types.record_width() {
            Some(len) if self.layout.offsets() == Offsets::Records => OffsetUnit::Record { len },
            _ => OffsetUnit::Byte,
        }
    }
}

impl<'a> Stages<'a> for OneImage<'a> {
    #[inline(always)]
    fn regions(self, _: u32) -> Option<Regions<'a>> {
        Some(self.regions)
    }

    #[inline(always)]
    fn hash(self, key: &[u8], types: Types, forecast: Forecast) -> Option<(u32, u64)> {
        let hash = self.regions.hash(key, types);
        self.prefetch_bucket(hash, types, forecast);
        Some((0, hash))
    }

    #[inline(always)]
    fn slot(self, _: u32, hash: u64, types: Types, forecast: Forecast) -> Option<Slot> {
        let bucket = self.directory.bucket_for(hash);
        if forecast == Forecast::Mixed && !bucket.admits() {
            return None;
        }
        match bucket.word(self.unit(types)) {
            BucketWord { shape: Some(shape), region } if region <= FarWord::LARGEST_REGION => {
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
impl<'a> Stages<'a> for View<'a> {
    #[inline(always)]
    fn regions(self, shard: u32) -> Option<Regions<'a>> {
        Regions::of(image_of(self, shard))
    }

    #[inline(always)]
    fn hash(self, key: &[u8], types: Types, forecast: Forecast) -> Option<(u32, u64)> {
        let shards = self.plan.shards().len() as u32;
        let shard = if shards == 0 { 0 } else { shard::of(key, types.key, self.plan.case, shards) };
        let regions @ Regions { bytes, header } = self.regions(shard)?;
        let hash = regions.hash(key, types);
        if let Body::Format1(_) = header.body {
            let word = Format1::word_address(Probe::new(hash, header.buckets).bucket);
            prefetch(bytes, word);
            prefetch(bytes, word + (WORD_LEN as u64 - 1));
        } else if let Some(image) = OneImage::of(image_of(self, shard)) {
            image.prefetch_bucket(hash, types, forecast);
        }
        Some((shard, hash))
    }

    #[inline(always)]
    fn slot(self, shard: u32, hash: u64, types: Types, forecast: Forecast) -> Option<Slot> {
        if let Some(image) = OneImage::of(image_of(self, shard)) {
            return image.slot(shard, hash, types, forecast);
        }
        let regions = self.regions(shard)?;
        regions.slot(Probe::new(hash, regions.header.buckets))
    }
}

#[inline(always)]
fn image_of(view: View<'_>, shard: u32) -> View<'_> {
    view.plan.shards().get(shard as usize).map_or(view, Shard::view)
}

/// Prefetches the table of `slot`, and the place where its record is likely to be.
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
        // The records span several cache lines, so estimate the offset of this one from its cell
        // number.
        let guess = u64::from(slot.cell).wrapping_mul(mean_record);
        fetch(guess);
        fetch(guess.wrapping_add(LINE));
        fetch(guess.wrapping_add(2 * LINE));
    }
}
