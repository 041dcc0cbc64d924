//! Splitting one row of CSV or TSV into fields.
//!
//! The csv-core crate reads each quoted field. It accepts any quoting, so this module then checks
//! that the field was well formed.

use csv_core::ReadFieldResult;
use fks_options::{Diagnostic, Options, Quoting, Result, option, pass, phrase};

use crate::blanks::{is_blank, trim};
use crate::comments::{blanks_before, is_comment};
use crate::dialect::{Dialect, width};
use crate::limits;
use crate::limits::Length;
use crate::log::InputLog;
use crate::quotes::{QuoteTracker, Quotes};
use crate::row::{Extent, FieldSpan, Form, RowBuffer};
use crate::stream::{Line, Scanner, find};

/// How far a quoted field may reach.
#[derive(Clone, Copy, PartialEq, Eq)]
enum QuoteLimit {
    Anywhere,
    NextDelimiter,
}

pub struct Splitter {
    delimiter: u8,
    quotes: Quotes,
    usual_width: usize,
    csv: csv_core::Reader,
}

impl Splitter {
    /// A TSV field is not followed further than this in search of its closing quote.
    const TSV_LOOKAHEAD: usize = 1 << 20;

    pub fn new(Dialect { delimiter, quotes, usual_width, .. }: Dialect) -> Self {
        let csv = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
        Self { delimiter, quotes, usual_width, csv }
    }

    /// Splits the row that starts with `line`.
    #[inline(always)]
    pub fn split(
        &mut self,
        text: &mut Scanner<'_>,
        line: Line,
        fields: &mut RowBuffer,
        options: &Options,
        log: &mut InputLog,
    ) -> Result<()> {
        if options.inline_comments {
            return self.split_slowly(text, line, fields, options, log);
        }
        // The search runs past the end of the line, because whole 8-byte words are faster to search
        // than a remainder.
        let (bytes, mut start) = (text.unread(), 0);
        let words = |start: usize| {
            &bytes[start..bytes.len().min(start + (line.end - start).next_multiple_of(8))]
        };
        while let Some(at) = find::either(self.delimiter, b'"', words(start)).map(|at| start + at) {
            if at >= line.end {
                break;
            }
            if bytes[at] == b'"' || fields.spans.len() == limits::COLUMNS - 1 {
                return self.split_slowly(text, line, fields, options, log);
            }
            fields.spans.push(FieldSpan::bare(start..at));
            start = at + 1;
        }
        fields.spans.push(FieldSpan::bare(start..line.end));
        fields.extent = Extent { end: line.end, len: line.next, lines: 1 };
        Ok(())
    }

    /// The slow path, for a row that has quotes or may have an inline comment.
    ///
    /// In TSV, a quoted field may contain a tab or a line end only if the row would otherwise have
    /// the wrong number of columns.
    #[inline(never)]
    fn split_slowly(
        &mut self,
        text: &mut Scanner<'_>,
        line: Line,
        fields: &mut RowBuffer,
        options: &Options,
        log: &mut InputLog,
    ) -> Result<()> {
        let extent = self.split_fields(text, line, fields, options, QuoteLimit::Anywhere)?;
        fields.extent = extent;
        if self.quotes != Quotes::IfWellFormed || !fields.has_quotes {
            return Ok(());
        }
        let lines = text.unread()[..extent.end].split(|&byte| byte == b'\n' || byte == b'\r');
        let mut rows = lines.filter(|line| !trim(line).is_empty() && !is_comment(line, options));
        let fits_without_quotes = rows.all(|row| match width(row, self.delimiter) {
            fields if extent.lines == 1 => fields == self.usual_width,
            fields => fields >= self.usual_width,
        });
        if fits_without_quotes || fields.spans.len() < self.usual_width {
            let first = &mut log.findings.ambiguous_quote;
            *first = first.or((extent.lines > 1).then_some(text.line()));
            fields.extent =
                self.split_fields(text, line, fields, options, QuoteLimit::NextDelimiter)?;
        }
        Ok(())
    }

    fn split_fields(
        &mut self,
        text: &mut Scanner<'_>,
        line: Line,
        fields: &mut RowBuffer,
        options: &Options,
        limit: QuoteLimit,
    ) -> Result<Extent> {
        fields.clear();
        let mut line = self.uncommented(text, 0, line, QuoteTracker::new(self.quotes), options);
        fields.has_quotes = text.unread()[..line.end].contains(&b'"');
        let (mut start, mut lines) = (0, 1);
        while start <= line.end {
            let rest = &text.unread()[start..line.end];
            let mut end = start + memchr::memchr(self.delimiter, rest).unwrap_or(rest.len());
            let indent = match self.quotes {
                Quotes::Strict => {
                    rest[..end - start].iter().take_while(|&&byte| is_blank(byte)).count()
                }
                _ => 0,
            };
            let (mut span, before) = (FieldSpan::bare(start..end), fields.decoded.len());
            if rest.get(indent) == Some(&b'"') && self.quotes != Quotes::Ordinary {
                let window =
                    if limit == QuoteLimit::Anywhere { line } else { Line { end, next: end } };
                match self.read_quoted(
                    text,
                    start + indent,
                    window,
                    &mut fields.decoded,
                    options,
                )? {
                    Ok(closed) => {
                        (span.form, span.text) = (Form::Quoted, before..fields.decoded.len());
                        (end, lines) = (closed.end, lines + closed.more_lines);
                        line = if closed.more_lines > 0 { closed.last_line } else { line };
                    }
                    Err(error) if self.quotes == Quotes::Strict => {
                        text.consume_lines(0, lines - 1);
                        return Err(text.here(error.diagnostic(text.line())));
                    }
                    Err(_) => fields.decoded.truncate(before),
                }
            }
            fields.push(span).map_err(|error| text.here(error))?;
            start = end + 1;
        }
        let len = text.buffered_line(line.end).map_or(line.next, |whole| whole.next);
        Ok(Extent { end: line.end, len, lines })
    }

    /// Cuts `line` at an inline comment that is not inside quotes. The search begins at `start`,
    /// where `tracker` has the state of the quotes.
    fn uncommented(
        &self,
        text: &Scanner<'_>,
        start: usize,
        line: Line,
        mut tracker: QuoteTracker,
        options: &Options,
    ) -> Line {
        if !options.inline_comments {
            return line;
        }
        let bytes = &text.unread()[start..line.end];
        tracker.start_line(bytes);
        for (at, &byte) in bytes.iter().enumerate() {
            if !tracker.is_inside() && !is_blank(byte) {
                if let Some(end) = blanks_before(bytes, at, options) {
                    return Line { end: start + end, next: start + end };
                }
            }
            tracker.advance(byte, |byte| byte == self.delimiter);
        }
        line
    }

    /// Reads the field whose opening quote is at `start` into `unquoted`.
    fn read_quoted(
        &mut self,
        text: &mut Scanner<'_>,
        start: usize,
        mut line: Line,
        unquoted: &mut Vec<u8>,
        options: &Options,
    ) -> Result<Result<QuotedField, QuoteError>> {
        let before = unquoted.len();
        let (mut read, mut more_lines) = (start, 0);
        let mut piece = [0; 256];
        self.csv.reset();
        let end = loop {
            let input = &text.unread()[read..line.next];
            let (result, taken, given) = self.csv.read_field(input, &mut piece);
            unquoted.extend_from_slice(&piece[..given]);
            read += taken;
            match result {
                ReadFieldResult::OutputFull if read < line.next => {}
                ReadFieldResult::Field { .. } => break (read - 1).min(line.end),
                _ if line.end == line.next => break read,
                _ => {
                    // A TSV line that lies wholly within the quotes but has a tab is a row.
                    let whole_row = more_lines > 0 && input.contains(&self.delimiter);
                    let give_up = match self.quotes {
                        Quotes::Strict => read > Length::Value.limit(),
                        _ => whole_row || read > Self::TSV_LOOKAHEAD,
                    };
                    let next = if give_up { None } else { text.line_at(line.next, Length::Row)? };
                    let Some(next) = next else { return Ok(Err(QuoteError::Unclosed)) };
                    line = self.uncommented(
                        text,
                        line.next,
                        next,
                        QuoteTracker::inside(self.quotes),
                        options,
                    );
                    more_lines += 1;
                }
            }
        };
        let raw = &text.unread()[start..end];
        let padding = raw.iter().rev().take_while(|&&byte| is_blank(byte)).count();
        let (raw, kept) = (&raw[..raw.len() - padding], unquoted.len() - padding);
        unquoted.truncate(kept);
        let quotes = |bytes| memchr::memchr_iter(b'"', bytes).count();
        let content = &unquoted[before..];
        Ok(if raw.ends_with(b"\"") && raw.len() == content.len() + quotes(content) + 2 {
            Ok(QuotedField { end, last_line: line, more_lines })
        } else if quotes(raw) == 2 * quotes(content) + 1 && end == line.next {
            Err(QuoteError::Unclosed)
        } else {
            Err(QuoteError::TextAfterQuote { more_lines })
        })
    }
}

/// A quoted field that is well formed.
struct QuotedField {
    end: usize,
    last_line: Line,
    more_lines: u64,
}

enum QuoteError {
    Unclosed,
    TextAfterQuote { more_lines: u64 },
}

impl QuoteError {
    fn diagnostic(self, line: u64) -> Diagnostic {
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
        Diagnostic::input(
            message,
            "close the field with a quote, and write a quote within it as \"\"",
        )
        .add_help(phrase!(
            "if quotes are only characters here, {}",
            pass(option::QUOTING.is(Quoting::None))
        ))
    }
}
