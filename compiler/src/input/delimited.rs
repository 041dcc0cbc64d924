//! CSV and TSV: which rows are data, and which of their fields are wanted.

mod doubts;
mod row;
mod sample;

use fks_format::region::Record;

use self::doubts::Doubts;
use self::row::{Quoting, Row, Splitter};
use self::sample::{SAMPLE_BYTES, Sample};
use super::Scanner;
use super::columns::{Choice, Heading};
use super::intake::{Contents, Intake};
use crate::entries::Origin;
use crate::limits::Length;
use crate::options::FirstRow;
use crate::text::Quoted;
use crate::{Column, Error, Format, Result};

pub fn read(text: &mut Scanner<'_>, format: Format, intake: &mut Intake<'_, '_>) -> Result<()> {
    let reading = intake.reading;
    let declared = declared_delimiter(text, intake)?;
    let quoting = if format == Format::Csv { Quoting::Strict } else { Quoting::WhereSound };
    let mut sample = Sample::take(text, reading, quoting)?;
    let delimiter = match (reading.delimiter, declared) {
        (Some(given), _) => given as u8,
        (None, Some(declared)) => declared,
        (None, None) if format == Format::Tsv => b'\t',
        (None, None) => sample.detect_delimiter(intake),
    };
    intake.assume(format_args!("separator {}", Quoted(&[delimiter])));
    if quoting == Quoting::WhereSound && !sample.is_even(delimiter) {
        // Ragged lines may be even rows whose quoted fields span lines.
        let joined = Sample::take(text, reading, Quoting::Strict)?;
        if joined.is_even(delimiter)
            && joined.usual_width(delimiter) > sample.usual_width(delimiter)
        {
            sample = joined;
        }
    }
    let usual_width = sample.usual_width(delimiter);
    let mut splitter = Splitter::new(delimiter, quoting, usual_width);

    let Some(first) = next_row(text, &mut splitter, intake)? else {
        return intake.expect(Contents::KeysAndValues);
    };
    // The sample saw only a part of so long a row.
    let usual_width = if first.len > SAMPLE_BYTES { splitter.row(text).len() } else { usual_width };
    let names_column =
        [&reading.key, &reading.value].iter().any(|c| matches!(c, Some(Column::Name(_))));
    let usual =
        if format == Format::Csv || names_column { FirstRow::Header } else { FirstRow::Data };
    let first_row = reading.first_row.unwrap_or(usual);
    let mut table = Table::new(&splitter.row(text), first_row, usual_width, intake)
        .map_err(|error| text.here(error))?;
    if first_row == FirstRow::Header {
        text.consume_lines(first.len, first.lines);
    }
    while let Some(extent) = next_row(text, &mut splitter, intake)? {
        table.push(&splitter.row(text), text.line(), intake).map_err(|error| text.here(error))?;
        text.consume_lines(extent.len, extent.lines);
    }
    table.doubts.warn(splitter.doubtful_line(), intake);
    Ok(())
}

/// Consumes a spreadsheet's `sep=;` line, if the text starts with one.
fn declared_delimiter(text: &mut Scanner<'_>, intake: &mut Intake<'_, '_>) -> Result<Option<u8>> {
    let Some(line) = text.line_at(0, Length::Row)? else { return Ok(None) };
    let (&[s, e, p, b'=', delimiter] | &[b'"', s, e, p, b'=', delimiter, b'"']) =
        &text.unread()[..line.end]
    else {
        return Ok(None);
    };
    if ![s, e, p].eq_ignore_ascii_case(b"sep") || !delimiter.is_ascii() || delimiter == b'"' {
        return Ok(None);
    }
    text.consume_lines(line.next, 1);
    intake.skip_line();
    Ok(Some(delimiter))
}

/// Splits the next row that is neither a comment nor blank, and leaves it unread.
#[inline(always)]
fn next_row(
    text: &mut Scanner<'_>,
    splitter: &mut Splitter,
    intake: &mut Intake<'_, '_>,
) -> Result<Option<row::Extent>> {
    while let Some(line) = text.line_at(0, Length::Row)? {
        if !intake.skips_comment(&text.unread()[..line.end]) {
            let extent = splitter.split(text, line, intake.reading)?;
            if !splitter.row(text).is_blank(intake.reading) {
                return Ok(Some(extent));
            }
            intake.skip_line();
        }
        text.consume_lines(line.next, 1);
    }
    Ok(None)
}

/// What the first row says of the rest.
struct Table {
    choice: Choice,
    first_row: FirstRow,
    width: usize,
    doubts: Doubts,
}

impl Table {
    fn new(
        first: &Row<'_>,
        first_row: FirstRow,
        usual_width: usize,
        intake: &mut Intake<'_, '_>,
    ) -> Result<Self> {
        let reading = intake.reading;
        let names: Vec<_> = (0..first.len()).map(|index| first.name(index)).collect();
        // A spreadsheet pads a title with separators, which in data are only empty fields.
        let padded = !names[0].is_empty() && names[1..].iter().all(|name| name.is_empty());
        let alone = names.len() == 1
            || padded && first_row == FirstRow::Header && reading.first_row.is_none();
        if alone && usual_width > 1 && (first_row == FirstRow::Header || reading.reads_values()) {
            return Err(Error::input(
                format!(
                    "the first row is only {}, but others have {usual_width} fields",
                    Quoted(names[0])
                ),
                "if it is a title, pass --skip with the number of lines above the table; \
                 if the file is one column, pass --format lines",
            ));
        }
        let heading = match first_row {
            FirstRow::Header => Heading::Named(&names),
            FirstRow::Data => Heading::Unnamed(names.len()),
        };
        let choice = intake.columns.choose(heading, "column", reading)?;
        intake.expect(if choice.value.is_some() {
            Contents::KeysAndValues
        } else {
            Contents::Keys
        })?;
        intake.assume(match first_row {
            FirstRow::Header => format!("header {}", heading.list()),
            FirstRow::Data => "no header".to_owned(),
        });
        intake.assume(heading.describe(choice));
        if first_row == FirstRow::Data {
            intake.suspect_header();
        }
        let doubts = Doubts::new(&names, choice, first_row, usual_width, reading);
        Ok(Self { choice, first_row, width: names.len(), doubts })
    }

    #[inline]
    fn push(&mut self, row: &Row<'_>, line: u64, intake: &mut Intake<'_, '_>) -> Result<()> {
        if row.len() > self.width {
            self.check_longer_row(row, intake)?;
        }
        let lacks = |what, index: usize| {
            let message = format!("the row has no {what}, which should be in column {}", index + 1);
            let help = "fill it in or remove the row; pass --comment if it is a note, \
                        or --delimiter if another character separates the fields";
            Error::input(message, help)
        };
        let key = row.field(self.choice.key).ok_or_else(|| lacks("key", self.choice.key))?;
        let key_text = key.read(intake);
        if key_text.is_empty() && !key.quoted && !intake.reading.verbatim {
            let help = "fill it in or remove the row; if the key is the empty string, write \"\"";
            return Err(lacks("key", self.choice.key).help(help));
        }
        let value = match self.choice.value {
            Some(index) => row.field(index).ok_or_else(|| lacks("value", index))?.read(intake),
            None => &[],
        };
        self.doubts.observe(row, Record { key: key_text, value }, line);
        intake.push(key_text, value, Origin::new(line, key_text.len() < key.text.len()))
    }

    /// Past a header's last column, or beside a list of keys, a field means that something is wrong.
    #[cold]
    fn check_longer_row(&self, row: &Row<'_>, intake: &Intake<'_, '_>) -> Result<()> {
        let may_be_ragged =
            self.first_row == FirstRow::Data && (self.width > 1 || !intake.reading.reads_values());
        if may_be_ragged || (self.width..row.len()).all(|at| row.name(at).is_empty()) {
            return Ok(());
        }
        let first = if self.first_row == FirstRow::Header { "header" } else { "first row" };
        Err(Error::input(
            format!("the row has {} fields, but the {first} has {}", row.len(), self.width),
            "put quotes around a field that has the separator in it; \
             if there is a title above the table, pass --skip with its number of lines",
        ))
    }
}
