//! The Rust types that are views of a stored type, and how their bytes are laid out.
//!
//! An image does not record these types. A `usize` is stored as a `u64`, an array as bytes, and a tuple
//! as the smallest unsigned integer that holds the bytes of its fields.

use core::fmt;

use crate::types::{self, Type};

/// The most bytes that the fields of a tuple can have together.
pub const MAX_TUPLE_BYTES: usize = 16;

/// The Rust type of a key, of a value or of the elements of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RustType {
    /// The type that corresponds to a stored type.
    Stored(Type),
    /// `usize`.
    Usize,
    /// `isize`.
    Isize,
    /// `[u8; N]`, with this `N`.
    Array(usize),
    /// A tuple with these fields, which all have a fixed width.
    Tuple(&'static [RustType]),
}

impl RustType {
    /// The type that an image stores this one as.
    ///
    /// # Panics
    ///
    /// For a tuple that is too large. In a constant, that is a compile error.
    pub const fn stored(self) -> Type {
        match (self, self.width()) {
            (Self::Stored(stored), _) => stored,
            (Self::Usize, _) => Type::U64,
            (Self::Isize, _) => Type::I64,
            (Self::Array(_), _) => Type::Bytes,
            (_, 0..=1) => Type::U8,
            (_, 2) => Type::U16,
            (_, 3..=4) => Type::U32,
            (_, 5..=8) => Type::U64,
            (_, 9..=MAX_TUPLE_BYTES) => Type::U128,
            _ => panic!("the fields of a tuple in an fks table can have at most 16 bytes together"),
        }
    }

    /// The number of bytes that it takes as a field of a tuple. It is 0 for text and for `[u8]`.
    pub const fn width(self) -> usize {
        match self {
            Self::Stored(stored) => match stored.width() {
                Some(width) => width,
                None => 0,
            },
            Self::Usize | Self::Isize => 8,
            Self::Array(len) => len,
            Self::Tuple([]) => 0,
            Self::Tuple([first, rest @ ..]) => first.width() + Self::Tuple(rest).width(),
        }
    }

    /// Whether it is or contains a `usize` or an `isize`.
    pub const fn depends_on_target(self) -> bool {
        match self {
            Self::Usize | Self::Isize => true,
            Self::Tuple([first, rest @ ..]) => {
                first.depends_on_target() || Self::Tuple(rest).depends_on_target()
            }
            _ => false,
        }
    }

    /// The `cfg` predicate for the targets whose pointers have fewer than this many `bits`, if there are any.
    pub fn targets_narrower_than(bits: u32) -> Option<&'static str> {
        match bits {
            ..=16 => None,
            17..=32 => Some(r#"target_pointer_width = "16""#),
            _ => Some(r#"any(target_pointer_width = "16", target_pointer_width = "32")"#),
        }
    }

    /// A number that differs between types, so that a `const fn` can match on a type.
    pub const fn code(self) -> u64 {
        let (tag, a, b) = match self {
            Self::Stored(stored) => (1, stored as u64, 0),
            Self::Usize => (2, 0, 0),
            Self::Isize => (3, 0, 0),
            Self::Array(len) => (4, len as u64, 0),
            Self::Tuple([]) => (5, 0, 0),
            Self::Tuple([first, rest @ ..]) => (6, first.code(), Self::Tuple(rest).code()),
        };
        xxhash_rust::const_xxh3::xxh3_64_with_seed(
            &(a as u128 | (b as u128) << 64).to_le_bytes(),
            tag,
        )
    }

    /// How many bits a pointer must have for the stored `bytes` to be a value of this type. It is 0 if
    /// the type has no `usize` or `isize`, and `None` if the bytes are not of this type on any target.
    pub fn pointer_bits(self, bytes: &[u8]) -> Option<u32> {
        match self {
            Self::Stored(stored) => types::is_valid(stored, bytes, |_| true).then_some(0),
            Self::Usize => Some(u64::BITS - u64::read(bytes)?.leading_zeros()),
            Self::Isize => {
                i64::read(bytes).map(|number| 1 + i64::BITS - number.max(!number).leading_zeros())
            }
            Self::Array(len) => (bytes.len() == len).then_some(0),
            Self::Tuple([]) => bytes.iter().all(|&padding| padding == 0).then_some(0),
            Self::Tuple([first, rest @ ..]) => {
                let (own, others) = bytes.split_at_checked(first.width())?;
                Some(first.pointer_bits(own)?.max(Self::Tuple(rest).pointer_bits(others)?))
            }
        }
    }
}

/// The type as Rust source.
impl fmt::Display for RustType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stored(Type::Bytes) => f.write_str("[u8]"),
            Self::Stored(Type::Unit) => f.write_str("()"),
            Self::Stored(stored) => stored.fmt(f),
            Self::Usize => f.write_str("usize"),
            Self::Isize => f.write_str("isize"),
            Self::Array(len) => write!(f, "[u8; {len}]"),
            Self::Tuple([only]) => write!(f, "({only},)"),
            Self::Tuple(fields) => {
                f.write_str("(")?;
                for (index, field) in fields.iter().enumerate() {
                    write!(f, "{}{field}", if index > 0 { ", " } else { "" })?;
                }
                f.write_str(")")
            }
        }
    }
}

/// A key type whose values all have the same number of bytes, so that it can be a field of a tuple.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a field of a tuple in an fks table",
    note = "a field is an integer, a `char`, a `bool`, a `[u8; N]` or a tuple of those",
    note = "to key by text and something else, join them into one string, or nest one table in another"
)]
pub trait FixedWidth: Copy + fmt::Debug + 'static {
    /// The description of this type.
    const RUST_TYPE: RustType;

    /// Fills `out`, which has the width of this type, with the bytes of `self`.
    fn write(&self, out: &mut [u8]);

    /// Reads a value from the start of `bytes`. Returns `None` if they do not hold one.
    fn read(bytes: &[u8]) -> Option<Self>;
}

macro_rules! integers {
    ($($rust:ty: $stored:ident),*) => {$(
        impl FixedWidth for $rust {
            const RUST_TYPE: RustType = RustType::Stored(Type::$stored);

            #[inline(always)]
            fn write(&self, out: &mut [u8]) {
                out.copy_from_slice(&self.to_le_bytes());
            }

            #[inline(always)]
            fn read(bytes: &[u8]) -> Option<Self> {
                Some(Self::from_le_bytes(*bytes.first_chunk()?))
            }
        }
    )*};
}

integers!(u8: U8, u16: U16, u32: U32, u64: U64, u128: U128, i8: I8, i16: I16, i32: I32, i64: I64, i128: I128);

/// Types that are stored as an integer, not all of whose values they have.
macro_rules! narrow_types {
    ($($rust:ty as $integer:ty: $description:expr, $narrow:expr;)*) => {$(
        impl FixedWidth for $rust {
            const RUST_TYPE: RustType = $description;

            #[inline(always)]
            fn write(&self, out: &mut [u8]) {
                (*self as $integer).write(out);
            }

            #[inline(always)]
            fn read(bytes: &[u8]) -> Option<Self> {
                <$integer>::read(bytes).and_then($narrow)
            }
        }
    )*};
}

narrow_types! {
    usize as u64: RustType::Usize, |number| number.try_into().ok();
    isize as i64: RustType::Isize, |number| number.try_into().ok();
    char as u32: RustType::Stored(Type::Char), char::from_u32;
    bool as u8: RustType::Stored(Type::Bool), |byte| (byte <= 1).then_some(byte == 1);
}

impl<const N: usize> FixedWidth for [u8; N] {
    const RUST_TYPE: RustType = RustType::Array(N);

    #[inline(always)]
    fn write(&self, out: &mut [u8]) {
        out.copy_from_slice(self);
    }

    #[inline(always)]
    fn read(bytes: &[u8]) -> Option<Self> {
        bytes.first_chunk().copied()
    }
}

/// Calls the macro `$each` with the type parameters of each size of tuple that a table can hold.
#[macro_export]
macro_rules! for_each_tuple {
    ($each:ident) => {
        $crate::for_each_tuple!(@ $each A B C D E F G H I J K L);
    };
    (@ $each:ident) => {};
    (@ $each:ident $first:ident $($rest:ident)*) => {
        $each!($first $($rest)*);
        $crate::for_each_tuple!(@ $each $($rest)*);
    };
}

macro_rules! tuple {
    ($($field:ident)+) => {
        #[allow(non_snake_case, unused_assignments)]
        impl<$($field: FixedWidth),+> FixedWidth for ($($field,)+) {
            const RUST_TYPE: RustType = RustType::Tuple(&[$($field::RUST_TYPE),+]);

            #[inline(always)]
            fn write(&self, mut out: &mut [u8]) {
                let ($($field,)+) = self;
                $(
                    let own;
                    (own, out) = out.split_at_mut(const { $field::RUST_TYPE.width() });
                    $field.write(own);
                )+
            }

            #[inline(always)]
            fn read(mut bytes: &[u8]) -> Option<Self> {
                Some(($({
                    let own;
                    (own, bytes) = bytes.split_at_checked(const { $field::RUST_TYPE.width() })?;
                    $field::read(own)?
                },)+))
            }
        }
    };
}

for_each_tuple!(tuple);

/// The stored form of a number, a `char`, a `bool` or a tuple.
#[derive(Clone, Copy, Debug, Default)]
pub struct FixedBytes {
    bytes: [u8; MAX_TUPLE_BYTES],
    len: usize,
}

impl FixedBytes {
    /// Copies up to 16 bytes.
    #[inline(always)]
    pub fn new(bytes: &[u8]) -> Self {
        let mut fixed = Self { len: bytes.len(), ..Self::default() };
        fixed.bytes[..bytes.len()].copy_from_slice(bytes);
        fixed
    }

    /// The stored form of `item`, which must not be an array. A tuple is padded with zeros.
    #[inline(always)]
    pub fn of<T: FixedWidth>(item: &T) -> Self {
        let mut fixed = Self {
            len: const { RustType::Stored(T::RUST_TYPE.stored()).width() },
            ..Self::default()
        };
        item.write(&mut fixed.bytes[..const { T::RUST_TYPE.width() }]);
        fixed
    }
}

impl AsRef<[u8]> for FixedBytes {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}
