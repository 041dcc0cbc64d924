//! Applying the first-level function to a key of any type, length and case folding.

// Both versions give the same hash. The faster one is several times larger.
#[cfg(any(debug_assertions, target_os = "none"))]
use xxhash_rust::const_xxh3::xxh3_64_with_seed;
use xxhash_rust::xxh3::Xxh3;
#[cfg(not(any(debug_assertions, target_os = "none")))]
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::first_level::{Family, FirstLevel};
use crate::fold;
use crate::hash::{Pieces, Polynomial};
use crate::query::{Integer, Medium, Query};
use crate::types::{Case, Type, cell_width};

impl FirstLevel {
    /// The hash of a key of type `key_type`, given as it is stored.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn hash(&self, key: &[u8], key_type: Type, case: Case) -> u64 {
        match crate::with_query!(key: key_type, case, |query| query.hash(self, self.family), None) {
            Some(hash) => hash,
            None => self.hash_any(key, key_type, case),
        }
    }

    /// The slow path, for a key that no [`Query`] can hash.
    #[cold]
    fn hash_any(&self, key: &[u8], key_type: Type, case: Case) -> u64 {
        match (self.family, case) {
            _ if cell_width(key_type).is_some() => self.word.hash(Integer::bits(key)),
            (Family::Polynomial, _) => self.hash_long(&|take| fold::in_pieces(key, case, take)),
            (_, Case::Exact) => self.hash_empty_or_long(key),
            _ => self.hash_in_pieces(key, case),
        }
    }

    /// The hash of a folded string that is empty or has over 128 bytes, unless the family is the
    /// polynomial one.
    #[inline(always)]
    pub fn hash_empty_or_long(&self, key: &[u8]) -> u64 {
        match key {
            [] => self.short.hash([0; 4], 0),
            _ => self.word.hash(xxh3_64_with_seed(key, self.seed)),
        }
    }

    /// Folds and hashes a key one piece at a time, so that a long key needs no allocation.
    fn hash_in_pieces(&self, whole: &[u8], case: Case) -> u64 {
        let (mut key, mut buffer) = (whole, [0; 512]);
        let piece = fold::piece(&mut key, case, &mut buffer);
        if key.is_empty() {
            return self.hash(piece, Type::Bytes, Case::Exact);
        }
        // Folding can shrink a key to a third of its length. So a key of several pieces may still
        // end up short enough for NH.
        if let Some(folded) = fold::within(whole, case, &mut [0; Medium::LONGEST]) {
            return self.hash(folded, Type::Bytes, Case::Exact);
        }
        self.hash_long(&|take| fold::in_pieces(whole, case, take))
    }

    /// The hash of a key that has over 128 bytes after folding, and is never in memory as a whole.
    #[inline(always)]
    pub fn hash_long(&self, key: Pieces<'_>) -> u64 {
        self.word.hash(match self.family {
            Family::Polynomial => Polynomial::at(self.seed).hash(key),
            _ => xxh3_in_pieces(key, self.seed),
        })
    }
}

fn xxh3_in_pieces(key: Pieces<'_>, seed: u64) -> u64 {
    let mut stream = Xxh3::with_seed(seed);
    key(&mut |piece| stream.update(piece));
    stream.digest()
}
