//! The input format of cdbmake: `+klen,dlen:key->data` and a newline, for any bytes.

use fks_options::message::Quoted;
use fks_options::{Diagnostic, Result};

use crate::limits::Length;
use crate::log::InputLog;
use crate::row::{FieldSpan, Form, RowBuffer};
use crate::stream::Scanner;

/// Room for a plus, two numbers of 20 digits, a comma and a colon.
const MAX_HEAD: usize = 43;

const HELP: &str = "each record is +klen,dlen:key->data on a line, with the lengths in bytes";

#[derive(Default)]
pub struct CdbReader {
    /// The length of the record that was given last, which is still unread.
    last: usize,
}

impl CdbReader {
    /// Reads the next record, and gives its line.
    pub fn next(
        &mut self,
        text: &mut Scanner<'_>,
        fields: &mut RowBuffer,
        log: &mut InputLog,
    ) -> Result<Option<u64>> {
        log.findings.is_unclosed = self.last > 0;
        text.consume(self.last);
        loop {
            text.fill(MAX_HEAD)?;
            match text.unread() {
                [] => return Ok(None),
                [b'\r' | b'\n', ..] => log.findings.is_unclosed = false,
                [b' ' | b'\t', ..] => {}
                _ => break,
            }
            text.consume(1);
        }
        self.last = record(text, fields).map_err(|error| text.here(error))?;
        Ok(Some(text.line()))
    }
}

/// Splits the record that `text` starts with, and gives its length.
fn record(text: &mut Scanner<'_>, fields: &mut RowBuffer) -> Result<usize> {
    let start = &text.unread()[..text.unread().len().min(MAX_HEAD)];
    let (key_len, value_len, head_len) = head(start).ok_or_else(|| {
        Diagnostic::input(format!("a record cannot start with {}", Quoted(start)), HELP)
            .add_help("for a compiled cdb file, use the output of `cdb -d`")
    })?;
    Length::Key.check(key_len)?;
    Length::Value.check(value_len)?;
    let len = head_len + key_len + "->".len() + value_len;
    text.fill(len + "\r\n".len())?;
    let Some((record, after)) = text.unread().split_at_checked(len) else {
        return Err(Diagnostic::input("the input ends within a record", HELP));
    };
    let (key, rest) = record[head_len..].split_at(key_len);
    if !rest.starts_with(b"->") {
        return Err(Diagnostic::input(format!("no -> follows the key {}", Quoted(key)), HELP));
    }
    let line_end = match after {
        [] => 0,
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => {
            let message =
                format!("the value of {} is not the {value_len} bytes stated", Quoted(key));
            return Err(Diagnostic::input(message, HELP));
        }
    };
    fields.clear();
    let parts = [head_len..head_len + key_len, len - value_len..len];
    fields
        .spans
        .extend(parts.map(|part| FieldSpan { form: Form::Counted, ..FieldSpan::bare(part) }));
    Ok(len + line_end)
}

/// Parses `+klen,dlen:`. Returns the two lengths, and the length of that text.
fn head(start: &[u8]) -> Option<(usize, usize, usize)> {
    let colon = memchr::memchr(b':', start)?;
    let (key, value) =
        std::str::from_utf8(&start[..colon]).ok()?.strip_prefix('+')?.split_once(',')?;
    let length = |digits: &str| {
        let valid = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
        valid.then(|| digits.parse().unwrap_or(usize::MAX))
    };
    Some((length(key)?, length(value)?, colon + 1))
}
