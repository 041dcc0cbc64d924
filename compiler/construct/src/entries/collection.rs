//! All the entries of one table, once they have been collected.

use fks_format::{FirstLevel, Type};

use super::entry::Entry;
use super::sizes::Sizes;
use super::store::{Store, partition_of};
use crate::error::{BuildError, Result};
use crate::progress::{Monitor, Stage};
use crate::settings::Settings;

/// All the entries of one table, ready to be [built](crate::build) into an image.
#[allow(missing_debug_implementations)]
pub struct Entries<'a> {
    pub(crate) store: Store,
    pub(crate) key_type: Type,
    pub(crate) settings: &'a Settings,
    /// The function whose hashes the store is partitioned by.
    pub(crate) first_level: FirstLevel,
    pub(crate) sizes: Sizes,
    /// If these entries are one shard of a larger input, the store of that input and the partition
    /// of it that they were copied from.
    pub(crate) copied_from: Option<(&'a Store, u32)>,
    pub(crate) monitor: &'a mut Monitor<'a>,
}

impl Entries<'_> {
    /// The index in the whole input of the entry that has this `index` here. It reads all entries of
    /// the shard, so it is only for errors.
    pub(crate) fn index_in_input(&self, index: u32) -> Result<u32> {
        let Some((store, partition)) = self.copied_from else { return Ok(index) };
        let (mut indices, mut found) = (0.., index);
        store.for_each(&Store::partition(partition), |entry| {
            if indices.next() == Some(index) {
                found = entry.index;
            }
            Ok::<_, BuildError>(())
        })?;
        Ok(found)
    }

    /// Hashes every entry with another function, and partitions them again.
    pub(crate) fn rehash(&mut self, first_level: FirstLevel) -> Result<()> {
        self.first_level = first_level;
        let route = |entry: Entry<'_>| {
            let hash = first_level.hash(entry.key, self.key_type, self.settings.case);
            Some((hash, partition_of(hash)))
        };
        self.store.move_to(self.store.empty(), route, || (self.monitor)(Stage::Placing.at(0, 1)))
    }
}
