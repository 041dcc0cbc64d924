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

#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod batch;
mod compact;
mod direct;
mod embed;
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
mod list;
mod map;
mod prefetch;
mod reader;
mod records;
mod recount;
mod regions;
mod routine;
mod set;
mod shards;
#[cfg(feature = "serde")]
mod structured;
mod text;
mod verified;
mod view;

pub use error::{Error, ErrorKind};
pub use expr_map::ExprMap;
#[cfg(feature = "std")]
pub use file::{Access, Mapping};
pub use fks_format::{Case, Type};
pub use image::Image;
pub use inspect::{Layout, Stats, Trace};
pub use item::{Key, Value};
pub use list::{List, ListRef};
pub use map::Map;
pub use set::Set;
#[cfg(feature = "serde")]
pub use structured::{Encoded, Structured};
pub use verified::StableBytes;
