//! Buffering the rows that are printed, and writing them in the encoding of the input.

use std::io::Write;

use fks_input::stream::Encoding;
use fks_options::{Diagnostic, Result};

/// The buffer is written once it has this many bytes.
const FULL_BYTES: usize = 256 << 10;

pub struct RowWriter<W> {
    pub out: W,
    pub ready: Vec<u8>,
    /// The encoding of the first input. Its byte-order mark is written once.
    pub encoding: Option<Encoding>,
    pub rows: u64,
}

impl<W: Write> RowWriter<W> {
    /// Ends the last line, if its input did not.
    #[inline]
    pub fn end_line(&mut self) -> Result<()> {
        if !matches!(self.ready.last(), Some(b'\n' | b'\r')) {
            self.ready.push(b'\n');
        }
        // Values can be far longer than their rows, so the output needs a limit of its own.
        if self.ready.len() < FULL_BYTES { Ok(()) } else { self.write() }
    }

    pub fn write(&mut self) -> Result<()> {
        let Some(encoding) = self.encoding.as_mut().filter(|_| !self.ready.is_empty()) else {
            return Ok(());
        };
        if std::mem::take(&mut encoding.has_mark) {
            self.ready.splice(0..0, "\u{FEFF}".bytes());
        }
        let written = match encoding.encode(&self.ready) {
            Some(bytes) => (self.out.write_all(&bytes).and_then(|()| self.out.flush()))
                .map_err(|error| Diagnostic::io("write the rows", error)),
            None => Err(Diagnostic::input(
                "a value cannot be written in the encoding of the rows",
                "convert the rows to UTF-8 first, as iconv does, and leave out --encoding",
            )),
        };
        self.ready.clear();
        written
    }
}
