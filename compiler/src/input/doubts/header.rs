//! Doubts of where a table's data start.

use super::evidence::Sampled;
use super::kind::{Kind, is_column_name, is_number};
use super::{Doubt, Evidence};
use crate::input::columns::{ChosenBy, Place};
use crate::text::parse_fixed;
use crate::{Format, Type};

pub fn first_row(seen: &Evidence<'_>) -> Option<Doubt> {
    let choice = seen.choice.filter(|_| seen.reading.first_row.is_none())?;
    let is_named = |place: Place| place.chosen_by == ChosenBy::Name;
    let help = "pass --no-header if that row is data, or --header if not";
    let has_char_key = |row: &Sampled| {
        seen.reading.key_type == Some(Type::Char)
            && parse_fixed(row.cell(choice.key.index), Type::Char).is_some()
    };
    match (&seen.header, &seen.sample[..]) {
        (Some(_), _)
            if seen.reading.columns().next().is_some() && choice.places().any(is_named) =>
        {
            None
        }
        (Some(header), _) if has_years(header) => None,
        (Some(header), _) if choice.places().any(|place| is_number(header.cell(place.index))) => {
            Doubt::new("has a number in the row taken as its header", help)
        }
        (Some(header), below) if is_like_data(header, below) || has_char_key(header) => Doubt::new(
            "starts with a row like those below it, but it was taken as the header",
            help,
        ),
        (None, [first, _, ..]) if is_padded(first) && has_only_empty_value(first, seen) => {
            Doubt::new(
                "starts with a key that has an empty value",
                format_args!(
                    "pass --skip {} if that row is a title, or --no-header if it is data",
                    first.line
                ),
            )
        }
        (None, [first, below @ ..]) if is_like_header(first, below) && !has_char_key(first) => {
            Doubt::new(
                "starts with a row that looks like a header, but was taken as data",
                "pass --header if it is one, or --no-header if not",
            )
        }
        _ => None,
    }
}

/// A spreadsheet may have a row that groups its columns, above the one that names them.
pub fn second_row(seen: &Evidence<'_>) -> Option<Doubt> {
    let (second, below) = seen.sample.split_first().filter(|_| seen.header.is_some())?;
    if seen.reading.first_row.is_some() || !has_word_above_numbers(second, below) {
        return None;
    }
    Doubt::new(
        format_args!(
            "has what looks like a second header on line {}, but it was taken as data",
            second.line
        ),
        format_args!(
            "pass --skip {} if it names the columns, or --header if it is data",
            second.line - 1
        ),
    )
}

pub fn repeated(seen: &Evidence<'_>) -> Option<Doubt> {
    let line = seen.repeated_headers.line()?;
    Doubt::new(
        format_args!("has its header again on line {line}, which was taken as an entry"),
        "give joined files as separate inputs",
    )
}

fn column(rows: &[Sampled], index: usize) -> impl Iterator<Item = &[u8]> {
    rows.iter().map(move |row| row.cell(index))
}

/// Statistics often have a column for each year.
fn has_years(header: &Sampled) -> bool {
    let year = |cell: &[u8]| {
        std::str::from_utf8(cell)
            .ok()?
            .parse::<u32>()
            .ok()
            .filter(|year| (1800..2200).contains(year))
    };
    let follow =
        |pair: &[Vec<u8>]| year(&pair[0]).is_some_and(|one| year(&pair[1]) == Some(one + 1));
    !is_number(header.cell(0)) && header.cells.windows(2).any(follow)
}

/// Whether `row` fits some column that has a marked kind or repeats itself, and clashes with none.
fn is_like_data(row: &Sampled, below: &[Sampled]) -> bool {
    let mut fits = false;
    for (index, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
        let is_as_long = |other: &[u8]| other.len().abs_diff(cell.len()) <= 1;
        match Kind::of_column(column(below, index)) {
            _ if is_column_name(cell) => return false,
            Some(kind) if ![kind, Kind::Empty].contains(&Kind::of(cell)) => return false,
            Some(Kind::Code) => fits |= column(below, index).any(is_as_long),
            Some(kind) => fits |= Kind::of(cell) == kind,
            None => {
                fits |=
                    row.width > 1 && column(below, index).filter(|other| other == cell).count() > 1
            }
        }
    }
    fits
}

fn is_like_header(row: &Sampled, below: &[Sampled]) -> bool {
    let tops_marked_column = |(index, cell): (usize, &Vec<u8>)| {
        let kind = Kind::of_column(column(below, index)).filter(|_| below.len() > 1);
        is_column_name(cell) && kind.is_some_and(|kind| kind != Kind::of(cell))
    };
    let are_names = row.cells.iter().all(|cell| is_column_name(cell)) && row.cell(0) != row.cell(1);
    // Where keys are words, any of them may be `name` or `count`.
    row.width > 1 && are_names
        || row.cells.iter().enumerate().any(tops_marked_column)
            && !row.cells.iter().any(|cell| is_number(cell))
        || has_word_above_numbers(row, below)
}

fn has_word_above_numbers(row: &Sampled, below: &[Sampled]) -> bool {
    let is_word = |cell: &[u8]| {
        Kind::of(cell) != Kind::Empty
            && !is_number(cell)
            && cell.first().is_some_and(|first| !first.is_ascii_digit())
    };
    let tops_numbers = |(index, cell): (usize, &Vec<u8>)| {
        let filled: Vec<_> =
            column(below, index).filter(|&cell| Kind::of(cell) != Kind::Empty).collect();
        is_word(cell) && filled.len() > 1 && filled.into_iter().all(is_number)
    };
    let cells = || row.cells.iter();
    cells().enumerate().any(tops_numbers)
        && (has_years(row) || !cells().any(|cell| is_number(cell)))
}

fn is_padded(row: &Sampled) -> bool {
    row.cells[1..].iter().all(Vec::is_empty)
}

fn has_only_empty_value(row: &Sampled, seen: &Evidence<'_>) -> bool {
    let empty = seen.empty_values;
    seen.format() != Format::Spaces
        && empty.line() == Some(row.line)
        && seen.value().is_some_and(|value| {
            column(&seen.sample[1..], value.index).all(|cell| !cell.is_empty())
        })
}
