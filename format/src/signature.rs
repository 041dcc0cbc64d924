//! The types of an image's fields in a few bytes, so that a typed map can be checked against an
//! image with no access to its schema.

use core::fmt;

use crate::types::{self, Type, Types};

/// The most fields in a Rust tuple, counting those of the tuples within it.
pub const MAX_TUPLE_FIELDS: usize = 16;

/// What is added to the code of a type if the field can be null.
const NULLABLE: u8 = 0x80;

/// The number of fields in a key or in a record, and the types of the first sixteen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    /// The number of fields. It is 0 for a scalar.
    pub len: u16,
    codes: [u8; MAX_TUPLE_FIELDS],
}

impl Signature {
    /// The signature of a scalar.
    pub const NONE: Self = Self { len: 0, codes: [0; MAX_TUPLE_FIELDS] };

    /// The signature with one more field.
    #[must_use]
    pub const fn with(mut self, stored: Type, is_nullable: bool) -> Self {
        if (self.len as usize) < MAX_TUPLE_FIELDS {
            self.codes[self.len as usize] = stored as u8 | if is_nullable { NULLABLE } else { 0 };
        }
        self.len += 1;
        self
    }

    /// The type of the field with this `index`, and whether it can be null. Returns `None` after
    /// the last field, and after the sixteenth.
    pub const fn get(&self, index: usize) -> Option<(Type, bool)> {
        if index >= self.len as usize || index >= MAX_TUPLE_FIELDS {
            return None;
        }
        Some((Type::ALL[(self.codes[index] & !NULLABLE) as usize], self.codes[index] >= NULLABLE))
    }

    /// Whether a tuple with this signature can hold every key or record that has the `stored` one.
    pub const fn holds(&self, stored: &Self) -> bool {
        let mut index = 0;
        while let (Some((own, takes_nulls)), Some((other, has_nulls))) =
            (self.get(index), stored.get(index))
        {
            if own as u8 != types::without_notation(other) as u8 || has_nulls && !takes_nulls {
                return false;
            }
            index += 1;
        }
        self.len == stored.len
    }

    /// The same fields, of which each can be null if it can in either signature. Returns `None`
    /// if their types differ.
    const fn union(mut self, other: &Self) -> Option<Self> {
        let mut index = 0;
        while index < MAX_TUPLE_FIELDS {
            if (self.codes[index] ^ other.codes[index]) & !NULLABLE != 0 {
                return None;
            }
            self.codes[index] |= other.codes[index];
            index += 1;
        }
        if self.len == other.len { Some(self) } else { None }
    }

    #[inline]
    fn write_or(&self, scalar: Type, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.len == 0 {
            return write!(f, "{scalar}");
        }
        for (index, (stored, is_nullable)) in (0..).map_while(|index| self.get(index)).enumerate() {
            f.write_str(if index == 0 { "(" } else { ", " })?;
            if is_nullable { write!(f, "Option<{stored}>") } else { write!(f, "{stored}") }?;
        }
        f.write_str(if usize::from(self.len) > MAX_TUPLE_FIELDS { ", …)" } else { ")" })
    }
}

/// The signatures of an image's keys and of its records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signatures {
    /// That of the keys.
    pub key: Signature,
    /// That of the values, or of their elements.
    pub value: Signature,
}

impl Signatures {
    /// The signatures of an image with no schema.
    pub const NONE: Self = Self { key: Signature::NONE, value: Signature::NONE };

    /// The signatures of a folder that has two such shards, unless they cannot be in one folder.
    pub const fn union(self, other: &Self) -> Option<Self> {
        match (self.key.union(&other.key), self.value.union(&other.value)) {
            (Some(key), Some(value)) => Some(Self { key, value }),
            _ => None,
        }
    }
}

/// The types of a table with those of its fields. It prints as words, such as "a set of str" or
/// "a map from (str, u32) to f32".
#[derive(Clone, Copy, Debug)]
pub struct Described(pub Types, pub Signatures);

impl fmt::Display for Described {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(Types { key, value, element }, signatures) = *self;
        f.write_str(if value == Type::Unit { "a set of " } else { "a map from " })?;
        signatures.key.write_or(key, f)?;
        if value == Type::Unit {
            return Ok(());
        }
        f.write_str(if element.is_some() { " to lists of " } else { " to " })?;
        signatures.value.write_or(element.unwrap_or(value), f)
    }
}
