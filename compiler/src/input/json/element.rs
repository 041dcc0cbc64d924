//! One JSON value, gathered from its events as a flat list of fields.

use std::fmt;
use std::ops::Range;

use json_event_parser::{JsonEvent, LowLevelJsonSerializer};

use crate::input::columns::Heading;
use crate::limits::{self, Length};
use crate::{Column, Error, ErrorKind, Result};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Shape {
    #[default]
    Scalar,
    Array,
    Object,
}

/// How a value that is an array or an object is gathered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// As one field.
    Whole,
    /// As a field for each of its members.
    Fields,
}

/// A field's text is a string's contents, a number's digits, or compact JSON.
#[derive(Default)]
pub struct Element {
    shape: Shape,
    text: Vec<u8>,
    fields: Vec<Field>,
    /// The name of the field that comes next.
    name: Range<usize>,
    /// How many arrays and objects are open.
    depth: usize,
    /// Writes the field being gathered, if that is an array or an object.
    nested: Option<LowLevelJsonSerializer>,
}

struct Field {
    name: Range<usize>,
    text: Range<usize>,
    can_be_key: bool,
}

impl Element {
    /// Whether more events are needed.
    pub fn is_open(&self) -> bool {
        self.depth > 0
    }

    /// Takes the next event. The first after a whole value starts another.
    pub fn feed(&mut self, event: JsonEvent<'_>, gather: Depth) -> Result<()> {
        let opens = matches!(event, JsonEvent::StartArray | JsonEvent::StartObject);
        let closes = matches!(event, JsonEvent::EndArray | JsonEvent::EndObject);
        let first = !self.is_open();
        self.depth = self.depth + usize::from(opens) - usize::from(closes);
        if self.depth > limits::JSON_DEPTH {
            let message = format!("the JSON nests deeper than the limit of {}", limits::JSON_DEPTH);
            return Err(Error::new(
                ErrorKind::Limit,
                message,
                "flatten it, or store it as a string",
            ));
        }
        if first {
            self.text.clear();
            self.fields.clear();
            (self.name, self.shape) = (0..0, Shape::Scalar);
            if opens && gather == Depth::Fields {
                self.shape =
                    if event == JsonEvent::StartArray { Shape::Array } else { Shape::Object };
                return Ok(());
            }
        }
        let start = self.text.len();
        match &event {
            _ if self.nested.is_some() => self.write_nested(event),
            JsonEvent::ObjectKey(name) => {
                self.text.extend_from_slice(name.as_bytes());
                self.name = start..self.text.len();
            }
            JsonEvent::String(text) | JsonEvent::Number(text) => self.add_field(text, true)?,
            JsonEvent::Boolean(truth) => {
                self.add_field(if *truth { "true" } else { "false" }, true)?
            }
            JsonEvent::Null => self.add_field("null", false)?,
            JsonEvent::StartArray | JsonEvent::StartObject => {
                self.add_field("", false)?;
                self.nested = Some(LowLevelJsonSerializer::new());
                self.write_nested(event);
            }
            JsonEvent::EndArray | JsonEvent::EndObject => {}
        }
        Length::Row.check(self.text.len())
    }

    fn add_field(&mut self, text: &str, can_be_key: bool) -> Result<()> {
        if self.fields.len() == limits::COLUMNS {
            return Err(limits::too_many_columns());
        }
        let start = self.text.len();
        self.text.extend_from_slice(text.as_bytes());
        self.fields.push(Field {
            name: self.name.clone(),
            text: start..self.text.len(),
            can_be_key,
        });
        Ok(())
    }

    fn write_nested(&mut self, event: JsonEvent<'_>) {
        if let (Some(writer), Some(field)) = (&mut self.nested, self.fields.last_mut()) {
            writer.serialize_event(event, &mut self.text).expect("the parser gives valid events");
            field.text.end = self.text.len();
        }
        if self.depth == usize::from(self.shape != Shape::Scalar) {
            self.nested = None;
        }
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn len(&self) -> usize {
        self.fields.len()
    }

    pub fn names(&self) -> Vec<&[u8]> {
        self.fields.iter().map(|field| &self.text[field.name.clone()]).collect()
    }

    /// The text of a value that was gathered whole.
    pub fn whole(&self) -> &[u8] {
        &self.text
    }

    pub fn field(&self, column: &Column) -> Result<&[u8]> {
        Ok(&self.text[self.locate(column)?.text.clone()])
    }

    pub fn key(&self, column: &Column) -> Result<&[u8]> {
        match self.locate(column)? {
            Field { text, can_be_key: true, .. } => Ok(&self.text[text.clone()]),
            _ => Err(Error::input(
                "the key is null, an array or an object",
                "make it a string or a number, or choose another field with --key",
            )),
        }
    }

    fn locate(&self, column: &Column) -> Result<&Field> {
        // Nearly every record has the field under its exact name, once.
        if let (Column::Name(name), Shape::Object) = (column, self.shape) {
            let mut named = self
                .fields
                .iter()
                .filter(|field| self.text[field.name.clone()] == *name.as_bytes());
            if let (Some(field), None) = (named.next(), named.next()) {
                return Ok(field);
            }
        }
        let names = if self.shape == Shape::Object { self.names() } else { Vec::new() };
        let heading =
            if names.is_empty() { Heading::Unnamed(self.len()) } else { Heading::Named(&names) };
        Ok(&self.fields[heading.locate(column, "field")?])
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Scalar => "a plain value",
            Self::Array => "an array",
            Self::Object => "an object",
        })
    }
}
