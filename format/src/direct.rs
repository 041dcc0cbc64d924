//! The direct layout, for tables that fit in the cache, where the cost is instructions and
//! mispredicted branches.
//!
//! Every cell has the same width, and holds a key as a lookup loads it and then the value. With two
//! levels, a bucket's [`Word`] leads to a cell. With one level, the bucket is the cell.
//!
//! | Section | Holds |
//! |---|---|
//! | words | one for each bucket, if there are two levels |
//! | cells | an integer key or a [`KeyField`], and then a number or the [`Span`] of a value |
//! | spellings | for string keys, where each cell's key starts in the heap, and where the last ends |
//! | positions, order | for an ordered table, each cell's position and each position's cell |
//! | heap | the keys as they were spelled, and whatever else does not fit in a cell |

use crate::constants::HEADER_LEN;
use crate::query::Words;
use crate::types::{Case, Types};
use crate::wire::{self, FieldReader};

/// The most keys in the direct layout. It keeps every cell number within a word's 24 bits.
pub const MAX_KEYS: u32 = 1 << 22;

/// The size of the widest cell: a key field, and a span or a 64-bit number.
pub const LONGEST_CELL: usize = KeyField::LEN + Span::LEN;

/// The size in bytes of each entry in the spellings, the positions and the order.
pub const INDEX_LEN: u32 = 4;

/// How many functions lead from a key to its cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Levels {
    /// There are three buckets for each key, and no two keys share one.
    One,
    /// The number of buckets is a power of two, and each has a [`Word`].
    Two,
}

impl Levels {
    /// The number of buckets for `keys` keys. Two levels need at least two keys.
    pub const fn buckets(self, keys: u32) -> u32 {
        match self {
            Self::One => 3 * keys,
            Self::Two => 1 << keys.ilog2(),
        }
    }
}

/// The lengths in bytes of a table's string keys, after folding. Both are 0 if it has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeyLengths {
    /// The length of the shortest key.
    pub shortest: u32,
    /// The length of the longest key.
    pub longest: u32,
}

impl KeyLengths {
    /// The lengths in a table whose one key has `len` bytes.
    pub const fn only(len: u32) -> Self {
        Self { shortest: len, longest: len }
    }

    /// The range of lengths that covers both `self` and `other`.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self {
            shortest: self.shortest.min(other.shortest),
            longest: self.longest.max(other.longest),
        }
    }

    /// Whether the table may have a key of `len` bytes.
    #[inline(always)]
    pub const fn include(self, len: usize) -> bool {
        len >= self.shortest as usize && len <= self.longest as usize
    }
}

/// The sizes of a direct image's parts, and where its sections start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Direct {
    /// How many functions lead to a cell.
    pub levels: Levels,
    /// The lengths of the keys.
    pub key_lengths: KeyLengths,
    /// With two levels, a hash shifted right by this many bits is its bucket.
    pub bucket_shift: u8,
    /// The number of cells.
    pub cells: u32,
    /// The size of a cell in bytes.
    pub cell_len: u8,
    /// Where the cells start.
    pub cells_start: u32,
    /// Where the spellings start.
    pub spellings_start: u32,
    /// Where the positions start.
    pub positions_start: u32,
    /// Where the order starts.
    pub order_start: u32,
    /// Where the heap starts.
    pub heap_start: u32,
}

/// The counts that determine the sizes of a direct image's sections.
#[derive(Clone, Copy, Debug)]
pub struct Counts {
    /// The number of keys: at most [`MAX_KEYS`], and at least 2 with two levels.
    pub keys: u32,
    /// The number of cells, which is at most four times that.
    pub cells: u32,
    /// How many functions lead to a cell.
    pub levels: Levels,
    /// Whether input order is kept.
    pub ordered: bool,
}

impl Direct {
    /// The sections of an image with these types and counts.
    pub const fn new(types: Types, counts: Counts, key_lengths: KeyLengths) -> Self {
        let Counts { keys, cells, levels, ordered } = counts;
        let (words, bucket_shift) = match levels {
            Levels::One => (0, 0),
            Levels::Two => (levels.buckets(keys), (u64::BITS - keys.ilog2()) as u8),
        };
        let cell_len = Self::cell_len(types);
        let cells_start = Self::word_address(words) as u32;
        let spellings_start = cells_start + cells * cell_len as u32;
        let spellings = if types.key_width().is_none() { cells + 1 } else { 0 };
        let positions_start = spellings_start + spellings * INDEX_LEN;
        let order_start = positions_start + if ordered { cells * INDEX_LEN } else { 0 };
        let heap_start = order_start + if ordered { keys * INDEX_LEN } else { 0 };
        Self {
            levels,
            key_lengths,
            bucket_shift,
            cells,
            cell_len,
            cells_start,
            spellings_start,
            positions_start,
            order_start,
            heap_start,
        }
    }

    /// The size in bytes of a cell for these types.
    #[inline(always)]
    pub const fn cell_len(types: Types) -> u8 {
        let key = if let Some(width) = types.key_width() { width } else { KeyField::LEN };
        let value = if let Some(width) = types.value_width() { width } else { Span::LEN };
        (key + value) as u8
    }

    /// Where the word of `bucket` is.
    #[inline(always)]
    pub const fn word_address(bucket: u32) -> u64 {
        HEADER_LEN as u64 + bucket as u64 * Word::LEN
    }

    /// Reads the word of `bucket`.
    #[inline(always)]
    pub fn word(image: &[u8], bucket: u32) -> Option<Word> {
        Some(Word(wire::u64_at(image, Self::word_address(bucket))?))
    }

    /// The bytes of the cell with this `number`, and then whatever follows it in the image.
    #[inline(always)]
    pub fn cell<'a>(&self, image: &'a [u8], number: u64) -> Option<&'a [u8; LONGEST_CELL]> {
        if number >= self.cells as u64 {
            return None;
        }
        wire::array(image, self.cells_start as u64 + number * self.cell_len as u64)
    }
}

/// A bucket's second-level function: a multiplier that also holds its own shift and the bucket's
/// first cell, so that a lookup needs nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word(pub u64);

impl Word {
    /// The size of a word in bytes.
    pub const LEN: u64 = 8;

    const SHIFT_BITS: u32 = 6;
    const FIRST_CELL_SHIFT: u32 = 40;

    /// The word that spreads hashes over 2^`range_log2` cells from `first_cell` on. The 34 bits
    /// that are left are taken from `random`. `range_log2` must be at least 1.
    #[inline]
    pub const fn new(first_cell: u32, range_log2: u32, random: u64) -> Self {
        let drawn = random << Self::SHIFT_BITS & ((1 << Self::FIRST_CELL_SHIFT) - 1);
        let shift = (u64::BITS - range_log2) as u64;
        Self((first_cell as u64) << Self::FIRST_CELL_SHIFT | drawn | shift)
    }

    /// The first cell that the bucket owns. It owns all of them up to the next bucket's first.
    #[inline(always)]
    pub const fn first_cell(self) -> u32 {
        (self.0 >> Self::FIRST_CELL_SHIFT) as u32
    }

    /// A number of cells that is greater than every result of [`cell`](Self::cell).
    pub const fn reach(self) -> u64 {
        self.first_cell() as u64 + (u64::MAX >> (self.0 % u64::BITS as u64)) + 1
    }

    /// The cell that `hash` leads to. For a key that is not in the table, that may be a later
    /// bucket's cell, or past the last.
    #[inline(always)]
    pub const fn cell(self, hash: u64) -> u64 {
        let within = hash.wrapping_mul(self.0) >> (self.0 % u64::BITS as u64);
        within.wrapping_add(self.first_cell() as u64)
    }
}

/// How a cell holds a string key, after folding.
///
/// A key of up to 16 bytes is its four [`Words`]. A longer key is in the heap, and the field has its
/// offset and its hash, so that a lookup of any other key nearly never reads the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyField {
    /// The key's length above bit 32. Below it, the first word or the offset.
    pub head: u64,
    /// The second and third words, or the hash.
    pub middle: u64,
    /// The fourth word, or 0.
    pub last: u32,
}

impl KeyField {
    /// The size of a key field in bytes.
    pub const LEN: usize = 20;

    /// In a table of strings, every byte of a vacant cell has this value. The cell then claims a
    /// key length of 2³² − 1 bytes, which no key has.
    pub const VACANT: u8 = 0xFF;

    /// Whether this is the field of a vacant cell.
    #[inline(always)]
    pub const fn is_vacant(self) -> bool {
        self.head == u64::from_le_bytes([Self::VACANT; 8])
    }

    /// The field for a key that has already been folded. `start` is the offset of the key in the
    /// image and `hash` is its hash. Those two are used only for a key of over 16 bytes.
    #[inline]
    pub fn new(folded: &[u8], start: u32, hash: u64) -> Self {
        if folded.len() > Words::LONGEST {
            return Self { head: Span::new(start, folded.len() as u32).0, middle: hash, last: 0 };
        }
        let [w0, w1, w2, w3] = Words::new(folded, Case::Exact).folded().unwrap_or_default();
        let join = |low: u32, high: u32| u64::from(low) | u64::from(high) << 32;
        Self { head: join(w0, folded.len() as u32), middle: join(w1, w2), last: w3 }
    }

    /// Reads the field that starts `cell`.
    #[inline(always)]
    pub const fn read(cell: &[u8; LONGEST_CELL]) -> Self {
        let mut fields = FieldReader(cell);
        Self { head: fields.u64(), middle: fields.u64(), last: fields.u32() }
    }

    /// The field as it is stored.
    pub fn to_bytes(self) -> [u8; Self::LEN] {
        wire::join(&[
            &self.head.to_le_bytes(),
            &self.middle.to_le_bytes(),
            &self.last.to_le_bytes(),
        ])
    }

    /// Whether the key is too long for the field.
    #[inline(always)]
    pub const fn is_long(self) -> bool {
        self.span().size() as usize > Words::LONGEST
    }

    /// Where the folded key is, if it is long.
    #[inline(always)]
    pub const fn span(self) -> Span {
        Span(self.head)
    }

    /// Whether `cell` starts with the field of the short key that has these `words` and this length.
    /// The comparison has no branch.
    #[inline(always)]
    pub const fn is_in(cell: &[u8; LONGEST_CELL], [w0, w1, w2, w3]: [u32; 4], len: usize) -> bool {
        let mut field = FieldReader(cell);
        let head = field.u64() ^ (w0 as u64 | (len as u64) << 32);
        head | ((field.u32() ^ w1) | (field.u32() ^ w2) | (field.u32() ^ w3)) as u64 == 0
    }
}

/// Where some bytes are in the image: their offset, and above bit 32 their length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span(pub u64);

impl Span {
    /// The size of a span in bytes.
    pub const LEN: usize = 8;

    /// The span of the `size` bytes at `start`.
    #[inline]
    pub const fn new(start: u32, size: u32) -> Self {
        Self(start as u64 | (size as u64) << 32)
    }

    /// Where the bytes start.
    #[inline(always)]
    pub const fn start(self) -> u32 {
        self.0 as u32
    }

    /// The number of bytes.
    #[inline(always)]
    pub const fn size(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The bytes of `image` that the span refers to, or `None` if they are out of bounds.
    #[inline(always)]
    pub fn bytes(self, image: &[u8]) -> Option<&[u8]> {
        wire::between(image, self.start() as u64, self.start() as u64 + self.size() as u64)
    }
}
