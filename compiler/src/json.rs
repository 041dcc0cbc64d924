//! Writing a key or a value as JSON.

use std::io;

use fks_format::Type;
use fks_input::stored::is_number;

/// Writes `text`, which is a rendered key or value of the type `stored`. A number becomes a JSON
/// number. Anything else becomes a string, and so do infinity and NaN, which JSON lacks.
pub fn write_json(out: &mut impl io::Write, (text, stored): (&[u8], Type)) -> io::Result<()> {
    if stored == Type::Bool || is_number(stored) && text.last().is_some_and(u8::is_ascii_digit) {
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
