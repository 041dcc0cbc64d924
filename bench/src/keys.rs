//! The key sets, and the queries put to them. A key's value is its index.

use std::collections::HashSet;
use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// How many queries a workload has.
const QUERIES: usize = 1_000_000;

pub static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let list = std::fs::read_to_string(env!("WORD_LIST")).expect("the build script read it");
    list.leak().lines().collect()
});

/// A bijection that looks random, so that distinct numbers give distinct keys.
pub fn scramble(number: usize) -> u64 {
    let mixed = (number as u64 + 1).wrapping_mul(0xD134_2543_DE82_EF95);
    let mixed = (mixed ^ mixed >> 32).wrapping_mul(0xAF25_1AF3_B0F0_25B5);
    mixed ^ mixed >> 29
}

/// Such as `u2654435761`, mostly of 10 or 11 bytes.
pub fn id(number: usize) -> String {
    let mixed = (number as u32).wrapping_mul(0x9E37_79B1);
    format!("u{}", (mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B))
}

/// Such as `https://zebra.example.com/stripes/black?id=7`, of 65 bytes on average.
pub fn url(number: usize) -> String {
    let word = |salt| WORDS[scramble(number * 3 + salt) as usize % WORDS.len()];
    format!("https://{}.example.com/{}/{}?id={number}", word(0), word(1), word(2))
}

/// The keys of a set, and as many like them that are not in it.
pub struct KeySet<K> {
    pub present: Vec<K>,
    pub absent: Vec<K>,
}

impl KeySet<&'static str> {
    /// The absent keys are `words` with one letter changed.
    pub fn words(words: &[&'static str]) -> Self {
        let present: HashSet<_> = words.iter().copied().collect();
        let altered = (0..words.len().max(100_000)).map(|number| {
            let mut letters: Vec<_> = words[number % words.len()].chars().collect();
            let (at, letter) =
                (scramble(number) as usize % letters.len(), (scramble(number) >> 32) % 26);
            letters[at] = char::from(b'a' + letter as u8);
            String::from_iter(letters)
        });
        Self {
            present: pack(words.iter()),
            absent: pack(altered.filter(|word| !present.contains(&word[..]))),
        }
    }

    pub fn generated(count: usize, key: fn(usize) -> String) -> Self {
        Self { present: pack((0..count).map(key)), absent: pack((count..count + QUERIES).map(key)) }
    }
}

impl KeySet<u64> {
    pub fn integers(count: usize) -> Self {
        let keys = |numbers: std::ops::Range<usize>| numbers.map(scramble).collect();
        Self { present: keys(0..count), absent: keys(count..count + QUERIES) }
    }
}

/// Copies `keys` into one buffer, in order.
fn pack(keys: impl Iterator<Item: AsRef<str>>) -> Vec<&'static str> {
    let mut buffer = String::new();
    let ranges: Vec<_> = keys
        .map(|key| {
            buffer += key.as_ref();
            buffer.len() - key.as_ref().len()..buffer.len()
        })
        .collect();
    let buffer = &*buffer.leak();
    ranges.into_iter().map(|range| &buffer[range]).collect()
}

pub trait Key: Copy + 'static {
    /// The same keys, sharing no memory with these.
    fn copied(keys: Vec<Self>) -> Vec<Self>;

    /// The bytes of the key and of its value: a `u32` for a string, and a `u64` for an integer.
    fn payload(self) -> usize;
}

impl Key for &'static str {
    fn copied(keys: Vec<Self>) -> Vec<Self> {
        pack(keys.iter())
    }

    fn payload(self) -> usize {
        self.len() + size_of::<u32>()
    }
}

impl Key for u64 {
    fn copied(keys: Vec<Self>) -> Vec<Self> {
        keys
    }

    fn payload(self) -> usize {
        2 * size_of::<u64>()
    }
}

/// Keys in random order, in a buffer of their own, and the right answers.
pub struct Queries<K> {
    pub keys: Vec<K>,
    pub answers: Vec<Option<u32>>,
}

impl<K: Key> KeySet<K> {
    pub fn queries(&self, percent_present: u64) -> Queries<K> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(percent_present);
        let query = |_| {
            let index = random.next_u64() as usize;
            if random.next_u64() % 100 < percent_present {
                let index = index % self.present.len();
                (self.present[index], Some(index as u32))
            } else {
                (self.absent[index % self.absent.len()], None)
            }
        };
        let (keys, answers) = (0..QUERIES).map(query).unzip();
        Queries { keys: K::copied(keys), answers }
    }
}
