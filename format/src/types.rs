//! What an image's keys and values are, and how keys are compared.

use core::fmt;

/// The type of an image's keys or values.
///
/// Keys are `Str`, `Bytes`, `Char` or an integer. Numbers are stored little-endian.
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
}

impl Type {
    /// Every type, at the index of its code in the header.
    pub(crate) const ALL: [Self; 16] = {
        use Type::*;
        [Unit, Str, Bytes, U8, U16, U32, U64, I8, I16, I32, I64, F32, F64, Structured, Char, List]
    };

    /// The size in bytes, if every item of this type has the same one.
    #[inline]
    pub const fn width(self) -> Option<usize> {
        match self {
            Self::Str | Self::Bytes | Self::Structured | Self::List => None,
            Self::Unit => Some(0),
            Self::U8 | Self::I8 => Some(1),
            Self::U16 | Self::I16 => Some(2),
            Self::U32 | Self::I32 | Self::F32 | Self::Char => Some(4),
            Self::U64 | Self::I64 | Self::F64 => Some(8),
        }
    }

    /// Whether keys can have this type.
    #[doc(hidden)]
    pub const fn is_key(self) -> bool {
        !matches!(self, Self::Unit | Self::F32 | Self::F64 | Self::Structured | Self::List)
    }

    /// Whether a list can hold this type.
    #[doc(hidden)]
    pub const fn is_element(self) -> bool {
        !matches!(self, Self::Unit | Self::Structured | Self::List)
    }

    /// Whether this is an integer type that has `number` in its range.
    #[doc(hidden)]
    #[inline]
    pub fn holds(self, number: i128) -> bool {
        let bits = 8 * self.width().unwrap_or(0);
        match self {
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => number >> bits == 0,
            Self::I8 | Self::I16 | Self::I32 | Self::I64 => matches!(number >> (bits - 1), 0 | -1),
            _ => false,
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
}

/// In words: "a set of str", "a map from str to u32".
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
    /// None: keys match byte for byte.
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

    /// Whether keys of type `key` can be compared this way.
    #[doc(hidden)]
    pub const fn suits(self, key: Type) -> bool {
        matches!((self, key), (Self::Exact, _) | (_, Type::Str) | (Self::Ascii, Type::Bytes))
    }

    /// The folding for keys of type `key`, if case is to be ignored and none is named.
    #[doc(hidden)]
    pub const fn usual_folding(key: Type) -> Self {
        if matches!(key, Type::Bytes) { Self::Ascii } else { Self::Unicode }
    }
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
