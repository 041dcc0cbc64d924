//! Noticing a list that has passed its limit while the entries are still arriving. Otherwise a key that
//! is repeated without end would fill the disk.

use fks_format::{Case, fold};

use super::entry::MAX_VALUE_BYTES;

/// How many keys are watched at a time.
const CANDIDATES: usize = 256;

/// The longest key that is watched, in bytes. This bounds the memory of all of them together.
const LONGEST_KEY: usize = 16 << 10;

/// The keys that seem to have the longest lists. Each place holds the winner of a weighted majority
/// vote among the keys whose hashes lead there, so it costs the same for any number of keys.
pub struct LongLists(Vec<Candidate>);

#[derive(Clone, Default)]
struct Candidate {
    hash: u64,
    /// The list of the key has at least this many bytes.
    bytes: usize,
    /// The key. It is kept only once it has been seen twice, so most keys are never copied.
    key: Option<Vec<u8>>,
}

impl LongLists {
    pub fn new() -> Self {
        Self(vec![Candidate::default(); CANDIDATES])
    }

    /// Counts a value of `len` bytes for `key`, and returns whether its list is sure to be too long.
    #[inline]
    pub fn is_too_long_with(&mut self, key: &[u8], hash: u64, len: usize, case: Case) -> bool {
        // Even an empty element takes a byte, for its start.
        let (candidate, len) = (&mut self.0[(hash >> 56) as usize % CANDIDATES], len.max(1));
        match &candidate.key {
            None if candidate.hash == hash && key.len() <= LONGEST_KEY => {
                *candidate = Candidate { hash, bytes: len, key: Some(key.to_vec()) };
            }
            Some(own) if candidate.hash == hash && fold::same(own, key, case) => {
                candidate.bytes += len
            }
            _ if candidate.bytes > len => candidate.bytes -= len,
            _ => *candidate = Candidate { hash, bytes: 0, key: None },
        }
        candidate.bytes > MAX_VALUE_BYTES
    }
}
