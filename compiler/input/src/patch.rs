//! Reading a patch, which has one JSON object for each key that changes.

use fks_format::Type;
use fks_format::fields::scalar;
use fks_options::{Diagnostic, EntryTypes, ItemType, Options, Parts, Result};
use json_event_parser::{JsonEvent, SliceJsonParser};

use crate::limits::Length;
use crate::lines::for_each_line;
use crate::notation;
use crate::source::Input;
use crate::stored::{is_number, is_utf8, parse};

/// One line of a patch, in stored form.
#[derive(Debug, Default)]
pub struct Change {
    /// The key, as it is spelled after the change.
    pub key: Vec<u8>,
    /// The values that the key has before the change: none, one, or the elements of its list.
    pub old: Parts,
    /// Those that it has afterwards.
    pub new: Parts,
}

/// How many values a key has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// It has one. In a set, that is empty.
    One,
    /// It has a list.
    List,
}

/// Passes each change in `input` to `take`. The patch is meant for a table of these `types`.
pub fn read(
    input: Input<'_>,
    (types, values): (&EntryTypes, Values),
    mut take: impl FnMut(&Change, u64) -> Result<()>,
) -> Result<()> {
    for_each_line(input, &Options::default(), |line, number| {
        if line.trim_ascii().is_empty() {
            return Ok(());
        }
        take(&Parser(SliceJsonParser::new(line)).change(types, values)?, number)
    })
}

fn damaged(fault: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::input(
        format!("the patch is damaged, or is meant for another table: {fault}"),
        "make it again with fks diff, from the image that it is applied to",
    )
}

struct Parser<'a>(SliceJsonParser<'a>);

impl<'a> Parser<'a> {
    fn next(&mut self) -> Result<JsonEvent<'a>> {
        self.0
            .next()
            .and_then(|event| event.ok())
            .ok_or_else(|| damaged("the line is not JSON, or is cut short"))
    }

    fn change(&mut self, types: &EntryTypes, values: Values) -> Result<Change> {
        let (mut change, mut key) = (Change::default(), None);
        let not_a_change = || damaged(r#"a change has one "key", and "old" or "new" or both"#);
        if self.next()? != JsonEvent::StartObject {
            return Err(not_a_change());
        }
        while let JsonEvent::ObjectKey(name) = self.next()? {
            let first = self.next()?;
            match &*name {
                "key" if key.is_none() => key = Some(self.item(first, &types.key, "key")?),
                "old" if change.old.is_empty() => change.old = self.values(first, types, values)?,
                "new" if change.new.is_empty() => change.new = self.values(first, types, values)?,
                _ => return Err(not_a_change()),
            }
        }
        let is_whole = self.0.next().is_none() && change.old.len() + change.new.len() > 0;
        change.key = key.filter(|_| is_whole).ok_or_else(not_a_change)?;
        Length::Key.check(change.key.len()).map(|()| change)
    }

    fn values(
        &mut self,
        first: JsonEvent<'a>,
        types: &EntryTypes,
        values: Values,
    ) -> Result<Parts> {
        let mut parts = Parts::default();
        if values == Values::One {
            parts.push(Some(&self.item(first, &types.value, "value")?));
        } else if first == JsonEvent::StartArray {
            while let Some(next) = Some(self.next()?).filter(|next| *next != JsonEvent::EndArray) {
                parts.push(Some(&self.item(next, &types.value, "value")?));
            }
        }
        if parts.is_empty() {
            Err(damaged("a value is not a list with elements"))
        } else {
            Ok(parts)
        }
    }

    /// The key or the value that starts with the event `first`. Messages call it a `noun`.
    fn item(&mut self, first: JsonEvent<'a>, own: &ItemType, noun: &str) -> Result<Vec<u8>> {
        let fields = match first {
            _ if !own.has_fields() => self.scalar(first, own.stored()).map(|one| vec![Some(one)]),
            JsonEvent::StartObject if own.stored() == Type::Record => self.record(own),
            JsonEvent::StartArray if own.stored() != Type::Record => self.key_fields(own),
            _ => None,
        };
        let fields =
            fields.ok_or_else(|| damaged(format_args!("a {noun} is not of type {own}")))?;
        let mut item = Vec::new();
        own.join(&fields.iter().map(Option::as_deref).collect(), &mut item);
        Ok(item)
    }

    fn key_fields(&mut self, own: &ItemType) -> Option<Vec<Option<Vec<u8>>>> {
        let field =
            |stored| self.next().ok().and_then(|first| self.scalar(first, stored)).map(Some);
        let fields = own.types().map(field).collect();
        (self.next().ok()? == JsonEvent::EndArray).then_some(fields)?
    }

    fn record(&mut self, own: &ItemType) -> Option<Vec<Option<Vec<u8>>>> {
        let mut fields = vec![None; own.fields().len()];
        while let JsonEvent::ObjectKey(name) = self.next().ok()? {
            let index = own.fields().iter().position(|field| field.name == name)?;
            let field = match self.next().ok()? {
                JsonEvent::Null => None,
                first => Some(self.scalar(first, own.fields()[index].stored)?),
            };
            fields[index].replace(field).is_none().then_some(())?;
        }
        fields.into_iter().collect()
    }

    fn scalar(&mut self, first: JsonEvent<'a>, stored: Type) -> Option<Vec<u8>> {
        let text = match first {
            JsonEvent::Boolean(true) if stored == Type::Unit => return Some(Vec::new()),
            JsonEvent::Boolean(truth) if stored == Type::Bool => return Some(vec![truth.into()]),
            JsonEvent::StartObject if stored != Type::Unit => {
                return self.hex().filter(|bytes| scalar::is_valid(stored, bytes, is_utf8));
            }
            JsonEvent::Number(text) if is_number(stored) => text,
            JsonEvent::String(text) if stored != Type::Unit => text,
            _ => return None,
        };
        Some(parse(text.as_bytes(), stored, &mut Vec::new())?.as_ref().to_vec())
    }

    /// The rest of `{"hex":"…"}`, which holds the stored bytes of a scalar that has no exact text.
    fn hex(&mut self) -> Option<Vec<u8>> {
        use JsonEvent::{EndObject, ObjectKey, String};
        match [self.next().ok()?, self.next().ok()?, self.next().ok()?] {
            [ObjectKey(name), String(digits), EndObject] if name == "hex" => {
                let mut bytes = Vec::new();
                let is_valid = notation::parse(digits.as_bytes(), Type::Hex, &mut bytes).is_some();
                (is_valid || digits.is_empty()).then_some(bytes)
            }
            _ => None,
        }
    }
}
