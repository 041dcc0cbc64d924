//! The most that the compiler accepts. Input past a limit is refused before more of it is read.

use crate::text::Size;
use crate::{Error, ErrorKind};

/// The most entries, counting duplicates.
pub const ENTRIES: u32 = fks_format::MAX_KEYS;

/// The most columns in a row, or fields in a JSON record.
pub const COLUMNS: usize = 1_000_000;

/// The deepest nesting of JSON.
#[cfg(feature = "json")]
pub const JSON_DEPTH: usize = 1_000;

/// Something whose length is limited.
#[derive(Clone, Copy)]
pub enum Length {
    Key,
    Value,
    /// A row of a table, with all its columns, or a JSON record.
    Row,
}

impl Length {
    pub const fn limit(self) -> usize {
        match self {
            Self::Key => 16 << 20,
            Self::Value => 128 << 20,
            Self::Row => 160 << 20,
        }
    }

    #[inline]
    pub fn check(self, len: usize) -> Result<(), Error> {
        if len > self.limit() { Err(self.exceeded()) } else { Ok(()) }
    }

    #[cold]
    pub fn exceeded(self) -> Error {
        let (what, help) = match self {
            Self::Key => ("key", "check the input's format and line ends, or key by a digest"),
            Self::Value => ("value", "store so large a value in a file, and its name in the table"),
            Self::Row => {
                ("row", "check the input's format and line ends, and look for an unclosed quote")
            }
        };
        let message = format!("a {what} is longer than the limit of {}", Size(self.limit() as u64));
        Error::new(ErrorKind::Limit, message, help)
    }
}

pub fn too_many_columns() -> Error {
    let message = format!("a row has more fields than the limit of {COLUMNS}");
    Error::new(ErrorKind::Limit, message, "check the input's format and line ends")
}
