//! The parameters of the first-level function, and the step from its 64-bit hash to a bucket.

use crate::hash::{GOLDEN_RATIO, MultiplyAddShift, Nh, PairMultiplyShift, mix_and_multiply};

/// Which functions hash the keys. Integers use multiply-add-shift in all families but the dense one.
///
/// Except in the polynomial family, a key of over 128 bytes is first reduced with XXH3, which has
/// no proved collision bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Pair-multiply-shift up to 16 bytes, and XXH3 past that. It also chooses a key's shard.
    Format1,
    /// Pair-multiply-shift up to 16 bytes, and NH before it up to 128.
    Compact,
    /// Like `Compact`, but with one multiplication fewer. That is enough for up to 2²⁵ buckets.
    Direct,
    /// Like `Compact`, but with no length, because a class has keys of one length. Strings and
    /// integers alike then go through [`mix_and_multiply`].
    Dense,
    /// The fallback: every key goes through a [`Polynomial`](crate::hash::Polynomial), whose
    /// collision bound is proved.
    Polynomial,
}

/// One first-level function, drawn at random from a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FirstLevel {
    /// Selects the fields below that are used to hash a string.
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
        let mut short = PairMultiplyShift::draw(&mut random);
        // The dense family multiplies by `b`, and only an odd multiplier loses no bits.
        short.b |= u64::from(family == Family::Dense);
        Self {
            family,
            short,
            seed: random(),
            word: MultiplyAddShift::draw(&mut random),
            medium: Nh::draw(&mut random),
        }
    }

    /// The hash of a key that has been reduced to four `words`. Returns `None` for the polynomial
    /// family, which needs the whole key.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn hash_words(&self, family: Family, words: [u32; 4], len: usize) -> Option<u64> {
        match family {
            Family::Format1 | Family::Compact => Some(self.short.hash(words, len)),
            Family::Direct => Some(self.short.hash_with_length_in_word(words, len)),
            Family::Dense => Some(mix_and_multiply(self.short.hash_of_words(words), self.short.b)),
            Family::Polynomial => None,
        }
    }

    /// The hash of an integer key that has these `bits`.
    #[inline(always)]
    pub(crate) fn hash_integer(&self, family: Family, bits: u64) -> u64 {
        match family {
            Family::Dense => mix_and_multiply(bits.wrapping_mul(GOLDEN_RATIO), self.short.b),
            Family::Format1 | Family::Compact | Family::Direct | Family::Polynomial => {
                self.word.hash(bits)
            }
        }
    }
}

/// Where a hash leads. The hash is read as a number from 0 to 1 and multiplied by the number of
/// buckets, and the product is split at the binary point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Probe {
    /// The integer part, which is the key's bucket. A larger hash never has a smaller bucket.
    pub bucket: u32,
    /// The fractional part, which is the input of the filter and of the second-level function.
    /// Within a bucket, different hashes have different fractions.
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
