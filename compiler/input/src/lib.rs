#![doc = include_str!("../README.md")]
//!
//! # Where things are
//!
//! Data flows down this list, and [`feed()`] drives it:
//!
//! 1. [`stream`] decodes bytes into text, and finds the lines.
//! 2. `dialect` works out the separator and the quoting from the first rows.
//! 3. `rows` has a reader for each format, which splits the text into a [`Row`] of fields.
//! 4. `columns` and `select` choose the keys and the value of each row.
//! 5. `warnings` watches the rows, and warns if the input looks like something else.
//! 6. A [`Consumer`] takes each key and value. For a build, that is `convert`, which parses them
//!    into their [`stored`] form. For `filter` and `join`, it is the code that looks them up.
//!
//! Parquet and Arrow data take another way, through `columnar`. Both ways end in `intake`.

pub mod blanks;
#[cfg(feature = "parquet")]
pub mod columnar;
mod columns;
mod comments;
mod convert;
mod dialect;
mod entries;
#[cfg(not(all(
    feature = "json",
    feature = "encodings",
    feature = "compression",
    feature = "parquet"
)))]
mod feature;
mod feed;
mod intake;
mod limits;
mod lines;
mod log;
pub mod notation;
mod origin;
#[cfg(feature = "json")]
pub mod patch;
pub mod query;
mod quotes;
pub mod render;
mod row;
mod rows;
mod select;
mod source;
pub mod stored;
pub mod stream;
mod warnings;

pub use comments::{starts_inline_comment, suspected_mark};
pub use dialect::{Dialect, declared_delimiter};
pub use entries::{EntryReader, read_entries};
pub use feed::feed;
pub use intake::{EntrySink, Intake, Unit, item_type, missing_item, unfit_item};
pub use limits::Length;
pub use lines::read_keys;
pub use log::{InputLog, Notes};
pub use origin::{Origin, Spelling};
pub use quotes::Quotes;
pub use row::{JsonShape, Row};
pub use select::{Consumer, InputPlan, TextEntry};
pub use source::Input;
pub use warnings::check_whole_lines;
