//! Which image of a folder holds a key, and what its file is called.

use core::fmt;

use crate::first_level::{Family, FirstLevel};
use crate::hash::{
    GOLDEN_RATIO, MultiplyAddShift, Nh, PairMultiplyShift, Pieces, mix_and_multiply, scale,
};
use crate::types::{Case, Type};

/// The most shards in a folder. Each shard is one memory mapping, and Linux allows a process about
/// 65,000 mappings.
pub const MAX: u32 = 1 << 15;

/// The function that assigns keys to shards. It is a fixed member of the first-level family of
/// format 1, and its parameters are digits of π.
const FUNCTION: FirstLevel = FirstLevel {
    family: Family::Format1,
    short: PairMultiplyShift {
        a: [
            0x243F_6A88_85A3_08D3,
            0x1319_8A2E_0370_7344,
            0xA409_3822_299F_31D0,
            0x082E_FA98_EC4E_6C89,
        ],
        a_len: 0x4528_21E6_38D0_1377,
        b: 0xBE54_66CF_34E9_0C6C,
    },
    seed: 0xC0AC_29B7_C97C_50DD,
    word: MultiplyAddShift {
        a: 0x3F84_D5B5_B547_0917_9216_D5D9_8979_FB1B,
        b: 0xD131_0BA6_98DF_B5AC_2FFD_72DB_D01A_DFB7,
    },
    medium: Nh::UNUSED,
};

/// The shard, among `shards`, of a key of type `key_type` that is given as it is stored.
#[inline(always)]
pub fn of(key: &[u8], key_type: Type, case: Case, shards: u32) -> u32 {
    of_hash(FUNCTION.hash(key, key_type, case), shards)
}

/// The shard of a key that has over 128 bytes after folding.
pub fn of_long(key: Pieces<'_>, shards: u32) -> u32 {
    of_hash(FUNCTION.hash_long(key), shards)
}

#[inline(always)]
fn of_hash(hash: u64, shards: u32) -> u32 {
    // The family is linear, so without this mixing step the keys of one shard would keep any
    // pattern that the input has.
    scale(mix_and_multiply(hash, GOLDEN_RATIO), shards)
}

/// The name of a shard's file. It is made of two numbers, so it cannot lead out of the folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    /// The shard's number, from 0.
    pub number: u32,
    /// The [`fingerprint`](crate::header::fingerprint) of its image.
    pub fingerprint: u64,
}

impl Name {
    /// Parses a file name. Returns `None` unless `text` is exactly how some name prints.
    pub fn parse(text: &str) -> Option<Self> {
        let (number, fingerprint) = text.strip_suffix(".fks")?.split_once('-')?;
        let is_hex = |digit: u8| matches!(digit, b'0'..=b'9' | b'a'..=b'f');
        let has_form = (number.len(), fingerprint.len()) == (5, 16)
            && number.bytes().chain(fingerprint.bytes()).all(is_hex);
        let fingerprint = u64::from_str_radix(fingerprint, 16).ok()?;
        has_form.then_some(Self { number: number.parse().ok()?, fingerprint })
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:05}-{:016x}.fks", self.number, self.fingerprint)
    }
}
