//! What a build tells of itself, during and after.

use std::fmt;

use fks_format::{Case, Header};

use crate::text::Count;

/// How the input was read and what was built. It prints as the summary of `fks build`.
#[derive(Clone, Debug)]
pub struct Summary {
    pub(crate) notes: Notes,
    /// The image's, or each shard's.
    pub(crate) headers: Vec<Header>,
    pub(crate) entries: u64,
}

/// What reading the input assumed and noticed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// How each input was read.
    pub inputs: Vec<String>,
    pub warnings: Vec<String>,
}

impl Summary {
    /// The number of keys in the image, or in all shards.
    pub fn keys(&self) -> u64 {
        self.headers.iter().map(|header| u64::from(header.keys)).sum()
    }

    /// The size of the image, or of all shards.
    pub fn file_bytes(&self) -> u64 {
        self.headers.iter().map(|header| header.file_bytes).sum()
    }

    /// The entries left out because another had their key.
    pub fn duplicates_dropped(&self) -> u64 {
        if self.has_lists() { 0 } else { self.entries - self.keys() }
    }

    /// Signs that the input was not read as it was meant.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.notes.warnings.iter().map(String::as_str)
    }

    fn has_lists(&self) -> bool {
        self.headers[0].types.element.is_some()
    }
}

#[cfg(feature = "cli")]
impl Summary {
    /// The summary of a folder before any shard has been added.
    pub(crate) fn empty() -> Self {
        Self { notes: Notes::default(), headers: Vec::new(), entries: 0 }
    }

    pub(crate) fn add_shard(&mut self, header: Header, entries: u64) {
        self.headers.push(header);
        self.entries += entries;
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for input in &self.notes.inputs {
            writeln!(f, "{input}")?;
        }
        let header = self.headers[0];
        write!(f, "built {}", header.types)?;
        if header.case != Case::Exact {
            write!(f, ", ignoring {} case", header.case)?;
        }
        if header.ordered {
            f.write_str(", in input order")?;
        }
        if self.headers.len() > 1 {
            write!(f, ", in {}", Count(self.headers.len() as u64, "shard"))?;
        }
        let (keys, bytes) = (Count(self.keys(), "key"), Count(self.file_bytes(), "byte"));
        if self.has_lists() {
            return write!(f, ": {keys}, {}, {bytes}", Count(self.entries, "value"));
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
