//! A table that was saved from a pandas frame has the frame's index among its last columns, or only in
//! its metadata. Here a named index becomes the first column again, as it is for the frame itself.

use std::collections::HashMap;

use arrow_schema::Schema;
use fks_options::message::Quoted;
use fks_options::{Column, Options, Warning, option, phrase};
use json_event_parser::{JsonEvent, SliceJsonParser};

use crate::columns::Heading;

/// Where the items of a column are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// In the field of the table that has this index.
    Field(usize),
    /// Nowhere. pandas recorded only that they are `len` numbers from `start` on.
    Range { start: i64, step: i64, len: u64 },
}

/// The columns of a table, as pandas would show them.
pub struct Shown {
    pub columns: Vec<(String, Place)>,
    /// How many of the first columns are levels of the index.
    pub levels: usize,
}

impl Shown {
    /// Arranges the columns of a table that has this many `rows`, if that is known.
    pub fn of(
        schema: &Schema,
        rows: Option<u64>,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Self {
        let metadata =
            schema.metadata().get("pandas").and_then(|json| flatten(json)).unwrap_or_default();
        let get = |path: String| metadata.get(&path)?.as_deref();
        let each = |list: &'static str| {
            (0..)
                .map(move |at| format!("/{list}/{at}"))
                .take_while(|path| metadata.contains_key(path))
        };
        let label = |field: &str| {
            each("columns")
                .find(|one| get(format!("{one}/field_name")) == Some(field))
                .and_then(|one| get(one + "/name"))
        };
        let (mut columns, mut unnamed, mut doubts) = (Vec::new(), Vec::new(), Vec::new());
        for index in each("index_columns") {
            let number = |name| get(format!("{index}/{name}"))?.parse::<i64>().ok();
            let range = || range(number("start")?, number("stop")?, number("step")?);
            if let Some((field, at)) =
                get(index.clone()).and_then(|field| Some((field, schema.index_of(field).ok()?)))
            {
                match label(field) {
                    Some(name) => columns.push((name.to_owned(), Place::Field(at))),
                    None => unnamed.push(at),
                }
            } else if let Some((name, place @ Place::Range { len, .. })) =
                get(format!("{index}/name")).zip(range())
            {
                match rows {
                    Some(rows) if rows != len => doubts.push(lost_index(name)),
                    _ => columns.push((name.to_owned(), place)),
                }
            }
        }
        let has_labels = unnamed.len() > 1
            || unnamed.iter().any(|&at| !schema.field(at).data_type().is_integer());
        doubts.extend(has_labels.then(unnamed_index));
        warnings.extend(doubts.into_iter().filter(|_| options.key.is_none()));

        let levels = columns.len();
        let wanted =
            Vec::from_iter(options.columns().flat_map(|one| Heading::Unnamed(0).expand(Some(one))));
        let fields = || schema.fields().iter().map(|field| field.name().clone()).enumerate();
        // A column with the name of a level is the copy that `set_index(drop=False)` leaves.
        let is_level = |at, name: &String| {
            columns.iter().any(|level| level.1 == Place::Field(at) || level.0 == *name)
        };
        let ordinary = fields().filter(|(at, name)| !unnamed.contains(at) && !is_level(*at, name));
        let asked_for = fields().filter(|(at, name)| {
            unnamed.contains(at) && wanted.contains(&Column::Name(name.clone()))
        });
        let rest =
            Vec::from_iter(ordinary.chain(asked_for).map(|(at, name)| (name, Place::Field(at))));
        Self { columns: [columns, rest].concat(), levels }
    }
}

fn range(start: i64, stop: i64, step: i64) -> Option<Place> {
    let distance = (i128::from(stop) - i128::from(start)) * i128::from(step.signum());
    let len =
        (step != 0).then(|| distance.max(0).unsigned_abs().div_ceil(step.unsigned_abs().into()))?;
    Some(Place::Range { start, step, len: len as u64 })
}

fn lost_index(name: &str) -> Warning {
    Warning::new(
        format!(
            "the index {} was lost when rows were removed from the table",
            Quoted(name.as_bytes())
        ),
        phrase!(
            "convert the frame with preserve_index=True, or name the keys with {}",
            option::KEY
        ),
    )
}

fn unnamed_index() -> Warning {
    Warning::new(
        "the index has labels but no name, so it was left out",
        phrase!(
            "if it holds the keys, name it with rename_axis(\"key\"); if not, name their column with {}",
            option::KEY
        ),
    )
}

/// Each value in `json` by its pointer, with its text if it is a string or a number.
fn flatten(json: &str) -> Option<HashMap<String, Option<String>>> {
    /// Nothing that is deeper is needed.
    const DEPTH: usize = 3;
    let mut values = HashMap::new();
    // For each open array or object, the last step of the pointer and, in an array, the next index.
    let mut open: Vec<(String, Option<usize>)> = Vec::new();
    for event in SliceJsonParser::new(json.as_bytes()) {
        let (text, opened) = match event.ok()? {
            JsonEvent::ObjectKey(name) => {
                open.last_mut()?.0 = name.chars().take(20).collect();
                continue;
            }
            JsonEvent::EndArray | JsonEvent::EndObject => {
                open.pop();
                continue;
            }
            JsonEvent::StartArray => (None, Some(Some(0))),
            JsonEvent::StartObject => (None, Some(None)),
            JsonEvent::String(text) | JsonEvent::Number(text) => (Some(text.into_owned()), None),
            JsonEvent::Boolean(_) | JsonEvent::Null => (None, None),
        };
        if let Some((step, Some(index))) = open.last_mut() {
            (*step, *index) = (index.to_string(), *index + 1);
        }
        if open.len() <= DEPTH {
            values.insert(open.iter().flat_map(|(step, _)| ["/", step]).collect(), text);
        }
        open.extend(opened.map(|index| (String::new(), index)));
    }
    Some(values)
}
