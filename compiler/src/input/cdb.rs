//! The input format of cdbmake: `+klen,dlen:key->data` and a newline, for any bytes.

use super::Scanner;
use super::intake::{Contents, Intake};
use crate::entries::Origin;
use crate::limits::Length;
use crate::text::Quoted;
use crate::{Error, Result};

/// Room for a plus, two numbers of 20 digits, a comma and a colon.
const MAX_HEAD: usize = 43;

const HELP: &str = "each record is +klen,dlen:key->data on a line, with the lengths in bytes";

pub fn read(text: &mut Scanner<'_>, intake: &mut Intake<'_, '_>) -> Result<()> {
    intake.expect(Contents::KeysAndValues)?;
    let mut closed = true;
    loop {
        text.fill(MAX_HEAD)?;
        match text.unread() {
            [] => break,
            [b'\r' | b'\n', ..] => {
                text.consume(1);
                closed = true;
            }
            [b' ' | b'\t', ..] => text.consume(1),
            _ => {
                record(text, intake).map_err(|error| text.here(error))?;
                closed = false;
            }
        }
    }
    if !closed {
        intake.warn("does not end with an empty line, so it may have been cut short");
    }
    Ok(())
}

fn record(text: &mut Scanner<'_>, intake: &mut Intake<'_, '_>) -> Result<()> {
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
    let Some(value) = rest.strip_prefix(b"->") else {
        return Err(Error::input(format!("no -> follows the key {}", Quoted(key)), HELP));
    };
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
    intake.push(key, value, Origin::new(text.line(), false))?;
    text.consume(len + line_end);
    Ok(())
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
