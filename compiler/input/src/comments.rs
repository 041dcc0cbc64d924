//! Recognising comments: both those that the options declare, and lines that merely look like one.

use fks_options::Options;

use crate::blanks::{is_blank, trim};

/// Whether all of `line` is a comment.
#[inline]
pub fn is_comment(line: &[u8], options: &Options) -> bool {
    let starts = |prefix: &String| {
        line.starts_with(prefix.as_bytes())
            || !options.verbatim && trim(line).starts_with(prefix.as_bytes())
    };
    options.comment.iter().any(starts)
}

/// If an inline comment starts at `at` in `line`, returns the offset of the blanks that precede it.
pub fn blanks_before(line: &[u8], at: usize, options: &Options) -> Option<usize> {
    let (before, rest) = line.split_at(at);
    if !options.comment.iter().any(|prefix| rest.starts_with(prefix.as_bytes())) {
        return None;
    }
    let blanks = before.iter().rev().take_while(|&&byte| is_blank(byte)).count();
    (blanks > 0).then_some(at - blanks)
}

/// The length of `line` without its inline comment, for formats that have no quotes.
#[inline]
pub fn uncommented_len(line: &[u8], options: &Options) -> usize {
    let first = || after_blanks(line).find_map(|at| blanks_before(line, at, options));
    options.inline_comments.then(first).flatten().unwrap_or(line.len())
}

/// The offsets in `text` at which a run of blanks has ended.
pub fn after_blanks(text: &[u8]) -> impl Iterator<Item = usize> {
    (1..text.len()).filter(|&at| is_blank(text[at - 1]) && !is_blank(text[at]))
}

/// The comment mark that starts `line`, if the line looks like a comment. It does so if it is a
/// rule such as `####`, or a mark followed by a space and words.
pub fn suspected_mark(line: &[u8]) -> Option<&'static str> {
    let is_rule = |mark: &&str| {
        line.starts_with(mark.as_bytes()) && !line.iter().any(u8::is_ascii_alphanumeric)
    };
    ["#", "//"].into_iter().find(is_rule).or_else(|| prose_comment_mark(line))
}

/// The comment mark that starts `line`, if a space and words follow it. Tokens such as `##s` and
/// `#tag` do not count.
pub fn prose_comment_mark(line: &[u8]) -> Option<&'static str> {
    let mark =
        ["#", "//", ";", "!", "%", "--"].into_iter().find(|m| line.starts_with(m.as_bytes()))?;
    let marks = line.iter().take_while(|byte| mark.as_bytes().contains(byte)).count();
    let words = line[marks..].strip_prefix(b" ")?;
    let mut letters = words.iter().filter(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
    letters.nth(2).map(|_| mark)
}

/// Whether a reader with these options would take `text` as an inline comment, if a blank preceded it.
pub fn starts_inline_comment(text: &[u8], options: &Options) -> bool {
    options.inline_comments
        && options.comment.iter().any(|prefix| text.starts_with(prefix.as_bytes()))
}
