//! Reading JSON and JSON Lines. The parser produces a stream of events, so only one row is in
//! memory at a time.

mod element;
pub mod nested;
mod root;

use fks_options::{Format, Options, Result, option, pass, phrase};
use json_event_parser::{JsonEvent, LowLevelJsonParser};

pub use self::element::split;
use self::element::{Depth, Element, syntax_error};
pub use self::root::escape;
use self::root::{RootSearch, Step};
use crate::blanks::trim;
use crate::limits::Length;
use crate::row::{Extent, RowBuffer};
use crate::stream::{Line, Scanner};

/// The rows of a document: the members of an object, or the elements of an array.
pub struct Document {
    parser: LowLevelJsonParser,
    first_line: u64,
    /// Whether there has been anything but white space.
    has_begun: bool,
    search: RootSearch,
    is_in_table: bool,
    /// Whether the members of an object are split into fields, or taken whole.
    members: Depth,
    /// The line where the current row starts.
    line: u64,
    element: Element,
}

impl Document {
    pub fn new(first_line: u64, options: &Options) -> Self {
        Self {
            parser: LowLevelJsonParser::new(),
            first_line,
            has_begun: false,
            search: RootSearch::new(options.root.as_deref().unwrap_or_default()),
            is_in_table: false,
            members: if options.columns().next().is_some() { Depth::Fields } else { Depth::Whole },
            line: first_line,
            element: Element::default(),
        }
    }

    /// Reads the next row, and gives its line.
    pub fn next(&mut self, text: &mut Scanner<'_>, fields: &mut RowBuffer) -> Result<Option<u64>> {
        loop {
            let unread = text.unread();
            let step = self.parser.parse_next(unread, text.at_end());
            match step.event {
                Some(Ok(event)) => {
                    self.has_begun = true;
                    // A token has no line end in it, so it is on the line where it ends.
                    let ends_row = self.handle(event, text.line_after(step.consumed_bytes), fields);
                    text.consume(step.consumed_bytes);
                    if ends_row.map_err(|error| text.at(self.line, error))? {
                        return Ok(Some(self.line));
                    }
                }
                Some(Err(_)) if !self.has_begun && unread.trim_ascii().is_empty() => {
                    return Ok(None);
                }
                Some(Err(error)) => {
                    let line = self.first_line + error.location().start.line;
                    let remedy = if !self.is_in_table && self.search.is_over() {
                        phrase!(
                            "if there is a JSON value on each line, {}",
                            pass(option::FORMAT.is(Format::Jsonl))
                        )
                    } else {
                        phrase!(
                            "correct the JSON there; it can have no comments and no trailing commas"
                        )
                    };
                    return Err(text.at(line, syntax_error(&error, remedy)));
                }
                None if text.at_end() => {
                    return self.search.finish().map(|()| None).map_err(|error| text.here(error));
                }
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

    /// Handles one event, and returns whether it ends a row.
    fn handle(&mut self, event: JsonEvent<'_>, line: u64, fields: &mut RowBuffer) -> Result<bool> {
        if !self.is_in_table {
            self.line = line;
            if self.search.step(&event)? == Step::Arrived {
                self.is_in_table = true;
                fields.label = (event == JsonEvent::StartObject).then(Vec::new);
            }
            return Ok(false);
        }
        if !self.element.is_open() {
            match (&event, &mut fields.label) {
                (JsonEvent::EndArray | JsonEvent::EndObject, _) => {
                    self.is_in_table = false;
                    return Ok(false);
                }
                (JsonEvent::ObjectKey(name), Some(label)) => {
                    name.as_bytes().clone_into(label);
                    self.line = line;
                    return Ok(false);
                }
                (_, Some(_)) => {}
                (_, None) => self.line = line,
            }
        }
        let depth = if fields.label.is_some() { self.members } else { Depth::Fields };
        self.element.feed(event, depth, fields)?;
        Ok(!self.element.is_open())
    }
}

/// Splits a line of JSON Lines.
pub fn split_line(text: &Scanner<'_>, line: Line, fields: &mut RowBuffer) -> Result<Extent> {
    let content = &text.unread()[..line.end];
    if !trim(content).is_empty() {
        split(content, fields).map_err(|error| text.here(error))?;
    }
    Ok(Extent { end: line.end, len: line.next, lines: 1 })
}
