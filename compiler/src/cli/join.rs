//! `fks join`, which adds a column of values to a table.

use std::ffi::OsString;
use std::path::PathBuf;

use fks_format::Type;
use fks_input::Notes;
use fks_options::message::display_path;
use fks_options::{Column, Diagnostic, Options, Result, syntax};

use super::console::{Outcome, inputs, warn};
use super::open::{Opened, with_image};
use super::options::{ReadingOptions, parsed_by};
use crate::join::{RowAction, RowLookup};

/// Add to each row of a table the value that its key has in the image
///
/// A header gains the column "value". The exit status is 1 if no row is printed.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fks join prices.fks orders.csv --key item
  cut -f1,3 log.tsv | fks join countries.fks --key 2 --default unknown")]
pub struct Join {
    /// The image
    image: PathBuf,
    /// Tables to read, one after another; with none, or for -, standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The column or field of the keys, by name or by number from 1
    #[arg(long, value_name = "COL", value_parser = parsed_by(syntax::column))]
    key: Column,
    /// Also print the rows whose key is absent, with this as their value
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    default: Option<OsString>,
    #[command(flatten)]
    reading: ReadingOptions,
}

impl Join {
    pub fn run(self) -> Result<Outcome> {
        with_image(&self.image, |image| {
            if image.value_type() == Type::Unit {
                let message =
                    format!("{} is a set, and has no values to add", display_path(&self.image));
                return Err(Diagnostic::options(message, "use fks filter to select the rows"));
            }
            let action = RowAction::Join {
                default: self.default.as_ref().map(|text| text.as_encoded_bytes()),
            };
            let reading = Options { key: Some(self.key), ..self.reading.0 };
            Ok(Outcome::of_count(print_rows(image, action, &self.files, reading)?))
        })
    }
}

/// Applies `action` to the rows of `files`, prints the result, and returns its number of rows.
pub fn print_rows(
    image: &Opened<'_>,
    action: RowAction<'_>,
    files: &[PathBuf],
    reading: Options,
) -> Result<u64> {
    let mut notes = Notes::default();
    let join = RowLookup { image, action, expect_lookups: &|count| image.expect_lookups(count) };
    let rows = join.run(inputs(files), reading, image.output(), &mut notes);
    notes.warnings.iter().for_each(warn);
    rows
}
