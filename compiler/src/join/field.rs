//! Adding fields to a row. Each is quoted or escaped as the format of the row requires.

use fks_format::Type;
use fks_input::blanks::{is_blank, trim};
use fks_input::{Dialect, JsonShape, Quotes, Row, starts_inline_comment};
use fks_options::message::Quoted;
use fks_options::{Diagnostic, Format, Options, Parts, Result};

use crate::json::write_member;

/// How the added fields are written.
#[derive(Clone, Copy)]
pub struct FieldStyle<'a> {
    pub dialect: Dialect,
    pub options: &'a Options,
    /// The name of each field in a JSON object.
    pub names: &'a [&'a str],
    /// Whether some rows get a null, which an empty value must then be told apart from.
    pub writes_nulls: bool,
}

/// Where in a row the fields go.
#[derive(Clone, Copy)]
pub struct InsertionPoint {
    /// The new fields are inserted at this offset.
    cut: usize,
    /// After the new fields, the row continues from this offset, with any comment and its line end.
    resume: usize,
    /// How many separators precede the first new field. A short row needs extra ones to reach the last
    /// column of its header.
    separators: usize,
    shape: JsonShape,
}

impl InsertionPoint {
    #[inline]
    pub fn of(row: &Row<'_>, dialect: Dialect, header_width: Option<usize>) -> Self {
        let (end, shape) = (row.content().len(), row.shape());
        let (cut, resume, separators) = match (dialect.format, header_width) {
            (Format::Jsonl, _) => {
                let end =
                    row.content().trim_ascii_end().len() - usize::from(shape != JsonShape::Scalar);
                (end, end, usize::from(row.width() > 0))
            }
            (Format::Csv | Format::Tsv, Some(width)) if row.width() != width => {
                let padding =
                    row.offset(width).filter(|_| row.cells().skip(width).all(<[u8]>::is_empty));
                (padding.map_or(end, |at| at - 1), end, 1 + width.saturating_sub(row.width()))
            }
            _ => (end, end, 1),
        };
        Self { cut, resume, separators, shape }
    }

    /// Writes `row` with fields in it that have these `texts` and `types`. If the dialect cannot hold one of them, nothing is written.
    #[inline]
    pub fn write(
        self,
        row: &[u8],
        (texts, types): (&Parts, &[Type]),
        style: &FieldStyle<'_>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let (start, is_json) = (out.len(), style.dialect.format == Format::Jsonl);
        let becomes_array = is_json && self.shape == JsonShape::Scalar;
        let (separator, mut separators) =
            (if is_json { b',' } else { style.dialect.delimiter }, self.separators);
        let mut names = style.names.iter().copied().filter(|_| self.shape == JsonShape::Object);
        out.extend(becomes_array.then_some(b'['));
        out.extend_from_slice(&row[..self.cut]);
        let written = texts.iter().zip(types).try_for_each(|(text, &stored)| {
            (0..std::mem::replace(&mut separators, 1)).for_each(|_| out.push(separator));
            match (text, style.dialect.quotes) {
                (text, _) if is_json => {
                    return write_in_json(names.next(), text.zip(Some(stored)), out);
                }
                (Some(text), _) => return write_field(text, style, out),
                (None, Quotes::Backslash) => out.extend_from_slice(br"\N"),
                (None, _) => {}
            }
            Ok(())
        });
        out.extend(becomes_array.then_some(b']'));
        out.extend_from_slice(&row[self.resume..]);
        written.inspect_err(|_| out.truncate(start))
    }
}

fn write_in_json(
    name: Option<&str>,
    value: Option<(&[u8], Type)>,
    out: &mut Vec<u8>,
) -> Result<()> {
    if let Some((text, _)) = value.filter(|(text, _)| std::str::from_utf8(text).is_err()) {
        let message = format!("the value {} is not UTF-8, which JSON must be", Quoted(text));
        return Err(Diagnostic::input(message, "give the rows as CSV or TSV"));
    }
    write_member(out, name, value).expect("writing to a Vec cannot fail");
    Ok(())
}

#[inline]
fn write_field(text: &[u8], style: &FieldStyle<'_>, out: &mut Vec<u8>) -> Result<()> {
    let Dialect { delimiter, quotes, format, .. } = style.dialect;
    // Between spaces, a value that is alone can be the rest of the line.
    let is_rest = format == Format::Spaces && style.names.len() == 1;
    let separator = if is_rest { b'\n' } else { delimiter };
    let ends_field = |byte: u8| (byte == separator) | (byte == b'\n') | (byte == b'\r');
    let has =
        |other: u8| text.iter().fold(false, |any, &byte| any | ends_field(byte) | (byte == other));
    let starts_comment = |at: usize| {
        let before = at.checked_sub(1).map_or(delimiter, |previous| text[previous]);
        is_blank(before) && starts_inline_comment(&text[at..], style.options)
    };
    let has_comment = style.options.inline_comments && (0..text.len()).any(starts_comment);
    let would_change = has_comment || trim(text).len() < text.len();
    match quotes {
        Quotes::Strict if has(b'"') || would_change || style.writes_nulls && text.is_empty() => {
            quote(text, out)
        }
        Quotes::IfWellFormed if has(b'\n') || would_change || text.starts_with(b"\"") => {
            quote(text, out)
        }
        Quotes::Backslash => {
            for (at, &byte) in text.iter().enumerate() {
                match byte {
                    b'\n' => out.extend_from_slice(br"\n"),
                    b'\r' => out.extend_from_slice(br"\r"),
                    b'\t' => out.extend_from_slice(br"\t"),
                    _ if byte == b'\\' || byte == delimiter => {
                        out.extend_from_slice(&[b'\\', byte])
                    }
                    _ if has_comment && starts_comment(at) => {
                        out.extend(format!("\\x{byte:02X}").bytes())
                    }
                    _ => out.push(byte),
                }
            }
        }
        Quotes::Ordinary if has(b'\n') || has_comment => {
            let fault = if has_comment {
                "would be read as a comment"
            } else {
                "has a separator or a line end"
            };
            let message = format!("the value {} {fault}, and no quotes can hide it", Quoted(text));
            return Err(Diagnostic::input(
                message,
                "give the rows as CSV or TSV, without --quoting none",
            ));
        }
        _ => out.extend_from_slice(text),
    }
    Ok(())
}

fn quote(text: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    for piece in text.split_inclusive(|&byte| byte == b'"') {
        out.extend_from_slice(piece);
        out.extend(piece.last().filter(|&&last| last == b'"'));
    }
    out.push(b'"');
}
