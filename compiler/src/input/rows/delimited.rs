//! CSV and TSV: splitting one row into fields.
//!
//! csv-core reads each quoted field. It accepts anything, so what it read is then checked here.

use csv_core::ReadFieldResult;

use crate::comments::{blanks_before, is_comment};
use crate::input::dialect::{Dialect, Quotes, width};
use crate::input::log::Log;
use crate::input::row::{Extent, Fields, Form, Span};
use crate::input::stream::{Line, Scanner, find};
use crate::limits::{self, Length};
use crate::options::Reading;
use crate::text::{is_blank, trim};
use crate::{Error, Result};

/// How far a quoted field may reach.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Anywhere,
    NextDelimiter,
}

/// Where a line starts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Row,
    Quotes,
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
        fields: &mut Fields,
        reading: &Reading,
        log: &mut Log,
    ) -> Result<()> {
        if reading.inline_comments {
            return self.split_with_care(text, line, fields, reading, log);
        }
        // The search runs on past the line's end, as whole words are quicker than a remainder.
        let (bytes, mut start) = (text.unread(), 0);
        let words = |start: usize| {
            &bytes[start..bytes.len().min(start + (line.end - start).next_multiple_of(8))]
        };
        while let Some(at) = find::either(self.delimiter, b'"', words(start)).map(|at| start + at) {
            if at >= line.end {
                break;
            }
            if bytes[at] == b'"' || fields.spans.len() == limits::COLUMNS - 1 {
                return self.split_with_care(text, line, fields, reading, log);
            }
            fields.spans.push(Span::bare(start..at));
            start = at + 1;
        }
        fields.spans.push(Span::bare(start..line.end));
        fields.extent = Extent { end: line.end, len: line.next, lines: 1 };
        Ok(())
    }

    #[inline(never)]
    fn split_with_care(
        &mut self,
        text: &mut Scanner<'_>,
        line: Line,
        fields: &mut Fields,
        reading: &Reading,
        log: &mut Log,
    ) -> Result<()> {
        let extent = self.fields(text, line, fields, reading, Reach::Anywhere)?;
        fields.extent = extent;
        if self.quotes != Quotes::WhereSound || !fields.has_quotes {
            return Ok(());
        }
        let lines = text.unread()[..extent.end].split(|&byte| byte == b'\n' || byte == b'\r');
        let mut rows = lines.filter(|line| !trim(line).is_empty() && !is_comment(line, reading));
        let sound_without_quotes = rows.all(|row| match width(row, self.delimiter) {
            fields if extent.lines == 1 => fields == self.usual_width,
            fields => fields >= self.usual_width,
        });
        if sound_without_quotes || fields.spans.len() < self.usual_width {
            let doubtful = &mut log.oddities.doubtful_quote;
            *doubtful = doubtful.or((extent.lines > 1).then_some(text.line()));
            fields.extent = self.fields(text, line, fields, reading, Reach::NextDelimiter)?;
        }
        Ok(())
    }

    fn fields(
        &mut self,
        text: &mut Scanner<'_>,
        line: Line,
        fields: &mut Fields,
        reading: &Reading,
        reach: Reach,
    ) -> Result<Extent> {
        fields.clear();
        let mut line = self.uncommented(text, 0, line, Within::Row, reading);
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
            let (mut span, before) = (Span::bare(start..end), fields.decoded.len());
            if rest.get(indent) == Some(&b'"') && self.quotes != Quotes::Ordinary {
                let window = if reach == Reach::Anywhere { line } else { Line { end, next: end } };
                match self.quoted(text, start + indent, window, &mut fields.decoded, reading)? {
                    Ok(closed) => {
                        (span.form, span.text) = (Form::Quoted, before..fields.decoded.len());
                        (end, lines) = (closed.end, lines + closed.more_lines);
                        line = if closed.more_lines > 0 { closed.last_line } else { line };
                    }
                    Err(flaw) if self.quotes == Quotes::Strict => {
                        text.consume_lines(0, lines - 1);
                        return Err(text.here(flaw.error(text.line())));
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

    /// The line from `start` on, as if the input ended at an inline comment that no quotes hide.
    fn uncommented(
        &self,
        text: &Scanner<'_>,
        start: usize,
        line: Line,
        within: Within,
        reading: &Reading,
    ) -> Line {
        if !reading.inline_comments {
            return line;
        }
        let bytes = &text.unread()[start..line.end];
        let honoured = self.quotes == Quotes::Strict
            || self.quotes == Quotes::WhereSound
                && (within == Within::Quotes || width(bytes, b'"') > 2);
        let (mut quoted, mut can_open) = (within == Within::Quotes, true);
        for (at, &byte) in bytes.iter().enumerate() {
            if let Some(end) =
                (!quoted && !is_blank(byte)).then(|| blanks_before(bytes, at, reading)).flatten()
            {
                return Line { end: start + end, next: start + end };
            }
            let toggles = honoured && byte == b'"' && (quoted || can_open);
            quoted ^= toggles;
            can_open = toggles || byte == self.delimiter || can_open && byte == b' ';
        }
        line
    }

    /// Reads the field whose opening quote is at `start` into `unquoted`.
    fn quoted(
        &mut self,
        text: &mut Scanner<'_>,
        start: usize,
        mut line: Line,
        unquoted: &mut Vec<u8>,
        reading: &Reading,
    ) -> Result<Result<Closed, Flaw>> {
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
                    let hopeless = match self.quotes {
                        Quotes::Strict => read > Length::Value.limit(),
                        _ => whole_row || read > Self::TSV_LOOKAHEAD,
                    };
                    let next = if hopeless { None } else { text.line_at(line.next, Length::Row)? };
                    let Some(next) = next else { return Ok(Err(Flaw::Unclosed)) };
                    line = self.uncommented(text, line.next, next, Within::Quotes, reading);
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
            Ok(Closed { end, last_line: line, more_lines })
        } else if quotes(raw) == 2 * quotes(content) + 1 && end == line.next {
            Err(Flaw::Unclosed)
        } else {
            Err(Flaw::TextAfterQuote { more_lines })
        })
    }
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
        let help = "close the field with a quote, and write a quote within it as \"\"; \
                    if quotes are only characters here, pass --quoting none";
        Error::input(message, help)
    }
}
