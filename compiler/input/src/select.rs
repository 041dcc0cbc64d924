//! Turning a row into entries, by selecting the fields that are its keys and its value.

mod entry;
mod field;
mod plan;
mod selector;
mod source;
mod unusable;

pub use self::entry::{Consumer, TextEntry};
pub use self::plan::{EntryParts, InputPlan, first_row_of, unnamed_column_remedy};
pub use self::selector::Selector;
