//! The types of the options that choose among alternatives.

use std::fmt;
use std::ops::RangeFrom;

use fks_format::Case;

/// A format that entries are read from or dumped to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One key on each line.
    Lines,
    /// Fields separated by tabs.
    Tsv,
    /// CSV as in RFC 4180, with a comma, a semicolon, a tab or a bar between fields.
    Csv,
    /// An object, an array of keys or an array of records. Needs the `json` feature.
    Json,
    /// A JSON key or record on each line. Needs the `json` feature.
    Jsonl,
    /// The input of `cdbmake`: `+klen,dlen:key->data`.
    Cdb,
    /// Fields separated by runs of spaces and tabs, with no quoting. By default the key is the
    /// first field, and the value is the rest of the line.
    Spaces,
    /// A Parquet file, or a folder of them. Needs the `parquet` feature.
    Parquet,
    /// An Arrow file or stream, which is also called Feather. Needs the `parquet` feature.
    Arrow,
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
            Self::Parquet => "parquet",
            Self::Arrow => "arrow",
        })
    }
}

/// What to do with a record that lacks its key or its value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Missing {
    /// Fail with an error that names the record.
    #[default]
    Error,
    /// Leave the record out, and count it in the summary. An empty cell and a JSON `null` then also
    /// count as missing values.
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

/// How a field of CSV or TSV can contain a separator or a line end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quoting {
    /// The field is in quotes, as a spreadsheet writes it. In TSV, a quote that does not enclose a
    /// whole field is an ordinary character.
    #[default]
    Auto,
    /// No field contains one, and every quote is an ordinary character.
    None,
    /// The character follows a backslash, as PostgreSQL and MySQL export it. `\N` is a missing
    /// field.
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
    /// The column with this name, in any letter case. If there is none, the name is split at its
    /// commas into several names or numbers.
    Name(String),
    /// The column with this number, counted from 1.
    Number(usize),
    /// The column with this number and all that follow it, written `2..`. As a key, each of those
    /// columns makes an entry. As a value, they are the rest of the line as it is written.
    From(usize),
    /// All these columns, which together are a key of several fields or a record.
    Several(Vec<Column>),
}

impl<T: Into<Column>, const N: usize> From<[T; N]> for Column {
    fn from(columns: [T; N]) -> Self {
        Self::Several(columns.into_iter().map(T::into).collect())
    }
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

/// The case folding that was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    /// The default for the type of the keys.
    Default,
    /// This folding.
    Named(Case),
}

/// What the first row of a table is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FirstRow {
    /// The names of the columns.
    Header,
    /// A row like the others.
    Data,
}

/// Why rows are being read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    /// To build an image from them.
    #[default]
    Build,
    /// To look their keys up in an image, as `filter` and `join` do.
    Lookup,
}

/// Parses a number, a range such as `2..`, or otherwise a name.
pub(crate) fn parse_column(text: &str) -> Column {
    let number = |text: &str| text.parse().ok().filter(|_| !text.starts_with('+'));
    let range = text.strip_suffix("..").and_then(number).map(Column::From);
    range.or(number(text).map(Column::Number)).unwrap_or_else(|| Column::Name(text.into()))
}
