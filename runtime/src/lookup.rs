//! The lookup: hash to a bucket, hash to a cell, compare one key.
//!
//! On a large table, throughput is set by how many instructions lie between cache misses. So the
//! steps are inlined, with the types as constants, and in a `static` the whole header too.

use fks_format::bucket::{Prefix, Shape, Word};
use fks_format::query::Query;
use fks_format::region::{Boundary, Layout, Record, Slot};
use fks_format::{Case, Probe, fold, seldom, shard, with_query};

use crate::view::{Plan, Reach, Types, View};

/// What only a call can settle: an empty or a long key, a wide bucket, the fallback hash, or
/// letters that need Unicode's table.
struct Unusual;

type Answer<'a> = Result<Option<Record<'a>>, Unusual>;

impl<'a> View<'a> {
    /// The record of `key`, here or in its shard.
    #[inline(always)]
    pub(crate) fn find(self, key: &[u8], types: impl Types) -> Option<Record<'a>> {
        if self.plan.reach == Reach::Shards {
            seldom();
            return taken_apart(find_in_shard(self.plan, key, types), types);
        }
        self.find_here(key, types)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn find_here(self, key: &[u8], types: impl Types) -> Option<Record<'a>> {
        let layout = types.layout();
        let answer = with_query!(
            key: layout.key,
            self.header().case,
            |query| self.steps(query, layout),
            Err(Unusual)
        );
        self.settle(answer, key, types)
    }

    #[inline(always)]
    fn steps(self, query: impl Query, layout: Layout) -> Answer<'a> {
        let hash = query.hash(&self.header().first_level).ok_or(Unusual)?;
        let probe = Probe::new(hash, self.header().buckets);
        let Some(word) = self.admitting_word(probe) else { return Ok(None) };
        let slot = self.pooled_slot(word, word.shape.ok_or(Unusual)?, probe);
        self.prefetch_for_one(probe, slot, layout);
        self.compare(slot, query, layout)
    }

    /// Step 1: the bucket of `key`.
    #[inline(always)]
    pub(crate) fn probe(self, key: &[u8], layout: Layout) -> Probe {
        Probe::new(self.hash(key, layout), self.header().buckets)
    }

    #[inline(always)]
    pub(crate) fn hash(self, key: &[u8], layout: Layout) -> u64 {
        self.header().first_level.hash(key, layout.key, self.header().case)
    }

    /// Step 2: the cell, unless the bucket's filter rules the key out.
    #[inline(always)]
    pub(crate) fn slot(self, probe: Probe) -> Option<Slot> {
        let word = self.admitting_word(probe)?;
        match word.shape {
            Some(shape) => Some(self.pooled_slot(word, shape, probe)),
            None => {
                let region = self.region(word);
                let cell = wide_cell(self.bytes, region, probe.fraction)?;
                Some(Slot { region, cell, boundary: Boundary::Wide })
            }
        }
    }

    #[inline(always)]
    fn admitting_word(self, probe: Probe) -> Option<Word> {
        Word::read(self.bytes, probe.bucket).filter(|word| word.filter.admits(probe.fraction))
    }

    #[inline(always)]
    fn pooled_slot(self, word: Word, shape: Shape, probe: Probe) -> Slot {
        let (region, boundary) = (self.region(word), self.header().boundary);
        Slot { region, cell: shape.cell(probe.fraction), boundary }
    }

    /// Step 3: the record in `slot`, if it is the record of `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn find_in(self, slot: Slot, key: &[u8], types: impl Types) -> Option<Record<'a>> {
        let layout = types.layout();
        let answer = with_query!(
            key: layout.key,
            self.header().case,
            |query| self.compare(slot, query, layout),
            Err(Unusual)
        );
        self.settle(answer, key, types)
    }

    #[inline(always)]
    fn compare(self, slot: Slot, query: impl Query, layout: Layout) -> Answer<'a> {
        match layout.record_with_key_len(self.bytes, slot, query.key_len()) {
            Some(record) if query.matches(record.key) => Ok(Some(record)),
            // Even ASCII can be spelled otherwise: the Kelvin sign folds to `k`.
            _ if query.case() == Case::Unicode => Err(Unusual),
            _ => Ok(None),
        }
    }

    #[inline(always)]
    fn settle(self, answer: Answer<'a>, key: &[u8], types: impl Types) -> Option<Record<'a>> {
        match answer {
            Ok(found) => found,
            Err(Unusual) => taken_apart(find_unusual(self.bytes, self.plan, key, types), types),
        }
    }
}

/// The answer of a call, in a form that the usual answer need not pass through memory to join.
#[inline(always)]
fn taken_apart(found: Option<Record<'_>>, types: impl Types) -> Option<Record<'_>> {
    let Record { key, value } = found?;
    let width = types.layout().value.width().unwrap_or(value.len());
    Some(Record { key, value: value.get(..width)? })
}

/// Out of line, so that a lookup in one image pays for shards with one test.
#[inline(never)]
fn find_in_shard<'a>(plan: &'a Plan, key: &[u8], types: impl Types) -> Option<Record<'a>> {
    let (shards, layout) = (plan.shards(), types.layout());
    let answer = with_query!(
        key: layout.key,
        plan.header.case,
        |query| match shard::of_query(query, shards.len() as u32).and_then(|home| shards.get(home as usize)) {
            Some(shard) => shard.view().steps(query, layout),
            None => Err(Unusual),
        },
        Err(Unusual)
    );
    View { bytes: &[], plan }.settle(answer, key, types)
}

/// The same three steps for any key. A whole `View` would be stored before every lookup.
#[cold]
#[inline(never)]
fn find_unusual<'a>(
    bytes: &'a [u8],
    plan: &'a Plan,
    key: &[u8],
    types: impl Types,
) -> Option<Record<'a>> {
    let layout = types.layout();
    let view = plan.home_of(key).map_or(View { bytes, plan }, |(_, shard)| shard.view());
    let record = layout.record(view.bytes, view.slot(view.probe(key, layout))?)?;
    // A vacant cell would match the empty key.
    let possible = !key.is_empty() || view.header().has_empty_key;
    (possible && fold::same(record.key, key, plan.header.case)).then_some(record)
}

#[cold]
fn wide_cell(image: &[u8], region: u64, fraction: u64) -> Option<u32> {
    Some(Prefix::read(image, region)?.cell(fraction))
}
