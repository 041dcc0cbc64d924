//! Splitting the text that PostgreSQL's `COPY` and MySQL's `INTO OUTFILE` write, in which a
//! backslash escapes the next character.

use fks_options::{Options, Result};

use crate::blanks::is_blank;
use crate::comments::blanks_before;
use crate::dialect::Dialect;
use crate::limits::Length;
use crate::log::InputLog;
use crate::row::{Extent, FieldSpan, Form, RowBuffer};
use crate::stream::{Line, Scanner};

/// Whether `line` is `\.`, after which PostgreSQL reads no more.
pub fn ends_data(text: &mut Scanner<'_>, line: Line, log: &mut InputLog) -> Result<bool> {
    if &text.unread()[..line.end] != br"\." {
        return Ok(false);
    }
    let number = text.line();
    text.consume_lines(line.next, 1);
    log.findings.early_end = (!text.sample()?.trim_ascii().is_empty()).then_some(number);
    Ok(true)
}

/// Splits the row that starts with `line`. MySQL escapes a line end by putting a backslash before
/// it, so the row may go on in the next.
pub fn split(
    text: &mut Scanner<'_>,
    mut line: Line,
    fields: &mut RowBuffer,
    dialect: Dialect,
    options: &Options,
) -> Result<Extent> {
    let (mut at, mut lines) = (0, 1);
    // Only in a table of one column could an empty line be a row.
    let is_row = line.end > 0 || options.verbatim && dialect.usual_width == 1;
    while is_row && at <= line.end {
        let (written, start) = (at, fields.decoded.len());
        while at < line.end {
            let input = &text.unread()[..line.end];
            let starts_blanks = is_blank(input[at]) && (at == 0 || !is_blank(input[at - 1]));
            if options.inline_comments && starts_blanks {
                let after = at + input[at..].iter().take_while(|&&byte| is_blank(byte)).count();
                line.end = blanks_before(input, after, options).unwrap_or(line.end);
            }
            match text.unread()[at..line.end] {
                [] => break,
                [byte, ..] if byte == dialect.delimiter => break,
                [b'\\'] => {
                    let end = line.end;
                    let Some(next) = text.line_at(line.next, Length::Row)? else {
                        fields.decoded.push(b'\\');
                        at = end;
                        break;
                    };
                    fields.decoded.extend_from_slice(&text.unread()[end..line.next]);
                    (at, line, lines) = (line.next, next, lines + 1);
                }
                [b'\\', ref rest @ ..] => {
                    let (byte, len) = unescape(rest);
                    fields.decoded.push(byte);
                    at += 1 + len;
                }
                [byte, ..] => {
                    fields.decoded.push(byte);
                    at += 1;
                }
            }
        }
        let form = if &text.unread()[written..at] == br"\N" { Form::Absent } else { Form::Decoded };
        let span = FieldSpan { form, text: start..fields.decoded.len(), written };
        fields.push(span).map_err(|error| text.here(error))?;
        at += 1;
    }
    Ok(Extent { end: line.end, len: line.next, lines })
}

/// Decodes the escape sequence at the start of `text`, which follows a backslash. Returns its byte,
/// and its length in `text`.
fn unescape(text: &[u8]) -> (u8, usize) {
    let number = |skip: usize, radix: u8, most: usize| {
        let digits = text[skip..].iter().take(most);
        let digits = digits.map_while(|&digit| char::from(digit).to_digit(radix.into()));
        digits.fold((0_u8, skip), |(sum, len), digit| {
            (sum.wrapping_mul(radix) | digit as u8, len + 1)
        })
    };
    match text {
        // MySQL writes a NUL as `\0`, even before digits. PostgreSQL accepts octal escapes but
        // never writes them.
        [b'0', ..] => (0, 1),
        [b'1'..=b'7', ..] => number(0, 8, 3),
        [b'x', digit, ..] if digit.is_ascii_hexdigit() => number(1, 16, 2),
        [b'b', ..] => (0x08, 1),
        [b't', ..] => (b'\t', 1),
        [b'n', ..] => (b'\n', 1),
        [b'v', ..] => (0x0B, 1),
        [b'f', ..] => (0x0C, 1),
        [b'r', ..] => (b'\r', 1),
        [b'Z', ..] => (0x1A, 1),
        _ => (text[0], 1),
    }
}
