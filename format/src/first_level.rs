//! The first-level function: from a key to a 64-bit hash, and from the hash to a bucket.

use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use crate::hash::{MultiplyAddShift, PairMultiplyShift, Polynomial};
use crate::query::{Integer, Query};
use crate::{Case, Type, fold, with_query};

/// How a string key is brought down to the words that a universal function takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// A short key is its own words; a long one goes through XXH3, for which nothing is proved.
    Fast = 0,
    /// Every key goes through a [`Polynomial`], whose collision bound is proved.
    Polynomial = 1,
}

impl Reduction {
    /// Every reduction, at the index of its code in the header.
    pub(crate) const ALL: [Self; 2] = [Self::Fast, Self::Polynomial];
}

/// One draw of the first-level function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FirstLevel {
    /// How string keys are reduced.
    pub reduction: Reduction,
    /// Hashes short keys.
    pub short: PairMultiplyShift,
    /// The seed of XXH3, or the point of the polynomial.
    pub seed: u64,
    /// Hashes integers and reduced keys.
    pub word: MultiplyAddShift,
}

impl FirstLevel {
    /// The function whose parameters are the next eleven words of `random`.
    pub fn draw(reduction: Reduction, mut random: impl FnMut() -> u64) -> Self {
        Self {
            reduction,
            short: PairMultiplyShift::draw(&mut random),
            seed: random(),
            word: MultiplyAddShift::draw(&mut random),
        }
    }

    /// The hash of a key of type `key_type`, given as it is stored.
    #[inline(always)]
    pub fn hash(&self, key: &[u8], key_type: Type, case: Case) -> u64 {
        match with_query!(key: key_type, case, |query| query.hash(self), None) {
            Some(hash) => hash,
            None => self.hash_any(key, key_type, case),
        }
    }

    #[inline(always)]
    pub(crate) fn is_fast(&self) -> bool {
        self.reduction == Reduction::Fast
    }

    /// The hash of a key that no [`Query`] can hash.
    #[cold]
    fn hash_any(&self, key: &[u8], key_type: Type, case: Case) -> u64 {
        match (self.reduction, case) {
            _ if key_type.width().is_some() => self.word.hash(Integer::bits(key)),
            (Reduction::Fast, _) if key.is_empty() => self.short.hash([0; 4], 0),
            (Reduction::Fast, Case::Exact) => self.word.hash(xxh3_64_with_seed(key, self.seed)),
            (Reduction::Fast, _) => self.hash_in_pieces(key, case),
            (Reduction::Polynomial, Case::Exact) => self.hash_polynomial(key.iter().copied()),
            (Reduction::Polynomial, _) => self.hash_polynomial(fold::bytes(key, case)),
        }
    }

    fn hash_polynomial(&self, key: impl Iterator<Item = u8>) -> u64 {
        self.word.hash(Polynomial::at(self.seed).hash(key))
    }

    /// The hash of the folded `key`, which is never held whole.
    fn hash_in_pieces(&self, mut key: &[u8], case: Case) -> u64 {
        let mut buffer = [0; 512];
        let mut piece = fold::piece(&mut key, case, &mut buffer);
        if key.is_empty() {
            return self.hash(piece, Type::Bytes, Case::Exact);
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
