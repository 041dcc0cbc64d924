//! Where a build's keys and values arrive as text, to be checked and converted.

use fks_format::Type;

use super::log::Log;
use super::row::Row;
use super::select::{Consumer, Contents, Entry, Plan};
use crate::entries::{Collector, Origin};
use crate::options::{FirstRow, Reading};
use crate::text::{Quoted, hexadecimal, is_number, number_range, parse_fixed};
use crate::{Error, Format, Result};

pub struct Intake<'a, 'p> {
    reading: &'a Reading,
    entries: &'a mut Collector<'p>,
    /// The type of values that the options leave open.
    default_type: Type,
    /// `None` until the options or an input tell a set from a map.
    value_type: Option<Type>,
    /// How many records have given entries, in all the inputs.
    records: u32,
    /// That count at a first row that could be a header, though none was declared.
    possible_header: Option<u32>,
}

impl<'a, 'p> Intake<'a, 'p> {
    pub fn new(entries: &'a mut Collector<'p>, reading: &'a Reading, default_type: Type) -> Self {
        let value_type = match reading {
            Reading { number: true, .. } => Some(Type::U32),
            Reading { value: Some(_), value_type: None, .. } => Some(default_type),
            _ => reading.value_type,
        };
        Self { reading, entries, default_type, value_type, records: 0, possible_header: None }
    }

    pub fn value_type(&self) -> Type {
        self.value_type.unwrap_or(Type::Unit)
    }

    /// Settles whether the table is a set or a map, or checks that this input agrees.
    fn expect(&mut self, contents: Contents, name: &str) -> Result<()> {
        let implied = if contents == Contents::Keys { Type::Unit } else { self.default_type };
        let settled = *self.value_type.get_or_insert(implied);
        if !self.reading.reads_values() || (settled == Type::Unit) == (contents == Contents::Keys) {
            return Ok(());
        }
        Err(match contents {
            Contents::Keys if self.reading.needs_values() => Error::input(
                format!("{name} has keys but no values"),
                "if it is a table, say so with --format and --delimiter; to number its keys, use --number",
            ),
            _ => Error::input(
                format!("some inputs have values and some have none, as {name} shows"),
                "pass --set to keep only the keys",
            ),
        })
    }

    #[cold]
    fn unconvertible(&self, side: &str, text: &[u8], stored: Type) -> Error {
        let shown = Quoted(text);
        if stored == Type::Char && std::str::from_utf8(text).is_ok() {
            let mut help = format!("write it as in é or U+00E9, or pass --{side}-type str");
            if self.possible_header == Some(self.records) {
                help += "; if this row names the columns, pass --header";
            }
            let count = String::from_utf8_lossy(text).chars().count();
            let message = format!("the {side} {shown} has {count} code points, and a char has one");
            return Error::input(message, help);
        }
        if !is_number(stored) {
            let help = format!(
                "give the file's encoding, as in --encoding windows-1252, or pass --{side}-type bytes"
            );
            return Error::input(format!("the {side} {shown} is not UTF-8"), help);
        }
        let is_whole = |text: &[u8]| {
            let digits = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
            !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
        };
        let is_float = matches!(stored, Type::F32 | Type::F64);
        let is_numeral =
            std::str::from_utf8(text).is_ok_and(|text| text.trim().parse::<f64>().is_ok());
        let is_hexadecimal =
            std::str::from_utf8(text).is_ok_and(|text| hexadecimal(text).is_some());
        if is_whole(text.trim_ascii()) || if is_float { is_numeral } else { is_hexadecimal } {
            let message =
                format!("the {side} {shown} does not fit {stored} ({})", number_range(stored));
            return Error::input(message, format!("choose a --{side}-type that holds it"));
        }
        let help = if matches!(text, b"" | b"null") {
            "fill it in; if the field is empty or null, --missing skip leaves the record out"
                .to_owned()
        } else if text == br"\N" {
            "if this is a database's export, pass --quoting backslash --missing skip".to_owned()
        } else if self.possible_header == Some(self.records) && !is_numeral {
            "if this row names the columns, pass --header".to_owned()
        } else if is_float {
            format!("write it as in 1234.5, or choose another --{side}-type")
        } else {
            format!("write it as in 30 or 0x1E, or choose another --{side}-type")
        };
        Error::input(format!("the {side} {shown} is not a number of type {stored}"), help)
    }
}

impl Consumer for Intake<'_, '_> {
    fn start(&mut self, plan: &Plan, _: Option<&Row<'_>>, log: &Log) -> Result<()> {
        self.entries.start_file(&log.name);
        let is_table = matches!(log.format, Format::Csv | Format::Tsv | Format::Spaces);
        self.possible_header =
            (is_table && plan.first_row == FirstRow::Data).then_some(self.records + 1);
        plan.contents.map_or(Ok(()), |contents| self.expect(contents, &log.name))
    }

    #[inline(always)]
    fn take(&mut self, row: &Row<'_>, entry: Entry<'_>) -> Result<()> {
        self.records += u32::from(entry.siblings == 0);
        let origin = Origin::new(row.line(), entry.spelling);
        let (mut key_bytes, mut value_bytes) = ([0; 8], [0; 8]);
        let (key_type, value_type) = (self.entries.key_type, self.value_type());
        let Some(key) = convert(entry.key, key_type, &mut key_bytes) else {
            return Err(self.unconvertible("key", entry.key, key_type));
        };
        let number = (self.records - 1).to_le_bytes();
        let value = if self.reading.number {
            Some(&number[..])
        } else {
            convert(entry.value, value_type, &mut value_bytes)
        };
        let Some(value) = value else {
            return Err(self.unconvertible("value", entry.value, value_type));
        };
        self.entries.push(key, value, origin)
    }
}

/// The stored form of `text`. A number is put in `scratch`.
#[inline(always)]
fn convert<'t>(text: &'t [u8], stored: Type, scratch: &'t mut [u8; 8]) -> Option<&'t [u8]> {
    match stored {
        Type::Unit => Some(&[]),
        Type::Str => (is_ascii(text) || std::str::from_utf8(text).is_ok()).then_some(text),
        Type::Bytes => Some(text),
        _ => {
            *scratch = parse_fixed(text, stored)?;
            Some(&scratch[..stored.width()?])
        }
    }
}

/// The standard library's test has more to set up than a short field has to read.
#[inline(always)]
fn is_ascii(text: &[u8]) -> bool {
    let high_bits =
        |first: &[u8; 8], last: &[u8; 8]| u64::from_ne_bytes(*first) | u64::from_ne_bytes(*last);
    match (text.first_chunk(), text.last_chunk()) {
        (Some(first), Some(last)) if text.len() <= 16 => {
            high_bits(first, last) & 0x8080_8080_8080_8080 == 0
        }
        _ => text.is_ascii(),
    }
}
