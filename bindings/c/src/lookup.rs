//! Looking keys up, and reading the lists that are found.

use std::mem::MaybeUninit;

use fks_format::list::StoredList;

use crate::boundary::{Bytes, Output, guard};
use crate::image::Handle;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_get(
    handle: Option<&Handle>,
    data: *const u8,
    len: usize,
    value: Output<'_, Bytes>,
) -> bool {
    guard(|| {
        // SAFETY: the caller guarantees that the key is readable.
        let (key, value) = (unsafe { Bytes { data, len }.as_slice() }?, value?);
        value.write(handle?.image().get(key)?.into());
        Some(())
    })
    .is_some()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_contains(
    handle: Option<&Handle>,
    data: *const u8,
    len: usize,
) -> bool {
    // SAFETY: the caller gives the same guarantee.
    unsafe { fks_get(handle, data, len, Some(&mut MaybeUninit::uninit())) }
}

/// The arrays stay raw pointers, because a caller may pass the same array as both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_get_many(
    handle: Option<&Handle>,
    keys: *const Bytes,
    count: usize,
    values: *mut Bytes,
) -> usize {
    if keys.is_null() || values.is_null() {
        return 0;
    }
    // SAFETY: the index is below `count`, and the caller guarantees that each key is readable.
    let key = |index| unsafe { keys.add(index).read().as_slice() };
    let store = |answers: &mut dyn Iterator<Item = Option<&[u8]>>| {
        let mut found = 0;
        for index in 0..count {
            // A null key was looked up as the empty key, and is absent whatever that found.
            let answer = key(index).and(answers.next().flatten());
            found += usize::from(answer.is_some());
            // SAFETY: the caller guarantees that there is room for `count` values.
            unsafe { values.add(index).write(answer.map_or(Bytes::ABSENT, Bytes::from)) };
        }
        Some(found)
    };
    let slices = (0..count).map(|index| key(index).unwrap_or_default());
    guard(|| match handle {
        Some(handle) => store(&mut handle.image().get_many(slices)),
        None => store(&mut std::iter::empty()),
    })
    .unwrap_or(0)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_list_len(handle: Option<&Handle>, value: Bytes) -> usize {
    // SAFETY: the caller guarantees that the value is readable.
    let value = unsafe { value.as_slice() };
    guard(|| Some(as_list(handle?, value?).map_or(1, StoredList::count))).unwrap_or(0)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_list_get(
    handle: Option<&Handle>,
    value: Bytes,
    position: usize,
    element: Output<'_, Bytes>,
) -> bool {
    // SAFETY: the caller guarantees that the value is readable.
    let value = unsafe { value.as_slice() };
    guard(|| {
        let found = match as_list(handle?, value?) {
            Some(list) => list.get(position),
            None => value.filter(|_| position == 0),
        };
        Some(element?.write(found?.into()))
    })
    .is_some()
}

/// `value` as a list, if the image's values are lists.
fn as_list<'a>(handle: &Handle, value: &'a [u8]) -> Option<StoredList<'a>> {
    handle.image().element_type().map(|element| StoredList::new(value, element))
}
