//! Converting Arrow data to stored bytes, and back. Once the data has been imported, none of this needs
//! the Python interpreter.

mod answers;
mod cells;
mod column;

pub use answers::Answers;
pub use cells::{StoredArray, natural_type};
pub use column::{Column, foreign_extension, next_chunk, unreadable};
