//! Converting the keys and the values of an input of text to their stored form.

use fks_format::{Type, types};
use fks_options::message::Quoted;
use fks_options::syntax::hexadecimal;
use fks_options::{
    Diagnostic, FirstRow, Format, Missing, Parts, Quoting, Result, Side, Unquoted, option, pass,
    phrase,
};

use crate::intake::{EntrySink, Intake, Unit};
use crate::log::InputLog;
use crate::notation;
use crate::origin::Origin;
use crate::row::Row;
use crate::select::{Consumer, EntryParts, InputPlan, TextEntry};
use crate::stored::{is_integer, is_number, number_range, parse};

pub struct Converter<'a, 'o, S> {
    intake: &'a mut Intake<'o, S>,
    /// The type of a column for which the options give none.
    default_type: Type,
    /// The count of records at a first row that could be a header, though none was declared.
    possible_header: Option<u32>,
    /// The stored form of each field of one key or record, and then of the whole key and value.
    parts: Parts,
    joined: [Vec<u8>; 2],
}

impl<S: EntrySink> Consumer for Converter<'_, '_, S> {
    fn start(&mut self, plan: &InputPlan, _: Option<&Row<'_>>, log: &InputLog) -> Result<()> {
        let is_table = matches!(log.format, Format::Csv | Format::Tsv | Format::Spaces);
        self.possible_header =
            (is_table && plan.first_row == FirstRow::Data).then_some(self.intake.records + 1);
        let (default_type, [keys, values]) = (self.default_type, &plan.names);
        if let Some(contents) = plan.contents {
            self.intake.expect_values(contents == EntryParts::KeysAndValues, &log.name)?;
        }
        if !keys.is_empty() {
            self.intake.settle(&log.name, [keys, values], &|_, _| Ok(default_type))?;
            self.intake.sink.start_input(&log.name, Unit::Line);
        }
        Ok(())
    }

    #[inline(always)]
    fn take(&mut self, row: &Row<'_>, entry: TextEntry<'_>) -> Result<()> {
        self.intake.records += u32::from(entry.siblings == 0);
        let origin = Origin::new(row.line(), entry.spelling);
        if let Some(fields) = entry.fields {
            return self.take_fields([entry.key, entry.value], fields, origin);
        }
        let [key_type, value_type] = self.intake.types.each_ref().map(|own| own.stored());
        let [key_room, value_room] = &mut self.joined;
        let Some(key) = parse(entry.key, key_type, key_room) else {
            return Err(self.conversion_error(Side::Key, entry.key, key_type, ""));
        };
        let Some(value) = parse(entry.value, value_type, value_room) else {
            return Err(self.conversion_error(Side::Value, entry.value, value_type, ""));
        };
        self.intake.push(key.as_ref(), value.as_ref(), origin)
    }
}

impl<'a, 'o, S: EntrySink> Converter<'a, 'o, S> {
    pub fn new(intake: &'a mut Intake<'o, S>, default_type: Type) -> Self {
        Self {
            intake,
            default_type,
            possible_header: None,
            parts: Parts::default(),
            joined: Default::default(),
        }
    }

    /// Takes an entry in which the key or the value has `fields`. A side that has none is in `scalars`.
    #[inline(never)]
    fn take_fields(
        &mut self,
        scalars: [&[u8]; 2],
        fields: &[Parts; 2],
        origin: Origin,
    ) -> Result<()> {
        for side in [Side::Key, Side::Value] {
            let (own, scalar) = (&self.intake.types[side as usize], scalars[side as usize]);
            let texts = fields[side as usize].iter().chain([Some(scalar)]);
            self.parts.clear();
            for (index, (text, stored)) in texts.zip(own.types()).enumerate() {
                let room = &mut self.joined[side as usize];
                match text.map(|text| (text, parse(text, stored, room))) {
                    Some((_, Some(field))) => self.parts.push(Some(field.as_ref())),
                    Some((text, None)) if !text.is_empty() || own.stored() != Type::Record => {
                        let name = own.fields().get(index).map(|field| {
                            format!(" in the column {}", Quoted(field.name.as_bytes()))
                        });
                        return Err(self.conversion_error(
                            side,
                            text,
                            stored,
                            &name.unwrap_or_default(),
                        ));
                    }
                    _ => self.parts.push(None),
                }
            }
            self.joined[side as usize].clear();
            own.join(&self.parts, &mut self.joined[side as usize]);
        }
        self.intake.push(&self.joined[0], &self.joined[1], origin)
    }

    /// The error for `text`, which is a key or a value that cannot be converted to the type `stored`.
    /// `place` names its column, if it is one of several fields.
    #[cold]
    fn conversion_error(&self, side: Side, text: &[u8], stored: Type, place: &str) -> Diagnostic {
        let (shown, type_option) = (format!("{}{place}", Quoted(text)), side.type_option());
        let may_be_header = self.possible_header == Some(self.intake.records);
        let header_help = || phrase!("if this row names the columns, {}", pass(option::HEADER));
        let utf8 = std::str::from_utf8(text).ok();
        if types::is_notation(stored) {
            let (fault, help) = notation::fault(text, stored, type_option);
            let error = Diagnostic::input(format!("the {side} {shown} {fault}"), help);
            return if may_be_header { error.add_help(header_help()) } else { error };
        }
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
        } else if text == br"\N" && side == Side::Value && !place.is_empty() {
            phrase!(
                "if this is a database's export, {}",
                pass(option::QUOTING.is(Quoting::Backslash))
            )
        } else if text == br"\N" {
            let backslash = option::QUOTING.is(Quoting::Backslash);
            phrase!("if this is a database's export, {}", pass(backslash.and(skip())))
        } else if may_be_header && !is_numeral {
            header_help()
        } else {
            let example = if is_float { "1234.5" } else { "30 or 0x1E" };
            let help = phrase!("write it as in {example}, or choose another {}", type_option);
            // A vocabulary lists each token with a score, and its id is its position.
            if side == Side::Value && is_numeral && place.is_empty() {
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
