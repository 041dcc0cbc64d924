//! The first-level function: from a key to a 64-bit hash, and from the hash to a bucket.

use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use crate::hash::{MultiplyAddShift, PairMultiplyShift, Polynomial, ShortKey};
use crate::{Case, Type, fold};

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
        match (key_type.width(), case) {
            (Some(_), _) => self.word.hash(integer(key)),
            (None, Case::Exact) => self.hash_exact(key),
            (None, _) => self.hash_folded(key, case),
        }
    }

    #[inline(always)]
    fn hash_exact(&self, key: &[u8]) -> u64 {
        if self.reduction == Reduction::Polynomial {
            return self.hash_polynomial(&mut key.iter().copied());
        }
        match ShortKey::new(key) {
            Some(short) => self.short.hash(&short),
            None => self.word.hash(xxh3_64_with_seed(key, self.seed)),
        }
    }

    #[cold]
    fn hash_polynomial(&self, key: &mut dyn Iterator<Item = u8>) -> u64 {
        self.word.hash(Polynomial::at(self.seed).hash(key))
    }

    /// What `hash_exact` gives for the folded key, which is never held whole.
    fn hash_folded(&self, key: &[u8], case: Case) -> u64 {
        let mut buffer = [0; 128];
        if let Some(copy) = buffer.get_mut(..key.len()).filter(|_| key.is_ascii()) {
            copy.iter_mut().zip(key).for_each(|(to, from)| *to = from.to_ascii_lowercase());
            return self.hash_exact(copy);
        }
        let mut folded = fold::bytes(key, case);
        if self.reduction == Reduction::Polynomial {
            return self.hash_polynomial(&mut folded);
        }
        let mut refill = |buffer: &mut [u8]| {
            buffer.iter_mut().zip(&mut folded).map(|(to, from)| *to = from).count()
        };
        let mut filled = refill(&mut buffer);
        if filled < buffer.len() {
            return self.hash_exact(&buffer[..filled]);
        }
        let mut stream = Xxh3::with_seed(self.seed);
        while filled > 0 {
            stream.update(&buffer[..filled]);
            filled = refill(&mut buffer);
        }
        self.word.hash(stream.digest())
    }
}

/// The bits of a 4- or 8-byte key, zero-extended. No key of another length is in such an image.
#[inline(always)]
fn integer(key: &[u8]) -> u64 {
    match (key.first_chunk(), key.first_chunk()) {
        (Some(eight), _) => u64::from_le_bytes(*eight),
        (_, Some(four)) => u32::from_le_bytes(*four).into(),
        _ => 0,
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
