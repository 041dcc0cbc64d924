//! Reading entries from Parquet and Arrow data, for the command and for the Python package alike.
//!
//! | Module | Job |
//! |---|---|
//! | `files` | opens a file or a folder, and reads it one batch at a time |
//! | `partitions` | finds the files of a folder, and the columns that the names of its folders hold |
//! | `pandas` | finds the index of the frame that a table was saved from |
//! | `selection` | chooses the columns of the keys and of the values |
//! | `table` | makes entries of the rows of those columns |
//! | `cells` | converts the items of one column to the bytes that are stored |
//! | `keys` | converts an array of keys that are to be looked up |

mod cells;
mod files;
mod guard;
mod keys;
mod pandas;
mod partitions;
mod selection;
mod table;

pub use self::cells::{StoredArray, foreign_extension, natural_type, number_type};
pub(crate) use self::files::read_input;
pub use self::guard::guarded;
pub use self::keys::{can_find, stored_keys};
pub use self::selection::{RowOrder, Selection, choose_in_frame};
pub use self::table::TableReader;
