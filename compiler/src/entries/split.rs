//! Splitting entries among shards. A shard's entries come to fill one partition of a store, in input
//! order: of the first store if there are few shards, and otherwise of a second.

use fks_format::{Case, Type, shard};

use super::store::PARTITION_BITS;
use super::{Collector, Entries, Entry, Store};
use crate::options::Building;
use crate::{Progress, Result};

const WAYS: u32 = 1 << PARTITION_BITS;

/// The number of the key's shard, turned so that its low bits choose the partition.
#[inline(never)]
pub fn hash(key: &[u8], key_type: Type, case: Case, shards: u32) -> u64 {
    u64::from(shard::of(key, key_type, case, shards)).rotate_right(PARTITION_BITS)
}

/// The entries of one shard.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    store: &'a Store,
    partition: u32,
}

impl Part<'_> {
    fn entries(self, visit: impl FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        self.store.entries(&Store::partition(self.partition), visit)
    }

    /// The serial number in the input of the part's entry with this one. It is for a message.
    pub fn serial_in_input(self, serial: u32) -> Result<u32> {
        let (mut own, mut found) = (0.., serial);
        self.entries(|entry| {
            found = if own.next() == Some(serial) { entry.serial } else { found };
            Ok(())
        })?;
        Ok(found)
    }
}

impl Entries<'_> {
    /// Gives `build` the number and the entries of each of `shards` shards, collected by `options`.
    pub fn split(
        self,
        shards: u32,
        options: &Building,
        mut build: impl FnMut(u32, Entries<'_>) -> Result<()>,
    ) -> Result<()> {
        let Self { store, key_type, files, progress, .. } = self;
        let mut done = 0;
        let mut take = |number, part: Part<'_>| {
            let share = Progress::Placing(f64::from(done) / f64::from(shards));
            progress(share)?;
            let mut watch = |_| progress(share);
            let mut entries = Collector::new(key_type, options, &mut watch);
            part.entries(|entry| entries.push(entry.key, entry.value, entry.origin))?;
            done += 1;
            build(number, Entries { files: files.clone(), part: Some(part), ..entries.finish()? })
        };
        for low in 0..shards.min(WAYS) {
            let group = Part { store: &store, partition: low };
            if shards <= WAYS {
                take(low, group)?;
                continue;
            }
            let mut second = Store::new(options.memory / 2, options.temp_dir());
            group.entries(|entry| {
                second.push(&Entry { hash: entry.hash.rotate_right(PARTITION_BITS), ..entry })
            })?;
            for number in (low..shards).step_by(WAYS as usize) {
                take(number, Part { store: &second, partition: number / WAYS })?;
            }
        }
        Ok(())
    }
}

#[cfg(feature = "cli")]
impl Entries<'_> {
    /// Refuses any key that does not belong in the shard `number` of `shards`.
    pub fn require_shard(&self, number: u32, shards: u32) -> Result<()> {
        let check = |entry: Entry<'_>| match shard::of(entry.key, self.key_type, self.case, shards)
        {
            home if home == number => Ok(()),
            home => {
                let key = crate::text::shown(entry.key, self.key_type);
                Err(crate::Error::input(
                    format!(
                        "the key {key} belongs in shard {home} of {shards}, not in shard {number}"
                    ),
                    "route rows with shard_of, under the same key_type and ignore_case",
                ))
            }
        };
        (0..WAYS).try_for_each(|partition| Part { store: &self.store, partition }.entries(check))
    }
}
