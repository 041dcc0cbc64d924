//! Warnings that apply to every format with a row on each line: comments, and stray carriage
//! returns.

use fks_options::message::Count;
use fks_options::{Warning, option, pass, phrase};

use super::evidence::Evidence;

/// Warns of a line that looks like a comment.
pub fn comments(evidence: &Evidence<'_>) -> Option<Warning> {
    let line = evidence.comments.line().filter(|_| !evidence.options.verbatim)?;
    Some(Warning::new(
        format!("has what looks like a comment on line {line}, but it was taken as data"),
        phrase!(
            "{} if it is one, or {} if not",
            pass(option::COMMENT.is(evidence.comment_mark)),
            option::VERBATIM
        ),
    ))
}

/// Warns of what looks like a comment at the end of a line.
pub fn inline_comments(evidence: &Evidence<'_>) -> Option<Warning> {
    let line = evidence.inline_comments.line().filter(|_| !evidence.options.verbatim)?;
    let remedy = if evidence.options.comment.is_empty() {
        pass(option::COMMENT.is("#").and(option::INLINE_COMMENTS))
    } else {
        pass(option::INLINE_COMMENTS)
    };
    Some(Warning::new(
        format!("has what looks like a comment within line {line}, but it was taken as data"),
        phrase!("{} if it is one, or {} if not", remedy, option::VERBATIM),
    ))
}

/// Warns of a few lone CRs in a list of keys. A wider table needs no warning, because a row that a
/// CR has cut in two lacks fields, which is an error.
pub fn stray_returns(evidence: &Evidence<'_>) -> Option<Warning> {
    let are_few = evidence.returns.count * 2 < evidence.rows && evidence.dialect.usual_width == 1;
    let line = evidence.returns.line().filter(|_| are_few && !evidence.options.verbatim)?;
    Some(Warning::new(
        format!(
            "has {} ended by a lone CR where most have an LF, first line {line}",
            Count(evidence.returns.count, "line")
        ),
        phrase!(
            "{} if the CR is part of a key; if not, give every line the same end",
            pass(option::VERBATIM)
        ),
    ))
}
