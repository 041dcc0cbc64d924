//! Taking entries in. The calling thread hashes entries and packs them into batches, and a second
//! thread sorts each batch into the partitions of a store.

use std::mem;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use fks_format::{Case, FirstLevel, MAX_KEYS, Type, shard};

use super::collection::Entries;
use super::entry::{Entry, MAX_KEY_BYTES, MAX_VALUE_BYTES};
use super::long_lists::LongLists;
use super::sizes::Sizes;
use super::store::{PARTITION_BITS, Store};
use crate::draws::Draws;
use crate::error::{BuildError, Result};
use crate::progress::{Monitor, Stage};
use crate::settings::{Duplicates, Settings};

/// The size of a batch. It is large enough that the two threads rarely synchronise, and small enough
/// to stay in the cache.
const BATCH_BYTES: usize = 120 << 10;

/// Takes entries one at a time.
#[allow(missing_debug_implementations)]
pub struct Collector<'a> {
    key_type: Type,
    case: Case,
    settings: &'a Settings,
    first_level: FirstLevel,
    /// How many shards the entries will be split into, if any.
    shards: Option<u32>,
    max_entries: u32,
    sizes: Sizes,
    /// It is present if each key gets a list of values.
    long_lists: Option<LongLists>,
    monitor: &'a mut Monitor<'a>,
    batch: Vec<u8>,
    partitioner: Partitioner,
}

impl<'a> Collector<'a> {
    /// A collector for the entries of one image.
    pub fn new(key_type: Type, settings: &'a Settings, monitor: &'a mut Monitor<'a>) -> Self {
        Self {
            key_type,
            case: settings.case,
            settings,
            first_level: Draws::new(settings.seed).first_level(1),
            shards: None,
            max_entries: MAX_KEYS,
            sizes: Sizes::default(),
            long_lists: (settings.duplicates == Duplicates::All).then(LongLists::new),
            monitor,
            batch: Vec::new(),
            partitioner: Partitioner {
                store: Store::new(settings.memory / 2, settings.spill.clone()),
                helper: None,
                may_start_helper: settings.threads != 1,
            },
        }
    }

    /// Prepares a new collector for entries that will be [split](Entries::split) into `shards` images.
    #[must_use]
    pub fn for_shards(self, shards: u32) -> Self {
        Self { shards: Some(shards), max_entries: u32::MAX, ..self }
    }

    /// The number of entries so far, which is also the index of the next one.
    #[inline]
    pub fn count(&self) -> u32 {
        self.sizes.entries
    }

    /// Adds an entry. The key and the value must be valid stored forms of their types.
    ///
    /// The `tag` is the caller's own note of where the entry came from, and is returned if the key
    /// turns out to be a duplicate. A tag below 2³² takes the least memory.
    #[inline(always)]
    pub fn push(&mut self, key: &[u8], value: &[u8], tag: u64) -> Result<()> {
        if key.len() > MAX_KEY_BYTES {
            return Err(BuildError::KeyTooLong);
        }
        if value.len() > MAX_VALUE_BYTES {
            return Err(BuildError::ValueTooLong);
        }
        if self.batch.len() >= BATCH_BYTES || self.count() == self.max_entries {
            self.send_batch()?;
        }
        if self.long_lists.is_some() {
            self.check_list(key, value)?;
        }
        let hash = match self.shards {
            None => self.first_level.hash(key, self.key_type, self.case),
            Some(shards) => self.shard_as_hash(key, shards),
        };
        Entry { hash, index: self.count(), tag, key, value }.pack(&mut self.batch);
        self.sizes.count(key.len(), value.len());
        Ok(())
    }

    #[inline(never)]
    fn check_list(&mut self, key: &[u8], value: &[u8]) -> Result<()> {
        let (hash, case) = (self.first_level.hash(key, self.key_type, self.case), self.case);
        if self
            .long_lists
            .as_mut()
            .is_some_and(|lists| lists.is_too_long_with(key, hash, value.len(), case))
        {
            return Err(BuildError::ListTooLong(key.into()));
        }
        Ok(())
    }

    /// The number of the key's shard, rotated so that its low bits choose the partition.
    #[inline(never)]
    fn shard_as_hash(&self, key: &[u8], shards: u32) -> u64 {
        u64::from(shard::of(key, self.key_type, self.case, shards)).rotate_right(PARTITION_BITS)
    }

    #[cold]
    fn send_batch(&mut self) -> Result<()> {
        if self.count() == self.max_entries {
            return Err(BuildError::TooManyEntries(self.max_entries));
        }
        let entries = self.count().into();
        (self.monitor)(Stage::Collecting.at(entries, entries))?;
        let next = Vec::with_capacity(BATCH_BYTES + BATCH_BYTES / 32);
        self.partitioner.take(mem::replace(&mut self.batch, next))
    }

    /// Waits until every entry is in its partition, and returns them all.
    pub fn finish(self) -> Result<Entries<'a>> {
        let Self {
            key_type, settings, first_level, sizes, monitor, batch, mut partitioner, ..
        } = self;
        partitioner.join()?;
        let mut store = partitioner.store;
        store.extend(&batch)?;
        Ok(Entries { store, key_type, settings, first_level, sizes, copied_from: None, monitor })
    }
}

/// Sorts batches into a store. The cache misses and page faults of that cost as much as parsing the
/// input does, so it is done on a helper thread, which owns the store until it is joined.
struct Partitioner {
    store: Store,
    helper: Option<Helper>,
    may_start_helper: bool,
}

struct Helper {
    batches: SyncSender<Vec<u8>>,
    thread: JoinHandle<Result<Store>>,
}

impl Partitioner {
    fn take(&mut self, batch: Vec<u8>) -> Result<()> {
        // A queue of huge entries would break the memory budget.
        if batch.len() > 8 * BATCH_BYTES {
            self.join()?;
            return self.store.extend(&batch);
        }
        if mem::take(&mut self.may_start_helper) {
            let (mut store, (batches, queue)) = (self.store.empty(), sync_channel::<Vec<u8>>(8));
            let work =
                move || queue.iter().try_for_each(|batch| store.extend(&batch)).map(|()| store);
            self.helper =
                thread::Builder::new().spawn(work).ok().map(|thread| Helper { batches, thread });
        }
        match &self.helper {
            // The helper closes the channel only after an error, and joining it returns that error.
            Some(helper) => helper.batches.send(batch).or_else(|_| self.join()),
            None => self.store.extend(&batch),
        }
    }

    fn join(&mut self) -> Result<()> {
        self.may_start_helper = false;
        if let Some(Helper { batches, thread }) = self.helper.take() {
            drop(batches);
            self.store = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok(())
    }
}
