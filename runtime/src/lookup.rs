//! The lookup: hash to a bucket, hash to a cell, compare one key.
//!
//! On a large table, throughput is set by how many instructions lie between cache misses. So the
//! common cases are inlined with their types as constants, and everything else is out of line.

use fks_format::bucket::{Prefix, Word};
use fks_format::hash::ShortKey;
use fks_format::region::{self, Boundary, Layout, Record};
use fks_format::{Case, Header, Probe, Reduction, Type, fold, wire};

use crate::prefetch::{CACHE_LINE, prefetch};

/// A checked header, and what lookups derive from it once.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub header: Header,
    mean_record: u64,
    /// How many key lengths, from the least that can be loaded in words, take the short path.
    /// It is 0 in an image that does not suit that path, so one comparison tests key and image.
    short_lengths: usize,
}

impl Plan {
    pub const fn new(header: Header) -> Self {
        let plain = matches!(
            (header.case, header.first_level.reduction, header.boundary, header.unit_log2),
            (Case::Exact, Reduction::Fast, Boundary::One, 0)
        );
        let short_lengths =
            if plain { ShortKey::MAX_LEN - ShortKey::MIN_LOADED_LEN + 1 } else { 0 };
        // The cap keeps a cell number times this within 64 bits.
        let mean_record =
            (header.payload_bytes / (header.keys as u64 + 1)) & (u32::MAX as u64 >> 8);
        Self { header, mean_record, short_lengths }
    }
}

/// The one cell where a key can be.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    /// Where the bucket's region starts in the image.
    pub region: u64,
    pub cell: u32,
    pub boundary: Boundary,
}

/// An image's bytes and plan. Every read is checked, so the two need not agree.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub bytes: &'a [u8],
    pub plan: &'a Plan,
}

/// A source of an image's [`Layout`]: a constant for a typed map, a field for an untyped image.
pub(crate) trait Types: Copy {
    fn layout(self) -> Layout;
}

impl Types for Layout {
    #[inline(always)]
    fn layout(self) -> Layout {
        self
    }
}

impl<'a> View<'a> {
    /// The record of `key`.
    #[inline(always)]
    pub fn find(self, key: &[u8], types: impl Types) -> Option<Record<'a>> {
        let layout = types.layout();
        if layout.key.width().is_some() {
            return self.compare(self.slot(self.probe(key, layout))?, key, layout);
        }
        let Some(short) = self.short_key(key) else {
            let probe = Probe::new(hash_string(self.header(), key), self.header().buckets);
            self.admitting_word(probe)?;
            return finish(self.bytes, self.plan, &probe, key, types);
        };
        let probe = self.probe_short(&short);
        let word = self.admitting_word(probe)?;
        // The record often lies in the line after the boundaries, which need not wait for them.
        prefetch(self.bytes, u64::from(word.offset) + CACHE_LINE);
        let Some(shape) = word.shape else {
            return find_in_wide_bucket(self.bytes, self.plan, key, types);
        };
        self.compare_short(
            word.offset.into(),
            shape.cell(probe.fraction),
            &short,
            key.len(),
            layout,
        )
    }

    /// Step 1: the bucket of `key`.
    #[inline(always)]
    pub fn probe(self, key: &[u8], layout: Layout) -> Probe {
        Probe::new(self.hash(key, layout), self.header().buckets)
    }

    /// Step 2: the cell, unless the bucket's filter rules the key out.
    #[inline(always)]
    pub fn slot(self, probe: Probe) -> Option<Slot> {
        let word = self.admitting_word(probe)?;
        let region = self.region(word);
        Some(match word.shape {
            Some(shape) => {
                Slot { region, cell: shape.cell(probe.fraction), boundary: self.header().boundary }
            }
            None => {
                let cell = wide_cell(self.bytes, region, probe.fraction)?;
                Slot { region, cell, boundary: Boundary::Wide }
            }
        })
    }

    /// Asks for the memory that step 3 is likely to read, all at once.
    #[inline(always)]
    pub fn prefetch_records(self, slot: Slot, layout: Layout) {
        let fetch = |offset| prefetch(self.bytes, slot.region + offset);
        if let Some(width) = layout.record_width() {
            fetch(u64::from(slot.cell) * width);
            fetch(u64::from(slot.cell) * width + width - 1);
        } else if slot.boundary == Boundary::One {
            fetch(0);
            fetch(CACHE_LINE);
        } else {
            // Records are longer than a line or so, and the cell tells roughly where this one is.
            let guess = u64::from(slot.cell) * self.plan.mean_record;
            fetch(0);
            fetch(guess);
            fetch(guess + CACHE_LINE);
            fetch(guess + 2 * CACHE_LINE);
        }
    }

    /// Step 3: the record in `slot`, if it is the record of `key`.
    #[inline(always)]
    pub fn compare(self, slot: Slot, key: &[u8], layout: Layout) -> Option<Record<'a>> {
        let header = self.header();
        if let Some(width) = layout.key.width() {
            let record = self.record(slot, layout)?;
            let same = record.key.len() == width
                && key.len() == width
                && record.key[..width] == key[..width];
            return same.then_some(record);
        }
        if header.case != Case::Exact || key.is_empty() {
            return self.compare_folded(slot, key, layout);
        }
        let region = wire::from(self.bytes, slot.region)?;
        let record = layout.record_with_key_len(region, slot.cell, slot.boundary, key.len())?;
        let same = match ShortKey::new(key) {
            Some(short) => short.is(record.key),
            None => record.key == key,
        };
        same.then_some(record)
    }

    /// Step 3 for keys that can match at another length, and for the empty key, which a vacant
    /// cell would match.
    #[inline(never)]
    fn compare_folded(self, slot: Slot, key: &[u8], layout: Layout) -> Option<Record<'a>> {
        let header = self.header();
        let record = self.record(slot, layout)?;
        let possible = header.has_empty_key || !key.is_empty();
        (possible && fold::same(record.key, key, header.case)).then_some(record)
    }

    /// The words of `key`, if it and the image both suit the short path.
    #[inline(always)]
    pub fn short_key(self, key: &[u8]) -> Option<ShortKey> {
        // The `min` changes nothing, but lets the compiler drop the checks in `ShortKey::new`.
        let lengths = self.plan.short_lengths.min(ShortKey::MAX_LEN - ShortKey::MIN_LOADED_LEN + 1);
        if key.len().wrapping_sub(ShortKey::MIN_LOADED_LEN) < lengths {
            ShortKey::new(key)
        } else {
            None
        }
    }

    /// Step 1 on the short path.
    #[inline(always)]
    pub fn probe_short(self, key: &ShortKey) -> Probe {
        Probe::new(self.header().first_level.short.hash(key), self.header().buckets)
    }

    /// Step 3 on the short path, where one bounds check covers the whole region.
    #[inline(always)]
    pub fn compare_short(
        self,
        region: u64,
        cell: u32,
        key: &ShortKey,
        key_len: usize,
        layout: Layout,
    ) -> Option<Record<'a>> {
        let window = wire::array::<{ region::WINDOW }>(self.bytes, region)?;
        let record = layout.record_with_key_len(window, cell, Boundary::One, key_len)?;
        key.is(record.key).then_some(record)
    }

    #[inline(always)]
    fn admitting_word(self, probe: Probe) -> Option<Word> {
        Word::read(self.bytes, probe.bucket).filter(|word| word.filter.admits(probe.fraction))
    }

    #[inline(always)]
    pub fn hash(self, key: &[u8], layout: Layout) -> u64 {
        self.header().first_level.hash(key, layout.key, self.header().case)
    }

    /// Where the region of a bucket starts.
    #[inline(always)]
    pub fn region(self, word: Word) -> u64 {
        // The mask changes nothing, but shows the compiler that later sums cannot overflow.
        u64::from(word.offset) << (self.header().unit_log2 & 31)
    }

    /// Whatever record is in `slot`.
    #[inline(always)]
    pub fn record(self, slot: Slot, layout: Layout) -> Option<Record<'a>> {
        match layout.record_width() {
            Some(_) => layout.fixed_record(self.bytes, slot.region, slot.cell),
            None => layout.record(wire::from(self.bytes, slot.region)?, slot.cell, slot.boundary),
        }
    }

    #[inline(always)]
    pub fn header(self) -> &'a Header {
        &self.plan.header
    }
}

/// Step 1 off the short path. Alone in a function it saves no registers, which keeps misses quick.
#[inline(never)]
fn hash_string(header: &Header, key: &[u8]) -> u64 {
    header.first_level.hash(key, Type::Bytes, header.case)
}

/// Steps 2 and 3 off the short path. A whole `View` would be stored to memory before every lookup.
#[inline(never)]
fn finish<'a>(
    bytes: &'a [u8],
    plan: &'a Plan,
    probe: &Probe,
    key: &[u8],
    types: impl Types,
) -> Option<Record<'a>> {
    let (view, layout) = (View { bytes, plan }, types.layout());
    let slot = view.slot(*probe)?;
    view.prefetch_records(slot, layout);
    view.compare(slot, key, layout)
}

#[cold]
fn find_in_wide_bucket<'a>(
    bytes: &'a [u8],
    plan: &'a Plan,
    key: &[u8],
    types: impl Types,
) -> Option<Record<'a>> {
    finish(
        bytes,
        plan,
        &Probe::new(hash_string(&plan.header, key), plan.header.buckets),
        key,
        types,
    )
}

#[cold]
fn wide_cell(image: &[u8], region: u64, fraction: u64) -> Option<u32> {
    Some(Prefix::read(image, region)?.cell(fraction))
}
