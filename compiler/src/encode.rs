//! The Rust types that the entries of an iterator can have, and their conversion to stored bytes.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use fks_format::Type;

/// A type that can be stored as a value: text, bytes, a `char`, a number of up to 64 bits, or a
/// reference to one of those.
///
/// This trait is sealed, so other crates cannot implement it.
pub trait ToValue: sealed::ToStored {}

/// A type that can be stored as a key: text, bytes, a `char`, an integer of up to 64 bits, or a
/// reference to one of those.
pub trait ToKey: ToValue {}

pub(crate) mod sealed {
    use fks_format::Type;

    pub trait ToStored {
        const TYPE: Type;

        /// The bytes that are stored.
        fn encode(&self) -> impl AsRef<[u8]>;
    }
}

use sealed::ToStored;

macro_rules! encode {
    ($([$($generics:tt)*] $rust:ty => $stored:expr, |$item:ident| $bytes:expr;)*) => {$(
        impl<$($generics)*> ToStored for $rust {
            const TYPE: Type = $stored;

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
    [] () => Type::Unit, |_unit| [0_u8; 0];
    [] str => Type::Str, |text| text;
    [] String => Type::Str, |text| text;
    [] char => Type::Char, |letter| u32::from(*letter).to_le_bytes();
    [] [u8] => Type::Bytes, |bytes| bytes;
    [] Vec<u8> => Type::Bytes, |bytes| bytes;
    [const N: usize] [u8; N] => Type::Bytes, |bytes| bytes;
    [T: ToValue + ?Sized] &T => T::TYPE, |item| T::encode(item);
    [T: ToValue + ?Sized] Box<T> => T::TYPE, |item| T::encode(item);
    [T: ToValue + ?Sized] Rc<T> => T::TYPE, |item| T::encode(item);
    [T: ToValue + ?Sized] Arc<T> => T::TYPE, |item| T::encode(item);
    [T: ToValue + ToOwned + ?Sized] Cow<'_, T> => T::TYPE, |item| T::encode(item);
}

macro_rules! encode_numbers {
    ($($rust:ty: $stored:ident),*) => {
        encode! { $([] $rust => Type::$stored, |number| number.to_le_bytes();)* }
    };
}

encode_numbers!(u8: U8, u16: U16, u32: U32, u64: U64, f32: F32);
encode_numbers!(i8: I8, i16: I16, i32: I32, i64: I64, f64: F64);

impl ToKey for str {}
impl ToKey for String {}
impl ToKey for [u8] {}
impl ToKey for Vec<u8> {}
impl<const N: usize> ToKey for [u8; N] {}
impl ToKey for char {}
impl ToKey for u8 {}
impl ToKey for u16 {}
impl ToKey for u32 {}
impl ToKey for u64 {}
impl ToKey for i8 {}
impl ToKey for i16 {}
impl ToKey for i32 {}
impl ToKey for i64 {}
impl<T: ToKey + ?Sized> ToKey for &T {}
impl<T: ToKey + ?Sized> ToKey for Box<T> {}
impl<T: ToKey + ?Sized> ToKey for Rc<T> {}
impl<T: ToKey + ?Sized> ToKey for Arc<T> {}
impl<T: ToKey + ToOwned + ?Sized> ToKey for Cow<'_, T> {}
