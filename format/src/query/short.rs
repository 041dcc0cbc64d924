//! Strings of up to 16 bytes. Each is its length and four words, which may overlap.

use super::{Query, letters};
use crate::{Case, FirstLevel};

/// A string of 4 to 16 bytes.
#[derive(Clone, Copy, Debug)]
pub struct Short(Words);

impl Short {
    /// Loads `key`, if it has such a length.
    #[inline(always)]
    pub fn new(key: &[u8], case: Case) -> Option<Self> {
        Some(Self(Words::fold(Self::load(key)?, key.len(), case)))
    }

    /// Both ends of the first eight bytes and of the last eight, or of as many as there are.
    #[inline(always)]
    fn load(key: &[u8]) -> Option<[u32; 4]> {
        if !(4..=16).contains(&key.len()) {
            return None;
        }
        let half = key.len().min(8);
        let (front, back) = (&key[..half], &key[key.len() - half..]);
        let word = |bytes: Option<&[u8; 4]>| bytes.copied().map(u32::from_le_bytes);
        Some([
            word(front.first_chunk())?,
            word(front.last_chunk())?,
            word(back.first_chunk())?,
            word(key.last_chunk())?,
        ])
    }
}

/// A string of 1 to 3 bytes.
#[derive(Clone, Copy, Debug)]
pub struct Tiny(Words);

impl Tiny {
    /// Loads `key`, if it has such a length.
    #[inline(always)]
    pub fn new(key: &[u8], case: Case) -> Option<Self> {
        Some(Self(Words::fold(Self::load(key)?, key.len(), case)))
    }

    #[inline(always)]
    fn load(key: &[u8]) -> Option<[u32; 4]> {
        let len = Some(key.len()).filter(|len| (1..4).contains(len))?;
        Some([u32::from_le_bytes([key[0], key[len / 2], key[len - 1], 0]), 0, 0, 0])
    }
}

macro_rules! query {
    ($($form:ident),*) => {$(
        impl Query for $form {
            #[inline(always)]
            fn key_len(self) -> usize {
                self.0.len
            }

            #[inline(always)]
            fn case(self) -> Case {
                self.0.case
            }

            #[inline(always)]
            fn hash(self, function: &FirstLevel) -> Option<u64> {
                let Words { folded, len, is_folded, .. } = self.0;
                (function.is_fast() && is_folded).then_some(function.short.hash(folded, len))
            }

            #[inline(always)]
            fn matches(self, stored: &[u8]) -> bool {
                let Some(stored) = Self::load(stored) else { return false };
                let same = |i: usize| stored[i] | self.0.case_bits[i] == self.0.folded[i];
                same(0) && same(1) && same(2) && same(3)
            }
        }
    )*};
}

query!(Short, Tiny);

#[derive(Clone, Copy, Debug)]
struct Words {
    folded: [u32; 4],
    case_bits: [u32; 4],
    len: usize,
    case: Case,
    /// False if the key has letters that only Unicode's table can fold.
    is_folded: bool,
}

impl Words {
    #[inline(always)]
    fn fold([a, b, c, d]: [u32; 4], len: usize, case: Case) -> Self {
        let join = |low: u32, high: u32| u64::from(low) | u64::from(high) << 32;
        let (front, back) =
            (letters::case_bits(join(a, b), case), letters::case_bits(join(c, d), case));
        let [e, f, g, h] = [front as u32, (front >> 32) as u32, back as u32, (back >> 32) as u32];
        let is_folded = letters::suffice(join(a, b) | join(c, d), case);
        Self { folded: [a | e, b | f, c | g, d | h], case_bits: [e, f, g, h], len, case, is_folded }
    }
}
