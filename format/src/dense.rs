//! The dense layout, for large tables whose values have a fixed width.
//!
//! The second-level tables of all buckets are laid over one another in one array of cells, so a
//! bucket needs no offset. It has only a [`Filter`] and a one-byte *seed*,
//! which names its function. Those two arrays are small enough to stay in the cache, and a hit
//! then waits for memory once.
//!
//! A cell holds a whole record, so all cells of an array must have one length. String keys are
//! therefore grouped by their length, and each group is a table of its own, called a [`Class`].
//!
//! | Section | Holds |
//! |---|---|
//! | classes | the description of each class of strings, indexed by the length of its keys |
//! | filters | 2 bytes for each bucket, and 6 more |
//! | seeds | 1 byte for each bucket |
//! | cells | the cells of each class: a value, a key, and in an ordered image a position |
//! | heap | the keys that are too long for a cell |
//! | order | in an ordered image, the [`CellId`] of each position |

mod cell;
mod class;
mod filter;
mod key;

pub use self::cell::{CellId, Margins, PADDING, Span};
pub use self::class::{Class, MAX_PART_BUCKETS};
pub use self::filter::Filter;
pub use self::key::{ClassId, Hashed, LONGEST_KEY};
use crate::constants::HEADER_LEN;

/// The fewest classes that an image of strings describes. The description for a key of up to 16 bytes
/// can therefore be read with no check.
pub const MIN_CLASSES: u8 = 17;

/// The most classes in an image.
pub const MAX_CLASSES: usize = LONGEST_KEY + 1;

/// Where the sections of a dense image are. The fields are private so that they always agree with
/// one another, which lets a lookup check the length of the image once for all sections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dense {
    margins: Margins,
    described: u8,
    buckets: u32,
    filters_start: u64,
    seeds_start: u64,
    heap_start: u64,
    integers: Class,
}

impl Dense {
    /// The sections of an image of strings that describes this many `classes`. Returns `None` if
    /// those are too few, or if its seeds would end after `heap_start`.
    #[inline]
    pub const fn of_strings(
        margins: Margins,
        classes: u8,
        buckets: u32,
        heap_start: u64,
    ) -> Option<Self> {
        let layout = Self { heap_start, ..Self::without_cells(margins, classes, buckets) };
        if classes >= MIN_CLASSES && layout.seeds_end() <= heap_start { Some(layout) } else { None }
    }

    /// The sections of an image of integers that have `key_len` bytes. Its one class is described
    /// by the header.
    #[inline]
    pub const fn of_integers(
        margins: Margins,
        key_len: usize,
        buckets: u32,
        cells: u32,
        part_bits: u16,
    ) -> Self {
        let (layout, cell_len) =
            (Self::without_cells(margins, 0, buckets), margins.cell_len(key_len));
        if buckets == 0 {
            return layout;
        }
        let start = Class::start_after(layout.seeds_end(), cell_len);
        let integers = Class { first_bucket: 0, buckets, cells, cell_len, part_bits, start };
        Self { heap_start: integers.end(), integers, ..layout }
    }

    /// The sections of an image that ends with its seeds.
    #[inline]
    pub const fn without_cells(margins: Margins, described: u8, buckets: u32) -> Self {
        let filters_start = HEADER_LEN as u64 + described as u64 * Class::LEN as u64;
        let seeds_start =
            filters_start + buckets as u64 * Filter::STRIDE as u64 + Filter::OVERHANG as u64;
        let (heap_start, integers) = (seeds_start + buckets as u64, Class::EMPTY);
        Self { margins, described, buckets, filters_start, seeds_start, heap_start, integers }
    }

    /// The lengths of a cell's fields other than its key.
    #[inline(always)]
    pub const fn margins(&self) -> Margins {
        self.margins
    }

    /// How many classes are described after the header. It is 0 if the keys are integers.
    #[inline(always)]
    pub const fn described(&self) -> u8 {
        self.described
    }

    /// The one class of an image of integers. In an image of strings it is empty.
    #[inline(always)]
    pub const fn integers(&self) -> Class {
        self.integers
    }

    /// The number of buckets in all classes.
    #[inline(always)]
    pub const fn buckets(&self) -> u32 {
        self.buckets
    }

    /// Where the descriptions of the classes end, and the filters start.
    #[inline(always)]
    pub const fn filters_start(&self) -> u64 {
        self.filters_start
    }

    /// Where the filters end, and the seeds start.
    #[inline(always)]
    pub const fn seeds_start(&self) -> u64 {
        self.seeds_start
    }

    /// Where the seeds end. The cells follow.
    #[inline(always)]
    pub const fn seeds_end(&self) -> u64 {
        self.seeds_start + self.buckets as u64
    }

    /// Where the cells end, and the heap starts. It is never before the end of the seeds.
    #[inline(always)]
    pub const fn heap_start(&self) -> u64 {
        self.heap_start
    }
}
