//! Skipping or rejecting the rows that produce no entry.

use fks_format::Type;
use fks_options::message::Quoted;
use fks_options::{
    Column, Diagnostic, FirstRow, Format, Missing, Options, Phrase, Purpose, Result, Side, option,
    pass, phrase,
};

use super::entry::TextEntry;
use super::plan::unnamed_column_remedy;
use super::source::FieldSource;
use crate::blanks::is_blank;
use crate::log::InputLog;
use crate::row::{Field, Form, JsonShape, Row};

/// What the rows of one input must be like.
pub struct Expectations<'a> {
    pub options: &'a Options,
    pub format: Format,
    pub first_row: FirstRow,
    /// The JSON shape of the first row, which every row must have. It is `None` for the members of
    /// an object, which can have any shape.
    pub shape: Option<JsonShape>,
    /// A row with more fields than this is an error.
    pub widest: usize,
    /// The line of the header, if the rows below it usually have one field more.
    pub short_header: Option<u64>,
    /// The number of rows so far, to identify a row that has no line of its own.
    pub rows: u64,
}

impl Expectations<'_> {
    #[cold]
    pub fn check_irregular_row(&self, row: &Row<'_>) -> Result<()> {
        let is_null =
            row.shape() == JsonShape::Scalar && row.fields().all(|only| only.form == Form::Null);
        let (message, help) = match self.shape {
            _ if is_null && self.options.tolerates_missing() => return Ok(()),
            Some(first) if first != row.shape() => (
                format!("this entry is {}, but the first is {first}", row.shape()),
                phrase!("give every entry the same form"),
            ),
            _ if matches!(self.format, Format::Json | Format::Jsonl) => (
                "this record has a value, but the first has only a key".to_owned(),
                phrase!(
                    "give the first record its value, or {} to keep only the keys",
                    pass(option::SET)
                ),
            ),
            _ if row.cells().skip(self.widest).all(<[u8]>::is_empty) => return Ok(()),
            _ => {
                let first = if self.first_row == FirstRow::Header { "header" } else { "first row" };
                let (fields, widest) = (row.width(), self.widest);
                (
                    format!("the row has {fields} fields, but the {first} has {widest}"),
                    self.help_for_long_row(),
                )
            }
        };
        Err(Diagnostic::input(message, help))
    }

    fn help_for_long_row(&self) -> Phrase {
        if let Some(line) = self.short_header {
            phrase!(
                "{}; otherwise, put quotes around a field that has the separator in it",
                unnamed_column_remedy(line)
            )
        } else if self.format == Format::Spaces {
            phrase!(
                "{} to keep the first field of each row, {} to keep each line whole, \
                 or {} to keep the rows that have a value",
                pass(option::SET),
                option::FORMAT.is(Format::Lines),
                option::VALUE.is(Column::From(2)).and(option::MISSING.is(Missing::Skip))
            )
        } else {
            phrase!(
                "put quotes around a field that has the separator in it; \
                 if there is a title above the table, {} with its number of lines",
                pass(option::SKIP)
            )
        }
    }

    /// Skips or rejects a row that has no usable key or value. `found` is the field in its place,
    /// if there is one.
    #[cold]
    pub fn handle_missing(
        &self,
        (side, source): (Side, &FieldSource),
        found: Option<Field<'_>>,
        row: &Row<'_>,
        log: &mut InputLog,
        take: &mut dyn FnMut(TextEntry<'_>) -> Result<()>,
    ) -> Result<()> {
        let form = found.map(|field| field.form);
        let record = match (row.label(), self.format) {
            (Some(label), _) => format!("the record {}", Quoted(label)),
            (None, Format::Json) => format!("record {}", self.rows),
            (None, Format::Jsonl) => "the record".to_owned(),
            (None, _) => "the row".to_owned(),
        };
        if side == Side::Key && form == Some(Form::Object) {
            let help = phrase!(
                "make it a string, a number or an array of those, or choose another field with {}",
                option::KEY
            );
            return Err(Diagnostic::input(format!("the key of {record} is nested"), help));
        }
        if self.options.keeps_keyless_rows {
            log.entries += 1;
            return take(TextEntry::KEYLESS);
        }
        if self.options.skips_missing() {
            if row.written().first().is_some_and(|&first| is_blank(first)) {
                log.findings.skipped_indented_line.get_or_insert(row.line());
            }
            log.skipped_records += 1;
            return Ok(());
        }
        let error = match (form, source) {
            (Some(Form::Null), _) => {
                Diagnostic::input(format!("the key is null in {record}"), "fill it in")
            }
            (Some(Form::Array), _) => {
                Diagnostic::input(format!("{record} has no keys in its array"), "add one")
            }
            (_, FieldSource::Named(finder) | FieldSource::OfPair(_, finder)) => {
                finder.missing_error(row, &record)
            }
            (_, FieldSource::Label) => unreachable!("a member has a name"),
            (_, FieldSource::At(index) | FieldSource::From(index)) => {
                let help = match (form, self.format) {
                    (Some(Form::Bare), _) if self.options.key_type == [Type::Char] => {
                        phrase!("fill it in; if the key is a space, write U+0020")
                    }
                    (Some(Form::Bare), _) => {
                        phrase!("fill it in; if the key is the empty string, write \"\"")
                    }
                    (None, Format::Csv | Format::Tsv) => phrase!(
                        "fill it in; {} if it is a note, or {} if another character separates the fields",
                        pass(option::COMMENT),
                        option::DELIMITER
                    ),
                    _ => phrase!("fill it in"),
                };
                let column = index + 1;
                Diagnostic::input(
                    format!("{record} has no {side}, which should be in column {column}"),
                    help,
                )
            }
        };
        let remedy = self.options.remedy_for_missing();
        Err(match self.options.purpose {
            Purpose::Build => error.add_help(remedy),
            Purpose::Lookup => error.with_first_help(remedy),
        })
    }
}
