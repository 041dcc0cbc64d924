#![doc = include_str!("../README.md")]
//!
//! # Where things are
//!
//! The C itself is in `templates`. `fast` and `small` are the two forms of a table: each finds a cell
//! for every key, and fills its templates. `header` and [`gperf`] add the functions that their users call.

mod fast;
pub mod gperf;

mod header;
mod keys;
mod pool;
mod small;
mod source;

pub use header::header;
