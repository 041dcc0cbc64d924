//! Writing a key or a value as JSON.

use std::io;

use fks_format::Type;
use fks_input::render::render;
use fks_input::stored::is_number;
use fks_options::ItemType;

/// Writes a stored key or value. A key of several fields becomes an array, and a record an object.
pub fn write_item(
    out: &mut impl io::Write,
    item: (&[u8], &ItemType),
    room: &mut Vec<u8>,
) -> io::Result<()> {
    write_fields(out, item, |out, field, stored| {
        write_json(out, (render(field, stored, room), stored))
    })
}

/// The same for a patch. A scalar whose text would not be read back as the same bytes is written as
/// `{"hex":"…"}`, and the value of a key in a set as `true`.
#[cfg(feature = "cli")]
pub fn write_exactly(out: &mut impl io::Write, item: (&[u8], &ItemType)) -> io::Result<()> {
    use fks_input::stored::{is_utf8, parse};

    let (mut text, mut parsed) = (Vec::new(), Vec::new());
    write_fields(out, item, |out, field, stored| {
        let shown = render(field, stored, &mut text);
        if stored == Type::Unit {
            out.write_all(b"true")
        } else if is_utf8(shown)
            && parse(shown, stored, &mut parsed).is_some_and(|read| read.as_ref() == field)
        {
            write_json(out, (shown, stored))
        } else {
            out.write_all(b"{\"hex\":\"")?;
            field.iter().try_for_each(|byte| write!(out, "{byte:02x}"))?;
            out.write_all(b"\"}")
        }
    })
}

fn write_fields<W: io::Write>(
    out: &mut W,
    (item, own): (&[u8], &ItemType),
    mut write_scalar: impl FnMut(&mut W, &[u8], Type) -> io::Result<()>,
) -> io::Result<()> {
    let is_record = own.stored() == Type::Record;
    let [open, close] = match own.has_fields() {
        true if is_record => ["{", "}"],
        true => ["[", "]"],
        false => [""; 2],
    };
    for (index, (stored, field)) in own.split(item).enumerate() {
        out.write_all(if index == 0 { open } else { "," }.as_bytes())?;
        write_name(out, is_record.then(|| &*own.fields()[index].name))?;
        match field {
            Some(field) => write_scalar(out, field.as_ref(), stored)?,
            None => out.write_all(b"null")?,
        }
    }
    out.write_all(close.as_bytes())
}

fn write_name(out: &mut impl io::Write, name: Option<&str>) -> io::Result<()> {
    let Some(name) = name else { return Ok(()) };
    write_json(out, (name.as_bytes(), Type::Str))?;
    out.write_all(b":")
}

/// Writes a scalar or a null, after its `name` if it is in an object.
#[cfg(feature = "cli")]
pub fn write_member(
    out: &mut impl io::Write,
    name: Option<&str>,
    scalar: Option<(&[u8], Type)>,
) -> io::Result<()> {
    write_name(out, name)?;
    match scalar {
        Some(scalar) => write_json(out, scalar),
        None => out.write_all(b"null"),
    }
}

/// `text` as a JSON string.
pub fn string(text: impl ToString) -> String {
    let mut quoted = Vec::new();
    write_json(&mut quoted, (text.to_string().as_bytes(), Type::Str))
        .expect("writing to a Vec cannot fail");
    String::from_utf8_lossy(&quoted).into_owned()
}

/// Writes `text`, which is a rendered key or value of the type `stored`. A number becomes a JSON
/// number. Anything else becomes a string, and so do infinity and NaN, which JSON lacks.
fn write_json(out: &mut impl io::Write, (text, stored): (&[u8], Type)) -> io::Result<()> {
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
