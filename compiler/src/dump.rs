//! Writing an image's entries as text that `fks build` reads back.

use std::io::{self, BufWriter, Write};

use fks::Image;
use fks_format::Type;
use fks_input::declared_delimiter;
use fks_input::stored::{Rendered, fields, render, show};
use fks_options::{Diagnostic, EntryTypes, ErrorKind, Format, ItemType, Phrase, Result};

use crate::error::image_error;
use crate::image_types::entry_types;
use crate::json::write_item;

/// Verifies `image`, and writes all its entries to `out`. This is what `fks dump` prints.
///
/// `format` is [`Format::Lines`], which has only the keys, or [`Format::Tsv`], [`Format::Jsonl`] or
/// [`Format::Cdb`]. Numbers are written in decimal. A list is written as one entry for each of its
/// values. In TSV each field of a key or a record is a column, and a null is empty. In JSON a key of
/// several fields is an array, and a record is an object.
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
    let EntryTypes { key: key_type, value: value_type } = &entry_types(image);
    let has_values = format != Format::Lines && value_type.stored() != Type::Unit;
    let has_fields = key_type.has_fields() || has_values && value_type.has_fields();
    let reject = |fault: String, in_shell, in_rust| {
        Err(Diagnostic::options(fault, Phrase::in_shell_or(in_shell, in_rust)))
    };
    match format {
        Format::Cdb if has_fields => {
            let fault = "cdb has no way to write the fields of a key or of a record".to_owned();
            return reject(fault, "use --format tsv or jsonl", "use Format::Tsv or Jsonl");
        }
        Format::Lines | Format::Tsv | Format::Jsonl | Format::Cdb => {
            image.verify().map_err(image_error)?
        }
        _ => {
            let fault = format!("an image cannot be dumped as {format}");
            return reject(
                fault,
                "use --format lines, tsv, jsonl or cdb",
                "use Format::Lines, Tsv, Jsonl or Cdb",
            );
        }
    }
    let rows = |values_per_key| {
        image.iter().flat_map(move |(key, value)| {
            image.elements(value).take(values_per_key).map(move |value| (key, value))
        })
    };
    let rows_to_write = || rows(if has_values { usize::MAX } else { 1 });
    let texts = |(key, value), has_values: bool| {
        let value = has_values.then(|| fields(value, value_type)).into_iter().flatten();
        fields(key, key_type).chain(value).map(|(text, _)| text.unwrap_or(Rendered::Borrowed(&[])))
    };
    // A key of several fields is a row of TSV, even if it is alone on its line.
    let (read_as, mut row) =
        (if has_fields && format == Format::Lines { Format::Tsv } else { format }, Vec::new());
    for (index, entry) in rows_to_write().enumerate().take_while(|_| format != Format::Cdb) {
        row.clear();
        row.extend(texts(entry, has_values));
        let as_first = || (index == 0).then(|| why_unreadable_first(read_as, &row))?;
        if let Some(reason) = why_unreadable(read_as, &row).or_else(as_first) {
            let is_text =
                rows(usize::MAX).all(|entry| texts(entry, true).all(|text| is_utf8(&text)));
            let message =
                format!("{format} cannot hold the entry for {}: {reason}", show(entry.0, key_type));
            return Err(Diagnostic::new(
                ErrorKind::Image,
                message,
                other_formats(is_text, has_fields),
            ));
        }
    }
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let written = rows_to_write().try_for_each(|(key, value)| match format {
        Format::Cdb => write_cdb(
            &mut out,
            &render(key, key_type.stored()),
            &render(value, value_type.stored()),
        ),
        Format::Jsonl => {
            write_jsonl(&mut out, (key, key_type), has_values.then_some((value, value_type)))
        }
        _ => write_row(&mut out, texts((key, value), has_values)),
    });
    let end: &[u8] = if format == Format::Cdb { b"\n" } else { b"" };
    let flushed = written.and_then(|()| out.write_all(end)).and_then(|()| out.flush());
    flushed.map_err(|error| Diagnostic::io("write the entries", error))
}

/// The remedy for an image that cannot be written as it was asked for.
fn other_formats(is_text: bool, has_fields: bool) -> Phrase {
    match (is_text, has_fields) {
        (true, false) => Phrase::in_shell_or(
            "use --format jsonl or --format cdb",
            "use Format::Jsonl or Format::Cdb",
        ),
        (true, true) => Phrase::in_shell_or("use --format jsonl", "use Format::Jsonl"),
        (false, false) => Phrase::in_shell_or("use --format cdb", "use Format::Cdb"),
        (false, true) => Phrase::of(&"iterate over the image in Rust, Python or C"),
    }
}

/// Why a `row` that is written in `format` would not be read back as itself, even with `--verbatim`.
fn why_unreadable(format: Format, row: &[Rendered<'_>]) -> Option<&'static str> {
    let any = |test: fn(&[u8]) -> bool| row.iter().any(|text| test(text));
    if format == Format::Jsonl {
        any(|text| !is_utf8(text)).then_some("it is not UTF-8")
    } else if any(|text| memchr::memchr2(b'\n', b'\r', text).is_some()) {
        Some("it has a line end in it")
    } else if row.first().is_some_and(|key| key.starts_with("\u{FEFF}".as_bytes())) {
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

/// The further reason that applies only to the first row.
fn why_unreadable_first(format: Format, row: &[Rendered<'_>]) -> Option<&'static str> {
    const LONGEST_DECLARATION: usize = r#""sep=;""#.len();
    let parts = row.iter().map(|part| &part[..part.len().min(LONGEST_DECLARATION + 1)]);
    declared_delimiter(&Vec::from_iter(parts).join(&b'\t'))
        .filter(|_| format == Format::Tsv)
        .map(|_| "it would be taken for a spreadsheet's sep= line")
}

fn is_utf8(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_ok()
}

fn write_row<'a>(out: &mut impl Write, row: impl Iterator<Item = Rendered<'a>>) -> io::Result<()> {
    for (index, text) in row.enumerate() {
        out.write_all(if index == 0 { b"" } else { b"\t" })?;
        out.write_all(&text)?;
    }
    out.write_all(b"\n")
}

fn write_cdb(out: &mut impl Write, key: &[u8], value: &[u8]) -> io::Result<()> {
    write!(out, "+{},{}:", key.len(), value.len())?;
    [key, b"->", value, b"\n"].into_iter().try_for_each(|part| out.write_all(part))
}

fn write_jsonl(
    out: &mut impl Write,
    key: (&[u8], &ItemType),
    value: Option<(&[u8], &ItemType)>,
) -> io::Result<()> {
    out.write_all(b"{\"key\":")?;
    write_item(out, key)?;
    if let Some(value) = value {
        out.write_all(b",\"value\":")?;
        write_item(out, value)?;
    }
    out.write_all(b"}\n")
}
