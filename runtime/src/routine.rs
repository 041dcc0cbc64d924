//! Choosing an image's lookup routine, once, when the image is opened.
//!
//! The choice is a `const fn` that gives a function pointer. In a `static` it runs at compile time,
//! so only the chosen routine is compiled, and the optimiser can inline it with the whole header as
//! constants.

use fks_format::{Body, Header, Types};

use crate::compact::Directory;
use crate::direct::Cells;
use crate::plan::{
    Batching, Contents, NeedsSlowPath, Plan, Routine, Shortcut, Utf8Check, View, Widths,
};
use crate::sections::Sections;
use crate::{compact, direct, format1, regions};

/// An image of this size mostly stays in a core's own cache, where prefetching only costs time.
const CACHED_BYTES: u64 = 1 << 20;

impl Plan {
    /// The plan of one image.
    #[inline]
    pub const fn new(header: Header) -> Self {
        let Header { types, case, .. } = header;
        let (widths, sections) = (Widths::of(types), Sections::of(&header));
        let (lookup, shortcut): (Routine, _) = match &header.body {
            _ if header.keys == 0 => (nothing, Shortcut::None),
            Body::Direct(layout) => (direct::routine(layout, widths, case), Shortcut::None),
            Body::Compact(layout) if sections.is_some() => compact::routine(layout, widths, case),
            Body::Compact(_) => (regions::any_key, Shortcut::None),
            Body::Format1(_) => (format1::routine(widths, case), Shortcut::None),
        };
        let is_cached = header.file_bytes <= CACHED_BYTES || matches!(header.body, Body::Direct(_));
        Self {
            lookup,
            contents: Contents::File(header),
            shortcut,
            sections: if let Some(sections) = sections { sections } else { Sections::NONE },
            types,
            widths,
            case,
            keys: header.keys as usize,
            batching: if is_cached { Batching::Loop } else { Batching::Pipelined },
            utf8_check: Utf8Check::EachTime,
        }
    }
}

/// The routine of an image that has no keys.
#[inline]
fn nothing<'a>(_: &'a Plan, _: &'a [u8], _: &[u8]) -> Option<&'a [u8]> {
    None
}

/// Lookups of integers and of short strings are so quick that a call would be a large part of their
/// time. A typed map knows its kind of key, so it inlines those, and calls the routine for the rest.
impl<'a> View<'a> {
    /// Looks a string key up.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn get_string(self, key: &[u8]) -> Option<&'a [u8]> {
        if let Shortcut::Strings(second_half) = self.plan.shortcut {
            if let Ok(found) = compact::first_half(self, key, second_half) {
                return found;
            }
        }
        self.get(key)
    }

    /// Looks an integer key up, for a caller that has the image's `types` as constants.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn get_integer(self, key: &[u8], types: Types) -> Option<&'a [u8]> {
        let widths = Widths::of(types);
        let answer = match (self.plan.shortcut, Directory::of(self)) {
            (Shortcut::Records, Some(directory)) => compact::record::<true>(directory, key, widths),
            _ => match Cells::of(self) {
                Some(cells) => Ok(direct::integer(cells, key, widths)),
                // In a debug build, inlining this would only make every `static` larger.
                None if !cfg!(debug_assertions) => format1::integer(self, key, types),
                None => Err(NeedsSlowPath),
            },
        };
        match (answer, widths.value) {
            (Ok(found), _) => found,
            // Slicing here shows the optimiser that every branch returns a value of the same
            // length.
            (Err(NeedsSlowPath), Some(len)) => self.get(key)?.get(..len as usize),
            (Err(NeedsSlowPath), None) => self.get(key),
        }
    }
}
