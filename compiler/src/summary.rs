//! What a build tells of itself, during and after.

use std::fmt;

use fks_format::{Case, Header};

use crate::text::Count;

/// How the input was read and what was built. It prints as the summary of `fks build`.
#[derive(Clone, Debug)]
pub struct Summary {
    pub(crate) notes: Notes,
    pub(crate) header: Header,
    pub(crate) entries: u32,
}

/// What reading the input assumed and noticed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// How each input was read.
    pub inputs: Vec<String>,
    pub warnings: Vec<String>,
}

impl Summary {
    /// The number of keys in the image.
    pub fn keys(&self) -> u64 {
        self.header.keys.into()
    }

    /// The size of the image.
    pub fn file_bytes(&self) -> u64 {
        self.header.file_bytes
    }

    /// The entries left out because another had their key.
    pub fn duplicates_dropped(&self) -> u64 {
        if self.has_lists() { 0 } else { u64::from(self.entries) - self.keys() }
    }

    /// Signs that the input was not read as it was meant.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.notes.warnings.iter().map(String::as_str)
    }

    fn has_lists(&self) -> bool {
        self.header.layout.element.is_some()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for input in &self.notes.inputs {
            writeln!(f, "{input}")?;
        }
        write!(f, "built {}", self.header.layout)?;
        if self.header.case != Case::Exact {
            write!(f, ", ignoring {} case", self.header.case)?;
        }
        if self.header.ordered {
            f.write_str(", in input order")?;
        }
        let (keys, bytes) = (Count(self.keys(), "key"), Count(self.file_bytes(), "byte"));
        if self.has_lists() {
            return write!(f, ": {keys}, {}, {bytes}", Count(self.entries.into(), "value"));
        }
        write!(f, ": {keys}, {} dropped, {bytes}", Count(self.duplicates_dropped(), "duplicate"))
    }
}

/// What is told of a build's progress. Its error ends the build.
pub(crate) type Watcher<'a> = dyn FnMut(Progress) -> crate::Result<()> + 'a;

/// How far a build has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// This many entries have been read.
    Reading(u64),
    /// This share of the entries, from 0 to 1, has been checked for duplicates.
    Deduplicating(f64),
    /// This share of the entries has been placed. It starts again if a function is rejected.
    Placing(f64),
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Reading(entries) => write!(f, "reading: {}", Count(entries, "entry")),
            Self::Deduplicating(share) => write!(f, "finding duplicates: {:.0}%", share * 100.0),
            Self::Placing(share) => write!(f, "placing keys: {:.0}%", share * 100.0),
        }
    }
}
