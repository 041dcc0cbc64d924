//! Warnings about where the data of a table start: a header that looks like data, or the reverse.

use fks_format::Type;
use fks_options::message::Quoted;
use fks_options::{Format, Phrase, Side, Warning, option, pass, phrase};

use super::cell_kind::{CellKind, is_column_name, is_number};
use super::evidence::{Evidence, SampledRow};
use crate::columns::{ChosenBy, ChosenColumn};
use crate::select::unnamed_column_remedy;
use crate::stored::parse_fixed;

/// Warns if the line that names the columns was dropped as a comment, so that a row of data took its place.
pub fn commented(evidence: &Evidence<'_>) -> Option<Warning> {
    let (line, header) = (evidence.findings.commented_header?, evidence.header.as_ref()?);
    if header.cells.iter().all(|cell| is_column_name(cell)) {
        return None;
    }
    Some(Warning::new(
        format!(
            "has a comment on line {line} that looks like its header, but line {} was taken as the header",
            header.line
        ),
        phrase!(
            "if line {} is data, {}; if not, {}",
            header.line,
            pass(option::NO_HEADER),
            pass(option::SKIP.is(line))
        ),
    ))
}

/// Warns if this input gives its keys or its values from a column with another name than in the input
/// before, although no option chose that column.
pub fn other_names(evidence: &Evidence<'_>) -> Option<Warning> {
    let (header, choice) = (evidence.header.as_ref()?, evidence.choice.as_ref()?);
    let columns = |side| {
        choice
            .of(side)
            .iter()
            .zip(&evidence.earlier_names[side as usize])
            .map(move |own| (own, side))
    };
    let ((place, earlier), side) =
        columns(Side::Key).chain(columns(Side::Value)).find(|&((place, earlier), _)| {
            place.chosen_by == ChosenBy::Default
                && !header.cell(place.index).eq_ignore_ascii_case(earlier)
        })?;
    let (own, earlier) = (Quoted(header.cell(place.index)), Quoted(earlier));
    Some(Warning::new(
        format!("gave its {side}s from the column {own}, but the input before it from {earlier}"),
        phrase!(
            "choose the columns with {} and {}, by name or by number",
            option::KEY,
            option::VALUE
        ),
    ))
}

/// Warns if the first row was taken as a header but looks like data, or the reverse.
pub fn first_row(evidence: &Evidence<'_>) -> Option<Warning> {
    let choice = evidence.choice.as_ref().filter(|_| evidence.options.first_row().is_none())?;
    let is_named = |place: ChosenColumn| place.chosen_by == ChosenBy::Name;
    let help =
        phrase!("{} if that row is data, or {} if not", pass(option::NO_HEADER), option::HEADER);
    let has_char_key = |row: &SampledRow| {
        evidence.options.key_type.first() == Some(&Type::Char)
            && parse_fixed(row.cell(choice.key().index), Type::Char).is_some()
    };
    match (&evidence.header, &evidence.sample[..]) {
        (Some(_), _)
            if evidence.options.columns().next().is_some() && choice.places().any(is_named) =>
        {
            None
        }
        (Some(header), _) if has_years(header) => None,
        (Some(header), _) if choice.places().any(|place| is_number(header.cell(place.index))) => {
            Some(Warning::new("has a number in the row taken as its header", help))
        }
        (Some(header), below) if is_like_data(header, below) || has_char_key(header) => {
            Some(Warning::new(
                "starts with a row like those below it, but it was taken as the header",
                help,
            ))
        }
        (None, [first, below @ ..]) if is_count_line(first, below) => Some(Warning::new(
            "starts with what looks like the numbers of its rows and columns, but that was taken as data",
            phrase!(
                "{} if it is, or {} if not",
                pass(option::SKIP.is(first.line)),
                option::NO_HEADER
            ),
        )),
        (None, [first, below @ ..])
            if evidence.format() != Format::Spaces && lacks_first_name(first, below) =>
        {
            Some(Warning::new(
                "starts with a row that has one field fewer than the others, which was taken as data",
                phrase!(
                    "{}; if it is data, {}",
                    unnamed_column_remedy(first.line),
                    pass(option::NO_HEADER)
                ),
            ))
        }
        (None, [first, _, ..]) if is_padded(first) && has_only_empty_value(first, evidence) => {
            Some(Warning::new(
                "starts with a key that has an empty value",
                phrase!(
                    "{} if that row is a title, or {} if it is data",
                    pass(option::SKIP.is(first.line)),
                    option::NO_HEADER
                ),
            ))
        }
        (None, [first, below @ ..]) if is_like_header(first, below) && !has_char_key(first) => {
            Some(Warning::new(
                "starts with a row that looks like a header, but was taken as data",
                phrase!("{} if it is one, or {} if not", pass(option::HEADER), option::NO_HEADER),
            ))
        }
        _ => None,
    }
}

/// Warns of a second header. A spreadsheet may have a row that groups its columns above the row
/// that names them.
pub fn second_row(evidence: &Evidence<'_>) -> Option<Warning> {
    let (second, below) = evidence.sample.split_first().filter(|_| evidence.header.is_some())?;
    if evidence.options.first_row().is_some() || !has_word_above_numbers(second, below) {
        return None;
    }
    Some(Warning::new(
        format!(
            "has what looks like a second header on line {}, but it was taken as data",
            second.line
        ),
        phrase!(
            "{} if it names the columns, or {} if it is data",
            pass(option::SKIP.is(second.line - 1)),
            option::HEADER
        ),
    ))
}

/// Warns if the header occurs again, as it does when files have been concatenated.
pub fn repeated(evidence: &Evidence<'_>) -> Option<Warning> {
    let line = evidence.repeated_headers.line()?;
    Some(Warning::new(
        format!("has its header again on line {line}, which was taken as an entry"),
        "give joined files as separate inputs",
    ))
}

/// Warns if a column was chosen by a number that is also the name of another column.
pub fn numeric_name(evidence: &Evidence<'_>) -> Option<Warning> {
    let (header, choice) = (evidence.header.as_ref()?, evidence.choice.as_ref()?);
    // Saying that there is a header settles the doubt, unless each key would then be its own value.
    let has_one_column = choice.value().is_some_and(|value| value.index == choice.key().index);
    if evidence.options.header && !has_one_column {
        return None;
    }
    let typed_for = |side: Side| {
        let given =
            evidence.options.as_typed.iter().filter(move |(name, _)| *name == side.column_option());
        let each = given.flat_map(move |(_, typed)| typed.splitn(choice.of(side).len(), ','));
        each.zip(choice.of(side)).map(move |(typed, chosen)| (side.column_option(), typed, chosen))
    };
    typed_for(Side::Key).chain(typed_for(Side::Value)).find_map(|(name, typed, chosen)| {
        let other = header.cells.iter().position(|cell| cell == typed.as_bytes())?;
        if chosen.chosen_by != ChosenBy::Number || other == chosen.index {
            return None;
        }
        let (taken, number) = (Quoted(header.cell(chosen.index)), other as u64 + 1);
        let if_meant = if has_one_column {
            name.is(header.cell(chosen.index))
        } else {
            Phrase::of(&option::HEADER)
        };
        Some(Warning::new(
            phrase!(
                "has a column called {typed:?}, but {} took that as a number, and chose {taken}",
                name
            ),
            phrase!(
                "{} for the column of that name, or {} if the number was meant",
                pass(name.is(number)),
                if_meant
            ),
        ))
    })
}

/// Whether `first` gives the numbers of rows and of columns, as in a file of word vectors.
fn is_count_line(first: &SampledRow, below: &[SampledRow]) -> bool {
    let number = |index| std::str::from_utf8(first.cell(index)).ok()?.parse::<usize>().ok();
    let has_vector = |row: &SampledRow| Some(row.width - 1) == number(1) && is_number(row.cell(1));
    let is_ambiguous = number(1) == Some(1) && below.iter().all(|row| is_number(row.cell(0)));
    first.width == 2
        && number(0).is_some()
        && !below.is_empty()
        && below.iter().all(has_vector)
        && !is_ambiguous
}

/// Whether `first` could be a header that has a name for every column but the first.
fn lacks_first_name(first: &SampledRow, below: &[SampledRow]) -> bool {
    below.len() > 1
        && first.width > 1
        && below.iter().all(|row| row.width == first.width + 1)
        && !first.cells.iter().any(|cell| is_number(cell))
}

fn column(rows: &[SampledRow], index: usize) -> impl Iterator<Item = &[u8]> {
    rows.iter().map(move |row| row.cell(index))
}

/// Whether the header has consecutive years, as tables of statistics often do.
fn has_years(header: &SampledRow) -> bool {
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

/// Whether `row` looks like the rows `below` it. It must match at least one column that has a
/// distinctive kind or repeated values, and contradict none.
fn is_like_data(row: &SampledRow, below: &[SampledRow]) -> bool {
    let mut fits = false;
    for (index, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
        let is_as_long = |other: &[u8]| other.len().abs_diff(cell.len()) <= 1;
        match CellKind::of_column(column(below, index)) {
            _ if is_column_name(cell) => return false,
            Some(kind) if ![kind, CellKind::Empty].contains(&CellKind::of(cell)) => return false,
            Some(CellKind::Code) => fits |= column(below, index).any(is_as_long),
            Some(kind) => fits |= CellKind::of(cell) == kind,
            None => {
                fits |=
                    row.width > 1 && column(below, index).filter(|other| other == cell).count() > 1
            }
        }
    }
    fits
}

fn is_like_header(row: &SampledRow, below: &[SampledRow]) -> bool {
    let tops_marked_column = |(index, cell): (usize, &Vec<u8>)| {
        let kind = CellKind::of_column(column(below, index)).filter(|_| below.len() > 1);
        is_column_name(cell) && kind.is_some_and(|kind| kind != CellKind::of(cell))
    };
    let are_names = row.cells.iter().all(|cell| is_column_name(cell)) && row.cell(0) != row.cell(1);
    // In a list of words, any key may happen to be `name` or `count`, so one such cell is not
    // enough.
    row.width > 1 && are_names
        || row.cells.iter().enumerate().any(tops_marked_column)
            && !row.cells.iter().any(|cell| is_number(cell))
        || has_word_above_numbers(row, below)
}

fn has_word_above_numbers(row: &SampledRow, below: &[SampledRow]) -> bool {
    let is_word = |cell: &[u8]| {
        CellKind::of(cell) != CellKind::Empty
            && !is_number(cell)
            && cell.first().is_some_and(|first| !first.is_ascii_digit())
    };
    let tops_numbers = |(index, cell): (usize, &Vec<u8>)| {
        let filled: Vec<_> =
            column(below, index).filter(|&cell| CellKind::of(cell) != CellKind::Empty).collect();
        is_word(cell) && filled.len() > 1 && filled.into_iter().all(is_number)
    };
    let cells = || row.cells.iter();
    cells().enumerate().any(tops_numbers)
        && (has_years(row) || !cells().any(|cell| is_number(cell)))
}

fn is_padded(row: &SampledRow) -> bool {
    row.cells[1..].iter().all(Vec::is_empty)
}

fn has_only_empty_value(row: &SampledRow, evidence: &Evidence<'_>) -> bool {
    let empty = evidence.empty_values;
    evidence.format() != Format::Spaces
        && empty.line() == Some(row.line)
        && evidence.value().is_some_and(|value| {
            column(&evidence.sample[1..], value.index).all(|cell| !cell.is_empty())
        })
}
