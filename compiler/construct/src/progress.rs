//! Reporting progress to the caller, who can also stop the build.

use crate::error::Result;

/// A function that is called from time to time, on the calling thread. If it returns an error, the
/// build ends with that error.
pub type Monitor<'a> = dyn FnMut(Report) -> Result<()> + 'a;

/// How far a build has come.
#[derive(Clone, Copy, Debug)]
pub struct Report {
    /// What the build is doing.
    pub stage: Stage,
    /// How many units of that work are done. While collecting, a unit is an entry.
    pub done: u64,
    /// How many units there are, as far as that is known.
    pub total: u64,
}

/// The stages of a build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Taking entries in.
    Collecting,
    /// Finding entries that have the same key.
    Deduplicating,
    /// Finding a cell for each key. This starts again if a first-level function is rejected.
    Placing,
}

impl Stage {
    pub(crate) fn at(self, done: u64, total: u64) -> Report {
        Report { stage: self, done, total }
    }
}
