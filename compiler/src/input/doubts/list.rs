//! Doubts of a list of keys, or of a table that has one column.

use std::net::IpAddr;

use super::kind::{Kind, is_column_name, is_number};
use super::{Doubt, Evidence};
use crate::Format;
use crate::text::{trim, words};

/// Whether the keys are the rows of something else.
pub fn another_format(seen: &Evidence<'_>) -> Option<Doubt> {
    let (is_settled, settle) = match seen.format() {
        Format::Lines => (seen.reading.format.is_some(), "--format lines"),
        Format::Tsv => (seen.reading.delimiter.is_some(), "--delimiter tab"),
        Format::Csv => (seen.reading.delimiter.is_some(), "--delimiter ,"),
        _ => return None,
    };
    if is_settled || !seen.mostly(|row| row.width == 1 && !row.has_quoted_field) {
        return None;
    }
    let (what, remedy) = likeness(seen)?;
    let rest = if seen.expects_entries() { "a key" } else { "one field" };
    Doubt::new(
        format_args!("looks like {what}, but each whole line was taken as {rest}"),
        format_args!("if it is, {remedy}; if not, pass {settle}"),
    )
}

/// What the lines look like, and how to read that.
fn likeness(seen: &Evidence<'_>) -> Option<(&'static str, String)> {
    let mostly = |test: fn(&[u8]) -> bool| seen.mostly(|row| test(trim(&row.written)));
    let always = |test: fn(&[u8]) -> bool| seen.always(|row| test(trim(&row.written)));
    let pass = |what, options: &str| Some((what, format!("pass --format {options}")));
    let csv = "csv, with --no-header if its first line is data";
    if mostly(|line| matches!(line, [b'+', b'0'..=b'9', ..]) && line.contains(&b'>')) {
        pass("cdbmake records", "cdb")
    } else if mostly(is_json) {
        let has_one_on_each =
            always(|line| matches!(line, [b'{' | b'[' | b'"', _, ..]) && !line.ends_with(b","));
        pass("JSON", if has_one_on_each { "jsonl" } else { "json" })
    } else if mostly(is_hosts_line) {
        pass("a hosts file", "spaces --key 2.., with --set for the names alone")
    } else if mostly(|line| line.contains(&b'\t')) {
        let is_aligned = mostly(|line| line.windows(2).any(|two| two == b"\t\t"));
        pass(
            "a table with tabs",
            if is_aligned { "tsv, or --format spaces if they only align it" } else { "tsv" },
        )
    } else if mostly(|line| line.contains(&b',')) {
        pass("a table with commas", csv)
    } else if mostly(|line| line.contains(&b';')) {
        pass("a table with semicolons", csv)
    } else if mostly(|line| line.contains(&b'|')) {
        pass("a table with bars", csv)
    } else if always(|line| matches!(words(line)[..], [count, _] if is_number(count)))
        && !always(ends_with_number)
    {
        pass("a count before each key", "spaces --key 2")
    } else if always(|line| words(line).len() == 2 && ends_with_number(line)) {
        pass("a number after each key", "spaces")
    } else if mostly(|line| line.windows(2).any(|two| two == b"  ")) || always(is_rule) {
        pass("a table with blanks", "spaces")
    } else if always(ends_with_number) {
        let remedy = r"pipe it through sed -E 's/ +([^ ]+)$/\t\1/' and pass --format tsv";
        Some(("a number after each phrase", remedy.to_owned()))
    } else if always(|line| split(line, b':').is_some_and(|(_, count)| is_number(count)))
        && !mostly(|line| split(line, b':').is_some_and(|(key, _)| is_number(key)))
    {
        pass("a colon and a number after each key", "tsv --delimiter :")
    } else if always(is_setting) {
        pass("names with = and a value", "tsv --delimiter = --value 2..")
    } else {
        None
    }
}

/// A name above a column of numbers or addresses.
pub fn heading(seen: &Evidence<'_>) -> Option<Doubt> {
    let (first, below) = seen.sample.split_first().filter(|_| seen.reading.format.is_none())?;
    let kind = Kind::of_column(below.iter().map(|row| row.cell(0))).filter(|_| below.len() > 1)?;
    (is_column_name(first.cell(0)) && Kind::of(first.cell(0)) != kind).then_some(())?;
    Doubt::new(
        "starts with what looks like a heading, but it was taken as a key",
        format_args!("pass --skip {} if it is one, or --format lines if not", first.line),
    )
}

/// In a vocabulary, a token's number is its line's, and a token may be blank.
pub fn gaps(seen: &Evidence<'_>) -> Option<Doubt> {
    let reading = seen.reading;
    let line = seen.gaps.line().filter(|_| reading.number && reading.comments.is_empty())?;
    let repeats =
        if seen.last_line - reading.skip - seen.rows > 1 { " --duplicates first" } else { "" };
    Doubt::new(
        format_args!("has a blank line {line}, which --number did not count"),
        format_args!(
            "pass --verbatim{repeats} if each line has a number; if not, remove the blank lines"
        ),
    )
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
    matches!(words(line)[..], [address, name, ..] if is_address(address) && Kind::of(name) != Kind::Number
        && !name.starts_with(b"#") && name.iter().any(u8::is_ascii_lowercase))
}

/// An address, and then what a mail server should do about it.
fn is_rule(line: &[u8]) -> bool {
    matches!(words(line)[..], [key, action, ..] if Kind::of(key) == Kind::Address && !action.starts_with(b"#"))
}

/// Base64 and URLs have `=` too.
fn is_setting(line: &[u8]) -> bool {
    let is_name =
        |name: &[u8]| name.iter().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(byte));
    split(line, b'=').is_some_and(|(name, value)| {
        !name.is_empty() && is_name(name) && value.first().is_some_and(|&first| first != b'=')
    })
}

/// Whether a line could be from a JSON document, and hardly from a list or from CSV.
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
