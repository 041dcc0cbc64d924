//! What `filter` and `join` share: their options for reading rows, and running a lookup over rows.

use std::fmt;
use std::path::PathBuf;

use fks_input::{Input, Notes};
use fks_options::message::Count;
use fks_options::{Column, Diagnostic, Missing, Options, Result};

use super::console::{inputs, tell, warn};
use super::open::Opened;
use super::options::{ReadingOptions, one_of};
use crate::join::{RowAction, RowLookup};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the input")]
pub struct RowOptions {
    #[command(flatten)]
    reading: ReadingOptions,
    /// What to do with a row that has no key; keep makes it a row with no match [default: error]
    #[arg(long, value_name = "POLICY", value_parser = one_of(&[MissingKey::Error, MissingKey::Keep, MissingKey::Skip]))]
    pub missing: Option<MissingKey>,
    /// Pass comment lines through unchanged
    #[arg(long)]
    keep_comments: bool,
}

/// What to do with a row that has no key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MissingKey {
    Error,
    Keep,
    Skip,
}

impl fmt::Display for MissingKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Keep => "keep",
            Self::Skip => "skip",
        })
    }
}

impl RowOptions {
    pub fn are_all_default(&self) -> bool {
        self.reading.0.given().next().is_none() && self.missing.is_none() && !self.keep_comments
    }

    /// The options for reading rows whose keys are in the columns `key`.
    pub fn with_key(self, mut key: Vec<Column>) -> Options {
        let key = if key.len() > 1 { Some(Column::Several(key)) } else { key.pop() };
        let Self { reading, missing, keep_comments } = self;
        Options {
            key,
            missing: (missing == Some(MissingKey::Skip)).then_some(Missing::Skip),
            keeps_keyless_rows: missing == Some(MissingKey::Keep),
            keeps_comments: keep_comments,
            ..reading.0
        }
    }
}

/// Rejects an input that is also standard output. The command would read what it writes, without end.
pub fn reject_stdout_as_input(inputs: &[Input<'_>]) -> Result<()> {
    match inputs.iter().find(|input| input.is_stdout()) {
        Some(input) => Err(Diagnostic::options(
            format!("the input {} is also the output", input.name()),
            "redirect the output to a file that is not among the inputs",
        )),
        None => Ok(()),
    }
}

/// The inputs that `files` name, once it is known that `action` cannot feed on its own output.
pub fn inputs_for(action: RowAction<'_>, files: &[PathBuf]) -> Result<Vec<Input<'static>>> {
    let inputs = inputs(files);
    if !matches!(action, RowAction::Count(_)) {
        reject_stdout_as_input(&inputs)?;
    }
    Ok(inputs)
}

/// Applies `action` to the rows of `files`, prints the result, and returns its number of rows.
pub fn print_rows(
    image: &Opened<'_>,
    action: RowAction<'_>,
    files: &[PathBuf],
    options: Options,
) -> Result<u64> {
    let mut notes = Notes::default();
    let lookup = RowLookup {
        image,
        types: &image.types,
        action,
        expect_lookups: &|count| image.expect_lookups(count),
    };
    let rows = lookup.run(inputs_for(action, files)?, options, image.output(), &mut notes);
    notes.warnings.iter().for_each(warn);
    if notes.skipped_records > 0 {
        tell(format_args!("skipped {} with no key", Count(notes.skipped_records, "row")));
    }
    rows
}
