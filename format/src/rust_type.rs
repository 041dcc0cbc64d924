//! The Rust types that are views of a stored type.
//!
//! An image does not record these types. A `usize` is stored as a `u64`, and an array as bytes. A tuple
//! is a key or a record with a schema, unless it is small enough to be [packed](RustType::is_packed).

use core::fmt;

use crate::fields::record::Shape;
use crate::fields::scalar::{self, FixedBytes};
use crate::fields::tuple;
pub use crate::signature::MAX_TUPLE_FIELDS;
use crate::signature::Signature;
use crate::types::{self, Type};

/// The Rust type of a key, of a value, of the elements of a list or of a field.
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
    /// A tuple with these fields.
    Tuple(&'static [RustType]),
    /// An `Option` of this type, which is a field that can be null.
    Optional(&'static RustType),
}

impl RustType {
    /// The type that an image stores a value of this type as.
    pub const fn stored(self) -> Type {
        match self {
            Self::Stored(stored) => stored,
            Self::Usize => Type::U64,
            Self::Isize => Type::I64,
            Self::Array(_) => Type::Bytes,
            Self::Optional(inner) => inner.stored(),
            Self::Tuple(_) => match self.packed_width() {
                Some(width) => tuple::packed_type(width).expect("a packed tuple has a type"),
                None => Type::Record,
            },
        }
    }

    /// The type that an image stores a key of this type as.
    pub const fn stored_as_key(self) -> Type {
        if let Type::Record = self.stored() { Type::Tuple } else { self.stored() }
    }

    /// Whether it is a tuple that is stored as one integer, with no need of a schema. Its fields are then
    /// integers, characters, truth values or arrays, and have at most 16 bytes together.
    pub const fn is_packed(self) -> bool {
        matches!(self, Self::Tuple(_)) && self.packed_width().is_some()
    }

    /// The number of bytes that it takes in a packed tuple, if it can be in one.
    pub const fn packed_width(self) -> Option<usize> {
        let width = match self {
            Self::Stored(stored) if types::is_key(stored) => return stored.width(),
            Self::Stored(_) | Self::Optional(_) => return None,
            Self::Usize | Self::Isize => 8,
            Self::Array(len) => len,
            Self::Tuple([]) => 0,
            Self::Tuple([first, rest @ ..]) => {
                match (first.packed_width(), Self::Tuple(rest).packed_width()) {
                    (Some(first), Some(rest)) => first + rest,
                    _ => return None,
                }
            }
        };
        if width <= FixedBytes::LONGEST { Some(width) } else { None }
    }

    /// The types of its fields, if it is a tuple. A tuple within it counts as its own fields.
    ///
    /// # Panics
    ///
    /// If it has too many. In a constant, that is a compile error.
    pub const fn signature(self) -> Signature {
        let Self::Tuple(_) = self else { return Signature::NONE };
        let signature = self.append_to(Signature::NONE);
        assert!(
            signature.len as usize <= MAX_TUPLE_FIELDS || self.is_packed(),
            "a tuple in an fks table can have at most 16 fields, with those of the tuples within it"
        );
        signature
    }

    const fn append_to(self, signature: Signature) -> Signature {
        match self {
            Self::Tuple([]) => signature,
            Self::Tuple([first, rest @ ..]) => {
                Self::Tuple(rest).append_to(first.append_to(signature))
            }
            _ => {
                assert!(
                    types::is_scalar(self.stored()),
                    "a field must be a number, a character or a string"
                );
                signature.with(self.stored(), matches!(self, Self::Optional(_)))
            }
        }
    }

    /// The shape of the records that hold such a tuple.
    pub const fn shape(self) -> Shape {
        let (signature, mut shape) = (self.signature(), Shape::EMPTY);
        while let Some((stored, _)) = signature.get(shape.fields as usize) {
            shape = shape.with(stored);
        }
        shape
    }

    /// Calls `visit` with each field. A type that is not a tuple is its own only field.
    pub fn for_each_field(self, visit: &mut impl FnMut(Self)) {
        match self {
            Self::Tuple(fields) => fields.iter().for_each(|field| field.for_each_field(visit)),
            _ => visit(self),
        }
    }

    /// Whether it is or contains a `usize` or an `isize`.
    pub const fn depends_on_target(self) -> bool {
        match self {
            Self::Usize | Self::Isize => true,
            Self::Optional(inner) => inner.depends_on_target(),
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
            Self::Optional(inner) => (7, inner.code(), 0),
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
    /// A tuple must be packed.
    #[inline]
    pub fn pointer_bits(self, bytes: &[u8]) -> Option<u32> {
        match self {
            Self::Stored(stored) => scalar::is_valid(stored, bytes, |_| true).then_some(0),
            Self::Usize => Some(u64::BITS - u64::read(bytes)?.leading_zeros()),
            Self::Isize => {
                i64::read(bytes).map(|number| 1 + i64::BITS - number.max(!number).leading_zeros())
            }
            Self::Array(len) => (bytes.len() == len).then_some(0),
            Self::Optional(inner) => inner.pointer_bits(bytes),
            Self::Tuple([]) => bytes.iter().all(|&padding| padding == 0).then_some(0),
            Self::Tuple([first, rest @ ..]) => {
                let (own, others) = bytes.split_at_checked(first.packed_width()?)?;
                Some(first.pointer_bits(own)?.max(Self::Tuple(rest).pointer_bits(others)?))
            }
        }
    }

    /// What goes before the name of this type where it is a field.
    fn reference(self) -> &'static str {
        if matches!(self, Self::Stored(Type::Str | Type::Bytes)) { "&" } else { "" }
    }
}

/// The type as Rust source.
impl fmt::Display for RustType {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stored(Type::Bytes | Type::Hex | Type::Uuid | Type::Ip) => f.write_str("[u8]"),
            Self::Stored(Type::Unit) => f.write_str("()"),
            Self::Stored(stored) => stored.fmt(f),
            Self::Usize => f.write_str("usize"),
            Self::Isize => f.write_str("isize"),
            Self::Array(len) => write!(f, "[u8; {len}]"),
            Self::Optional(inner) => write!(f, "Option<{}{inner}>", inner.reference()),
            Self::Tuple(fields) => {
                f.write_str("(")?;
                for (index, field) in fields.iter().enumerate() {
                    write!(f, "{}{}{field}", if index > 0 { ", " } else { "" }, field.reference())?;
                }
                f.write_str(if fields.len() == 1 { ",)" } else { ")" })
            }
        }
    }
}

/// A Rust type that is stored as a number, a character or a truth value.
pub trait FixedWidth: Copy + fmt::Debug + 'static {
    /// The description of this type.
    const RUST_TYPE: RustType;

    /// The bytes that are stored.
    fn bytes(&self) -> impl AsRef<[u8]>;

    /// Reads a value from the start of `bytes`. Returns `None` if they do not hold one.
    fn read(bytes: &[u8]) -> Option<Self>;
}

macro_rules! numbers {
    ($($rust:ty: $stored:ident),*) => {$(
        impl FixedWidth for $rust {
            const RUST_TYPE: RustType = RustType::Stored(Type::$stored);

            #[inline(always)]
            fn bytes(&self) -> impl AsRef<[u8]> {
                self.to_le_bytes()
            }

            #[inline(always)]
            fn read(bytes: &[u8]) -> Option<Self> {
                let Some(&bytes) = bytes.first_chunk() else {
                    crate::hint::cold_path();
                    return None;
                };
                Some(Self::from_le_bytes(bytes))
            }
        }
    )*};
}

numbers!(u8: U8, u16: U16, u32: U32, u64: U64, u128: U128, f32: F32);
numbers!(i8: I8, i16: I16, i32: I32, i64: I64, i128: I128, f64: F64);

/// Types that are stored as an integer, not all of whose values they have.
macro_rules! narrow_types {
    ($($rust:ty as $integer:ty: $description:expr, $narrow:expr;)*) => {$(
        impl FixedWidth for $rust {
            const RUST_TYPE: RustType = $description;

            #[inline(always)]
            fn bytes(&self) -> impl AsRef<[u8]> {
                (*self as $integer).to_le_bytes()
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

/// Calls the macro `$each` for each size of tuple that a table can hold. For each field, it passes
/// two names for type parameters.
#[macro_export]
macro_rules! for_each_tuple {
    ($each:ident) => {
        $crate::for_each_tuple!(@ $each A M B N C O D P E Q F R G S H T I U J V K W L X);
    };
    (@ $each:ident) => {};
    (@ $each:ident $first:ident $other:ident $($rest:ident)*) => {
        $each!($first $other $($rest)*);
        $crate::for_each_tuple!(@ $each $($rest)*);
    };
}
