//! Reading a file that accompanies the inputs, and has one item on each line.

use fks_options::message::Quoted;
use fks_options::{Diagnostic, Format, ItemType, Options, Parts, Result, option, phrase};

use crate::blanks::trim;
use crate::comments::{is_comment, uncommented_len};
use crate::limits::Length;
use crate::query::{LookupKey, describe_key};
use crate::source::Input;
use crate::stream;

/// Passes each line of `input` to `take`, with its number. An error is given that line as its place.
pub(crate) fn for_each_line(
    input: Input<'_>,
    options: &Options,
    mut take: impl FnMut(&[u8], u64) -> Result<()>,
) -> Result<()> {
    let name = input.name();
    let (mut text, _) = stream::open(input.open(options)?.text, &name, Format::Lines, options)?;
    while let Some(line) = text.line_at(0, Length::Row)? {
        take(&text.unread()[..line.end], text.line()).map_err(|error| text.here(error))?;
        text.consume_lines(line.next, 1);
    }
    Ok(())
}

/// Reads a list of keys of the type `own`, in their stored form. A key of several fields is one row.
pub fn read_keys(input: Input<'_>, own: &ItemType, options: &Options) -> Result<Parts> {
    let mut keys = Parts::default();
    for_each_line(input, options, |line, _| {
        let text = &line[..uncommented_len(line, options)];
        let text = if options.verbatim { text } else { trim(text) };
        if text.is_empty() && !options.verbatim || is_comment(line, options) {
            return Ok(());
        }
        let key = LookupKey::new(text, own);
        if let LookupKey::Invalid = key {
            return Err(Diagnostic::input(
                format!("{} is not {}", Quoted(text), describe_key(own)),
                phrase!("give {} one key on each line, with no header", option::REMOVE),
            ));
        }
        Length::Key.check(key.bytes().len()).map(|()| keys.push(Some(key.bytes())))
    })?;
    Ok(keys)
}
