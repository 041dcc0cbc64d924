//! Doubts of any format that has a row on each line.

use super::{Doubt, Evidence};
use crate::text::Count;

pub fn comments(seen: &Evidence<'_>) -> Option<Doubt> {
    let line = seen.comments.line().filter(|_| !seen.reading.verbatim)?;
    Doubt::new(
        format_args!("has what looks like a comment on line {line}, but it was taken as data"),
        format_args!("pass --comment '{}' if it is one, or --verbatim if not", seen.comment_mark),
    )
}

pub fn inline_comments(seen: &Evidence<'_>) -> Option<Doubt> {
    let line = seen.inline_comments.line().filter(|_| !seen.reading.verbatim)?;
    let prefix = if seen.reading.comments.is_empty() { "--comment '#' " } else { "" };
    Doubt::new(
        format_args!("has what looks like a comment within line {line}, but it was taken as data"),
        format_args!("pass {prefix}--inline-comments if it is one, or --verbatim if not"),
    )
}

/// In a wider table, the halves of a row that a CR has cut would lack their fields.
pub fn stray_returns(seen: &Evidence<'_>) -> Option<Doubt> {
    let are_few = seen.returns.count * 2 < seen.rows && seen.dialect.usual_width == 1;
    let line = seen.returns.line().filter(|_| are_few && !seen.reading.verbatim)?;
    Doubt::new(
        format_args!(
            "has {} ended by a lone CR where most have an LF, first line {line}",
            Count(seen.returns.count, "line")
        ),
        "pass --verbatim if the CR is part of a key; if not, give every line the same end",
    )
}
