//! The key sets, and the queries put to them.

use std::collections::HashSet;
use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// How many queries a workload has.
const QUERIES: usize = 1_000_000;

pub static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| list(env!("WORD_LIST")));

pub static UKRAINIAN: LazyLock<Vec<&str>> = LazyLock::new(|| list("/usr/share/dict/ukrainian"));

fn list(path: &str) -> Vec<&'static str> {
    std::fs::read_to_string(path).expect("`bench/run` looked for it").leak().lines().collect()
}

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

/// Such as `/usr/share/zebra/stripes/7/black.html`, of 25 to 100 bytes.
pub fn path(number: usize) -> String {
    const ROOTS: [&str; 4] = ["/usr/share", "/usr/lib/python3/dist-packages", "/home", "/var/lib"];
    let word = |salt| WORDS[scramble(number * 4 + salt) as usize % WORDS.len()];
    let random = scramble(!number >> 1) as usize;
    let folders = (1..=1 + random / 4 % 3).map(word).collect::<Vec<_>>().join("/");
    format!("{}/{folders}/{number}/{}.html", ROOTS[random % 4], word(0))
}

/// A country and a postcode, such as `DE,10115`.
pub fn place(number: usize) -> String {
    let [first, second] =
        [number % 26, number / 26 % 8].map(|letter| char::from(b'A' + letter as u8));
    format!("{first}{second},{}", number / 208 * 17)
}

/// 64 hexadecimal digits.
pub fn digest(number: usize) -> String {
    (0..4).map(|part| format!("{:016x}", scramble(number * 4 + part))).collect()
}

/// Such as `zebra7.com`, of 19 bytes on average.
pub fn domain(number: usize) -> String {
    let random = scramble(number) as usize;
    format!(
        "{}{number}.{}",
        WORDS[random / 4 % WORDS.len()],
        ["com", "org", "de", "co.uk"][random % 4]
    )
}

/// Words in a row, of about 40 bytes. Every other text has Ukrainian among its English.
pub fn text(number: usize) -> String {
    let mut text = String::new();
    for random in (number * 64..).map(|salt| scramble(salt) as usize) {
        let list = if text.is_empty() && scramble(number) & 1 == 1 { &UKRAINIAN } else { &WORDS };
        text += list[random % list.len()];
        if text.len() >= 35 {
            break;
        }
        text.push(' ');
    }
    text
}

/// The keys of a set, as many like them that are not in it, and what a lookup must answer.
pub struct KeySet<K> {
    pub present: Vec<K>,
    pub absent: Vec<K>,
    /// For each key, its index unless this says otherwise.
    pub answers: Vec<u32>,
    /// The bytes of all the keys and values.
    pub payload: usize,
}

impl<K: Key> KeySet<K> {
    fn new(present: Vec<K>, absent: Vec<K>) -> Self {
        let payload = present.iter().map(|key| key.payload()).sum();
        Self { answers: (0..present.len() as u32).collect(), payload, present, absent }
    }

    /// The same keys in another form.
    pub fn map<Q: Key>(self, convert: fn(K) -> Q) -> KeySet<Q> {
        let convert = |keys: Vec<K>| keys.into_iter().map(convert).collect();
        KeySet::new(convert(self.present), convert(self.absent))
    }
}

impl KeySet<&'static str> {
    /// The absent keys are `words` with one letter changed, and are absent in any case.
    pub fn words(words: &[&'static str]) -> Self {
        let present: HashSet<_> = words.iter().map(|word| word.to_ascii_lowercase()).collect();
        let altered = (0..words.len().max(100_000)).map(|number| {
            let mut letters: Vec<_> = words[number % words.len()].chars().collect();
            let (at, letter) =
                (scramble(number) as usize % letters.len(), (scramble(number) >> 32) % 26);
            letters[at] = char::from(b'a' + letter as u8);
            String::from_iter(letters)
        });
        Self::new(
            pack(words.iter()),
            pack(altered.filter(|word| !present.contains(&word.to_ascii_lowercase()))),
        )
    }

    pub fn generated(count: usize, key: fn(usize) -> String) -> Self {
        Self::new(pack((0..count).map(key)), pack((count..count + QUERIES).map(key)))
    }

    /// The same keys with other values, given as the answer and the size of each.
    pub fn with_values(self, value: impl Fn(usize) -> (u32, usize)) -> Self {
        let (answers, sizes): (_, Vec<_>) = (0..self.present.len()).map(value).unzip();
        let payload = self.present.iter().map(|key| key.len()).chain(sizes).sum();
        Self { answers, payload, ..self }
    }
}

impl KeySet<u64> {
    pub fn integers(count: usize) -> Self {
        let keys = |numbers: std::ops::Range<usize>| numbers.map(scramble).collect();
        Self::new(keys(0..count), keys(count..count + QUERIES))
    }
}

/// How queries are spelled.
#[derive(Clone, Copy)]
pub enum Spelling {
    AsStored,
    /// In lower case, in upper case or as stored, at random.
    AnyCase,
}

/// Copies `keys` into one buffer, in order.
pub fn pack(keys: impl Iterator<Item: AsRef<str>>) -> Vec<&'static str> {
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
    fn copied(keys: Vec<Self>, spelling: Spelling) -> Vec<Self>;

    /// The bytes of the key and of its value: a `u32` for a string, and a `u64` for an integer.
    fn payload(self) -> usize;
}

impl Key for &'static str {
    fn copied(keys: Vec<Self>, spelling: Spelling) -> Vec<Self> {
        pack(keys.iter().enumerate().map(|(number, key)| match (spelling, scramble(number) % 3) {
            (Spelling::AnyCase, 0) => key.to_ascii_lowercase(),
            (Spelling::AnyCase, 1) => key.to_ascii_uppercase(),
            _ => (*key).to_owned(),
        }))
    }

    fn payload(self) -> usize {
        self.len() + size_of::<u32>()
    }
}

impl Key for u64 {
    fn copied(keys: Vec<Self>, _: Spelling) -> Vec<Self> {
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
    pub fn queries(&self, percent_present: u64, spelling: Spelling) -> Queries<K> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(percent_present);
        let query = |_| {
            let index = random.next_u64() as usize;
            if random.next_u64() % 100 < percent_present {
                let index = index % self.present.len();
                (self.present[index], Some(self.answers[index]))
            } else {
                (self.absent[index % self.absent.len()], None)
            }
        };
        let (keys, answers) = (0..QUERIES).map(query).unzip();
        Queries { keys: K::copied(keys, spelling), answers }
    }
}

/// A number that depends on a text's length and on its first and last bytes. A program that looks a
/// text up also reads it, and may have to wait for memory to do that.
#[inline(always)]
pub fn read_text(text: &str) -> u32 {
    let byte = |found: Option<&u8>| found.copied().unwrap_or(0);
    let (first, last) = (byte(text.as_bytes().first()), byte(text.as_bytes().last()));
    u32::from_le_bytes([first, last, text.len() as u8, 0])
}
