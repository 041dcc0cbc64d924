//! The second section of a gperf input: one keyword on each line, and then its attributes.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use fks_construct::MAX_KEY_BYTES;
use fks_options::message::{Mebibytes, Quoted};
use fks_options::{Diagnostic, ErrorKind, Result};

use super::options::Options;
use super::sections::{Line, Origin};
use crate::keys::check_size;

pub struct Keyword<'a> {
    pub text: Vec<u8>,
    /// The initialisers of the struct's other fields. They are C, and are copied unread.
    pub attributes: &'a [u8],
    pub line: Line<'a>,
    /// Whether an earlier line has the same keyword.
    pub is_repeat: bool,
}

/// Reads the keywords. They keep their order, except that repeats follow the first occurrence.
pub fn read<'a>(
    lines: &[Line<'a>],
    origin: Origin<'_>,
    options: &Options,
) -> Result<Vec<Keyword<'a>>> {
    let delimiters = options.delimiters.as_ref().map_or(&b","[..], |list| &list.0);
    let (mut first_lines, mut keywords) = (HashMap::new(), Vec::new());
    let lines = lines.iter().filter(|line| !line.text.starts_with(b"#"));
    check_size(lines.clone().count())?;
    for &line in lines {
        let (text, attributes) = split(line, delimiters)?;
        let folded = if options.ignore_case { text.to_ascii_lowercase() } else { text.clone() };
        let first_line = match first_lines.entry(folded) {
            Entry::Vacant(vacant) => *vacant.insert(line.number),
            Entry::Occupied(first) if options.duplicates => *first.get(),
            Entry::Occupied(first) => return Err(duplicate(&text, *first.get(), line)),
        };
        let is_repeat = first_line != line.number;
        keywords.push((first_line, Keyword { text, attributes, line, is_repeat }));
    }
    if keywords.is_empty() {
        let message = format!("{} has no keywords", origin.name());
        return Err(Diagnostic::input(message, "put one on each line, after the first %% if any"));
    }
    keywords.sort_by_key(|&(first_line, _)| first_line);
    Ok(keywords.into_iter().map(|(_, keyword)| keyword).collect())
}

fn duplicate(keyword: &[u8], first_line: u64, again: Line<'_>) -> Diagnostic {
    let message = format!("duplicate keyword {}", Quoted(keyword));
    Diagnostic::new(ErrorKind::Duplicate, message, "remove one, or keep both with --duplicates").at(
        format!(
            "first on line {first_line} of {}, again on line {}",
            again.origin.name(),
            again.number
        ),
    )
}

/// Divides a line into its keyword and its attributes.
fn split<'a>(line: Line<'a>, delimiters: &[u8]) -> Result<(Vec<u8>, &'a [u8])> {
    let (keyword, rest) = match line.text {
        text if text.contains(&b'\r') => {
            let help = "end the lines with LF or CRLF; in a keyword, write \\r inside quotes";
            return Err(line.error("a carriage return is in the middle of the line", help));
        }
        [b'%', ..] => {
            let help = "move a declaration before the first %%, and put a keyword in quotes";
            return Err(line.error("a line in the list of keywords starts with %", help));
        }
        [b'"', quoted @ ..] => {
            unquote(quoted).map_err(|(message, help)| line.error(message, help))?
        }
        text if text.contains(&0) => {
            let help =
                "save the file as UTF-8, uncompressed; in a keyword, write \\0 inside quotes";
            return Err(line.error("the line has a NUL byte", help));
        }
        text => {
            let end = text.iter().position(|byte| delimiters.contains(byte));
            let (keyword, rest) = text.split_at(end.unwrap_or(text.len()));
            (keyword.to_vec(), rest)
        }
    };
    match rest.split_first() {
        Some((next, _)) if !delimiters.contains(next) => Err(line.error(
            format!("{} follows the closing quote", Quoted(rest)),
            "put a delimiter, usually a comma, straight after the quote",
        )),
        _ if keyword.is_empty() => {
            Err(line.error("the keyword is empty", "remove the line, or start it with #"))
        }
        _ if keyword.len() > MAX_KEY_BYTES => Err(line.error(
            format!("the keyword is longer than {}", Mebibytes(MAX_KEY_BYTES as u64)),
            "check that this is the right file",
        )),
        _ => Ok((keyword, rest.get(1..).unwrap_or_default())),
    }
}

/// A cause and its remedy.
type Mistake = (&'static str, &'static str);

/// Reads a C string from just after its opening quote. Returns its bytes, and what follows it.
fn unquote(mut text: &[u8]) -> Result<(Vec<u8>, &[u8]), Mistake> {
    let mut bytes = Vec::new();
    loop {
        let byte;
        (byte, text) = match text {
            [] | [b'\\'] => return Err(("the quote is never closed", "add \" after the keyword")),
            [b'"', rest @ ..] => return Ok((bytes, rest)),
            [b'\\', b'0'..=b'7', ..] => number(&text[1..], 8, 3)?,
            [b'\\', b'x', rest @ ..] => number(rest, 16, usize::MAX)?,
            [b'\\', letter, rest @ ..] => (unescape(*letter)?, rest),
            [byte, rest @ ..] => (*byte, rest),
        };
        bytes.push(byte);
    }
}

/// Reads up to `most` digits of a numeric escape. Returns the byte, and what follows the digits.
fn number(text: &[u8], radix: u32, most: usize) -> Result<(u8, &[u8]), Mistake> {
    let digits = text.iter().take(most).take_while(|&&byte| char::from(byte).is_digit(radix));
    let (digits, rest) = text.split_at(digits.count());
    let byte = u8::from_str_radix(&String::from_utf8_lossy(digits), radix)
        .map_err(|_| ("a numeric escape is not a byte", "write three octal digits, up to \\377"))?;
    Ok((byte, rest))
}

fn unescape(letter: u8) -> Result<u8, Mistake> {
    Ok(match letter {
        b'a' => 0x07,
        b'b' => 0x08,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 0x0B,
        b'f' => 0x0C,
        b'r' => b'\r',
        b'\\' | b'\'' | b'"' | b'?' => letter,
        _ => return Err(("the keyword has an unknown escape", "write \\\\ for a backslash")),
    })
}
