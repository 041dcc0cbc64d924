//! Warnings for an input that can be read, but probably not in the way that the user meant.
//!
//! While the rows are read, [`Evidence`] keeps the first of them and counts anything unusual. At the
//! end, each *check* looks at that evidence and may return a warning. A check stays silent if an
//! option has already settled its question, and following its remedy must give the right entries.

mod cell_kind;
mod evidence;
mod fields;
mod guess;
mod header;
#[cfg(feature = "json")]
mod json;
mod lines;
mod list;
#[cfg(feature = "json")]
mod members;
mod table;

use fks_options::{Diagnostic, ErrorKind, FirstRow, Format, Warning, option, pass, phrase};

pub use self::evidence::Evidence;
pub use self::list::check_whole_lines;
use crate::blanks::is_blank;
use crate::comments::suspected_mark;
use crate::log::InputLog;
use crate::row::Row;
use crate::select::first_row_of;

type Check = fn(&Evidence<'_>) -> Option<Warning>;

const LINE_CHECKS: &[Check] = &[
    lines::comments,
    lines::inline_comments,
    lines::stray_returns,
    fields::patterns,
    fields::formulas,
];
const LIST_CHECKS: &[Check] = &[list::another_format, list::heading, list::gaps];
const TABLE_CHECKS: &[Check] = &[
    table::rival_separator,
    list::another_format,
    header::commented,
    header::first_row,
    header::second_row,
    header::repeated,
    header::numeric_name,
    header::other_names,
    fields::punctuation,
    table::total,
    table::widths,
    table::continuations,
    table::quotes,
    table::escapes,
];
#[cfg(feature = "json")]
const JSON_CHECKS: &[Check] = &[json::wrapper, json::order];

/// Runs the checks for the input's format, and adds their warnings to `log`.
pub fn report(mut evidence: Evidence<'_>, log: &mut InputLog) {
    (evidence.findings, evidence.name) = (log.findings, log.name.clone());
    let checks = match log.format {
        Format::Lines => [LINE_CHECKS, LIST_CHECKS],
        Format::Tsv | Format::Csv | Format::Spaces => [LINE_CHECKS, TABLE_CHECKS],
        #[cfg(feature = "json")]
        Format::Json | Format::Jsonl => [JSON_CHECKS, &[]],
        _ => [&[][..], &[]],
    };
    checks.concat().iter().filter_map(|check| check(&evidence)).for_each(|found| log.warn(found));
    if log.findings.is_unclosed {
        log.warn(Warning::without_help(
            "does not end with an empty line, so it may have been cut short",
        ));
    }
    if evidence.expects_entries() {
        log.warn_if_empty();
    }
}

/// Gives `error`, which `row` caused, a better remedy if `evidence` suggests one.
#[cold]
pub fn improve_remedy(error: Diagnostic, row: &Row<'_>, evidence: &Evidence<'_>) -> Diagnostic {
    if error.kind() != ErrorKind::Input {
        return error;
    }
    match evidence.format() {
        #[cfg(feature = "json")]
        Format::Json => json::improve_remedy(error, row, evidence),
        Format::Lines | Format::Tsv | Format::Csv | Format::Spaces => {
            if let Some(mark) = suspected_mark(row.content()) {
                // In many tables, `##` starts a note and a single `#` starts the header.
                let has_header =
                    first_row_of(evidence.format(), evidence.options) == FirstRow::Header;
                let mark = if has_header && row.content().starts_with(b"##") { "##" } else { mark };
                error.with_help(phrase!("if it is a comment, {}", pass(option::COMMENT.is(mark))))
            } else if table::may_continue_value(evidence)
                && row.width() == 1
                && is_blank(row.written()[0])
            {
                error.with_help(
                    "if it goes on from the line before, join the two; if not, give it a value",
                )
            } else if let Some((line, mark)) = evidence.commented_start {
                error.add_help(phrase!(
                    "if line {line} is a comment, {}",
                    pass(option::COMMENT.is(mark))
                ))
            } else if evidence.returns.count > 0 && row.written().ends_with(b"\n") {
                let line = evidence.returns.first_line;
                error.add_help(phrase!(
                    "if the CR on line {line} is within a field, {}",
                    pass(option::VERBATIM)
                ))
            } else {
                error
            }
        }
        _ => error,
    }
}
