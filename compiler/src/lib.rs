#![doc = include_str!("../README.md")]
//!
//! # Example
//!
//! ```
//! use fks_compiler::{Format, Table};
//!
//! let csv = "symbol,number\nH,1\nHe,2\n";
//! let table = Table::from_reader("elements", csv.as_bytes()).format(Format::Csv);
//! let image = table.values::<u8>().to_bytes()?;
//!
//! let numbers = fks::Map::<str, u8, _>::from_bytes(image)?;
//! assert_eq!(numbers.get("He"), Some(2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Data flows one way: input → entries → search → image → output. `pipeline` drives the middle.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod codegen;
mod comments;
mod dump;
mod encode;
mod entries;
mod error;
mod image;
mod input;
#[cfg(feature = "cli")]
mod join;
mod limits;
#[cfg(target_os = "linux")]
mod linux;
mod options;
mod output;
mod parallel;
mod pipeline;
mod search;
#[cfg(feature = "serde")]
mod structured;
mod summary;
mod table;
mod temporary;
mod text;

pub use codegen::{Visibility, emit_rust};
pub use dump::dump;
pub use encode::{ToKey, ToValue};
pub use error::{Error, ErrorKind};
pub use fks_format::{Case, Type};
pub use options::{Column, Duplicates, Format, Missing, Quoting};
pub use summary::{Progress, Summary};
pub use table::Table;

type Result<T, E = Error> = std::result::Result<T, E>;
