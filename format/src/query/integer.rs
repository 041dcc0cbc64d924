//! Keys that are numbers or characters.

use super::form::Query;
use crate::first_level::{Family, FirstLevel};
use crate::hash::{GOLDEN_RATIO, Nh};
use crate::types::Case;

/// A number, as its bits zero-extended.
#[derive(Clone, Copy, Debug)]
pub struct Integer {
    bits: u64,
    width: usize,
}

impl Integer {
    /// Loads `key`, if it has this `width`.
    #[inline(always)]
    pub fn new(key: &[u8], width: usize) -> Option<Self> {
        (key.len() == width).then_some(Self { bits: Self::bits(key), width })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn bits(key: &[u8]) -> u64 {
        match (key.first_chunk(), key.first_chunk(), key) {
            (Some(eight), ..) => u64::from_le_bytes(*eight),
            (_, Some(four), _) => u32::from_le_bytes(*four).into(),
            (.., &[low, high]) => u16::from_le_bytes([low, high]).into(),
            _ => key.first().map_or(0, |&one| one.into()),
        }
    }
}

impl Query for Integer {
    #[inline(always)]
    fn key_len(self) -> usize {
        self.width
    }

    #[inline(always)]
    fn case(self) -> Case {
        Case::Exact
    }

    /// The number is scrambled first, so that regular numbers do not have regular words.
    #[inline(always)]
    fn words(self, _: &Nh) -> Option<[u32; 4]> {
        let scrambled = self.bits.wrapping_mul(GOLDEN_RATIO);
        Some([scrambled as u32, (scrambled >> 32) as u32, 0, 0])
    }

    #[inline(always)]
    fn hash(self, function: &FirstLevel, family: Family) -> Option<u64> {
        Some(function.hash_integer(family, self.bits))
    }

    #[inline(always)]
    fn matches(self, stored: &[u8]) -> bool {
        Self::bits(stored) == self.bits
    }

    /// Unlike [`matches`](Query::matches), this has no branch on the width.
    #[inline(always)]
    fn begins(self, bytes: &[u8]) -> bool {
        let Some(&stored) = bytes.first_chunk() else { return false };
        (u64::from_le_bytes(stored) ^ self.bits).wrapping_shl(64 - 8 * self.width as u32) == 0
    }
}
