//! What the sources of entries that are not files have in common.

use std::fmt::{self, Display};

use fks::Type;
use fks_options::{Diagnostic, Duplicates, Missing, Options, Side, Worded, option, phrase};
use pyo3::PyErr;

use crate::error::raise;

/// A function that takes a key and its value, in their stored form.
pub type Push<'a> = dyn FnMut(&[u8], &[u8]) -> Result<(), fks_compiler::Error> + 'a;

/// A source of entries that are not in a file.
pub trait Feed {
    /// The types of the entries.
    fn types(&self) -> EntryTypes;

    /// Passes every entry to `receiver`.
    fn drain(self, receiver: &mut Receiver<'_, '_>) -> Result<(), Interruption>;
}

#[derive(Clone, Copy)]
pub struct EntryTypes {
    pub key: Type,
    /// The type of the values, or of their elements if they are lists.
    pub value: Type,
    pub has_lists: bool,
}

/// Rejects lists of values if an option says that each key keeps only one value.
pub fn allow_lists(options: &Options, place: impl Display) -> Result<(), Interruption> {
    match options.duplicates {
        None | Some(Duplicates::All) => Ok(()),
        Some(policy) => Err(rejection(
            phrase!("the values are lists, which do not go with {}", option::DUPLICATES.is(policy)),
            place,
            "leave that option out",
        )),
    }
}

/// Receives the entries of a source, and counts them.
pub struct Receiver<'a, 'b> {
    pub push: &'a mut Push<'b>,
    skips_missing: bool,
    /// The number of the entry that is being read, from 1.
    pub entry: u64,
    pub skipped: u64,
}

impl<'a, 'b> Receiver<'a, 'b> {
    pub fn new(push: &'a mut Push<'b>, skips_missing: bool) -> Self {
        Self { push, skips_missing, entry: 0, skipped: 0 }
    }

    /// Skips or rejects an entry that lacks its key or its value.
    #[cold]
    pub fn handle_missing(&mut self, side: Side) -> Result<(), Interruption> {
        if self.skips_missing {
            self.skipped += 1;
            return Ok(());
        }
        let help = phrase!(
            "fill it in, or leave out such entries with {}",
            option::MISSING.is(Missing::Skip)
        );
        Err(rejection(format_args!("the {side} is missing"), AtEntry(self.entry), help))
    }

    /// The error for a key or a value that is not of the type `stored`. `shown` is how the message
    /// shows it.
    #[cold]
    pub fn wrong_type(&self, side: Side, shown: impl Display, stored: Type) -> Interruption {
        let message = format!("the {side} {shown} is not of type {stored}");
        rejection(
            message,
            AtEntry(self.entry),
            phrase!("convert it, or give a {} that holds it", side.type_option()),
        )
    }
}

/// The place of an entry in a message.
pub struct AtEntry(pub u64);

impl Display for AtEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at entry {}", self.0)
    }
}

/// Why a source was not read to its end.
pub enum Interruption {
    Rejected(Diagnostic),
    Raised(PyErr),
}

pub fn rejection(message: impl Worded, place: impl Display, help: impl Worded) -> Interruption {
    Interruption::Rejected(Diagnostic::input(message, help).at(place))
}

impl From<fks_compiler::Error> for Interruption {
    fn from(error: fks_compiler::Error) -> Self {
        Self::Rejected(error.into())
    }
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
