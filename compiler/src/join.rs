//! Looking the rows of a table up in an image, for `filter` and `join`. The rows are either selected or
//! given extra columns.

mod action;
mod batch;
mod field;
mod joiner;
mod misses;
mod writer;

pub use action::{RowAction, Unmatched, Wanted};
pub use joiner::RowLookup;
pub use misses::MissCheck;
