//! Reading the entries of a build: checking each key and value, and converting it to its stored form.

use fks_format::Type;
use fks_options::message::Quoted;
use fks_options::syntax::hexadecimal;
use fks_options::{
    Diagnostic, FirstRow, Format, Missing, Options, Quoting, Result, Side, Unquoted, option, pass,
    phrase,
};

use crate::feed::feed;
use crate::log::{InputLog, Notes};
use crate::origin::Origin;
use crate::row::Row;
use crate::select::{Consumer, EntryParts, InputPlan, TextEntry};
use crate::source::Input;
use crate::stored::{FixedBytes, is_integer, is_number, number_range, parse_number};

/// What takes the entries of a build.
pub trait EntrySink {
    /// Says that the entries from now on come from the input with this `name`.
    fn start_input(&mut self, name: &str);

    /// Takes a key and its value, in their stored form.
    fn push(&mut self, key: &[u8], value: &[u8], origin: Origin) -> Result<()>;
}

/// The type that the keys of `inputs` will have.
pub fn key_type(inputs: &[Input<'_>], options: &Options) -> Type {
    options.key_type.unwrap_or_else(|| default_type(inputs, options))
}

fn default_type(inputs: &[Input<'_>], options: &Options) -> Type {
    let is_binary = inputs.iter().any(|input| input.format(options) == Format::Cdb);
    if is_binary { Type::Bytes } else { Type::Str }
}

/// Reads all of `inputs` into `sink`, and returns the type of the values.
pub fn read_entries(
    inputs: Vec<Input<'_>>,
    options: &Options,
    sink: &mut impl EntrySink,
    notes: &mut Notes,
) -> Result<Type> {
    if options.value_type == Some(Type::Structured) {
        return Err(Diagnostic::options(
            "a file cannot give structured values",
            "use `from_structured`",
        ));
    }
    let default_type = default_type(&inputs, options);
    let mut converter = Converter {
        options,
        sink,
        key_type: key_type(&inputs, options),
        default_type,
        value_type: options.stored_value_type().or(options.value.as_ref().map(|_| default_type)),
        records: 0,
        possible_header: None,
    };
    feed(inputs, options, &mut converter, notes)?;
    Ok(converter.value_type())
}

struct Converter<'a, S> {
    options: &'a Options,
    sink: &'a mut S,
    key_type: Type,
    /// The type of values that the options leave open.
    default_type: Type,
    /// `None` until the options or an input tell a set from a map.
    value_type: Option<Type>,
    /// How many records have given entries, in all the inputs.
    records: u32,
    /// That count at a first row that could be a header, though none was declared.
    possible_header: Option<u32>,
}

impl<S> Converter<'_, S> {
    fn value_type(&self) -> Type {
        self.value_type.unwrap_or(Type::Unit)
    }

    /// Settles whether the table is a set or a map, or checks that this input agrees.
    fn check_contents(&mut self, contents: EntryParts, name: &str) -> Result<()> {
        let implied = if contents == EntryParts::Keys { Type::Unit } else { self.default_type };
        let settled = *self.value_type.get_or_insert(implied);
        if !self.options.reads_values() || (settled == Type::Unit) == (contents == EntryParts::Keys)
        {
            return Ok(());
        }
        Err(match contents {
            EntryParts::Keys if self.options.needs_values() => Diagnostic::input(
                format!("{name} has keys but no values"),
                phrase!(
                    "if it is a table, say so with {} and {}; to number its keys, use {}",
                    option::FORMAT,
                    option::DELIMITER,
                    option::NUMBER
                ),
            ),
            _ => Diagnostic::input(
                format!("some inputs have values and some have none, as {name} shows"),
                phrase!("{} to keep only the keys", pass(option::SET)),
            ),
        })
    }

    /// The error for `text`, which is a key or a value that cannot be converted to the type `stored`.
    #[cold]
    fn conversion_error(&self, side: Side, text: &[u8], stored: Type) -> Diagnostic {
        let (shown, type_option) = (Quoted(text), side.type_option());
        let may_be_header = self.possible_header == Some(self.records);
        let header_help = || phrase!("if this row names the columns, {}", pass(option::HEADER));
        let utf8 = std::str::from_utf8(text).ok();
        if let (Type::Char, Some(letters)) = (stored, utf8) {
            let count = letters.chars().count();
            let error = Diagnostic::input(
                format!("the {side} {shown} has {count} code points, and a char has one"),
                phrase!("write it as in é or U+00E9, or {}", pass(type_option.is(Type::Str))),
            );
            return if may_be_header { error.add_help(header_help()) } else { error };
        }
        if stored == Type::Bool {
            let help =
                phrase!("write it as true, false, t, f, 1 or 0, or choose another {}", type_option);
            let error =
                Diagnostic::input(format!("the {side} {shown} is neither true nor false"), help);
            return if may_be_header { error.add_help(header_help()) } else { error };
        }
        if !is_number(stored) {
            let help = phrase!(
                "give the file's encoding, as in {}, or {}",
                option::ENCODING.is(Unquoted("windows-1252")),
                pass(type_option.is(Type::Bytes))
            );
            return Diagnostic::input(format!("the {side} {shown} is not UTF-8"), help);
        }
        let is_float = matches!(stored, Type::F32 | Type::F64);
        let is_numeral = utf8.is_some_and(|text| text.trim().parse::<f64>().is_ok());
        let is_hexadecimal = utf8.and_then(hexadecimal).is_some();
        if is_integer(text.trim_ascii()) || if is_float { is_numeral } else { is_hexadecimal } {
            let message =
                format!("the {side} {shown} does not fit {stored} ({})", number_range(stored));
            return Diagnostic::input(message, phrase!("choose a {} that holds it", type_option));
        }
        let skip = || option::MISSING.is(Missing::Skip);
        let help = if matches!(text, b"" | b"null") {
            phrase!("fill it in; if the field is empty or null, {} leaves the record out", skip())
        } else if text == br"\N" {
            let backslash = option::QUOTING.is(Quoting::Backslash);
            phrase!("if this is a database's export, {}", pass(backslash.and(skip())))
        } else if may_be_header && !is_numeral {
            header_help()
        } else {
            let example = if is_float { "1234.5" } else { "30 or 0x1E" };
            let help = phrase!("write it as in {example}, or choose another {}", type_option);
            // A vocabulary lists each token with a score, and its id is its position.
            if side == Side::Value && is_numeral {
                phrase!(
                    "{}; to store the position of each key instead, {}",
                    help,
                    pass(option::NUMBER)
                )
            } else {
                help
            }
        };
        Diagnostic::input(format!("the {side} {shown} is not a number of type {stored}"), help)
    }
}

impl<S: EntrySink> Consumer for Converter<'_, S> {
    fn start(&mut self, plan: &InputPlan, _: Option<&Row<'_>>, log: &InputLog) -> Result<()> {
        self.sink.start_input(&log.name);
        let is_table = matches!(log.format, Format::Csv | Format::Tsv | Format::Spaces);
        self.possible_header =
            (is_table && plan.first_row == FirstRow::Data).then_some(self.records + 1);
        plan.contents.map_or(Ok(()), |contents| self.check_contents(contents, &log.name))
    }

    #[inline(always)]
    fn take(&mut self, row: &Row<'_>, entry: TextEntry<'_>) -> Result<()> {
        self.records += u32::from(entry.siblings == 0);
        let origin = Origin::new(row.line(), entry.spelling);
        let (mut key_bytes, mut value_bytes) = Default::default();
        let (key_type, value_type) = (self.key_type, self.value_type());
        let Some(key) = convert(entry.key, key_type, &mut key_bytes) else {
            return Err(self.conversion_error(Side::Key, entry.key, key_type));
        };
        let number = (self.records - 1).to_le_bytes();
        let value = if self.options.number {
            Some(&number[..])
        } else {
            convert(entry.value, value_type, &mut value_bytes)
        };
        let Some(value) = value else {
            return Err(self.conversion_error(Side::Value, entry.value, value_type));
        };
        self.sink.push(key, value, origin)
    }
}

/// The stored form of `text`. A number is put in `scratch`.
#[inline(always)]
fn convert<'t>(text: &'t [u8], stored: Type, scratch: &'t mut FixedBytes) -> Option<&'t [u8]> {
    match stored {
        Type::Unit => Some(&[]),
        Type::Str => (is_ascii(text) || std::str::from_utf8(text).is_ok()).then_some(text),
        Type::Bytes => Some(text),
        _ => {
            *scratch = parse_number(text, stored)?;
            Some(FixedBytes::as_ref(scratch))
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
