//! Splitting entries among shards.
//!
//! While they wait to be split, entries have their shard number in place of a hash. Each partition of
//! the store then holds one shard, in the order of the input. If there are more shards than
//! partitions, a partition holds several shards, and is itself split into a second store.

use fks_format::shard;

use super::collection::Entries;
use super::collector::Collector;
use super::entry::Entry;
use super::store::{PARTITION_BITS, Store};
use crate::error::{BuildError, Result};
use crate::progress::Stage;

const PARTITIONS: u32 = 1 << PARTITION_BITS;

impl Entries<'_> {
    /// Calls `build` with the number and the entries of each shard, in no particular order. The
    /// entries must have been collected [for that many shards](Collector::for_shards).
    pub fn split<E: From<BuildError>>(
        self,
        shards: u32,
        mut build: impl FnMut(u32, Entries<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { store, key_type, settings, monitor, .. } = self;
        let mut shards_done = 0;
        let mut build_partition = |number, store: &Store, partition| {
            let report = Stage::Placing.at(shards_done, shards.into());
            monitor(report)?;
            let mut shard_monitor = |_| monitor(report);
            let mut collector = Collector::new(key_type, settings, &mut shard_monitor);
            store.for_each(&Store::partition(partition), |entry| {
                collector.push(entry.key, entry.value, entry.tag)
            })?;
            shards_done += 1;
            build(number, Entries { copied_from: Some((store, partition)), ..collector.finish()? })
        };
        for partition in 0..shards.min(PARTITIONS) {
            if shards <= PARTITIONS {
                build_partition(partition, &store, partition)?;
                continue;
            }
            let mut second = store.empty();
            store.for_each(&Store::partition(partition), |entry| {
                second.push(&Entry { hash: entry.hash.rotate_right(PARTITION_BITS), ..entry })
            })?;
            for number in (partition..shards).step_by(PARTITIONS as usize) {
                build_partition(number, &second, number / PARTITIONS)?;
            }
        }
        Ok(())
    }

    /// Checks that every key belongs in the shard with this `number`, out of `shards`.
    pub fn require_shard(&self, number: u32, shards: u32) -> Result<()> {
        let check = |Entry { key, .. }: Entry<'_>| match shard::of(
            key,
            self.key_type,
            self.settings.case,
            shards,
        ) {
            belongs_in if belongs_in == number => Ok(()),
            belongs_in => Err(BuildError::WrongShard { key: key.into(), belongs_in }),
        };
        (0..PARTITIONS).try_for_each(|index| self.store.for_each(&Store::partition(index), check))
    }
}
