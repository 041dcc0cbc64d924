//! Looking up keys that arrive one on each line, in batches.

use std::io::Write;

use fks_format::Type;
use fks_input::Length;
use fks_input::query::LookupKey;
use fks_input::stream::Scanner;
use fks_options::Result;

use super::console::cannot_print;
use super::open::Opened;

/// A line of input.
#[derive(Clone, Copy)]
pub struct QueryLine<'a> {
    pub key: &'a [u8],
    /// The key with its line end, if it had one.
    pub line: &'a [u8],
}

/// Calls `answer` with each line of `text`, its value in `image`, and a buffer for standard output.
/// The buffer is written before any wait for more input, so another program can hold a dialogue
/// through pipes.
pub fn answer_lines(
    image: &Opened<'_>,
    mut text: Scanner<'_>,
    mut answer: impl FnMut(QueryLine<'_>, Option<&[u8]>, &mut Vec<u8>),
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
        let queries = lines.iter().map(|&(start, line)| QueryLine {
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
            _ => {
                let keys = keys.map(|key| LookupKey::new(key, &image.types.key));
                image.get_many(keys).zip(queries).try_for_each(&mut respond)?;
            }
        }
        flush(&mut out)?;
        text.consume_lines(start, lines.len() as u64);
    }
    Ok(())
}
