//! fks itself, through its public API.

use std::borrow::Borrow;

use fks::{Layout, Map, Mapping, Value};
use fks_compiler::Table;

use super::dictionary::{Dictionary, Field, Str};
use crate::keys::{self, Key};
use crate::setup::Result;

/// The folders that fks enters. Shards of a few MiB lose the huge pages that larger ones keep.
const FOLDERS: [(&str, u32); 2] = [("fks, 4 shards", 4), ("fks, 64 shards", 64)];

impl<Q: Key> Field<'_, Q> {
    /// Enters the rivals of a table's usual form: the other layouts if it is small, or else folders.
    pub fn other_forms<'a, K, V>(&mut self, keys: usize, table: impl Fn() -> Table<'a>) -> Result
    where
        K: fks::Key + ?Sized + 'static,
        V: Value + ?Sized + 'static,
        Map<K, V, Mapping>: Dictionary<Q>,
    {
        if keys < 500_000 {
            self.map::<K, V>("fks, dense", table().layout(Layout::Dense))?;
            return self.map::<K, V>("fks, compact", table().compact());
        }
        FOLDERS
            .into_iter()
            .try_for_each(|(name, shards)| self.map::<K, V>(name, table().shards(shards)))
    }

    /// Enters `table` as a mapped file.
    pub fn map<K, V>(&mut self, name: &'static str, table: Table<'_>) -> Result
    where
        K: fks::Key + ?Sized + 'static,
        V: Value + ?Sized + 'static,
        Map<K, V, Mapping>: Dictionary<Q>,
    {
        let path = self.folder.join(name).with_extension("fks");
        self.build(name, || {
            let summary = table.save(&path)?;
            // SAFETY: the file is in a folder of this process's own, and is only ever replaced.
            Ok((unsafe { Map::<K, V, _>::open(path) }?, summary.file_bytes() as usize))
        })
    }
}

dictionary!(<D> Map<str, u32, D>, Str: str, |map| map, u64::from);
dictionary!(<D> Map<str, str, D>, Str: str, |map| map, |text| keys::read_text(text).into());
dictionary!(<D> Map<str, (), D>, Str: str, |map| map, |()| 0);
dictionary!(<D> Map<u64, u64, D>, u64: u64, |map| map, u64::from);
