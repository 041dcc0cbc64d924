//! The three steps of a lookup, as the stages of a pipeline. Each stage prefetches the memory that
//! the next one reads.

use fks_format::dense::{ClassId, Hashed};
use fks_format::region::{Boundary, Slot};
use fks_format::{Case, Probe, Types, with_query};

use crate::layouts::answer::NeedsSlowPath;
use crate::layouts::dense::classes::{Classes, KeyKind, Window, compare};
use crate::layouts::keyless::tags::Tags;
use crate::layouts::prefetch::{LINE, prefetch};
use crate::layouts::regions::Regions;
use crate::opened::view::View;

/// What the next lookups are expected to be, judging by the latest ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Forecast {
    /// Only hits. The filter would reject nothing, so reading it is not worth a cache miss.
    Hits,
    Mixed,
}

/// What the stages know about all keys of a batch.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    pub types: Types,
    pub forecast: Forecast,
    /// The mean length of a key and its value, in bytes.
    pub mean_record: u64,
}

/// What the stages have found out about one key. Each layout uses the fields that it needs.
#[derive(Clone, Copy)]
pub(crate) struct Progress<'a> {
    /// The number of the image that holds the key, in a folder.
    shard: u32,
    hashed: Hashed,
    /// The key's cell, in the dense layout.
    window: Option<&'a Window>,
    /// The key's cell in a region, unless the filter has rejected the key.
    slot: Option<Slot>,
    /// In a keyless image, the key's tag unless the key is known to be absent, and the number of its cell.
    tag: Option<u32>,
    cell: u32,
}

impl Progress<'_> {
    pub const NONE: Self = Self {
        shard: 0,
        hashed: Hashed { class: ClassId(0), hash: 0 },
        window: None,
        slot: None,
        tag: None,
        cell: 0,
    };
}

/// An image whose lookups can be split into stages.
pub(crate) trait Stages<'a>: Copy {
    /// How many keys are hashed between hashing one and locating it, while its bucket arrives.
    const BUCKET_DELAY: usize = 16;

    fn hash(self, key: &[u8], progress: &mut Progress<'a>, setting: Setting);

    fn locate(self, progress: &mut Progress<'a>, setting: Setting);

    /// Returns the value of `key`.
    fn compare(self, key: &[u8], progress: &Progress<'a>, setting: Setting) -> Option<&'a [u8]>;
}

impl<'a> Stages<'a> for Classes<'a> {
    /// The seeds are usually in the cache, so more of the time is left for the cell.
    const BUCKET_DELAY: usize = 10;

    #[inline(always)]
    fn hash(
        self,
        key: &[u8],
        progress: &mut Progress<'a>,
        Setting { types, forecast, .. }: Setting,
    ) {
        progress.hashed = Classes::hash(self, key, types);
        if let Some(bucket) = self.bucket(KeyKind::of(types), progress.hashed) {
            bucket.prefetch_seed();
            if forecast == Forecast::Mixed {
                bucket.prefetch_filter();
            }
        }
    }

    #[inline(always)]
    fn locate(self, progress: &mut Progress<'a>, Setting { types, forecast, .. }: Setting) {
        let Some(bucket) = self.bucket(KeyKind::of(types), progress.hashed) else {
            progress.window = None;
            return;
        };
        // A rejected key is compared with the first cell of its class, which stays in the cache.
        // That is quicker than a branch that cannot be predicted.
        progress.window = match forecast {
            Forecast::Hits => bucket.window(),
            Forecast::Mixed => bucket.window_or_first(),
        };
        if let Some(window) = progress.window {
            prefetch(window, 0);
            prefetch(window, u64::from(bucket.class().cell_len).wrapping_sub(1));
        }
    }

    #[inline(always)]
    fn compare(
        self,
        key: &[u8],
        progress: &Progress<'a>,
        Setting { types, .. }: Setting,
    ) -> Option<&'a [u8]> {
        let value_len = self.value_len();
        let window = progress.window?;
        let case = self.header().case;
        let answer = match case {
            // Such a key is in the class of its folded length, so its own length says nothing of the cell.
            Case::Unicode if !key.is_ascii() => Err(NeedsSlowPath),
            _ => {
                with_query!(key: types.key, case, |query| compare(window, query, value_len), Err(NeedsSlowPath))
            }
        };
        answer.unwrap_or_else(|_| Some(self.find(key, types)?.record.value))
    }
}

impl<'a> Stages<'a> for Tags<'a> {
    #[inline(always)]
    fn hash(self, key: &[u8], progress: &mut Progress<'a>, Setting { types, .. }: Setting) {
        let digest = self.digest(key, types);
        (progress.hashed.hash, progress.tag) =
            (digest.unwrap_or_default().hash, digest.map(|own| own.tag));
        prefetch(self.bytes, self.seed_address(progress.hashed.hash));
    }

    #[inline(always)]
    fn locate(self, progress: &mut Progress<'a>, _: Setting) {
        progress.cell = Tags::locate(self, progress.hashed.hash).unwrap_or(0);
        self.prefetch_cell(progress.cell);
    }

    #[inline(always)]
    fn compare(self, _: &[u8], progress: &Progress<'a>, setting: Setting) -> Option<&'a [u8]> {
        Tags::compare(self, progress.cell, progress.tag?, self.values_of(setting.types))
    }
}

impl<'a> Stages<'a> for Regions<'a> {
    #[inline(always)]
    fn hash(
        self,
        key: &[u8],
        progress: &mut Progress<'a>,
        Setting { types, forecast, .. }: Setting,
    ) {
        progress.hashed.hash = Regions::hash(self, key, types);
        let probe = Probe::new(progress.hashed.hash, self.header.buckets);
        self.prefetch_word(probe);
        if forecast == Forecast::Mixed {
            self.prefetch_filter(probe);
        }
    }

    #[inline(always)]
    fn locate(
        self,
        progress: &mut Progress<'a>,
        Setting { types, forecast, mean_record }: Setting,
    ) {
        let probe = Probe::new(progress.hashed.hash, self.header.buckets);
        let is_admitted = forecast == Forecast::Hits || self.admits(probe);
        progress.slot = if is_admitted { self.slot(probe) } else { None };
        if let Some(slot) = progress.slot {
            prefetch_record(self.bytes, slot, types, mean_record);
        }
    }

    #[inline(always)]
    fn compare(self, key: &[u8], progress: &Progress<'a>, setting: Setting) -> Option<&'a [u8]> {
        Some(Regions::compare(self, progress.slot?, key, setting.types)?.value)
    }
}

/// Prefetches the table of `slot`, and the place where its record is likely to be.
#[inline(always)]
fn prefetch_record(bytes: &[u8], slot: Slot, types: Types, mean_record: u64) {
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

/// The shards of a folder, or one image by itself. The shards can differ in their layouts. `read`
/// returns the stages of a shard that has the expected layout, and any other shard gets a plain `get`.
#[derive(Clone, Copy)]
pub(crate) struct Shards<'a, F> {
    pub table: View<'a>,
    pub read: F,
}

impl<'a, S, F: Fn(View<'a>) -> Option<S>> Shards<'a, F> {
    #[inline(always)]
    fn image(&self, progress: &Progress<'a>) -> View<'a> {
        self.table.plan.shards().get(progress.shard as usize).map_or(self.table, View::of)
    }

    /// An image with no keys has no stages, because it has no cell that a key could be compared with.
    #[inline(always)]
    fn stages(&self, progress: &Progress<'a>) -> Option<S> {
        let image = self.image(progress);
        if image.plan.keys > 0 { (self.read)(image) } else { None }
    }
}

impl<'a, S: Stages<'a>, F: Fn(View<'a>) -> Option<S> + Copy> Stages<'a> for Shards<'a, F> {
    const BUCKET_DELAY: usize = S::BUCKET_DELAY;

    #[inline(always)]
    fn hash(self, key: &[u8], progress: &mut Progress<'a>, setting: Setting) {
        let plan = self.table.plan;
        let shard = plan.route(key, setting.types.key, plan.case);
        progress.shard = shard.map_or(0, |(number, _)| number as u32);
        if let Some(stages) = self.stages(progress) {
            stages.hash(key, progress, setting);
        }
    }

    #[inline(always)]
    fn locate(self, progress: &mut Progress<'a>, setting: Setting) {
        if let Some(stages) = self.stages(progress) {
            stages.locate(progress, setting);
        }
    }

    #[inline(always)]
    fn compare(self, key: &[u8], progress: &Progress<'a>, setting: Setting) -> Option<&'a [u8]> {
        match self.stages(progress) {
            Some(stages) => stages.compare(key, progress, setting),
            None => self.image(progress).get(key),
        }
    }
}
