//! Turning an image's bytes into a `str`, with a fast check that they are UTF-8.

#![allow(unsafe_code)]

use super::plan::Utf8Check;
use super::view::View;

/// Text up to this length is checked as one block, with no branch on its length or its contents.
/// Such a branch could not be resolved until the text had arrived from memory, and would stall
/// later lookups.
const BLOCK: usize = 64;

/// A block of ones followed by a block of zeros. A window into this array is a mask that keeps the
/// first bytes of a block.
const MASKS: [[u8; BLOCK]; 2] = [[0xFF; BLOCK], [0; BLOCK]];

/// Returns `item` as text, if it is UTF-8. `item` must be a key, a value or an element whose
/// type in the header is `str`.
#[inline(always)]
pub(crate) fn text<'a>(view: View<'a>, item: &'a [u8]) -> Option<&'a str> {
    let valid = match view.plan.utf8_check {
        Utf8Check::AlreadyDone => item,
        Utf8Check::EachTime => checked(view.bytes, item)?,
    };
    // SAFETY: either the bytes were just checked, or `verify` has found every such item to be
    // UTF-8. In that case the bytes cannot have changed since, and a lookup in a valid image
    // returns only those items.
    Some(unsafe { core::str::from_utf8_unchecked(valid) })
}

/// Returns the bytes of `item` if they are UTF-8. It is not inlined, because that would triple the
/// code of each lookup.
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
    // Padding with zeros does not change whether text is valid.
    (union.is_ascii() || is_utf8(&padded)).then_some(&block[..item.len()])
}

/// Whether `bytes` are UTF-8. The SIMD check needs `std` to detect the processor. In a debug build
/// it is larger and slower than the check in `core`, which is always optimised.
#[inline]
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    #[cfg(any(not(feature = "std"), debug_assertions))]
    use core::str::from_utf8;

    #[cfg(all(feature = "std", not(debug_assertions)))]
    use simdutf8::basic::from_utf8;

    from_utf8(bytes).is_ok()
}
