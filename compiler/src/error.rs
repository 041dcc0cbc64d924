//! The public error type.

use std::fmt;

use fks_options::{Diagnostic, ErrorKind, FrontEnd, Worded};

/// Why a table could not be built or written. It prints as the cause, the place and the remedy:
///
/// ```text
/// duplicate key "apple"
///   first on line 3 of fruit.csv, again on line 41
///   help: keep one with .duplicates(Duplicates::First) or .duplicates(Duplicates::Last)
/// ```
pub struct Error {
    diagnostic: Diagnostic,
    front_end: FrontEnd,
}

impl Error {
    /// Returns the kind of this error, so that a program can react to it without parsing the message.
    pub fn kind(&self) -> ErrorKind {
        self.diagnostic.kind()
    }

    pub(crate) fn new(diagnostic: Diagnostic, front_end: FrontEnd) -> Self {
        Self { diagnostic, front_end }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(diagnostic, FrontEnd::Rust)
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        error.diagnostic
    }
}

impl From<fks::Error> for Error {
    fn from(error: fks::Error) -> Self {
        image_error(error).into()
    }
}

/// Converts an error of the runtime, which prints its remedy on its last line.
pub(crate) fn image_error(error: fks::Error) -> Diagnostic {
    let text = error.to_string();
    let (message, help) = text.rsplit_once("\n  help: ").unwrap_or((&text, "build it again"));
    Diagnostic::new(ErrorKind::Image, message, help)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostic.worded_for(self.front_end))
    }
}

/// Prints the same as `Display`, so that a build script which fails with `?` or `unwrap` is readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.diagnostic.io_error()?)
    }
}
