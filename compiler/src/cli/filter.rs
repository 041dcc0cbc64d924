//! `fks filter`, which selects the lines or rows whose keys are in an image.

use std::path::PathBuf;

use fks_input::stream;
use fks_options::{Column, Format, Options, Result, syntax};

use super::console::{Outcome, inputs, print};
use super::join::print_rows;
use super::open::{Opened, with_image};
use super::options::{ReadingOptions, parsed_by};
use super::queries::answer_lines;
use crate::join::{RowAction, Wanted};

/// Pass on the lines that are keys, like grep -Fxf, or the rows of a table that have one
///
/// The exit status is 1 if nothing is selected.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tr -cs A-Za-z '\\n' < essay.txt | fks filter words.fks -v
  fks filter blocked.fks visits.csv --key host")]
pub struct FilterRows {
    /// The image
    image: PathBuf,
    /// Files to read, one after another; with none, or for -, standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read a table, and select its rows by this column: a name, or a number from 1
    #[arg(long, value_name = "COL", value_parser = parsed_by(syntax::column))]
    key: Option<Column>,
    /// Select what is not a key
    #[arg(short = 'v', long)]
    invert_match: bool,
    /// Print only how many are selected
    #[arg(short, long)]
    count: bool,
    #[command(flatten)]
    reading: ReadingOptions,
}

impl FilterRows {
    pub fn run(self) -> Result<Outcome> {
        let wanted = if self.invert_match { Wanted::Absent } else { Wanted::Present };
        let action = if self.count { RowAction::Count(wanted) } else { RowAction::Keep(wanted) };
        with_image(&self.image, |image| {
            let selected = if self.key.is_none() && self.reading.0.given().next().is_none() {
                whole_lines(image, action, &self.files)?
            } else {
                let mut reading = Options { key: self.key, ..self.reading.0 };
                reading.format = reading.format.or(reading.key.is_none().then_some(Format::Lines));
                print_rows(image, action, &self.files, reading)?
            };
            if self.count {
                print(format!("{selected}\n"))?;
            }
            Ok(Outcome::of_count(selected))
        })
    }
}

/// Selects whole lines, exactly as they are written. Each line is answered as soon as its LF
/// arrives.
fn whole_lines(image: &Opened<'_>, action: RowAction<'_>, files: &[PathBuf]) -> Result<u64> {
    let mut selected = 0;
    for input in inputs(files) {
        let name = input.name();
        let mut text = stream::open_queries(input.open()?, &name)?;
        text.end_lines_as_grep_does()?;
        answer_lines(image, text, |query, value, out| {
            let found = if value.is_some() { Wanted::Present } else { Wanted::Absent };
            match action {
                RowAction::Count(wanted) => selected += u64::from(found == wanted),
                RowAction::Keep(wanted) if found == wanted => {
                    selected += 1;
                    out.extend_from_slice(query.line);
                    out.extend((query.line.len() == query.key.len()).then_some(b'\n'));
                }
                _ => {}
            }
        })?;
    }
    Ok(selected)
}
