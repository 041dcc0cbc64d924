//! The types of a table's keys and values, with the names of their fields, and the conversion between
//! separate fields and the bytes that are stored.

use std::fmt;

use fks_format::fields::FieldSink;
use fks_format::fields::record::{Shape, StoredRecord};
use fks_format::fields::scalar::Stored;
use fks_format::fields::schema::{self, Field, Schema};
use fks_format::fields::tuple::{TupleReader, TupleWriter};
use fks_format::rust_type::RustType;
use fks_format::{Case, Type, Types, types};

/// The name and the type of one field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldType {
    /// The name, which is at most [`MAX_NAME_BYTES`](schema::MAX_NAME_BYTES) long.
    pub name: String,
    /// The type, which is that of a scalar.
    pub stored: Type,
}

/// The type of a key, or of one value: a scalar, or up to [`MAX_FIELDS`](schema::MAX_FIELDS) fields.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ItemType {
    stored: Type,
    fields: Vec<FieldType>,
    shape: Shape,
    /// The folding of a key, on which its encoding depends if it has several fields.
    pub case: Case,
}

impl ItemType {
    /// The type of an item that has no fields.
    pub const fn scalar(stored: Type) -> Self {
        Self { stored, fields: Vec::new(), shape: Shape::EMPTY, case: Case::Exact }
    }

    /// The type of a key that has these `fields`.
    pub fn key(fields: Vec<FieldType>) -> Self {
        let record = Self::record(fields);
        Self { stored: schema::key_type(record.shape), ..record }
    }

    /// The type of a record that has these `fields`.
    pub fn record(fields: Vec<FieldType>) -> Self {
        let shape = fields.iter().fold(Shape::EMPTY, |shape, field| shape.with(field.stored));
        Self { stored: Type::Record, fields, shape, case: Case::Exact }
    }

    /// The type of a key that has this type in Rust. A packed tuple is one integer, with no fields.
    pub fn of_key(rust: RustType) -> Self {
        Self::of_rust(rust, "key", Self::key)
    }

    /// The same for a value.
    pub fn of_value(rust: RustType) -> Self {
        Self::of_rust(rust, "value", Self::record)
    }

    fn of_rust(rust: RustType, prefix: &str, with_fields: fn(Vec<FieldType>) -> Self) -> Self {
        let mut types = Vec::new();
        rust.for_each_field(&mut |field| types.push(field.stored()));
        match rust.stored() {
            Type::Record => with_fields(Self::unnamed(prefix, types)),
            stored => Self::scalar(stored),
        }
    }

    /// Fields of these `types` that have no names of their own. They are called `prefix1`, `prefix2` and so on.
    pub fn unnamed(prefix: &str, types: impl IntoIterator<Item = Type>) -> Vec<FieldType> {
        let field = |(stored, number)| FieldType { name: format!("{prefix}{number}"), stored };
        types.into_iter().zip(1..).map(field).collect()
    }

    /// The type that the header gives.
    #[inline]
    pub fn stored(&self) -> Type {
        self.stored
    }

    /// The fields. A scalar has none.
    #[inline]
    pub fn fields(&self) -> &[FieldType] {
        &self.fields
    }

    /// Whether it is a key of several fields, or a record.
    #[inline]
    pub fn has_fields(&self) -> bool {
        !self.fields.is_empty()
    }

    /// The type of each field. A scalar counts as its own only field.
    #[inline]
    pub fn types(&self) -> impl Iterator<Item = Type> + Clone {
        let own = self.fields.is_empty().then_some(self.stored);
        self.fields.iter().map(|field| field.stored).chain(own)
    }

    /// Whether keys of this type can be compared under `case`.
    pub fn allows(&self, case: Case) -> bool {
        let has_case = !self.has_fields() || self.types().any(|field| field == Type::Str);
        types::allows_case(self.stored, case) && (has_case || case == Case::Exact)
    }

    /// Appends to `out` the item that has these `parts`, one for each of its [types](Self::types).
    /// Only a record can have a null.
    #[inline]
    pub fn join(&self, parts: &Parts, out: &mut Vec<u8>) {
        let (start, fields) = (out.len(), self.types().zip(parts.iter()));
        let mut append = |piece: &[u8]| out.extend_from_slice(piece);
        match self.stored {
            Type::Record if self.has_fields() => self.shape.write(fields, &mut append),
            _ if self.has_fields() => {
                let mut writer = TupleWriter::new(&mut append, self.fields.len(), self.case);
                fields.for_each(|(stored, field)| writer.put(stored, field));
            }
            _ => parts.iter().flatten().for_each(append),
        }
        out.resize(self.stored.width().map_or(out.len(), |packed| start + packed), 0);
    }

    /// The type and the bytes of each field of `item`, or `None` for a null. It ends early if the
    /// item is damaged.
    #[inline]
    pub fn split<'a>(&self, item: &'a [u8]) -> impl Iterator<Item = (Type, Option<Stored<'a>>)> {
        let mut key = TupleReader::new(item, self.fields.len(), self.case);
        let (record, mut read) = (StoredRecord::new(item, self.shape), Shape::EMPTY);
        self.types().map_while(
            #[inline(always)]
            move |stored| {
                Some((
                    stored,
                    match self.stored {
                        _ if !self.has_fields() => Some(Stored::Borrowed(item)),
                        Type::Record => {
                            let (index, place) = (read.fields.into(), read.next_place(stored));
                            read = read.with(stored);
                            let bytes = record?.field(stored, place)?;
                            (!record?.is_null(index)).then_some(Stored::Borrowed(bytes))
                        }
                        _ => Some(key.field(stored)?),
                    },
                ))
            },
        )
    }

    /// Whether two sequences have the same items. Equal records can differ in their bytes, because
    /// only some have null bits.
    pub fn are_equal<'a>(
        &self,
        mut these: impl Iterator<Item = &'a [u8]>,
        mut those: impl Iterator<Item = &'a [u8]>,
    ) -> bool {
        let is_equal = |one, other| {
            let mut fields = self.split(one).zip(self.split(other));
            fields.all(|((_, a), (_, b))| {
                a.as_ref().map(Stored::as_ref) == b.as_ref().map(Stored::as_ref)
            })
        };
        these.all(|one| those.next().is_some_and(|other| is_equal(one, other)))
            && those.next().is_none()
    }

    /// How many bits a pointer must have for `item` to be of the type `rust`. Returns `None` if it is
    /// not of that type on any target.
    pub fn pointer_bits(&self, item: &[u8], rust: RustType) -> Option<u32> {
        if !self.has_fields() {
            return rust.pointer_bits(item);
        }
        let (mut fields, mut bits) = (self.split(item), Some(0));
        rust.for_each_field(&mut |wanted| {
            let needed = fields.next().and_then(|(_, field)| match field {
                Some(bytes) => wanted.pointer_bits(bytes.as_ref()),
                None => matches!(wanted, RustType::Optional(_)).then_some(0),
            });
            bits = bits.zip(needed).map(|(one, other)| other.max(one));
        });
        bits
    }

    pub(crate) fn shape(&self) -> Shape {
        self.shape
    }
}

/// Shows the type of a scalar, or the names and the types of the fields.
impl fmt::Display for ItemType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.has_fields() {
            return self.stored.fmt(f);
        }
        let fields =
            self.fields.iter().map(|own| schema::field(&own.name, own.stored, false).to_string());
        write!(f, "({})", Vec::from_iter(fields).join(", "))
    }
}

/// The types of a table's entries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EntryTypes {
    /// The type of a key.
    pub key: ItemType,
    /// The type of one value. In a table of lists, it is the type of their elements.
    pub value: ItemType,
}

impl EntryTypes {
    /// The types of a table that has no fields.
    pub const fn scalars(key: Type, value: Type) -> Self {
        Self { key: ItemType::scalar(key), value: ItemType::scalar(value) }
    }

    /// The types of an image that has this `schema`.
    pub fn of_image(types: Types, case: Case, schema: Schema<'_>) -> Self {
        let own =
            |field: Field<'_>| FieldType { name: field.name.to_owned(), stored: field.field_type };
        let item = |stored, fields| ItemType { stored, ..ItemType::record(fields) };
        Self {
            key: ItemType { case, ..item(types.key, schema.key().map(own).collect()) },
            value: item(types.item(), schema.value().map(own).collect()),
        }
    }

    /// Describes an image that has these types, and those `stored` in its header, as in
    /// "a map from (town: str, code: u32) to f32".
    pub fn describe(&self, stored: Types) -> String {
        let Self { key, value } = self;
        match (stored.value, stored.element) {
            (Type::Unit, _) => format!("a set of {key}"),
            (_, None) => format!("a map from {key} to {value}"),
            (_, Some(_)) => format!("a map from {key} to lists of {value}"),
        }
    }

    /// The schema of an image of these types. `has_nulls` says of each field of a record whether it has any.
    pub(crate) fn schema(&self, has_nulls: impl Fn(usize) -> bool) -> Vec<u8> {
        let key = Vec::from_iter(
            self.key.fields.iter().map(|own| schema::field(&own.name, own.stored, false)),
        );
        let value = self.value.fields.iter().enumerate();
        let value = Vec::from_iter(
            value.map(|(index, own)| schema::field(&own.name, own.stored, has_nulls(index))),
        );
        let mut bytes = vec![0; schema::len(&key, &value)];
        schema::write(&key, &value, &mut bytes);
        bytes
    }
}

/// The separate fields of one item, each of them some bytes or a null. It is reused for every row.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    bytes: Vec<u8>,
    /// Where each field starts and ends, unless it is null.
    spans: Vec<Option<(usize, usize)>>,
}

impl Parts {
    /// Removes all fields.
    #[inline]
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.spans.clear();
    }

    /// Appends a field, or a null.
    #[inline]
    pub fn push(&mut self, field: Option<&[u8]>) {
        let start = self.bytes.len();
        self.spans.push(field.map(|bytes| (start, start + bytes.len())));
        self.bytes.extend_from_slice(field.unwrap_or_default());
    }

    /// The number of fields.
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Whether there are no fields.
    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The field with this `index`, unless it is null.
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        self.spans[index].map(|(start, end)| &self.bytes[start..end])
    }

    /// The fields in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<&[u8]>> + Clone {
        self.spans.iter().map(|span| span.map(|(start, end)| &self.bytes[start..end]))
    }
}

impl<'a> FromIterator<Option<&'a [u8]>> for Parts {
    fn from_iter<I: IntoIterator<Item = Option<&'a [u8]>>>(fields: I) -> Self {
        let mut parts = Self::default();
        fields.into_iter().for_each(|field| parts.push(field));
        parts
    }
}

impl FieldSink for Parts {
    #[inline]
    fn put(&mut self, _: Type, field: Option<&[u8]>) {
        self.push(field);
    }
}
