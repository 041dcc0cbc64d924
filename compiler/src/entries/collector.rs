//! Taking entries in. They are hashed and packed in batches, which another thread partitions.

use std::mem;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use fks_format::{Case, FirstLevel, Type};

use super::{Entries, Entry, Origin, Sizes, Store, split};
use crate::limits::{self, Length};
use crate::options::Building;
use crate::search::Draws;
use crate::summary::Watcher;
use crate::text::Grouped;
use crate::{Error, ErrorKind, Progress, Result};

/// Large enough that the threads seldom meet, and small enough to stay in the cache.
const BATCH_BYTES: usize = 120 << 10;

pub struct Collector<'a> {
    pub key_type: Type,
    case: Case,
    first_level: FirstLevel,
    /// How many shards the entries are to be split among. Their hashes then tell only that.
    shards: Option<u32>,
    limit: u32,
    sizes: Sizes,
    files: Vec<(u32, String)>,
    progress: &'a mut Watcher<'a>,
    batch: Vec<u8>,
    partitioner: Partitioner,
}

impl<'a> Collector<'a> {
    pub fn new(key_type: Type, options: &Building, progress: &'a mut Watcher<'a>) -> Self {
        Self {
            key_type,
            case: options.case,
            first_level: Draws::new(options.seed).first_level(1),
            shards: options.shards,
            limit: if options.shards.is_some() { u32::MAX } else { limits::ENTRIES },
            sizes: Sizes::default(),
            files: Vec::new(),
            progress,
            batch: Vec::new(),
            partitioner: Partitioner {
                store: Store::new(options.memory / 2, options.temp_dir()),
                helper: None,
                may_start_helper: options.threads != 1,
            },
        }
    }

    /// The entries so far, which is also the serial number of the next.
    #[inline]
    pub fn count(&self) -> u32 {
        self.sizes.entries
    }

    /// Says that the entries from now on come from this file.
    pub fn start_file(&mut self, name: &str) {
        self.files.push((self.count(), name.to_owned()));
    }

    /// Adds an entry, with the key and the value as they are stored.
    #[inline(always)]
    pub fn push(&mut self, key: &[u8], value: &[u8], origin: Origin) -> Result<()> {
        Length::Key.check(key.len())?;
        Length::Value.check(value.len())?;
        if self.batch.len() >= BATCH_BYTES || self.count() == self.limit {
            self.pass_on()?;
        }
        let hash = match self.shards {
            None => self.first_level.hash(key, self.key_type, self.case),
            Some(shards) => split::hash(key, self.key_type, self.case, shards),
        };
        Entry { hash, serial: self.count(), origin, key, value }.pack(&mut self.batch);
        self.sizes.count(key.len(), value.len());
        Ok(())
    }

    #[cold]
    fn pass_on(&mut self) -> Result<()> {
        if self.count() == self.limit {
            let message = format!("more entries than the limit of {}", Grouped(self.limit.into()));
            let help = match self.shards {
                Some(_) => "build each shard by itself, as the Python package does on Spark",
                None => "split the keys among more images, with --shards",
            };
            return Err(Error::new(ErrorKind::Limit, message, help));
        }
        (self.progress)(Progress::Reading(self.sizes.entries.into()))?;
        let next = Vec::with_capacity(BATCH_BYTES + BATCH_BYTES / 32);
        self.partitioner.take(mem::replace(&mut self.batch, next))
    }

    pub fn finish(self) -> Result<Entries<'a>> {
        let Self {
            key_type,
            case,
            first_level,
            sizes,
            files,
            progress,
            batch,
            mut partitioner,
            ..
        } = self;
        partitioner.join()?;
        partitioner.store.extend(&batch)?;
        Ok(Entries {
            store: partitioner.store,
            key_type,
            case,
            first_level,
            sizes,
            files,
            part: None,
            progress,
        })
    }
}

/// Puts batches in a store. Its cache misses and page faults cost as much as parsing does, so a
/// helper thread takes the store over while there is one.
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
            // The helper hangs up only on an error, which joining gives.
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
