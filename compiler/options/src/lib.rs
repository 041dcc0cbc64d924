#![doc = include_str!("../README.md")]
//!
//! # Example
//!
//! A remedy refers to an option as data, and is put into words for the front end that shows it.
//!
//! ```
//! use fks_options::{Duplicates, FrontEnd, Worded, option, phrase};
//!
//! let remedy = phrase!("keep one with {}", option::DUPLICATES.is(Duplicates::First));
//! assert_eq!(remedy.worded_for(FrontEnd::Shell), "keep one with --duplicates first");
//! assert_eq!(remedy.worded_for(FrontEnd::Python), r#"keep one with duplicates="first""#);
//! assert_eq!(remedy.worded_for(FrontEnd::Rust), "keep one with .duplicates(Duplicates::First)");
//! ```

// It comes first, so that the other modules can use its macro.
#[macro_use]
pub mod wording;

mod check;
mod choices;
pub mod columns;
mod definition;
mod diagnostic;
mod mention;
pub mod message;
mod options;
mod shell;
pub mod syntax;

pub use choices::{Column, FirstRow, Folding, Format, Missing, Purpose, Quoting};
pub use definition::{Definition, Group};
pub use diagnostic::{Diagnostic, ErrorKind, Result, Warning};
pub use fks_construct::{
    Duplicates, EntryTypes, FieldType, ItemType, MAX_KEY_BYTES, MAX_VALUE_BYTES, Parts,
};
pub use mention::{OptionName, OptionValue, Unquoted, pass};
pub use options::{DEFINITIONS, LAYOUTS, Options, Side, is_utf8_label, option};
pub use wording::{FrontEnd, Phrase, Worded};
