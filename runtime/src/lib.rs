#![doc = include_str!("../README.md")]
//!
//! # Example
//!
//! ```
//! # let image = fks_compiler::Table::from_entries([("ant", 3_u32), ("zebra", 7)]).to_bytes()?;
//! let ranks = fks::Map::<str, u32, _>::from_bytes(&image[..])?;
//! assert_eq!(ranks.get("zebra"), Some(7));
//! assert_eq!(ranks.get("unicorn"), None);
//! assert!(ranks.get_many(["ant", "bee"]).eq([Some(3), None]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The files, from the lowest layer up. Each imports only files that are listed before it.
//
// 1. `sections` and `plan` define an opened image, and `error` says why one did not open.
// 2. `regions`, `direct`, `compact` and `format1` read the layouts. `routine` chooses among them,
//    and `shards` and `subset` pass a lookup on to another image.
// 3. `reader`, `records`, `batch` and `inspect` do everything that is more than one lookup.
// 4. `image`, `map`, `set` and `expr_map` are the public types. `embed` and `file` construct them.

#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod batch;
mod compact;
mod direct;
mod embed;
mod equality;
mod error;
mod expr_map;
#[cfg(feature = "std")]
mod file;
#[cfg(feature = "std")]
mod folder;
mod format1;
mod image;
mod inspect;
mod item;
pub mod iter;
mod known_types;
mod list;
mod map;
#[cfg(feature = "std")]
mod mapping;
mod plan;
mod prefetch;
mod reader;
mod records;
mod recount;
mod regions;
mod routine;
mod sections;
#[cfg(feature = "serde")]
mod serialize;
mod set;
mod shards;
#[cfg(feature = "serde")]
mod structured;
mod subset;
mod text;
mod verified;

pub use error::{Error, ErrorKind};
pub use expr_map::ExprMap;
pub use fks_format::{Case, Type};
pub use inspect::{Layout, Stats, Trace};
pub use item::{Key, Value};
pub use list::{List, ListRef};
pub use map::Map;
#[cfg(feature = "std")]
pub use mapping::{Access, Mapping};
pub use plan::Image;
pub use set::Set;
#[cfg(feature = "serde")]
pub use structured::{Encoded, Structured};
pub use verified::StableBytes;
