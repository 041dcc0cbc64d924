#![doc = include_str!("../README.md")]
//!
//! # Example
//!
//! ```
//! use fks_construct::{Collector, EntryTypes, Settings, Type};
//!
//! let (settings, mut monitor) = (Settings::default(), |_| Ok(()));
//! let mut collector = Collector::new(Type::Str, &settings, &mut monitor);
//! collector.push(b"ant", &[6], 0)?;
//! collector.push(b"spider", &[8], 0)?;
//!
//! let (mut image, types) = (Vec::new(), EntryTypes::scalars(Type::Str, Type::U8));
//! let header = fks_construct::build(collector.finish()?, &types, &mut image)?;
//! assert_eq!((header.keys, header.file_bytes), (2, image.len() as u64));
//! # Ok::<(), fks_construct::BuildError>(())
//! ```
//!
//! # Where things are
//!
//! Data flows through three modules, and `pipeline` drives the last two:
//!
//! 1. `entries` hashes each entry, partitions the entries by hash, and finds duplicates.
//! 2. `search` finds the hash functions.
//! 3. `layout` writes the bytes of the image.

mod draws;
mod entries;
mod error;
mod item;
mod layout;
mod parallel;
mod pipeline;
mod progress;
mod search;
mod settings;
mod storage;

pub use draws::Draws;
pub use entries::{Collector, Entries, MAX_KEY_BYTES, MAX_VALUE_BYTES};
pub use error::{BuildError, Duplicate, Level, Obstacle, Occurrence};
pub use fks_format::{Case, Layout, Type, fields, fold, header, rust_type, types};
pub use item::{EntryTypes, FieldType, ItemType, Parts};
pub use pipeline::build;
pub use progress::{Monitor, Report, Stage};
pub use search::{HashFamily, Placement, Shape, find_seeds, place_keys};
pub use settings::{Duplicates, Layouts, Settings};
pub use storage::{Sink, SpillFile, SpillStorage};
