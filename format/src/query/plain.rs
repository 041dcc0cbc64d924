//! Strings of 1 to 128 bytes, read one byte at a time. Firmware uses this one small form in place of
//! the three fast ones.
//!
//! Every function here that takes a part of the header is inlined. The header of a `static` then
//! becomes constants in the code, and the linker can leave the header itself out.

use super::form::Query;
use super::medium::Medium;
use crate::first_level::{Family, FirstLevel};
use crate::hash::Nh;
use crate::types::Case;

/// Whether the target has no operating system. There, less code matters more than speed.
pub const IS_FIRMWARE: bool = cfg!(target_os = "none");

/// A string of 1 to 128 bytes.
#[derive(Clone, Copy, Debug)]
pub struct Plain<'a> {
    key: &'a [u8],
    case: Case,
}

impl<'a> Plain<'a> {
    /// Loads `key`, or returns `None` if its length is out of range.
    #[inline(always)]
    pub fn new(key: &'a [u8], case: Case) -> Option<Self> {
        matches!(key.len(), 1..=Medium::LONGEST).then_some(Self { key, case })
    }

    #[inline]
    fn fold(self, byte: u8) -> u8 {
        if let Case::Exact = self.case { byte } else { byte.to_ascii_lowercase() }
    }

    /// The little-endian number in the four folded bytes at `offset`.
    #[inline]
    fn word(self, offset: usize) -> u32 {
        let bytes = self.key.get(offset..).and_then(<[u8]>::first_chunk).unwrap_or(&[0; 4]);
        u32::from_le_bytes(bytes.map(|byte| self.fold(byte)))
    }

    #[inline(always)]
    fn sum_of_blocks(self, nh: &Nh) -> u128 {
        // A loop that indexed the header itself would keep all of it in the program.
        let [a, b, c, d, e, f, g, h] = nh.addends;
        let copy = |[low, high]: [u64; 2]| [low, high];
        let nh = Nh {
            addends: [copy(a), copy(b), copy(c), copy(d), copy(e), copy(f), copy(g), copy(h)],
        };
        let (len, mut sum) = (self.key.len(), 0_u128);
        let half = |at| u64::from(self.word(at)) | u64::from(self.word(at + 4)) << 32;
        for number in 0..(2 * len.div_ceil(32)).min(nh.addends.len()) {
            let at = if number % 2 == 0 { 8 * number } else { len - 8 * (number + 1) };
            sum = sum.wrapping_add(nh.product(number, [half(at), half(at + 8)]));
        }
        sum
    }
}

impl Query for Plain<'_> {
    #[inline(always)]
    fn key_len(self) -> usize {
        self.key.len()
    }

    #[inline(always)]
    fn case(self) -> Case {
        self.case
    }

    #[inline(always)]
    fn words(self, nh: &Nh) -> Option<[u32; 4]> {
        if self.case == Case::Unicode && !self.key.is_ascii() {
            return None;
        }
        let byte = |at| self.key.get(at).map_or(0, |&byte| self.fold(byte));
        Some(match self.key.len() {
            len @ ..4 => [u32::from_le_bytes([byte(0), byte(len / 2), byte(len - 1), 0]), 0, 0, 0],
            len @ 4..=16 => {
                let step = len.min(8) - 4;
                [self.word(0), self.word(step), self.word(len - 4 - step), self.word(len - 4)]
            }
            _ => Nh::words(self.sum_of_blocks(nh)),
        })
    }

    #[inline(always)]
    fn hash(self, function: &FirstLevel, family: Family) -> Option<u64> {
        match (family, Medium::new(self.key, self.case)) {
            (Family::Format1, Some(medium)) => medium.hash(function, family),
            _ => function.hash_words(family, self.words(&function.medium)?, self.key.len()),
        }
    }

    #[inline]
    fn matches(self, stored: &[u8]) -> bool {
        let is_same = |(&one, &other)| self.fold(one) == self.fold(other);
        stored.len() == self.key.len() && stored.iter().zip(self.key).all(is_same)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_hashes_and_compares_as_the_fast_forms_do() {
        let mut state = 1_u64;
        let mut random = || {
            state = state.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(1);
            state
        };
        let bytes = [(); Medium::LONGEST].map(|()| (random() >> 56) as u8);
        let upper = bytes.map(|byte| byte.to_ascii_uppercase());
        for family in [Family::Format1, Family::Compact, Family::Direct, Family::Dense] {
            let function = FirstLevel::draw(family, &mut random);
            for (len, case) in
                (1..=bytes.len()).flat_map(|len| [(len, Case::Exact), (len, Case::Ascii)])
            {
                let (key, other) = (&bytes[..len], &upper[..len]);
                let plain = Plain { key, case };
                assert_eq!(
                    plain.hash(&function, family),
                    Some(function.hash(key, crate::Type::Bytes, case))
                );
                assert_eq!(plain.matches(other), key == other || case == Case::Ascii);
                assert!(plain.matches(key) && !plain.matches(&key[1..]));
            }
        }
    }
}
