//! The input format of cdbmake: `+klen,dlen:key->data` and a newline, for any bytes.

use crate::input::log::Log;
use crate::input::row::{Fields, Form, Span};
use crate::input::stream::Scanner;
use crate::limits::Length;
use crate::text::Quoted;
use crate::{Error, Result};

/// Room for a plus, two numbers of 20 digits, a comma and a colon.
const MAX_HEAD: usize = 43;

const HELP: &str = "each record is +klen,dlen:key->data on a line, with the lengths in bytes";

#[derive(Default)]
pub struct Records {
    /// The length of the record that was given last, which is still unread.
    last: usize,
}

impl Records {
    /// Reads the next record, and gives its line.
    pub fn next(
        &mut self,
        text: &mut Scanner<'_>,
        fields: &mut Fields,
        log: &mut Log,
    ) -> Result<Option<u64>> {
        log.oddities.is_unclosed = self.last > 0;
        text.consume(self.last);
        loop {
            text.fill(MAX_HEAD)?;
            match text.unread() {
                [] => return Ok(None),
                [b'\r' | b'\n', ..] => log.oddities.is_unclosed = false,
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
fn record(text: &mut Scanner<'_>, fields: &mut Fields) -> Result<usize> {
    let start = &text.unread()[..text.unread().len().min(MAX_HEAD)];
    let (key_len, value_len, head_len) = head(start).ok_or_else(|| {
        Error::input(format!("a record cannot start with {}", Quoted(start)), HELP)
            .help(format_args!("{HELP}; for a compiled cdb file, use the output of `cdb -d`"))
    })?;
    Length::Key.check(key_len)?;
    Length::Value.check(value_len)?;
    let len = head_len + key_len + "->".len() + value_len;
    text.fill(len + "\r\n".len())?;
    let Some((record, after)) = text.unread().split_at_checked(len) else {
        return Err(Error::input("the input ends within a record", HELP));
    };
    let (key, rest) = record[head_len..].split_at(key_len);
    if !rest.starts_with(b"->") {
        return Err(Error::input(format!("no -> follows the key {}", Quoted(key)), HELP));
    }
    let line_end = match after {
        [] => 0,
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => {
            let message =
                format!("the value of {} is not the {value_len} bytes stated", Quoted(key));
            return Err(Error::input(message, HELP));
        }
    };
    fields.clear();
    let parts = [head_len..head_len + key_len, len - value_len..len];
    fields.spans.extend(parts.map(|part| Span { form: Form::Counted, ..Span::bare(part) }));
    Ok(len + line_end)
}

/// The two lengths in `+klen,dlen:`, and its own.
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
