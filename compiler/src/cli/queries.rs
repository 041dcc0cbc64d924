//! Keys that a user types or pipes in, looked up in batches.

use std::borrow::Cow;
use std::io::Write;

use fks_format::Type;

use super::{Opened, cannot_print};
use crate::Result;
use crate::input::stream::Scanner;
use crate::limits::Length;
use crate::text::parse_fixed;

/// The stored form of the key that `text` spells. Text that is no number becomes the empty key,
/// which no image of numbers has.
pub fn stored_key(text: &[u8], key_type: Type) -> Cow<'_, [u8]> {
    match key_type.width() {
        Some(width) => {
            parse_fixed(text, key_type).map_or(Vec::new(), |bytes| bytes[..width].to_vec()).into()
        }
        None => text.into(),
    }
}

/// A line of input.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub key: &'a [u8],
    /// The key with its line end, if it had one.
    pub line: &'a [u8],
}

/// Gives `answer` each line of `text`, its value in `image`, and a buffer for standard
/// output. That is written before more input is waited for, so a dialogue over pipes works.
pub fn answer_lines(
    image: &Opened<'_>,
    mut text: Scanner<'_>,
    mut answer: impl FnMut(Query<'_>, Option<&[u8]>, &mut Vec<u8>),
) -> Result<()> {
    /// Values can be far longer than their keys, so output is also written once there is this much.
    const FULL: usize = 1 << 20;

    let (mut stdout, mut out) = (image.output(), Vec::new());
    let mut flush = |out: &mut Vec<u8>| {
        let written = stdout.write_all(out).and_then(|()| stdout.flush());
        out.clear();
        written.map_err(cannot_print)
    };
    let mut lines = Vec::new();
    while let Some(first) = text.line_at(0, Length::Row)? {
        lines.clear();
        let mut start = 0;
        for line in std::iter::successors(Some(first), |line| text.buffered_line(line.next)) {
            lines.push((start, line));
            start = line.next;
        }
        image.expect_lookups(lines.len());
        let unread = text.unread();
        let queries = lines.iter().map(|&(start, line)| Query {
            key: &unread[start..line.end],
            line: &unread[start..line.next],
        });
        let keys = queries.clone().map(|query| query.key);
        let mut respond = |(value, query)| {
            answer(query, value, &mut out);
            if out.len() < FULL { Ok(()) } else { flush(&mut out) }
        };
        match image.key_type() {
            Type::Str | Type::Bytes => {
                image.get_many(keys).zip(queries).try_for_each(&mut respond)?
            }
            number => {
                let keys = keys.map(|key| stored_key(key, number));
                image.get_many(keys).zip(queries).try_for_each(&mut respond)?;
            }
        }
        flush(&mut out)?;
        text.consume_lines(start, lines.len() as u64);
    }
    Ok(())
}
