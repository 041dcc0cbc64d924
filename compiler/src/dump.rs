//! Writing an image's entries as text that `fks build` reads back.

use std::io::{self, BufWriter, Write};

use fks::Image;
use fks_format::Type;
use fks_input::declared_delimiter;
use fks_input::stored::{for_message, render};
use fks_options::{Diagnostic, ErrorKind, Format, Phrase, Result};

use crate::error::image_error;
use crate::image_types::item_type;
use crate::json::write_json;

/// Verifies `image`, and writes all its entries to `out`. This is what `fks dump` prints.
///
/// `format` is [`Format::Lines`], which has only the keys, or [`Format::Tsv`], [`Format::Jsonl`] or
/// [`Format::Cdb`]. Numbers are written in decimal. A list is written as one entry for each of its
/// values.
///
/// ```
/// use fks_compiler::{Format, Table};
///
/// let image = fks::Image::from_bytes(Table::from_entries([("pi", 3.14_f32)]).to_bytes()?)?;
/// let mut text = Vec::new();
/// fks_compiler::dump(&image, Format::Jsonl, &mut text)?;
/// assert_eq!(text, b"{\"key\":\"pi\",\"value\":3.14}\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the image is damaged, or if the format cannot hold one of its entries. In those cases nothing
/// is written. It also fails if writing to `out` does.
pub fn dump(
    image: &Image<impl AsRef<[u8]>>,
    format: Format,
    out: impl Write,
) -> Result<(), crate::error::Error> {
    Ok(write_entries(image, format, out)?)
}

fn write_entries(image: &Image<impl AsRef<[u8]>>, format: Format, out: impl Write) -> Result<()> {
    if matches!(format, Format::Csv | Format::Json | Format::Spaces) {
        let message = format!("an image cannot be dumped as {format}");
        return Err(Diagnostic::options(
            message,
            Phrase::in_shell_or(
                "use --format lines, tsv, jsonl or cdb",
                "use Format::Lines, Tsv, Jsonl or Cdb",
            ),
        ));
    }
    image.verify().map_err(image_error)?;
    let key_type = image.key_type();
    let value_type = if format == Format::Lines { Type::Unit } else { item_type(image) };
    let rows = |values_per_key| {
        image.iter().flat_map(move |(key, value)| {
            image.elements(value).take(values_per_key).map(move |value| (key, value))
        })
    };
    let texts = || {
        rows(if format == Format::Lines { 1 } else { usize::MAX }).map(|(key, value)| {
            let value = (value_type != Type::Unit).then(|| render(value, value_type));
            (key, render(key, key_type), value)
        })
    };
    if format != Format::Cdb {
        for (row, (stored_key, key, value)) in texts().enumerate() {
            let value = value.as_deref();
            let as_first = || (row == 0).then(|| why_unreadable_first(format, &key, value))?;
            if let Some(reason) = why_unreadable(format, &key, value).or_else(as_first) {
                let key = for_message(stored_key, key_type);
                let is_text = |(key, value): (&[u8], &[u8])| {
                    is_utf8(&render(key, key_type)) && is_utf8(&render(value, item_type(image)))
                };
                let help = if rows(usize::MAX).all(is_text) {
                    Phrase::in_shell_or(
                        "use --format jsonl or --format cdb",
                        "use Format::Jsonl or Format::Cdb",
                    )
                } else {
                    Phrase::in_shell_or("use --format cdb", "use Format::Cdb")
                };
                let message = format!("{format} cannot hold the entry for {key}: {reason}");
                return Err(Diagnostic::new(ErrorKind::Image, message, help));
            }
        }
    }
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let written = texts().try_for_each(|(_, key, value)| match format {
        Format::Cdb => write_cdb(&mut out, &key, value.as_deref().unwrap_or_default()),
        Format::Jsonl => {
            write_jsonl(&mut out, (&key, key_type), value.as_deref().zip(Some(value_type)))
        }
        _ => write_row(&mut out, &key, value.as_deref()),
    });
    let end: &[u8] = if format == Format::Cdb { b"\n" } else { b"" };
    let flushed = written.and_then(|()| out.write_all(end)).and_then(|()| out.flush());
    flushed.map_err(|error| Diagnostic::io("write the entries", error))
}

/// Why an entry written in `format` would not be read back as itself, even with `--verbatim`.
fn why_unreadable(format: Format, key: &[u8], value: Option<&[u8]>) -> Option<&'static str> {
    let any = |test: fn(&[u8]) -> bool| test(key) || value.is_some_and(test);
    if format == Format::Jsonl {
        any(|text| !is_utf8(text)).then_some("it is not UTF-8")
    } else if any(|text| memchr::memchr2(b'\n', b'\r', text).is_some()) {
        Some("it has a line end in it")
    } else if key.starts_with("\u{FEFF}".as_bytes()) {
        Some("it starts with a byte-order mark")
    } else if format == Format::Lines {
        None
    } else if any(|text| text.contains(&b'\t')) {
        Some("it has a tab in it")
    } else if any(|text| matches!(text.trim_ascii_end(), [b'"', .., b'"'])) {
        Some("its quotes would be taken for a spreadsheet's")
    } else {
        (!any(|text| !text.is_empty())).then_some("it would be a blank row")
    }
}

/// The further reason that applies only to the first entry.
fn why_unreadable_first(format: Format, key: &[u8], value: Option<&[u8]>) -> Option<&'static str> {
    const LONGEST_DECLARATION: usize = r#""sep=;""#.len();
    let parts =
        [key].into_iter().chain(value).map(|part| &part[..part.len().min(LONGEST_DECLARATION + 1)]);
    declared_delimiter(&Vec::from_iter(parts).join(&b'\t'))
        .filter(|_| format == Format::Tsv)
        .map(|_| "it would be taken for a spreadsheet's sep= line")
}

fn is_utf8(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_ok()
}

fn write_row(out: &mut impl Write, key: &[u8], value: Option<&[u8]>) -> io::Result<()> {
    out.write_all(key)?;
    if let Some(value) = value {
        out.write_all(b"\t")?;
        out.write_all(value)?;
    }
    out.write_all(b"\n")
}

fn write_cdb(out: &mut impl Write, key: &[u8], value: &[u8]) -> io::Result<()> {
    write!(out, "+{},{}:", key.len(), value.len())?;
    [key, b"->", value, b"\n"].into_iter().try_for_each(|part| out.write_all(part))
}

fn write_jsonl(
    out: &mut impl Write,
    key: (&[u8], Type),
    value: Option<(&[u8], Type)>,
) -> io::Result<()> {
    out.write_all(b"{\"key\":")?;
    write_json(out, key)?;
    if let Some(value) = value {
        out.write_all(b",\"value\":")?;
        write_json(out, value)?;
    }
    out.write_all(b"}\n")
}
