//! Finding duplicate keys, and deciding which of their entries to keep.
//!
//! Two entries with the same hash are either duplicates or an unlucky collision, and only comparing
//! the keys tells which. Such entries are in the same slice, so each slice is checked by itself.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use fks_format::{Case, fold};

use super::collection::Entries;
use super::entry::Entry;
use super::sizes::Sizes;
use super::store::{Slice, Store};
use crate::error::{Abort, BuildError, Duplicate, Occurrence, Result};
use crate::parallel;
use crate::progress::Stage;
use crate::settings::Duplicates;

/// Which entries are kept once duplicates are dropped.
pub struct Census {
    pub sizes: Sizes,
    /// For each run of 32 indices: a bit for each entry that is dropped, and the number of entries
    /// dropped before the run.
    dropped: Vec<(u32, u32)>,
}

impl Census {
    /// A census in which `dropped` has a set bit for the index of each dropped entry. An empty
    /// `dropped` assumes that there are no duplicates. If that is wrong, the search aborts on a
    /// shared hash.
    pub fn new(sizes: Sizes, dropped: Vec<u32>) -> Self {
        let mut before = 0;
        let ranked = dropped.into_iter().map(|bits| {
            before += bits.count_ones();
            (bits, before - bits.count_ones())
        });
        Self { sizes, dropped: ranked.collect() }
    }

    /// Compares the keys of all entries that share a hash.
    pub fn take(
        entries: &mut Entries<'_>,
        slices: &[Slice],
        threads: usize,
    ) -> Result<Self, Abort> {
        let total = entries.sizes.entries;
        let dropped: Vec<_> = (0..total.div_ceil(32)).map(|_| AtomicU32::new(0)).collect();
        let (store, case, policy) =
            (&entries.store, entries.settings.case, entries.settings.duplicates);
        let mut sizes = Sizes::default();
        let mut earliest: Option<Duplicate> = None;
        parallel::in_order(
            slices,
            threads,
            |seen: &mut SeenKeys, slice| seen.count(store, slice, case, policy, &dropped),
            |number, (kept, duplicate)| {
                sizes.merge(kept);
                earliest =
                    earliest.take().into_iter().chain(duplicate).min_by_key(|one| one.second.index);
                (entries.monitor)(Stage::Deduplicating.at(number as u64, slices.len() as u64))?;
                Ok(())
            },
        )?;
        if let Some(mut duplicate) = earliest {
            for occurrence in [&mut duplicate.first, &mut duplicate.second] {
                occurrence.index = entries.index_in_input(occurrence.index)?;
            }
            duplicate.total = total - sizes.entries;
            return Err(BuildError::Duplicate(Box::new(duplicate)).into());
        }
        Ok(Self::new(sizes, dropped.into_iter().map(AtomicU32::into_inner).collect()))
    }

    #[inline]
    pub fn keeps(&self, index: u32) -> bool {
        match self.dropped.get(index as usize / 32) {
            Some((bits, _)) => bits >> (index % 32) & 1 == 0,
            None => true,
        }
    }

    /// The position of an entry among those that are kept.
    pub fn position(&self, index: u32) -> u32 {
        let (bits, before) = self.dropped.get(index as usize / 32).copied().unwrap_or_default();
        index - before - (bits & !(u32::MAX << (index % 32))).count_ones()
    }
}

/// The entry that is kept so far for each hash of a slice. Its memory grows with the number of
/// distinct keys, not of entries.
#[derive(Default)]
struct SeenKeys {
    kept: HashMap<u64, KeptEntry>,
    keys: Vec<u8>,
}

struct KeptEntry {
    /// The range of `keys` that holds one spelling of the key, to compare later entries with.
    spelling: Range<usize>,
    index: u32,
    key_len: usize,
    value_len: usize,
}

impl SeenKeys {
    /// Marks the dropped entries of a slice, and returns the sizes of the rest. If duplicates are
    /// an error, it also returns the slice's earliest duplicate.
    fn count(
        &mut self,
        store: &Store,
        slice: &Slice,
        case: Case,
        policy: Duplicates,
        dropped: &[AtomicU32],
    ) -> Result<(Sizes, Option<Duplicate>), Abort> {
        self.kept.clear();
        self.keys.clear();
        let mut earliest = None;
        store.for_each(slice, |entry| {
            if let Some(drop_index) = self.record(&entry, case, policy)? {
                dropped[drop_index as usize / 32].fetch_or(1 << (drop_index % 32), Relaxed);
                earliest = earliest.into_iter().chain([(drop_index, entry.hash)]).min();
            }
            Ok::<_, Abort>(())
        })?;
        let mut sizes = Sizes::default();
        self.kept.values().for_each(|kept| sizes.count(kept.key_len, kept.value_len));
        let Some((second, hash)) = earliest.filter(|_| policy == Duplicates::Error) else {
            return Ok((sizes, None));
        };
        Ok((sizes, Some(fetch_duplicate(store, slice, self.kept[&hash].index, second)?)))
    }

    /// Records `entry`. If its key has been seen before, returns the index of the entry to drop.
    fn record(
        &mut self,
        entry: &Entry<'_>,
        case: Case,
        policy: Duplicates,
    ) -> Result<Option<u32>, Abort> {
        let Entry { key, value, index, hash, .. } = *entry;
        let keep =
            |spelling| KeptEntry { spelling, index, key_len: key.len(), value_len: value.len() };
        let kept = self.kept.entry(hash).or_insert_with(|| {
            self.keys.extend_from_slice(key);
            keep(self.keys.len() - key.len()..self.keys.len())
        });
        if kept.index == index {
            Ok(None)
        } else if !fold::same(&self.keys[kept.spelling.clone()], key, case) {
            Err(Abort::SharedHash)
        } else if (index > kept.index) == (policy == Duplicates::Last) {
            Ok(Some(std::mem::replace(kept, keep(kept.spelling.clone())).index))
        } else {
            Ok(Some(index))
        }
    }
}

/// Reads the entries of `slice` that have the indices `first` and `second`.
fn fetch_duplicate(store: &Store, slice: &Slice, first: u32, second: u32) -> Result<Duplicate> {
    let mut duplicate = Duplicate::default();
    store.for_each(slice, |Entry { key, index, tag, .. }| {
        if index == first || index == second {
            let place = if index == first { &mut duplicate.first } else { &mut duplicate.second };
            *place = Occurrence { key: key.to_vec(), index, tag };
        }
        Ok::<_, BuildError>(())
    })?;
    Ok(duplicate)
}
