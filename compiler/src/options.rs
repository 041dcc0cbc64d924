//! What can be asked of a build.

mod building;
mod reading;

use std::fmt;
use std::ops::RangeFrom;
use std::path::Path;

pub(crate) use self::building::Building;
pub(crate) use self::reading::{FirstRow, Purpose, Reading, is_utf8};

/// A format of input, or of a [`dump`](crate::dump()).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One key on each line.
    Lines,
    /// Fields between tabs.
    Tsv,
    /// RFC 4180, with a comma, a semicolon, a tab or a bar between fields.
    Csv,
    /// An object, an array of keys or an array of records. Needs the `json` feature.
    Json,
    /// A JSON key or record on each line. Needs the `json` feature.
    Jsonl,
    /// The input of `cdbmake`: `+klen,dlen:key->data`.
    Cdb,
    /// Fields between runs of spaces and tabs, with no quoting. By default the key is the first,
    /// and the value is the rest of the line.
    Spaces,
}

impl Format {
    /// The format that a file's extension suggests.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        Some(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("tsv" | "tab") => Self::Tsv,
            Some("csv") => Self::Csv,
            Some("json") => Self::Json,
            Some("jsonl" | "ndjson") => Self::Jsonl,
            Some("cdb" | "cdbmake") => Self::Cdb,
            _ => return None,
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Lines => "lines",
            Self::Tsv => "tsv",
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Jsonl => "jsonl",
            Self::Cdb => "cdb",
            Self::Spaces => "spaces",
        })
    }
}

/// What to do when a key occurs more than once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Duplicates {
    /// Fail, naming the key and both places.
    #[default]
    Error,
    /// Keep the first entry.
    First,
    /// Keep the last entry.
    Last,
    /// Give every key the `fks::List` of its values, in input order. The key keeps its first
    /// spelling and place.
    All,
}

impl fmt::Display for Duplicates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::First => "first",
            Self::Last => "last",
            Self::All => "all",
        })
    }
}

/// What to do with a record that lacks its key or its value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Missing {
    /// Fail, naming the place.
    #[default]
    Error,
    /// Leave it out, and count it in the summary. An empty cell and JSON's `null` are then missing
    /// values too.
    Skip,
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Skip => "skip",
        })
    }
}

/// How a field of CSV or TSV holds a separator or a line end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quoting {
    /// Between quotes, as a spreadsheet writes it. In TSV, a quote that fits no such field is a
    /// character.
    #[default]
    Auto,
    /// It cannot: every quote is a character.
    None,
    /// After a backslash, as PostgreSQL and MySQL export it. `\N` is a missing field.
    Backslash,
}

impl fmt::Display for Quoting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::None => "none",
            Self::Backslash => "backslash",
        })
    }
}

/// A column of a table, or a field of a JSON record.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Column {
    /// By its name, in any letter case.
    Name(String),
    /// By its number, from 1.
    Number(usize),
    /// The one with this number and all that follow, written `2..`. As keys, each makes an entry.
    /// As a value, they are the rest of the line as it is written.
    From(usize),
}

impl From<RangeFrom<usize>> for Column {
    fn from(numbers: RangeFrom<usize>) -> Self {
        Self::From(numbers.start)
    }
}

impl From<&str> for Column {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl From<String> for Column {
    fn from(name: String) -> Self {
        Self::Name(name)
    }
}

impl From<usize> for Column {
    fn from(number: usize) -> Self {
        Self::Number(number)
    }
}
