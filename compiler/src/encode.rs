//! The Rust types that the entries of an iterator can have, and their conversion to stored bytes.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use fks_format::Type;
use fks_format::rust_type::RustType::Stored;
use fks_format::rust_type::{FixedBytes, FixedWidth, RustType};

/// A type that can be stored as a value: any [`ToKey`] type, `f32`, `f64`, or a reference to one of
/// those.
///
/// This trait is sealed, so other crates cannot implement it.
pub trait ToValue: sealed::ToStored {}

/// A type that can be stored as a key: text, bytes, a `char`, a `bool`, an integer, a tuple as
/// [`fks::Key`] describes, or a reference to one of those.
pub trait ToKey: ToValue {}

pub(crate) mod sealed {
    use fks_format::Type;
    use fks_format::rust_type::RustType;

    pub trait ToStored {
        const TYPE: Type;

        /// The type that generated code uses for it.
        const GENERATED: RustType;

        /// The bytes that are stored.
        fn encode(&self) -> impl AsRef<[u8]>;
    }
}

use sealed::ToStored;

macro_rules! encode {
    ($([$($generics:tt)*] $rust:ty => $generated:expr, |$item:ident| $bytes:expr;)*) => {$(
        impl<$($generics)*> ToStored for $rust {
            const TYPE: Type = Self::GENERATED.stored();
            const GENERATED: RustType = $generated;

            #[inline]
            fn encode(&self) -> impl AsRef<[u8]> {
                let $item = self;
                $bytes
            }
        }

        impl<$($generics)*> ToValue for $rust {}
    )*};
}

encode! {
    [] () => Stored(Type::Unit), |_unit| [0_u8; 0];
    [] str => Stored(Type::Str), |text| text;
    [] String => Stored(Type::Str), |text| text;
    [] [u8] => Stored(Type::Bytes), |bytes| bytes;
    [] Vec<u8> => Stored(Type::Bytes), |bytes| bytes;
    [const N: usize] [u8; N] => Stored(Type::Bytes), |bytes| bytes;
    [T: ToValue + ?Sized] &T => T::GENERATED, |item| T::encode(item);
    [T: ToValue + ?Sized] Box<T> => T::GENERATED, |item| T::encode(item);
    [T: ToValue + ?Sized] Rc<T> => T::GENERATED, |item| T::encode(item);
    [T: ToValue + ?Sized] Arc<T> => T::GENERATED, |item| T::encode(item);
    [T: ToValue + ToOwned + ?Sized] Cow<'_, T> => T::GENERATED, |item| T::encode(item);
}

encode! {
    [] f32 => Stored(Type::F32), |number| number.to_le_bytes();
    [] f64 => Stored(Type::F64), |number| number.to_le_bytes();
}

macro_rules! fixed_width_keys {
    ($([$($generics:tt)*] $rust:ty),*) => {$(
        encode! { [$($generics)*] $rust => Self::RUST_TYPE, |item| FixedBytes::of(item); }

        impl<$($generics)*> ToKey for $rust {}
    )*};
}

macro_rules! tuple_key {
    ($($field:ident)+) => { fixed_width_keys!([$($field: FixedWidth),+] ($($field,)+)); };
}

fixed_width_keys!([] u8, [] u16, [] u32, [] u64, [] u128, [] usize, [] char);
fixed_width_keys!([] i8, [] i16, [] i32, [] i64, [] i128, [] isize, [] bool);
fks_format::for_each_tuple!(tuple_key);

impl ToKey for str {}
impl ToKey for String {}
impl ToKey for [u8] {}
impl ToKey for Vec<u8> {}
impl<const N: usize> ToKey for [u8; N] {}
impl<T: ToKey + ?Sized> ToKey for &T {}
impl<T: ToKey + ?Sized> ToKey for Box<T> {}
impl<T: ToKey + ?Sized> ToKey for Rc<T> {}
impl<T: ToKey + ?Sized> ToKey for Arc<T> {}
impl<T: ToKey + ToOwned + ?Sized> ToKey for Cow<'_, T> {}
