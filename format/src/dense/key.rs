//! The first step of a lookup: from a key to its class and its hash.

use crate::first_level::{Family, FirstLevel};
use crate::fold;
use crate::query::{Medium, Query};
use crate::types::{Case, Type, cell_width};

/// The longest key, in bytes after folding, that is stored in its cell.
pub const LONGEST_KEY: usize = Medium::LONGEST;

/// The number of a class. For strings of 1 to 128 bytes it is their length after folding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClassId(pub u8);

impl ClassId {
    /// The only class of an image whose keys are integers.
    pub const INTEGERS: Self = Self(0);

    /// The class of the empty string and of strings of over 128 bytes. Each of its cells has a
    /// [`Span`](super::Span) of the heap in place of a key.
    pub const OVERFLOW: Self = Self(0);

    /// The class of a key of type `key_type`, given as it is stored.
    #[inline]
    pub fn of(key: &[u8], key_type: Type, case: Case) -> Self {
        match (cell_width(key_type), case) {
            (Some(_), _) => Self::INTEGERS,
            (None, Case::Unicode) if !key.is_ascii() => Self::of_length(
                fold::within(key, case, &mut [0; LONGEST_KEY]).map_or(0, <[u8]>::len),
            ),
            (None, _) => Self::of_length(key.len()),
        }
    }

    /// The class of the strings that have `len` bytes after folding.
    #[inline(always)]
    pub const fn of_length(len: usize) -> Self {
        if len <= LONGEST_KEY { Self(len as u8) } else { Self::OVERFLOW }
    }
}

/// The class of a key, and its first-level hash.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hashed {
    /// The class.
    pub class: ClassId,
    /// The hash.
    pub hash: u64,
}

impl Hashed {
    /// Hashes a key of any kind, given as it is stored.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(key: &[u8], key_type: Type, case: Case, function: &FirstLevel) -> Self {
        match crate::with_query!(key: key_type, case, |query| Self::of_query(query, function), None)
        {
            Some(hashed) if cell_width(key_type).is_some() => {
                Self { class: ClassId::INTEGERS, ..hashed }
            }
            Some(hashed) => hashed,
            None => Self::of_any(key, key_type, case, function),
        }
    }

    /// Hashes a key that has been loaded. Returns `None` if it needs Unicode's folding. The class is
    /// right only for a string.
    #[inline(always)]
    pub fn of_query(query: impl Query, function: &FirstLevel) -> Option<Self> {
        let hash = query.hash(function, Family::Dense)?;
        Some(Self { class: ClassId::of_length(query.key_len()), hash })
    }

    /// The slow path. It folds a key that fits in a cell only once.
    fn of_any(key: &[u8], key_type: Type, case: Case, function: &FirstLevel) -> Self {
        let mut buffer = [0; LONGEST_KEY];
        let folded =
            (case == Case::Unicode).then(|| fold::within(key, case, &mut buffer)).flatten();
        match folded {
            Some(folded) => Self {
                class: ClassId::of_length(folded.len()),
                hash: function.hash(folded, key_type, Case::Exact),
            },
            None => Self { class: ClassId::OVERFLOW, hash: function.hash(key, key_type, case) },
        }
    }
}
