//! Reading an input row by row. Each format has a reader in `rows/`, which only splits text into
//! fields. Comments and blank lines are handled here.

mod backslash;
mod cdb;
mod delimited;
#[cfg(feature = "json")]
pub mod json;

use fks_options::{Format, Options, Purpose, Quoting, Result};

use self::delimited::Splitter;
use crate::blanks::{is_blank, trim};
use crate::comments::{is_comment, uncommented_len};
use crate::dialect::Dialect;
use crate::limits::Length;
use crate::log::InputLog;
use crate::quotes::Quotes;
use crate::row::{Extent, Field, FieldSpan, Form, Row, RowBuffer};
use crate::source::Input;
use crate::stream;
use crate::stream::{Line, Scanner, Unpacked, find};

pub struct Rows<'a> {
    pub dialect: Dialect,
    text: Scanner<'a>,
    options: &'a Options,
    reader: RowReader,
    /// The nested JSON fields that the options choose.
    #[cfg(feature = "json")]
    pointers: Vec<String>,
    /// The row that was returned last. Its text stays unread until the next row is asked for.
    fields: RowBuffer,
}

/// Whether the rows of data have begun.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    BeforeHeader,
    InData,
}

enum RowReader {
    Lines(LineSyntax),
    Cdb(cdb::CdbReader),
    #[cfg(feature = "json")]
    Json(Box<json::Document>),
}

/// How a row is split, in the formats where each row starts a line.
enum LineSyntax {
    Whole,
    Spaces,
    Delimited(Box<Splitter>),
    Backslash,
    #[cfg(feature = "json")]
    Json,
}

impl<'a> Rows<'a> {
    pub fn open(input: Input<'a>, options: &'a Options, log: &mut InputLog) -> Result<Self> {
        let Unpacked { text, warning } = input.open(options)?;
        warning.into_iter().for_each(|warning| log.warn(warning));
        let (mut text, encoding) = stream::open(text, &log.name, log.format, options)?;
        if let Some(label) = &encoding.label {
            log.assume(format_args!("encoding {label}"));
        }
        log.encoding = encoding;
        let keeps_all = options.verbatim
            || options.quoting == Some(Quoting::Backslash)
            || options.purpose == Purpose::Lookup;
        if keeps_all && !matches!(log.format, Format::Cdb | Format::Json) {
            text.keep_stray_returns()?;
        }
        while text.line() <= options.skip.unwrap_or(0) {
            let Some(line) = text.line_at(0, Length::Row)? else { break };
            text.consume_lines(line.next, 1);
            log.skipped_lines += 1;
        }
        let dialect = Dialect::of(&mut text, options, log)?;
        let reader = match log.format {
            Format::Spaces => RowReader::Lines(LineSyntax::Spaces),
            Format::Tsv | Format::Csv if dialect.quotes == Quotes::Backslash => {
                RowReader::Lines(LineSyntax::Backslash)
            }
            Format::Tsv | Format::Csv => {
                RowReader::Lines(LineSyntax::Delimited(Box::new(Splitter::new(dialect))))
            }
            Format::Cdb => RowReader::Cdb(cdb::CdbReader::default()),
            #[cfg(feature = "json")]
            Format::Json => RowReader::Json(Box::new(json::Document::new(text.line(), options))),
            #[cfg(feature = "json")]
            Format::Jsonl => RowReader::Lines(LineSyntax::Json),
            #[cfg(not(feature = "json"))]
            Format::Json | Format::Jsonl => {
                return Err(crate::feature::needs_feature(&log.name, "JSON", "json"));
            }
            _ => RowReader::Lines(LineSyntax::Whole),
        };
        Ok(Self {
            dialect,
            text,
            options,
            reader,
            #[cfg(feature = "json")]
            pointers: match log.format {
                Format::Json | Format::Jsonl => json::nested::pointers(options),
                _ => Vec::new(),
            },
            fields: RowBuffer::default(),
        })
    }

    /// Whether the rows are the members of a JSON object.
    pub fn is_object(&self) -> bool {
        self.fields.label.is_some()
    }

    /// The next row. Comments and blank lines are skipped, unless the options keep them.
    #[inline(always)]
    pub fn next(&mut self, position: Position, log: &mut InputLog) -> Result<Option<Row<'_>>> {
        let Self { text, fields, options, .. } = self;
        text.consume_lines(fields.extent.len, fields.extent.lines);
        let line = match &mut self.reader {
            RowReader::Lines(syntax) => {
                syntax.next(text, fields, self.dialect, options, position, log)?
            }
            RowReader::Cdb(records) => records.next(text, fields, log)?,
            #[cfg(feature = "json")]
            RowReader::Json(document) => document.next(text, fields)?,
        };
        #[cfg(feature = "json")]
        if let (Some(line), [_, ..], false) = (line, &self.pointers[..], fields.is_comment) {
            json::nested::add_fields(fields, &self.pointers)
                .map_err(|error| text.at(line, error))?;
        }
        Ok(line.map(|line| Row::new(fields, text.unread(), line)))
    }
}

impl LineSyntax {
    /// Fills `fields` with the next row, and gives its line.
    #[inline(always)]
    fn next(
        &mut self,
        text: &mut Scanner<'_>,
        fields: &mut RowBuffer,
        dialect: Dialect,
        options: &Options,
        position: Position,
        log: &mut InputLog,
    ) -> Result<Option<u64>> {
        let limit = if matches!(self, Self::Whole) { Length::Key } else { Length::Row };
        while let Some(line) = text.line_at(0, limit)? {
            if !is_comment(&text.unread()[..line.end], options) {
                fields.clear();
                match self {
                    Self::Delimited(splitter) => {
                        splitter.split(text, line, fields, options, log)?
                    }
                    Self::Whole => fields.extent = whole(text, line, fields, options),
                    Self::Spaces => fields.extent = spaces(text, line, fields, options)?,
                    Self::Backslash if backslash::ends_data(text, line, log)? => break,
                    Self::Backslash => {
                        fields.extent = backslash::split(text, line, fields, dialect, options)?
                    }
                    #[cfg(feature = "json")]
                    Self::Json => fields.extent = json::split_line(text, line, fields)?,
                }
                if !self.is_blank(&Row::new(fields, text.unread(), 0), options) {
                    return Ok(Some(text.line()));
                }
                if options.purpose == Purpose::Lookup && position == Position::InData {
                    // Such a line is a row whose fields are all empty, and so is a row with no key.
                    let is_only_column = dialect.usual_width == 1 && fields.spans.len() == 1;
                    let is_empty_record = dialect.format == Format::Jsonl
                        && !trim(&text.unread()[..line.end]).is_empty();
                    let is_row = fields.spans.len() > 1 || is_empty_record;
                    if options.keeps_keyless_rows && (is_row || is_only_column) {
                        return Ok(Some(text.line()));
                    }
                    log.skipped_records += u64::from(is_row);
                }
            } else if options.keeps_comments {
                fields.clear();
                (fields.is_comment, fields.extent) =
                    (true, Extent { end: line.end, len: line.next, lines: 1 });
                return Ok(Some(text.line()));
            }
            if position == Position::BeforeHeader {
                note_if_header(&text.unread()[..line.end], text.line(), dialect, options, log);
            }
            log.skipped_lines += 1;
            text.consume_lines(line.next, 1);
        }
        Ok(None)
    }

    /// Whether `row` has nothing but separators. A row that starts with `""` is not blank, because
    /// it has the empty key.
    #[inline(always)]
    fn is_blank(&self, row: &Row<'_>, options: &Options) -> bool {
        let is_empty = |Field { text, form }| match form {
            Form::Bare if !options.verbatim => trim(text).is_empty(),
            _ => text.is_empty(),
        };
        match (self, row.field(0)) {
            (_, Some(Field { text: [b'!'..=b'~', ..], .. })) => false,
            (Self::Whole, _) if options.verbatim => false,
            (Self::Whole | Self::Delimited(_), first) => {
                first.is_some_and(|first| first.form == Form::Bare) && row.fields().all(is_empty)
            }
            _ => row.width() == 0,
        }
    }
}

/// Notes whether the comment on this `line`, which comes before the header, could itself be the header.
/// It could if it has as many fields as the rows, as in `#accession<TAB>taxid`.
#[cold]
fn note_if_header(text: &[u8], line: u64, dialect: Dialect, options: &Options, log: &mut InputLog) {
    if is_comment(text, options) {
        let fields = text.split(|&byte| byte == dialect.delimiter);
        let is_name = |field: &[u8]| !trim(field).is_empty() && !field.starts_with(b" ");
        let is_like_header = dialect.format != Format::Spaces
            && dialect.usual_width > 1
            && fields.clone().count() == dialect.usual_width
            && fields.clone().all(is_name);
        log.findings.commented_header = is_like_header.then_some(line);
    }
}

/// Takes a whole line as one field.
#[inline]
fn whole(text: &Scanner<'_>, line: Line, fields: &mut RowBuffer, options: &Options) -> Extent {
    let end = uncommented_len(&text.unread()[..line.end], options);
    fields.spans.push(FieldSpan::bare(0..end));
    Extent { end, len: line.next, lines: 1 }
}

/// Splits a line at its runs of spaces and tabs.
fn spaces(
    text: &Scanner<'_>,
    line: Line,
    fields: &mut RowBuffer,
    options: &Options,
) -> Result<Extent> {
    let whole = &text.unread()[..line.end];
    let content = &whole[..uncommented_len(whole, options)];
    let mut start = 0;
    while let Some(blanks) = content[start..].iter().position(|&byte| !is_blank(byte)) {
        start += blanks;
        let end =
            find::either(b' ', b'\t', &content[start..]).map_or(content.len(), |at| start + at);
        fields.push(FieldSpan::bare(start..end)).map_err(|error| text.here(error))?;
        start = end;
    }
    Ok(Extent { end: content.len(), len: line.next, lines: 1 })
}
