//! Warnings about how a table's rows were split into fields: the separator, the widths, quotes and
//! escapes.

use fks_options::message::{Count, Quoted};
use fks_options::{Format, Missing, Quoting, Warning, option, pass, phrase};

use super::cell_kind::is_number;
use super::evidence::{Evidence, SampledRow};
use crate::blanks::is_blank;
use crate::columns::{ChosenBy, Coverage};
use crate::quotes::Quotes;

/// Warns if another separator fits the rows as well as the one that was guessed.
pub fn rival_separator(evidence: &Evidence<'_>) -> Option<Warning> {
    let (taken, rival) = (evidence.dialect.delimiter, evidence.dialect.rival?);
    let delimiter = |byte| option::DELIMITER.is(char::from(byte));
    Some(Warning::new(
        format!(
            "could be separated by {} or {}, and the first was taken",
            Quoted(&[taken]),
            Quoted(&[rival])
        ),
        phrase!("{} if that is wrong, or {} if not", pass(delimiter(rival)), delimiter(taken)),
    ))
}

/// Warns of a last row that looks like a total.
pub fn total(evidence: &Evidence<'_>) -> Option<Warning> {
    let (values, line) =
        (&evidence.choice.as_ref().filter(|_| evidence.rows > 2)?.values, evidence.last_line);
    let (is_named_so, has_numbers) = (
        evidence.totals.line() == Some(line),
        values.iter().any(|value| evidence.mostly(|row| is_number(row.cell(value.index)))),
    );
    // Among a few rows of text, one may well be empty.
    let stands_out = is_named_so || has_numbers || evidence.rows >= 10;
    if evidence.empty_values.line() == Some(line) && stands_out && !evidence.options.verbatim {
        return Some(Warning::new(
            format!("has a value in every row but the last, on line {line}"),
            phrase!(
                "{} if that row is no entry; if it is one, write its value as \"\"",
                pass(option::MISSING.is(Missing::Skip))
            ),
        ));
    }
    if !is_named_so
        || !has_numbers
        || evidence.choice.as_ref()?.key().index != 0
        || evidence.options.verbatim
    {
        return None;
    }
    Some(Warning::new(
        format!("ends with what looks like a total on line {line}, but it was taken as an entry"),
        phrase!(
            "{} if it is one, or {} if not",
            pass(option::COMMENT.is(&evidence.total[..])),
            option::VERBATIM
        ),
    ))
}

/// Warns of columns that are aligned with blanks, and of rows that have more fields than most.
pub fn widths(evidence: &Evidence<'_>) -> Option<Warning> {
    let (choice, format) = (evidence.choice.as_ref()?, evidence.format());
    let is_cut = |row: &SampledRow| choice.value().is_some_and(|value| row.width > value.index + 1);
    let by_default = choice.value().is_some_and(|value| value.chosen_by == ChosenBy::Default);
    if format != Format::Spaces && by_default && evidence.header.is_none() {
        if is_blank(evidence.dialect.delimiter) && is_aligned(evidence) {
            let has_phrases = evidence.sample.iter().any(|row| row.cell(0).contains(&b' '));
            let remedy = if has_phrases {
                phrase!("squeeze its tabs with tr -s '\\t'")
            } else {
                pass(option::FORMAT.is(Format::Spaces))
            };
            return Some(Warning::new(
                "looks aligned with runs of blanks, but each was taken to end a field",
                phrase!("{} if it is, or {} if not", remedy, pass(option::VALUE.is(2))),
            ));
        }
        if evidence.dialect.delimiter == b' ' && evidence.sample.iter().any(is_cut) {
            return Some(Warning::new(
                "has more words after the one taken as the value",
                phrase!(
                    "for the rest of the line, {} in place of {}; for one word, {}",
                    pass(option::FORMAT.is(Format::Spaces)),
                    option::DELIMITER,
                    pass(option::VALUE.is(2))
                ),
            ));
        }
    }
    let takes_first_field =
        choice.keys.len() == 1 && choice.key().index == 0 && choice.values.is_empty();
    let is_harmless =
        takes_first_field && (format == Format::Spaces || !evidence.expects_entries());
    if is_harmless || choice.places().any(|place| place.coverage == Coverage::Onward) {
        return None;
    }
    let (rows, line) = (Count(evidence.longer_rows.count, "row"), evidence.longer_rows.line()?);
    let help = match (format, evidence.dialect.quotes) {
        (Format::Spaces, _) => {
            phrase!(
                "if the value is the rest of the line, give {} a range, as in 2..",
                option::VALUE
            )
        }
        (_, Quotes::Backslash) => {
            phrase!("if a field has the separator in it, put a backslash before that")
        }
        (_, Quotes::Ordinary) => {
            phrase!("if quotes hide a separator, leave out {}", option::QUOTING.is(Quoting::None))
        }
        _ => phrase!("if a field has the separator in it, put it in quotes"),
    };
    Some(Warning::new(format!("has {rows} with more fields than most, first on line {line}"), help))
}

/// Whether the rows have the same number of fields only once their empty fields are dropped, and no
/// row ends with an empty field.
fn is_aligned(evidence: &Evidence<'_>) -> bool {
    let filled = |row: &SampledRow| row.cells.iter().filter(|cell| !cell.is_empty()).count();
    let Some(first) = evidence.sample.first() else { return false };
    let is_ragged = evidence.sample.iter().any(|row| row.width != first.width);
    let has_gap = |row: &SampledRow| row.cell(1).is_empty() && filled(row) > 1;
    evidence.always(|row| {
        filled(row) == filled(first) && row.cells.last().is_some_and(|last| !last.is_empty())
    }) && if is_ragged { evidence.sample.iter().any(has_gap) } else { evidence.always(has_gap) }
}

/// Warns of an indented line. In Postfix tables and mail aliases, such a line continues the
/// previous line's value.
pub fn continuations(evidence: &Evidence<'_>) -> Option<Warning> {
    let lines = [evidence.indented_rows.line(), evidence.findings.skipped_indented_line];
    let line = lines.into_iter().flatten().min()?;
    if !may_continue_value(evidence) || evidence.options.verbatim {
        return None;
    }
    Some(Warning::new(
        format!("has an indented line {line}, which was taken as a row of its own"),
        phrase!(
            "if it goes on from the line before, join the two; if not, {}",
            pass(option::VERBATIM)
        ),
    ))
}

/// Whether an indented line in this input could be the continuation of a value.
pub fn may_continue_value(evidence: &Evidence<'_>) -> bool {
    let takes_rest = evidence.value().is_some_and(|value| value.coverage == Coverage::Onward);
    let starts_flush = evidence
        .sample
        .first()
        .is_some_and(|row| !row.written.starts_with(b" ") && !row.written.starts_with(b"\t"));
    evidence.format() == Format::Spaces
        && takes_rest
        && starts_flush
        && !evidence.mostly(|row| is_number(row.cell(0)))
}

/// Warns if quotes may have been kept or removed wrongly.
pub fn quotes(evidence: &Evidence<'_>) -> Option<Warning> {
    let is_enclosed = |cell: &Vec<u8>| matches!(cell[..], [b'"', .., b'"']);
    if evidence.dialect.quotes == Quotes::Backslash
        && evidence.always(|row| row.cells.iter().any(is_enclosed))
    {
        if evidence.options.verbatim {
            return None;
        }
        return Some(Warning::new(
            "has a field in quotes in every row, and the quotes were kept",
            phrase!(
                "export it without ENCLOSED BY; if the quotes are data, {}",
                pass(option::VERBATIM)
            ),
        ));
    }
    if evidence.options.quoting.is_some() {
        return None;
    }
    if let Some(line) = evidence.findings.ambiguous_quote {
        return Some(Warning::new(
            format!(
                "has a quote on line {line} that was taken as a character, but closes on a later line"
            ),
            phrase!(
                "if it opens a field of several lines, {}, with {} if there is none; if not, {}",
                pass(option::FORMAT.is(Format::Csv).and(option::DELIMITER.is('\t'))),
                option::NO_HEADER,
                pass(option::QUOTING.is(Quoting::None))
            ),
        ));
    }
    // A spreadsheet quotes every field that has a quote in it.
    let (removed, kept) = (evidence.quoted_fields.line()?, evidence.bare_quotes.line()?);
    Some(Warning::new(
        format!(
            "lost the quotes around a field on line {removed}, though those on line {kept} are characters"
        ),
        phrase!(
            "{} to keep them all, or {} if that is right",
            pass(option::QUOTING.is(Quoting::None)),
            option::QUOTING.is(Quoting::Auto)
        ),
    ))
}

/// Warns of the backslash escapes of a database's export.
pub fn escapes(evidence: &Evidence<'_>) -> Option<Warning> {
    if let Some(line) = evidence.findings.early_end {
        return Some(Warning::new(
            format!("goes on after the \\. on line {line}, which ends an export"),
            "give each table in a file of its own, without the SQL around it",
        ));
    }
    if evidence.options.quoting.is_some() || evidence.format() == Format::Spaces {
        return None;
    }
    let has_null = |row: &&SampledRow| row.cells.iter().any(|cell| cell == br"\N");
    let null = evidence
        .sample
        .iter()
        .find(has_null)
        .map(|row| row.line)
        .or(evidence.nulls.line())
        .or(evidence.null_fields.line());
    let line =
        null.or_else(|| first_escape(evidence).filter(|_| evidence.format() == Format::Tsv))?;
    let has_quoted = evidence.sample.iter().any(|row| row.has_quoted_field);
    if has_quoted && evidence.format() != Format::Tsv {
        return None;
    }
    let mut remedy = pass(option::QUOTING.is(Quoting::Backslash));
    if evidence.nulls.count > 0 {
        remedy = remedy.and(option::MISSING.is(Missing::Skip));
    }
    Some(Warning::new(
        format!("has the backslashes of a database's export on line {line}, but they were kept"),
        phrase!("{} if it is one, or {} if not", remedy, option::QUOTING.is(Quoting::Auto)),
    ))
}

/// The line of the first backslash in the sample, provided that every backslash there starts an
/// escape that an export would write.
fn first_escape(evidence: &Evidence<'_>) -> Option<u64> {
    let mut first = None;
    for row in &evidence.sample {
        let mut bytes = row.written.iter();
        while bytes.any(|&byte| byte == b'\\') {
            if bytes.next().is_some_and(|next| !br"\ntr".contains(next)) {
                return None;
            }
            first = first.or(Some(row.line));
        }
        let is_path =
            |cell: &Vec<u8>| matches!(cell[..], [_, b':', b'\\', next, ..] if next != b'\\');
        if row.cells.iter().any(is_path) {
            return None;
        }
    }
    first
}
