//! The first-level hash of the fast form, computed in Rust. It must agree with the templates.
//!
//! An image's hash uses 128-bit products, which portable C lacks. This one is Thorup's
//! pair-multiply-shift ("High Speed Hashing for Integers and Strings", 2015), which needs one 64-bit
//! product for each eight bytes. Its top 32 bits are strongly universal, so the FKS bounds hold.

use fks_construct::HashFamily;

/// The longest key, in bytes, that a cell holds by itself.
pub const LONGEST_SHORT_KEY: usize = 16;

/// If no key has more bytes than this, the table hashes and stores one word for each.
pub const LONGEST_NARROW_KEY: usize = 8;

/// What the keys are, as far as the hash cares.
#[derive(Clone, Copy)]
pub enum Family {
    /// Each key is the eight little-endian bytes of a number.
    Integers,
    /// Each key is a string of at most `longest` bytes.
    Strings { longest: usize },
}

/// One function of the family.
pub struct Function {
    pub offset: u64,
    /// The factor for a string's length.
    pub per_byte: u64,
    /// Two numbers for each word that a key can have.
    pub addends: Vec<u64>,
}

impl HashFamily for Family {
    type Function = Function;

    fn draw(&self, random: &mut impl FnMut() -> u64) -> Function {
        let words = match *self {
            Self::Integers | Self::Strings { longest: ..=LONGEST_NARROW_KEY } => 1,
            Self::Strings { longest } => 2 * longest.div_ceil(LONGEST_SHORT_KEY),
        };
        let addends = (0..2 * words).map(|_| random()).collect();
        Function { offset: random(), per_byte: random(), addends }
    }

    fn hash(&self, function: &Function, key: &[u8]) -> u64 {
        let sum = match self {
            Self::Integers => function.mix([number(key)]),
            Self::Strings { .. } => function.string_sum(key),
        };
        sum.wrapping_add(function.offset)
    }

    fn bucket(hash: u64, buckets: u32) -> u32 {
        (((hash >> 32) * u64::from(buckets)) >> 32) as u32
    }
}

impl Function {
    /// The hash of a string before the offset is added. A long key's cell holds this.
    pub fn string_sum(&self, key: &[u8]) -> u64 {
        let mixed = if key.len() <= LONGEST_SHORT_KEY {
            self.mix(short_words(key))
        } else {
            // The last 16 bytes come first. The blocks before them may overlap them.
            let blocks = key[..key.len() - 1].chunks_exact(16).flat_map(|block| block.chunks(8));
            self.mix(key[key.len() - 16..].chunks(8).chain(blocks).map(number))
        };
        mixed.wrapping_add(self.per_byte.wrapping_mul(key.len() as u64))
    }

    /// Adds up what the `words` contribute. Any beyond those that the table's keys need are left out.
    fn mix(&self, words: impl IntoIterator<Item = u64>) -> u64 {
        let products = words.into_iter().zip(self.addends.chunks(2)).map(|(word, addends)| {
            addends[0].wrapping_add(word).wrapping_mul(addends[1].wrapping_add(word >> 32))
        });
        products.fold(0, u64::wrapping_add)
    }
}

/// The outer and the inner word of a short key. With its length they identify it, and for a key of
/// up to eight bytes the outer word is enough.
pub fn short_words(key: &[u8]) -> [u64; 2] {
    let len = key.len();
    let word = |low: usize, high: usize| number(&key[low..][..4]) | number(&key[high..][..4]) << 32;
    match len {
        0 => [0, 0],
        1..4 => [number(&[key[0], key[1.min(len - 1)], 0, 0, 0, 0, 0, key[len - 1]]), 0],
        _ => {
            let step = len / 8 * 4;
            [word(0, len - 4), word(step, len - 4 - step)]
        }
    }
}

/// The number that up to eight little-endian bytes stand for.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
