//! The Rust types that keys and values can have, and their conversion from and to stored bytes.

use core::fmt::Debug;

use fks_format::Type;

use crate::plan::View;

/// A type that an image can hold: `str`, `[u8]`, `char`, a number of up to 64 bits, a
/// [`List`](crate::List) of one of those, or `Structured` with the `serde` feature.
///
/// This trait is sealed, so other crates cannot implement it.
pub trait Value: for<'a> Decode<'a, <Self as Value>::Ref<'a>> {
    /// The name of this type in an image's header.
    const TYPE: Type;

    /// The type of the elements if this type is a list, and otherwise `None`.
    const ELEMENT: Option<Type> = None;

    /// What a lookup returns for this type: a reference into the image, or a number by value.
    type Ref<'a>: Copy + Debug;
}

/// A type that keys can have: `str`, `[u8]`, `char`, or an integer of up to 64 bits.
///
/// This trait is sealed, so other crates cannot implement it.
pub trait Key: Value + Encode {}

/// Reads stored bytes as `R`, which is the [`Value::Ref`] of `Self`. Other crates cannot name this
/// trait, which seals [`Value`].
pub trait Decode<'a, R> {
    /// Decodes `bytes`, which the image of `view` stores as this type. Returns `None` if they are
    /// not a valid value, which happens only in a damaged image.
    fn decode(bytes: &'a [u8], view: View<'a>) -> Option<R>;
}

/// Gives the stored bytes of a key. Other crates cannot name this trait, which seals [`Key`].
pub trait Encode {
    fn encode(&self) -> impl AsRef<[u8]>;
}

impl Value for () {
    const TYPE: Type = Type::Unit;
    type Ref<'a> = ();
}

impl Decode<'_, ()> for () {
    #[inline(always)]
    fn decode(_: &[u8], _: View<'_>) -> Option<()> {
        Some(())
    }
}

impl Value for str {
    const TYPE: Type = Type::Str;
    type Ref<'a> = &'a str;
}

impl<'a> Decode<'a, &'a str> for str {
    #[inline(always)]
    fn decode(bytes: &'a [u8], view: View<'a>) -> Option<&'a str> {
        view.text(bytes)
    }
}

impl Key for str {}

impl Encode for str {
    #[inline(always)]
    fn encode(&self) -> impl AsRef<[u8]> {
        self
    }
}

impl Value for [u8] {
    const TYPE: Type = Type::Bytes;
    type Ref<'a> = &'a [u8];
}

impl<'a> Decode<'a, &'a [u8]> for [u8] {
    #[inline(always)]
    fn decode(bytes: &'a [u8], _: View<'a>) -> Option<&'a [u8]> {
        Some(bytes)
    }
}

impl Key for [u8] {}

impl Encode for [u8] {
    #[inline(always)]
    fn encode(&self) -> impl AsRef<[u8]> {
        self
    }
}

impl Value for char {
    const TYPE: Type = Type::Char;
    type Ref<'a> = Self;
}

impl Decode<'_, Self> for char {
    #[inline(always)]
    fn decode(bytes: &[u8], view: View<'_>) -> Option<Self> {
        Self::from_u32(u32::decode(bytes, view)?)
    }
}

impl Key for char {}

impl Encode for char {
    #[inline(always)]
    fn encode(&self) -> impl AsRef<[u8]> {
        u32::from(*self).to_le_bytes()
    }
}

macro_rules! number_values {
    ($($number:ty: $name:ident),*) => {$(
        impl Value for $number {
            const TYPE: Type = Type::$name;
            type Ref<'a> = Self;
        }

        impl Decode<'_, Self> for $number {
            #[inline(always)]
            fn decode(bytes: &[u8], _: View<'_>) -> Option<Self> {
                let Some(&bytes) = bytes.first_chunk() else {
                    fks_format::hint::cold_path();
                    return None;
                };
                Some(Self::from_le_bytes(bytes))
            }
        }
    )*};
}

macro_rules! number_keys {
    ($($number:ty),*) => {$(
        impl Key for $number {}

        impl Encode for $number {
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
