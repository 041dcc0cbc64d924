//! Warnings about JSON: a table that is nested within the document, and fields that were chosen by
//! position.

use fks_options::message::{Quoted, printable};
use fks_options::{Diagnostic, Warning, option, pass, phrase};

use super::evidence::{Evidence, SampledRow};
use super::members::FEW_MEMBERS;
use crate::columns::{ChosenBy, ChosenColumn};
use crate::row::{Form, JsonShape, Row};
use crate::rows::json::escape;

/// Warns of an object that merely wraps the table, perhaps together with some metadata.
pub fn wrapper(evidence: &Evidence<'_>) -> Option<Warning> {
    let members = &evidence.members;
    let first = members
        .first()
        .filter(|_| evidence.options.root.is_none() && evidence.rows <= FEW_MEMBERS)?;
    let is_mixed = members.iter().any(|member| member.form != first.form);
    let table =
        members.iter().filter_map(|member| member.table.as_ref()).max_by_key(|one| one.rows)?;
    let is_table = table.rows >= 10
        || table.shape == JsonShape::Array && table.has_records
        || table.shape == JsonShape::Object && table.rows > 1 && (is_mixed || table.has_records);
    if !is_table || !is_mixed && members.len() > 1 {
        return None;
    }
    let pointer = table.pointer.as_str();
    Some(Warning::new(
        phrase!(
            "seems to have its table at '{}', but the names at its top were taken as keys",
            printable(pointer)
        ),
        phrase!("{} if it has, or {} if not", pass(option::ROOT.is(pointer)), option::ROOT.is("")),
    ))
}

/// Warns if fields were chosen by position, but the records list their fields in different orders.
pub fn order(evidence: &Evidence<'_>) -> Option<Warning> {
    let (choice, first) = (evidence.choice.as_ref()?, evidence.sample.first()?);
    let name = |row: &'_ SampledRow, place: ChosenColumn| row.names.get(place.index).cloned();
    let by_order: Vec<_> =
        choice.places().filter(|place| place.chosen_by == ChosenBy::Default).collect();
    let is_moved = |row: &SampledRow, place| {
        name(row, place)
            .zip(name(first, place))
            .is_some_and(|(own, first)| !own.eq_ignore_ascii_case(&first))
    };
    let other =
        evidence.sample.iter().find(|row| by_order.iter().any(|&place| is_moved(row, place)))?;
    let (key, value) =
        (name(first, choice.key())?, choice.value().and_then(|value| name(first, value)));
    let taken = value.as_ref().map(|value| format!(" and values from {}", Quoted(value)));
    let key_option = option::KEY.is(&key[..]);
    let both_options = value.map(|value| key_option.and(option::VALUE.is(&value[..])));
    Some(Warning::new(
        format!(
            "gave keys from {}{} for coming first, but a record on line {} has another order",
            Quoted(&key),
            taken.unwrap_or_default(),
            other.line
        ),
        phrase!("name the fields, as in {}", both_options.as_ref().unwrap_or(&key_option)),
    ))
}

/// Suggests a root if fields were looked for in a member that only contains the real records.
pub fn improve_remedy(error: Diagnostic, row: &Row<'_>, evidence: &Evidence<'_>) -> Diagnostic {
    let Some(label) = row.label() else { return error };
    let within = evidence.options.root.clone().unwrap_or_default()
        + &escape(&String::from_utf8_lossy(label));
    match row.shape() {
        JsonShape::Scalar if evidence.options.root.is_none() && evidence.rows == 0 => {
            error.add_help(phrase!("if the table is further in, say where with {}", option::ROOT))
        }
        JsonShape::Array | JsonShape::Object
            if row.width() > 0 && row.fields().all(|field| field.form == Form::Object) =>
        {
            error.with_help(phrase!(
                "if the table is within {}, {}",
                Quoted(label),
                pass(option::ROOT.is(&*within))
            ))
        }
        _ => error,
    }
}
