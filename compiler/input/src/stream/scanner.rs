//! A buffer over a stream of text, in which lines can be examined before they are consumed.

use std::io::{self, Read};

use fks_options::{Diagnostic, Result, option, phrase};

use super::find;
use super::unpack::read_error;
use crate::limits::Length;

/// The least free space in the buffer for one read.
const READ_LEN: usize = 1 << 16;

/// How many bytes of an input are examined to guess its dialect.
pub const SAMPLE_BYTES: usize = 1 << 16;

/// What a CR is when no LF follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CarriageReturn {
    /// It ends a line.
    EndsLine,
    /// It ends a line at once, without waiting to see whether an LF follows. An LF that does follow
    /// is dropped.
    EndsLineAtOnce,
    /// It is an ordinary character.
    Character,
}

/// A buffered reader of lines.
#[allow(missing_debug_implementations)]
pub struct Scanner<'a> {
    reader: Box<dyn Read + 'a>,
    name: String,
    /// The unread bytes are `buffer[start..end]`.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    at_end: bool,
    /// The number of the line that the unread bytes start in, from 1.
    line: u64,
    /// Whether the last byte that `consume` took was a CR, which an LF would belong to.
    after_cr: bool,
    /// What a CR means when no LF follows it.
    pub lone_cr: CarriageReturn,
}

/// A line, as offsets into the unread bytes. It ends with LF, CRLF, CR or the input.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// Where its text ends.
    pub end: usize,
    /// Where the next line starts.
    pub next: usize,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(reader: Box<dyn Read + 'a>, name: &str) -> Self {
        let (name, buffer) = (name.to_owned(), Vec::new());
        let (after_cr, lone_cr) = (false, CarriageReturn::EndsLine);
        Self { reader, name, buffer, start: 0, end: 0, at_end: false, line: 1, after_cr, lone_cr }
    }

    /// The bytes that have been read from the input and not yet consumed.
    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// The number of the line that the unread bytes start in.
    #[inline]
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Whether the unread bytes are all that is left.
    #[inline]
    pub fn at_end(&self) -> bool {
        self.at_end
    }

    /// Adds the current line to `error` as its place.
    pub fn here(&self, error: Diagnostic) -> Diagnostic {
        self.at(self.line, error)
    }

    pub(crate) fn at(&self, line: u64, error: Diagnostic) -> Diagnostic {
        error.on_line(line, &self.name)
    }

    /// Consumes `len` bytes that are known to be `lines` whole lines.
    #[inline]
    pub fn consume_lines(&mut self, len: usize, lines: u64) {
        self.start += len;
        self.line += lines;
    }

    /// Consumes `len` bytes, and counts the line ends in them.
    pub fn consume(&mut self, len: usize) {
        self.line = self.line_after(len);
        self.after_cr = self.unread()[..len].last().map_or(self.after_cr, |&last| last == b'\r');
        self.start += len;
    }

    /// The number of the line that the next `len` bytes end in.
    pub fn line_after(&self, len: usize) -> u64 {
        let (mut line, mut after_cr) = (self.line, self.after_cr);
        for &byte in &self.unread()[..len] {
            line += u64::from(byte == b'\r' || byte == b'\n' && !after_cr);
            after_cr = byte == b'\r';
        }
        line
    }

    /// The line that starts `offset` bytes into the unread ones, unless the input ends there.
    #[inline]
    pub fn line_at(&mut self, offset: usize, limit: Length) -> Result<Option<Line>> {
        match self.buffered_line(offset) {
            Some(line) => Ok(Some(line)),
            None => self.read_line(offset, limit),
        }
    }

    /// The line that continues at `offset`, if all of it is already in the buffer.
    #[inline(always)]
    pub fn buffered_line(&self, offset: usize) -> Option<Line> {
        let unread = self.unread();
        let other = if self.lone_cr == CarriageReturn::Character { b'\n' } else { b'\r' };
        let Some(end) = find::either(b'\n', other, &unread[offset..]).map(|found| offset + found)
        else {
            let end = unread.len();
            return (self.at_end && offset < end).then_some(Line { end, next: end });
        };
        match unread[end..] {
            [b'\r', b'\n', ..] => Some(Line { end, next: end + 2 }),
            [b'\r'] if !self.at_end && self.lone_cr == CarriageReturn::EndsLine => None,
            _ if other == b'\n' && unread[offset..end].ends_with(b"\r") => {
                Some(Line { end: end - 1, next: end + 1 })
            }
            _ => Some(Line { end, next: end + 1 }),
        }
    }

    #[cold]
    fn read_line(&mut self, offset: usize, limit: Length) -> Result<Option<Line>> {
        while !self.at_end {
            // Only the last byte of what has been searched can be part of the line's end.
            let searched = self.unread().len().saturating_sub(1).max(offset);
            limit.check(searched).map_err(|error| self.here(error))?;
            self.read_more()?;
            if let Some(line) = self.buffered_line(searched) {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// The start of what is unread, up to `SAMPLE_BYTES`.
    pub fn sample(&mut self) -> Result<&[u8]> {
        self.fill(SAMPLE_BYTES)?;
        Ok(&self.unread()[..self.unread().len().min(SAMPLE_BYTES)])
    }

    /// Makes a lone CR a character, if most of the first lines end with an LF.
    pub fn keep_stray_returns(&mut self) -> Result<()> {
        let sample = self.sample()?;
        let lone =
            memchr::memchr_iter(b'\r', sample).filter(|at| sample.get(at + 1) != Some(&b'\n'));
        if lone.count() < memchr::memchr_iter(b'\n', sample).count().max(1) {
            self.lone_cr = CarriageReturn::Character;
        }
        Ok(())
    }

    /// Makes a lone CR a character, unless it seems to be the only line end that there is. This
    /// reads no further than the first LF.
    pub fn end_lines_as_grep_does(&mut self) -> Result<()> {
        let has =
            |text: &Self, byte| text.unread().iter().take(SAMPLE_BYTES).any(|&one| one == byte);
        while !has(self, b'\n') && self.unread().len() < SAMPLE_BYTES && !self.at_end {
            self.read_more()?;
        }
        if has(self, b'\n') || !has(self, b'\r') {
            self.lone_cr = CarriageReturn::Character;
        }
        Ok(())
    }

    /// Reads until `len` bytes are unread, or the input ends.
    pub fn fill(&mut self, len: usize) -> Result<()> {
        while self.unread().len() < len && !self.at_end {
            self.read_more()?;
        }
        Ok(())
    }

    fn read_more(&mut self) -> Result<()> {
        let may_owe_lf = self.lone_cr == CarriageReturn::EndsLineAtOnce
            && self.unread().is_empty()
            && self.buffer[..self.end].ends_with(b"\r");
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.buffer.len() < self.end + READ_LEN {
            self.buffer.resize(self.end + 2 * READ_LEN, 0);
        }
        match self.reader.read(&mut self.buffer[self.end..]) {
            Ok(0) => self.at_end = true,
            Ok(read) => {
                self.start += usize::from(may_owe_lf && self.buffer[0] == b'\n');
                self.end += read;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                self.consume(self.unread().len());
                return Err(self.here(Diagnostic::input(
                    error,
                    phrase!("give its real encoding with {}", option::ENCODING),
                )));
            }
            Err(error) => return Err(read_error(&self.name, error)),
        }
        Ok(())
    }
}
