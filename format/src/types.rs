//! What an image's keys and values are, and how keys are compared.

use core::fmt;

/// The type of an image's keys or values.
///
/// Keys are `Str`, `Bytes`, `Char`, `Bool` or an integer. Numbers are stored little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// No value: the image is a set.
    Unit = 0,
    /// UTF-8 text.
    Str = 1,
    /// Any bytes.
    Bytes = 2,
    /// `u8`.
    U8 = 3,
    /// `u16`.
    U16 = 4,
    /// `u32`.
    U32 = 5,
    /// `u64`.
    U64 = 6,
    /// `i8`.
    I8 = 7,
    /// `i16`.
    I16 = 8,
    /// `i32`.
    I32 = 9,
    /// `i64`.
    I64 = 10,
    /// `f32`.
    F32 = 11,
    /// `f64`.
    F64 = 12,
    /// A serde value, in the standard encoding of bincode 2.
    Structured = 13,
    /// A Unicode scalar value, as a `u32`.
    Char = 14,
    /// Several values for each key, all of the image's element type.
    List = 15,
    /// `bool`, as one byte that is 0 or 1.
    Bool = 16,
    /// `u128`.
    U128 = 17,
    /// `i128`.
    I128 = 18,
}

impl Type {
    /// Every type, at the index of its code in the header.
    pub(crate) const ALL: [Self; 19] = {
        use Type::*;
        [
            Unit, Str, Bytes, U8, U16, U32, U64, I8, I16, I32, I64, F32, F64, Structured, Char,
            List, Bool, U128, I128,
        ]
    };

    /// The size in bytes of every item of this type, or `None` if the size varies.
    ///
    /// ```
    /// # use fks_format::Type;
    /// assert_eq!((Type::U32.width(), Type::Str.width()), (Some(4), None));
    /// ```
    #[inline]
    pub const fn width(self) -> Option<usize> {
        match self {
            Self::Str | Self::Bytes | Self::Structured | Self::List => None,
            Self::Unit => Some(0),
            Self::U8 | Self::I8 | Self::Bool => Some(1),
            Self::U16 | Self::I16 => Some(2),
            Self::U32 | Self::I32 | Self::F32 | Self::Char => Some(4),
            Self::U64 | Self::I64 | Self::F64 => Some(8),
            Self::U128 | Self::I128 => Some(16),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Unit => "none",
            Self::Str => "str",
            Self::Bytes => "bytes",
            Self::U8 => "u8",
            Self::U16 => "u16",
            Self::U32 => "u32",
            Self::U64 => "u64",
            Self::I8 => "i8",
            Self::I16 => "i16",
            Self::I32 => "i32",
            Self::I64 => "i64",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Structured => "structured",
            Self::Char => "char",
            Self::List => "list",
            Self::Bool => "bool",
            Self::U128 => "u128",
            Self::I128 => "i128",
        })
    }
}

/// The types of an image's keys and values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Types {
    /// The type of the keys.
    pub key: Type,
    /// The type of the values.
    pub value: Type,
    /// The type of their elements, if they are lists.
    pub element: Option<Type>,
}

impl Types {
    /// The types of an image with one `value` for each `key`.
    pub const fn new(key: Type, value: Type) -> Self {
        Self { key, value, element: None }
    }

    /// The [`cell_width`] of the keys.
    #[inline(always)]
    pub const fn key_width(self) -> Option<usize> {
        cell_width(self.key)
    }

    /// The [`cell_width`] of the values.
    #[inline(always)]
    pub const fn value_width(self) -> Option<usize> {
        cell_width(self.value)
    }
}

/// Describes the types in words, such as "a set of str" or "a map from str to u32".
impl fmt::Display for Types {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self { key, value: Type::Unit, .. } => write!(f, "a set of {key}"),
            Self { key, element: Some(one), .. } => write!(f, "a map from {key} to lists of {one}"),
            Self { key, value, .. } => write!(f, "a map from {key} to {value}"),
        }
    }
}

/// Which differences of letter case a lookup ignores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Case {
    /// Keys match byte for byte.
    #[default]
    Exact = 0,
    /// `A` to `Z` match `a` to `z`.
    Ascii = 1,
    /// The simple case folding of Unicode 17.0, whichever version Rust knows.
    Unicode = 2,
}

impl Case {
    /// Every mode, at the index of its code in the header.
    pub(crate) const ALL: [Self; 3] = [Self::Exact, Self::Ascii, Self::Unicode];
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Exact => "exact",
            Self::Ascii => "ascii",
            Self::Unicode => "unicode",
        })
    }
}

// The rules below are functions and not methods, because `fks` exports `Type` and `Case`, and any
// method would become part of its API.

/// The size in bytes of an item of this type, if the layouts and the hash functions treat it as a number.
/// A 128-bit integer is hashed and laid out as a string of 16 bytes, so it has no such width.
#[inline(always)]
pub const fn cell_width(item: Type) -> Option<usize> {
    match item {
        Type::U128 | Type::I128 => None,
        _ => item.width(),
    }
}

/// Whether keys can have the type `candidate`.
pub const fn is_key(candidate: Type) -> bool {
    !matches!(candidate, Type::Unit | Type::F32 | Type::F64 | Type::Structured | Type::List)
}

/// Whether the elements of a list can have the type `candidate`.
pub const fn is_element(candidate: Type) -> bool {
    !matches!(candidate, Type::Unit | Type::Structured | Type::List)
}

/// Whether `integer` is an integer type whose range has the number with this sign and `magnitude`.
#[inline]
pub fn holds(integer: Type, is_negative: bool, magnitude: u128) -> bool {
    use Type::*;
    let largest = |bits: usize| u128::MAX >> (128 - bits);
    match (integer, 8 * integer.width().unwrap_or(0)) {
        (U8 | U16 | U32 | U64 | U128, bits) => {
            magnitude <= if is_negative { 0 } else { largest(bits) }
        }
        (I8 | I16 | I32 | I64 | I128, bits) => {
            magnitude <= largest(bits - 1) + u128::from(is_negative)
        }
        _ => false,
    }
}

/// The little-endian bytes of the number with this sign and `magnitude`, in two's complement. A narrower
/// type that [holds] the number stores the first of these bytes.
#[inline]
pub fn integer_bytes(is_negative: bool, magnitude: u128) -> [u8; 16] {
    if is_negative { magnitude.wrapping_neg() } else { magnitude }.to_le_bytes()
}

/// Whether keys of type `key` can be compared under `case`.
pub const fn allows_case(key: Type, case: Case) -> bool {
    matches!((case, key), (Case::Exact, _) | (_, Type::Str) | (Case::Ascii, Type::Bytes))
}

/// The folding that keys of type `key` get when the user asks to ignore case and names no folding.
pub const fn default_folding(key: Type) -> Case {
    if matches!(key, Type::Bytes) { Case::Ascii } else { Case::Unicode }
}

/// Whether `bytes` are the stored form of an item of type `expected`. The caller gives the test for
/// UTF-8, because this crate has no fast one. The elements of a list are not examined.
#[inline]
pub fn is_valid(expected: Type, bytes: &[u8], is_utf8: impl FnOnce(&[u8]) -> bool) -> bool {
    match expected {
        Type::Str => bytes.is_ascii() || is_utf8(bytes),
        Type::Char => {
            bytes.try_into().ok().map(u32::from_le_bytes).and_then(char::from_u32).is_some()
        }
        Type::Bool => matches!(bytes, [0 | 1]),
        _ => expected.width().is_none_or(|width| width == bytes.len()),
    }
}
