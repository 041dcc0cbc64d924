//! Writing an image's entries as text that `fks build` reads back.

use std::io::{self, BufWriter, Write};

use fks::Image;
use fks_format::Type;
use fks_input::declared_delimiter;
use fks_input::render::{render_fields, show};
use fks_input::stored::is_utf8;
use fks_options::{Diagnostic, EntryTypes, ErrorKind, Format, ItemType, Parts, Phrase, Result};

use crate::error::image_error;
use crate::image_types::entry_types;
use crate::json::write_item;
use crate::keyless::require_keys;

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
/// If the image is damaged or keyless, or if the format cannot hold one of its entries. In those cases nothing
/// is written. It also fails if writing to `out` does.
pub fn dump(
    image: &Image<impl AsRef<[u8]>>,
    format: Format,
    out: impl Write,
) -> Result<(), crate::error::Error> {
    Ok(write_entries(image, format, out)?)
}

fn write_entries(image: &Image<impl AsRef<[u8]>>, format: Format, out: impl Write) -> Result<()> {
    require_keys(image, "dump")?;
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
    let (mut row, mut room) = (Parts::default(), Vec::new());
    let render_row = |(key, value), has_values: bool, row: &mut Parts, room: &mut Vec<u8>| {
        row.clear();
        render_fields(key, key_type, row, room);
        if has_values {
            render_fields(value, value_type, row, room);
        }
    };
    // A key of several fields is a row of TSV, even if it is alone on its line.
    let read_as = if has_fields && format == Format::Lines { Format::Tsv } else { format };
    for (index, entry) in rows_to_write().enumerate().take_while(|_| format != Format::Cdb) {
        render_row(entry, has_values, &mut row, &mut room);
        let as_first = || (index == 0).then(|| why_unreadable_first(read_as, &row))?;
        if let Some(reason) = why_unreadable(read_as, &row).or_else(as_first) {
            let is_text = rows(usize::MAX).all(|entry| {
                render_row(entry, true, &mut row, &mut room);
                texts(&row).all(is_utf8)
            });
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
    let written = rows_to_write().try_for_each(|(key, value)| {
        if format == Format::Jsonl {
            return write_jsonl(
                &mut out,
                (key, key_type),
                has_values.then_some((value, value_type)),
                &mut room,
            );
        }
        render_row((key, value), has_values, &mut row, &mut room);
        if format == Format::Cdb { write_cdb(&mut out, &row) } else { write_row(&mut out, &row) }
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

/// The text of each field of `row`. A null is empty.
fn texts(row: &Parts) -> impl Iterator<Item = &[u8]> {
    row.iter().map(Option::unwrap_or_default)
}

/// Why a `row` that is written in `format` would not be read back as itself, even with `--verbatim`.
fn why_unreadable(format: Format, row: &Parts) -> Option<&'static str> {
    let any = |test: fn(&[u8]) -> bool| texts(row).any(test);
    if format == Format::Jsonl {
        any(|text| !is_utf8(text)).then_some("it is not UTF-8")
    } else if any(|text| memchr::memchr2(b'\n', b'\r', text).is_some()) {
        Some("it has a line end in it")
    } else if texts(row).next().is_some_and(|key| key.starts_with("\u{FEFF}".as_bytes())) {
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
fn why_unreadable_first(format: Format, row: &Parts) -> Option<&'static str> {
    const LONGEST_DECLARATION: usize = r#""sep=;""#.len();
    let parts = texts(row).map(|part| &part[..part.len().min(LONGEST_DECLARATION + 1)]);
    declared_delimiter(&Vec::from_iter(parts).join(&b'\t'))
        .filter(|_| format == Format::Tsv)
        .map(|_| "it would be taken for a spreadsheet's sep= line")
}

fn write_row(out: &mut impl Write, row: &Parts) -> io::Result<()> {
    for (index, text) in texts(row).enumerate() {
        out.write_all(if index == 0 { b"" } else { b"\t" })?;
        out.write_all(text)?;
    }
    out.write_all(b"\n")
}

fn write_cdb(out: &mut impl Write, row: &Parts) -> io::Result<()> {
    let [key, value] = [0, 1].map(|index| texts(row).nth(index).unwrap_or_default());
    write!(out, "+{},{}:", key.len(), value.len())?;
    [key, b"->", value, b"\n"].into_iter().try_for_each(|part| out.write_all(part))
}

fn write_jsonl(
    out: &mut impl Write,
    key: (&[u8], &ItemType),
    value: Option<(&[u8], &ItemType)>,
    room: &mut Vec<u8>,
) -> io::Result<()> {
    out.write_all(b"{\"key\":")?;
    write_item(out, key, room)?;
    if let Some(value) = value {
        out.write_all(b",\"value\":")?;
        write_item(out, value, room)?;
    }
    out.write_all(b"}\n")
}
