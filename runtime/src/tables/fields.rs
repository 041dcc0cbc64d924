//! The methods of [`Image`] for keys of several fields, and for records.

use fks_format::Type;
use fks_format::fields::FieldSink;
use fks_format::fields::scalar::{self, FixedBytes};
use fks_format::fields::schema::{self, Field, Schema};

use super::image::Image;
use crate::lookup::tuple::{Fields, with_value};
use crate::opened::text::is_utf8;

/// Keys of several fields, and records.
///
/// ```
/// # let table = fks_compiler::Table::from_reader("towns.csv", "land,plz,name\nDE,10115,Berlin\n".as_bytes());
/// # let bytes = table.key(["land", "plz"]).value(["plz", "name"]).to_bytes()?;
/// let towns = fks::Image::from_bytes(bytes)?;
/// let record = towns.get_by_fields(&["DE", "10115"]).unwrap();
/// let name = towns.value_fields().position(|field| field.name == "name").unwrap();
/// assert_eq!(towns.field(record, name), Some(&b"Berlin"[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl<D: AsRef<[u8]>> Image<D> {
    /// Iterates over the fields of the keys. There are none if each key is one string or one number.
    pub fn key_fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.schema().key()
    }

    /// Iterates over the fields of the records. There are none unless the values, or the elements
    /// of their lists, have the type [`Type::Record`].
    pub fn value_fields(&self) -> impl Iterator<Item = Field<'_>> {
        let schema = self.schema();
        schema.value().zip(schema.key_fields..).map(|(field, index)| {
            let has_nulls =
                |shard: &Image<&[u8]>| shard.schema().field(index).is_some_and(|own| own.has_nulls);
            schema::field(
                field.name,
                field.field_type,
                field.has_nulls || self.shards().iter().any(has_nulls),
            )
        })
    }

    /// Looks up the key whose fields have these stored bytes, as [`get`](Self::get) does. It allocates
    /// nothing. A key that is one string or one number is its own only field.
    pub fn get_by_fields(&self, fields: &[impl AsRef<[u8]>]) -> Option<&[u8]> {
        let key = Untyped { schema: self.schema(), fields };
        let is_valid = |(stored, field): (Type, &[u8])| scalar::is_valid(stored, field, is_utf8);
        match (key.schema.key_fields, fields, self.key_type().width()) {
            (0, [only], _) => self.get(only.as_ref()),
            (count, ..) if count == 0 || count != fields.len() || !key.typed().all(is_valid) => {
                None
            }
            (_, _, None) => with_value(self.view(), &key, |key| self.get(key), Some),
            (_, _, Some(width))
                if key.typed().map(|(_, field)| field.len()).sum::<usize>() > width =>
            {
                None
            }
            (_, _, Some(width)) => {
                let mut packed = FixedBytes::default();
                key.write(&mut packed);
                self.get(packed.padded(width).as_ref())
            }
        }
    }

    /// Returns the stored bytes of one field of a `record` from this image, in constant time. Returns
    /// `None` if that field is null, or if there is no field with this `index`.
    #[inline]
    pub fn field<'r>(&self, record: &'r [u8], index: usize) -> Option<&'r [u8]> {
        self.schema().read(record, index)?
    }
}

/// The fields of a key whose types only the schema knows.
struct Untyped<'a, F> {
    schema: Schema<'a>,
    fields: &'a [F],
}

impl<F: AsRef<[u8]>> Untyped<'_, F> {
    fn typed(&self) -> impl Iterator<Item = (Type, &[u8])> {
        (0..).map_while(|index| self.schema.type_of(index)).zip(self.fields.iter().map(F::as_ref))
    }
}

impl<F: AsRef<[u8]>> Fields for Untyped<'_, F> {
    fn count(&self) -> usize {
        self.fields.len()
    }

    fn write(&self, out: &mut impl FieldSink) {
        self.typed().for_each(|(stored, field)| out.put(stored, Some(field)));
    }
}
