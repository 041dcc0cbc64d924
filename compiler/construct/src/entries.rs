//! Holding the entries between the input and the search. Each entry is hashed once, and the entries
//! are partitioned by hash, so that the search can work on one part at a time.

mod census;
mod classes;
mod collection;
mod collector;
mod entry;
mod lists;
mod long_lists;
mod nulls;
mod run;
mod sizes;
mod spill;
mod split;
mod store;

pub use census::Census;
pub use classes::{ClassSizes, Part};
pub use collection::Entries;
pub use collector::Collector;
pub use entry::{Entry, MAX_KEY_BYTES, MAX_VALUE_BYTES};
pub use run::Run;
pub use sizes::Sizes;
pub use store::{Slice, Store};
