//! From a key to its hash and its tag.
//!
//! Both come from four words and a length, to which the key is first reduced. The parameters of the
//! tag are used for nothing else, so the tag is independent of the cell that the hash leads to.

use crate::first_level::{Family, FirstLevel};
use crate::fold;
use crate::hash::{PairMultiplyShift, Pieces, Polynomial, mix_and_multiply};
use crate::query::{Medium, Query};
use crate::types::{Case, Type};

/// All that a lookup in a keyless image needs to know of a key.
#[derive(Clone, Copy, Debug, Default)]
pub struct Digest {
    /// The first-level hash.
    pub hash: u64,
    /// The tag of 32 bits. A shorter tag is its low bits.
    pub tag: u32,
}

impl Digest {
    /// The digest of a key of type `key_type`, given as it is stored.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(key: &[u8], key_type: Type, case: Case, function: &FirstLevel) -> Self {
        match crate::with_query!(key: key_type, case, |query| Self::of_query(query, function), None)
        {
            Some(digest) => digest,
            None => Self::of_any(key, case, function),
        }
    }

    /// The digest of a key that has been loaded. Returns `None` if that needs Unicode's folding, or
    /// the polynomial.
    #[inline(always)]
    pub fn of_query(query: impl Query, function: &FirstLevel) -> Option<Self> {
        if let Family::Polynomial = function.family {
            return None;
        }
        Some(Self::of_words(query.words(&function.medium)?, query.key_len(), function))
    }

    /// The digest of a folded `key` that has over 128 bytes. XXH3 would be faster than the polynomial,
    /// but has no proved collision bound, and here no comparison of keys would correct it.
    #[inline]
    pub fn of_long(key: Pieces<'_>, function: &FirstLevel) -> Self {
        let sum = Polynomial::at(function.seed).hash(key);
        Self::of_words([sum as u32, (sum >> 32) as u32, 0, 0], Medium::LONGEST + 1, function)
    }

    #[cold]
    #[inline]
    fn of_any(key: &[u8], case: Case, function: &FirstLevel) -> Self {
        let mut buffer = [0; Medium::LONGEST];
        let folded =
            if case == Case::Exact { Some(key) } else { fold::within(key, case, &mut buffer) };
        let short = match folded {
            Some([]) => Some(Self::of_words([0; 4], 0, function)),
            Some(key) => {
                crate::with_query!(@string key, Case::Exact, query, Self::of_query(query, function), None)
            }
            None => None,
        };
        short.unwrap_or_else(|| Self::of_long(&|take| fold::in_pieces(key, case, take), function))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn of_words(words: [u32; 4], len: usize, function: &FirstLevel) -> Self {
        let FirstLevel { short, seed, word, .. } = function;
        let a = [word.a as u64, (word.a >> 64) as u64, word.b as u64, (word.b >> 64) as u64];
        Self {
            hash: mix_and_multiply(short.hash_of_words_and_length(words, len), *seed),
            tag: (PairMultiplyShift { a, ..*short }.hash(words, len) >> 32) as u32,
        }
    }
}
