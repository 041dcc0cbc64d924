//! The Rust types that keys and values can have, and their conversion from and to stored bytes.

use core::fmt::Debug;

use fks_format::Type;
use fks_format::rust_type::{FixedWidth, RustType};

use crate::opened::text::text;
use crate::opened::view::View;

/// A type that an image can hold: any [`Key`], `f32`, `f64`, a tuple, a [`List`](crate::List) of one of
/// those, or `Structured` with the `serde` feature.
///
/// A tuple reads the fields of a record, in order. Text is a `&str` there, bytes are a `&[u8]`, and a
/// field that has nulls is an `Option`.
///
/// ```
/// # let image = fks_compiler::Table::from_entries([("Berlin", (52.5_f32, None::<u32>, "DE"))]).to_bytes()?;
/// let towns = fks::Map::<str, (f32, Option<u32>, &str), _>::from_bytes(image)?;
/// assert_eq!(towns.get("Berlin"), Some((52.5, None, "DE")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
/// | a tuple of up to 12 of those, with `&str` and `&[u8]` for the strings | a key of several fields |
///
/// A tuple that has no string, and at most 16 bytes, is stored as the smallest unsigned integer that
/// holds it. An image records neither that nor the length of an array. So if it is opened with types
/// that its keys do not fit, that is found by [`Map::verify`](crate::Map::verify), and iteration ends early.
///
/// This trait is sealed, so other crates cannot implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key type of an fks table",
    note = "write `str` for `&str` or `String`, and `[u8]` for `&[u8]` or `Vec<u8>`",
    note = "the other key types are integers, `char`, `bool`, `[u8; N]`, and tuples of those"
)]
pub trait Key: Value + Encode + Like<Self> {}

/// Says that `Self` is the type `T`, apart from the lifetimes of any strings in a tuple. Other crates
/// cannot name this trait.
#[diagnostic::on_unimplemented(message = "a key of type `{Self}` is not a `{T}`")]
pub trait Like<T: ?Sized> {}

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

    /// The same for a key. Only a tuple has two encodings.
    #[inline(always)]
    fn decode_key(bytes: &'a [u8], view: View<'a>) -> Option<R> {
        Self::decode(bytes, view)
    }

    /// Whether every part of the value in `bytes` can be decoded.
    fn fits(bytes: &'a [u8], view: View<'a>) -> bool {
        Self::decode(bytes, view).is_some()
    }
}

/// Gives the stored bytes of a key. Other crates cannot name this trait, which seals [`Key`].
pub trait Encode {
    /// Calls `look_up` with the bytes that the image of `view` would store for this key.
    fn encode<T>(&self, view: View<'_>, look_up: impl FnOnce(&[u8]) -> T) -> T;

    /// The same for a lookup of the value, in an image that may be keyless. A tuple that is too long to
    /// be encoded finds its value by itself, and passes that to `decode`.
    #[inline(always)]
    fn find_value<'a, T>(
        &self,
        view: View<'a>,
        look_up: impl FnOnce(&[u8]) -> Option<T>,
        _decode: impl FnOnce(&'a [u8]) -> Option<T>,
    ) -> Option<T> {
        self.encode(view, look_up)
    }
}

macro_rules! keys {
    ($([$($generics:tt)*] $rust:ty: |$key:ident| $bytes:expr;)*) => {$(
        impl<$($generics)*> Key for $rust {}

        impl<$($generics)*> Like<Self> for $rust {}

        impl<$($generics)*> Encode for $rust {
            #[inline(always)]
            fn encode<T>(&self, _: View<'_>, look_up: impl FnOnce(&[u8]) -> T) -> T {
                let $key = self;
                look_up($bytes)
            }
        }
    )*};
}

keys! {
    [] str: |text| text.as_bytes();
    [] [u8]: |bytes| bytes;
    [const N: usize] [u8; N]: |bytes| bytes;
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

macro_rules! fixed_width_values {
    ($($rust:ty),*) => {$(
        impl Value for $rust {
            const TYPE: Type = Self::RUST_TYPE.stored();
            type Ref<'a> = Self;
        }

        impl Describe for $rust {
            const DESCRIPTION: RustType = Self::RUST_TYPE;
        }

        impl Decode<'_, Self> for $rust {
            #[inline(always)]
            fn decode(bytes: &[u8], _: View<'_>) -> Option<Self> {
                Self::read(bytes)
            }
        }
    )*};
}

macro_rules! fixed_width_keys {
    ($($rust:ty),*) => {
        fixed_width_values!($($rust),*);
        keys! { $([] $rust: |key| FixedWidth::bytes(key).as_ref();)* }
    };
}

fixed_width_values!(f32, f64);
fixed_width_keys!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, char, bool);
