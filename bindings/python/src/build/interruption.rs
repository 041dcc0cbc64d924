//! Why a source of entries was not read to its end.

use fks_options::{Diagnostic, Worded};
use pyo3::PyErr;

use crate::error::raise;

pub enum Interruption {
    Rejected(Diagnostic),
    Raised(PyErr),
}

/// The rejection of the entry with this number, from 1.
pub fn rejection(message: impl Worded, entry: u64, help: impl Worded) -> Interruption {
    at_entry(Diagnostic::input(message, help), entry)
}

pub fn at_entry(error: Diagnostic, entry: u64) -> Interruption {
    Interruption::Rejected(error.at(format_args!("at entry {entry}")))
}

impl From<Diagnostic> for Interruption {
    fn from(error: Diagnostic) -> Self {
        Self::Rejected(error)
    }
}

impl From<PyErr> for Interruption {
    fn from(exception: PyErr) -> Self {
        Self::Raised(exception)
    }
}

impl From<Interruption> for PyErr {
    fn from(stop: Interruption) -> Self {
        match stop {
            Interruption::Rejected(error) => raise(error),
            Interruption::Raised(exception) => exception,
        }
    }
}
