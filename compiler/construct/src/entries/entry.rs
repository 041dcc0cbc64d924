//! One entry, and the packed form in which it is kept in memory or on disk.

/// The longest key, in bytes.
pub const MAX_KEY_BYTES: usize = 16 << 20;

/// The longest value or list of values, in bytes.
pub const MAX_VALUE_BYTES: usize = 128 << 20;

/// A key and its value, with what the construction knows about them.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub hash: u64,
    /// How many entries came before it in the input.
    pub index: u32,
    /// The caller's own note about the entry.
    pub tag: u64,
    pub key: &'a [u8],
    pub value: &'a [u8],
}

/// A packed entry is a head, the key and the value. The head holds the hash, the index, the two
/// lengths and the tag. In a short head the last three take 48 bits together. If they do not fit,
/// the head is long: it has a marker byte, and then all three at full size.
const SHORT_HEAD: usize = 18;
const LONG_HEAD: usize = 29;
const LONG_MARK: u8 = u8::MAX;

impl<'a> Entry<'a> {
    #[inline]
    fn has_short_head(&self) -> bool {
        self.key.len() < LONG_MARK as usize && self.value.len() < 256 && self.tag >> 32 == 0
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
                (self.index.to_le_bytes(), self.tag.to_le_bytes());
            out.extend_from_slice(&[a, b, c, d, key_len as u8, value_len as u8, e, f, g, h]);
        } else {
            out.extend_from_slice(&self.index.to_le_bytes());
            out.push(LONG_MARK);
            out.extend_from_slice(&key_len.to_le_bytes());
            out.extend_from_slice(&value_len.to_le_bytes());
            out.extend_from_slice(&self.tag.to_le_bytes());
        }
        out.extend_from_slice(self.key);
        out.extend_from_slice(self.value);
    }

    /// Unpacks the entry at the start of `packed`, and returns it with the bytes that follow it.
    #[inline(always)]
    pub fn unpack(packed: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (hash, rest) = packed.split_first_chunk()?;
        let (index, rest) = rest.split_first_chunk()?;
        let (key_len, value_len, tag, rest) = match *rest {
            [LONG_MARK, ref rest @ ..] => {
                let (key_len, rest) = rest.split_first_chunk()?;
                let (value_len, rest) = rest.split_first_chunk()?;
                let (tag, rest) = rest.split_first_chunk()?;
                let len = |bytes: &[u8; 4]| u32::from_le_bytes(*bytes) as usize;
                (len(key_len), len(value_len), u64::from_le_bytes(*tag), rest)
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
        let (hash, index) = (u64::from_le_bytes(*hash), u32::from_le_bytes(*index));
        Some((Self { hash, index, tag, key, value }, rest))
    }

    /// Appends a copy of the `packed` entry that has another `hash`.
    #[inline(always)]
    pub fn repack(packed: &[u8], hash: u64, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend_from_slice(packed);
        out[start..][..size_of::<u64>()].copy_from_slice(&hash.to_le_bytes());
    }

    /// Every entry in `packed`.
    #[inline(always)]
    pub fn all(packed: &'a [u8]) -> impl Iterator<Item = Self> {
        Self::all_with_bytes(packed).map(|(entry, _)| entry)
    }

    /// Every entry in `packed`, with its own packed bytes.
    #[inline(always)]
    pub fn all_with_bytes(mut packed: &'a [u8]) -> impl Iterator<Item = (Self, &'a [u8])> {
        std::iter::from_fn(move || {
            let (entry, rest) = Self::unpack(packed)?;
            let bytes = &packed[..packed.len() - rest.len()];
            packed = rest;
            Some((entry, bytes))
        })
    }
}
