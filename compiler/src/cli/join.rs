//! `fks join`, which adds the values of an image to the rows of a table.

use std::ffi::OsString;
use std::path::PathBuf;

use fks_format::Type;
use fks_options::message::{Count, display_path};
use fks_options::{Column, Diagnostic, ItemType, Result, Warning, syntax};

use super::console::{Outcome, warn};
use super::open::with_image;
use super::options::parsed_by;
use super::rows::{MissingKey, RowOptions, print_rows};
use crate::join::{RowAction, Unmatched};
use crate::keyless::require_tags;

/// Add to each row of a table the value that its key has in the image
///
/// A header gains a column, or one for each field of a record. The exit status is 1 if no row is printed.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fks join prices.fks orders.csv --key item --as price --all
  fks join places.fks orders.csv --key land,plz
  cut -f1,3 log.tsv | fks join countries.fks --key 2 --default unknown")]
pub struct Join {
    /// The image
    image: PathBuf,
    /// Tables to read, one after another; with none, or for -, standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The column or field of the keys, by name or by number from 1. For a key of several fields, put
    /// commas between the columns
    #[arg(long, required = true, value_name = "COL", value_parser = parsed_by(syntax::column))]
    key: Vec<Column>,
    /// Also print the rows whose key is absent, with this as their value, or as each of its fields
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    default: Option<OsString>,
    /// Also print the rows with no match, with the format's null as their value; it implies
    /// --missing keep
    #[arg(long)]
    all: bool,
    /// The name of the added column; for a record, a name for each field, with commas between them
    /// [default: value, or the names of the fields]
    #[arg(long = "as", value_name = "NAME")]
    names: Option<String>,
    #[command(flatten)]
    rows: RowOptions,
}

impl Join {
    pub fn run(mut self) -> Result<Outcome> {
        with_image(&self.image, |image| {
            require_tags(image)?;
            if image.value_type() == Type::Unit {
                let message =
                    format!("{} is a set, and has no values to add", display_path(&self.image));
                return Err(Diagnostic::options(message, "use fks filter to select the rows"));
            }
            if image.value_type() == Type::Structured {
                warn(&Warning::new(
                    format!(
                        "{} has structured values, which are added as their encoded bytes",
                        display_path(&self.image)
                    ),
                    "decode them in Rust, or build an image whose values are text",
                ));
            }
            let unmatched = match &self.default {
                Some(text) => Unmatched::Default(text.as_encoded_bytes()),
                None if self.all => Unmatched::Null,
                None => Unmatched::Drop,
            };
            self.rows.missing = self.rows.missing.or(self.all.then_some(MissingKey::Keep));
            let columns = added_columns(&image.types.value, self.names.as_deref())?;
            let action = RowAction::Join { columns: &columns, unmatched };
            let options = self.rows.with_key(self.key);
            Ok(Outcome::of_count(print_rows(image, action, &self.files, options)?))
        })
    }
}

/// The names of the columns that hold values of the type `own`. `given` is the argument of `--as`.
fn added_columns<'a>(own: &'a ItemType, given: Option<&'a str>) -> Result<Vec<&'a str>> {
    let names = match given {
        _ if !own.has_fields() => return Ok(vec![given.unwrap_or("value")]),
        Some(names) => Vec::from_iter(names.split(',')),
        None => own.fields().iter().map(|field| &*field.name).collect(),
    };
    if names.len() == own.fields().len() {
        return Ok(names);
    }
    Err(Diagnostic::options(
        format!("--as has {}, but the records are {own}", Count(names.len() as u64, "name")),
        "give a name for each field, with commas between them",
    ))
}
