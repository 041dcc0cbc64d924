//! Why a table could not be built.

use std::fmt::{self, Display};
use std::io;

/// Why a table could not be built or written. It prints as the cause, the place and the remedy:
///
/// ```text
/// duplicate key "apple"
///   first on line 3 of fruit.csv, again on line 41
///   help: keep one with --duplicates first or --duplicates last
/// ```
///
/// Remedies name the options of `fks build`. [`Table`](crate::Table) has a method for each.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<String>,
    help: String,
    source: Option<io::Error>,
}

/// The kinds of [`Error`].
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
}

impl Error {
    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Display, help: impl Display) -> Self {
        let (message, help) = (message.to_string(), help.to_string());
        Self(Box::new(Details { kind, message, place: None, help, source: None }))
    }

    pub(crate) fn input(message: impl Display, help: impl Display) -> Self {
        Self::new(ErrorKind::Input, message, help)
    }

    pub(crate) fn options(message: impl Display, help: impl Display) -> Self {
        Self::new(ErrorKind::Options, message, help)
    }

    /// That the input `name` is `what`, which this build of the crate cannot read.
    #[cfg(not(all(feature = "json", feature = "encodings")))]
    pub(crate) fn needs_feature(name: &str, what: &str, feature: &str) -> Self {
        let help = format!("give fks-compiler features = [\"{feature}\"] in Cargo.toml");
        Self::options(format!("{name} is {what}, which needs the `{feature}` feature"), help)
    }

    /// The failure to do `action`, such as "read words.txt".
    pub(crate) fn io(action: impl Display, source: io::Error) -> Self {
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
        let mut error = Self::new(ErrorKind::Io, format_args!("cannot {action}: {source}"), help);
        error.0.source = Some(source);
        error
    }

    /// Says where it happened, unless that is known already.
    pub(crate) fn place(mut self, place: impl Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    pub(crate) fn on_line(self, line: u64, file: &str) -> Self {
        self.place(format_args!("on line {line} of {file}"))
    }

    /// Adds another remedy.
    pub(crate) fn also(mut self, help: impl Display) -> Self {
        self.0.help += &format!("; {help}");
        self
    }

    pub(crate) fn help(mut self, help: impl Display) -> Self {
        self.0.help = help.to_string();
        self
    }
}

impl From<fks::Error> for Error {
    fn from(error: fks::Error) -> Self {
        let text = error.to_string();
        let (message, help) = text.rsplit_once("\n  help: ").unwrap_or((&text, "build it again"));
        Self::new(ErrorKind::Image, message, help)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        if let Some(place) = &self.0.place {
            write!(f, "\n  {place}")?;
        }
        write!(f, "\n  help: {}", self.0.help)
    }
}

/// The same as `Display`, so that a build script that fails by `?` or `unwrap` is readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_ref()?)
    }
}
