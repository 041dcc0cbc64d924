//! From an image's bytes to a `str`.

#![allow(unsafe_code)]

use crate::view::{Text, View};

/// Text up to this length is checked as one block, with no branch on its length or its letters.
/// Such a branch could be settled only once memory has answered, and would hold up later lookups.
const BLOCK: usize = 64;

/// A block of ones and a block of zeros: a window on them keeps the first bytes of a block.
const MASKS: [[u8; BLOCK]; 2] = [[0xFF; BLOCK], [0; BLOCK]];

impl<'a> View<'a> {
    /// `item` as text, if it is UTF-8. It must be a key, value or element that the header calls so.
    #[inline(always)]
    pub(crate) fn text(self, item: &'a [u8]) -> Option<&'a str> {
        let sound = match self.plan.text {
            Text::Verified => item,
            Text::Unchecked => checked(self.bytes, item)?,
        };
        // SAFETY: either the bytes were just checked, or `verify` found every such item
        // to be UTF-8 in bytes that cannot change, and a sound image leads to no others.
        Some(unsafe { core::str::from_utf8_unchecked(sound) })
    }
}

/// The bytes of `item` in `image`, if they are UTF-8. It would triple the code of each lookup.
#[inline(never)]
fn checked<'a>(image: &'a [u8], item: &'a [u8]) -> Option<&'a [u8]> {
    let offset = item.as_ptr().addr().wrapping_sub(image.as_ptr().addr());
    // The tail puts a whole block after the start of any item, unless that is in a shard.
    let block = image.get(offset..).and_then(<[u8]>::first_chunk::<BLOCK>);
    let Some(block) = block.filter(|_| item.len() <= BLOCK) else {
        return is_utf8(item).then_some(item);
    };
    let mask = MASKS.as_flattened()[BLOCK - item.len()..].first_chunk::<BLOCK>()?;
    let (mut padded, mut union) = ([0; BLOCK], 0);
    for at in 0..BLOCK {
        padded[at] = block[at] & mask[at];
        union |= padded[at];
    }
    // Zeros after a text neither mend it nor spoil it.
    (union.is_ascii() || is_utf8(&padded)).then_some(&block[..item.len()])
}

/// Whether `bytes` are UTF-8. Finding out which vector instructions there are takes `std`, and
/// unoptimised they are larger and slower than the check that comes compiled with `core`.
#[inline]
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    #[cfg(any(not(feature = "std"), debug_assertions))]
    use core::str::from_utf8;
    #[cfg(all(feature = "std", not(debug_assertions)))]
    use simdutf8::basic::from_utf8;

    from_utf8(bytes).is_ok()
}
