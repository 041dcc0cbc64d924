//! What can be asked of a build.

use std::fmt;
use std::path::{Path, PathBuf};

use fks_format::{Case, Type};

use crate::{Error, Result};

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
}

impl Format {
    /// The format that a file's extension suggests.
    pub(crate) fn of_path(path: &Path) -> Self {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("tsv" | "tab") => Self::Tsv,
            Some("csv") => Self::Csv,
            Some("json") => Self::Json,
            Some("jsonl" | "ndjson") => Self::Jsonl,
            Some("cdb" | "cdbmake") => Self::Cdb,
            _ => Self::Lines,
        }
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
}

impl fmt::Display for Duplicates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::First => "first",
            Self::Last => "last",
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

/// What the first row of a table is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FirstRow {
    Header,
    Data,
}

/// How to read text into entries. `None` leaves the choice to the input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub format: Option<Format>,
    pub key: Option<Column>,
    pub value: Option<Column>,
    pub first_row: Option<FirstRow>,
    pub delimiter: Option<char>,
    pub skip: u64,
    pub comment: Option<String>,
    pub encoding: Option<String>,
    pub verbatim: bool,
    pub key_type: Option<Type>,
    pub value_type: Option<Type>,
    pub number: bool,
}

impl Reading {
    /// Refuses options that contradict one another, whatever the input.
    pub fn check(&self) -> Result<()> {
        let refuse = |message: &str, help| Err(Error::options(message, help));
        if let Some(key) = self.key_type.filter(|key| !key.is_key()) {
            return refuse(
                &format!("keys cannot be {key}"),
                "use str, bytes, u32, u64, i32 or i64",
            );
        }
        if [&self.key, &self.value].contains(&&Some(Column::Number(0))) {
            return refuse("there is no column 0", "columns are numbered from 1");
        }
        if self.number && self.value_type.is_some_and(|value| value != Type::U32) {
            return refuse("--number makes u32 values", "leave out --value-type and --set");
        }
        if self.value.is_some() && !self.reads_values() {
            return refuse("--value does not go with --set or --number", "leave one of them out");
        }
        if self.comment.as_deref() == Some("") {
            return refuse(
                "an empty --comment would drop every line",
                "give a prefix, such as '#'",
            );
        }
        if let Some(delimiter) = self.delimiter.filter(|c| !c.is_ascii() || "\"\r\n".contains(*c)) {
            let help = "use one ASCII character other than a quote or a line end";
            return refuse(&format!("{delimiter:?} cannot separate fields"), help);
        }
        Ok(())
    }

    /// Whether values, if there are any, come from the input.
    pub fn reads_values(&self) -> bool {
        !self.number && self.value_type != Some(Type::Unit)
    }

    /// Whether the input must have values.
    pub fn needs_values(&self) -> bool {
        self.reads_values() && (self.value.is_some() || self.value_type.is_some())
    }
}

/// How to turn entries into an image.
#[derive(Clone, Debug)]
pub(crate) struct Building {
    pub duplicates: Duplicates,
    pub case: Case,
    pub ordered: bool,
    pub seed: u64,
    pub load: f64,
    /// 0 is every core.
    pub threads: usize,
    pub memory: u64,
    pub temp_dir: Option<PathBuf>,
}

impl Default for Building {
    fn default() -> Self {
        Self {
            duplicates: Duplicates::Error,
            case: Case::Exact,
            ordered: false,
            seed: 0,
            load: 2.0,
            threads: 0,
            memory: 1 << 30,
            temp_dir: None,
        }
    }
}

impl Building {
    /// Refuses options that cannot apply to keys of type `key`.
    pub fn check(&self, key: Type) -> Result<()> {
        if !(1.0..=2.0).contains(&self.load) {
            let message = format!("a load of {} keys per bucket is out of range", self.load);
            return Err(Error::options(message, "give --load a number from 1 to 2"));
        }
        if !self.case.suits(key) {
            let message = format!("{key} keys cannot have {} case folding", self.case);
            let help = "str keys can have either folding, and bytes keys --ignore-case=ascii";
            return Err(Error::options(message, help));
        }
        if let Some(folder) = self.temp_dir.as_ref().filter(|folder| !folder.is_dir()) {
            let message = format!("{} is not a folder", folder.display());
            return Err(Error::options(message, "give --temp-dir a folder that exists"));
        }
        Ok(())
    }

    /// The number of buckets for `keys` keys. IEEE division is exact in the same way everywhere.
    pub fn buckets(&self, keys: u32) -> u32 {
        (f64::from(keys) / self.load).ceil() as u32
    }

    pub fn temp_dir(&self) -> PathBuf {
        self.temp_dir.clone().unwrap_or_else(std::env::temp_dir)
    }
}
