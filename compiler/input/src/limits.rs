//! The limits on the size of an input. Input that passes a limit is rejected before more of it is
//! read.

use fks_options::message::Mebibytes;
use fks_options::{Diagnostic, ErrorKind, MAX_KEY_BYTES, MAX_VALUE_BYTES, Result};

/// The most columns in a row, or fields in a JSON record.
pub const COLUMNS: usize = 1_000_000;

/// The deepest nesting of JSON.
#[cfg(feature = "json")]
pub const JSON_DEPTH: usize = 1_000;

/// Something whose length is limited.
#[derive(Clone, Copy, Debug)]
pub enum Length {
    /// A key.
    Key,
    /// A value.
    Value,
    /// A row of a table, with all its columns, or a JSON record.
    Row,
}

impl Length {
    /// The limit in bytes.
    pub const fn limit(self) -> usize {
        match self {
            Self::Key => MAX_KEY_BYTES,
            Self::Value => MAX_VALUE_BYTES,
            Self::Row => 160 << 20,
        }
    }

    /// Checks that `len` bytes are within the limit.
    #[inline]
    pub fn check(self, len: usize) -> Result<(), Diagnostic> {
        if len > self.limit() { Err(self.exceeded()) } else { Ok(()) }
    }

    /// The error for something that is longer than the limit.
    #[cold]
    pub fn exceeded(self) -> Diagnostic {
        let (what, help) = match self {
            Self::Key => ("key", "check the input's format and line ends, or key by a digest"),
            Self::Value => ("value", "store so large a value in a file, and its name in the table"),
            Self::Row => {
                ("row", "check the input's format and line ends, and look for an unclosed quote")
            }
        };
        let message =
            format!("a {what} is longer than the limit of {}", Mebibytes(self.limit() as u64));
        Diagnostic::new(ErrorKind::Limit, message, help)
    }
}

pub fn too_many_columns() -> Diagnostic {
    let message = format!("a row has more fields than the limit of {COLUMNS}");
    Diagnostic::new(ErrorKind::Limit, message, "check the input's format and line ends")
}
