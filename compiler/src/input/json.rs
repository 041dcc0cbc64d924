//! JSON and JSON Lines, as a stream of events: only one entry is held at a time.

mod element;

use json_event_parser::{JsonEvent, JsonSyntaxError, LowLevelJsonParser};

use self::element::{Depth, Element, Shape};
use super::Scanner;
use super::columns::Heading;
use super::intake::{Contents, Intake, trim};
use crate::entries::Origin;
use crate::limits::Length;
use crate::text::Quoted;
use crate::{Column, Error, Result};

/// Reads an object of keys and values, or an array of keys or records.
pub fn read_document(text: &mut Scanner<'_>, intake: &mut Intake<'_, '_>) -> Result<()> {
    let mut parser = LowLevelJsonParser::new();
    let mut document = Document::default();
    let first_line = text.line();
    loop {
        let unread = text.unread();
        let step = parser.parse_next(unread, text.at_end());
        match step.event {
            Some(Ok(event)) => {
                // A token has no line end in it, so it is on the line where it ends.
                let line = text.line_after(step.consumed_bytes);
                let handled = document.handle(event, line, intake);
                text.consume(step.consumed_bytes);
                handled.map_err(|error| text.at(document.line, error))?;
            }
            Some(Err(_)) if document.top.is_none() && unread.trim_ascii().is_empty() => {
                return Ok(());
            }
            Some(Err(error)) => {
                let line = first_line + error.location().start.line;
                let remedy = if document.closed {
                    "if there is a JSON value on each line, pass --format jsonl"
                } else {
                    "correct the JSON there; it can have no comments and no trailing commas"
                };
                return Err(text.at(line, syntax_error(&error, remedy)));
            }
            None if text.at_end() => return Ok(()),
            None => {
                text.consume(step.consumed_bytes);
                // An unfinished token is parsed again from its start, so read twice as much.
                let unfinished = text.unread().len();
                Length::Row.check(unfinished).map_err(|error| text.here(error))?;
                text.fill((2 * unfinished + 1).min(Length::Row.limit() + 1))?;
            }
        }
    }
}

/// Reads a key or a record from each line.
pub fn read_lines(text: &mut Scanner<'_>, intake: &mut Intake<'_, '_>) -> Result<()> {
    let (mut element, mut records) = (Element::default(), Records::default());
    while let Some(line) = text.line_at(0, Length::Row)? {
        let mut rest = &text.unread()[..line.end];
        if trim(rest).is_empty() {
            intake.skip_line();
        } else if !intake.skips_comment(rest) {
            let mut parser = LowLevelJsonParser::new();
            loop {
                let step = parser.parse_next(rest, true);
                let Some(event) = step.event else { break };
                let one_value = "put one whole JSON value on each line, or pass --format json";
                let event = event.map_err(|error| text.here(syntax_error(&error, one_value)))?;
                element.feed(event, Depth::Fields).map_err(|error| text.here(error))?;
                rest = &rest[step.consumed_bytes..];
            }
            records.push(&element, text.line(), intake).map_err(|error| text.here(error))?;
        }
        text.consume_lines(line.next, 1);
    }
    Ok(())
}

fn syntax_error(error: &JsonSyntaxError, remedy: &str) -> Error {
    let (column, cause) = (error.location().start.column + 1, error.message());
    let printable =
        |letter: char| if letter.is_control() { char::REPLACEMENT_CHARACTER } else { letter };
    let shown: String = cause.chars().take(200).map(printable).collect();
    let help = if cause.contains("UTF-8") || cause.contains("utf-8") {
        "the text is not UTF-8: give its encoding, as in --encoding windows-1252"
    } else {
        remedy
    };
    Error::input(format!("invalid JSON at column {column}: {shown}"), help)
}

/// The state of one document.
#[derive(Default)]
struct Document {
    top: Option<Shape>,
    closed: bool,
    /// The line where the current entry starts.
    line: u64,
    /// The name of the current member of a top-level object.
    member: Vec<u8>,
    element: Element,
    records: Records,
}

impl Document {
    fn handle(
        &mut self,
        event: JsonEvent<'_>,
        line: u64,
        intake: &mut Intake<'_, '_>,
    ) -> Result<()> {
        if !self.element.is_open() {
            if self.top != Some(Shape::Object) || matches!(event, JsonEvent::ObjectKey(_)) {
                self.line = line;
            }
            match event {
                _ if self.top.is_none() => return self.open(&event, intake),
                JsonEvent::ObjectKey(name) => {
                    name.as_bytes().clone_into(&mut self.member);
                    return Ok(());
                }
                JsonEvent::EndArray | JsonEvent::EndObject => {
                    self.closed = true;
                    return Ok(());
                }
                _ => {}
            }
        }
        let reading = intake.reading;
        let is_object = self.top == Some(Shape::Object);
        let picks = !is_object || reading.key.is_some() || reading.value.is_some();
        self.element.feed(event, if picks { Depth::Fields } else { Depth::Whole })?;
        if self.element.is_open() {
            return Ok(());
        }
        if !is_object {
            return self.records.push(&self.element, self.line, intake);
        }
        let nested = |error: Error| {
            match self.element.shape() {
            Shape::Array => error.help(format_args!(
                "{} is an array: choose from it by number, or if it holds the records, give it alone, as `jq` can",
                Quoted(&self.member)
            )),
            _ => error,
        }
        };
        let key = reading
            .key
            .as_ref()
            .map(|column| self.element.key(column))
            .transpose()
            .map_err(nested)?;
        let value = match &reading.value {
            Some(column) => self.element.field(column).map_err(nested)?,
            None if picks && reading.reads_values() => &self.member,
            None => self.element.whole(),
        };
        intake.push(key.unwrap_or(&self.member), value, Origin::new(self.line, false))
    }

    fn open(&mut self, event: &JsonEvent<'_>, intake: &mut Intake<'_, '_>) -> Result<()> {
        match event {
            JsonEvent::StartArray => self.top = Some(Shape::Array),
            JsonEvent::StartObject => {
                self.top = Some(Shape::Object);
                let source = |column: &Option<Column>, otherwise: &str| match column {
                    Some(Column::Name(name)) => format!("{name:?}"),
                    Some(Column::Number(number)) => format!("field {number}"),
                    None => otherwise.to_owned(),
                };
                let reading = intake.reading;
                intake.assume(format_args!(
                    "an object, keys from {}",
                    source(&reading.key, "its names")
                ));
                if reading.reads_values() {
                    let otherwise = if reading.key.is_some() { "its names" } else { "its values" };
                    intake
                        .assume(format_args!("values from {}", source(&reading.value, otherwise)));
                }
                intake.expect(Contents::KeysAndValues)?;
            }
            _ => {
                let help = "give an object of keys and values, or an array of keys or of records";
                return Err(Error::input("the JSON is neither an object nor an array", help));
            }
        }
        Ok(())
    }
}

/// The elements of an array or of JSON Lines. The first decides which fields are used.
#[derive(Default)]
struct Records(Option<Columns>);

struct Columns {
    shape: Shape,
    key: Column,
    value: Option<Column>,
}

impl Records {
    fn push(&mut self, element: &Element, line: u64, intake: &mut Intake<'_, '_>) -> Result<()> {
        let columns = match &mut self.0 {
            Some(columns) => columns,
            none => none.insert(Columns::choose(element, intake)?),
        };
        if element.shape() != columns.shape {
            let message =
                format!("this entry is {}, but the first is {}", element.shape(), columns.shape);
            return Err(Error::input(message, "give every entry the same form"));
        }
        let unused_values = columns.value.is_none() && intake.reading.reads_values();
        if unused_values && element.len() > 1 {
            let help = "give the first record its value, or pass --set to keep only the keys";
            return Err(Error::input(
                "this record has a value, but the first has only a key",
                help,
            ));
        }
        let value = columns.value.as_ref().map(|column| element.field(column)).transpose()?;
        intake.push(element.key(&columns.key)?, value.unwrap_or_default(), Origin::new(line, false))
    }
}

impl Columns {
    fn choose(first: &Element, intake: &mut Intake<'_, '_>) -> Result<Self> {
        if first.len() == 0 {
            return Err(Error::input("the record is empty", "remove it, or give it a key"));
        }
        let (shape, names) = (first.shape(), first.names());
        let heading = if shape == Shape::Object {
            Heading::Named(&names)
        } else {
            Heading::Unnamed(first.len())
        };
        let choice = intake.columns.choose(heading, "field", intake.reading)?;
        intake.expect(if choice.value.is_some() {
            Contents::KeysAndValues
        } else {
            Contents::Keys
        })?;
        match shape {
            Shape::Scalar => intake.assume("a list of keys"),
            _ => intake.assume(format_args!("records, {}", heading.describe(choice))),
        }
        let column = |index: usize| match shape {
            Shape::Object => Column::Name(String::from_utf8_lossy(names[index]).into_owned()),
            _ => Column::Number(index + 1),
        };
        Ok(Self { shape, key: column(choice.key), value: choice.value.map(column) })
    }
}
