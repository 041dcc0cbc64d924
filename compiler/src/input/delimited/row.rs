//! Splitting one row into fields.
//!
//! csv-core reads each quoted field. It accepts anything, so what it read is then checked here.

use std::ops::Range;

use csv_core::ReadFieldResult;

use super::sample::width;
use crate::input::intake::{Intake, is_comment, trim};
use crate::input::scanner::Line;
use crate::input::{Scanner, find};
use crate::limits::{self, Length};
use crate::options::Reading;
use crate::{Error, Result};

/// What a quote at the start of a field means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    /// CSV: it opens a quoted field, which must close.
    Strict,
    /// TSV: it opens a quoted field if that closes and leaves the table in shape, as when a
    /// spreadsheet wrote it. Otherwise it is an ordinary character.
    WhereSound,
}

/// How much of the text a row takes.
#[derive(Clone, Copy)]
pub struct Extent {
    pub len: usize,
    pub lines: u64,
}

/// Where a field is.
enum Span {
    /// In the text.
    Bare(Range<usize>),
    /// In the splitter's `unquoted`.
    Quoted(Range<usize>),
}

/// How far a quoted field may reach.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Anywhere,
    NextDelimiter,
}

pub struct Splitter {
    delimiter: u8,
    quoting: Quoting,
    usual_width: usize,
    csv: csv_core::Reader,
    spans: Vec<Span>,
    unquoted: Vec<u8>,
    doubtful_line: Option<u64>,
}

impl Splitter {
    /// A TSV field is not followed further than this in search of its closing quote.
    const TSV_LOOKAHEAD: usize = 1 << 20;

    pub fn new(delimiter: u8, quoting: Quoting, usual_width: usize) -> Self {
        let csv = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
        Self {
            delimiter,
            quoting,
            usual_width,
            csv,
            spans: Vec::new(),
            unquoted: Vec::new(),
            doubtful_line: None,
        }
    }

    /// The first line with a quote that was taken as a character although it closes on a later one.
    pub fn doubtful_line(&self) -> Option<u64> {
        self.doubtful_line
    }

    /// The row that was split last, which must still be unread.
    #[inline]
    pub fn row<'a>(&'a self, text: &'a Scanner<'_>) -> Row<'a> {
        Row { spans: &self.spans, text: text.unread(), unquoted: &self.unquoted }
    }

    /// Splits the row that starts with `line`.
    #[inline]
    pub fn split(
        &mut self,
        text: &mut Scanner<'_>,
        line: Line,
        reading: &Reading,
    ) -> Result<Extent> {
        self.spans.clear();
        // The search runs on past the line's end, as whole words are quicker than a remainder.
        let bytes = text.unread();
        let bytes = &bytes[..bytes.len().min(line.end + 8)];
        let mut start = 0;
        while let Some(at) =
            find::either(self.delimiter, b'"', &bytes[start..]).map(|at| start + at)
        {
            if at >= line.end {
                break;
            }
            if bytes[at] == b'"' || self.spans.len() == limits::COLUMNS - 1 {
                return self.split_with_quotes(text, line, reading);
            }
            self.spans.push(Span::Bare(start..at));
            start = at + 1;
        }
        self.spans.push(Span::Bare(start..line.end));
        Ok(Extent { len: line.next, lines: 1 })
    }

    #[inline(never)]
    fn split_with_quotes(
        &mut self,
        text: &mut Scanner<'_>,
        line: Line,
        reading: &Reading,
    ) -> Result<Extent> {
        let extent = self.fields(text, line, Reach::Anywhere)?;
        if self.quoting == Quoting::Strict {
            return Ok(extent);
        }
        let lines = text.unread()[..extent.len].split(|&byte| byte == b'\n' || byte == b'\r');
        let mut rows = lines.filter(|line| !trim(line).is_empty() && !is_comment(line, reading));
        let sound_without_quotes = rows.all(|row| match width(row, self.delimiter) {
            fields if extent.lines == 1 => fields == self.usual_width,
            fields => fields >= self.usual_width,
        });
        if sound_without_quotes || self.spans.len() < self.usual_width {
            self.doubtful_line = self.doubtful_line.or((extent.lines > 1).then_some(text.line()));
            return self.fields(text, line, Reach::NextDelimiter);
        }
        Ok(extent)
    }

    fn fields(&mut self, text: &mut Scanner<'_>, mut line: Line, reach: Reach) -> Result<Extent> {
        self.spans.clear();
        self.unquoted.clear();
        let (mut start, mut lines) = (0, 1);
        while start <= line.end {
            if self.spans.len() == limits::COLUMNS {
                return Err(text.here(limits::too_many_columns()));
            }
            let rest = &text.unread()[start..line.end];
            let mut end = start + memchr::memchr(self.delimiter, rest).unwrap_or(rest.len());
            let indent = match self.quoting {
                Quoting::Strict => {
                    rest[..end - start].iter().take_while(|&&byte| is_space(byte)).count()
                }
                Quoting::WhereSound => 0,
            };
            let (mut span, before) = (Span::Bare(start..end), self.unquoted.len());
            if rest.get(indent) == Some(&b'"') {
                let window = if reach == Reach::Anywhere { line } else { Line { end, next: end } };
                match self.quoted(text, start + indent, window)? {
                    Ok(closed) => {
                        (span, end) = (Span::Quoted(before..self.unquoted.len()), closed.end);
                        lines += closed.more_lines;
                        line = if closed.more_lines > 0 { closed.last_line } else { line };
                    }
                    Err(flaw) if self.quoting == Quoting::Strict => {
                        text.consume_lines(0, lines - 1);
                        return Err(text.here(flaw.error(text.line())));
                    }
                    Err(_) => self.unquoted.truncate(before),
                }
            }
            self.spans.push(span);
            start = end + 1;
        }
        Ok(Extent { len: line.next, lines })
    }

    /// Reads the field whose opening quote is at `start` into `unquoted`.
    fn quoted(
        &mut self,
        text: &mut Scanner<'_>,
        start: usize,
        mut line: Line,
    ) -> Result<Result<Closed, Flaw>> {
        let before = self.unquoted.len();
        let (mut read, mut more_lines) = (start, 0);
        let mut piece = [0; 256];
        self.csv.reset();
        let end = loop {
            let input = &text.unread()[read..line.next];
            let (result, taken, given) = self.csv.read_field(input, &mut piece);
            self.unquoted.extend_from_slice(&piece[..given]);
            read += taken;
            match result {
                ReadFieldResult::OutputFull if read < line.next => {}
                ReadFieldResult::Field { .. } => break (read - 1).min(line.end),
                _ if line.end == line.next => break read,
                _ => {
                    // A TSV line that lies wholly within the quotes but has a tab is a row.
                    let whole_row = more_lines > 0 && input.contains(&self.delimiter);
                    let hopeless = match self.quoting {
                        Quoting::Strict => read > Length::Value.limit(),
                        Quoting::WhereSound => whole_row || read > Self::TSV_LOOKAHEAD,
                    };
                    let next = if hopeless { None } else { text.line_at(line.next, Length::Row)? };
                    let Some(next) = next else { return Ok(Err(Flaw::Unclosed)) };
                    (line, more_lines) = (next, more_lines + 1);
                }
            }
        };
        let raw = &text.unread()[start..end];
        let padding = raw.iter().rev().take_while(|&&byte| is_space(byte)).count();
        let (raw, kept) = (&raw[..raw.len() - padding], self.unquoted.len() - padding);
        self.unquoted.truncate(kept);
        let quotes = |bytes| memchr::memchr_iter(b'"', bytes).count();
        let content = &self.unquoted[before..];
        Ok(if raw.ends_with(b"\"") && raw.len() == content.len() + quotes(content) + 2 {
            Ok(Closed { end, last_line: line, more_lines })
        } else if quotes(raw) == 2 * quotes(content) + 1 && end == line.next {
            Err(Flaw::Unclosed)
        } else {
            Err(Flaw::TextAfterQuote { more_lines })
        })
    }
}

fn is_space(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// A quoted field that is well formed.
struct Closed {
    end: usize,
    last_line: Line,
    more_lines: u64,
}

enum Flaw {
    Unclosed,
    TextAfterQuote { more_lines: u64 },
}

impl Flaw {
    fn error(self, line: u64) -> Error {
        let message = match self {
            Self::Unclosed => "unclosed quote".to_owned(),
            Self::TextAfterQuote { more_lines: 0 } => {
                "text follows the closing quote of a field".to_owned()
            }
            Self::TextAfterQuote { more_lines } => {
                format!(
                    "unclosed quote: the next one, on line {}, does not end a field",
                    line + more_lines
                )
            }
        };
        Error::input(message, "close the field with a quote, and write a quote within it as \"\"")
    }
}

pub struct Row<'a> {
    spans: &'a [Span],
    text: &'a [u8],
    unquoted: &'a [u8],
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub text: &'a [u8],
    pub quoted: bool,
}

impl<'a> Row<'a> {
    #[inline]
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub fn field(&self, index: usize) -> Option<Field<'a>> {
        Some(match self.spans.get(index)? {
            Span::Bare(range) => Field { text: &self.text[range.clone()], quoted: false },
            Span::Quoted(range) => Field { text: &self.unquoted[range.clone()], quoted: true },
        })
    }

    /// A field as the name of a column.
    pub fn name(&self, index: usize) -> &'a [u8] {
        self.field(index).map_or(&[], |field| trim(field.text))
    }

    /// Whether the row is nothing but separators. One `""` alone is the empty key.
    #[inline]
    pub fn is_blank(&self, reading: &Reading) -> bool {
        if matches!(self.field(0), Some(Field { text: [b'!'..=b'~', ..], .. })) {
            return false;
        }
        (0..self.len()).filter_map(|index| self.field(index)).all(|Field { text, quoted }| {
            match quoted {
                true => text.is_empty() && self.len() > 1,
                false if reading.verbatim => text.is_empty(),
                false => trim(text).is_empty(),
            }
        })
    }
}

impl<'a> Field<'a> {
    /// The field as a key or a value.
    #[inline]
    pub fn read(self, intake: &mut Intake<'_, '_>) -> &'a [u8] {
        if self.quoted {
            intake.count_unquoted();
            self.text
        } else {
            intake.trim(self.text)
        }
    }
}
