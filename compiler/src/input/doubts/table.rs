//! Doubts of how a table's rows were split.

use super::evidence::Sampled;
use super::kind::is_number;
use super::{Doubt, Evidence};
use crate::Format;
use crate::input::columns::{ChosenBy, Reach};
use crate::input::dialect::Quotes;
use crate::text::{Count, Quoted, is_blank, shell_word};

pub fn rival_separator(seen: &Evidence<'_>) -> Option<Doubt> {
    let (taken, rival) = (seen.dialect.delimiter, seen.dialect.rival?);
    let option = |byte| if byte == b'\t' { "tab".to_owned() } else { shell_word(&[byte]) };
    Doubt::new(
        format_args!(
            "could be separated by {} or {}, and the first was taken",
            Quoted(&[taken]),
            Quoted(&[rival])
        ),
        format_args!(
            "pass --delimiter {} if that is wrong, or --delimiter {} if not",
            option(rival),
            option(taken)
        ),
    )
}

/// A last row that sums the table up.
pub fn total(seen: &Evidence<'_>) -> Option<Doubt> {
    let (value, line) = (seen.value().filter(|_| seen.rows > 2)?, seen.last_line);
    let (is_named_so, has_numbers) =
        (seen.totals.line() == Some(line), seen.mostly(|row| is_number(row.cell(value.index))));
    // Among a few rows of text, one may well be empty.
    let stands_out = is_named_so || has_numbers || seen.rows >= 10;
    if seen.empty_values.line() == Some(line) && stands_out && !seen.reading.verbatim {
        return Doubt::new(
            format_args!("has a value in every row but the last, on line {line}"),
            "pass --missing skip if that row is no entry; if it is one, write its value as \"\"",
        );
    }
    (is_named_so && has_numbers && seen.choice?.key.index == 0 && !seen.reading.verbatim)
        .then_some(())?;
    Doubt::new(
        format_args!(
            "ends with what looks like a total on line {line}, but it was taken as an entry"
        ),
        format_args!(
            "pass --comment {} if it is one, or --verbatim if not",
            shell_word(&seen.total)
        ),
    )
}

pub fn widths(seen: &Evidence<'_>) -> Option<Doubt> {
    let (choice, format) = (seen.choice?, seen.format());
    let is_cut = |row: &Sampled| choice.value.is_some_and(|value| row.width > value.index + 1);
    let by_default = choice.value.is_some_and(|value| value.chosen_by == ChosenBy::Default);
    if format != Format::Spaces && by_default && seen.header.is_none() {
        if is_blank(seen.dialect.delimiter) && is_aligned(seen) {
            let has_phrases = seen.sample.iter().any(|row| row.cell(0).contains(&b' '));
            let remedy = if has_phrases {
                "squeeze its tabs with tr -s '\\t'"
            } else {
                "pass --format spaces"
            };
            return Doubt::new(
                "looks aligned with runs of blanks, but each was taken to end a field",
                format_args!("{remedy} if it is, or pass --value 2 if not"),
            );
        }
        if seen.dialect.delimiter == b' ' && seen.sample.iter().any(is_cut) {
            return Doubt::new(
                "has more words after the one taken as the value",
                "for the rest of the line, pass --format spaces in place of --delimiter; \
                 for one word, pass --value 2",
            );
        }
    }
    let takes_first_field = choice.key.index == 0 && choice.value.is_none();
    let is_harmless = takes_first_field && (format == Format::Spaces || !seen.expects_entries());
    if is_harmless || choice.places().any(|place| place.reach == Reach::Onward) {
        return None;
    }
    let (rows, line) = (Count(seen.longer_rows.count, "row"), seen.longer_rows.line()?);
    let help = match (format, seen.dialect.quotes) {
        (Format::Spaces, _) => {
            "if the value is the rest of the line, give --value a range, as in 2.."
        }
        (_, Quotes::Backslash) => "if a field has the separator in it, put a backslash before that",
        (_, Quotes::Ordinary) => "if quotes hide a separator, leave out --quoting none",
        _ => "if a field has the separator in it, put it in quotes",
    };
    Doubt::new(format_args!("has {rows} with more fields than most, first on line {line}"), help)
}

/// Whether rows are alike only once their empty fields are dropped, and have none at their end.
fn is_aligned(seen: &Evidence<'_>) -> bool {
    let filled = |row: &Sampled| row.cells.iter().filter(|cell| !cell.is_empty()).count();
    let Some(first) = seen.sample.first() else { return false };
    let is_ragged = seen.sample.iter().any(|row| row.width != first.width);
    let has_gap = |row: &Sampled| row.cell(1).is_empty() && filled(row) > 1;
    seen.always(|row| {
        filled(row) == filled(first) && row.cells.last().is_some_and(|last| !last.is_empty())
    }) && if is_ragged { seen.sample.iter().any(has_gap) } else { seen.always(has_gap) }
}

/// Postfix and mail aliases go on with a value in an indented line.
pub fn continuations(seen: &Evidence<'_>) -> Option<Doubt> {
    let takes_rest = seen.format() == Format::Spaces && seen.value()?.reach == Reach::Onward;
    let is_indented = |row: &&Sampled| row.written.first().is_some_and(|&first| is_blank(first));
    let is_flush =
        !is_indented(&seen.sample.first()?) && !seen.mostly(|row| is_number(row.cell(0)));
    let row = seen
        .sample
        .iter()
        .find(is_indented)
        .filter(|_| takes_rest && is_flush && !seen.reading.verbatim)?;
    Doubt::new(
        format_args!("has an indented line {}, which was taken as a row of its own", row.line),
        "if it goes on from the line before, join the two; if not, pass --verbatim",
    )
}

pub fn quotes(seen: &Evidence<'_>) -> Option<Doubt> {
    let is_enclosed = |cell: &Vec<u8>| matches!(cell[..], [b'"', .., b'"']);
    if seen.dialect.quotes == Quotes::Backslash
        && seen.always(|row| row.cells.iter().any(is_enclosed))
    {
        return (!seen.reading.verbatim).then_some(()).and(Doubt::new(
            "has a field in quotes in every row, and the quotes were kept",
            "export it without ENCLOSED BY; if the quotes are data, pass --verbatim",
        ));
    }
    if seen.reading.quoting.is_some() {
        return None;
    }
    if let Some(line) = seen.oddities.doubtful_quote {
        return Doubt::new(
            format_args!(
                "has a quote on line {line} that was taken as a character, but closes on a later line"
            ),
            "if it opens a field of several lines, pass --format csv --delimiter tab, \
             with --no-header if there is none; if not, pass --quoting none",
        );
    }
    // A spreadsheet quotes every field that has a quote in it.
    let (removed, kept) = (seen.quoted_fields.line()?, seen.bare_quotes.line()?);
    Doubt::new(
        format_args!(
            "lost the quotes around a field on line {removed}, though those on line {kept} are characters"
        ),
        "pass --quoting none to keep them all, or --quoting auto if that is right",
    )
}

pub fn escapes(seen: &Evidence<'_>) -> Option<Doubt> {
    if let Some(line) = seen.oddities.early_end {
        return Doubt::new(
            format_args!("goes on after the \\. on line {line}, which ends an export"),
            "give each table in a file of its own, without the SQL around it",
        );
    }
    if seen.reading.quoting.is_some() || seen.format() == Format::Spaces {
        return None;
    }
    let has_null = |row: &&Sampled| row.cells.iter().any(|cell| cell == br"\N");
    let null = seen.sample.iter().find(has_null).map(|row| row.line).or(seen.nulls.line());
    let line = null.or_else(|| first_escape(seen).filter(|_| seen.format() == Format::Tsv))?;
    let skip = if seen.nulls.count > 0 { " --missing skip" } else { "" };
    let has_quoted = seen.sample.iter().any(|row| row.has_quoted_field);
    (!has_quoted || seen.format() == Format::Tsv).then_some(())?;
    Doubt::new(
        format_args!(
            "has the backslashes of a database's export on line {line}, but they were kept"
        ),
        format_args!("pass --quoting backslash{skip} if it is one, or --quoting auto if not"),
    )
}

/// The line of the first backslash, if each in the sample starts what an export would write.
fn first_escape(seen: &Evidence<'_>) -> Option<u64> {
    let mut first = None;
    for row in &seen.sample {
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
