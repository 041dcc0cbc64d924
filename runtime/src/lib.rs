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

// The folders, from the lowest layer up. Each imports only those that are listed before it.
//
// 1. `opened` is the state of an opened image, and `error` says why one did not open.
// 2. `layouts` reads one image, in each of the layouts.
// 3. `lookup` chooses among them, and passes a lookup on to a shard.
// 4. `items` has the Rust types of keys and values.
// 5. `tables` has the public types.
// 6. `sources` constructs those from embedded bytes, files and folders.

#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod error;
mod items;
mod layouts;
mod lookup;
mod opened;
mod sources;
mod tables;

pub use error::{Error, ErrorKind};
pub use fks_format::fields::schema::Field;
pub use fks_format::{Case, Layout, Type};
pub use items::item::{Key, Value};
pub use items::list::{List, ListRef};
#[cfg(feature = "serde")]
pub use items::structured::{Encoded, Structured};
pub use lookup::inspect::{Stats, Trace};
#[cfg(feature = "std")]
pub use sources::mapping::{Access, Mapping};
pub use tables::expr_map::ExprMap;
pub use tables::image::Image;
pub use tables::iter;
pub use tables::keyless::{KeylessMap, KeylessSet};
pub use tables::map::Map;
pub use tables::set::Set;
pub use tables::stable::StableBytes;
