//! Why a construction failed. The errors are plain data, which the caller turns into a message.

use std::io;

use fks_format::{Layout, Type};

pub(crate) type Result<T, E = BuildError> = std::result::Result<T, E>;

/// Why an image could not be built.
#[derive(Debug)]
pub enum BuildError {
    /// A key occurs more than once, and [`Duplicates::Error`](crate::Duplicates::Error) is set.
    Duplicate(Box<Duplicate>),
    /// A key is longer than [`MAX_KEY_BYTES`](crate::MAX_KEY_BYTES).
    KeyTooLong,
    /// A value is longer than [`MAX_VALUE_BYTES`](crate::MAX_VALUE_BYTES).
    ValueTooLong,
    /// The values of this key together are longer than one value can be.
    ListTooLong(Box<[u8]>),
    /// There are more entries than this limit.
    TooManyEntries(u32),
    /// A key was given to a shard that it does not belong in.
    WrongShard {
        /// The key, as it is stored.
        key: Box<[u8]>,
        /// The shard that it belongs in.
        belongs_in: u32,
    },
    /// A search made as many draws as it is allowed to, and found no function.
    NoFunction {
        /// The level of the function.
        level: Level,
        /// The number of draws.
        draws: u32,
    },
    /// The entries do not allow the only layout that the settings do.
    Layout {
        /// That layout.
        layout: Layout,
        /// Why it cannot be used.
        obstacle: Obstacle,
    },
    /// The [spill storage](crate::SpillStorage) failed.
    Spill(io::Error),
    /// The [sink](crate::Sink) failed.
    Output(io::Error),
    /// The image does not fit in memory.
    OutOfMemory,
    /// The [monitor](crate::Monitor) stopped the build.
    Cancelled,
}

/// Why a layout is not used for a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The keys are too many or too long.
    TooLarge,
    /// The build would need this many bytes of memory.
    NeedsMemory(u64),
    /// The values have this type, whose width varies.
    VaryingValues(Type),
    /// The search made as many draws as it is allowed to.
    SearchFailed,
}

/// Why a layout wrote no image.
pub(crate) enum Refusal {
    /// Another layout may still be tried.
    Unsuited(Obstacle),
    /// The whole build has failed.
    Failed(BuildError),
}

impl From<Obstacle> for Refusal {
    fn from(obstacle: Obstacle) -> Self {
        Self::Unsuited(obstacle)
    }
}

impl From<BuildError> for Refusal {
    fn from(error: BuildError) -> Self {
        Self::Failed(error)
    }
}

/// One of the two levels of hash functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// The function from a key to its bucket.
    First,
    /// A bucket's function from a key to its cell.
    Second,
}

/// The earliest entry that repeats a key, and the entry that it repeats.
#[derive(Debug, Default)]
pub struct Duplicate {
    /// The first entry with the key.
    pub first: Occurrence,
    /// The second entry with the key. Its spelling can differ if case is ignored.
    pub second: Occurrence,
    /// How many entries of the image repeat an earlier key.
    pub total: u32,
}

/// One entry of the input.
#[derive(Debug, Default)]
pub struct Occurrence {
    /// The key, as it is stored.
    pub key: Vec<u8>,
    /// How many entries were pushed before this one.
    pub index: u32,
    /// The tag that was pushed with it.
    pub tag: u64,
}

/// Why one pass over the entries was abandoned.
pub(crate) enum Abort {
    /// Two entries have the same 64-bit hash. Either they are duplicates, or the first-level
    /// function must be drawn again.
    SharedHash,
    /// Too many pairs of keys share a bucket, so the first-level function must be drawn again.
    TooManyCollisions,
    /// The search in a part of a dense table has given up, perhaps because of duplicates.
    NoSeed,
    /// The whole build has failed.
    Failed(BuildError),
}

impl From<BuildError> for Abort {
    fn from(error: BuildError) -> Self {
        Self::Failed(error)
    }
}
