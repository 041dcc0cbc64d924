//! Keys, values and quantities as text, in both directions.

use std::borrow::Cow;
use std::fmt::{self, Display, Write as _};
use std::io::{self, Write as _};
use std::path::Path;

use fks_format::{Printable, Type, Types, wire};

/// Evaluates `$body` with `$number` as the Rust type of a numeric `$type`, or else `$other`.
macro_rules! with_number {
    ($type:expr, $number:ident => $body:expr, _ => $other:expr) => {
        with_number!(@ $type, $number, $body, $other, U8 u8, U16 u16, U32 u32, U64 u64,
            I8 i8, I16 i16, I32 i32, I64 i64, F32 f32, F64 f64)
    };
    (@ $type:expr, $number:ident, $body:expr, $other:expr, $($name:ident $rust:ty),*) => {
        match $type {
            $(Type::$name => {
                type $number = $rust;
                $body
            })*
            _ => $other,
        }
    };
}

pub fn is_number(stored: Type) -> bool {
    stored.width().is_some() && !matches!(stored, Type::Unit | Type::Char)
}

/// The stored form of the number or character that `text` spells, in the first bytes of the result.
#[inline]
pub fn parse_fixed(text: &[u8], stored: Type) -> Option<[u8; 8]> {
    if stored == Type::Char {
        return Some(u64::from(parse_char(std::str::from_utf8(text).ok()?)?).to_le_bytes());
    }
    let text = std::str::from_utf8(text.trim_ascii()).ok()?;
    parse_decimal(text, stored).or_else(|| {
        let number = hexadecimal(text).filter(|_| !matches!(stored, Type::F32 | Type::F64))?;
        parse_decimal(&number.to_string(), stored)
    })
}

/// A character by itself, or its number as in `U+00E9` or `0xE9`.
fn parse_char(text: &str) -> Option<char> {
    text.parse().ok().or_else(|| {
        let (prefix, digits) = text.trim_ascii().split_at_checked(2)?;
        let is_marked = matches!(prefix, "U+" | "u+" | "0x" | "0X") && !digits.starts_with('+');
        char::from_u32(u32::from_str_radix(digits, 16).ok().filter(|_| is_marked)?)
    })
}

/// What text must be to have a type of fixed width: "a number of type u8".
#[cfg(feature = "cli")]
pub fn expected(stored: Type) -> String {
    match stored {
        Type::Char => "one character".to_owned(),
        _ => format!("a number of type {stored}"),
    }
}

/// The integer that `text` spells as in `0x1E` or `-0x1e`.
pub fn hexadecimal(text: &str) -> Option<i128> {
    let (prefix, digits) = text.split_once(['x', 'X'])?;
    let magnitude =
        i128::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with(['+', '-']))?;
    match prefix {
        "0" | "+0" => Some(magnitude),
        "-0" => Some(-magnitude),
        _ => None,
    }
}

#[inline]
fn parse_decimal(text: &str, stored: Type) -> Option<[u8; 8]> {
    // Rust reads a float that is too large as infinity, which only a word may spell.
    let overflows = match stored {
        Type::F32 => text.parse().is_ok_and(f32::is_infinite),
        Type::F64 => text.parse().is_ok_and(f64::is_infinite),
        _ => false,
    };
    if overflows && text.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let mut bytes = [0; 8];
    with_number!(stored, N => {
        bytes[..size_of::<N>()].copy_from_slice(&text.parse::<N>().ok()?.to_le_bytes());
    }, _ => return None);
    Some(bytes)
}

/// The numbers that a type holds, as "0 to 255".
pub fn number_range(stored: Type) -> String {
    with_number!(stored, N => format!("{:?} to {:?}", N::MIN, N::MAX), _ => String::new())
}

/// A stored key or value as a user would type it: numbers in decimal, and text unchanged.
pub fn render(bytes: &[u8], stored: Type) -> Cow<'_, [u8]> {
    if stored == Type::Char {
        return render_char(wire::u32_at(bytes, 0).unwrap_or_default()).into_bytes().into();
    }
    with_number!(stored, N => {
        let mut text = Vec::new();
        if let Some(number) = bytes.first_chunk().copied().map(N::from_le_bytes) {
            // `Debug` gives a float an exponent where `Display` would give 300 digits.
            write!(text, "{number:?}").expect("a Vec takes every write");
        }
        Cow::Owned(text)
    }, _ => Cow::Borrowed(bytes))
}

/// A character, or its number if it is blank or could be taken for part of a table's layout.
fn render_char(code: u32) -> String {
    let is_plain = |c: &char| !c.is_control() && !c.is_whitespace() && *c != '\u{FEFF}';
    char::from_u32(code).filter(is_plain).map_or_else(|| format!("U+{code:04X}"), String::from)
}

/// Bytes for a message: in quotes, escaped, and shortened if long.
pub struct Quoted<'a>(pub &'a [u8]);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 60;
        let mut pieces = self
            .0
            .utf8_chunks()
            .flat_map(|chunk| chunk.valid().chars().map(Ok).chain(chunk.invalid().iter().map(Err)));
        f.write_char('"')?;
        for (index, piece) in pieces.by_ref().take(SHOWN).enumerate() {
            match piece {
                Ok('\'') => f.write_char('\'')?,
                Ok(letter) if index > 0 && prints_after_another(letter) => f.write_char(letter)?,
                Ok(letter) => write!(f, "{}", letter.escape_debug())?,
                Err(byte) => write!(f, "\\x{byte:02X}")?,
            }
        }
        match pieces.next() {
            Some(_) => write!(f, "…\" ({})", Count(self.0.len() as u64, "byte")),
            None => f.write_char('"'),
        }
    }
}

/// A `char` escapes the marks that combine with a letter, such as vowel signs. A `str` does not.
fn prints_after_another(letter: char) -> bool {
    format!("a{letter}").escape_debug().count() == 2
}

/// A path for a message.
pub fn named(path: impl AsRef<Path>) -> String {
    Printable(path.as_ref().display()).to_string()
}

/// A stored key or value for a message.
pub fn shown(bytes: &[u8], stored: Type) -> String {
    if is_number(stored) {
        String::from_utf8_lossy(&render(bytes, stored)).into_owned()
    } else {
        Quoted(&render(bytes, stored)).to_string()
    }
}

/// A number with its thousands marked.
pub struct Grouped(pub u64);

impl Display for Grouped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = self.0.to_string();
        for at in (1..text.len()).rev().skip(2).step_by(3) {
            text.insert(at, ',');
        }
        f.pad(&text)
    }
}

/// A number of things, given by their singular: "1 entry", "2,000 entries".
pub struct Count(pub u64, pub &'static str);

impl Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(1, noun) => write!(f, "1 {noun}"),
            Self(count, "entry") => write!(f, "{} entries", Grouped(count)),
            Self(count, noun) => write!(f, "{} {noun}s", Grouped(count)),
        }
    }
}

/// A whole number of mebibytes.
pub struct Size(pub u64);

impl Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} MiB", self.0 >> 20)
    }
}

/// The types of `image`.
pub fn types_of<D>(image: &fks::Image<D>) -> Types {
    Types { key: image.key_type(), value: image.value_type(), element: image.element_type() }
}

/// The type of what [`fks::Image::elements`] gives.
pub fn item_type<D>(image: &fks::Image<D>) -> Type {
    image.element_type().unwrap_or(image.value_type())
}

#[inline]
pub fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// What stands between the runs of spaces and tabs in `line`.
pub fn words(line: &[u8]) -> Vec<&[u8]> {
    line.split(|&byte| is_blank(byte)).filter(|word| !word.is_empty()).collect()
}

/// Drops spaces and tabs at both ends, and the byte-order mark that joining files leaves.
#[inline]
pub fn trim(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] | [0xEF, 0xBB, 0xBF, rest @ ..] = text {
        text = rest;
    }
    while let [rest @ .., b' ' | b'\t'] = text {
        text = rest;
    }
    text
}

/// `text` as one word of a command that a remedy suggests.
pub fn shell_word(text: &[u8]) -> String {
    let text = String::from_utf8_lossy(text);
    if text.contains(|letter: char| letter.is_control() || letter == '\'') {
        format!("$'{}'", text.escape_debug())
    } else {
        format!("'{text}'")
    }
}

/// A JSON number, or a string for text and for the floats that JSON lacks.
pub fn write_json(out: &mut impl io::Write, (text, stored): (&[u8], Type)) -> io::Result<()> {
    if is_number(stored) && text.last().is_some_and(u8::is_ascii_digit) {
        return out.write_all(text);
    }
    out.write_all(b"\"")?;
    for &byte in text {
        match byte {
            b'"' | b'\\' => out.write_all(&[b'\\', byte])?,
            b'\n' => out.write_all(b"\\n")?,
            b'\r' => out.write_all(b"\\r")?,
            b'\t' => out.write_all(b"\\t")?,
            ..b' ' => write!(out, "\\u{byte:04x}")?,
            _ => out.write_all(&[byte])?,
        }
    }
    out.write_all(b"\"")
}
