//! Warnings about a list of keys, or a table of one column, that looks like something else.

use fks_options::{
    Duplicates, Format, Options, Phrase, Purpose, Unquoted, Warning, option, pass, phrase,
};

use super::cell_kind::{CellKind, is_column_name};
use super::evidence::Evidence;
use super::guess::guess_format;

/// Warns if whole lines were taken as keys, but look like the rows of another format.
pub fn another_format(evidence: &Evidence<'_>) -> Option<Warning> {
    let (is_settled, settle) = match evidence.format() {
        Format::Lines => (evidence.options.format.is_some(), option::FORMAT.is(Format::Lines)),
        Format::Tsv => (evidence.options.delimiter.is_some(), option::DELIMITER.is('\t')),
        Format::Csv => (evidence.options.delimiter.is_some(), option::DELIMITER.is(',')),
        _ => return None,
    };
    if is_settled || !evidence.mostly(|row| row.width == 1 && !row.has_quoted_field) {
        return None;
    }
    let lines = Vec::from_iter(evidence.sample.iter().map(|row| &row.written[..]));
    misread_lines(&evidence.name, &lines, evidence.options, settle)
}

/// Warns if the first `lines` of the input with this `name`, which were each looked up whole, look like
/// the rows of a table.
pub fn check_whole_lines(name: &str, lines: &[&[u8]], options: &Options) -> Option<Warning> {
    // Text in UTF-16 has a NUL beside every line end, and so does nearly any file that is not text.
    if lines.iter().filter(|line| line.contains(&0)).count() * 2 > lines.len() {
        let help = phrase!(
            "if it is UTF-16, {}; if it is not text, export it first",
            pass(option::ENCODING.is(Unquoted("utf-16le")))
        );
        return Some(
            Warning::new("has NUL bytes in most lines, and no line matched", help).about(name),
        );
    }
    if lines.is_empty() {
        return None;
    }
    Some(misread_lines(name, lines, options, option::FORMAT.is(Format::Lines))?.about(name))
}

/// `settle` is the option which says that the lines were read rightly.
fn misread_lines(
    name: &str,
    lines: &[&[u8]],
    options: &Options,
    settle: Phrase,
) -> Option<Warning> {
    let (what, mut remedy) = guess_format(name, lines, options.purpose)?;
    let is_key = options.purpose == Purpose::Build || options.key.is_none();
    if options.purpose == Purpose::Lookup && options.key.is_none() {
        remedy = phrase!("choose the column with {}, and {}", option::KEY, remedy);
    }
    Some(Warning::new(
        format!(
            "looks like {what}, but each whole line was taken as {}",
            if is_key { "a key" } else { "one field" }
        ),
        phrase!("if it is, {}; if not, {}", remedy, pass(settle.clone())),
    ))
}

/// Warns of a column name above a list of numbers or addresses.
pub fn heading(evidence: &Evidence<'_>) -> Option<Warning> {
    let (first, below) =
        evidence.sample.split_first().filter(|_| evidence.options.format.is_none())?;
    let kind =
        CellKind::of_column(below.iter().map(|row| row.cell(0))).filter(|_| below.len() > 1)?;
    if !is_column_name(first.cell(0)) || CellKind::of(first.cell(0)) == kind {
        return None;
    }
    Some(Warning::new(
        "starts with what looks like a heading, but it was taken as a key",
        phrase!(
            "{} if it is one, or {} if not",
            pass(option::SKIP.is(first.line)),
            option::FORMAT.is(Format::Lines)
        ),
    ))
}

/// Warns of blank lines in a numbered list. In a vocabulary a token's number is its line number,
/// and a token may be blank.
pub fn gaps(evidence: &Evidence<'_>) -> Option<Warning> {
    let options = evidence.options;
    let line = evidence.gaps.line().filter(|_| options.number && options.comment.is_empty())?;
    let mut remedy = pass(option::VERBATIM);
    if evidence.last_line - options.skip.unwrap_or(0) - evidence.rows > 1 {
        remedy = remedy.and(option::DUPLICATES.is(Duplicates::First));
    }
    Some(Warning::new(
        phrase!("has a blank line {line}, which {} did not count", option::NUMBER),
        phrase!("{} if each line has a number; if not, remove the blank lines", remedy),
    ))
}
