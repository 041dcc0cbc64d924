//! Reaching a nested field of a JSON record, which an option names with a pointer such as `/user/id`.
//!
//! The nested value is copied to the end of the row, as a field whose name is the pointer. Choosing
//! and checking it then works as for any other field.

use fks_options::message::Quoted;
use fks_options::{Column, Diagnostic, Options, Result, columns};

use super::element::split;
use super::root::steps_of;
use crate::row::{FieldSpan, Form, JsonShape, Row, RowBuffer};

/// The names among the chosen columns that may be pointers.
pub fn pointers(options: &Options) -> Vec<String> {
    let whole_and_split =
        |column| [true, false].map(|is_whole| columns::expanded(column, |_| is_whole));
    let names =
        options.columns().flat_map(whole_and_split).flatten().filter_map(|column| match column {
            Column::Name(name) if name.starts_with('/') => Some(name),
            _ => None,
        });
    let mut names = Vec::from_iter(names);
    names.dedup();
    names
}

/// Adds a field to `record` for each of `pointers` that leads to a value and is not itself a name.
pub fn add_fields(record: &mut RowBuffer, pointers: &[String]) -> Result<()> {
    record.nested_fields = 0;
    if record.shape == JsonShape::Array {
        for index in 0..record.spans.len() {
            add_name(record, format!("/{index}").as_bytes());
        }
    }
    for pointer in pointers {
        if Row::new(record, &[], 0).names().any(|name| name == pointer.as_bytes()) {
            continue;
        }
        if let Some((form, text)) = follow(record, pointer)? {
            add_name(record, pointer.as_bytes());
            let start = record.decoded.len();
            record.decoded.extend(text);
            record.push(FieldSpan { form, text: start..record.decoded.len(), written: 0 })?;
            record.nested_fields += 1;
        }
    }
    Ok(())
}

fn add_name(record: &mut RowBuffer, name: &[u8]) {
    record.names.push(record.decoded.len()..record.decoded.len() + name.len());
    record.decoded.extend_from_slice(name);
}

/// The form and the text of the value that `pointer` leads to, if there is one.
fn follow(record: &RowBuffer, pointer: &str) -> Result<Option<(Form, Vec<u8>)>> {
    let (mut found, mut inner) = (None::<(Form, Vec<u8>)>, RowBuffer::default());
    for step in steps_of(pointer) {
        let parent = match &found {
            None => Row::new(record, &[], 0),
            Some((Form::Array | Form::Object, text)) => {
                split(text, &mut inner)?;
                Row::new(&inner, &[], 0)
            }
            Some(_) => return Ok(None),
        };
        let mut matches = (0..parent.own_width())
            .zip(parent.names())
            .filter(|(_, name)| *name == step.as_bytes());
        let index = match parent.shape() {
            JsonShape::Scalar => None,
            JsonShape::Array => step.parse().ok().filter(|&index| index < parent.own_width()),
            JsonShape::Object => matches.next().map(|(index, _)| index),
        };
        if parent.shape() == JsonShape::Object && matches.next().is_some() {
            let message = format!("the record has {} twice", Quoted(pointer.as_bytes()));
            return Err(Diagnostic::input(message, "remove one"));
        }
        let Some(field) = index.and_then(|index| parent.field(index)) else { return Ok(None) };
        found = Some((field.form, field.text.to_vec()));
    }
    Ok(found)
}
