//! Doubts of where the table is in a JSON document, and of which fields were taken.

use super::evidence::Sampled;
use super::{Doubt, Evidence};
use crate::Error;
use crate::input::columns::{ChosenBy, Place};
use crate::input::row::{Field, Fields, Form, Row, Shape};
use crate::input::rows::json::{escape, split};
use crate::text::{Quoted, shell_word};

/// An object with more members than this is taken to be the table.
const FEW_MEMBERS: u64 = 20;

/// A member of the top object.
pub struct Member {
    form: Form,
    /// The largest table that it is or holds.
    table: Option<Candidate>,
}

struct Candidate {
    pointer: String,
    rows: usize,
    shape: Shape,
    has_records: bool,
}

impl Member {
    /// The member that was gathered whole as `row`, if few have come `before` it.
    pub fn of(row: &Row<'_>, before: u64) -> Option<Self> {
        let value = row.field(0).filter(|_| before < FEW_MEMBERS)?;
        Some(Self { form: value.form, table: Candidate::within(row.label()?, value, 3) })
    }
}

impl Candidate {
    /// The largest array or object of like things in `value`, up to `depth` names down.
    fn within(name: &[u8], value: Field<'_>, depth: usize) -> Option<Self> {
        if depth == 0 || !matches!(value.form, Form::Array | Form::Object) {
            return None;
        }
        let mut fields = Fields::default();
        split(value.text, &mut fields).ok()?;
        let row = Row::new(&fields, &[], 0);
        let first = row.field(0)?.form;
        let own = row.fields().all(|field| field.form == first).then(|| Self {
            pointer: String::new(),
            rows: row.len(),
            shape: row.shape(),
            has_records: first == Form::Object,
        });
        let members = row.names().zip(row.fields()).filter(|_| row.len() as u64 <= FEW_MEMBERS);
        let inner = members.filter_map(|(name, value)| Self::within(name, value, depth - 1));
        let mut best = inner.chain(own).max_by_key(|candidate| candidate.rows)?;
        best.pointer.insert_str(0, &escape(&String::from_utf8_lossy(name)));
        Some(best)
    }
}

/// An object that only wraps the table, perhaps with a word about it.
pub fn wrapper(seen: &Evidence<'_>) -> Option<Doubt> {
    let members = &seen.members;
    let first =
        members.first().filter(|_| seen.reading.root.is_none() && seen.rows <= FEW_MEMBERS)?;
    let is_mixed = members.iter().any(|member| member.form != first.form);
    let table =
        members.iter().filter_map(|member| member.table.as_ref()).max_by_key(|one| one.rows)?;
    let is_table = table.rows >= 10
        || table.shape == Shape::Array && table.has_records
        || table.shape == Shape::Object && table.rows > 1 && (is_mixed || table.has_records);
    (is_table && (is_mixed || members.len() == 1)).then_some(())?;
    let pointer = shell_word(table.pointer.as_bytes());
    Doubt::new(
        format_args!(
            "seems to have its table at {pointer}, but the names at its top were taken as keys"
        ),
        format_args!("pass --root {pointer} if it has, or --root '' if not"),
    )
}

/// Records whose order of fields differs, so that the first and the second mean nothing.
pub fn order(seen: &Evidence<'_>) -> Option<Doubt> {
    let (choice, first) = (seen.choice?, seen.sample.first()?);
    let name = |row: &'_ Sampled, place: Place| row.names.get(place.index).cloned();
    let by_order: Vec<_> =
        choice.places().filter(|place| place.chosen_by == ChosenBy::Default).collect();
    let is_moved = |row: &Sampled, place| {
        name(row, place)
            .zip(name(first, place))
            .is_some_and(|(own, first)| !own.eq_ignore_ascii_case(&first))
    };
    let other =
        seen.sample.iter().find(|row| by_order.iter().any(|&place| is_moved(row, place)))?;
    let (key, value) =
        (name(first, choice.key)?, choice.value.and_then(|value| name(first, value)));
    let taken = value.as_ref().map(|value| format!(" and values from {}", Quoted(value)));
    let option = value.map(|value| format!(" --value {}", shell_word(&value)));
    Doubt::new(
        format_args!(
            "gave keys from {}{} for coming first, but a record on line {} has another order",
            Quoted(&key),
            taken.unwrap_or_default(),
            other.line
        ),
        format_args!(
            "name the fields, as in --key {}{}",
            shell_word(&key),
            option.unwrap_or_default()
        ),
    )
}

/// Fields were asked of a member that holds the records which have them.
pub fn explain(error: Error, row: &Row<'_>, seen: &Evidence<'_>) -> Error {
    let Some(label) = row.label() else { return error };
    let within =
        seen.reading.root.clone().unwrap_or_default() + &escape(&String::from_utf8_lossy(label));
    let root = shell_word(within.as_bytes());
    match row.shape() {
        Shape::Scalar if seen.reading.root.is_none() && seen.rows == 0 => {
            error.also("if the table is further in, say where with --root")
        }
        Shape::Array | Shape::Object
            if row.len() > 0 && row.fields().all(|field| field.form == Form::Object) =>
        {
            error.help(format_args!("if the table is within {}, pass --root {root}", Quoted(label)))
        }
        _ => error,
    }
}
