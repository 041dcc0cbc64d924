//! Signs that an input, though it can be read, was not read as it was meant.
//!
//! Each doubt is a function from the [`Evidence`] to a warning. It stays silent if an option has
//! settled the matter, and its remedy must lead to the right entries.

mod evidence;
mod header;
#[cfg(feature = "json")]
mod json;
mod kind;
mod lines;
mod list;
mod table;

use std::fmt::Display;

pub use self::evidence::Evidence;
use super::log::Log;
use super::row::Row;
use crate::comments::suspected_mark;
use crate::text::Count;
use crate::{Error, ErrorKind, Format};

/// What is odd, going on from the input's name, and what to do about it.
struct Doubt(String);

impl Doubt {
    fn new(what: impl Display, help: impl Display) -> Option<Self> {
        Some(Self(format!("{what}\n  help: {help}")))
    }
}

type Check = fn(&Evidence<'_>) -> Option<Doubt>;

const OF_LINES: &[Check] = &[lines::comments, lines::inline_comments, lines::stray_returns];
const OF_LISTS: &[Check] = &[list::another_format, list::heading, list::gaps];
const OF_TABLES: &[Check] = &[
    table::rival_separator,
    list::another_format,
    header::first_row,
    header::second_row,
    header::repeated,
    table::total,
    table::widths,
    table::continuations,
    table::quotes,
    table::escapes,
];
#[cfg(feature = "json")]
const OF_JSON: &[Check] = &[json::wrapper, json::order];

/// Warns of all that `evidence` shows.
pub fn raise(mut evidence: Evidence<'_>, log: &mut Log) {
    evidence.oddities = log.oddities;
    let checks = match log.format {
        Format::Lines => [OF_LINES, OF_LISTS],
        Format::Tsv | Format::Csv | Format::Spaces => [OF_LINES, OF_TABLES],
        #[cfg(feature = "json")]
        Format::Json | Format::Jsonl => [OF_JSON, &[]],
        _ => [&[][..], &[]],
    };
    checks.concat().iter().filter_map(|check| check(&evidence)).for_each(|doubt| log.warn(doubt.0));
    if log.oddities.is_unclosed {
        log.warn("does not end with an empty line, so it may have been cut short");
    }
    match (log.entries, log.skipped_records) {
        (0, 0) if evidence.expects_entries() => log.warn("has no entries"),
        (0, skipped @ 1..) => log.warn(format_args!(
            "has no entries, and {} with a missing field\n  help: check --key and --value",
            Count(skipped, "record")
        )),
        _ => {}
    }
}

/// Gives `error`, which `row` caused, a better remedy if `evidence` suggests one.
#[cold]
pub fn explain(error: Error, row: &Row<'_>, evidence: &Evidence<'_>) -> Error {
    if error.kind() != ErrorKind::Input {
        return error;
    }
    match evidence.format() {
        #[cfg(feature = "json")]
        Format::Json => json::explain(error, row, evidence),
        Format::Lines | Format::Tsv | Format::Csv | Format::Spaces => {
            if let Some(mark) = suspected_mark(row.content()) {
                error.help(format_args!("if it is a comment, pass --comment '{mark}'"))
            } else if let Some((line, mark)) = evidence.commented_start {
                error.also(format_args!("if line {line} is a comment, pass --comment '{mark}'"))
            } else if evidence.returns.count > 0 && row.written().ends_with(b"\n") {
                let line = evidence.returns.first_line;
                error.also(format_args!(
                    "if the CR on line {line} is within a field, pass --verbatim"
                ))
            } else {
                error
            }
        }
        _ => error,
    }
}
