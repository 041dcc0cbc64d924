//! The small form of generated C. As in the dense layout, a bucket has a seed of one byte, and the
//! buckets share one array of cells.
//!
//! The first-level hash multiplies the length and some bytes or pairs of bytes of a key each by a random number, and
//! adds the products to another. Its upper half is strongly universal (Dietzfelbinger, 1996).

mod positions;

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Write as _;

use fks_construct::{Case, Draws, Shape, find_seeds};
use fks_options::Result;

use self::positions::{Position, Width};
use crate::keys::{folded, marks, no_function};
use crate::source::{Dialect, Mark, Source, select_lines};

/// With at most this many keys, and bytes in a key, the arithmetic has 32 bits and not 64. An offset in
/// sixteenths then also fits in a `size_t` of 16 bits.
const NARROW_LIMIT: usize = 4_096;

/// Each failed draw gives the next a little more room, up to one and a half times the cells.
const DRAWS: u32 = 128;

/// An odd number, which spreads the hashes of a bucket apart. Narrow arithmetic takes its low half.
const SPREAD: u64 = 0xD134_2543_9E37_79B1;

/// A perfect hash function, and the cell of each key.
pub struct Table {
    function: Function,
    shape: Counts,
    seeds: Vec<u8>,
    /// The index of the key in each cell.
    pub occupants: Vec<Option<usize>>,
    /// The hash of each key.
    pub hashes: Vec<u64>,
    /// The lengths of the shortest key and of the longest.
    pub lengths: (usize, usize),
}

/// How the hash reads a key.
#[derive(Clone, Copy)]
enum Reading {
    Exact(Width),
    /// It sets bit 5 of each byte. That folds the letters in one instruction, but also confuses `[` and `{`.
    Blurred(Width),
    /// It folds only the letters, because some keys would be confused.
    Folded,
}

impl Reading {
    /// The fastest way to read `keys`, and the keys as it sees them.
    fn of<'a>(keys: &[&'a [u8]], case: Case) -> (Self, Vec<Cow<'a, [u8]>>) {
        let width = if keys.iter().all(|key| key.len() >= 2) { Width::Pair } else { Width::Byte };
        if case == Case::Exact {
            return (Self::Exact(width), folded(keys, case));
        }
        let blurred =
            Vec::from_iter(keys.iter().map(|key| key.iter().map(|byte| byte | 32).collect()));
        let are_distinct = HashSet::<&Cow<'_, _>>::from_iter(&blurred).len() == keys.len();
        if are_distinct {
            (Self::Blurred(width), blurred)
        } else {
            (Self::Folded, folded(keys, case))
        }
    }

    fn width(self) -> Width {
        if let Self::Exact(width) | Self::Blurred(width) = self { width } else { Width::Byte }
    }

    /// The expression that reads a string at this `offset`.
    fn in_c(self, offset: &str) -> String {
        match self {
            Self::Exact(Width::Byte) => format!("$key[{offset}]"),
            Self::Exact(Width::Pair) => format!("@load2($key + ({offset}))"),
            Self::Blurred(Width::Byte) => format!("($key[{offset}] | 0x20u)"),
            Self::Blurred(Width::Pair) => format!("(@load2($key + ({offset})) | 0x2020u)"),
            Self::Folded => format!("@lower($key[{offset}])"),
        }
    }
}

struct Function {
    reading: Reading,
    offset: u64,
    per_byte: u64,
    terms: Vec<(Position, u64)>,
}

#[derive(Clone, Copy)]
struct Counts {
    buckets: u32,
    cells: u32,
    /// Half the number of bits in a hash.
    half: u32,
}

impl Counts {
    fn truncate(self, number: u64) -> u64 {
        number & (u64::MAX >> (64 - 2 * self.half))
    }

    fn scale(self, hash: u64, range: u32) -> usize {
        (((self.truncate(hash) >> self.half) * u64::from(range)) >> self.half) as usize
    }
}

impl Shape for Counts {
    fn buckets(&self) -> u32 {
        self.buckets
    }

    fn cells(&self) -> u32 {
        self.cells
    }

    fn bucket(&self, hash: u64) -> usize {
        self.scale(hash, self.buckets)
    }

    fn cell(&self, hash: u64, seed: u8) -> usize {
        self.scale(hash.wrapping_mul(SPREAD + (u64::from(seed) << (self.half - 4))), self.cells)
    }
}

impl Table {
    /// Finds a cell for each of `keys`, of which there is at least one.
    pub fn new(keys: &[&[u8]], case: Case) -> Result<Self> {
        let (reading, seen) = Reading::of(keys, case);
        let keys = Vec::from_iter(seen.iter().map(|key| &key[..]));
        let all_lengths = keys.iter().map(|key| key.len());
        let lengths = (all_lengths.clone().min().unwrap_or(0), all_lengths.max().unwrap_or(0));
        let half = if keys.len().max(lengths.1) <= NARROW_LIMIT { 16 } else { 32 };
        let (positions, mut random) =
            (positions::choose(&keys, reading.width()), Draws::new(0).direct());
        let found = (0..DRAWS).find_map(|draw| {
            let room = keys.len() as u64 * u64::from(DRAWS + draw / 2) / u64::from(DRAWS);
            let (buckets, cells) = (
                (2 * room).div_ceil(5).min(keys.len() as u64 / 2 + 1) as u32,
                (room + room / 128) as u32,
            );
            // A power of two costs a small table few bytes, and saves a multiplication.
            let buckets = if half == 16 { buckets.next_power_of_two() } else { buckets };
            let shape = Counts { buckets, cells, half };
            let mut number = || shape.truncate(random());
            let terms = positions.iter().map(|&position| (position, number())).collect();
            let per_byte = if lengths.0 == lengths.1 { 0 } else { number() };
            let function = Function { reading, offset: number(), per_byte, terms };
            let hashes = Vec::from_iter(keys.iter().map(|key| shape.truncate(function.hash(key))));
            find_seeds(&hashes, &shape).map(|seeds| (function, shape, hashes, seeds))
        });
        let (function, shape, hashes, seeds) = found.ok_or_else(no_function)?;
        let mut occupants = vec![None; shape.cells as usize];
        for (key, &hash) in hashes.iter().enumerate() {
            occupants[shape.cell(hash, seeds[shape.bucket(hash)])] = Some(key);
        }
        Ok(Self { function, shape, seeds, occupants, hashes, lengths })
    }

    /// The key of each cell. A vacant cell repeats the first key, whose own lookup never leads there.
    pub fn keys(&self) -> impl Iterator<Item = usize> {
        self.occupants.iter().map(|key| key.unwrap_or(0))
    }

    /// Writes the functions `hash`, `cell_for` and `same`, for the strings that the table was made from.
    pub fn write_for_strings(&self, source: &mut Source, keys: &[&[u8]], case: Case) {
        let mut marks = marks(keys, case);
        // Like gperf's own code, that of `fks gperf` may call `memcmp`. A header calls no library.
        marks.extend(
            (case == Case::Exact && source.dialect() != Dialect::C99).then_some(Mark::Hosted),
        );
        let [lower, fold] = if case == Case::Exact { [""; 2] } else { ["@lower", "@fold"] };
        source.fill(&select_lines(include_str!("templates/small_bytes.c.in"), &marks), &[]);
        let reading = self.function.reading;
        let byte = |at: Position| reading.in_c(&at.offset_in_c(reading.width(), self.lengths.0));
        let mut start =
            format!("    $sum += (@sum)$len * {};\n", source.constants()(self.function.per_byte));
        if self.lengths.0 == 0 {
            start += "    if ($len == 0) {\n        return $sum;\n    }\n";
        }
        self.write(source, "const unsigned char *$key, size_t $len", start, byte);

        let folding = if case == Case::Exact { "" } else { include_str!("templates/fold.c.in") };
        let template = select_lines(include_str!("templates/small_same.c.in"), &marks)
            .replace("${loads}", &[include_str!("templates/load.c.in"), folding].concat());
        source.fill(&template.replace("${fold}", fold).replace("${lower}", lower), &[]);
    }

    /// Writes the functions `hash` and `cell_for`, for integers of this type.
    pub fn write_for_integers(&self, source: &mut Source, c_type: &str) {
        let width = self.function.reading.width();
        let cast = if width == Width::Pair { "uint16_t" } else { "uint8_t" };
        // The offset of a position is what it reads from a key whose bytes are their own offsets.
        let offsets = Vec::from_iter(0..self.lengths.1 as u8);
        let byte = |at: Position| match at.read(&offsets, width) as u8 {
            0 => format!("({cast})$key"),
            offset => format!("({cast})($key >> {})", 8 * offset),
        };
        self.write(source, &format!("{c_type} $key"), String::new(), byte);
    }

    /// `statements` start the hash function, and `byte` gives the expression that reads a position.
    fn write(
        &self,
        source: &mut Source,
        parameters: &str,
        mut statements: String,
        byte: impl Fn(Position) -> String,
    ) {
        let (Counts { buckets, cells, half }, constant) = (self.shape, source.constants());
        for &(position, factor) in &self.function.terms {
            let _ = writeln!(
                statements,
                "    $sum += (@sum){} * {};",
                byte(position),
                constant(factor)
            );
        }
        if self.function.terms.is_empty() {
            statements += "    (void)$key;\n";
        }
        source.fill("\nstatic const unsigned char @seeds[] @ROM", &[]);
        source.initialiser(self.seeds.iter().map(u8::to_string));
        let template = include_str!("templates/small_hash.c.in")
            .replace("${type}", if half == 16 { "${u32}" } else { "${u64}" })
            .replace("${parameters}", parameters)
            .replace("${statements}", &statements);
        let [offset, spread] = [self.function.offset, self.shape.truncate(SPREAD)].map(constant);
        source.fill(
            &template,
            &[
                ("offset", &offset),
                ("spread", &spread),
                ("half", &half),
                ("buckets", &buckets),
                ("cells", &cells),
            ],
        );
    }
}

impl Function {
    /// What the C computes, before that is truncated.
    fn hash(&self, key: &[u8]) -> u64 {
        let terms = self
            .terms
            .iter()
            .map(|&(at, factor)| factor.wrapping_mul(at.read(key, self.reading.width()).into()));
        terms
            .chain([self.per_byte.wrapping_mul(key.len() as u64)])
            .fold(self.offset, u64::wrapping_add)
    }
}
