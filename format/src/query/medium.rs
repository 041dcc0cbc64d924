//! Strings of 17 to 128 bytes. Each is covered by 16-byte blocks, from both ends inwards.

use super::Query;
use super::letters::{self, case_bits};
use crate::{Case, FirstLevel};

/// A string of 17 to 128 bytes.
#[derive(Clone, Copy, Debug)]
pub struct Medium<'a> {
    key: &'a [u8],
    case: Case,
}

impl<'a> Medium<'a> {
    /// Takes `key`, if it has such a length.
    #[inline(always)]
    pub fn new(key: &'a [u8], case: Case) -> Option<Self> {
        (17..=128).contains(&key.len()).then_some(Self { key, case })
    }

    /// Whether `visit` is true of the number and the offset of each block.
    #[inline(always)]
    fn all_blocks(self, mut visit: impl FnMut(usize, usize) -> bool) -> bool {
        let len = self.key.len();
        macro_rules! round {
            ($n:literal) => {
                visit(2 * $n, 16 * $n) && visit(2 * $n + 1, len - 16 * ($n + 1))
            };
        }
        round!(0)
            && (len <= 32 || round!(1) && (len <= 64 || round!(2) && (len <= 96 || round!(3))))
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

    /// XXH3 at these lengths. The library's would be a call, and would need a folded copy.
    #[inline(always)]
    fn hash(self, function: &FirstLevel) -> Option<u64> {
        let (mut sum, mut union) = ((self.key.len() as u64).wrapping_mul(XXH3_PRIMES[0]), 0);
        self.all_blocks(
            #[inline(always)]
            |number, at| {
                let ([a, b], [c, d]) = (block(self.key, at), XXH3_SECRET[number]);
                let product =
                    u128::from((a | case_bits(a, self.case)) ^ c.wrapping_add(function.seed))
                        * u128::from((b | case_bits(b, self.case)) ^ d.wrapping_sub(function.seed));
                sum = sum.wrapping_add(product as u64 ^ (product >> 64) as u64);
                union |= a | b;
                true
            },
        );
        let mixed = (sum ^ sum >> 37).wrapping_mul(XXH3_PRIMES[1]);
        (function.is_fast() && letters::suffice(union, self.case))
            .then_some(function.word.hash(mixed ^ mixed >> 32))
    }

    #[inline(always)]
    fn matches(self, stored: &[u8]) -> bool {
        let same = |stored: u64, key: u64| (stored ^ key) & !case_bits(key, self.case) == 0;
        stored.len() == self.key.len()
            && self.all_blocks(
                #[inline(always)]
                |_, at| {
                    let ([a, b], [c, d]) = (block(stored, at), block(self.key, at));
                    same(a, c) && same(b, d)
                },
            )
    }
}

#[inline(always)]
fn block(key: &[u8], at: usize) -> [u64; 2] {
    let word = |at: usize| key[at..].first_chunk().copied().map_or(0, u64::from_le_bytes);
    [word(at), word(at + 8)]
}

/// What XXH3 multiplies the length by, and the sum.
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
