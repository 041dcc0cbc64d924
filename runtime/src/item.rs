//! The Rust types that keys and values can have.

use core::fmt::Debug;

use fks_format::Type;

use crate::view::View;

/// A type that an image can hold: `str`, `[u8]`, `char`, a number of up to 64 bits, a
/// [`List`](crate::List) of one of those, or `Structured` with the `serde` feature.
/// It cannot be implemented elsewhere.
pub trait Value: sealed::Sealed {
    /// The name of this type in an image's header.
    const TYPE: Type;

    /// The type of its elements, if it is a list.
    #[doc(hidden)]
    const ELEMENT: Option<Type> = None;

    /// What a lookup gives: a reference into the image, or a number by value.
    type Ref<'a>: Copy + Debug;

    /// `None` if `bytes`, which `view` has as this type, cannot be one, as in a damaged image.
    #[doc(hidden)]
    fn decode<'a>(bytes: &'a [u8], view: View<'a>) -> Option<Self::Ref<'a>>;
}

/// A type that keys can have: `str`, `[u8]`, `char`, or an integer of up to 64 bits.
pub trait Key: Value {
    /// The key as it is stored.
    #[doc(hidden)]
    fn encode(&self) -> impl AsRef<[u8]>;
}

pub(crate) mod sealed {
    pub trait Sealed {}
}

impl sealed::Sealed for () {}

impl Value for () {
    const TYPE: Type = Type::Unit;
    type Ref<'a> = ();

    #[inline(always)]
    fn decode(_: &[u8], _: View<'_>) -> Option<()> {
        Some(())
    }
}

impl sealed::Sealed for str {}

impl Value for str {
    const TYPE: Type = Type::Str;
    type Ref<'a> = &'a str;

    #[inline(always)]
    fn decode<'a>(bytes: &'a [u8], view: View<'a>) -> Option<&'a str> {
        view.text(bytes)
    }
}

impl Key for str {
    #[inline(always)]
    fn encode(&self) -> impl AsRef<[u8]> {
        self
    }
}

impl sealed::Sealed for [u8] {}

impl Value for [u8] {
    const TYPE: Type = Type::Bytes;
    type Ref<'a> = &'a [u8];

    #[inline(always)]
    fn decode<'a>(bytes: &'a [u8], _: View<'a>) -> Option<&'a [u8]> {
        Some(bytes)
    }
}

impl Key for [u8] {
    #[inline(always)]
    fn encode(&self) -> impl AsRef<[u8]> {
        self
    }
}

impl sealed::Sealed for char {}

impl Value for char {
    const TYPE: Type = Type::Char;
    type Ref<'a> = Self;

    #[inline(always)]
    fn decode(bytes: &[u8], view: View<'_>) -> Option<Self> {
        Self::from_u32(u32::decode(bytes, view)?)
    }
}

impl Key for char {
    #[inline(always)]
    fn encode(&self) -> impl AsRef<[u8]> {
        u32::from(*self).to_le_bytes()
    }
}

macro_rules! number_values {
    ($($number:ty: $name:ident),*) => {$(
        impl sealed::Sealed for $number {}

        impl Value for $number {
            const TYPE: Type = Type::$name;
            type Ref<'a> = Self;

            #[inline(always)]
            fn decode(bytes: &[u8], _: View<'_>) -> Option<Self> {
                let Some(&bytes) = bytes.first_chunk() else {
                    fks_format::seldom();
                    return None;
                };
                Some(Self::from_le_bytes(bytes))
            }
        }
    )*};
}

macro_rules! number_keys {
    ($($number:ty),*) => {$(
        impl Key for $number {
            #[inline(always)]
            fn encode(&self) -> impl AsRef<[u8]> {
                self.to_le_bytes()
            }
        }
    )*};
}

number_values!(u8: U8, u16: U16, u32: U32, u64: U64, f32: F32);
number_values!(i8: I8, i16: I16, i32: I32, i64: I64, f64: F64);
number_keys!(u8, u16, u32, u64, i8, i16, i32, i64);
