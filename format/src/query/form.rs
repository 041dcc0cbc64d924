//! What a lookup can do with a key, whichever form the key was loaded in.

use crate::first_level::{Family, FirstLevel};
use crate::hash::Nh;
use crate::types::Case;

/// A key that has been loaded for a lookup.
pub trait Query: Copy {
    /// The key's length in bytes.
    fn key_len(self) -> usize;

    /// Which differences of case the comparison ignores.
    fn case(self) -> Case;

    /// Four words that stand for the folded key, or `None` if that needs Unicode case folding. Two keys
    /// of one length have different words, unless their sums under `nh` collide.
    fn words(self, nh: &Nh) -> Option<[u32; 4]>;

    /// The key's first-level hash, or `None` if that needs the polynomial or Unicode case folding.
    /// `family` must equal `function.family`. It is a separate argument so that a lookup routine
    /// can pass a constant.
    #[inline(always)]
    fn hash(self, function: &FirstLevel, family: Family) -> Option<u64> {
        function.hash_words(family, self.words(&function.medium)?, self.key_len())
    }

    /// Whether `stored` matches the key. It must be as long as the key. Only ASCII letters are
    /// folded.
    fn matches(self, stored: &[u8]) -> bool;

    /// Whether `bytes`, of which there must be at least 8, begin with a match of the key.
    #[inline(always)]
    fn begins(self, bytes: &[u8]) -> bool {
        match bytes.split_at_checked(self.key_len()) {
            Some((stored, _)) => self.matches(stored),
            None => false,
        }
    }
}
