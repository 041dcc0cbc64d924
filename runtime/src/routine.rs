//! Choosing an image's lookup routine, once, when the image is opened.
//!
//! The choice is a `const fn` that gives a function pointer. In a `static` it runs at compile time,
//! so only the chosen routine is compiled, and the optimiser can inline it with the whole header as
//! constants.

use fks_format::{Body, Header};

use crate::view::{Batching, Contents, Plan, Text, View, Widths};
use crate::{compact, direct, format1};

/// An image of this size mostly stays in a core's own cache, where prefetching only costs time.
const CACHED_BYTES: u64 = 1 << 20;

impl Plan {
    /// The plan of one image.
    #[inline]
    pub const fn new(header: Header) -> Self {
        let Header { types, case, .. } = header;
        let widths = Widths::of(types);
        let lookup = match &header.body {
            _ if header.keys == 0 => nothing,
            Body::Direct(layout) => direct::routine(layout, widths, case),
            Body::Compact(layout) => {
                compact::routine(layout, header.first_level.family, widths, case)
            }
            Body::Format1(_) => format1::routine(widths, case),
        };
        let is_cached = header.file_bytes <= CACHED_BYTES || matches!(header.body, Body::Direct(_));
        Self {
            lookup,
            contents: Contents::File(header),
            types,
            widths,
            case,
            keys: header.keys as usize,
            batching: if is_cached { Batching::Loop } else { Batching::Conveyor },
            text: Text::Unchecked,
        }
    }
}

/// The routine of an image that has no keys.
#[inline]
fn nothing<'a>(_: &'a Plan, _: &'a [u8], _: &[u8]) -> Option<&'a [u8]> {
    None
}

impl<'a> View<'a> {
    /// The value of an integer key, for a caller that has the `widths` as constants.
    ///
    /// Such a lookup is so short that a call would add half again to it. So the two usual layouts
    /// are inlined into the caller, and only the others go through the image's routine.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn get_integer(self, key: &[u8], widths: Widths) -> Option<&'a [u8]> {
        let Contents::File(header) = &self.plan.contents else { return self.get(key) };
        let answer = match &header.body {
            Body::Compact(_) => compact::fixed_record::<true>(self, key, widths),
            Body::Direct(layout) => return direct::integer(self, layout.levels, key, widths),
            Body::Format1(_) => return self.get(key),
        };
        match answer {
            Ok(found) => found,
            Err(_) => self.get(key),
        }
    }
}
