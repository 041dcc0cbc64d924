//! Where every format's keys and values arrive as text: to be checked, converted and counted.

use std::fmt::{Display, Write as _};

use fks_format::Type;

use super::columns::Chooser;
use crate::entries::{Collector, Origin};
use crate::options::Reading;
use crate::summary::Notes;
use crate::text::{Count, Quoted, is_number, number_range, parse_number};
use crate::{Error, Format, Result};

pub struct Intake<'a, 'p> {
    pub reading: &'a Reading,
    pub columns: Chooser,
    entries: &'a mut Collector<'p>,
    notes: &'a mut Notes,
    /// The type of values that the options leave open.
    default_type: Type,
    /// `None` until the options or an input tell a set from a map.
    value_type: Option<Type>,
    file: File,
}

/// What is known of the input being read.
#[derive(Default)]
struct File {
    name: String,
    /// Its format, and what was assumed of it.
    description: String,
    could_have_header: bool,
    first_serial: u32,
    trimmed: u64,
    unquoted: u64,
    skipped: u64,
}

/// What the entries of an input have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    Keys,
    KeysAndValues,
}

impl<'a, 'p> Intake<'a, 'p> {
    pub fn new(
        entries: &'a mut Collector<'p>,
        reading: &'a Reading,
        default_type: Type,
        notes: &'a mut Notes,
    ) -> Self {
        let value_type = match reading {
            Reading { number: true, .. } => Some(Type::U32),
            Reading { value: Some(_), value_type: None, .. } => Some(default_type),
            _ => reading.value_type,
        };
        let (columns, file) = (Chooser::default(), File::default());
        Self { reading, columns, entries, notes, default_type, value_type, file }
    }

    pub fn start(&mut self, name: &str, format: Format) {
        self.entries.start_file(name);
        self.file = File {
            name: name.to_owned(),
            description: format!("read {name} as {format}"),
            first_serial: self.entries.count(),
            ..File::default()
        };
    }

    /// Notes something that was assumed of this input, for the summary.
    pub fn assume(&mut self, assumption: impl Display) {
        let _ = write!(self.file.description, ", {assumption}");
    }

    /// Notes that the first entry could be a header that was not declared.
    pub fn suspect_header(&mut self) {
        self.file.could_have_header = true;
    }

    /// Warns of this input. `warning` goes on from its name.
    pub fn warn(&mut self, warning: impl Display) {
        self.notes.warnings.push(format!("{} {warning}", self.file.name));
    }

    pub fn finish(&mut self) {
        let File { description, trimmed, unquoted, skipped, .. } = &self.file;
        let mut note = format!("{description}\n  {}, ", Count(self.count().into(), "entry"));
        if *unquoted > 0 {
            let _ = write!(note, "{} unquoted, ", Count(*unquoted, "field"));
        }
        let _ = write!(
            note,
            "{} trimmed, {} skipped",
            Count(*trimmed, "field"),
            Count(*skipped, "line")
        );
        self.notes.inputs.push(note);
        if self.count() == 0 {
            self.warn("has no entries");
        }
    }

    /// The entries of this input so far.
    pub fn count(&self) -> u32 {
        self.entries.count() - self.file.first_serial
    }

    pub fn value_type(&self) -> Type {
        self.value_type.unwrap_or(Type::Unit)
    }

    /// Settles whether the table is a set or a map, or checks that this input agrees.
    pub fn expect(&mut self, contents: Contents) -> Result<()> {
        let implied = if contents == Contents::Keys { Type::Unit } else { self.default_type };
        let settled = *self.value_type.get_or_insert(implied);
        if !self.reading.reads_values() || (settled == Type::Unit) == (contents == Contents::Keys) {
            return Ok(());
        }
        let name = &self.file.name;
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

    /// Whether `line` is a comment, which is then counted as skipped.
    #[inline]
    pub fn skips_comment(&mut self, line: &[u8]) -> bool {
        let comment = is_comment(line, self.reading);
        self.file.skipped += u64::from(comment);
        comment
    }

    pub fn skip_line(&mut self) {
        self.file.skipped += 1;
    }

    pub fn count_unquoted(&mut self) {
        self.file.unquoted += 1;
    }

    /// `field` without the spaces around it, unless they are to be kept.
    #[inline]
    pub fn trim<'t>(&mut self, field: &'t [u8]) -> &'t [u8] {
        let trimmed = if self.reading.verbatim { field } else { trim(field) };
        self.file.trimmed += u64::from(trimmed.len() < field.len());
        trimmed
    }

    /// Adds an entry. `value` is ignored if values do not come from the input.
    #[inline]
    pub fn push(&mut self, key: &[u8], value: &[u8], origin: Origin) -> Result<()> {
        self.convert_and_push(key, value, origin)
            .map_err(|error| error.on_line(origin.line(), &self.file.name))
    }

    #[inline]
    fn convert_and_push(&mut self, key: &[u8], value: &[u8], origin: Origin) -> Result<()> {
        let (mut key_bytes, mut value_bytes) = ([0; 8], [0; 8]);
        let (key_type, value_type) = (self.entries.key_type, self.value_type());
        let Some(key) = convert(key, key_type, &mut key_bytes) else {
            return Err(self.unconvertible("key", key, key_type));
        };
        if self.reading.number {
            return self.entries.push(key, &self.entries.count().to_le_bytes(), origin);
        }
        let Some(value) = convert(value, value_type, &mut value_bytes) else {
            return Err(self.unconvertible("value", value, value_type));
        };
        self.entries.push(key, value, origin)
    }

    #[cold]
    fn unconvertible(&self, side: &str, text: &[u8], stored: Type) -> Error {
        let shown = Quoted(text);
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
        if is_whole(text.trim_ascii()) || is_float && is_numeral {
            let message =
                format!("the {side} {shown} does not fit {stored} ({})", number_range(stored));
            return Error::input(message, format!("choose a --{side}-type that holds it"));
        }
        let help = if self.file.could_have_header && self.count() == 0 && !is_numeral {
            "if this row names the columns, pass --header".to_owned()
        } else if is_float {
            format!("write it as in 1234.5, or choose another --{side}-type")
        } else {
            format!("write it in decimal digits only, or choose another --{side}-type")
        };
        Error::input(format!("the {side} {shown} is not a number of type {stored}"), help)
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
            *scratch = parse_number(text, stored)?;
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

#[inline]
pub fn is_comment(line: &[u8], reading: &Reading) -> bool {
    let Some(prefix) = &reading.comment else { return false };
    line.starts_with(prefix.as_bytes())
        || !reading.verbatim && trim(line).starts_with(prefix.as_bytes())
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
