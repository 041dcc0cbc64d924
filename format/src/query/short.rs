//! Strings of up to 16 bytes. Each is its length and four words, which may overlap.

use super::form::Query;
use super::letters;
use crate::hash::Nh;
use crate::types::Case;

/// A string of 4 to 16 bytes.
#[derive(Clone, Copy, Debug)]
pub struct Short<'a> {
    key: &'a [u8],
    case: Case,
}

impl<'a> Short<'a> {
    /// Loads `key`, or returns `None` if its length is out of range.
    #[inline(always)]
    pub fn new(key: &'a [u8], case: Case) -> Option<Self> {
        if matches!(key.len(), 4..=16) { Some(Self { key, case }) } else { None }
    }

    /// Four words that cover the key: the first and last four bytes of its first eight bytes, and
    /// the same of its last eight. In a key of under 16 bytes the words overlap.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(key: &[u8]) -> Option<[u32; 4]> {
        if key.len() < 4 || key.len() > 16 {
            return None;
        }
        let half = if key.len() < 8 { key.len() } else { 8 };
        let (front, back) = (key.split_at(half).0, key.split_at(key.len() - half).1);
        match (front, front, back, key) {
            (&[a, b, c, d, ..], &[.., e, f, g, h], &[i, j, k, l, ..], &[.., m, n, o, p]) => Some([
                u32::from_le_bytes([a, b, c, d]),
                u32::from_le_bytes([e, f, g, h]),
                u32::from_le_bytes([i, j, k, l]),
                u32::from_le_bytes([m, n, o, p]),
            ]),
            _ => None,
        }
    }
}

/// A string of 1 to 3 bytes.
#[derive(Clone, Copy, Debug)]
pub struct Tiny<'a> {
    key: &'a [u8],
    case: Case,
}

impl<'a> Tiny<'a> {
    /// Loads `key`, or returns `None` if its length is out of range.
    #[inline(always)]
    pub fn new(key: &'a [u8], case: Case) -> Option<Self> {
        if matches!(key.len(), 1..4) { Some(Self { key, case }) } else { None }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(key: &[u8]) -> Option<[u32; 4]> {
        let len @ 1..4 = key.len() else { return None };
        Some([u32::from_le_bytes([key[0], key[len / 2], key[len - 1], 0]), 0, 0, 0])
    }
}

macro_rules! query {
    ($($form:ident),*) => {$(
        impl Query for $form<'_> {
            #[inline(always)]
            fn key_len(self) -> usize {
                self.key.len()
            }

            #[inline(always)]
            fn case(self) -> Case {
                self.case
            }

            #[inline(always)]
            fn words(self, _: &Nh) -> Option<[u32; 4]> {
                Words::fold(Self::load(self.key)?, self.case).folded()
            }

            #[inline(always)]
            fn matches(self, stored: &[u8]) -> bool {
                let (Some(own), Some([a, b, c, d])) = (Self::load(self.key), Self::load(stored)) else { return false };
                let Words { folded, case_bits, .. } = Words::fold(own, self.case);
                let front = ((a | case_bits[0]) ^ folded[0]) | ((b | case_bits[1]) ^ folded[1]);
                front | ((c | case_bits[2]) ^ folded[2]) | ((d | case_bits[3]) ^ folded[3]) == 0
            }
        }
    )*};
}

query!(Short, Tiny);

/// The four words of any string of up to 16 bytes, with their ASCII letters folded.
#[derive(Clone, Copy, Debug)]
pub struct Words {
    folded: [u32; 4],
    case_bits: [u32; 4],
    /// False if the key has letters that only Unicode's table can fold.
    is_folded: bool,
}

impl Words {
    /// The longest key that four words cover.
    pub const LONGEST: usize = 16;

    /// Loads `key`, which must be no longer than [`LONGEST`](Self::LONGEST).
    #[inline(always)]
    pub fn new(key: &[u8], case: Case) -> Self {
        let words = match Short::load(key) {
            Some(words) => words,
            None => Tiny::load(key).unwrap_or([0; 4]),
        };
        Self::fold(words, case)
    }

    /// The folded words, or `None` if the key needs Unicode case folding.
    #[inline(always)]
    pub fn folded(self) -> Option<[u32; 4]> {
        if self.is_folded { Some(self.folded) } else { None }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fold([a, b, c, d]: [u32; 4], case: Case) -> Self {
        let (front, back) = (a as u64 | (b as u64) << 32, c as u64 | (d as u64) << 32);
        let is_folded = letters::ascii_folding_suffices(front | back, case);
        let (front, back) = (letters::case_bits(front, case), letters::case_bits(back, case));
        let [e, f, g, h] = [front as u32, (front >> 32) as u32, back as u32, (back >> 32) as u32];
        Self { folded: [a | e, b | f, c | g, d | h], case_bits: [e, f, g, h], is_folded }
    }
}
