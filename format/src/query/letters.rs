//! Folding the ASCII letters of eight bytes at once.

use crate::types::Case;

const ONES: u64 = u64::MAX / 0xFF;
const HIGH_BITS: u64 = 0x80 * ONES;

/// The bit that tells `a` from `A`, in each byte of `word` that is a letter whose case is ignored.
/// Setting these bits folds `word`, and makes any word that matches it equal to that.
#[inline(always)]
pub fn case_bits(word: u64, case: Case) -> u64 {
    if let Case::Exact = case {
        return 0;
    }
    // Each byte now has at most seven bits, so a sum can carry into the eighth bit but not into the
    // next byte.
    let upper = word & (0x5F * ONES);
    let from_a = upper + (0x80 - b'A' as u64) * ONES;
    let past_z = upper + (0x7F - b'Z' as u64) * ONES;
    (from_a & !(past_z | word) & HIGH_BITS) >> 2
}

/// Whether a key is completely folded once its ASCII letters are. `union` is the bitwise OR of all
/// words of the key.
#[inline(always)]
pub fn ascii_folding_suffices(union: u64, case: Case) -> bool {
    matches!(case, Case::Exact) || union & HIGH_BITS == 0 || matches!(case, Case::Ascii)
}
