//! What the sources of entries have in common.

use std::fmt::{self, Display};

use fks::Type;
use fks_compiler::cli::binding::{Choices, Push, bad_input};
use fks_compiler::{Duplicates, Missing};
use pyo3::PyErr;

use crate::error::exception;

/// A source of entries that are not in a file.
pub trait Feed {
    fn shape(&self) -> Shape;

    fn drain(self, sink: &mut Sink<'_, '_>) -> Result<(), Stop>;
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub key: Type,
    /// That of the elements, if there are lists.
    pub value: Type,
    pub has_lists: bool,
}

/// Refuses lists of values if an option says that a key keeps only one.
pub fn allow_lists(choices: &Choices, place: impl Display) -> Result<(), Stop> {
    match choices.duplicates {
        None | Some(Duplicates::All) => Ok(()),
        Some(policy) => Err(refusal(
            format_args!("the values are lists, which do not go with duplicates=\"{policy}\""),
            place,
            "leave that option out",
        )),
    }
}

#[derive(Clone, Copy)]
pub enum Side {
    Key,
    Value,
}

impl Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Key => "key",
            Self::Value => "value",
        })
    }
}

/// Where entries go.
pub struct Sink<'a, 'b> {
    pub push: &'a mut Push<'b>,
    missing: Missing,
    /// The number of the entry that is being read, from 1.
    pub entry: u64,
    pub skipped: u64,
}

impl<'a, 'b> Sink<'a, 'b> {
    pub fn new(push: &'a mut Push<'b>, missing: Missing) -> Self {
        Self { push, missing, entry: 0, skipped: 0 }
    }

    /// Skips or refuses an entry that lacks its key or its value.
    #[cold]
    pub fn lacks(&mut self, side: Side) -> Result<(), Stop> {
        if self.missing == Missing::Skip {
            self.skipped += 1;
            return Ok(());
        }
        let help = r#"fill it in, or leave out such entries with missing="skip""#;
        Err(refusal(format_args!("the {side} is missing"), At(self.entry), help))
    }

    /// The error for a key or a value, `shown` so, that is not of type `stored`.
    #[cold]
    pub fn misfit(&self, side: Side, shown: impl Display, stored: Type) -> Stop {
        let message = format!("the {side} {shown} is not of type {stored}");
        refusal(
            message,
            At(self.entry),
            format_args!("convert it, or give a {side}_type that holds it"),
        )
    }
}

/// The place of an entry.
pub struct At(pub u64);

impl Display for At {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at entry {}", self.0)
    }
}

/// Why a source was not drained.
pub enum Stop {
    Refused(fks_compiler::Error),
    Raised(PyErr),
}

pub fn refusal(message: impl Display, place: impl Display, help: impl Display) -> Stop {
    Stop::Refused(bad_input(message, place, help))
}

impl From<fks_compiler::Error> for Stop {
    fn from(error: fks_compiler::Error) -> Self {
        Self::Refused(error)
    }
}

impl From<PyErr> for Stop {
    fn from(exception: PyErr) -> Self {
        Self::Raised(exception)
    }
}

impl From<Stop> for PyErr {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Refused(error) => exception(error),
            Stop::Raised(exception) => exception,
        }
    }
}
