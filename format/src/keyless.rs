//! Keyless images, whose cells hold a short *tag* in place of a key.
//!
//! Such an image is a [dense](crate::dense) table of one class, with no filters. A stored key always
//! leads to its own cell. An absent key also leads to some cell, and is accepted if it happens to have
//! the tag that is there.
//!
//! | Section | Holds |
//! |---|---|
//! | seeds | 1 byte for each bucket |
//! | cells | a value and then a tag. If the values vary in width, a cell has the offset of its value |
//! | heap | the values that vary in width, in the order of their cells. The offset of its end follows the last cell |

mod digest;

pub use self::digest::Digest;
use crate::constants::HEADER_LEN;
use crate::dense::Class;

/// The size of a tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagBits {
    /// No tag, so every key is accepted. Only a map can have this.
    Zero = 0,
    /// One absent key in 256 is accepted.
    Eight = 8,
    /// One in 65,536.
    Sixteen = 16,
    /// One in about four billion.
    ThirtyTwo = 32,
}

impl TagBits {
    /// The size that has this many `bits`, if there is one.
    pub const fn new(bits: u32) -> Option<Self> {
        Some(match bits {
            0 => Self::Zero,
            8 => Self::Eight,
            16 => Self::Sixteen,
            32 => Self::ThirtyTwo,
            _ => return None,
        })
    }

    /// The length of a tag in bytes.
    #[inline]
    pub const fn bytes(self) -> u16 {
        self as u16 / 8
    }
}

/// Where the values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// Each is in its cell, and has this many bytes.
    InCells(u16),
    /// They are in the heap, and each cell has an offset of this many bytes.
    InHeap(u16),
}

impl Values {
    /// Values that take this many `bytes` of heap together.
    #[inline]
    pub const fn in_heap(bytes: u64) -> Self {
        Self::InHeap((bytes | 1).ilog2() as u16 / 8 + 1)
    }

    /// The length of the field of a cell that comes before its tag.
    #[inline(always)]
    pub const fn field_len(self) -> u16 {
        let (Self::InCells(len) | Self::InHeap(len)) = self;
        len
    }
}

/// Where the sections of a keyless image are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Keyless {
    /// The buckets and the cells.
    pub class: Class,
    /// Where the values are.
    pub values: Values,
    /// The size of a tag.
    pub tag_bits: TagBits,
    /// The bits of a `u32` that a tag has.
    pub tag_mask: u32,
    /// Where the heap starts.
    pub heap_start: u64,
}

impl Keyless {
    /// Where the seeds start.
    pub const SEEDS_START: u64 = HEADER_LEN as u64;

    /// The sections of an image whose class has the buckets, the cells and the parts of `counts`.
    #[inline]
    pub const fn new(counts: Class, values: Values, tag_bits: TagBits) -> Self {
        let (cell_len, tag_mask) =
            (values.field_len() + tag_bits.bytes(), ((1_u64 << tag_bits as u32) - 1) as u32);
        if counts.buckets == 0 {
            // Every key then leads to a cell that lies outside the image.
            let class = Class { start: u64::MAX, ..Class::EMPTY };
            return Self { class, values, tag_bits, tag_mask, heap_start: Self::SEEDS_START };
        }
        let start = Class::start_after(Self::SEEDS_START + counts.buckets as u64, cell_len);
        let class = Class { first_bucket: 0, cell_len, start, ..counts };
        let last_offset = if let Values::InHeap(len) = values { len as u64 } else { 0 };
        Self { class, values, tag_bits, tag_mask, heap_start: class.end() + last_offset }
    }

    /// Where the seeds end. Padding and the cells follow.
    #[inline]
    pub const fn seeds_end(&self) -> u64 {
        Self::SEEDS_START + self.class.buckets as u64
    }
}
