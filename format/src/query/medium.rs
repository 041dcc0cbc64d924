//! Strings of 17 to 128 bytes. Each is covered by 16-byte blocks, from both ends inwards.

use super::block::Block;
use super::form::Query;
use super::letters::ascii_folding_suffices;
use crate::first_level::{Family, FirstLevel};
use crate::hash::Nh;
use crate::types::Case;

/// A string of 17 to 128 bytes.
#[derive(Clone, Copy, Debug)]
pub struct Medium<'a> {
    key: &'a [u8],
    case: Case,
}

impl<'a> Medium<'a> {
    /// The longest key that eight blocks cover.
    pub const LONGEST: usize = 128;

    /// Loads `key`, or returns `None` if its length is out of range.
    #[inline(always)]
    pub fn new(key: &'a [u8], case: Case) -> Option<Self> {
        if matches!(key.len(), 17..=Self::LONGEST) { Some(Self { key, case }) } else { None }
    }

    /// Calls `visit` with the number and the offset of each block.
    #[inline(always)]
    fn each_block(self, mut visit: impl FnMut(usize, usize)) {
        let len = self.key.len();
        macro_rules! round {
            ($n:literal) => {
                visit(2 * $n, 16 * $n);
                visit(2 * $n + 1, len - 16 * ($n + 1));
            };
        }
        round!(0);
        if len > 32 {
            round!(1);
            if len > 64 {
                round!(2);
                if len > 96 {
                    round!(3);
                }
            }
        }
    }

    /// Calls `visit` with the number and the folded halves of each block. Gives `None` if the key
    /// needs Unicode's folding.
    #[inline(always)]
    fn each_folded_block(self, mut visit: impl FnMut(usize, [u64; 2])) -> Option<()> {
        let mut union = Block::new(&[0; 16]);
        self.each_block(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |number, at| {
                let bytes = block(self.key, at);
                // The multiplier takes plain words, so a block that needs no folding is loaded as such.
                if let Case::Exact = self.case {
                    let both = u128::from_le_bytes(*bytes);
                    return visit(number, [both as u64, (both >> 64) as u64]);
                }
                visit(number, Block::new(bytes).folded(self.case).halves());
                union = union.or(Block::new(bytes));
            },
        );
        let [low, high] = union.halves();
        if ascii_folding_suffices(low | high, self.case) { Some(()) } else { None }
    }

    /// XXH3 for keys of 17 to 128 bytes. It is written out here because the library's version would
    /// cost a call, and would need a folded copy of the key.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn xxh3(self, seed: u64) -> Option<u64> {
        let mut sum = (self.key.len() as u64).wrapping_mul(XXH3_PRIMES[0]);
        self.each_folded_block(
            #[inline(always)]
            |number, [a, b]| {
                let [c, d] = XXH3_SECRET[number];
                let product =
                    (a ^ c.wrapping_add(seed)) as u128 * (b ^ d.wrapping_sub(seed)) as u128;
                sum = sum.wrapping_add(product as u64 ^ (product >> 64) as u64);
            },
        )?;
        let mixed = (sum ^ sum >> 37).wrapping_mul(XXH3_PRIMES[1]);
        Some(mixed ^ mixed >> 32)
    }
}

impl Query for Medium<'_> {
    #[inline(always)]
    fn key_len(self) -> usize {
        self.key.len()
    }

    #[inline(always)]
    fn case(self) -> Case {
        self.case
    }

    /// The NH sum of the blocks.
    #[inline(always)]
    fn words(self, nh: &Nh) -> Option<[u32; 4]> {
        let mut sum = 0_u128;
        self.each_folded_block(
            #[inline(always)]
            |number, halves| sum = sum.wrapping_add(nh.product(number, halves)),
        )?;
        Some(Nh::words(sum))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn hash(self, function: &FirstLevel, family: Family) -> Option<u64> {
        match family {
            Family::Format1 => Some(function.word.hash(self.xxh3(function.seed)?)),
            _ => function.hash_words(family, self.words(&function.medium)?, self.key.len()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn matches(self, stored: &[u8]) -> bool {
        if stored.len() != self.key.len() {
            return false;
        }
        let mut difference = Block::new(&[0; 16]);
        self.each_block(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |_, at| {
                let (theirs, own) =
                    (Block::new(block(stored, at)), Block::new(block(self.key, at)));
                difference = difference.or(theirs.folded(self.case).xor(own.folded(self.case)));
            },
        );
        difference.is_zero()
    }
}

#[inline(always)]
fn block(key: &[u8], at: usize) -> &[u8; 16] {
    key.split_at(at).1.first_chunk().unwrap_or(&[0; 16])
}

/// The constants by which XXH3 multiplies the length and the final sum.
const XXH3_PRIMES: [u64; 2] = [0x9E37_79B1_85EB_CA87, 0x1656_6791_9E37_79F9];

/// The first 128 bytes of XXH3's default secret.
#[rustfmt::skip]
const XXH3_SECRET: [[u64; 2]; 8] = [
    [0xBE4B_A423_396C_FEB8, 0x1CAD_21F7_2C81_017C],
    [0xDB97_9083_E96D_D4DE, 0x1F67_B3B7_A4A4_4072],
    [0x78E5_C0CC_4EE6_79CB, 0x2172_FFCC_7DD0_5A82],
    [0x8E24_43F7_7446_08B8, 0x4C26_3A81_E690_35E0],
    [0xCB00_C391_BB52_283C, 0xA32E_531B_8B65_D088],
    [0x4EF9_0DA2_9748_6471, 0xD8AC_DEA9_46EF_1938],
    [0x3F34_9CE3_3F76_FAA8, 0x1D4F_0BC7_C7BB_DCF9],
    [0x3159_B4CD_4BE0_518A, 0x6473_78D9_C97E_9FC8],
];
