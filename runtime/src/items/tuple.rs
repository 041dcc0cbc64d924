//! Tuples, which are the Rust types of keys that have several fields, and of records.

use core::fmt::Debug;

use fks_format::Type;
use fks_format::fields::FieldSink;
use fks_format::fields::record::{Shape, StoredRecord};
use fks_format::fields::scalar::{FixedBytes, Stored};
use fks_format::fields::tuple::TupleReader;
use fks_format::rust_type::{FixedWidth, RustType};

use super::item::{Decode, Describe, Encode, Key, Like, Value};
use crate::lookup::tuple::{Fields, with_key, with_value};
use crate::opened::text::text;
use crate::opened::view::View;

/// A type that a field of a tuple can have. Other crates cannot name this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a field of a tuple in an fks table",
    note = "write `&str` for text and `&[u8]` for bytes",
    note = "the other fields are numbers, `char`, `bool`, `[u8; N]`, tuples, and in a value an `Option`"
)]
pub trait Field {
    const RUST_TYPE: RustType;

    /// What a lookup returns for this field.
    type Ref<'a>: Copy + Debug;

    fn read<'a>(source: &mut impl Source<'a>, view: View<'a>) -> Option<Self::Ref<'a>>;
}

/// A type that a field of a key can have. Other crates cannot name this trait.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be a field of a key in an fks table")]
pub trait KeyField: Field + Like<Self> + Sized {
    fn write(&self, out: &mut impl FieldSink);
}

/// A field that is not itself made of fields, and so can be in an `Option`.
pub trait Scalar: Field {}

/// The fields of a stored key or record that have yet to be read.
pub trait Source<'a> {
    /// Reads the next field, which has the type `wanted`.
    fn take(&mut self, wanted: RustType) -> Option<Stored<'a>>;

    fn is_next_null(&self) -> bool {
        false
    }
}

/// A packed tuple, in which an array has no length before it.
struct Packed<'a>(&'a [u8]);

impl<'a> Source<'a> for Packed<'a> {
    #[inline(always)]
    fn take(&mut self, wanted: RustType) -> Option<Stored<'a>> {
        let width =
            if let RustType::Array(len) = wanted { len } else { wanted.stored().width()? };
        let own;
        (own, self.0) = self.0.split_at_checked(width)?;
        Some(Stored::Borrowed(own))
    }
}

impl<'a> Source<'a> for TupleReader<'a> {
    #[inline(always)]
    fn take(&mut self, wanted: RustType) -> Option<Stored<'a>> {
        self.field(wanted.stored())
    }
}

/// A record, and the shape of the fields that have been read from it.
struct InRecord<'a>(StoredRecord<'a>, Shape);

impl<'a> Source<'a> for InRecord<'a> {
    #[inline(always)]
    fn take(&mut self, wanted: RustType) -> Option<Stored<'a>> {
        let place = self.1.next_place(wanted.stored());
        self.1 = self.1.with(wanted.stored());
        self.0.field(wanted.stored(), place).map(Stored::Borrowed)
    }

    #[inline(always)]
    fn is_next_null(&self) -> bool {
        self.0.is_null(self.1.fields.into())
    }
}

macro_rules! scalar {
    ([$($generics:tt)*] $rust:ty => $output:ty: $description:expr, |$stored:ident, $view:pat_param| $read:expr) => {
        impl<$($generics)*> Scalar for $rust {}

        impl<$($generics)*> Field for $rust {
            const RUST_TYPE: RustType = $description;
            type Ref<'a> = $output;

            #[inline(always)]
            fn read<'a>(source: &mut impl Source<'a>, $view: View<'a>) -> Option<$output> {
                let $stored = source.take(<Self as Field>::RUST_TYPE)?;
                $read
            }
        }
    };
}

macro_rules! key_field {
    ([$($generics:tt)*] $rust:ty: |$field:ident| $bytes:expr) => {
        impl<$($generics)*> KeyField for $rust {
            #[inline(always)]
            fn write(&self, out: &mut impl FieldSink) {
                let $field = self;
                out.put(const { <Self as Field>::RUST_TYPE.stored() }, Some($bytes));
            }
        }
    };
}

macro_rules! numbers {
    ($($rust:ty),*) => {$(
        scalar!([] $rust => Self: <Self as FixedWidth>::RUST_TYPE, |stored, _| FixedWidth::read(stored.as_ref()));
    )*};
}

macro_rules! key_numbers {
    ($($rust:ty),*) => {$(
        numbers!($rust);
        key_field!([] $rust: |number| FixedWidth::bytes(number).as_ref());
    )*};
}

numbers!(f32, f64);
key_numbers!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, char, bool);
scalar!([] &str => &'a str: RustType::Stored(Type::Str), |stored, view| text(view, stored.borrowed()?));
scalar!([] &[u8] => &'a [u8]: RustType::Stored(Type::Bytes), |stored, _| stored.borrowed());
scalar!([const N: usize] [u8; N] => Self: RustType::Array(N), |stored, _| stored.as_ref().try_into().ok());
key_field!([] &str: |text| text.as_bytes());
key_field!([] &[u8]: |bytes| bytes);
key_field!([const N: usize] [u8; N]: |bytes| bytes);

impl Like<&str> for &str {}
impl Like<&[u8]> for &[u8] {}

impl<T: Scalar> Field for Option<T> {
    const RUST_TYPE: RustType = RustType::Optional(&T::RUST_TYPE);
    type Ref<'a> = Option<T::Ref<'a>>;

    #[inline(always)]
    fn read<'a>(source: &mut impl Source<'a>, view: View<'a>) -> Option<Self::Ref<'a>> {
        if source.is_next_null() {
            source.take(T::RUST_TYPE).and(Some(None))
        } else {
            T::read(source, view).map(Some)
        }
    }
}

/// A record of integers has the same bytes as a packed tuple of them, apart from the padding.
#[inline(always)]
fn read_value<'a, T: Field>(bytes: &'a [u8], view: View<'a>) -> Option<T::Ref<'a>> {
    if const { T::RUST_TYPE.is_packed() } {
        let mut source = Packed(bytes);
        return T::read(&mut source, view).filter(|_| source.0.iter().all(|&padding| padding == 0));
    }
    let record = StoredRecord::new(bytes, const { T::RUST_TYPE.shape() })?;
    T::read(&mut InRecord(record, Shape::EMPTY), view)
}

#[inline(always)]
fn read_key<'a, T: Field>(bytes: &'a [u8], view: View<'a>) -> Option<T::Ref<'a>> {
    if const { T::RUST_TYPE.is_packed() } {
        return read_value::<T>(bytes, view);
    }
    let fields = const { T::RUST_TYPE.signature().len }.into();
    T::read(&mut TupleReader::new(bytes, fields, view.plan.case), view)
}

/// A tuple as the fields of a key that is looked up.
struct Query<'a, T>(&'a T);

impl<T: KeyField> Fields for Query<'_, T> {
    #[inline(always)]
    fn count(&self) -> usize {
        const { T::RUST_TYPE.signature().len }.into()
    }

    #[inline(always)]
    fn write(&self, out: &mut impl FieldSink) {
        self.0.write(out);
    }
}

#[inline(always)]
fn encode<K: KeyField, T>(key: &K, view: View<'_>, look_up: impl FnOnce(&[u8]) -> T) -> T {
    match const { K::RUST_TYPE.stored().width() } {
        Some(width) => {
            let mut packed = FixedBytes::default();
            key.write(&mut packed);
            look_up(packed.padded(width).as_ref())
        }
        None => with_key(view, &Query(key), look_up),
    }
}

macro_rules! tuple {
    ($($field:ident $other:ident)+) => {
        impl<$($field: Field),+> Field for ($($field,)+) {
            const RUST_TYPE: RustType = RustType::Tuple(&[$($field::RUST_TYPE),+]);
            type Ref<'a> = ($($field::Ref<'a>,)+);

            #[inline(always)]
            fn read<'a>(source: &mut impl Source<'a>, view: View<'a>) -> Option<<Self as Field>::Ref<'a>> {
                Some(($($field::read(source, view)?,)+))
            }
        }

        impl<$($field: Field),+> Value for ($($field,)+) {
            const TYPE: Type = Self::RUST_TYPE.stored();
            type Ref<'a> = ($($field::Ref<'a>,)+);
        }

        impl<$($field: Field),+> Describe for ($($field,)+) {
            const DESCRIPTION: RustType = Self::RUST_TYPE;
        }

        impl<'a, $($field: Field),+> Decode<'a, ($($field::Ref<'a>,)+)> for ($($field,)+) {
            #[inline(always)]
            fn decode(bytes: &'a [u8], view: View<'a>) -> Option<($($field::Ref<'a>,)+)> {
                read_value::<Self>(bytes, view)
            }

            #[inline(always)]
            fn decode_key(bytes: &'a [u8], view: View<'a>) -> Option<($($field::Ref<'a>,)+)> {
                read_key::<Self>(bytes, view)
            }
        }

        impl<$($field: KeyField),+> KeyField for ($($field,)+) {
            #[inline(always)]
            #[allow(non_snake_case)]
            fn write(&self, out: &mut impl FieldSink) {
                let ($($field,)+) = self;
                $($field.write(out);)+
            }
        }

        impl<$($field: KeyField),+> Key for ($($field,)+) {}

        impl<$($field: Like<$other>, $other),+> Like<($($other,)+)> for ($($field,)+) {}

        impl<$($field: KeyField),+> Encode for ($($field,)+) {
            #[inline(always)]
            fn encode<Z>(&self, view: View<'_>, look_up: impl FnOnce(&[u8]) -> Z) -> Z {
                encode(self, view, look_up)
            }

            #[inline(always)]
            fn find_value<'a, Z>(
                &self,
                view: View<'a>,
                look_up: impl FnOnce(&[u8]) -> Option<Z>,
                decode: impl FnOnce(&'a [u8]) -> Option<Z>,
            ) -> Option<Z> {
                if const { Self::RUST_TYPE.is_packed() } {
                    encode(self, view, look_up)
                } else {
                    with_value(view, &Query(self), look_up, decode)
                }
            }
        }
    };
}

fks_format::for_each_tuple!(tuple);
