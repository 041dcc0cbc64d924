//! Errors and warnings, before they are put into words for a front end.

use std::fmt::Display;
use std::io;

use crate::wording::{FrontEnd, Phrase, Worded};

/// A result whose error is a [`Diagnostic`].
pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// An error, made of its cause, its place and its remedy.
#[derive(Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: Phrase,
    place: Option<String>,
    help: Phrase,
    source: Option<io::Error>,
}

/// The kinds of error that a build can end in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written. The error's `source` is the `std::io::Error`.
    Io,
    /// An option is out of range, or does not go with another.
    Options,
    /// The input is not what its format and the options say.
    Input,
    /// A key occurs twice.
    Duplicate,
    /// A key, a value or the table is larger than fks allows.
    Limit,
    /// A search used up its retries. Another seed will succeed.
    Search,
    /// An image is damaged, or cannot be shown in the form asked for.
    Image,
    /// The function that watches the build has stopped it.
    Cancelled,
}

impl Diagnostic {
    /// An error with the cause `message` and the remedy `help`.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Worded, help: impl Worded) -> Self {
        let (message, help) = (Phrase::of(&message), Phrase::of(&help));
        Self(Box::new(Details { kind, message, place: None, help, source: None }))
    }

    /// An error of the kind [`ErrorKind::Input`].
    pub fn input(message: impl Worded, help: impl Worded) -> Self {
        Self::new(ErrorKind::Input, message, help)
    }

    /// An error of the kind [`ErrorKind::Options`].
    pub fn options(message: impl Worded, help: impl Worded) -> Self {
        Self::new(ErrorKind::Options, message, help)
    }

    /// The failure of an `action` on a file, such as "read words.txt".
    pub fn io(action: impl Display, source: io::Error) -> Self {
        let help = match source.kind() {
            io::ErrorKind::NotFound => "check the path, and that its folder exists",
            io::ErrorKind::IsADirectory => "give the path of a file, not of a folder",
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                "check the permissions of the file and of its folder"
            }
            io::ErrorKind::StorageFull
            | io::ErrorKind::QuotaExceeded
            | io::ErrorKind::FileTooLarge => "free some space, or use another disk",
            _ => "check the path and its device, then try again",
        };
        let mut error = Self::new(ErrorKind::Io, format!("cannot {action}: {source}"), help);
        error.0.source = Some(source);
        error
    }

    /// The kind of this error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The failure of the system that caused this error, if there was one.
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.source.as_ref()
    }

    /// Adds the place where the error happened, unless it has a place already.
    #[must_use]
    pub fn at(mut self, place: impl Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    /// Adds a line of a file as the place, unless the error has a place already.
    #[must_use]
    pub fn on_line(self, line: u64, file: &str) -> Self {
        self.at(format_args!("on line {line} of {file}"))
    }

    /// Adds another remedy after those that the error has.
    #[must_use]
    pub fn add_help(mut self, help: impl Worded) -> Self {
        self.0.help = phrase!("{}; {}", self.0.help, help);
        self
    }

    /// Adds another remedy before those that the error has.
    #[must_use]
    pub fn with_first_help(mut self, help: impl Worded) -> Self {
        self.0.help = phrase!("{}; {}", help, self.0.help);
        self
    }

    /// Replaces the remedies.
    #[must_use]
    pub fn with_help(mut self, help: impl Worded) -> Self {
        self.0.help = Phrase::of(&help);
        self
    }
}

impl Worded for Diagnostic {
    fn worded_for(&self, front_end: FrontEnd) -> String {
        let Details { message, place, help, .. } = &*self.0;
        let place = place.as_ref().map(|place| format!("\n  {place}")).unwrap_or_default();
        format!("{}{place}\n  help: {}", message.worded_for(front_end), help.worded_for(front_end))
    }
}

/// A sign that an input was not read as the user meant.
#[derive(Clone, Debug)]
pub struct Warning(Phrase);

impl Warning {
    /// A warning that says what was noticed, and what to do about it.
    pub fn new(message: impl Worded, help: impl Worded) -> Self {
        Self(phrase!("{}\n  help: {}", message, help))
    }

    /// A warning that has no remedy.
    pub fn without_help(message: impl Worded) -> Self {
        Self(Phrase::of(&message))
    }

    /// Puts the name of a file in front of the message, as the subject of its sentence.
    #[must_use]
    pub fn about(self, file: &str) -> Self {
        Self(phrase!("{file} {}", self.0))
    }
}

impl Worded for Warning {
    fn worded_for(&self, front_end: FrontEnd) -> String {
        self.0.worded_for(front_end)
    }
}
