//! What an image's keys and values are, and how keys are compared.

use core::fmt;

/// The type of an image's keys or values.
///
/// Keys are `Str`, `Bytes`, `Char`, `Bool`, an integer or a `Tuple`. Numbers are stored little-endian.
/// `Hex`, `Uuid` and `Ip` are *notations*: they are bytes, and Rust reads them as `[u8]`, but files and
/// commands write them as text.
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
    /// A key of several fields. If those have a fixed width and fit in 16 bytes together, the key has
    /// an unsigned integer type instead.
    Tuple = 19,
    /// A value of several fields, which can be null.
    Record = 20,
    /// One byte or more, written in hexadecimal.
    Hex = 21,
    /// The 16 bytes of a UUID.
    Uuid = 22,
    /// The 4 bytes of an IPv4 address or the 16 of an IPv6 address, in network order. An IPv4-mapped
    /// address is stored as its IPv4 address, as `IpAddr::to_canonical` gives it.
    Ip = 23,
}

impl Type {
    /// Every type, at the index of its code in the header.
    pub(crate) const ALL: [Self; 24] = {
        use Type::*;
        [
            Unit, Str, Bytes, U8, U16, U32, U64, I8, I16, I32, I64, F32, F64, Structured, Char,
            List, Bool, U128, I128, Tuple, Record, Hex, Uuid, Ip,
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
            Self::Str
            | Self::Bytes
            | Self::Structured
            | Self::List
            | Self::Tuple
            | Self::Record
            | Self::Hex
            | Self::Uuid
            | Self::Ip => None,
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
            Self::Tuple => "tuple",
            Self::Record => "record",
            Self::Hex => "hex",
            Self::Uuid => "uuid",
            Self::Ip => "ip",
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

    /// The type of one value. If the values are lists, it is the type of their elements.
    #[inline(always)]
    pub const fn item(self) -> Type {
        if let Some(element) = self.element { element } else { self.value }
    }

    /// Whether the values, or their elements, are records.
    #[inline(always)]
    pub const fn has_records(self) -> bool {
        matches!(self.item(), Type::Record)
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

/// Whether `candidate` is bytes that are written in a notation.
#[inline(always)]
pub const fn is_notation(candidate: Type) -> bool {
    matches!(candidate, Type::Hex | Type::Uuid | Type::Ip)
}

/// `Bytes` in place of a notation, and any other type as it is.
#[inline(always)]
pub const fn without_notation(stored: Type) -> Type {
    if is_notation(stored) { Type::Bytes } else { stored }
}

/// Whether keys can have the type `candidate`.
pub const fn is_key(candidate: Type) -> bool {
    matches!(candidate, Type::Tuple)
        || is_scalar(candidate) && !matches!(candidate, Type::F32 | Type::F64)
}

/// Whether the elements of a list can have the type `candidate`.
pub const fn is_element(candidate: Type) -> bool {
    matches!(candidate, Type::Record) || is_scalar(candidate)
}

/// Whether `candidate` is the type of a number, a character or a string, and so can be that of a field.
pub const fn is_scalar(candidate: Type) -> bool {
    !matches!(candidate, Type::Unit | Type::Structured | Type::List | Type::Tuple | Type::Record)
}

/// Whether keys of type `key` can be compared under `case`.
pub const fn allows_case(key: Type, case: Case) -> bool {
    matches!(
        (case, key),
        (Case::Exact, _) | (_, Type::Str | Type::Tuple) | (Case::Ascii, Type::Bytes)
    )
}

/// The folding that keys of type `key` get when the user asks to ignore case and names no folding.
pub const fn default_folding(key: Type) -> Case {
    if matches!(key, Type::Bytes) { Case::Ascii } else { Case::Unicode }
}
