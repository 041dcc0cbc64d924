//! Collecting the events of one JSON value into a flat list of fields.

use std::ops::Range;

use fks_options::{Diagnostic, ErrorKind, Format, Phrase, Result, Unquoted, option, pass, phrase};
use json_event_parser::{JsonEvent, JsonSyntaxError, LowLevelJsonParser, LowLevelJsonSerializer};

use crate::limits;
use crate::limits::Length;
use crate::row::{FieldSpan, Form, JsonShape, RowBuffer};

/// How a value that is an array or an object is gathered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// As one field.
    Whole,
    /// As a field for each of its members.
    Fields,
}

/// Collects one value. The text of a field is the contents of a string, the digits of a number, or
/// compact JSON.
#[derive(Default)]
pub struct Element {
    /// The name of the field that comes next.
    name: Range<usize>,
    /// How many arrays and objects are open.
    depth: usize,
    /// Writes the field being gathered, if that is an array or an object.
    nested: Option<LowLevelJsonSerializer>,
}

impl Element {
    /// Whether more events are needed.
    pub fn is_open(&self) -> bool {
        self.depth > 0
    }

    /// Takes the next event. The first after a whole value starts another.
    pub fn feed(
        &mut self,
        event: JsonEvent<'_>,
        gather: Depth,
        fields: &mut RowBuffer,
    ) -> Result<()> {
        let opened = match event {
            JsonEvent::StartArray => Some((JsonShape::Array, Form::Array)),
            JsonEvent::StartObject => Some((JsonShape::Object, Form::Object)),
            _ => None,
        };
        let closes = matches!(event, JsonEvent::EndArray | JsonEvent::EndObject);
        let first = !self.is_open();
        self.depth = self.depth + usize::from(opened.is_some()) - usize::from(closes);
        if self.depth > limits::JSON_DEPTH {
            let message = format!("the JSON nests deeper than the limit of {}", limits::JSON_DEPTH);
            let help = "flatten it, or store it as a string";
            return Err(Diagnostic::new(ErrorKind::Limit, message, help));
        }
        if first {
            fields.clear();
            fields.names.clear();
            fields.shape = JsonShape::Scalar;
            if let (Some((shape, _)), Depth::Fields) = (opened, gather) {
                fields.shape = shape;
                return Ok(());
            }
        }
        match (&event, opened) {
            _ if self.nested.is_some() => self.write_nested(event, fields),
            (_, Some((_, form))) => {
                self.add("", form, fields)?;
                self.nested = Some(LowLevelJsonSerializer::new());
                self.write_nested(event, fields);
            }
            (JsonEvent::ObjectKey(name), _) => self.name = append(name, fields),
            (JsonEvent::String(text) | JsonEvent::Number(text), _) => {
                self.add(text, Form::Decoded, fields)?;
            }
            (JsonEvent::Boolean(truth), _) => {
                self.add(if *truth { "true" } else { "false" }, Form::Decoded, fields)?;
            }
            (JsonEvent::Null, _) => self.add("null", Form::Null, fields)?,
            _ => {}
        }
        Length::Row.check(fields.decoded.len())
    }

    fn add(&self, text: &str, form: Form, fields: &mut RowBuffer) -> Result<()> {
        if fields.shape == JsonShape::Object {
            fields.names.push(self.name.clone());
        }
        let text = append(text, fields);
        fields.push(FieldSpan { form, text, written: 0 })
    }

    fn write_nested(&mut self, event: JsonEvent<'_>, fields: &mut RowBuffer) {
        if let (Some(writer), Some(span)) = (&mut self.nested, fields.spans.last_mut()) {
            writer
                .serialize_event(event, &mut fields.decoded)
                .expect("the parser gives valid events");
            span.text.end = fields.decoded.len();
        }
        if self.depth == usize::from(fields.shape != JsonShape::Scalar) {
            self.nested = None;
        }
    }
}

fn append(text: &str, fields: &mut RowBuffer) -> Range<usize> {
    fields.decoded.extend_from_slice(text.as_bytes());
    fields.decoded.len() - text.len()..fields.decoded.len()
}

/// Splits the one JSON value that `text` is.
pub fn split(mut text: &[u8], fields: &mut RowBuffer) -> Result<()> {
    let (mut parser, mut element) = (LowLevelJsonParser::new(), Element::default());
    loop {
        let step = parser.parse_next(text, true);
        let Some(event) = step.event else { return Ok(()) };
        let one_value = || {
            phrase!(
                "put one whole JSON value on each line, or {}",
                pass(option::FORMAT.is(Format::Json))
            )
        };
        element.feed(
            event.map_err(|error| syntax_error(&error, one_value()))?,
            Depth::Fields,
            fields,
        )?;
        text = &text[step.consumed_bytes..];
    }
}

pub fn syntax_error(error: &JsonSyntaxError, remedy: Phrase) -> Diagnostic {
    let (column, cause) = (error.location().start.column + 1, error.message());
    let printable =
        |letter: char| if letter.is_control() { char::REPLACEMENT_CHARACTER } else { letter };
    let shown: String = cause.chars().take(200).map(printable).collect();
    let help = if cause.contains("UTF-8") || cause.contains("utf-8") {
        let example = option::ENCODING.is(Unquoted("windows-1252"));
        phrase!("the text is not UTF-8: give its encoding, as in {}", example)
    } else {
        remedy
    };
    Diagnostic::input(format!("invalid JSON at column {column}: {shown}"), help)
}
