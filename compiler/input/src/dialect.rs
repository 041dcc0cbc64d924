//! Working out how a table is written. Whatever the options do not say is guessed from the first
//! rows.

use fks_options::message::Quoted;
use fks_options::{Format, Options, Quoting, Result};

use crate::blanks::words;
use crate::comments::{is_comment, uncommented_len};
use crate::limits::Length;
use crate::log::InputLog;
use crate::quotes::{QuoteTracker, Quotes};
use crate::stream::Scanner;

const SAMPLE_ROWS: usize = 100;

/// The separators that are guessed. A tie goes to the earlier one, which is less likely to occur
/// within a field.
const CANDIDATES: [u8; 4] = [b'\t', b';', b',', b'|'];

/// How the rows of an input are written.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    /// The format.
    pub format: Format,
    /// The byte between fields.
    pub delimiter: u8,
    /// Whether the delimiter was guessed from the rows.
    pub is_guessed: bool,
    /// Another delimiter that fits the rows just as well.
    pub rival: Option<u8>,
    /// What a quote means.
    pub quotes: Quotes,
    /// The commonest number of fields in a row.
    pub usual_width: usize,
}

impl Dialect {
    /// Works out the dialect of `text`. It consumes a spreadsheet's `sep=` line, and only looks
    /// ahead at the rest.
    pub(crate) fn of(
        text: &mut Scanner<'_>,
        options: &Options,
        log: &mut InputLog,
    ) -> Result<Self> {
        let (format, quotes) = (log.format, Quotes::Ordinary);
        let plain = Self {
            format,
            delimiter: b'\t',
            is_guessed: false,
            rival: None,
            quotes,
            usual_width: 1,
        };
        match format {
            Format::Csv | Format::Tsv => plain.delimited(text, options, log),
            Format::Spaces => {
                let Sample(rows) = Sample::take(text, options, quotes)?;
                let (_, usual_width) = commonest(rows.iter().map(|row| words(row).len()));
                Ok(Self { delimiter: b' ', usual_width, ..plain })
            }
            _ => Ok(plain),
        }
    }

    fn delimited(
        mut self,
        text: &mut Scanner<'_>,
        options: &Options,
        log: &mut InputLog,
    ) -> Result<Self> {
        self.quotes = match options.quoting.unwrap_or_default() {
            Quoting::None => Quotes::Ordinary,
            Quoting::Backslash => Quotes::Backslash,
            _ if self.format == Format::Csv => Quotes::Strict,
            _ => Quotes::IfWellFormed,
        };
        let mut declared = None;
        if let Some(line) = text.line_at(0, Length::Row)? {
            declared = declared_delimiter(&text.unread()[..line.end]);
            if declared.is_some() {
                text.consume_lines(line.next, 1);
                log.skipped_lines += 1;
            }
        }
        let mut sample = Sample::take(text, options, self.quotes)?;
        match options.delimiter.map(|given| given as u8).or(declared) {
            Some(known) => self.delimiter = known,
            None if self.format == Format::Tsv => {}
            None => {
                (self.is_guessed, (self.delimiter, self.rival)) = (true, sample.guess_delimiter())
            }
        }
        let delimiter = self.delimiter;
        log.assume(format_args!("separator {}", Quoted(&[delimiter])));
        if self.quotes == Quotes::IfWellFormed && !sample.is_even(delimiter) {
            // Lines with different numbers of fields may be regular rows whose quoted fields span
            // lines.
            let joined = Sample::take(text, options, Quotes::Strict)?;
            if joined.is_even(delimiter)
                && joined.agreement(delimiter).1 > sample.agreement(delimiter).1
            {
                sample = joined;
            }
        }
        Ok(Self { usual_width: sample.agreement(delimiter).1, ..self })
    }
}

/// The delimiter that `line` gives, if it is a spreadsheet's `sep=;`.
pub fn declared_delimiter(line: &[u8]) -> Option<u8> {
    let (&[s, e, p, b'=', delimiter] | &[b'"', s, e, p, b'=', delimiter, b'"']) = line else {
        return None;
    };
    ([s, e, p].eq_ignore_ascii_case(b"sep") && delimiter.is_ascii() && delimiter != b'"')
        .then_some(delimiter)
}

/// The first rows that are not blank. Quoted and escaped text is masked, so it contains no
/// separators.
struct Sample(Vec<Vec<u8>>);

impl Sample {
    fn take(text: &mut Scanner<'_>, options: &Options, quotes: Quotes) -> Result<Self> {
        let is_separator =
            |byte: u8| CANDIDATES.contains(&byte) || Some(byte.into()) == options.delimiter;
        let (mut rows, mut row) = (Vec::new(), Vec::new());
        let mut tracker = QuoteTracker::new(quotes);
        for line in text.sample()?.split(|&byte| byte == b'\n' || byte == b'\r') {
            if !tracker.is_inside() && is_comment(line, options) {
                continue;
            }
            if quotes == Quotes::Backslash && line == br"\." {
                break;
            }
            tracker.start_line(line);
            let mut escaped = false;
            for &byte in line {
                tracker.advance(byte, is_separator);
                row.push(if tracker.is_inside() || escaped { b'"' } else { byte });
                escaped = quotes == Quotes::Backslash && byte == b'\\' && !escaped;
            }
            if quotes == Quotes::IfWellFormed {
                tracker = QuoteTracker::new(quotes);
                // If the quotes would hide every tab in the line, they are more likely two ordinary
                // characters.
                if !row.contains(&b'\t') {
                    line.clone_into(&mut row);
                }
            }
            if !tracker.is_inside() && !escaped {
                let mut row = std::mem::take(&mut row);
                row.truncate(uncommented_len(&row, options));
                rows.extend(
                    row.iter().any(|&byte| byte != b' ' && !is_separator(byte)).then_some(row),
                );
            }
            if rows.len() == SAMPLE_ROWS {
                break;
            }
        }
        Ok(Self(rows))
    }

    /// Whether every row has the same number of fields.
    fn is_even(&self, delimiter: u8) -> bool {
        self.agreement(delimiter).0 == self.0.len()
    }

    /// How many rows have the usual width, and that width.
    fn agreement(&self, delimiter: u8) -> (usize, usize) {
        commonest(self.0.iter().map(|row| width(row, delimiter)))
    }

    /// Returns the likeliest separator, and its rival if it has one. The best separator splits the
    /// first row and gives most other rows the same width. The first row may be a title, so the
    /// next best is one that gives most rows some common width.
    fn guess_delimiter(&self) -> (u8, Option<u8>) {
        let score = |delimiter| {
            let first = self.0.first().map_or(1, |row| width(row, delimiter));
            let like_first = self.0.iter().filter(|row| width(row, delimiter) == first).count();
            let like_first = if first > 1 { like_first } else { 0 };
            let (rows, usual) = self.agreement(delimiter);
            let like_usual = if usual > 1 { rows } else { 0 };
            (like_first * 2 > self.0.len(), like_first.max(like_usual), first)
        };
        let best =
            CANDIDATES.into_iter().rev().max_by_key(|&candidate| score(candidate)).unwrap_or(b',');
        let (_, rows, _) = score(best);
        if rows == 0 {
            return (b',', None);
        }
        let fits_as_well = |other| score(other).0 && score(other).1 == rows;
        let is_likelier = |other| {
            self.0.iter().all(|row| row.contains(&other))
                && self.only_punctuates(best)
                && !self.only_punctuates(other)
        };
        let mut others = CANDIDATES.into_iter().filter(|&other| other != best);
        (best, others.find(|&other| fits_as_well(other) || is_likelier(other)))
    }

    /// Whether `mark` is only ever used as punctuation: before a space, or between digits.
    fn only_punctuates(&self, mark: u8) -> bool {
        let mut uses =
            self.0.iter().flat_map(|row| row.windows(3)).filter(|three| three[1] == mark);
        uses.all(|three| matches!(three, [_, _, b' '] | [b'0'..=b'9', _, b'0'..=b'9']))
    }
}

/// Returns how often the most common of `widths` occurs, and that width. A tie goes to the larger
/// width.
fn commonest(widths: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut widths: Vec<_> = widths.collect();
    widths.sort_unstable();
    widths.chunk_by(usize::eq).map(|same| (same.len(), same[0])).max().unwrap_or((0, 1))
}

/// The number of fields in `row`, if no quote hides a delimiter.
pub fn width(row: &[u8], delimiter: u8) -> usize {
    memchr::memchr_iter(delimiter, row).count() + 1
}
