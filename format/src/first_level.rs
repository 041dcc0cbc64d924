//! The first-level function: from a key to a 64-bit hash, and from the hash to a bucket.

use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use crate::hash::{MultiplyAddShift, Nh, PairMultiplyShift, Polynomial};
use crate::query::{Integer, Medium, Query};
use crate::{Case, Type, fold, with_query};

/// Which functions hash string keys. Integers have one function in all families.
///
/// In all but the last, a key of over 128 bytes goes through XXH3, for which nothing is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Pair-multiply-shift up to 16 bytes, and XXH3 past that. It also chooses a key's shard.
    Format1,
    /// Pair-multiply-shift up to 16 bytes, and NH before it up to 128.
    Compact,
    /// The same in one multiplication fewer, which is enough for up to 2²⁵ buckets.
    Direct,
    /// The fallback: every key goes through a [`Polynomial`], whose collision bound is proved.
    Polynomial,
}

/// One draw of the first-level function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FirstLevel {
    /// Which of the other fields hash a string.
    pub family: Family,
    /// Hashes short keys, and the sums that NH gives.
    pub short: PairMultiplyShift,
    /// The seed of XXH3, or the point of the polynomial.
    pub seed: u64,
    /// Hashes integers, and what XXH3 and the polynomial give.
    pub word: MultiplyAddShift,
    /// Reduces keys of 17 to 128 bytes to four words.
    pub medium: Nh,
}

impl FirstLevel {
    /// The parameters of a function that is never used.
    pub const UNUSED: Self = Self {
        family: Family::Compact,
        short: PairMultiplyShift { a: [0; 4], a_len: 0, b: 0 },
        seed: 0,
        word: MultiplyAddShift { a: 0, b: 0 },
        medium: Nh::UNUSED,
    };

    /// The function whose parameters are the next 27 words of `random`.
    pub fn draw(family: Family, mut random: impl FnMut() -> u64) -> Self {
        Self {
            family,
            short: PairMultiplyShift::draw(&mut random),
            seed: random(),
            word: MultiplyAddShift::draw(&mut random),
            medium: Nh::draw(&mut random),
        }
    }

    /// The hash of a key of type `key_type`, given as it is stored.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn hash(&self, key: &[u8], key_type: Type, case: Case) -> u64 {
        match with_query!(key: key_type, case, |query| query.hash(self, self.family), None) {
            Some(hash) => hash,
            None => self.hash_any(key, key_type, case),
        }
    }

    /// The hash of a key that has been reduced to four `words`, unless `family` has none.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn hash_words(&self, family: Family, words: [u32; 4], len: usize) -> Option<u64> {
        match family {
            Family::Format1 | Family::Compact => Some(self.short.hash(words, len)),
            Family::Direct => Some(self.short.hash_with_length_in_word(words, len)),
            Family::Polynomial => None,
        }
    }

    /// The hash of a key that no [`Query`] can hash.
    #[cold]
    fn hash_any(&self, key: &[u8], key_type: Type, case: Case) -> u64 {
        match (self.family, case) {
            _ if key_type.width().is_some() => self.word.hash(Integer::bits(key)),
            (Family::Polynomial, Case::Exact) => self.hash_polynomial(key.iter().copied()),
            (Family::Polynomial, _) => self.hash_polynomial(fold::bytes(key, case)),
            _ if key.is_empty() => self.short.hash([0; 4], 0),
            (_, Case::Exact) => self.word.hash(xxh3_64_with_seed(key, self.seed)),
            _ => self.hash_in_pieces(key, case),
        }
    }

    fn hash_polynomial(&self, key: impl Iterator<Item = u8>) -> u64 {
        self.word.hash(Polynomial::at(self.seed).hash(key))
    }

    /// The hash of the folded `key`, which is never held whole.
    fn hash_in_pieces(&self, whole: &[u8], case: Case) -> u64 {
        let (mut key, mut buffer) = (whole, [0; 512]);
        let mut piece = fold::piece(&mut key, case, &mut buffer);
        if key.is_empty() {
            return self.hash(piece, Type::Bytes, Case::Exact);
        }
        // Folding can shrink a key to a third, so even one of several pieces may be too short for XXH3.
        if let Some(folded) = fold::within(whole, case, &mut [0; Medium::LONGEST]) {
            return self.hash(folded, Type::Bytes, Case::Exact);
        }
        let mut stream = Xxh3::with_seed(self.seed);
        while !piece.is_empty() {
            stream.update(piece);
            piece = fold::piece(&mut key, case, &mut buffer);
        }
        self.word.hash(stream.digest())
    }
}

/// A hash times the number of buckets, split at the binary point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Probe {
    /// The whole part: the key's bucket. It never falls as the hash rises.
    pub bucket: u32,
    /// The rest, which feeds the filter and the second level. Within a bucket, different hashes
    /// have different fractions.
    pub fraction: u64,
}

impl Probe {
    /// Where `hash` leads among `buckets` buckets.
    #[inline(always)]
    pub const fn new(hash: u64, buckets: u32) -> Self {
        let product = hash as u128 * buckets as u128;
        Self { bucket: (product >> 64) as u32, fraction: product as u64 }
    }
}
