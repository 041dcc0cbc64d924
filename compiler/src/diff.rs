//! Comparing two images, and writing the patch that turns one into the other.

use std::io::{self, BufWriter, Write};

use fks_format::Case;
use fks_options::{Diagnostic, EntryTypes, Result};

use crate::image_types::{entry_types, types_of};
use crate::json::write_exactly;

type Image<'a> = fks::Image<&'a [u8]>;

/// What a comparison has found.
#[derive(Default)]
pub struct Differences {
    /// The number of keys that were added, changed or removed.
    pub changes: u64,
    /// Whether the patch gives the entries of an ordered image in another order than they have.
    pub loses_order: bool,
}

/// Fails unless a patch can turn `old` into `new`.
pub fn require_comparable(old: &Image<'_>, new: &Image<'_>) -> Result<()> {
    let describe = |image: &Image<'_>| {
        let kind = entry_types(image).describe(types_of(image));
        match image.case() {
            Case::Exact => kind,
            case => format!("{kind} that ignores {case} case"),
        }
    };
    if describe(old) == describe(new) {
        return Ok(());
    }
    Err(Diagnostic::options(
        format!("the old image is {}, and the new one is {}", describe(old), describe(new)),
        "give them the same types and folding with fks build, or compare their dumps",
    ))
}

/// Writes a line for each key that is changed or removed, in the order of `old`, and then for each
/// that is added, in the order of `new`. Both have been verified.
pub fn diff(old: &Image<'_>, new: &Image<'_>, out: impl Write) -> io::Result<Differences> {
    let (types, out) = (entry_types(new), BufWriter::with_capacity(1 << 16, out));
    let mut patch = Writer { out, image: new, types: &types, found: Differences::default() };
    let (mut kept, mut new_order) = (0, new.iter().map(|(key, _)| key));
    for ((key, before), after) in old.iter().zip(new.get_many(old.iter().map(|(key, _)| key))) {
        let Some(after) = after else {
            patch.write(key, Some(before), None)?;
            continue;
        };
        let respelled = (new.case() != Case::Exact).then(|| new.get_key_value(key)).flatten();
        let spelling = respelled.map_or(key, |(spelling, _)| spelling);
        let is_same =
            before == after || types.value.are_equal(old.elements(before), new.elements(after));
        if spelling != key || !is_same {
            patch.write(spelling, Some(before), Some(after))?;
        }
        patch.found.loses_order |= new.is_ordered() && new_order.next() != Some(spelling);
        kept += 1;
    }
    let entries = new.iter().zip(old.get_many(new.iter().map(|(key, _)| key)));
    let additions =
        entries.filter(|(_, before)| before.is_none()).take(new.len().saturating_sub(kept));
    for ((key, after), _) in additions {
        patch.write(key, None, Some(after))?;
    }
    patch.out.flush().map(|()| patch.found)
}

struct Writer<'a, W> {
    out: W,
    /// Either image, for the way that its lists are stored.
    image: &'a Image<'a>,
    types: &'a EntryTypes,
    found: Differences,
}

impl<W: Write> Writer<'_, W> {
    fn write(&mut self, key: &[u8], old: Option<&[u8]>, new: Option<&[u8]>) -> io::Result<()> {
        let Self { out, image, types, found } = self;
        let [open, close] = if image.element_type().is_some() { ["[", "]"] } else { [""; 2] };
        found.changes += 1;
        out.write_all(b"{\"key\":")?;
        write_exactly(out, (key, &types.key))?;
        for (name, value) in [("old", old), ("new", new)] {
            let Some(value) = value else { continue };
            write!(out, ",\"{name}\":")?;
            for (index, element) in image.elements(value).enumerate() {
                out.write_all(if index == 0 { open } else { "," }.as_bytes())?;
                write_exactly(out, (element, &types.value))?;
            }
            out.write_all(close.as_bytes())?;
        }
        out.write_all(b"}\n")
    }
}
