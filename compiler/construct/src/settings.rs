//! The choices that a construction leaves to its caller.

use std::fmt;
use std::sync::Arc;

use fks_format::keyless::TagBits;
use fks_format::{Case, Layout, Type, Types};

use crate::storage::SpillStorage;

/// How to turn entries into an image. The last three fields are resources, and never change the
/// bytes of the image.
#[derive(Clone, Debug)]
pub struct Settings {
    /// What to do when a key occurs more than once.
    pub duplicates: Duplicates,
    /// Which differences of case lookups ignore. The type of the keys must allow it.
    pub case: Case,
    /// Whether the image keeps the order of the entries.
    pub ordered: bool,
    /// The seed of every random draw.
    pub seed: u64,
    /// The mean number of keys in a bucket, of the compact layout, from 1 to 2.
    pub load: Option<f64>,
    /// The layouts that the image may have.
    pub layouts: Layouts,
    /// How many threads to use, or 0 for one on each core.
    pub threads: usize,
    /// How many bytes of memory to use.
    pub memory: u64,
    /// Where to keep the entries that do not fit in that memory. With none, they all stay in memory.
    pub spill: Option<Arc<dyn SpillStorage>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            duplicates: Duplicates::Error,
            case: Case::Exact,
            ordered: false,
            seed: 0,
            load: None,
            layouts: Layouts::Any,
            threads: 0,
            memory: 1 << 30,
            spill: None,
        }
    }
}

impl Settings {
    /// The types of an image whose entries have these types.
    pub(crate) fn types(&self, key: Type, value: Type) -> Types {
        match self.duplicates {
            Duplicates::All => Types { key, value: Type::List, element: Some(value) },
            _ => Types::new(key, value),
        }
    }

    /// The number of buckets for `keys` keys in the compact layout. IEEE division rounds in the
    /// same way on every host, so the result does not depend on the host.
    pub(crate) fn buckets(&self, keys: u32) -> u32 {
        (f64::from(keys) / self.load.unwrap_or(2.0)).ceil() as u32
    }
}

/// The layouts that an image may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layouts {
    /// The one that suits the table best.
    Any,
    /// The best for a shard. The shards of a folder compete for the cache, so even a small one is not
    /// direct.
    ForShard,
    /// This one, even if another would be better. If it cannot hold the table, the build fails.
    Only(Layout),
    /// The layout that has tags of this size in place of the keys. It cannot be ordered, and a set
    /// needs tags of some bits.
    Keyless(TagBits),
}

impl Layouts {
    pub(crate) fn include(self, layout: Layout) -> bool {
        match self {
            Self::Any => true,
            Self::ForShard => layout != Layout::Direct,
            Self::Only(only) => layout == only,
            Self::Keyless(_) => false,
        }
    }

    /// Whether another layout is tried if one refuses the table.
    pub(crate) fn has_fallback(self) -> bool {
        !matches!(self, Self::Only(_))
    }
}

/// What to do when a key occurs more than once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Duplicates {
    /// Fail with an error that names the key and the places of both entries.
    #[default]
    Error,
    /// Keep the first entry.
    First,
    /// Keep the last entry.
    Last,
    /// Give every key an `fks::List` of its values, in the order of the input. The key keeps the
    /// spelling and the position of its first entry.
    All,
}

impl fmt::Display for Duplicates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::First => "first",
            Self::Last => "last",
            Self::All => "all",
        })
    }
}
