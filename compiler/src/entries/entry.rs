//! One entry, and how it is packed while it waits in memory or on disk.

/// Where an entry came from, for a message about it.
#[derive(Clone, Copy, Default)]
pub struct Origin(u64);

/// What reading did to a key, which may be why it equals another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    AsWritten,
    Trimmed,
    /// It was in quotes in TSV, where those are often meant as characters.
    Unquoted,
}

impl Origin {
    #[inline]
    pub fn new(line: u64, spelling: Spelling) -> Self {
        Self(line << 2 | spelling as u64)
    }

    pub fn line(self) -> u64 {
        self.0 >> 2
    }

    pub fn is(self, spelling: Spelling) -> bool {
        self.0 & 3 == spelling as u64
    }
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub hash: u64,
    /// How many entries came before it in the input.
    pub serial: u32,
    pub origin: Origin,
    pub key: &'a [u8],
    pub value: &'a [u8],
}

/// The packed form is a head, the key and the value. A head holds the hash, the serial number,
/// and then the two lengths and the origin: in 48 bits if they fit, or after a mark in full.
const SHORT_HEAD: usize = 18;
const LONG_HEAD: usize = 29;
const LONG_MARK: u8 = u8::MAX;

impl<'a> Entry<'a> {
    #[inline]
    fn has_short_head(&self) -> bool {
        self.key.len() < LONG_MARK as usize && self.value.len() < 256 && self.origin.0 >> 32 == 0
    }

    #[inline]
    pub fn packed_len(&self) -> usize {
        self.key.len()
            + self.value.len()
            + if self.has_short_head() { SHORT_HEAD } else { LONG_HEAD }
    }

    #[inline(always)]
    pub fn pack(&self, out: &mut Vec<u8>) {
        let (key_len, value_len) = (self.key.len() as u32, self.value.len() as u32);
        out.extend_from_slice(&self.hash.to_le_bytes());
        if self.has_short_head() {
            let ([a, b, c, d], [e, f, g, h, ..]) =
                (self.serial.to_le_bytes(), self.origin.0.to_le_bytes());
            out.extend_from_slice(&[a, b, c, d, key_len as u8, value_len as u8, e, f, g, h]);
        } else {
            out.extend_from_slice(&self.serial.to_le_bytes());
            out.push(LONG_MARK);
            out.extend_from_slice(&key_len.to_le_bytes());
            out.extend_from_slice(&value_len.to_le_bytes());
            out.extend_from_slice(&self.origin.0.to_le_bytes());
        }
        out.extend_from_slice(self.key);
        out.extend_from_slice(self.value);
    }

    /// The entry that `packed` starts with, and what follows it.
    #[inline(always)]
    pub fn unpack(packed: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (hash, rest) = packed.split_first_chunk()?;
        let (serial, rest) = rest.split_first_chunk()?;
        let (key_len, value_len, origin, rest) = match *rest {
            [LONG_MARK, ref rest @ ..] => {
                let (key_len, rest) = rest.split_first_chunk()?;
                let (value_len, rest) = rest.split_first_chunk()?;
                let (origin, rest) = rest.split_first_chunk()?;
                let len = |bytes: &[u8; 4]| u32::from_le_bytes(*bytes) as usize;
                (len(key_len), len(value_len), u64::from_le_bytes(*origin), rest)
            }
            [key_len, value_len, a, b, c, d, ref rest @ ..] => (
                key_len as usize,
                value_len as usize,
                u32::from_le_bytes([a, b, c, d]) as u64,
                rest,
            ),
            _ => return None,
        };
        let (key, rest) = rest.split_at_checked(key_len)?;
        let (value, rest) = rest.split_at_checked(value_len)?;
        let (hash, serial) = (u64::from_le_bytes(*hash), u32::from_le_bytes(*serial));
        Some((Self { hash, serial, origin: Origin(origin), key, value }, rest))
    }

    /// Every entry in `packed`.
    #[inline]
    pub fn all(mut packed: &'a [u8]) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let (entry, rest) = Self::unpack(packed)?;
            packed = rest;
            Some(entry)
        })
    }
}
