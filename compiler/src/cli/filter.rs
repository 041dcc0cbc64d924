//! `fks filter`, which selects the lines or rows whose keys are in an image.

use std::path::PathBuf;

use fks_format::Type;
use fks_input::{Input, check_whole_lines, stream};
use fks_options::{Column, Options, Purpose, Result, syntax};

use fks_input::stream::Unpacked;

use super::console::{Outcome, print, warn};
use super::open::{Opened, with_image};
use super::options::parsed_by;
use super::queries::answer_lines;
use super::rows::{RowOptions, inputs_for, print_rows};
use crate::join::{MissCheck, RowAction, Wanted};
use crate::keyless::require_tags;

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
    /// Read a table, and select its rows by this column: a name, or a number from 1. For a key of
    /// several fields, put commas between the columns
    #[arg(long, value_name = "COL", value_parser = parsed_by(syntax::column))]
    key: Vec<Column>,
    /// Select what is not a key
    #[arg(short = 'v', long)]
    invert_match: bool,
    /// Print only how many are selected
    #[arg(short, long)]
    count: bool,
    #[command(flatten)]
    rows: RowOptions,
}

impl FilterRows {
    pub fn run(self) -> Result<Outcome> {
        let wanted = if self.invert_match { Wanted::Absent } else { Wanted::Present };
        let action = if self.count { RowAction::Count(wanted) } else { RowAction::Keep(wanted) };
        with_image(&self.image, |image| {
            require_tags(image)?;
            let selected = if self.key.is_empty() && self.rows.are_all_default() {
                let inputs = inputs_for(action, &self.files)?.into_iter();
                inputs.map(|input| whole_lines(image, action, input)).sum::<Result<_>>()?
            } else {
                print_rows(image, action, &self.files, self.rows.with_key(self.key))?
            };
            if self.count {
                print(format!("{selected}\n"))?;
            }
            Ok(Outcome::of_count(selected))
        })
    }
}

/// Selects whole lines, exactly as they are written, and returns how many. Each line is answered as soon
/// as its LF arrives.
fn whole_lines(image: &Opened<'_>, action: RowAction<'_>, input: Input<'_>) -> Result<u64> {
    /// How many lines are kept to guess the format from, and how many bytes of each.
    const SAMPLE: (usize, usize) = (100, 400);

    let (name, options) =
        (input.name(), Options { purpose: Purpose::Lookup, ..Options::default() });
    let Unpacked { text, warning } = input.open(&options)?;
    warning.into_iter().for_each(|warning| warn(&warning.about(&name)));
    let mut text = stream::open_queries(text, &name)?;
    text.end_lines_as_grep_does()?;
    let (mut selected, mut hits, mut lines) = (0, 0_u64, 0);
    let (mut sample, mut misses) = (Vec::new(), MissCheck::new(image, &image.types.key));
    answer_lines(image, text, |query, value, out| {
        (hits, lines) =
            (hits + u64::from(value.is_some()), lines + u64::from(!query.key.is_empty()));
        if value.is_none() && !query.key.is_empty() {
            misses.examine(query.key);
            if sample.len() < SAMPLE.0 {
                sample.push(query.key[..query.key.len().min(SAMPLE.1)].to_vec());
            }
        }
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
    // If any line is a key, the lines are evidently not the rows of a table.
    let sample = Vec::from_iter(sample.iter().map(Vec::as_slice).filter(|_| hits == 0));
    if let Some(warning) = check_whole_lines(&name, &sample, &options) {
        warn(&warning);
    } else if matches!(image.key_type(), Type::Str | Type::Bytes)
        || image.types.key.has_fields()
        || hits == 0
        || misses.has_many_codes(lines)
    {
        // Picking the numbers or the addresses out of words is a fair use of a filter, so that gets no warning.
        misses.warnings(lines).for_each(|warning| warn(&warning.about(&name)));
    }
    Ok(selected)
}
