//! The rows of an input. The reader of a format only splits text into fields.

mod backslash;
mod cdb;
mod delimited;
#[cfg(feature = "json")]
pub mod json;

use self::delimited::Splitter;
use super::dialect::{Dialect, Quotes};
use super::log::Log;
use super::row::{Extent, Field, Fields, Form, Row, Span};
use super::source::Input;
use super::stream::{self, Line, Scanner, find};
use crate::comments::{is_comment, uncommented_len};
use crate::limits::Length;
use crate::options::{Purpose, Reading};
use crate::text::{is_blank, trim};
use crate::{Format, Quoting, Result};

pub struct Rows<'a> {
    pub dialect: Dialect,
    text: Scanner<'a>,
    reading: &'a Reading,
    reader: Reader,
    /// The row that was given last, which stays unread until the next is asked for.
    fields: Fields,
}

enum Reader {
    Lines(Syntax),
    Cdb(cdb::Records),
    #[cfg(feature = "json")]
    Json(Box<json::Document>),
}

/// How a row that starts a line is split.
enum Syntax {
    Whole,
    Spaces,
    Delimited(Box<Splitter>),
    Backslash,
    #[cfg(feature = "json")]
    Json,
}

impl<'a> Rows<'a> {
    pub fn open(input: Input<'a>, reading: &'a Reading, log: &mut Log) -> Result<Self> {
        let (mut text, encoding) = stream::open(input.open()?, &log.name, log.format, reading)?;
        if let Some(label) = &encoding.label {
            log.assume(format_args!("encoding {label}"));
        }
        log.encoding = encoding;
        let keeps_all = reading.verbatim
            || reading.quoting == Some(Quoting::Backslash)
            || reading.purpose == Purpose::Lookups;
        if keeps_all && !matches!(log.format, Format::Cdb | Format::Json) {
            text.keep_stray_returns()?;
        }
        while text.line() <= reading.skip {
            let Some(line) = text.line_at(0, Length::Row)? else { break };
            text.consume_lines(line.next, 1);
            log.skipped_lines += 1;
        }
        let dialect = Dialect::of(&mut text, reading, log)?;
        let reader = match log.format {
            Format::Lines => Reader::Lines(Syntax::Whole),
            Format::Spaces => Reader::Lines(Syntax::Spaces),
            Format::Tsv | Format::Csv if dialect.quotes == Quotes::Backslash => {
                Reader::Lines(Syntax::Backslash)
            }
            Format::Tsv | Format::Csv => {
                Reader::Lines(Syntax::Delimited(Box::new(Splitter::new(dialect))))
            }
            Format::Cdb => Reader::Cdb(cdb::Records::default()),
            #[cfg(feature = "json")]
            Format::Json => Reader::Json(Box::new(json::Document::new(text.line(), reading))),
            #[cfg(feature = "json")]
            Format::Jsonl => Reader::Lines(Syntax::Json),
            #[cfg(not(feature = "json"))]
            Format::Json | Format::Jsonl => {
                return Err(crate::Error::needs_feature(&log.name, "JSON", "json"));
            }
        };
        Ok(Self { dialect, text, reading, reader, fields: Fields::default() })
    }

    /// Whether the rows are the members of a JSON object.
    pub fn is_object(&self) -> bool {
        self.fields.label.is_some()
    }

    /// The next row that is neither a comment nor blank.
    #[inline(always)]
    pub fn next(&mut self, log: &mut Log) -> Result<Option<Row<'_>>> {
        let Self { text, fields, reading, .. } = self;
        text.consume_lines(fields.extent.len, fields.extent.lines);
        let line = match &mut self.reader {
            Reader::Lines(syntax) => syntax.next(text, fields, self.dialect, reading, log)?,
            Reader::Cdb(records) => records.next(text, fields, log)?,
            #[cfg(feature = "json")]
            Reader::Json(document) => document.next(text, fields)?,
        };
        Ok(line.map(|line| Row::new(fields, text.unread(), line)))
    }
}

impl Syntax {
    /// Fills `fields` with the next row, and gives its line.
    #[inline(always)]
    fn next(
        &mut self,
        text: &mut Scanner<'_>,
        fields: &mut Fields,
        dialect: Dialect,
        reading: &Reading,
        log: &mut Log,
    ) -> Result<Option<u64>> {
        let limit = if matches!(self, Self::Whole) { Length::Key } else { Length::Row };
        while let Some(line) = text.line_at(0, limit)? {
            if !is_comment(&text.unread()[..line.end], reading) {
                fields.clear();
                match self {
                    Self::Delimited(splitter) => {
                        splitter.split(text, line, fields, reading, log)?
                    }
                    Self::Whole => fields.extent = whole(text, line, fields, reading),
                    Self::Spaces => fields.extent = spaces(text, line, fields, reading)?,
                    Self::Backslash if backslash::ends_data(text, line, log)? => break,
                    Self::Backslash => {
                        fields.extent = backslash::split(text, line, fields, dialect, reading)?
                    }
                    #[cfg(feature = "json")]
                    Self::Json => fields.extent = json::split_line(text, line, fields)?,
                }
                if !self.is_blank(&Row::new(fields, text.unread(), 0), reading) {
                    return Ok(Some(text.line()));
                }
            }
            log.skipped_lines += 1;
            text.consume_lines(line.next, 1);
        }
        Ok(None)
    }

    /// Whether `row` is nothing but separators. One that starts with `""` has the empty key.
    #[inline(always)]
    fn is_blank(&self, row: &Row<'_>, reading: &Reading) -> bool {
        let is_empty = |Field { text, form }| match form {
            Form::Bare if !reading.verbatim => trim(text).is_empty(),
            _ => text.is_empty(),
        };
        match (self, row.field(0)) {
            (_, Some(Field { text: [b'!'..=b'~', ..], .. })) => false,
            (Self::Whole, _) if reading.verbatim => false,
            (Self::Whole | Self::Delimited(_), first) => {
                first.is_some_and(|first| first.form == Form::Bare) && row.fields().all(is_empty)
            }
            _ => row.len() == 0,
        }
    }
}

/// A line as one field.
#[inline]
fn whole(text: &Scanner<'_>, line: Line, fields: &mut Fields, reading: &Reading) -> Extent {
    let end = uncommented_len(&text.unread()[..line.end], reading);
    fields.spans.push(Span::bare(0..end));
    Extent { end, len: line.next, lines: 1 }
}

/// A line as the fields between its runs of spaces and tabs.
fn spaces(
    text: &Scanner<'_>,
    line: Line,
    fields: &mut Fields,
    reading: &Reading,
) -> Result<Extent> {
    let whole = &text.unread()[..line.end];
    let content = &whole[..uncommented_len(whole, reading)];
    let mut start = 0;
    while let Some(blanks) = content[start..].iter().position(|&byte| !is_blank(byte)) {
        start += blanks;
        let end =
            find::either(b' ', b'\t', &content[start..]).map_or(content.len(), |at| start + at);
        fields.push(Span::bare(start..end)).map_err(|error| text.here(error))?;
        start = end;
    }
    Ok(Extent { end: content.len(), len: line.next, lines: 1 })
}
