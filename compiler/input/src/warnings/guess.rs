//! Guessing the format of some lines that were each read as one field.

use std::net::IpAddr;
use std::path::Path;

use fks_options::{Column, Format, Phrase, Purpose, option, pass, phrase};

use super::cell_kind::{CellKind, is_number};
use crate::blanks::{trim, words};
use crate::source::unpacked_path;

/// Returns what the lines look like, and the remedy for reading them as that.
pub fn guess_format(
    name: &str,
    lines: &[&[u8]],
    purpose: Purpose,
) -> Option<(&'static str, Phrase)> {
    let count = |test: fn(&[u8]) -> bool| lines.iter().filter(|line| test(trim(line))).count();
    let mostly = |test| count(test) * 2 > lines.len();
    let always = |test| lines.len() > 1 && count(test) == lines.len();
    let is_lookup = purpose == Purpose::Lookup;
    let path = unpacked_path(name).unwrap_or(name.into());
    let extension = Path::extension(&path).unwrap_or_default().to_ascii_lowercase();
    let format = |format| pass(option::FORMAT.is(format));
    let csv =
        || phrase!("{}, with {} if its first line is data", format(Format::Csv), option::NO_HEADER);
    let tsv_with = |delimiter| format(Format::Tsv).and(option::DELIMITER.is(delimiter));
    // The options that read `name = value` or `name: value`, and what they leave unread.
    let settings = |delimiter| {
        let mut remedy = if count(|line| line.ends_with(b"\"")) > 0 {
            format(Format::Csv).and(option::DELIMITER.is(delimiter)).and(option::NO_HEADER)
        } else if is_lookup {
            tsv_with(delimiter)
        } else {
            tsv_with(delimiter).and(option::VALUE.is(Column::From(2)))
        };
        if count(is_section) > 0 {
            remedy = remedy.and(option::COMMENT.is("["));
        }
        if count(is_yaml_start) > 0 {
            remedy = remedy.and(option::COMMENT.is("---"));
        }
        if count(|line| line.contains(&b'\\')) > 0 {
            remedy = phrase!("{}, but note that escapes such as \\u00e9 are not decoded", remedy);
        }
        remedy
    };
    let if_flat = |remedy: Phrase| {
        phrase!("convert it to JSON, or for one name and value on each line {}", remedy)
    };
    let is_yaml =
        always(|line| is_yaml_entry(line) || is_yaml_start(line)) && !always(ends_with_number);
    Some(if extension == "yaml" || extension == "yml" || is_yaml {
        ("YAML", if_flat(settings(':')))
    } else if extension == "toml"
        || always(|line| is_setting(line) || is_section(line))
            && count(is_section) > 0
            && count(is_setting) > 0
    {
        ("a TOML or INI file", if_flat(settings('=')))
    } else if is_lookup && mostly(is_log_line) {
        ("a log", format(Format::Spaces))
    } else if mostly(|line| matches!(line, [b'+', b'0'..=b'9', ..]) && line.contains(&b'>')) {
        ("cdbmake records", format(Format::Cdb))
    } else if mostly(is_json) {
        let has_one_on_each =
            always(|line| matches!(line, [b'{' | b'[' | b'"', _, ..]) && !line.ends_with(b","));
        ("JSON", format(if has_one_on_each { Format::Jsonl } else { Format::Json }))
    } else if mostly(is_hosts_line) {
        let names = format(Format::Spaces).and(option::KEY.is(Column::From(2)));
        (
            "a hosts file",
            if is_lookup {
                names
            } else {
                phrase!("{}, with {} for the names alone", names, option::SET)
            },
        )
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
    } else if mostly(|line| line.windows(2).any(|two| two == b"  "))
        || always(is_mail_rule)
        || is_lookup && always(ends_with_number)
    {
        ("a table with blanks", format(Format::Spaces))
    } else if always(ends_with_number) {
        let sed = r"sed -E 's/ +([^ ]+)$/\t\1/'";
        ("a number after each phrase", phrase!("pipe it through {sed} and {}", format(Format::Tsv)))
    } else if always(|line| split(line, b':').is_some_and(|(_, count)| is_number(count)))
        && !mostly(|line| split(line, b':').is_some_and(|(key, _)| is_number(key)))
    {
        ("a colon and a number after each key", tsv_with(':'))
    } else if always(is_setting) {
        ("names with = and a value", settings('='))
    } else {
        return None;
    })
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

/// Whether the line is the heading of a section, such as `[words]`.
fn is_section(line: &[u8]) -> bool {
    matches!(line, [b'[', name @ .., b']'] if !name.is_empty() && !name.contains(&b','))
}

fn is_yaml_start(line: &[u8]) -> bool {
    line == b"---"
}

/// Whether the line is `name: value`, with a name of one word.
fn is_yaml_entry(line: &[u8]) -> bool {
    matches!(words(line)[..], [[name @ .., b':'], _, ..] if !name.is_empty() && !name.contains(&b':'))
}

/// Whether the line has a time in brackets among its first fields, as a web server's log does.
fn is_log_line(line: &[u8]) -> bool {
    !line.contains(&b'\t')
        && words(line).iter().skip(1).take(4).any(|word| matches!(word, [b'[', b'0'..=b'9', ..]))
}
