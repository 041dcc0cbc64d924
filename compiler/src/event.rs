//! What a build reports while it runs.

use std::fmt;

use fks_construct::{Report, Stage};
use fks_options::message::Count;

/// Something that happens during a build. [`Table::watch`](crate::Table::watch) receives these.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The build has made progress.
    Progress(Progress),
    /// The input has been read, and this is one of the warnings that the summary will have.
    Warning(&'a str),
    /// The image is complete, and is about to replace the old one. This is the last chance to stop.
    Saving,
}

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

pub(crate) fn progress_of(Report { stage, done, total }: Report) -> Progress {
    let share = done as f64 / total as f64;
    match stage {
        Stage::Collecting => Progress::Reading(done),
        Stage::Deduplicating => Progress::Deduplicating(share),
        Stage::Placing => Progress::Placing(share),
    }
}
