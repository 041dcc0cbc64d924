//! What a build reports once it has finished.

use std::fmt;

use fks_format::{Case, Header};
use fks_options::EntryTypes;
use fks_options::message::Count;

use crate::keyless::describe_tags;

/// A description of how the input was read and what was built. It prints as the summary that
/// `fks build` shows.
///
/// ```
/// use fks_compiler::{Duplicates, Table};
///
/// let table = Table::from_keys(["ant", "bee", "ant"]).duplicates(Duplicates::First);
/// let summary = table.write_to(std::io::sink())?;
/// assert_eq!((summary.entries(), summary.keys(), summary.duplicates_dropped()), (3, 2, 1));
/// # Ok::<(), fks_compiler::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Summary {
    /// How each input was read.
    pub(crate) inputs: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) types: EntryTypes,
    /// The header of the image, or of each shard. There is at least one.
    pub(crate) headers: Vec<Header>,
    pub(crate) entries: u64,
    pub(crate) table_rows: u64,
    pub(crate) fingerprint: u64,
}

impl Summary {
    /// Returns the number of entries that were read, including those that repeat a key.
    pub fn entries(&self) -> u64 {
        self.entries
    }

    /// Returns the number of keys in the image, or in all shards together.
    pub fn keys(&self) -> u64 {
        self.headers.iter().map(|header| u64::from(header.keys)).sum()
    }

    /// Returns the size in bytes of the image, or of all shards together.
    pub fn file_bytes(&self) -> u64 {
        self.headers.iter().map(|header| header.file_bytes).sum()
    }

    /// Returns the number of entries that were left out because another entry had their key.
    pub fn duplicates_dropped(&self) -> u64 {
        if self.has_lists() { 0 } else { self.entries - self.keys() }
    }

    /// Returns the number that identifies what was written, as `fks::Image::fingerprint` does.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// Iterates over the warnings. Each is a sign that the input was not read as it was meant, and
    /// most end with a remedy.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// The number of rows in the Parquet and Arrow files, for the Python package.
    #[doc(hidden)]
    pub fn table_rows(&self) -> u64 {
        self.table_rows
    }

    fn has_lists(&self) -> bool {
        self.headers[0].types.element.is_some()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for input in &self.inputs {
            writeln!(f, "{input}")?;
        }
        let header = self.headers[0];
        write!(f, "built {}", self.types.describe(header.types))?;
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
            write!(f, ": {keys}, {}, {bytes}", Count(self.entries, "value"))?;
        } else {
            write!(
                f,
                ": {keys}, {} dropped, {bytes}",
                Count(self.duplicates_dropped(), "duplicate")
            )?;
        }
        header.tag_bits().map_or(Ok(()), |bits| {
            write!(f, "\n  it is keyless, with {}", describe_tags(bits as u32))
        })
    }
}
