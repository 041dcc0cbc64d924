//! The description of one bucket in the compact layout and in format 1: its filter, its
//! second-level function and the position of its region.

use crate::hash::{GOLDEN_RATIO, MultiplyAddShift, scale};
use crate::wire::{self, FieldReader};

/// The second-level function of a bucket and the position of its region, as read from the directory
/// of either layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BucketWord {
    /// The bucket's function and table size, or `None` if its region has them in a [`Prefix`].
    pub shape: Option<Shape>,
    /// Where the region starts in the image.
    pub region: u64,
}

/// A 16-bit Bloom filter over the keys of a bucket. It is stored inverted: each key clears three
/// bits, so a single AND tests for a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filter(pub u16);

impl Filter {
    /// The filter of a bucket with no keys. It rejects every key.
    pub const EMPTY: Self = Self(u16::MAX);

    /// This filter with one more key added, given by the [fraction](crate::Probe::fraction) of its
    /// hash.
    #[inline(always)]
    #[must_use]
    pub fn with(self, fraction: u64) -> Self {
        Self(self.0 & !Self::mask(fraction))
    }

    /// Whether the key with this fraction may be in the bucket.
    #[inline(always)]
    pub fn admits(self, fraction: u64) -> bool {
        self.0 & Self::mask(fraction) == 0
    }

    #[inline(always)]
    fn mask(fraction: u64) -> u16 {
        POOL.masks[(fraction >> 56) as usize]
    }
}

/// A second-level function together with the size of the table that it maps to. The format defines
/// a fixed *pool* of 255 shapes, so one byte names a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape(u8);

impl Shape {
    /// Each table size in cells, and the number of shapes that have it. A size has more shapes if
    /// buckets of that size are common and are hard to place with no vacant cell.
    #[rustfmt::skip]
    const SIZES: [(u8, usize); 13] = [
        (1, 1), (2, 8), (3, 20), (4, 40), (5, 52), (6, 44), (7, 28),
        (8, 16), (10, 12), (12, 10), (16, 10), (24, 7), (48, 7),
    ];

    /// The most cells that a shape has.
    pub const MAX_CELLS: usize = 48;

    /// The only byte value that names no shape.
    pub const NO_CODE: u8 = u8::MAX;

    /// The shape with this number in the pool.
    #[inline(always)]
    pub fn from_code(code: u8) -> Option<Self> {
        (code != Self::NO_CODE).then_some(Self(code))
    }

    /// The shapes of at least `cells` cells, smallest first.
    #[inline]
    pub fn at_least(cells: usize) -> impl Iterator<Item = Self> {
        (POOL.first_code.get(cells).copied().unwrap_or(u8::MAX)..u8::MAX).map(Self)
    }

    /// The shape's number in the pool.
    #[inline]
    pub fn code(self) -> u8 {
        self.0
    }

    /// The size of the table.
    #[inline(always)]
    pub fn cells(self) -> u32 {
        POOL.cells[usize::from(self.0)].into()
    }

    /// The cell of the key with this fraction.
    #[inline(always)]
    pub fn cell(self, fraction: u64) -> u32 {
        scale(fraction.wrapping_mul(POOL.multipliers[usize::from(self.0)]), self.cells())
    }
}

/// The function and table size of a *wide* bucket, stored just before its region.
///
/// A bucket is wide when no shape places its keys without a collision, or when its records are too
/// long for the boundary size of the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prefix {
    /// The second-level function.
    pub function: MultiplyAddShift,
    /// The size of the table.
    pub cells: u32,
}

impl Prefix {
    /// The size of a prefix in bytes.
    pub const LEN: usize = 36;

    /// Reads the prefix of the region that starts at `region`.
    #[inline]
    pub fn read(image: &[u8], region: u64) -> Option<Self> {
        let start = region.checked_sub(Self::LEN as u64)?;
        let mut fields = FieldReader(wire::array::<{ Self::LEN }>(image, start)?);
        let function = MultiplyAddShift { a: fields.u128(), b: fields.u128() };
        Some(Self { function, cells: fields.u32() })
    }

    /// The prefix as it is stored.
    pub fn to_bytes(self) -> [u8; Self::LEN] {
        let MultiplyAddShift { a, b } = self.function;
        wire::join(&[&a.to_le_bytes(), &b.to_le_bytes(), &self.cells.to_le_bytes()])
    }

    /// The cell of the key with this fraction.
    #[inline]
    pub fn cell(&self, fraction: u64) -> u32 {
        scale(self.function.hash(fraction), self.cells)
    }
}

impl From<Shape> for Prefix {
    /// Writes out the parameters of a function from the pool.
    fn from(shape: Shape) -> Self {
        let a = u128::from(POOL.multipliers[usize::from(shape.0)]) << 64;
        Self { function: MultiplyAddShift { a, b: 0 }, cells: shape.cells() }
    }
}

/// The constant tables. They are in one static, so that a lookup needs only one address for all of
/// them.
struct Pool {
    multipliers: [u64; 256],
    masks: [u16; 256],
    cells: [u8; 256],
    first_code: [u8; Shape::MAX_CELLS + 1],
}

static POOL: Pool = {
    let mut pool = Pool {
        multipliers: [0; 256],
        masks: [0; 256],
        cells: [0; 256],
        first_code: [0; Shape::MAX_CELLS + 1],
    };
    let (mut code, mut size, mut left) = (0, 0, Shape::SIZES[0].1);
    while code < 255 {
        if left == 0 {
            size += 1;
            left = Shape::SIZES[size].1;
        }
        pool.cells[code] = Shape::SIZES[size].0;
        pool.multipliers[code] = split_mix(code as u64) | 1;
        (code, left) = (code + 1, left - 1);
    }
    let (mut cells, mut code) = (0, 0);
    while cells <= Shape::MAX_CELLS {
        if pool.cells[code] as usize >= cells {
            pool.first_code[cells] = code as u8;
            cells += 1;
        } else {
            code += 1;
        }
    }
    // The filter masks are 256 evenly spaced picks among the 560 16-bit numbers that have three
    // bits set.
    let (mut index, mut rank, mut mask) = (0, 0, 0b111_u32);
    while index < 256 {
        if rank == index * 560 / 256 {
            pool.masks[index] = mask as u16;
            index += 1;
        }
        let carried = mask + (1 << mask.trailing_zeros());
        mask = carried | ((1 << (3 - carried.count_ones())) - 1);
        rank += 1;
    }
    pool
};

/// Output number `index`, from 0, of SplitMix64 with seed 0.
pub(crate) const fn split_mix(index: u64) -> u64 {
    let z = (index + 1).wrapping_mul(GOLDEN_RATIO);
    let z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ z >> 31
}
