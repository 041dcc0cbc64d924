//! Keys of several fields, and records.

use std::mem::MaybeUninit;
use std::slice;

use fks_format::fields::scalar::{FixedBytes, Stored};
use fks_format::fields::tuple::TupleReader;

use crate::boundary::{Bytes, Output, guard};
use crate::image::Handle;

/// `fks_field`.
#[repr(C)]
pub struct Field {
    name: Bytes,
    field_type: u32,
    has_nulls: bool,
}

fn describe(field: Option<runtime::Field<'_>>, out: Output<'_, Field>) -> Option<()> {
    let runtime::Field { name, field_type, has_nulls, .. } = field?;
    if let Some(out) = out {
        out.write(Field { name: name.as_bytes().into(), field_type: field_type as u32, has_nulls });
    }
    Some(())
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_key_field(
    handle: Option<&Handle>,
    index: usize,
    field: Output<'_, Field>,
) -> bool {
    guard(|| describe(handle?.image().key_fields().nth(index), field)).is_some()
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_value_field(
    handle: Option<&Handle>,
    index: usize,
    field: Output<'_, Field>,
) -> bool {
    guard(|| describe(handle?.image().value_fields().nth(index), field)).is_some()
}

/// One field of a key, whose bytes the caller of `fks_get_by_fields` guarantees to be readable.
#[repr(transparent)]
pub struct GivenField(Bytes);

impl GivenField {
    fn bytes(&self) -> Option<&[u8]> {
        // SAFETY: only the caller of `fks_get_by_fields` can make a value of this type.
        unsafe { self.0.as_slice() }
    }
}

impl AsRef<[u8]> for GivenField {
    fn as_ref(&self) -> &[u8] {
        self.bytes().unwrap_or_default()
    }
}

/// `value` stays a raw pointer, because a caller may pass one of the fields.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_get_by_fields(
    handle: Option<&Handle>,
    fields: *const GivenField,
    count: usize,
    value: *mut Bytes,
) -> bool {
    let found = guard(|| {
        let image = handle?.image();
        if fields.is_null() || value.is_null() || count != image.schema().key_fields.max(1) {
            return None;
        }
        // SAFETY: the pointer is not null, and the caller guarantees that it leads to `count` fields.
        let fields = unsafe { slice::from_raw_parts(fields, count) };
        image.get_by_fields(fields).filter(|_| fields.iter().all(|field| field.bytes().is_some()))
    });
    // SAFETY: a value is found only if the pointer is not null, and the caller guarantees the rest.
    found.map(|found| unsafe { value.write(found.into()) }).is_some()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_record_get(
    handle: Option<&Handle>,
    record: Bytes,
    index: usize,
    field: Output<'_, Bytes>,
) -> bool {
    // SAFETY: the caller guarantees that the record is readable.
    let record = unsafe { record.as_slice() };
    guard(|| Some(field?.write(handle?.image().field(record?, index)?.into()))).is_some()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_key_get(
    handle: Option<&Handle>,
    key: Bytes,
    index: usize,
    room: *mut [MaybeUninit<u8>; FixedBytes::LONGEST],
    field: Output<'_, Bytes>,
) -> bool {
    // SAFETY: the caller guarantees that the key is readable.
    let key = unsafe { key.as_slice() };
    guard(|| {
        let (image, room) =
            (handle?.image(), Some(room.cast::<u8>()).filter(|room| !room.is_null())?);
        let mut reader = TupleReader::new(key?, image.schema().key_fields, image.case());
        let found =
            match image.key_fields().map_while(|own| reader.field(own.field_type)).nth(index)? {
                Stored::Borrowed(bytes) => bytes.into(),
                Stored::Fixed(number) => {
                    let len = number.as_ref().len();
                    // SAFETY: the caller guarantees room for 16 bytes, and no number has more.
                    unsafe { room.copy_from_nonoverlapping(number.as_ref().as_ptr(), len) };
                    Bytes { data: room, len }
                }
            };
        Some(field?.write(found))
    })
    .is_some()
}
