//! Where an entry came from, so that an error about a duplicate key can say so.

/// What reading did to a key. That may be the reason why it equals another key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// The key is exactly as it was written.
    AsWritten,
    /// Spaces around the key were removed.
    Trimmed,
    /// Quotes around the key were removed in TSV, where quotes are often meant as characters.
    Unquoted,
}

/// The line and the spelling of an entry, packed into one number.
#[derive(Clone, Copy, Debug)]
pub struct Origin(pub u64);

impl Origin {
    #[inline]
    pub(crate) fn new(line: u64, spelling: Spelling) -> Self {
        Self(line << 2 | spelling as u64)
    }

    /// The line, counted from 1. It is 0 for an entry that did not come from a file.
    pub fn line(self) -> u64 {
        self.0 >> 2
    }

    /// Whether the key has this `spelling`.
    pub fn has(self, spelling: Spelling) -> bool {
        self.0 & 3 == spelling as u64
    }
}
