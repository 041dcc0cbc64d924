//! Taking keys from Arrow data, and giving answers as Arrow data. Once the data has been imported, none
//! of this needs the Python interpreter.

mod answers;
mod column;
mod nesting;

pub use answers::Answers;
pub use column::{Column, next_chunk, unreadable};
