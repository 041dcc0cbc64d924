//! Entries between the input and the search: hashed once, and partitioned by hash.

mod collector;
mod entry;
mod lists;
mod run;
mod split;
mod store;

use fks_format::{Case, FirstLevel, Type};

pub use collector::Collector;
pub use entry::{Entry, Origin, Spelling};
pub use run::Run;
pub use split::Part;
pub use store::{Slice, Store};

use crate::summary::Watcher;
use crate::{Progress, Result};

/// All the entries of a table.
pub struct Entries<'a> {
    pub store: Store,
    pub key_type: Type,
    pub case: Case,
    /// The function that the store is partitioned by.
    pub first_level: FirstLevel,
    pub sizes: Sizes,
    /// The name of each input file, after the serial number of its first entry.
    files: Vec<(u32, String)>,
    /// Where they came from, if they are one shard of the input.
    pub part: Option<Part<'a>>,
    pub progress: &'a mut Watcher<'a>,
}

impl Entries<'_> {
    /// The serial number that an entry had in the whole input.
    pub fn serial_in_input(&self, serial: u32) -> Result<u32> {
        self.part.map_or(Ok(serial), |part| part.serial_in_input(serial))
    }

    /// The number and the name of the file that holds the input's entry with this serial number.
    pub fn file_of(&self, serial: u32) -> Option<(usize, &str)> {
        let index = self.files.partition_point(|&(first, _)| first <= serial).checked_sub(1)?;
        Some((index, &self.files[index].1))
    }

    /// Partitions the entries again, by another function.
    pub fn rehash(&mut self, first_level: FirstLevel) -> Result<()> {
        self.first_level = first_level;
        self.store.rewrite(u64::MAX, |old, slice, new| {
            (self.progress)(Progress::Placing(0.0))?;
            old.entries(slice, |entry| {
                let hash = first_level.hash(entry.key, self.key_type, self.case);
                new.push(&Entry { hash, ..entry })
            })
        })
    }
}

/// What the layout of an image needs to know of its entries beforehand.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub entries: u32,
    pub payload_bytes: u64,
    pub has_empty_key: bool,
    /// The records that would take over an eighth of a region with one-byte boundaries.
    pub long_records: u32,
    /// The same for two-byte boundaries.
    pub very_long_records: u32,
    /// The records of over a kilobyte. Two-byte offsets may not span a group of those.
    pub kilobyte_records: u32,
}

impl Sizes {
    pub const KILOBYTE: u64 = 1 << 10;

    /// Whether so many `records` are too few to choose a table's layout for.
    pub fn are_few(&self, records: u32) -> bool {
        records <= self.entries / 64
    }

    #[inline]
    pub fn count(&mut self, key_len: usize, value_len: usize) {
        let len = key_len as u64 + value_len as u64;
        self.merge(Self {
            entries: 1,
            payload_bytes: len,
            has_empty_key: key_len == 0,
            long_records: (len > (1 << 8) / 8) as u32,
            very_long_records: (len > (1 << 16) / 8) as u32,
            kilobyte_records: (len > Self::KILOBYTE) as u32,
        });
    }

    #[inline]
    pub fn merge(&mut self, other: Self) {
        self.entries += other.entries;
        self.payload_bytes += other.payload_bytes;
        self.has_empty_key |= other.has_empty_key;
        self.long_records += other.long_records;
        self.very_long_records += other.very_long_records;
        self.kilobyte_records += other.kilobyte_records;
    }
}
