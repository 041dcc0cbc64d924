//! The *schema*, which is the section of an image that names the fields of its keys and its values.
//!
//! It has four counts, a row for each field, the names of the fields, and a checksum. It lies just
//! before the tail. Parsing is `const`, so that the types of an embedded image are checked at compile time.

use core::fmt;

use xxhash_rust::const_xxh3::xxh3_64;

use super::record::{Shape, StoredRecord};
use super::scalar;
use super::tuple::{self, TupleReader};
use crate::constants::TAIL;
use crate::header::{Body, Header, HeaderError};
use crate::signature::{Signature, Signatures};
use crate::types::{self, Case, Type};
use crate::wire::FieldReader;

/// The most fields in a key, and the most in a record.
pub const MAX_FIELDS: usize = 1_000;

/// The longest name of a field, in bytes.
pub const MAX_NAME_BYTES: usize = 1_000;

const HEAD_LEN: usize = 8;
const ROW_LEN: usize = 8;
const CHECKSUM_LEN: usize = 8;

/// The length in bytes of the shortest schema.
pub const MIN_LEN: u64 = (HEAD_LEN + ROW_LEN + CHECKSUM_LEN) as u64;

/// The length in bytes of the longest schema.
pub const MAX_LEN: u64 =
    (HEAD_LEN + CHECKSUM_LEN) as u64 + 2 * MAX_FIELDS as u64 * (ROW_LEN + MAX_NAME_BYTES) as u64;

/// One field of an image's keys, or of its records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field<'a> {
    /// The name of the field, which is usually that of its column.
    pub name: &'a str,
    /// The type of the field.
    pub field_type: Type,
    /// Whether the field is null in some record.
    pub has_nulls: bool,
}

/// Shows the name and the type, as in `lat: f32`, or `lat: f32 or null`.
impl fmt::Display for Field<'_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let or_null = if self.has_nulls { " or null" } else { "" };
        write!(f, "{}: {}{or_null}", self.name.escape_debug(), self.field_type)
    }
}

/// Makes a [`Field`]. It is not a method, because `fks` exports that type.
pub const fn field(name: &str, field_type: Type, has_nulls: bool) -> Field<'_> {
    Field { name, field_type, has_nulls }
}

/// The schema of an image. Its methods are harmless even if [`Schema::check`] has not passed.
#[derive(Clone, Copy, Debug)]
pub struct Schema<'a> {
    /// The number of fields in a key. It is 0 if the keys are scalars.
    pub key_fields: usize,
    /// The shape of the records. It has no fields if the values are not records.
    pub shape: Shape,
    rows: &'a [u8],
    names: &'a [u8],
}

/// What a row says of its field.
#[derive(Clone, Copy)]
struct Row {
    stored: Type,
    flags: u8,
    place: u16,
    name_end: usize,
}

impl<'a> Schema<'a> {
    /// The schema of an image that has no fields.
    pub const NONE: Self = Self { key_fields: 0, shape: Shape::EMPTY, rows: &[], names: &[] };

    /// The schema of `image`, in constant time.
    #[inline]
    pub const fn of(image: &'a [u8], header: &Header) -> Self {
        let Some((checked, _)) = section(image, header) else { return Self::NONE };
        let Some((head, rest)) = checked.split_at_checked(HEAD_LEN) else { return Self::NONE };
        let mut head = FieldReader(head);
        let key_fields = head.u16() as usize;
        let shape = Shape { fields: head.u16(), fixed_len: head.u16(), varying: head.u16() };
        match rest.split_at_checked((key_fields + shape.fields as usize).saturating_mul(ROW_LEN)) {
            Some((rows, names)) => Self { key_fields, shape, rows, names },
            None => Self::NONE,
        }
    }

    /// Checks the schema of `image` against its checksum and against the `header`.
    #[inline]
    pub const fn check(image: &'a [u8], header: &Header) -> Result<Signatures, HeaderError> {
        const IMPOSSIBLE: HeaderError = HeaderError::Impossible("types and schema");
        if header.schema_len == 0 {
            return Ok(Signatures::NONE);
        }
        match section(image, header) {
            Some((checked, checksum)) if xxh3_64(checked) == checksum => {}
            _ => return Err(HeaderError::Schema),
        }
        let schema = Self::of(image, header);
        if schema.key_fields > MAX_FIELDS || schema.shape.fields as usize > MAX_FIELDS {
            return Err(HeaderError::Unknown("number of fields"));
        }
        let (mut signatures, mut shapes) = ([Signature::NONE; 2], [Shape::EMPTY; 2]);
        let (mut index, mut has_text, mut has_nulls) = (0, false, false);
        while index < schema.rows.len() / ROW_LEN {
            let is_key = index < schema.key_fields;
            let side = if is_key { 0 } else { 1 };
            let Some(Row { stored, flags, place, .. }) = schema.row(index) else {
                return Err(HeaderError::Unknown("type of field"));
            };
            if !types::is_scalar(stored)
                || flags > 1
                || is_key && (flags > 0 || !types::is_key(stored))
            {
                return Err(HeaderError::Unknown("type of field"));
            }
            if place != shapes[side].next_place(stored) || schema.field(index).is_none() {
                return Err(IMPOSSIBLE);
            }
            has_text |= is_key && matches!(stored, Type::Str);
            has_nulls |= flags == 1;
            signatures[side] = signatures[side].with(stored, flags == 1);
            shapes[side] = shapes[side].with(stored);
            index += 1;
        }
        let ([key, value], [key_shape, shape]) = (signatures, shapes);
        let has_key_type = match key_shape.fields {
            0 => !matches!(header.types.key, Type::Tuple),
            _ => {
                key_type(key_shape) as u8 == header.types.key as u8
                    && (has_text || header.case as u8 == 0)
            }
        };
        let has_value_type = header.types.has_records() == (shape.fields > 0)
            && shape.fixed_len == schema.shape.fixed_len
            && shape.varying == schema.shape.varying;
        let has_width = match (&header.body, record_len(shape, has_nulls)) {
            (Body::Dense(_) | Body::Keyless(_), Some(len)) if shape.fields > 0 => {
                len == header.record_len
            }
            _ => header.record_len == 0,
        };
        if index > 0 && has_key_type && has_value_type && has_width {
            Ok(Signatures { key, value })
        } else {
            Err(IMPOSSIBLE)
        }
    }

    /// The fields of the keys.
    pub fn key(self) -> impl Iterator<Item = Field<'a>> + Clone {
        (0..self.key_fields).map_while(move |index| self.field(index))
    }

    /// The fields of the records.
    pub fn value(self) -> impl Iterator<Item = Field<'a>> + Clone {
        (self.key_fields..).map_while(move |index| self.field(index))
    }

    /// The field with this `index`, among those of the keys and then those of the records.
    pub const fn field(self, index: usize) -> Option<Field<'a>> {
        let Some(Row { stored, flags, name_end, .. }) = self.row(index) else { return None };
        let start = match self.row(index.wrapping_sub(1)) {
            Some(previous) => previous.name_end,
            None => 0,
        };
        if start > name_end || name_end > self.names.len() || name_end - start > MAX_NAME_BYTES {
            return None;
        }
        match core::str::from_utf8(self.names.split_at(name_end).0.split_at(start).1) {
            Ok(name) => Some(field(name, stored, flags == 1)),
            Err(_) => None,
        }
    }

    /// The type of the field with this `index`, counted as for [`field`](Self::field).
    #[inline]
    pub fn type_of(self, index: usize) -> Option<Type> {
        Some(self.row(index)?.stored)
    }

    /// Reads the field with this `index` from `record`, in constant time. Returns `Some(None)` for a
    /// null, and `None` if there is no such field or the record is damaged.
    #[inline]
    pub fn read(self, record: &[u8], index: usize) -> Option<Option<&[u8]>> {
        let Row { stored, place, .. } = self.row(self.key_fields.checked_add(index)?)?;
        let record = StoredRecord::new(record, self.shape)?;
        let bytes = record.field(stored, place)?;
        Some((!record.is_null(index)).then_some(bytes))
    }

    /// Whether the two schemas have the same names and types. Their nulls may differ.
    pub fn has_fields_of(self, other: Self) -> bool {
        let all =
            |schema: Self| schema.key().chain(schema.value()).map(|one| (one.name, one.field_type));
        self.key_fields == other.key_fields && all(self).eq(all(other))
    }

    /// Whether `key`, which an image stores as this type and with this `case` folding, has just the fields of the keys.
    pub fn is_key(self, key: &[u8], stored: Type, case: Case, is_utf8: fn(&[u8]) -> bool) -> bool {
        let mut reader = TupleReader::new(key, self.key_fields, case);
        let has_fields = (0..self.key_fields).filter_map(|index| self.type_of(index)).all(|own| {
            reader.field(own).is_some_and(|field| scalar::is_valid(own, field.as_ref(), is_utf8))
        });
        let is_padding = |&byte: &u8| byte == 0 && stored != Type::Tuple;
        self.key_fields == 0 || has_fields && reader.rest().iter().all(is_padding)
    }

    /// Whether `record` has the fields of the records, with nulls only where the schema allows them.
    pub fn is_record(self, record: &[u8], is_utf8: fn(&[u8]) -> bool) -> bool {
        let is_valid = |index| match (self.row(self.key_fields + index), self.read(record, index)) {
            (Some(row), Some(Some(bytes))) => scalar::is_valid(row.stored, bytes, is_utf8),
            (Some(row), Some(None)) => row.flags == 1,
            _ => false,
        };
        let Shape { fields, .. } = self.shape;
        let has_own_bits = |record: StoredRecord<'_>| {
            [0, self.shape.nulls_len().into()].contains(&record.nulls.len())
                && !(fields.into()..8 * record.nulls.len()).any(|bit| record.is_null(bit))
        };
        fields == 0
            || StoredRecord::new(record, self.shape).is_some_and(has_own_bits)
                && (0..fields.into()).all(is_valid)
    }

    #[inline]
    const fn row(self, index: usize) -> Option<Row> {
        if index >= self.rows.len() / ROW_LEN {
            return None;
        }
        let mut row = FieldReader(self.rows.split_at(index * ROW_LEN).1);
        let ([code, flags], place, name_end) = (row.take(), row.u16(), row.u32() as usize);
        if code as usize >= Type::ALL.len() {
            return None;
        }
        Some(Row { stored: Type::ALL[code as usize], flags, place, name_end })
    }
}

/// The type that keys are stored as, if their fields have this `shape`.
pub const fn key_type(shape: Shape) -> Type {
    match tuple::packed_type(shape.fixed_len as usize) {
        Some(packed) if shape.varying == 0 => packed,
        _ => Type::Tuple,
    }
}

/// The length in bytes that every record of this `shape` has in a dense image, if it can be in one.
pub const fn record_len(shape: Shape, has_nulls: bool) -> Option<u16> {
    if shape.varying > 0 {
        return None;
    }
    Some(shape.fixed_len + if has_nulls { shape.nulls_len() } else { 0 })
}

/// The bytes of the section that its checksum covers, and that checksum.
#[inline]
const fn section<'a>(image: &'a [u8], header: &Header) -> Option<(&'a [u8], u64)> {
    let Some(end) = image.len().checked_sub(TAIL.len()) else { return None };
    let Some(start) = (end as u64).checked_sub(header.schema_len as u64) else { return None };
    match image.split_at(end).0.split_at(start as usize).1.split_last_chunk() {
        Some((checked, checksum)) => Some((checked, u64::from_le_bytes(*checksum))),
        None => None,
    }
}

/// The length in bytes of the schema of these fields.
pub fn len(key: &[Field<'_>], value: &[Field<'_>]) -> usize {
    let fields: usize = key.iter().chain(value).map(|field| ROW_LEN + field.name.len()).sum();
    if fields == 0 { 0 } else { HEAD_LEN + CHECKSUM_LEN + fields }
}

/// Fills `out`, whose length is [`len`], with the schema of these fields.
#[inline]
pub fn write(key: &[Field<'_>], value: &[Field<'_>], out: &mut [u8]) {
    let Some((checked, checksum)) = out.split_last_chunk_mut::<CHECKSUM_LEN>() else { return };
    let (mut end, mut name_end, mut shape) = (HEAD_LEN, 0, Shape::EMPTY);
    let mut put = |bytes: &[u8]| {
        checked[end..][..bytes.len()].copy_from_slice(bytes);
        end += bytes.len();
    };
    for fields in [key, value] {
        shape = Shape::EMPTY;
        for &Field { name, field_type, has_nulls } in fields {
            name_end += name.len() as u32;
            put(&[field_type as u8, has_nulls.into()]);
            put(&shape.next_place(field_type).to_le_bytes());
            put(&name_end.to_le_bytes());
            shape = shape.with(field_type);
        }
    }
    key.iter().chain(value).for_each(|field| put(field.name.as_bytes()));
    let head = [key.len() as u16, shape.fields, shape.fixed_len, shape.varying];
    checked[..HEAD_LEN].copy_from_slice(head.map(u16::to_le_bytes).as_flattened());
    *checksum = xxh3_64(checked).to_le_bytes();
}
