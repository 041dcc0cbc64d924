//! Iterating over the entries of an image.

use crate::boundary::{Bytes, guard};
use crate::image::Handle;

/// `fks_cursor`. The header requires that its image stays open.
type Cursor<'a> = runtime::iter::Entries<'a, [u8], [u8]>;

#[unsafe(no_mangle)]
pub extern "C" fn fks_cursor_open(handle: Option<&Handle>) -> Option<Box<Cursor<'_>>> {
    guard(|| Some(Box::new(handle.filter(|own| own.image().tag_bits().is_none())?.image().iter())))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_cursor_next(
    cursor: Option<&mut Cursor<'_>>,
    key: *mut Bytes,
    value: *mut Bytes,
) -> bool {
    let Some(entry) = guard(|| cursor?.next()) else { return false };
    for (output, bytes) in [(key, entry.0), (value, entry.1)] {
        if !output.is_null() {
            // SAFETY: the caller guarantees that an output can be written unless it is null. The two
            // may be the same, which is why they are not references.
            unsafe { output.write(bytes.into()) };
        }
    }
    true
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_cursor_close(cursor: Option<Box<Cursor<'_>>>) {
    drop(cursor);
}
