//! The Rust types that keys and values can have, and their conversion from and to stored bytes.

use core::fmt::Debug;

use fks_format::Type;
use fks_format::rust_type::{FixedBytes, FixedWidth, RustType};

use crate::opened::text::text;
use crate::opened::view::View;

/// A type that an image can hold: any [`Key`], `f32`, `f64`, a [`List`](crate::List) of one of those, or
/// `Structured` with the `serde` feature.
///
/// This trait is sealed, so other crates cannot implement it.
#[diagnostic::on_unimplemented(
    message = "an fks image cannot hold values of the type `{Self}`",
    note = "write `str` for `&str` or `String`, and `[u8]` for `&[u8]` or `Vec<u8>`",
    note = "for values of any other type, use an `fks::ExprMap`"
)]
pub trait Value: for<'a> Decode<'a, <Self as Value>::Ref<'a>> + Describe {
    /// The name of this type in an image's header.
    const TYPE: Type;

    /// The type of the elements if this type is a list, and otherwise `None`.
    const ELEMENT: Option<Type> = None;

    /// What a lookup returns for this type: a reference into the image, or a number by value.
    type Ref<'a>: Copy + Debug;
}

/// A type that keys can have.
///
/// | Type | Is stored as |
/// |---|---|
/// | `str`, `[u8]`, `char`, `bool`, or an integer of 8 to 128 bits | itself |
/// | `usize`, `isize` | `u64`, `i64` |
/// | `[u8; N]` | `[u8]` |
/// | a tuple of up to 12 of those, except `str` and `[u8]` | the smallest unsigned integer that holds the bytes of its fields, which can be at most 16 |
///
/// An image records only the stored type. So if it is opened with arrays or tuples that its keys do not
/// fit, that is found by [`Map::verify`](crate::Map::verify), and iteration ends early.
///
/// This trait is sealed, so other crates cannot implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key type of an fks table",
    note = "write `str` for `&str` or `String`, and `[u8]` for `&[u8]` or `Vec<u8>`",
    note = "the other key types are integers, `char`, `bool`, `[u8; N]`, and tuples of those"
)]
pub trait Key: Value + Encode {}

/// Describes a type to the code that generates tables. Other crates cannot name this trait.
pub trait Describe {
    /// The description of this type, or of its elements if it is a list.
    const DESCRIPTION: RustType;
}

/// Reads stored bytes as `R`, which is the [`Value::Ref`] of `Self`. Other crates cannot name this
/// trait, which seals [`Value`].
pub trait Decode<'a, R> {
    /// Decodes `bytes`, which the image of `view` stores as this type. Returns `None` if they are
    /// not a valid value.
    fn decode(bytes: &'a [u8], view: View<'a>) -> Option<R>;
}

/// Gives the stored bytes of a key. Other crates cannot name this trait, which seals [`Key`].
pub trait Encode {
    fn encode(&self) -> impl AsRef<[u8]>;
}

macro_rules! describe_as_stored {
    ($($rust:ty),*) => {$(
        impl Describe for $rust {
            const DESCRIPTION: RustType = RustType::Stored(<Self as Value>::TYPE);
        }
    )*};
}

describe_as_stored!((), str, [u8]);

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
        text(view, bytes)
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

impl<const N: usize> Value for [u8; N] {
    const TYPE: Type = Type::Bytes;
    type Ref<'a> = &'a Self;
}

impl<const N: usize> Describe for [u8; N] {
    const DESCRIPTION: RustType = RustType::Array(N);
}

impl<'a, const N: usize> Decode<'a, &'a Self> for [u8; N] {
    #[inline(always)]
    fn decode(bytes: &'a [u8], _: View<'a>) -> Option<&'a Self> {
        bytes.try_into().ok()
    }
}

impl<const N: usize> Key for [u8; N] {}

impl<const N: usize> Encode for [u8; N] {
    #[inline(always)]
    fn encode(&self) -> impl AsRef<[u8]> {
        self
    }
}

/// Keys that are stored as an integer, and are not one themselves.
macro_rules! fixed_width_key {
    ([$($generics:tt)*] $rust:ty) => {
        impl<$($generics)*> Value for $rust {
            const TYPE: Type = Self::RUST_TYPE.stored();
            type Ref<'a> = Self;
        }

        impl<$($generics)*> Describe for $rust {
            const DESCRIPTION: RustType = Self::RUST_TYPE;
        }

        impl<$($generics)*> Decode<'_, Self> for $rust {
            #[inline(always)]
            fn decode(bytes: &[u8], _: View<'_>) -> Option<Self> {
                let padding = bytes.get(const { Self::RUST_TYPE.width() }..)?;
                Self::read(bytes).filter(|_| padding.iter().all(|&byte| byte == 0))
            }
        }

        impl<$($generics)*> Key for $rust {}

        impl<$($generics)*> Encode for $rust {
            #[inline(always)]
            fn encode(&self) -> impl AsRef<[u8]> {
                FixedBytes::of(self)
            }
        }
    };
}

macro_rules! tuple_key {
    ($($field:ident)+) => { fixed_width_key!([$($field: FixedWidth),+] ($($field,)+)); };
}

fixed_width_key!([] char);
fixed_width_key!([] bool);
fixed_width_key!([] usize);
fixed_width_key!([] isize);
fks_format::for_each_tuple!(tuple_key);

macro_rules! number_values {
    ($($number:ty: $name:ident),*) => {$(
        describe_as_stored!($number);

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

number_values!(u8: U8, u16: U16, u32: U32, u64: U64, u128: U128, f32: F32);
number_values!(i8: I8, i16: I16, i32: I32, i64: I64, i128: I128, f64: F64);
number_keys!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128);
