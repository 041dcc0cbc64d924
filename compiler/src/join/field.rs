//! Adding one field to a row. The field is quoted or escaped as the format of the row requires.

use fks_format::Type;
use fks_input::blanks::trim;
use fks_input::{Dialect, JsonShape, Quotes, Row};
use fks_options::message::Quoted;
use fks_options::{Diagnostic, Format, Result};

use crate::json::write_json;

/// Where in a row the field goes.
#[derive(Clone, Copy)]
pub struct InsertionPoint {
    /// The new field is inserted at this offset.
    cut: usize,
    /// After the new field, the row continues from this offset, with any comment and its line end.
    resume: usize,
    /// How many separators precede the new field. A short row needs extra ones to reach the last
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
                (end, end, 1)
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

    /// Writes `row` with `value` in it, or nothing if the dialect cannot hold that.
    #[inline]
    pub fn write(
        self,
        row: &[u8],
        value: (&[u8], Type),
        dialect: Dialect,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let start = out.len();
        let written = if dialect.format == Format::Jsonl {
            self.write_in_json(&row[..self.cut], value, out)
        } else {
            out.extend_from_slice(&row[..self.cut]);
            out.resize(out.len() + self.separators, dialect.delimiter);
            write_field(value.0, dialect, out)
        };
        out.extend_from_slice(&row[self.resume..]);
        written.inspect_err(|_| out.truncate(start))
    }

    fn write_in_json(self, start: &[u8], value: (&[u8], Type), out: &mut Vec<u8>) -> Result<()> {
        if std::str::from_utf8(value.0).is_err() {
            let message = format!("the value {} is not UTF-8, which JSON must be", Quoted(value.0));
            return Err(Diagnostic::input(message, "give the rows as CSV or TSV"));
        }
        let (before, between, after) = match self.shape {
            JsonShape::Object => ("", ",\"value\":", ""),
            JsonShape::Array => ("", ",", ""),
            JsonShape::Scalar => ("[", ",", "]"),
        };
        out.extend([before.as_bytes(), start, between.as_bytes()].into_iter().flatten());
        write_json(out, value).expect("a Vec takes every write");
        out.extend_from_slice(after.as_bytes());
        Ok(())
    }
}

#[inline]
fn write_field(text: &[u8], dialect: Dialect, out: &mut Vec<u8>) -> Result<()> {
    let Dialect { delimiter, quotes, format, .. } = dialect;
    let separator = if format == Format::Spaces { b'\n' } else { delimiter };
    let ends_field = |byte: u8| (byte == separator) | (byte == b'\n') | (byte == b'\r');
    let has =
        |other: u8| text.iter().fold(false, |any, &byte| any | ends_field(byte) | (byte == other));
    let is_padded = trim(text).len() < text.len();
    match quotes {
        Quotes::Strict if has(b'"') || is_padded => quote(text, out),
        Quotes::IfWellFormed if has(b'\n') || is_padded || text.starts_with(b"\"") => {
            quote(text, out)
        }
        Quotes::Backslash => {
            for &byte in text {
                match byte {
                    b'\n' => out.extend_from_slice(br"\n"),
                    b'\r' => out.extend_from_slice(br"\r"),
                    b'\t' => out.extend_from_slice(br"\t"),
                    _ if byte == b'\\' || byte == delimiter => {
                        out.extend_from_slice(&[b'\\', byte])
                    }
                    _ => out.push(byte),
                }
            }
        }
        Quotes::Ordinary if has(b'\n') => {
            let message = format!(
                "the value {} has a separator or a line end, and no quotes can hide it",
                Quoted(text)
            );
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
