//! How a table is written, as far as the options leave that to its first rows.

use super::log::Log;
use super::stream::Scanner;
use crate::comments::{is_comment, uncommented_len};
use crate::limits::Length;
use crate::options::Reading;
use crate::text::{Quoted, words};
use crate::{Format, Quoting, Result};

const SAMPLE_ROWS: usize = 100;

/// A tie goes to the earlier, which is the less likely to be part of a field.
const CANDIDATES: [u8; 4] = [b'\t', b';', b',', b'|'];

#[derive(Clone, Copy)]
pub struct Dialect {
    pub format: Format,
    pub delimiter: u8,
    /// Whether nothing but the rows spoke for the delimiter.
    pub is_guessed: bool,
    /// Another delimiter that the rows speak for as well.
    pub rival: Option<u8>,
    pub quotes: Quotes,
    /// The commonest number of fields in a row.
    pub usual_width: usize,
}

/// What a quote at the start of a field means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quotes {
    /// CSV: it opens a quoted field, which must close.
    Strict,
    /// TSV: it opens a quoted field if that closes and leaves the table in shape, as when a
    /// spreadsheet wrote it. Otherwise it is an ordinary character.
    WhereSound,
    Ordinary,
    /// Nothing, for backslashes do that work.
    Backslash,
}

impl Dialect {
    /// Consumes a `sep=` line, and only looks at the rest.
    pub fn of(text: &mut Scanner<'_>, reading: &Reading, log: &mut Log) -> Result<Self> {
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
            Format::Csv | Format::Tsv => plain.delimited(text, reading, log),
            Format::Spaces => {
                let Sample(rows) = Sample::take(text, reading, quotes)?;
                let (_, usual_width) = commonest(rows.iter().map(|row| words(row).len()));
                Ok(Self { delimiter: b' ', usual_width, ..plain })
            }
            _ => Ok(plain),
        }
    }

    fn delimited(
        mut self,
        text: &mut Scanner<'_>,
        reading: &Reading,
        log: &mut Log,
    ) -> Result<Self> {
        self.quotes = match reading.quoting.unwrap_or_default() {
            Quoting::Auto if self.format == Format::Csv => Quotes::Strict,
            Quoting::Auto => Quotes::WhereSound,
            Quoting::None => Quotes::Ordinary,
            Quoting::Backslash => Quotes::Backslash,
        };
        let mut declared = None;
        if let Some(line) = text.line_at(0, Length::Row)? {
            declared = declared_delimiter(&text.unread()[..line.end]);
            if declared.is_some() {
                text.consume_lines(line.next, 1);
                log.skipped_lines += 1;
            }
        }
        let mut sample = Sample::take(text, reading, self.quotes)?;
        match reading.delimiter.map(|given| given as u8).or(declared) {
            Some(known) => self.delimiter = known,
            None if self.format == Format::Tsv => {}
            None => {
                (self.is_guessed, (self.delimiter, self.rival)) = (true, sample.guess_delimiter())
            }
        }
        let delimiter = self.delimiter;
        log.assume(format_args!("separator {}", Quoted(&[delimiter])));
        if self.quotes == Quotes::WhereSound && !sample.is_even(delimiter) {
            // Ragged lines may be even rows whose quoted fields span lines.
            let joined = Sample::take(text, reading, Quotes::Strict)?;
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

/// The first rows that have something in them, with quoted and escaped text left out.
struct Sample(Vec<Vec<u8>>);

impl Sample {
    fn take(text: &mut Scanner<'_>, reading: &Reading, quotes: Quotes) -> Result<Self> {
        let is_separator =
            |byte: u8| CANDIDATES.contains(&byte) || Some(byte.into()) == reading.delimiter;
        let (mut rows, mut row) = (Vec::new(), Vec::new());
        let mut quoted = false;
        for line in text.sample()?.split(|&byte| byte == b'\n' || byte == b'\r') {
            if !quoted && is_comment(line, reading) {
                continue;
            }
            if quotes == Quotes::Backslash && line == br"\." {
                break;
            }
            // In TSV, only quotes that pair up within a line are taken to hide anything.
            let honoured = quotes == Quotes::Strict
                || quotes == Quotes::WhereSound && width(line, b'"') % 2 == 1;
            let (mut can_open, mut escaped) = (true, false);
            for &byte in line {
                let toggles = honoured && byte == b'"' && (quoted || can_open);
                quoted ^= toggles;
                can_open = toggles || is_separator(byte) || can_open && byte == b' ';
                row.push(if quoted || escaped { b'"' } else { byte });
                escaped = quotes == Quotes::Backslash && byte == b'\\' && !escaped;
            }
            if quotes == Quotes::WhereSound {
                quoted = false;
                // Quotes that would hide every tab of a line are two stray ones.
                if !row.contains(&b'\t') {
                    line.clone_into(&mut row);
                }
            }
            if !quoted && !escaped {
                let mut row = std::mem::take(&mut row);
                row.truncate(uncommented_len(&row, reading));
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

    /// The separator that splits the first row, and most others alike. Failing the first row,
    /// which may be a title, it is one that splits most of the others. Then its rival, if any.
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

    /// Whether `mark` always stands as in a sentence or a number: before a space, or among digits.
    fn only_punctuates(&self, mark: u8) -> bool {
        let mut uses =
            self.0.iter().flat_map(|row| row.windows(3)).filter(|three| three[1] == mark);
        uses.all(|three| matches!(three, [_, _, b' '] | [b'0'..=b'9', _, b'0'..=b'9']))
    }
}

/// How often the commonest of `widths` comes, and that width: the larger of two as common.
fn commonest(widths: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut widths: Vec<_> = widths.collect();
    widths.sort_unstable();
    widths.chunk_by(usize::eq).map(|same| (same.len(), same[0])).max().unwrap_or((0, 1))
}

pub fn width(row: &[u8], delimiter: u8) -> usize {
    memchr::memchr_iter(delimiter, row).count() + 1
}
