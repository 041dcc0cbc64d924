//! Warnings about keys and values that were read correctly, but are unlikely to be what was meant.

use fks_options::message::Quoted;
use fks_options::{Column, Format, Warning, option, pass, phrase};

use super::evidence::Evidence;
use crate::blanks::trim;
use crate::columns::{ChosenBy, ChosenColumn};

/// Warns if the default column of values holds one and the same punctuation mark. That happens when
/// the separator has several characters, such as a bar between two tabs.
pub fn punctuation(evidence: &Evidence<'_>) -> Option<Warning> {
    let choice = evidence.choice.as_ref()?;
    choice
        .values
        .iter()
        .filter(|value| value.chosen_by == ChosenBy::Default)
        .find_map(|&value| only_a_mark(evidence, value))
}

fn only_a_mark(evidence: &Evidence<'_>, value: ChosenColumn) -> Option<Warning> {
    let [first, _, ..] = &evidence.sample[..] else { return None };
    let &[mark] = trim(first.cell(value.index)) else { return None };
    let is_alone = evidence.format() != Format::Spaces || first.width == value.index + 1;
    if !mark.is_ascii_punctuation()
        || !is_alone
        || !evidence.always(|row| trim(row.cell(value.index)) == [mark])
    {
        return None;
    }
    let column = |index: usize| option::VALUE.is(Column::Number(index + 1));
    let otherwise = if first.width > value.index + 1 {
        phrase!("{} for the next column", pass(column(value.index + 1)))
    } else {
        phrase!("{} to keep only the keys", pass(option::SET))
    };
    Some(Warning::new(
        format!("has only {} in the column taken as its values", Quoted(&[mark])),
        phrase!("{}, or {} if that is the value", otherwise, column(value.index)),
    ))
}

/// Warns of a key such as `="0341"`, which is how programs stop a spreadsheet from dropping zeros.
pub fn formulas(evidence: &Evidence<'_>) -> Option<Warning> {
    let choice = evidence.choice.as_ref().filter(|_| !evidence.options.verbatim)?;
    let is_formula =
        |cell: &&[u8]| matches!(cell, [b'=', b'"', text @ .., b'"'] if !text.contains(&b'"'));
    let (line, cell) = evidence.sample.iter().find_map(|row| {
        Some((row.line, choice.places().map(|place| trim(row.cell(place.index))).find(is_formula)?))
    })?;
    Some(Warning::new(
        format!(
            "has the formula {} on line {line}, which was taken as it is written",
            Quoted(cell)
        ),
        phrase!(
            "if only the text in quotes is meant, remove the = before each; if not, {}",
            pass(option::VERBATIM)
        ),
    ))
}

/// Warns of a key that stands for many keys in a block list: a network, or a domain with a wildcard.
pub fn patterns(evidence: &Evidence<'_>) -> Option<Warning> {
    let line = evidence
        .patterns
        .line()
        .filter(|_| evidence.expects_entries() && !evidence.options.verbatim)?;
    Some(Warning::new(
        format!(
            "has a network or a wildcard on line {line}, but a key matches only its own whole text"
        ),
        phrase!(
            "list each address or name that it covers; if it is meant as text, {}",
            pass(option::VERBATIM)
        ),
    ))
}
