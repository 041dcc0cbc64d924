//! The Rust types that the entries of an iterator can have, and their conversion to stored bytes.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use fks_format::Type;
use fks_format::fields::FieldSink;
use fks_format::fields::scalar::FixedBytes;
use fks_format::rust_type::RustType::Stored;
use fks_format::rust_type::{FixedWidth, RustType};
use fks_options::{ItemType, Parts};

use self::sealed::{ToField, ToScalar, ToStored};

/// A type that can be stored as a value: any [`ToKey`] type, `f32`, `f64`, or a reference to one of
/// those. A tuple of them is a record, in which an `Option` is a field that can be null.
///
/// This trait is sealed, so other crates cannot implement it.
pub trait ToValue: ToStored {}

/// A type that can be stored as a key: text, bytes, a `char`, a `bool`, an integer, a tuple of
/// those, or a reference to any of these.
pub trait ToKey: ToValue {}

pub(crate) mod sealed {
    use fks_format::fields::FieldSink;
    use fks_format::rust_type::RustType;

    pub trait ToField {
        /// The type that generated code uses for it as a field of a tuple.
        const FIELD: RustType;

        /// Gives `out` each of its fields. A scalar is its own only field.
        fn write(&self, out: &mut impl FieldSink);
    }

    /// A field that is not made of fields, and so can be in an `Option`.
    pub trait ToScalar: ToField {}

    pub trait ToStored: ToField {
        /// The type that generated code uses for it as a whole key or value.
        const GENERATED: RustType = match Self::FIELD {
            RustType::Array(_) => RustType::Stored(fks_format::Type::Bytes),
            other => other,
        };
    }
}

/// Converts the keys, or the values, of an iterator.
pub struct Encoder {
    own: ItemType,
    parts: Parts,
    joined: Vec<u8>,
}

impl Encoder {
    pub fn new(own: &ItemType) -> Self {
        Self { own: own.clone(), parts: Parts::default(), joined: Vec::new() }
    }

    /// Calls `take` with the bytes that are stored for `item`.
    #[inline(always)]
    pub fn with<T: ToStored, R>(&mut self, item: &T, take: impl FnOnce(&[u8]) -> R) -> R {
        if const { T::GENERATED.is_packed() } {
            let mut packed = FixedBytes::default();
            item.write(&mut packed);
            take(packed.padded(const { T::GENERATED.stored() }.width().unwrap_or(0)).as_ref())
        } else if const { matches!(T::GENERATED, RustType::Tuple(_)) } {
            self.parts.clear();
            self.joined.clear();
            item.write(&mut self.parts);
            self.own.join(&self.parts, &mut self.joined);
            take(&self.joined)
        } else {
            let mut only = OnlyField(Some(take), None);
            item.write(&mut only);
            only.1.expect("a scalar has one field")
        }
    }
}

/// Passes a scalar to a function with no copy, and keeps the result.
struct OnlyField<F, R>(Option<F>, Option<R>);

impl<F: FnOnce(&[u8]) -> R, R> FieldSink for OnlyField<F, R> {
    #[inline(always)]
    fn put(&mut self, _: Type, field: Option<&[u8]>) {
        self.1 = self.0.take().map(|take| take(field.unwrap_or_default()));
    }
}

macro_rules! scalars {
    ($($([$($generics:tt)*] $rust:ty),+ => $field:expr, |$item:ident| $bytes:expr;)*) => {$($(
        impl<$($generics)*> ToField for $rust {
            const FIELD: RustType = $field;

            #[inline(always)]
            fn write(&self, out: &mut impl FieldSink) {
                let $item = self;
                out.put(const { Self::FIELD.stored() }, Some($bytes.as_ref()));
            }
        }

        impl<$($generics)*> ToScalar for $rust {}
        impl<$($generics)*> ToStored for $rust {}
        impl<$($generics)*> ToValue for $rust {}
    )+)*};
}

macro_rules! keys {
    ($($([$($generics:tt)*] $rust:ty),+ => $field:expr, |$item:ident| $bytes:expr;)*) => {$(
        scalars! { $([$($generics)*] $rust),+ => $field, |$item| $bytes; }
        $(impl<$($generics)*> ToKey for $rust {})+
    )*};
}

scalars! {
    [] () => Stored(Type::Unit), |_unit| [0_u8; 0];
    [] f32, [] f64 => Self::RUST_TYPE, |number| number.bytes();
}

keys! {
    [] str, [] String => Stored(Type::Str), |text| text;
    [] [u8], [] Vec<u8> => Stored(Type::Bytes), |bytes| bytes;
    [const N: usize] [u8; N] => RustType::Array(N), |bytes| bytes;
    [] u8, [] u16, [] u32, [] u64, [] u128, [] usize, [] char => Self::RUST_TYPE, |number| number.bytes();
    [] i8, [] i16, [] i32, [] i64, [] i128, [] isize, [] bool => Self::RUST_TYPE, |number| number.bytes();
}

macro_rules! pointers {
    ($($pointer:ty $(where T: $bound:path)?),*) => {$(
        impl<T: ToField + ?Sized $(+ $bound)?> ToField for $pointer {
            const FIELD: RustType = T::FIELD;

            #[inline(always)]
            fn write(&self, out: &mut impl FieldSink) {
                T::write(self, out);
            }
        }

        impl<T: ToScalar + ?Sized $(+ $bound)?> ToScalar for $pointer {}
        impl<T: ToValue + ?Sized $(+ $bound)?> ToStored for $pointer {}
        impl<T: ToValue + ?Sized $(+ $bound)?> ToValue for $pointer {}
        impl<T: ToKey + ?Sized $(+ $bound)?> ToKey for $pointer {}
    )*};
}

pointers!(&T, Box<T>, Rc<T>, Arc<T>, Cow<'_, T> where T: ToOwned);

impl<T: ToScalar> ToField for Option<T> {
    const FIELD: RustType = RustType::Optional(&T::FIELD);

    #[inline(always)]
    fn write(&self, out: &mut impl FieldSink) {
        match self {
            Some(field) => field.write(out),
            None => out.put(const { T::FIELD.stored() }, None),
        }
    }
}

macro_rules! tuple {
    ($($field:ident $_other:ident)+) => {
        impl<$($field: ToField),+> ToField for ($($field,)+) {
            const FIELD: RustType = RustType::Tuple(&[$($field::FIELD),+]);

            #[inline(always)]
            #[allow(non_snake_case)]
            fn write(&self, out: &mut impl FieldSink) {
                let ($($field,)+) = self;
                $($field.write(out);)+
            }
        }

        impl<$($field: ToField),+> ToStored for ($($field,)+) {}
        impl<$($field: ToField),+> ToValue for ($($field,)+) {}
        impl<$($field: ToKey),+> ToKey for ($($field,)+) {}
    };
}

fks_format::for_each_tuple!(tuple);
