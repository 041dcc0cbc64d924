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

// This crate joins the others together. `table` is the public builder, and `job` carries out a build:
// it passes entries from fks-input to fks-construct, and the image on to `output` or `codegen`.
#[cfg(feature = "cli")]
pub mod cli;
mod codegen;
#[cfg(feature = "cli")]
mod diff;
mod dump;
mod encode;
mod error;
mod event;
mod image_types;
mod job;
#[cfg(feature = "cli")]
mod join;
mod json;
mod key_index;
mod keyless;
mod output;
mod stats;
#[cfg(feature = "serde")]
mod structured;
mod summary;
mod table;
#[cfg(feature = "images")]
mod update;
#[cfg(feature = "cli")]
mod upgrade;

pub use codegen::{Visibility, emit_rust};
pub use dump::dump;
pub use encode::{ToKey, ToValue};
pub use error::Error;
pub use event::{Event, Progress};
pub use fks_format::{Case, Layout, Type};
pub use fks_options::{Column, Duplicates, ErrorKind, Format, Missing, Quoting};
pub use stats::stats_json;
pub use summary::Summary;
pub use table::{Table, commit_shards};
