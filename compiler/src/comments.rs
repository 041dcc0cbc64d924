//! Comments: those that the options declare, and lines that only look like one.

use crate::options::Reading;
use crate::text::{is_blank, trim};

/// Whether all of `line` is a comment.
#[inline]
pub fn is_comment(line: &[u8], reading: &Reading) -> bool {
    let starts = |prefix: &String| {
        line.starts_with(prefix.as_bytes())
            || !reading.verbatim && trim(line).starts_with(prefix.as_bytes())
    };
    reading.comments.iter().any(starts)
}

/// Where the blanks start that lead to a comment at `at` in `line`, if one starts there.
pub fn blanks_before(line: &[u8], at: usize, reading: &Reading) -> Option<usize> {
    let (before, rest) = line.split_at(at);
    if !reading.comments.iter().any(|prefix| rest.starts_with(prefix.as_bytes())) {
        return None;
    }
    let blanks = before.iter().rev().take_while(|&&byte| is_blank(byte)).count();
    (blanks > 0).then_some(at - blanks)
}

/// The length of `line` without its inline comment, where no quotes could hide one.
#[inline]
pub fn uncommented_len(line: &[u8], reading: &Reading) -> usize {
    let first = || after_blanks(line).find_map(|at| blanks_before(line, at, reading));
    reading.inline_comments.then(first).flatten().unwrap_or(line.len())
}

/// The offsets in `text` at which a run of blanks has ended.
pub fn after_blanks(text: &[u8]) -> impl Iterator<Item = usize> {
    (1..text.len()).filter(|&at| is_blank(text[at - 1]) && !is_blank(text[at]))
}

/// The mark with which `line` starts, if it is a rule such as `####`, or [a note](note_mark).
pub fn suspected_mark(line: &[u8]) -> Option<&'static str> {
    let is_rule = |mark: &&str| {
        line.starts_with(mark.as_bytes()) && !line.iter().any(u8::is_ascii_alphanumeric)
    };
    ["#", "//"].into_iter().find(is_rule).or_else(|| note_mark(line))
}

/// The mark with which `line` starts, if a space and words follow. Tokens such as `##s` and `#tag`
/// are no notes.
pub fn note_mark(line: &[u8]) -> Option<&'static str> {
    let mark =
        ["#", "//", ";", "!", "%", "--"].into_iter().find(|m| line.starts_with(m.as_bytes()))?;
    let marks = line.iter().take_while(|byte| mark.as_bytes().contains(byte)).count();
    let words = line[marks..].strip_prefix(b" ")?;
    let mut letters = words.iter().filter(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
    letters.nth(2).map(|_| mark)
}
