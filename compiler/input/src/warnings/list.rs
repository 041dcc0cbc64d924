//! Warnings about a list of keys, or a table of one column, that looks like something else.

use std::net::IpAddr;

use fks_options::{Column, Duplicates, Format, Phrase, Warning, option, pass, phrase};

use super::cell_kind::{CellKind, is_column_name, is_number};
use super::evidence::Evidence;
use crate::blanks::{trim, words};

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
    let (what, remedy) = guess_format(evidence)?;
    let rest = if evidence.expects_entries() { "a key" } else { "one field" };
    Some(Warning::new(
        format!("looks like {what}, but each whole line was taken as {rest}"),
        phrase!("if it is, {}; if not, {}", remedy, pass(settle.clone())),
    ))
}

/// Returns what the lines look like, and the remedy for reading them as that.
fn guess_format(evidence: &Evidence<'_>) -> Option<(&'static str, Phrase)> {
    let mostly = |test: fn(&[u8]) -> bool| evidence.mostly(|row| test(trim(&row.written)));
    let always = |test: fn(&[u8]) -> bool| evidence.always(|row| test(trim(&row.written)));
    let format = |format| pass(option::FORMAT.is(format));
    let csv =
        || phrase!("{}, with {} if its first line is data", format(Format::Csv), option::NO_HEADER);
    let tsv_with = |delimiter| format(Format::Tsv).and(option::DELIMITER.is(delimiter));
    Some(if mostly(|line| matches!(line, [b'+', b'0'..=b'9', ..]) && line.contains(&b'>')) {
        ("cdbmake records", format(Format::Cdb))
    } else if mostly(is_json) {
        let has_one_on_each =
            always(|line| matches!(line, [b'{' | b'[' | b'"', _, ..]) && !line.ends_with(b","));
        ("JSON", format(if has_one_on_each { Format::Jsonl } else { Format::Json }))
    } else if mostly(is_hosts_line) {
        let names = format(Format::Spaces).and(option::KEY.is(Column::From(2)));
        ("a hosts file", phrase!("{}, with {} for the names alone", names, option::SET))
    } else if mostly(|line| line.windows(2).any(|two| two == b"\t\t")) {
        let spaces = option::FORMAT.is(Format::Spaces);
        (
            "a table with tabs",
            phrase!("{}, or {} if they only align it", format(Format::Tsv), spaces),
        )
    } else if mostly(|line| line.contains(&b'\t')) {
        ("a table with tabs", format(Format::Tsv))
    } else if mostly(|line| line.contains(&b',')) {
        ("a table with commas", csv())
    } else if mostly(|line| line.contains(&b';')) {
        ("a table with semicolons", csv())
    } else if mostly(|line| line.contains(&b'|')) {
        ("a table with bars", csv())
    } else if always(|line| matches!(words(line)[..], [count, _] if is_number(count)))
        && !always(ends_with_number)
    {
        ("a count before each key", format(Format::Spaces).and(option::KEY.is(2)))
    } else if always(|line| words(line).len() == 2 && ends_with_number(line)) {
        ("a number after each key", format(Format::Spaces))
    } else if mostly(|line| line.windows(2).any(|two| two == b"  ")) || always(is_mail_rule) {
        ("a table with blanks", format(Format::Spaces))
    } else if always(ends_with_number) {
        let sed = r"sed -E 's/ +([^ ]+)$/\t\1/'";
        ("a number after each phrase", phrase!("pipe it through {sed} and {}", format(Format::Tsv)))
    } else if always(|line| split(line, b':').is_some_and(|(_, count)| is_number(count)))
        && !mostly(|line| split(line, b':').is_some_and(|(key, _)| is_number(key)))
    {
        ("a colon and a number after each key", tsv_with(':'))
    } else if always(is_setting) {
        ("names with = and a value", tsv_with('=').and(option::VALUE.is(Column::From(2))))
    } else {
        return None;
    })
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

fn split(line: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let at = memchr::memchr(separator, line)?;
    Some((trim(&line[..at]), trim(&line[at + 1..])))
}

fn ends_with_number(line: &[u8]) -> bool {
    matches!(words(line)[..], [_, .., last] if is_number(last))
}

fn is_hosts_line(line: &[u8]) -> bool {
    let is_address =
        |word| std::str::from_utf8(word).is_ok_and(|word| word.parse::<IpAddr>().is_ok());
    matches!(words(line)[..], [address, name, ..] if is_address(address) && CellKind::of(name) != CellKind::Number
        && !name.starts_with(b"#") && name.iter().any(u8::is_ascii_lowercase))
}

/// Whether the line is an address followed by what a mail server should do with it.
fn is_mail_rule(line: &[u8]) -> bool {
    matches!(words(line)[..], [key, action, ..] if CellKind::of(key) == CellKind::Address && !action.starts_with(b"#"))
}

/// Whether the line is `name=value`. The name is checked because Base64 and URLs also contain `=`.
fn is_setting(line: &[u8]) -> bool {
    let is_name =
        |name: &[u8]| name.iter().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(byte));
    split(line, b'=').is_some_and(|(name, value)| {
        !name.is_empty() && is_name(name) && value.first().is_some_and(|&first| first != b'=')
    })
}

/// Whether the line could come from a JSON document, and is unlikely to come from a list or from
/// CSV.
fn is_json(line: &[u8]) -> bool {
    match line {
        [b'{' | b'[' | b'}' | b']']
        | [b'}' | b']', b',']
        | [b'{' | b'[', b'"' | b'{' | b'[', ..] => true,
        [b'"', rest @ ..] => {
            split(rest, b'"').is_some_and(|(_, after)| matches!(after, [] | [b','] | [b':', ..]))
        }
        _ => false,
    }
}
